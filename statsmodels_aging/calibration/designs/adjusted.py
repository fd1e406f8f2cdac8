"""The design for units with covariates.

Under the null, each unit has its own constant hazard. The tests take those rates out of the data
in one of two ways. An accelerated effect multiplies each unit's ages by its rate, and a
proportional one multiplies its time at risk. Each null replicate fits the rates anew, since fitting
alone makes lives look alike.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design, Nulls, Routes, refuse_kaplan_meier
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.samplers import (
    BATCH,
    Censoring,
    Sampler,
    sorted_tables,
    weighted_tables,
)
from statsmodels_aging.caller import option
from statsmodels_aging.curves.adjustment import adjustment_of
from statsmodels_aging.curves.estimable import REDUNDANT
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import StepCurve, kaplan_meier_fitter, nelson_aalen
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.poisson import ROUGH
from statsmodels_aging.curves.reference_unit import ReferenceUnit
from statsmodels_aging.curves.regression import Regression, spread_over_steps
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, PERIODS, LifeTables
from statsmodels_aging.curves.weibull import WeibullProfile
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.rounding import step_bounds
from statsmodels_aging.data.units import ACCELERATED, PROPORTIONAL, Covariates, Units
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.notes import Note

# Up to this many units, every replicate is refitted. With more, refitting hardly changes the form
# of a null distribution, and fewer replicates give its center and spread. For each 10,000 that are
# asked for, those are at most these many, of these many lives in all.
_ALL_REFITTED, _MOST_REPLICATES, _MOST_LIVES = 200, 500, 2_000_000
_FEWEST_REPLICATES = 40
_UNLIKELY_EFFECT = (
    "The form of these data or their model implies a proportional effect. Rescaled ages may give a "
    "wrong shape, above all if a covariate changes with age."
)


class Adjusted(Design):
    """`effect` says how the covariates are taken to act if the hazard is not constant."""

    recorded: Units

    def __init__(self, regression: Regression, effect: str) -> None:
        self.recorded, self.regression, self.effect = regression.data, regression, effect
        self.adjustment = adjustment_of(regression.for_sizes)

    @cached_property
    def reference(self) -> ReferenceUnit:  # type: ignore[override]
        return ReferenceUnit(self.regression.for_sizes, self.effect)

    def with_effect(self, effect: str = "") -> "Adjusted":
        covariates = self.recorded.covariates
        said = effect or covariates.effect or covariates.implied_effect
        reference = ReferenceUnit(self.regression.for_sizes, said)
        is_same = reference.effect == self.effect
        design = self if is_same else Adjusted(self.regression, reference.effect)
        design.reference = reference
        return design

    @property
    def origin(self) -> Origin:
        """The tests decide which strata are left out, and the estimates which covariates."""
        tested, estimated = self.regression.units.origin, self.regression.for_sizes.units.origin
        notes = [note for note in tested.notes if note.kind != REDUNDANT]
        covariates = self.recorded.covariates
        if (covariates.effect, covariates.implied_effect) == (ACCELERATED, PROPORTIONAL):
            remedy = f"Leave {option('effect')} out to keep the real ages."
            notes.append(Note("unlikely effect", _UNLIKELY_EFFECT, remedy=remedy))
        return replace(tested, notes=tuple(dict.fromkeys([*notes, *estimated.notes])))

    @cached_property
    def _tested(self) -> tuple[Lifetimes, Lifetimes | None]:
        """The life table without the rates that are fitted under the null, and any weighted one."""
        if self.effect == ACCELERATED:
            return self.regression.rescaled(), None
        units = self.regression.units
        return units.lifetimes, units.weighted(self.regression.fit.rates[0])

    @cached_property
    def _tested_periods(self) -> Periods:
        return Periods.of(*self._tested)

    @cached_property
    def _tested_curve(self) -> LifeCurves:
        lives, weighted = self._tested
        return LifeTables.of(lives, weighted=weighted).curves(EXPOSURE)

    def route(self, measure: Measure, censoring: str) -> str:
        if self.effect == ACCELERATED and self._tested[0].is_complete:
            return COMPLETE
        refuse_kaplan_meier(censoring, "covariates (adjust)")
        return EXPOSURE

    def curve(self, route: str) -> LifeCurves:
        return self._tested_periods.curve if route == PERIODS else self._tested_curve

    @property
    def weibull(self) -> WeibullProfile:
        return self.reference.weibull

    @property
    def overfitted_periods(self) -> Periods | None:
        return self._tested_periods if self.regression.biases_hazard else None

    @property
    def periods(self) -> Periods:
        return self.reference.periods

    def coarser_periods(self) -> list[Periods]:
        return [self.reference.untied_periods]

    @property
    def rate_error(self) -> tuple[Array, Array] | None:
        return self.reference.rate_error

    def relative_hazards(self, units: Units) -> Array:
        regression, weibull = self.reference.regression, self.reference.weibull
        return regression.effects(regression.cox or weibull.fit(1.0)).of(units.covariates)

    def factors(self, covariates: Covariates) -> tuple[Array | float, Array | float]:
        """A stratum without failures has no fitted factor, and gets the lowest that was fitted."""
        rates, speeds = (
            each.of(covariates, np.exp(np.nanmin(each.levels))) if each else 1.0
            for each in (self.reference.rates, self.reference.speeds)
        )
        return rates, speeds

    def life_curve(self) -> StepCurve:
        if self.life_curve_is_coarse:
            return StepCurve.of_periods(self.periods)
        return StepCurve.of(self.reference.lives)

    def cumulative_hazard(self) -> tuple[Array, Array]:
        return nelson_aalen(self.reference.lives)

    def kaplan_meier(self) -> Any:
        return kaplan_meier_fitter(self.reference.lives)

    def needs_resampling(self, route: str) -> bool:
        return True

    def only_simulated(self, route: str) -> str:
        return "with adjust"

    def sampler(self) -> Sampler:
        return _RefittingSampler(self.regression, self.effect)

    def resampled_nulls(self, routes: Routes, size: int, seed: int) -> Nulls:
        units = len(self.regression.units.duration)
        count = int(
            np.clip(_MOST_LIVES // units, _FEWEST_REPLICATES, _MOST_REPLICATES)
            * max(size / 10_000, 1)
        )
        if count >= size or units <= _ALL_REFITTED:
            return super().resampled_nulls(routes, size, seed)
        few = super().resampled_nulls(routes, count, seed)
        # As in Student's t, the distribution widens since its center and spread are estimated.
        rng = np.random.default_rng(seed + 1)
        widening = np.sqrt((1 + 1 / count) * (count - 1) / rng.chisquare(count - 1, size))
        source = f"exponential samples, centered and scaled by {count:,} with refitted rates"
        nulls = {}
        for measure, shape in self.nulls_by_size(routes, size, seed).items():
            scores = (shape.replicates - np.nanmean(shape.replicates)) / np.nanstd(shape.replicates)
            center, spread = (
                np.nanmean(few[measure].replicates),
                np.nanstd(few[measure].replicates, ddof=1),
            )
            nulls[measure] = SimulatedNull(center + spread * widening * scores, source)
        return nulls


class _RefittingSampler(Sampler):
    """A censored unit keeps its censoring age, and a failed one draws a later age."""

    source = "exponential samples, with the rates refitted"

    def __init__(self, regression: Regression, effect: str) -> None:
        units = regression.units
        self._regression, self._units, self._effect = regression, units, effect
        self.batch_size = max(1, BATCH // len(units.duration))
        self._censoring = Censoring.estimated(units.lifetimes, rate=1.0)
        # In order of age, the searches in `draw` stay near each other in memory.
        failed = np.flatnonzero(units.failed)
        self._failed = failed[np.argsort(units.duration[failed], kind="stable")]
        ages = units.duration[self._failed] * (1 - TIE_TOLERANCE)
        self._passed = np.searchsorted(self._censoring.ages, ages)

    def _refitted_rates(self, failed: Array, exits: Array) -> Array:
        model, near = self._regression.model, self._regression.fit
        return model.fit(failed, exits - self._units.entry, near=near, tolerance=ROUGH).rates

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        units, fit = self._units, self._regression.fit
        lives = units.entry + rng.standard_exponential((size, len(units.entry))) / fit.rates
        limits = np.tile(units.duration, (size, 1))
        limits[:, self._failed] = self._censoring.draw(rng, size, self._passed)
        failed, exits = 1.0 * (lives <= limits), np.minimum(lives, limits)
        rates = self._refitted_rates(failed, exits)
        if rounding := units.origin.rounding:
            # The data lost their exact ages, so the replicates must lose theirs in the same way.
            exits = spread_over_steps(step_bounds(exits, rounding), failed, units.entry, rates)
            rates = self._refitted_rates(failed, exits)
        return self._tables(units.entry, exits, failed, rates)

    def _tables(self, entry: Array, exits: Array, failed: Array, rates: Array) -> LifeTables:
        has_late_entry, weights = entry.any(), rates
        if self._effect == ACCELERATED:
            # A rate of 0 belongs to a stratum without failures, whose units leave at age 0.
            exits = exits * np.maximum(rates, 1e-200)
            if not has_late_entry:
                return sorted_tables(exits, failed > 0)
            entry, weights = entry * rates, np.ones_like(rates)
        if has_late_entry:
            # An entry is an exit of negative weight.
            exits = np.hstack(np.broadcast_arrays(entry, exits))
            failed, weights = np.hstack([0 * failed, failed]), np.hstack([-weights, weights])
        return weighted_tables(exits, failed, weights)
