"""The likelihood of covariates' effects with a hazard that is constant in a few bands of age."""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.units import Units

_POWERS = np.geomspace(0.5, 2, 21)
# Enough bands to follow a bathtub, so that they do not favor one power by chance.
_FINE_BANDS = 16
# The Weibull's own speeds stand unless another power gains this much in log likelihood.
_CLEAR_GAIN = 3


def banded_loglik(units: Units, speeds: Array, rates: Array, bands: int) -> float:
    """For hazards of rate × speed × h(speed × age)."""
    failed = units.failed
    spells = Spells.in_ages(units.entry * speeds, units.duration * speeds, failed, bands)
    failures, exposure = spells.tally(spells.last_band, 1.0 * failed)[0], spells.exposure(rates)[0]
    used = failures > 0
    hazards = failures[used] / np.maximum(exposure[used], 1e-12 * exposure.sum())
    return float(failures[used] @ np.log(hazards) + np.log((rates * speeds)[failed]).sum())


def corrected_speeds(units: Units, speeds: Array) -> Array:
    """A Weibull regression finds the clocks' speeds only up to a power, on other lives."""
    ones = np.ones(len(speeds))
    fits = [banded_loglik(units, speeds**power, ones, _FINE_BANDS) for power in _POWERS]
    is_clear = max(fits) > banded_loglik(units, speeds, ones, _FINE_BANDS) + _CLEAR_GAIN
    return speeds ** _POWERS[np.argmax(fits)] if is_clear else speeds
