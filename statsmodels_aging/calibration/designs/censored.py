"""Like units, each seen to fail or last seen working.

Where the null distribution depends on the censoring, it comes from a parametric bootstrap. Lives
are exponential at the observed rate, and censoring ages are drawn from the reverse Kaplan–Meier
curve, in which failures and censorings swap roles. On the exposure route, that is needed only with
few failures: otherwise the distribution for a complete sample applies.
"""

from functools import cached_property
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design, refuse_kaplan_meier
from statsmodels_aging.calibration.samplers import CensoredSampler, Censoring, Sampler
from statsmodels_aging.calibration.simulation import MAX_UNITS_DRAWN, null_sampler
from statsmodels_aging.caller import option
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample, StepCurve, kaplan_meier_fitter, nelson_aalen
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, KAPLAN_MEIER, PERIODS
from statsmodels_aging.curves.weibull import AlikeProfile, WeibullProfile
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.rounding import step_bounds
from statsmodels_aging.measures.base import Measure

# With fewer failures, and units still running at the end, the complete-sample distribution is too
# liberal on the exposure route.
FEW_FAILURES = 40


def censored_route(measure: Measure, censoring: str) -> str:
    if censoring == KAPLAN_MEIER and measure.needs_complete_sample:
        variant = " with estimator='u'" if measure.parameters.get("estimator") == "u" else ""
        raise ValueError(
            f"{measure.name}{variant} needs a complete sample, so it has no Kaplan-Meier route. "
            f"Use {option('censoring', EXPOSURE)}, or leave that option out."
        )
    return EXPOSURE if censoring == EXPOSURE or measure.needs_complete_sample else KAPLAN_MEIER


class Censored(Design):
    """Complete or right-censored lives, with or without late entry."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.recorded = sample, sample.recorded

    @property
    def origin(self) -> Origin:
        return self.sample.analyzed.origin

    @property
    def plain_sample(self) -> Sample | None:
        return self.sample

    def route(self, measure: Measure, censoring: str) -> str:
        data = self.sample.analyzed
        if data.is_complete:
            return COMPLETE
        if data.has_late_entry:
            refuse_kaplan_meier(censoring, "late entry")
            return EXPOSURE
        return censored_route(measure, censoring)

    def curve(self, route: str) -> LifeCurves:
        return self.periods.curve if route == PERIODS else self.sample.curve(route)

    @cached_property
    def _steps(self) -> tuple[Array, Array] | None:
        """The ages between which each row's failures happened, if they were rounded."""
        rounding = self.recorded.origin.rounding
        return step_bounds(self.sample.analyzed.times, rounding) if rounding else None

    @cached_property
    def periods(self) -> Periods:
        data = self.sample.analyzed
        if self._steps is None:
            return Periods.of(data)
        return Periods.of_steps(data, np.unique(np.concatenate([[data.first_age], *self._steps])))

    @cached_property
    def weibull(self) -> WeibullProfile:
        return AlikeProfile.of(self.sample.analyzed, self._steps)

    def life_curve(self) -> StepCurve:
        if self.life_curve_is_coarse:
            return StepCurve.of_periods(self.periods)
        rounding = self.recorded.origin.rounding
        return StepCurve.of(self.sample.analyzed, rounding.step / 2 if rounding else 0.0)

    def cumulative_hazard(self) -> tuple[Array, Array]:
        return nelson_aalen(self.sample.analyzed)

    def kaplan_meier(self) -> Any:
        return kaplan_meier_fitter(self.sample.analyzed)

    def exact_caveat(self) -> str:
        exact = self.sample.analyzed.stops_at_a_failure
        return "" if exact else " for the equivalent complete sample"

    def needs_resampling(self, route: str) -> bool:
        if route != EXPOSURE:
            return route == KAPLAN_MEIER
        return self._has_few_failures and self.spacings > self.sample.analyzed.n_events

    @property
    def _has_few_failures(self) -> bool:
        data = self.sample.analyzed
        return data.n_events < FEW_FAILURES and data.nobs <= MAX_UNITS_DRAWN

    def only_simulated(self, route: str) -> str:
        return "on the Kaplan-Meier route" if route == KAPLAN_MEIER else ""

    def sampler(self) -> Sampler:
        data = self.sample.analyzed
        rate = data.n_events / data.exposure
        censoring = Censoring.estimated(data, rate)
        if data.has_late_entry:
            entries = data.entry_times * rate, data.entry_counts
            return CensoredSampler(data.nobs, censoring, entries)
        if self._has_few_failures:
            return CensoredSampler(data.nobs, censoring)
        return null_sampler(data.nobs, censoring)
