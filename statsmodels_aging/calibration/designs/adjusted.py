"""Units with covariates: each has its own constant hazard under the null.

Multiplied by its fitted rate, every unit's life is then a unit exponential, and that sample is
tested. Each null copy fits the rates anew, since fitting alone makes lives look alike.
"""

from functools import cached_property
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.censoring import Censoring
from statsmodels_aging.calibration.designs.base import Design, Laws, Routes, refuse_kaplan_meier
from statsmodels_aging.calibration.laws import SimulatedLaw
from statsmodels_aging.calibration.sampler import Sampler
from statsmodels_aging.calibration.unit_samplers import BATCH, censored_tables
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample, nelson_aalen
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.regression import Regression, spread_over_steps
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, PERIODS, LifeTables
from statsmodels_aging.curves.weibull_regression import RegressionProfile
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.rounding import step_bounds
from statsmodels_aging.data.units import Units
from statsmodels_aging.measures.base import Measure

# The lives drawn over all copies. Past that, fewer copies give each law's center and spread.
_MOST_LIVES = 10_000_000
_FEWEST_COPIES = 40


class Adjusted(Design):
    recorded: Units

    def __init__(self, data: Units) -> None:
        data.require_testable()
        self.recorded, self.regression = data, Regression(data)
        self.adjustment = self.regression.adjustment()
        self._rescaled = Sample(self.regression.rescaled())

    @property
    def origin(self) -> Origin:
        return self.regression.units.origin

    @cached_property
    def spacings(self) -> int:
        return round(self.curve(EXPOSURE).nobs[0])

    def route(self, measure: Measure, censoring: str) -> str:
        if self._rescaled.analyzed.is_complete:
            return COMPLETE
        refuse_kaplan_meier(censoring, "covariates (adjust)")
        return EXPOSURE

    @cached_property
    def _rescaled_periods(self) -> Periods:
        return Periods.of(self._rescaled.analyzed)

    def curve(self, route: str) -> LifeCurves:
        return self._rescaled_periods.curve if route == PERIODS else self._rescaled.curve(route)

    @cached_property
    def weibull(self) -> RegressionProfile:
        return RegressionProfile.fitted(self.regression)

    @cached_property
    def _reference(self) -> Lifetimes:
        return self.weibull.reference_lives()

    @cached_property
    def periods(self) -> Periods:
        return Periods.of(self._reference)

    def coarser_periods(self) -> list[Periods]:
        # Rescaling parts tied failures into narrow spikes of hazard, with dips between them.
        return [Periods.of(self.weibull.reference_lives(self.regression.untied()))]

    def life_curve(self) -> StepCurve:
        return StepCurve.of(self._reference)

    def cumulative_hazard(self) -> tuple[Array, Array]:
        return nelson_aalen(self._reference)

    def kaplan_meier(self) -> Any:
        return Sample(self._reference).kaplan_meier

    def needs_resampling(self, route: str) -> bool:
        return True

    def only_simulated(self, route: str) -> str:
        return "with adjust"

    def sampler(self) -> Sampler:
        return _RefittingSampler(self.regression)

    def resampled_laws(self, routes: Routes, size: int, seed: int) -> Laws:
        count = max(_MOST_LIVES // len(self.regression.units.duration), _FEWEST_COPIES)
        if count >= size:
            return super().resampled_laws(routes, size, seed)
        few = super().resampled_laws(routes, count, seed)
        # As in Student's t, the law widens to allow for a center and spread from few copies.
        rng = np.random.default_rng(seed + 1)
        widening = np.sqrt((1 + 1 / count) * (count - 1) / rng.chisquare(count - 1, size))
        source = f"exponential samples, centered and scaled by {count:,} with refitted rates"
        laws = {}
        for measure, shape in self.laws_by_size(routes, size, seed).items():
            scores = (shape.copies - np.nanmean(shape.copies)) / np.nanstd(shape.copies)
            center, spread = np.nanmean(few[measure].copies), np.nanstd(few[measure].copies, ddof=1)
            laws[measure] = SimulatedLaw(center + spread * widening * scores, source)
        return laws


class _RefittingSampler(Sampler):
    """A censored unit keeps its censoring age, and a failed one draws a later age."""

    source = "exponential samples, with the rates refitted"

    def __init__(self, regression: Regression) -> None:
        units = regression.units
        self._regression, self._units = regression, units
        self.batch_size = max(1, BATCH // len(units.duration))
        censoring = Censoring.estimated(units.lifetimes, rate=1.0)
        self._ages = np.append(censoring.ages, np.inf)
        self._cumulative = censoring.cumulative_hazard
        # In order of age, the searches in `draw` stay near each other in memory.
        failed = np.flatnonzero(units.failed)
        self._failed = failed[np.argsort(units.duration[failed], kind="stable")]
        passed = np.searchsorted(censoring.ages, units.duration[self._failed] * (1 - 1e-10))
        self._passed = np.append(0, self._cumulative)[passed]

    def _refitted_rates(self, failed: Array, exits: Array) -> Array:
        model, near = self._regression.model, self._regression.fit
        return model.fit(failed, exits - self._units.entry, near=near, tolerance=3e-3).rates

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        units, fit = self._units, self._regression.fit
        lives = units.entry + rng.standard_exponential((size, len(units.entry))) / fit.rates
        limits = np.tile(units.duration, (size, 1))
        reached = self._passed + rng.standard_exponential((size, len(self._failed)))
        limits[:, self._failed] = self._ages[np.searchsorted(self._cumulative, reached)]
        failed, exits = 1.0 * (lives <= limits), np.minimum(lives, limits)
        rates = self._refitted_rates(failed, exits)
        if rounding := units.origin.rounding:
            # The data lost their exact ages, so the copies must lose theirs in the same way.
            exits = spread_over_steps(step_bounds(exits, rounding), failed, units.entry, rates)
            rates = self._refitted_rates(failed, exits)
            lives, limits = np.where(failed, exits, np.inf), np.where(failed, np.inf, exits)
        if not units.entry.any():
            # A rate of 0 belongs to a stratum without failures, whose units leave at age 0.
            rates = np.maximum(rates, 1e-200)
            return censored_tables(lives * rates, limits * rates)
        times = np.hstack([units.entry * rates, exits * rates])
        order = np.argsort(times, axis=1)
        failures = np.take_along_axis(np.hstack([0 * failed, failed]), order, axis=1)
        moves = np.where(order < len(units.entry), -1.0, 1.0)
        return LifeTables(np.take_along_axis(times, order, axis=1), failures, moves, None, DRAFT)
