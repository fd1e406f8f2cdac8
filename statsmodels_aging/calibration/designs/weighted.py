"""Covariates that multiply the hazard: ages stay, and time at risk is weighted by the rate."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.adjusted import Adjusted, RefittingSampler
from statsmodels_aging.calibration.samplers import Sampler
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.curves.tables import EXPOSURE, PERIODS, LifeTables
from statsmodels_aging.curves.weighted_table import WeightedTable
from statsmodels_aging.data.covariates import PROPORTIONAL
from statsmodels_aging.data.lifetimes import Lifetimes


class Weighted(Adjusted):
    """The tests weigh by the rates fitted under the null, and the hazard is read with Cox's."""

    effect = PROPORTIONAL
    overfitting = 3.0

    @cached_property
    def _under_null(self) -> WeightedTable:
        return WeightedTable.of(self.regression.units, self.regression.fit.rates[0])

    @cached_property
    def tested_periods(self) -> Periods:
        return self._under_null.periods()

    @cached_property
    def _exposure_curve(self) -> LifeCurves:
        return self._under_null.tables().curves(EXPOSURE)

    def curve(self, route: str) -> LifeCurves:
        return self.tested_periods.curve if route == PERIODS else self._exposure_curve

    @cached_property
    def factors(self) -> Array:
        if cox := self.regression.cox:
            return self.regression.relative(cox.slopes, cox.rates)
        return self.weibull.speeds**self.weibull.shape

    @cached_property
    def _table(self) -> WeightedTable:
        return WeightedTable.of(self.regression.units, self.factors)

    @cached_property
    def periods(self) -> Periods:
        return self._table.periods()

    def coarser_periods(self) -> list[Periods]:
        # Ties that are coarser than the stated step make spikes of hazard, with dips between them.
        untied = replace(self.regression.units, duration=self.regression.untied())
        return [WeightedTable.of(untied, self.factors).periods()]

    @cached_property
    def reference_lives(self) -> Lifetimes:
        return self._table.equivalent()

    def sampler(self) -> Sampler:
        return _WeighingSampler(self.regression)


class _WeighingSampler(RefittingSampler):
    def tables(self, exits: Array, failed: Array, rates: Array) -> LifeTables:
        if self._units.entry.any():
            return self.with_entries(self._units.entry, exits, failed, rates)
        columns = np.take_along_axis(np.array([exits, failed, rates]), np.argsort(exits)[None], 2)
        return LifeTables(columns[0], columns[1], columns[2], None, DRAFT)
