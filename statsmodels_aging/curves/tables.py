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
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.steps import EXACT, Precision
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes
from statsmodels_aging.data.units import Units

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
    def of(cls, lifetimes: Lifetimes, precision: Precision = EXACT) -> "LifeTables":
        """The observed data, as a batch of one."""
        return cls(
            lifetimes.times[None],
            lifetimes.failures[None],
            (lifetimes.failures + lifetimes.censored)[None],
            (lifetimes.entry_times, lifetimes.entry_counts) if lifetimes.has_late_entry else None,
            precision,
        )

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
            ages, counts = self.entries
            waiting = np.cumsum(counts[::-1])[::-1]
            unseen = np.cumsum(waiting * np.diff(ages, prepend=0))
            total = total - np.interp(self.times, np.append(0, ages), np.append(0, unseen))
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


@dataclass(frozen=True, eq=False)
class WeightedTable:
    """Two life tables of the same ages: one counts the units, and the other adds up their rates.

    If unit i has the hazard rᵢ h(t), then the failures at an age, over Σ rᵢ for the units at risk,
    estimate h. That is Breslow's estimator of the baseline hazard.
    """

    counted: Lifetimes
    weighted: Lifetimes

    @classmethod
    def of(cls, units: Units, rates: Array | None) -> Self:
        units = replace(units, origin=replace(units.origin, rounding=None))
        if rates is None:
            return cls(units.lifetimes, units.lifetimes)
        weighted = replace(units, count=units.count * np.maximum(rates, 1e-200))
        return cls(units.lifetimes, weighted.lifetimes)

    def tables(self) -> LifeTables:
        return replace(LifeTables.of(self.weighted), failures=self.counted.failures[None])

    def periods(self) -> Periods:
        periods = Periods.of(self.counted)
        exposure = np.diff(self.weighted.exposure_until(periods.edges))
        return replace(periods, exposure=np.maximum(exposure, 0)).as_recorded(self.counted.origin)

    def equivalent(self) -> Lifetimes:
        """Units of rate 1 with the same failures and, to the nearest unit, the same curve.

        The curve is Kalbfleisch and Prentice's, which is Kaplan and Meier's if all rates are 1.
        """
        if self.weighted is self.counted:
            return self.counted
        counted, weighted = self.counted.with_entries_first(), self.weighted.with_entries_first()
        failures = counted.failures
        rows = np.union1d(np.flatnonzero(failures), len(failures) - 1)
        failures, rates, total = failures[rows], weighted.failures[rows], weighted.at_risk[rows]
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = -np.expm1(np.log1p(-np.minimum(rates / total, 1)) * failures / rates)
            at_risk = np.rint(np.where(failures > 0, failures / chance, total))
        # The curve ends only where every real unit at risk fails.
        at_risk = np.maximum(at_risk, failures + (counted.at_risk[rows] > failures))
        leaving = at_risk - failures - np.append(at_risk[1:], 0)
        times, enters = counted.times[rows], leaving < 0
        return Lifetimes(
            times, failures, np.maximum(leaving, 0), times[enters], -leaving[enters], counted.origin
        )
