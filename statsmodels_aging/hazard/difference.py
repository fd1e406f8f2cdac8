"""Do groups age alike? The score test of group × rank of age in Cox's model.

Under the null, the groups' hazards have one shape, each at its own rate. The chi-square limit
rejects too often with small groups, so the law is simulated from that fitted model.
"""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.laws import SimulatedLaw
from statsmodels_aging.curves.periods import mean_position
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.units import Units

# Bands of age: as many as keep the groups' table to about this many cells.
_CELLS, _FEWEST_BANDS, _MOST_BANDS = 1200, 12, 200
_MOST_COPIES, _BATCH_CELLS = 1999, 2**18
_FITTING_ROUNDS = 12


@dataclass(frozen=True)
class Comparison:
    """`scores` has a standard score for each group, which is positive if it ages more."""

    statistic: float
    scores: Array
    law: SimulatedLaw

    @property
    def pvalue(self) -> float:
        return self.law.tails(self.statistic)[0]


def compare_groups(
    units: Units, group: Array, rates: Array, size: int, seed: int
) -> Comparison | None:
    """None if under two groups say anything. `rates` are what other covariates make of each row."""
    groups = int(group.max()) + 1
    spells = Spells.in_ranks(units, int(np.clip(_CELLS // groups, _FEWEST_BANDS, _MOST_BANDS)))

    def tally(band: Array, rows: Array | bool) -> Array:
        return spells.tally(band, units.count * rows, group, groups)

    failures, widths = tally(spells.last_band, units.failed), np.diff(spells.edges)
    exposure, weighted = (
        spells.exposure(units.count * weights, group, groups).clip(0) / widths
        for weights in (1, rates)
    )
    (scores,) = _scores(failures[None], weighted[None])
    if np.count_nonzero(scores) < 2:
        return None
    seen = spells.stop > spells.start
    fitted = _Fitted(
        hazards=_expected(failures[None], weighted[None])[0] / np.maximum(exposure, 1e-12),
        mean_rates=weighted / np.maximum(exposure, 1e-12),
        entering=tally(spells.first_band, seen),
        censored=tally(spells.last_band, seen & ~units.failed),
        failures=failures,
    )
    rng, size = np.random.default_rng(seed), min(size, _MOST_COPIES)
    batches = np.array_split(np.arange(size), -(-size * failures.size // _BATCH_CELLS))
    copies = [_statistic(_scores(*fitted.draw(rng, len(batch)))) for batch in batches if len(batch)]
    law = SimulatedLaw(np.concatenate(copies), "fleets")
    return Comparison(float(_statistic(scores[None])[0]), scores, law)


def _expected(failures: Array, exposure: Array) -> Array:
    """The failures by group and band if hazards are proportional, for a batch of tables."""
    in_group, in_band = failures.sum(axis=2), failures.sum(axis=1)
    rates = np.ones_like(in_group)
    for _ in range(_FITTING_ROUNDS):
        hazards = in_band / np.maximum(np.einsum("cgb,cg->cb", exposure, rates), 1e-300)
        rates = in_group / np.maximum(np.einsum("cgb,cb->cg", exposure, hazards), 1e-300)
    return exposure * rates[:, :, None] * hazards[:, None]


def _scores(failures: Array, exposure: Array) -> Array:
    expected, in_band = _expected(failures, exposure), failures.sum(axis=1)
    ranks = (np.cumsum(in_band, axis=1) - in_band / 2)[:, None]
    weights = expected * (1 - expected / np.maximum(in_band, 1e-300)[:, None]).clip(0)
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

    hazards: Array
    mean_rates: Array
    entering: Array
    censored: Array
    failures: Array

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
