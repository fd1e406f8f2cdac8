"""Batches of life tables, and the two routes from a censored table to a life curve.

The Kaplan–Meier route takes the product-limit curve. The exposure route takes the time at risk Dᵢ
between one failure and the next. Under a constant hazard these m spacings are independent and
exponential, however the units enter and leave, so the running sums

    X₍ᵢ₎ = Σ Dₖ / (m − k + 1),    over k ≤ i,

are distributed as a complete, ordered exponential sample. See Barlow and Proschan, "A Note on Tests
for Monotone Failure Rate Based on Incomplete Data".
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.steps import EXACT, Precision
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes, time_at_risk

COMPLETE = "none"
KAPLAN_MEIER = "kaplan-meier"
EXPOSURE = "exposure"
# The exposure route with tied failures spread out, on which the hazard's trend is read.
PERIODS = "periods"


@dataclass(frozen=True, eq=False)
class LifeTables:
    """Ordered exit ages, a table a row, with the failures and all the exits at each age.

    One row of `times` or `exits` may stand for all tables. Late entries are always shared:
    `entries` holds their ages and counts. Entries that differ between tables are exits of −1.
    """

    times: Array
    failures: Array
    exits: Array
    entries: tuple[Array, Array] | None = None
    precision: Precision = EXACT

    @classmethod
    def of(
        cls, data: Lifetimes, precision: Precision = EXACT, weighted: Lifetimes | None = None
    ) -> "LifeTables":
        """The observed data, as a batch of one. Their time at risk can be the `weighted` one."""
        if data.is_complete and not weighted:
            return cls.complete(data.times[None], data.failures[None], precision)
        moves = weighted or data
        entries = (moves.entry_times, moves.entry_counts) if moves.has_late_entry else None
        exits = moves.failures + moves.censored
        return cls(data.times[None], data.failures[None], exits[None], entries, precision)

    @classmethod
    def complete(cls, times: Array, counts: Array, precision: Precision) -> "LifeTables":
        """Tables in which every exit is a failure."""
        return cls(times, counts, counts, None, precision)

    @property
    def is_complete(self) -> bool:
        return self.failures is self.exits

    @cached_property
    def remaining(self) -> Array:
        """The units that have not left before each age, including any yet to enter."""
        return np.cumsum(self.exits[:, ::-1], axis=1)[:, ::-1]

    def rows(self, kept: Array) -> "LifeTables":
        """The tables that are marked in `kept`."""

        def own(values: Array) -> Array:
            return values[kept] if len(values) == len(kept) else values

        return replace(
            self, times=own(self.times), failures=own(self.failures), exits=own(self.exits)
        )

    def curves(self, route: str) -> LifeCurves:
        if route == KAPLAN_MEIER:
            return self._kaplan_meier()
        if route in (EXPOSURE, PERIODS) and not self.is_complete:
            return self._exposure()
        return LifeCurves.of_sample(self._times_until_last_exit(), self.failures, self.precision)

    def _times_until_last_exit(self) -> Array:
        if self.exits[:, -1].all():
            return np.broadcast_arrays(self.times, self.failures)[0]
        last = np.where(self.exits > 0, self.times, 0).max(axis=1, keepdims=True)
        return np.minimum(self.times, last)

    def _kaplan_meier(self) -> LifeCurves:
        hazard = self.failures / np.where(self.remaining > 0, self.remaining, 1)
        survival = np.cumprod(np.subtract(1, hazard, out=hazard), axis=1)
        times = self._times_until_last_exit()
        return LifeCurves.of_survival(times, survival, self.remaining[0, 0], self.precision)

    def _time_at_risk(self) -> Array:
        """The total time at risk up to each age."""
        total = np.cumsum(self.remaining * np.diff(self.times, axis=1, prepend=0), axis=1)
        if self.entries:
            total = total - time_at_risk(self.times, *self.entries)
        return total

    def _exposure(self) -> LifeCurves:
        """The complete samples whose normalized spacings are the exposures between failures."""
        at_risk = self._time_at_risk()
        failed = self.failures > 0
        row, column = np.nonzero(failed)
        distinct = failed.sum(axis=1)
        place = np.arange(len(row)) - np.repeat(np.cumsum(distinct) - distinct, distinct)
        # Failures move to the front of each row, and the total exposure fills the rest.
        reached = np.repeat(at_risk[:, -1:], distinct.max() + 1, axis=1)
        reached[row, place] = at_risk[row, column]
        counts = np.zeros_like(reached)
        counts[row, place] = self.failures[row, column]
        spacings = np.diff(reached, axis=1, prepend=0)
        spacings[spacings <= 1e-3 * TIE_TOLERANCE * at_risk[:, -1:]] = 0
        rows = np.arange(len(counts))
        counts[rows, distinct] = spacings[rows, distinct] > 0
        left = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1]
        times = np.cumsum(spacings / np.maximum(left, 1), axis=1)
        if len(times) == 1:
            # Failures with no exposure between them are tied in the equivalent sample.
            distinct_times, tie = np.unique(times[0], return_inverse=True)
            times, counts = distinct_times[None], np.bincount(tie, counts[0])[None]
        off_grid = replace(self.precision, step=None, on_lattice=False, knots=None)
        return LifeCurves.of_sample(times, counts, off_grid)
