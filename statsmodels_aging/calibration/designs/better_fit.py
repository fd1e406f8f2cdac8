"""Whether covariates multiply the hazard or speed up the clock."""

import numpy as np

from statsmodels_aging.calibration.designs.adjusted import Adjusted
from statsmodels_aging.calibration.designs.rescaled import Rescaled
from statsmodels_aging.calibration.designs.weighted import Weighted
from statsmodels_aging.curves.banded_fit import CLEAR_GAIN, banded_loglik
from statsmodels_aging.data.covariates import ACCELERATED, PROPORTIONAL

BY_EFFECT: dict[str, type[Adjusted]] = {ACCELERATED: Rescaled, PROPORTIONAL: Weighted}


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
    units, ones = regression.units, np.ones(len(regression.units.duration))
    proportional = banded_loglik(units, ones, regression.cox.rates)
    accelerated = banded_loglik(units, with_effect(design, ACCELERATED).factors, ones)
    # Real ages are kept unless rescaled ones fit clearly better. Each fitted term adds to chance.
    margin = CLEAR_GAIN + np.sqrt(design.weibull.nuisance)
    return ACCELERATED if accelerated > proportional + margin else PROPORTIONAL
