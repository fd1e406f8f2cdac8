"""Do groups age alike? The score test of group × rank of age in Cox's model.

Under the null, group g has the hazard a_g h(t): one shape, at its own rate. With d failures in a
cell of group and age, of which e are expected with the variance v, each group gets the score

    z = Σ (d − e) r / √(Σ v r²),

where r is the rank of age less its mean weighted by v. The statistic is (G − 1) / G × Σ z² over the
G groups. With two groups it is Grambsch and Therneau's test of proportional hazards, in
"Proportional Hazards Tests and Diagnostics Based on Weighted Residuals". The chi-square limit
rejects too often with small groups, so the p-value is simulated from the fitted model.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.curves.periods import mean_position
from statsmodels_aging.curves.poisson import TableModel
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.units import Units
from statsmodels_aging.formatting import format_number, format_pvalue
from statsmodels_aging.inference.base_results import BaseResults
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable

# Bands of age: as many as keep the groups' table to about this many cells.
_CELLS, _FEWEST_BANDS, _MOST_BANDS = 1200, 12, 200
# The null distribution is the same on fewer bands, which are quicker to draw.
_SIMULATED_BANDS = 30
_MOST_REPLICATES, _BATCH_CELLS = 1999, 2**18
_TOLERANCE = 1e-3
# No unit outlives a band with this cumulative hazard.
_CERTAIN = 50
# A group overlaps the others if it has this share of the information that equal ages would give.
_LEAST_OVERLAP = 0.3


@dataclass(frozen=True)
class Comparison:
    """`scores` has a standard score for each group, which is positive if it ages more.

    `overlaps` marks the groups that share enough ages with the others for a difference to show.
    """

    statistic: float
    scores: Array
    overlaps: Array
    distribution: SimulatedNull

    @property
    def pvalue(self) -> float:
        return self.distribution.tails(self.statistic)[0]


def compare_groups(
    units: Units, group: Array, rates: Array, size: int, seed: int
) -> Comparison | None:
    """The test, or None if fewer than two groups share any ages at risk.

    `rates` has each row's relative hazard from other covariates.
    """
    bands = int(np.clip(_CELLS // (group.max() + 1), _FEWEST_BANDS, _MOST_BANDS))
    observed = _Fitted.of(units, group, rates, bands)
    table = observed.failures[None], observed.weighted[None], observed.group_rates
    (scores,) = _scores(*table)
    if np.count_nonzero(scores) < 2:
        return None
    null = _Fitted.of(units, group, rates, min(bands, _SIMULATED_BANDS))
    rng, size = np.random.default_rng(seed), min(size, _MOST_REPLICATES)
    batches = np.array_split(np.arange(size), -(-size * null.failures.size // _BATCH_CELLS))
    replicates = [
        _statistic(_scores(*null.draw(rng, len(batch)), null.group_rates))
        for batch in batches
        if len(batch)
    ]
    distribution = SimulatedNull(np.concatenate(replicates), "fleets")
    own, kept = observed.failures.sum(axis=1), _information(*table)[1][0].sum(axis=1)
    overlaps = kept >= _LEAST_OVERLAP * own * (1 - own / own.sum())
    return Comparison(float(_statistic(scores[None])[0]), scores, overlaps, distribution)


def _fit(failures: Array, exposure: Array, start: Array | None = None) -> tuple[Array, Array]:
    """Each group's rate and each band's hazard, for a batch of tables. `start` has first rates."""
    in_group, in_band = failures.sum(axis=2), failures.sum(axis=1)
    rates = np.ones_like(in_group) * (1 if start is None else start) * (in_group > 0)
    hazards = in_band / np.maximum(np.einsum("cgb,cg->cb", exposure, rates), 1e-300)
    if in_group.shape[1] <= in_band.shape[1]:
        return _factors(rates, exposure, in_group, in_band)
    hazards, rates = _factors(hazards, exposure.transpose(0, 2, 1), in_band, in_group)
    return rates, hazards


def _factors(near: Array, exposure: Array, in_row: Array, in_column: Array) -> tuple[Array, Array]:
    """The rows' factors and the columns'. A row without failures has the factor 0."""
    exposure = exposure * near[:, :, None]
    model = TableModel(np.eye(near.shape[1]), exposure, in_row, in_column, penalty=1e-6)
    changes = np.exp(model.fit(tolerance=_TOLERANCE)[0])
    totals = np.einsum("cgb,cg->cb", exposure, changes)
    return near * changes, in_column / np.maximum(totals, 1e-300)


def _information(failures: Array, exposure: Array, start: Array | None) -> tuple[Array, Array]:
    """The failures that each cell is expected to have, and their variance."""
    rates, hazards = _fit(failures, exposure, start)
    expected = exposure * rates[:, :, None] * hazards[:, None]
    shares = expected / np.maximum(failures.sum(axis=1, keepdims=True), 1e-300)
    return expected, expected * (1 - shares).clip(0)


def _scores(failures: Array, exposure: Array, start: Array) -> Array:
    (expected, weights), in_band = _information(failures, exposure, start), failures.sum(axis=1)
    ranks = (np.cumsum(in_band, axis=1) - in_band / 2)[:, None]
    center = np.sum(weights * ranks, axis=2) / np.maximum(weights.sum(axis=2), 1e-300)
    ranks = ranks - center[:, :, None]
    variance = np.sum(weights * ranks**2, axis=2)
    # A group that shares no ages with the others cannot be compared with them.
    scale = np.sqrt(np.where(variance > 1e-3, variance, np.inf))
    return np.sum((failures - expected) * ranks, axis=2) / scale


def _statistic(scores: Array) -> Array:
    """About chi-square, with one degree of freedom fewer than there are groups."""
    groups = np.maximum(np.count_nonzero(scores, axis=1), 1)
    return np.sum(scores**2, axis=1) * (groups - 1) / groups


@dataclass(frozen=True)
class _Fitted:
    """The null model and the data's entries and exits, by group and band."""

    group_rates: Array
    hazards: Array
    mean_rates: Array
    weighted: Array
    entering: Array
    censored: Array
    failures: Array

    @classmethod
    def of(cls, units: Units, group: Array, rates: Array, bands: int) -> "_Fitted":
        spells, groups = Spells.in_ranks(units, bands), int(group.max()) + 1

        def tally(band: Array, rows: Array | bool) -> Array:
            return spells.tally(band, units.count * rows, group, groups)

        failures, widths = tally(spells.last_band, units.failed), np.diff(spells.edges)
        exposure, weighted = (
            spells.exposure(units.count * weights, group, groups).clip(0) / widths
            for weights in (1, rates)
        )
        (group_rates,), (hazards,) = _fit(failures[None], weighted[None])
        # A replicate's units may reach ages that none of their group did in the data.
        overall = (weighted.sum(axis=1) / exposure.sum(axis=1).clip(1e-12))[:, None]
        mean_rates = np.where(exposure > 1e-9, weighted / exposure.clip(1e-9), overall)
        seen = spells.stop > spells.start
        return cls(
            group_rates,
            np.minimum(np.outer(group_rates, hazards) * mean_rates, _CERTAIN),
            mean_rates,
            weighted,
            tally(spells.first_band, seen),
            tally(spells.last_band, seen & ~units.failed),
            failures,
        )

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """The failures and exposure of `size` fleets."""
        left = np.cumsum(self.entering - self.censored - self.failures, axis=1) + self.censored
        # Half of a band's censoring comes before its failures, and half after.
        early = self.censored / 2 / np.maximum(left + self.failures, 1)
        late = np.where(
            self.censored < left,
            self.censored / np.maximum(2 * left - self.censored, 1),
            1.0 * (left > 0),
        )
        alive = np.zeros((size, len(self.hazards)), dtype=np.int64)
        failures, exposure = np.zeros((2, size, *self.hazards.shape))
        for band, hazard in enumerate(self.hazards.T):
            alive += np.rint(self.entering[:, band]).astype(np.int64)
            alive -= rng.binomial(alive, early[:, band].clip(0, 1))
            failures[:, :, band] = failed = rng.binomial(alive, -np.expm1(-hazard))
            exposure[:, :, band] = alive - failed * (1 - mean_position(hazard))
            alive -= failed
            alive -= rng.binomial(alive, late[:, band].clip(0, 1))
        return failures, exposure * self.mean_rates


