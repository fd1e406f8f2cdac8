"""The likelihood of covariates' effects with a hazard that is constant in a few bands of age."""

import numpy as np
from scipy.special import xlogy

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.units import Units

_POWERS = np.geomspace(0.5, 2, 15)
_BANDS = 8
# Where the edges fall moves a likelihood by several units, so it is averaged over these shifts.
_SHIFTS = (-1 / 3, 0, 1 / 3)
# Two equally good fits can still differ by this much in log likelihood.
CLEAR_GAIN = 5


def banded_loglik(units: Units, speeds: Array, rates: Array) -> float:
    """For hazards of rate × speed × h(speed × age), where h is constant in eight bands."""
    failed, fits = units.failed, []
    for shift in _SHIFTS:
        spells = Spells.in_ages(
            units.entry * speeds, units.duration * speeds, failed, _BANDS, shift
        )
        (failures,), (exposure,) = (
            spells.tally(spells.last_band, 1.0 * failed),
            spells.exposure(rates),
        )
        fits.append(xlogy(failures, failures / np.maximum(exposure, 1e-12 * exposure.sum())).sum())
    return float(np.mean(fits) + np.log((rates * speeds)[failed]).sum())


def corrected_speeds(units: Units, speeds: Array) -> Array:
    """A Weibull regression finds the clocks' speeds only up to a power, on other lives."""
    ones = np.ones(len(speeds))
    fits = [banded_loglik(units, speeds**power, ones) for power in _POWERS]
    is_clear = max(fits) > banded_loglik(units, speeds, ones) + CLEAR_GAIN
    return speeds ** _POWERS[np.argmax(fits)] if is_clear else speeds
