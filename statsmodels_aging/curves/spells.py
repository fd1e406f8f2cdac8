"""Failures and time at risk in bands of age, for each level of a factor.

A spell is the stretch during which one row is at risk. Tallied by band, spells give the table that
a Poisson regression needs. If age is replaced by the number of failures so far (its rank), and each
failure has its own band, that regression has Cox's partial likelihood. See Whitehead, "Fitting
Cox's Regression Model to Survival Data Using GLIM".
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.periods import block_edges
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.data.units import Units


@dataclass(frozen=True, eq=False)
class Spells:
    """Each row is at risk from `start` to `stop`, and `edges` cut that scale into bands."""

    start: Array
    stop: Array
    edges: Array

    @classmethod
    def in_ranks(cls, units: Units, most_bands: int) -> Self:
        """A failed unit leaves at the mean rank of those tied with it, as in Efron's method."""
        table = units.lifetimes
        ages, tied = table.times[table.failures > 0], table.failures[table.failures > 0]
        ranks = np.append(0, np.cumsum(tied))
        passed = np.searchsorted(ages, units.duration * (1 + TIE_TOLERANCE), side="right")
        before = ranks[np.maximum(passed - 1, 0)]
        stop = np.where(units.failed, (before + 1 + ranks[passed]) / 2, ranks[passed])
        entered = np.searchsorted(ages, units.entry * (1 + TIE_TOLERANCE), side="right")
        start = np.where(units.entry > 0, ranks[entered], 0)
        # A unit that fails at its age of entry does so just after it.
        start = np.where(units.failed, np.minimum(start, before), start)
        cuts = np.searchsorted(ranks, block_edges(int(ranks[-1]), most_bands))
        return cls(start, stop, ranks[np.unique(cuts)])

    @classmethod
    def in_ages(
        cls, entry: Array, duration: Array, failed: Array, bands: int, shift: float = 0
    ) -> Self:
        """On the real ages, in bands with equally many failures, moved by `shift` of a band."""
        cuts = np.quantile(duration[failed], (np.arange(1, bands) + shift) / bands, method="lower")
        # The slack puts a failure on an edge in the same band in any time unit.
        edges = np.concatenate([[0], cuts * (1 + 10 * TIE_TOLERANCE), [duration.max()]])
        return cls(entry, duration, np.unique(edges.clip(0, duration.max())))

    @property
    def bands(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def first_band(self) -> Array:
        return np.searchsorted(self.edges[1:-1], self.start, side="right")

    @cached_property
    def last_band(self) -> Array:
        return np.searchsorted(self.edges[1:-1], self.stop)

    def tally(self, band: Array, weights: Array, level: Array | int = 0, levels: int = 1) -> Array:
        """The sum of the rows' weights, with a row for each level and a column for each band."""
        cells = level * self.bands + band
        return np.bincount(cells, weights, levels * self.bands).reshape(levels, self.bands)

    def exposure(self, weights: Array, level: Array | int = 0, levels: int = 1) -> Array:
        """The weighted time at risk, in a table of the same form."""

        def until(position: Array, band: Array) -> Array:
            leaving = self.tally(band, weights, level, levels)
            staying = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1] - leaving
            part = self.tally(band, weights * (position - self.edges[band]), level, levels)
            return staying * np.diff(self.edges) + part

        lived = until(self.stop, self.last_band)
        if self.start.any():
            lived -= until(self.start, self.first_band)
        return lived

    def accumulated(self, hazards: Array) -> Array:
        """Each row's cumulative hazard, given the hazard in each band."""
        total = np.append(0, np.cumsum(hazards * np.diff(self.edges)))

        def until(position: Array, band: Array) -> Array:
            return total[band] + hazards[band] * (position - self.edges[band])

        return until(self.stop, self.last_band) - until(self.start, self.first_band)
