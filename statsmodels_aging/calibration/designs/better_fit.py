"""Whether covariates multiply the hazard or speed up the clock."""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.adjusted import Adjusted
from statsmodels_aging.calibration.designs.rescaled import Rescaled
from statsmodels_aging.calibration.designs.weighted import Weighted
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.covariates import ACCELERATED, PROPORTIONAL
from statsmodels_aging.data.units import Units

BY_EFFECT: dict[str, type[Adjusted]] = {ACCELERATED: Rescaled, PROPORTIONAL: Weighted}
_BANDS = 8
# A Weibull regression finds the clocks' speeds only up to a power, if the lives are not Weibull.
_POWERS = (0.5, 0.7, 0.85, 1, 1.2, 1.5)
# Real ages are kept unless rescaled ones gain this much in log likelihood, and the root of the
# number of fitted terms more, by which two equally good fits differ by chance.
_MARGIN = 2


def with_effect(design: Adjusted, effect: str) -> Adjusted:
    same = design.effect == effect
    return design if same else BY_EFFECT[effect](design.recorded, design.regression)


def better_effect(design: Adjusted) -> str:
    """The effect that was said or implied, or else the likelier with a hazard in eight bands."""
    covariates, regression = design.recorded.covariates, design.regression
    if said := covariates.effect or covariates.implied_effect:
        return said
    if regression.cox is None:
        return ACCELERATED
    units, speeds = regression.units, design.weibull.speeds
    ones = np.ones(len(speeds))
    proportional = _loglik(units, ones, regression.cox.rates)
    accelerated = max(_loglik(units, speeds**power, ones) for power in _POWERS)
    margin = _MARGIN + np.sqrt(design.weibull.nuisance)
    return ACCELERATED if accelerated > proportional + margin else PROPORTIONAL


def _loglik(units: Units, speeds: Array, rates: Array) -> float:
    """For hazards of rate × speed × h(speed × age), where h is constant in bands."""
    failed = units.failed
    spells = Spells.in_ages(units.entry * speeds, units.duration * speeds, failed, _BANDS)
    failures, exposure = spells.tally(spells.last_band, 1.0 * failed)[0], spells.exposure(rates)[0]
    used = failures > 0
    hazards = failures[used] / np.maximum(exposure[used], 1e-12 * exposure.sum())
    return float(failures[used] @ np.log(hazards) + np.log((rates * speeds)[failed]).sum())
