"""Is it really age? The year of installation and the calendar can each pass for it.

Only old vintages reach old ages, and only in recent years. Each clock is tested given age, and age
given that clock, by score tests in a table of failures and time at risk.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri, xlogy

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import TableModel
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.clocks import Clocks
from statsmodels_aging.data.units import Units
from statsmodels_aging.hazard.effect_size import Estimate
from statsmodels_aging.hazard.trends import FALLING, RISING
from statsmodels_aging.storage import stored_as

VINTAGE, CALENDAR = "vintage", "calendar"
_AGE_BANDS = 20
# A clock is tested within Cox's risk sets, since a band of real ages would hand it some of age's
# effect: among units installed together, the later ages of a band are also the later dates.
_RANK_BANDS = 200
# Where the clock leaves age under this share of its information, age is seldom significant even if
# it is the cause. A trend is then withdrawn only on evidence this much stronger than the level.
_LEAST_KEPT, _STRICTER = 0.3, 10
# A clock is cut into at most _MOST_PERIODS of one of these lengths, in years.
_LENGTHS, _MOST_PERIODS = (1 / 12, 1 / 4, 1 / 2, 1, 2, 5, 10, 25, 100, np.inf), 12
# Age is tested within parts of those periods, so that one bad summer cannot leak into it.
_PARTS = 4
# A hazard that turns is looked for in this many powers of the rank of age.
_POWERS = 3
_ERAS, _PLOTTED_BANDS = 3, 5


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
    units: Units, rates: Array, clocks: Clocks, shape: str | None, signif: float
) -> list[ClockEffect]:
    """The clocks that the dates allow, the likelier cause first.

    A trend of this `shape` is withdrawn if a clock matters given age, and age does not given it.
    """
    found = []
    for clock, table in _tables(units, rates, clocks):
        if np.count_nonzero(table.exposure.sum(axis=1)) > 1:
            effect = table.effect(clock, shape, signif)
            level = signif if table.age_kept >= _LEAST_KEPT else signif / _STRICTER
            explains = bool(shape) and effect.pvalue <= level and effect.age_pvalue > signif
            found.append((table.fit, replace(effect, withdraws=explains)))
    found.sort(key=lambda pair: (not pair[1].withdraws, -pair[0]))
    return [effect for _, effect in found]


def _tables(units: Units, rates: Array, clocks: Clocks) -> Iterator[tuple[str, "_Table"]]:
    installed, weights, failed = clocks.installed, units.count * rates, units.count * units.failed
    in_ages = Spells.in_ages(units.entry, units.duration, units.failed, _AGE_BANDS)
    in_ranks = Spells.in_ranks(units, _RANK_BANDS)

    def table(cuts: Array, level: Array, exposure: Array, at_risk: Array) -> _Table:
        by_age, by_rank = (
            s.tally(s.last_band, failed, level, len(cuts) - 1) for s in (in_ages, in_ranks)
        )
        return _Table(by_age, exposure, by_rank, at_risk, cuts, in_ages.edges)

    cuts = _cuts(installed)
    level = np.searchsorted(cuts[1:-1], installed, side="right")
    exposures = (spells.exposure(weights, level, len(cuts) - 1) for spells in (in_ages, in_ranks))
    yield VINTAGE, table(cuts, level, *exposures)
    if (years_per_age := clocks.years_per_age) is None:
        return
    ended = installed + units.duration * years_per_age
    cuts = _cuts(np.append(installed + units.entry * years_per_age, ended))
    lives = units.lifetimes
    ranks, lived, ranked = np.append(0, np.cumsum(lives.failures)), [], []
    for year in cuts:
        ages = np.clip((year - installed) / years_per_age, units.entry, units.duration)
        reached = ranks[np.searchsorted(lives.times, ages, side="right")]
        reached = np.where(year < ended, reached.clip(in_ranks.start, in_ranks.stop), in_ranks.stop)
        lived.append(replace(in_ages, stop=ages).exposure(weights)[0])
        ranked.append(replace(in_ranks, stop=reached).exposure(weights)[0])
    level = np.searchsorted(cuts[1:-1], ended)
    yield CALENDAR, table(cuts, level, np.diff(lived, axis=0), np.diff(ranked, axis=0))


def _cuts(years: Array) -> Array:
    """The ends of the parts of whole periods that cover these years."""
    length = next(length for length in _LENGTHS if np.ptp(years) < length * (_MOST_PERIODS - 1))
    first, last = np.floor(np.array([years.min(), years.max()]) / length)
    return length * (first + np.arange((last - first + 1) * _PARTS + 1) / _PARTS)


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
    used = sizes >= min(1, sizes.max()) * (1 - 1e-9) if sizes.max() > 1e-9 else sizes > np.inf
    chi_square = np.sum((score @ directions[:, used]) ** 2 / sizes[used])
    return float(chdtrc(used.sum(), chi_square)) if used.any() else 1.0


@dataclass(frozen=True)
class _Table:
    """A row for each part of a period between `years`, and a column for each band of `ages`.

    `by_rank` and `at_risk` are the same failures and exposure, with ages counted in failures.
    """

    failures: Array
    exposure: Array
    by_rank: Array
    at_risk: Array
    years: Array
    ages: Array

    @property
    def _periods(self) -> Array:
        """A column for each period, which marks its rows."""
        return np.repeat(np.eye(len(self.failures) // _PARTS), _PARTS, axis=0)

    @property
    def fit(self) -> float:
        """The log likelihood of a hazard that follows this clock alone."""
        failures, exposure = np.array([self.failures, self.exposure]).sum(axis=2) @ self._periods
        return float(np.sum(xlogy(failures, failures / np.maximum(exposure, 1e-300))))

    def effect(self, clock: str, shape: str | None, signif: float) -> ClockEffect:
        failures, exposure, periods = self.by_rank, self.at_risk, self._periods
        years = self.years[:-1, None] - self.years.mean()
        steady = _pvalue(*_score(failures, exposure, years / years.std()))
        score, variance = _score(failures, exposure, periods)
        standard = score / np.sqrt(np.maximum(np.diag(variance), 1))
        worst = int(np.argmax(standard))
        yearly, gain = self._ratio(years[:, 0], signif)
        worst_ratio, worst_gain = self._ratio(periods[:, worst], signif)
        return ClockEffect(
            clock,
            pvalue=min(1.0, 2 * steady, 2 * _pvalue(score, variance)),
            age_pvalue=self._age_pvalue(shape),
            yearly_ratio=yearly,
            is_steady=bool(gain >= worst_gain),
            worst=(float(self.years[worst * _PARTS]), float(self.years[(worst + 1) * _PARTS])),
            worst_ratio=worst_ratio,
            hazards=self._hazards(),
        )

    def _age_score(self, given_clock: bool = True) -> tuple[Array, Array]:
        counts = self.failures.sum(axis=0)
        ranks = 2 * (np.cumsum(counts) - counts / 2) / counts.sum() - 1
        powers = np.polynomial.legendre.legvander(ranks, _POWERS)[:, 1:]
        if given_clock:
            return _score(self.failures.T, self.exposure.T, powers)
        return _score(counts[:, None], self.exposure.sum(axis=0)[:, None], powers)

    @property
    def age_kept(self) -> float:
        """The share of the information on a trend with age that is left, given the clock."""
        given, alone = (self._age_score(flag)[1][0, 0] for flag in (True, False))
        return float(given / max(alone, 1e-9))

    def _age_pvalue(self, shape: str | None) -> float:
        score, variance = self._age_score()
        if shape not in (RISING, FALLING):
            return _pvalue(score, variance)
        toward = score[0] / np.sqrt(max(variance[0, 0], 1e-9)) * (1 if shape == RISING else -1)
        return min(1.0, 2 * float(ndtr(-toward)))

    def _ratio(self, values: Array, signif: float) -> tuple[Estimate, float]:
        """The hazard ratio for one more of `values`, given age, and the score test's chi-square."""
        table = self.by_rank, self.at_risk, values[:, None]
        (score,), ((variance,),) = _score(*table)
        ((slope,),), _, (((information,),),) = _model(*table).fit()
        reach = ndtri(1 - signif / 2) / np.sqrt(max(information, 1e-9))
        ratios = np.exp(np.clip(slope + np.array([0, -reach, reach]), -600, 600))
        return Estimate(*ratios.tolist()), float(score**2 / max(variance, 1e-9))

    def _hazards(self) -> Array:
        """The table joined into a few eras of whole periods, and a few bands of age."""
        eras = (
            np.unique(np.linspace(0, len(self.failures) // _PARTS, _ERAS + 1).round().astype(int))
            * _PARTS
        )
        bands = np.unique(
            np.linspace(0, len(self.ages) - 1, _PLOTTED_BANDS + 1).round().astype(int)
        )
        joined = np.add.reduceat(
            np.add.reduceat([self.failures, self.exposure], eras[:-1], axis=1), bands[:-1], axis=2
        )
        # An era's last band ends where its units do.
        is_lived = np.add.reduceat(self.exposure, eras[:-1]) > 1e-9 * joined[1].sum()
        oldest = np.max(is_lived * self.ages[1:], axis=1)
        ages = np.minimum(self.ages[bands], oldest[:, None])
        return np.array(
            [
                [*self.years[eras[i : i + 2]], *ages[i, k : k + 2], *joined[:, i, k]]
                for i, k in np.argwhere(joined[1] > 1e-9 * joined[1].sum())
            ]
        )
