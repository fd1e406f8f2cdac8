"""Is it really age? The year of installation and the calendar can each pass for it.

Only old vintages reach old ages, and only in recent years. So each clock is tested given age, and
age given that clock, in the tables of `clock_tables`. Both are score tests in a Poisson model with
a free rate for each level of what is given. With the score U and its variance V, the statistic
U′V⁻¹U is about chi-square. See Clayton and Schifflers, "Models for Temporal Variation in Cancer
Rates", which also explains why steady trends in both clocks cannot be told from one in age.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import TableModel
from statsmodels_aging.data.units import InstallationDates, Units
from statsmodels_aging.hazard.clock_tables import PARTS, ClockTable, clock_tables
from statsmodels_aging.hazard.effect_size import Estimate
from statsmodels_aging.hazard.trends import FALLING, RISING
from statsmodels_aging.storage import stored_as

# Where the clock leaves age under this share of its information, age is seldom significant even if
# it is the cause. A trend is then withdrawn only on evidence this much stronger than the level.
_LEAST_KEPT, _STRICTER = 0.3, 10
# A hazard that turns is looked for in this many powers of the rank of age.
_POWERS = 3


@stored_as("clock effect")
@dataclass(frozen=True, eq=False)
class ClockEffect:
    """What another clock does to the hazard.

    Attributes
    ----------
    pvalue, age_pvalue : of the clock given age, and of age given the clock.
    yearly_ratio : the factor by which the hazard changes with each year, if it does so steadily.
    worst, worst_ratio : the years that enclose the worst period, and its hazard over the rest's.
    hazards : rows of first and last year, first and last age, failures and exposure, for a plot.
    """

    clock: str
    pvalue: float
    age_pvalue: float
    yearly_ratio: Estimate
    is_steady: bool
    worst: tuple[float, float]
    worst_ratio: Estimate
    hazards: Array
    withdraws: bool = False


def check_clocks(
    units: Units, rates: Array, dates: InstallationDates, shape: str | None, signif: float
) -> list[ClockEffect]:
    """The clocks that the dates allow, the likelier cause first.

    `rates` has each row's relative hazard from its covariates. A trend of this `shape` is withdrawn
    if a clock matters given age, and age does not given that clock.
    """
    found = []
    for clock, table in clock_tables(units, rates, dates):
        if np.count_nonzero(table.exposure.sum(axis=1)) > 1:
            effect = _effect(table, clock, shape, signif)
            level = signif if _age_kept(table) >= _LEAST_KEPT else signif / _STRICTER
            explains = bool(shape) and effect.pvalue <= level and effect.age_pvalue > signif
            found.append((table.loglik, replace(effect, withdraws=explains)))
    found.sort(key=lambda pair: (not pair[1].withdraws, -pair[0]))
    return [effect for _, effect in found]


def _model(failures: Array, exposure: Array, contrasts: Array) -> TableModel:
    """Contrasts between the rows of a table, given a rate for each column."""
    seen = failures * (exposure.clip(0).sum(axis=0) > 0)
    return TableModel(contrasts, exposure.clip(0), seen.sum(axis=1)[None], seen.sum(axis=0))


def _score(failures: Array, exposure: Array, contrasts: Array) -> tuple[Array, Array]:
    """The score of those contrasts at 0, and its variance."""
    at_zero = np.zeros((1, contrasts.shape[1])), np.arange(1)
    _, (score,), (variance,) = _model(failures, exposure, contrasts).likelihood(*at_zero)
    return score, variance


def _pvalue(score: Array, variance: Array) -> float:
    sizes, directions = np.linalg.eigh(variance)
    # A direction with under one failure's information has no normal score.
    used = (sizes >= min(1, sizes.max()) * (1 - 1e-9)) & (sizes > 1e-9)
    chi_square = np.sum((score @ directions[:, used]) ** 2 / sizes[used])
    return float(chdtrc(used.sum(), chi_square)) if used.any() else 1.0


def _effect(table: ClockTable, clock: str, shape: str | None, signif: float) -> ClockEffect:
    """The clock gets two tests, for a steady trend and for any difference between periods."""
    failures, exposure, periods = table.by_rank, table.at_risk, table.periods
    years = table.years[:-1, None] - table.years.mean()
    steady = _pvalue(*_score(failures, exposure, years / years.std()))
    score, variance = _score(failures, exposure, periods)
    standard = score / np.sqrt(np.maximum(np.diag(variance), 1))
    worst = int(np.argmax(standard))
    yearly, gain = _ratio(table, years[:, 0], signif)
    worst_ratio, worst_gain = _ratio(table, periods[:, worst], signif)
    return ClockEffect(
        clock,
        pvalue=min(1.0, 2 * steady, 2 * _pvalue(score, variance)),
        age_pvalue=_age_pvalue(table, shape),
        yearly_ratio=yearly,
        is_steady=bool(gain >= worst_gain),
        worst=(float(table.years[worst * PARTS]), float(table.years[(worst + 1) * PARTS])),
        worst_ratio=worst_ratio,
        hazards=table.in_eras(),
    )


def _age_score(table: ClockTable, given_clock: bool = True) -> tuple[Array, Array]:
    """The score of a cubic in the rank of age, and its variance."""
    counts = table.failures.sum(axis=0)
    ranks = 2 * (np.cumsum(counts) - counts / 2) / counts.sum() - 1
    powers = np.polynomial.legendre.legvander(ranks, _POWERS)[:, 1:]
    if given_clock:
        return _score(table.failures.T, table.exposure.T, powers)
    return _score(counts[:, None], table.exposure.sum(axis=0)[:, None], powers)


def _age_kept(table: ClockTable) -> float:
    """The share of the information on a trend with age that is left, given the clock."""
    given, alone = (_age_score(table, flag)[1][0, 0] for flag in (True, False))
    return float(given / max(alone, 1e-9))


def _age_pvalue(table: ClockTable, shape: str | None) -> float:
    """A rise or fall counts only in its own direction. Other shapes may take any cubic form."""
    score, variance = _age_score(table)
    if shape not in (RISING, FALLING):
        return _pvalue(score, variance)
    toward = score[0] / np.sqrt(max(variance[0, 0], 1e-9)) * (1 if shape == RISING else -1)
    return min(1.0, 2 * float(ndtr(-toward)))


def _ratio(table: ClockTable, values: Array, signif: float) -> tuple[Estimate, float]:
    """The hazard ratio for one more of `values`, given age, and the score test's chi-square."""
    model = table.by_rank, table.at_risk, values[:, None]
    (score,), ((variance,),) = _score(*model)
    ((slope,),), _, (((information,),),) = _model(*model).fit()
    reach = ndtri(1 - signif / 2) / np.sqrt(max(information, 1e-9))
    ratios = np.exp(np.clip(slope + np.array([0, -reach, reach]), -600, 600))
    return Estimate(*ratios.tolist()), float(score**2 / max(variance, 1e-9))
