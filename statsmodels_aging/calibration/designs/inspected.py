"""What the designs for failures found at inspections have in common."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design, refuse_kaplan_meier
from statsmodels_aging.curves.expected_sample import ExpectedSample, Outcomes
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import StepCurve
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.steps import Precision
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, PERIODS
from statsmodels_aging.curves.turnbull import early_periods, fitted_periods, turnbull
from statsmodels_aging.curves.weibull import AlikeProfile, WeibullProfile
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.notes import WARNING, Note


class _Trend(Measure):
    """The area under the total-time-on-test curve, by which information is measured."""

    null_variance = 1 / 12

    def statistic(self, curves: LifeCurves) -> Array:
        return curves.survival_integral(2) - 0.5


class Inspected(Design):
    """The observed curve is the one expected under the null, given the intervals."""

    recorded: Intervals
    life_curve_is_coarse = True

    def __init__(self, data: Intervals, most_blocks: int, precision: Precision) -> None:
        self.recorded, self.intervals, self.precision = data, data, precision
        self.expected = ExpectedSample.of(data, most_blocks)

    @property
    def spacings(self) -> int:
        return self.expected.spacings

    def route(self, measure: Measure, censoring: str) -> str:
        refuse_kaplan_meier(censoring, "failures found at inspections")
        return EXPOSURE

    @cached_property
    def _curve(self) -> LifeCurves:
        data = self.recorded
        outcomes = Outcomes.of(data.lower, data.upper)
        return self.expected.tables(outcomes, data.count[None], self.precision).curves(COMPLETE)

    def curve(self, route: str) -> LifeCurves:
        return self.periods.curve if route == PERIODS else self._curve

    @cached_property
    def periods(self) -> Periods:
        return fitted_periods(self.recorded)

    @property
    def first_resolved_age(self) -> float:
        return float(self.recorded.ages[0])

    @cached_property
    def weibull(self) -> WeibullProfile:
        return AlikeProfile.of_intervals(self.recorded)

    def life_curve(self) -> StepCurve:
        return StepCurve.of_periods(early_periods(self.recorded))

    def cumulative_hazard(self) -> tuple[Array, Array]:
        ages, survival = turnbull(self.recorded)
        return ages[survival > 1e-6], -np.log(survival[survival > 1e-6])

    def kaplan_meier(self) -> Any:
        from lifelines import KaplanMeierFitter

        data = self.recorded
        # lifelines' intervals include their lower end, at which our units still worked. And its
        # curve is settled only past their upper end, at which our units have failed.
        upper = np.where(data.failed, np.nextafter(data.upper, 0), np.inf)
        lower = np.where(data.exact, upper, np.nextafter(data.lower, np.inf))
        return KaplanMeierFitter().fit_interval_censoring(
            lower,
            upper,
            timeline=np.append(0, data.ages),
            weights=data.count,
            label=data.origin.name,
        )

    def needs_resampling(self, route: str) -> bool:
        return route != PERIODS

    def only_simulated(self, route: str) -> str:
        return "with failures found at inspections"

    @cached_property
    def information_kept(self) -> float:
        """The share of what exact ages would have said about the hazard's trend."""
        trend = _Trend()
        replicates = self.resampled_nulls({trend: EXPOSURE}, 999, 0)[trend].replicates
        if_exact = (self.spacings - 1) / (12 * self.spacings**2)
        return min(1.0, float(np.nanvar(replicates)) / if_exact)

    @abstractmethod
    def is_trusted(self) -> bool:
        """Whether the inspections kept enough information for this design's p-values."""

    @cached_property
    def origin(self) -> Origin:
        origin = self.recorded.origin
        kept = (
            f"The inspections kept about {self.information_kept:.0%} of the information on aging "
            "that exact failure ages would give."
        )
        if self.is_trusted():
            return origin.noting(Note("information kept", kept))
        return origin.noting(
            Note(
                "little information",
                f"{kept} With {self.recorded.n_events:,} failures, that is too little for the "
                "p-value to be trusted. Inspect more often, or more units.",
                WARNING,
            )
        )


def pooled(ages: Array, counts: Array, most: int) -> tuple[Array, Array]:
    """The distinct ages with their counts, or at most `most` means of neighboring ones."""
    distinct, group = np.unique(ages, return_inverse=True)
    group = group * min(most, len(distinct)) // max(len(distinct), 1)
    totals = np.bincount(group, counts)
    return np.bincount(group, counts * ages) / totals, totals