@stored_as("difference")
class DifferenceResults(BaseResults):
    """The test that groups age alike, each at its own rate. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    statistic, pvalue : float
    pvalue_is_bound : bool
        True if no simulated sample was as extreme.
    conclusion : {"reject", "fail to reject"}
    scores : Series
        A standard score for each group, which is positive if it ages more than the others.
    overlaps : Series
        Whether each group shares enough ages with the others for a difference to show.
    """

    def __init__(self, found: Comparison, labels: pd.Index, signif: float) -> None:
        super().__init__(
            statistic=found.statistic,
            crit_value=found.distribution.critical_value(signif, upper=True),
            pvalue=found.pvalue,
            signif=signif,
            method="simulation",
            title="Test that the groups age alike",
            h0="the groups' hazards have one shape, each at its own rate",
        )
        self.df, self.n_resamples = int((found.scores != 0).sum()) - 1, found.distribution.size
        self.pvalue_is_bound = found.pvalue <= 1 / (self.n_resamples + 1)
        self.scores = pd.Series(found.scores, labels, name="score")
        self.overlaps = pd.Series(found.overlaps, labels, name="overlaps")

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        rows = [
            ("Null hypothesis", self.h0.removeprefix("H_0: ")),
            ("Statistic", format_number(self.statistic)),
            ("p-value", format_pvalue(self.pvalue, self.pvalue_is_bound)),
            (
                "Method",
                f"score test of group by rank of age, against {self.n_resamples:,} simulated "
                "samples",
            ),
            ("Conclusion", self._conclusion_in_words),
        ]
        return SummaryTable(rows, self.title)


def age_differently(difference: DifferenceResults | None) -> bool:
    """Whether the groups could be compared, and are shown to differ."""
    return difference is not None and difference.conclusion == "reject"
