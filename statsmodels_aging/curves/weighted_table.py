"""A life table in which each unit's time at risk is weighted by its relative hazard.

If unit i has the hazard rᵢ h(t), then the failures at an age, over Σ rᵢ for the units at risk,
estimate h. That is Breslow's estimator of the baseline hazard.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.units import Units


@dataclass(frozen=True, eq=False)
class WeightedTable:
    """Two tables of the same ages: one counts the units, and the other adds up their rates."""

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
