"""The ways of observing units, a file each. Only `design_for` knows them all."""

from functools import singledispatch

from statsmodels_aging.calibration.designs.adjusted import Adjusted
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.calibration.designs.censored import Censored
from statsmodels_aging.calibration.designs.imputed import Imputed
from statsmodels_aging.calibration.designs.rounded import Rounded
from statsmodels_aging.calibration.designs.scheduled import Scheduled, known_schedule
from statsmodels_aging.calibration.designs.stopped import Stopped
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.units import ACCELERATED, Units

__all__ = ["Design", "design_for", "right_censored"]


@singledispatch
def design_for(data: Recorded) -> Design:
    """The design that the data came from, or a NotTestableError if they hold too little.

    Each form of record registers how its design is chosen.
    """
    raise TypeError(f"No design is registered for {type(data).__name__}.")


@design_for.register
def _of_lifetimes(data: Lifetimes) -> Design:
    return right_censored(Sample(data))


@design_for.register
def _of_units(data: Units) -> Design:
    data.require_testable()
    return Adjusted(Regression(data), data.covariates.effect or ACCELERATED)


@design_for.register
def _of_intervals(data: Intervals) -> Design:
    data.require_testable()
    schedule = known_schedule(data)
    return Scheduled(data, schedule) if schedule else Imputed(data)


def right_censored(sample: Sample) -> Design:
    if sample.analyzed.origin.rounding:
        return Rounded(sample)
    return Stopped(sample) if Stopped.fits(sample.analyzed) else Censored(sample)
