"""Covariates that speed up the clock: each unit's ages are multiplied by its rate."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.adjusted import Adjusted, RefittingSampler
from statsmodels_aging.calibration.samplers import Sampler, censored_tables
from statsmodels_aging.curves.banded_fit import corrected_speeds
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.tables import COMPLETE, PERIODS, LifeTables
from statsmodels_aging.data.covariates import ACCELERATED
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes
from statsmodels_aging.measures.base import Measure

# An accelerated test is meant to reach ages that no unit did, and puts more of its failures there.
_MOST_CUT_OFF = 0.1


class Rescaled(Adjusted):
    effect = ACCELERATED
    overfitting = 1.5

    @cached_property
    def _rescaled(self) -> Sample:
        return Sample(self.regression.rescaled())

    def route(self, measure: Measure, censoring: str) -> str:
        is_complete = self._rescaled.analyzed.is_complete
        return COMPLETE if is_complete else super().route(measure, censoring)

    @cached_property
    def tested_periods(self) -> Periods:
        return Periods.of(self._rescaled.analyzed)

    def curve(self, route: str) -> LifeCurves:
        return self.tested_periods.curve if route == PERIODS else self._rescaled.curve(route)

    @cached_property
    def factors(self) -> Array:
        return corrected_speeds(self.regression.units, self.weibull.speeds)

    @cached_property
    def reference_lives(self) -> Lifetimes:
        return self._as_reference(self.weibull.duration)

    def _as_reference(self, duration: Array) -> Lifetimes:
        """The ages as the reference unit would have reached them, up to the oldest real one."""
        units, oldest = self.regression.units, duration.max()
        ages, entry = duration * self.factors, units.entry * self.factors
        is_beyond = ages > oldest * (1 + TIE_TOLERANCE)
        if is_beyond[units.failed].mean() > _MOST_CUT_OFF:
            return self.regression.scaled(duration, self.factors)
        origin = replace(units.origin, rounding=None)
        failed, count = units.failed & ~is_beyond, 1.0 * ((entry < oldest) | ~is_beyond)
        return Lifetimes.from_rows(np.minimum(ages, oldest), failed, count, entry, origin)

    @cached_property
    def periods(self) -> Periods:
        return Periods.of(self.reference_lives)

    def coarser_periods(self) -> list[Periods]:
        # Rescaling parts tied failures into narrow spikes of hazard, with dips between them.
        return [Periods.of(self._as_reference(self.regression.untied()))]

    def sampler(self) -> Sampler:
        return _RescalingSampler(self.regression)


class _RescalingSampler(RefittingSampler):
    def tables(self, exits: Array, failed: Array, rates: Array) -> LifeTables:
        entry = self._units.entry
        if entry.any():
            return self.with_entries(entry * rates, exits * rates, failed, np.ones_like(rates))
        # A rate of 0 belongs to a stratum without failures, whose units leave at age 0.
        ages = exits * np.maximum(rates, 1e-200)
        return censored_tables(np.where(failed, ages, np.inf), np.where(failed, np.inf, ages))
