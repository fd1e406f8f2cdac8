"""The interface of a design, which is one way of observing units.

Censoring, rounding, inspections and covariates each change two things: how the data become curves,
and how samples must be simulated under the null. A `Design` answers both, so the tests, the fitted
hazard and the plots never need to know how the units were observed.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.samplers import Sampler
from statsmodels_aging.calibration.simulation import (
    MAX_COMPLETE_DRAWN,
    block_nulls,
    complete_nulls,
    simulate,
)
from statsmodels_aging.caller import option
from statsmodels_aging.curves.adjustment import Adjustment
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample, StepCurve
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.reference_unit import ReferenceUnit
from statsmodels_aging.curves.tables import EXPOSURE, KAPLAN_MEIER, PERIODS
from statsmodels_aging.curves.weibull import WeibullProfile
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.units import Covariates, Units
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.measures.base import Measure

Routes = Mapping[Measure, str]
Nulls = dict[Measure, SimulatedNull]


class Design(ABC):
    """One data set with the way it was observed: its curves, and null replicates of them."""

    recorded: Recorded
    # With covariates: their rate ratios, and the unit whose hazard is described.
    adjustment: Adjustment | None = None
    reference: ReferenceUnit | None = None
    # With inspections: the failures' intervals, of which `periods` may hold only a summary.
    intervals: Intervals | None = None
    # How the covariates are taken to act, if there are any.
    effect = ""

    # What was observed.

    @property
    def origin(self) -> Origin:
        """That of the data, with the notes that this design adds."""
        return self.recorded.origin

    @property
    def modeled(self) -> Recorded:
        """The lives to which the parametric models are fitted."""
        return self.recorded

    @property
    def spacings(self) -> int:
        """The size of the sample, or of its equivalent on the exposure route."""
        return round(self.curve(EXPOSURE).nobs[0])

    @abstractmethod
    def route(self, measure: Measure, censoring: str) -> str:
        """The route by which a measure reaches its curve, given the user's `censoring`."""

    @abstractmethod
    def curve(self, route: str) -> LifeCurves:
        """The observed curve on a route, as a batch of one."""

    @property
    @abstractmethod
    def periods(self) -> Periods:
        """The failures and time at risk by age, from which the hazard is read."""

    @property
    def plain_sample(self) -> Sample | None:
        """For independent, like units with known ages: the sample. Class tests need one."""
        return None

    @property
    def first_resolved_age(self) -> float:
        """The end of the first step, if failures within it are only counted, or else 0."""
        periods = self.periods
        return 0.0 if periods.exact_ages or not periods.failures[0] else float(periods.edges[1])

    def coarser_periods(self) -> list[Periods]:
        """Other readings of the ages, in each of which a turn of the hazard must show too."""
        return []

    @property
    def overfitted_periods(self) -> Periods | None:
        """The periods as the tests see them, if many fitted rates bias those upward.

        The null replicates have the same bias, so the windows must be searched in these.
        """
        return None

    @property
    def rate_error(self) -> tuple[Array, Array] | None:
        """Shares of the failures, and the covariance that fitted rates add to the log hazard."""
        return None

    def with_effect(self, effect: str = "") -> "Design":
        """The design under this effect of the covariates, or by default the likelier one."""
        return self

    def relative_hazards(self, units: Units) -> Array:
        """What the covariates multiply each row's hazard by."""
        return np.ones(len(units.count))

    def factors(self, covariates: Covariates) -> tuple[Array | float, Array | float]:
        """Each row's rate and the speed of its clock, relative to the reference unit."""
        return 1.0, 1.0

    @property
    @abstractmethod
    def weibull(self) -> WeibullProfile:
        """The Weibull likelihood of the data."""

    @property
    def life_curve_is_coarse(self) -> bool:
        return bool(self.recorded.origin.bands)

    @abstractmethod
    def life_curve(self) -> StepCurve:
        """The survival curve in the data's own time unit."""

    @abstractmethod
    def cumulative_hazard(self) -> tuple[Array, Array]:
        """Ages from 0, and the cumulative hazard at each."""

    @abstractmethod
    def kaplan_meier(self) -> Any:
        """The same curve as a lifelines fitter."""

    def exact_caveat(self) -> str:
        """What to add to "exact", where the distribution is exact only for an equivalent sample."""
        return ""

    # The null hypothesis.

    @abstractmethod
    def needs_resampling(self, route: str) -> bool:
        """Whether the null distribution depends on more than the number of spacings."""

    @abstractmethod
    def only_simulated(self, route: str) -> str:
        """Why no exact or normal distribution applies on this route, or "" if they may."""

    def draws_in_bins(self, route: str) -> bool:
        """Whether the null replicates on this route are counts in time bins, not single units."""
        return self.spacings > MAX_COMPLETE_DRAWN and not self.needs_resampling(route)

    @abstractmethod
    def sampler(self) -> Sampler:
        """The source of null replicates."""

    def resampled_nulls(self, routes: Routes, size: int, seed: int) -> Nulls:
        spacings = self.spacings if EXPOSURE in routes.values() else None
        return simulate(self.sampler(), routes, size, seed, spacings)

    def nulls_by_size(self, routes: Routes, size: int, seed: int) -> Nulls:
        """The distributions for complete exponential samples with as many spacings."""
        on_periods = [measure for measure, route in routes.items() if route == PERIODS]
        others = [measure for measure in routes if measure not in on_periods]
        nulls = complete_nulls(others, self.spacings, size, seed)
        if on_periods:
            # The effective count of coarse inspections can be 1, but a sample needs 2.
            count = max(round(self.curve(PERIODS).nobs[0]), 2)
            nulls |= block_nulls(on_periods, count, size, seed)
        return nulls


def refuse_kaplan_meier(censoring: str, reason: str) -> None:
    if censoring == KAPLAN_MEIER:
        raise LifetimeDataError(
            f"These data have {reason}, which the Kaplan-Meier route cannot calibrate. "
            f"Use {option('censoring', EXPOSURE)}, or leave that option out."
        )
