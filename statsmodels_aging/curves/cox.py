"""Cox's model, in which covariates multiply a hazard that may change with age in any way.

It is tested against lifelines' fit, which is too slow for a million rows or a thousand strata.
"""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import RateModel
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.units import Units

# Up to this many failure ages have a band each. Joining more changes no estimate noticeably.
_MOST_BANDS = 150
_MOST_STEPS, _TOLERANCE = 30, 1e-7
# A log rate ratio with a greater variance is on its way to infinity.
_MOST_VARIANCE = 1e3


@dataclass(frozen=True, eq=False)
class CoxFit:
    """`covariance` is that of the slopes and then of the bands' log hazards.

    `centers` has, for each stratum, the mean of what those multiply over its expected failures.
    """

    slopes: Array
    rates: Array
    covariance: Array
    centers: Array


def fit_cox(model: RateModel, units: Units, slopes: Array, rates: Array) -> CoxFit | None:
    """From a first guess. None if some units all fail before the others, so no ratio is finite.

    The strata's levels have a closed form, so Newton's method runs on slopes and bands alone.
    """
    spells = Spells.in_ranks(units, _MOST_BANDS)
    covariates, failed = model.covariates, 1.0 * units.failed
    width, strata = len(covariates), len(model.sizes)
    stratum, failures = np.repeat(np.arange(strata), model.sizes), model.by_stratum(failed)
    in_band = spells.tally(spells.last_band, failed)[0]
    hazards = in_band / spells.exposure(rates)[0]
    for _ in range(_MOST_STEPS):
        exposure = spells.accumulated(hazards)
        rates = model.rates(slopes[None], failures[None], exposure[None])[0]
        weighted = covariates * (rates * exposure)
        due = spells.exposure(rates, stratum, strata) * hazards
        cross = np.array([spells.exposure(rates * row)[0] for row in covariates])
        cross = cross.reshape(width, spells.bands) * hazards
        information = np.block([[weighted @ covariates.T, cross], [cross.T, np.diag(due.sum(0))]])
        centers = np.hstack([model.by_stratum(weighted).T, due]) / failures[:, None]
        information -= (centers.T * failures) @ centers
        # The strata's levels set the scale, which leaves the bands one direction too many.
        information[width:, width:] += 1 / spells.bands
        covariance = np.linalg.inv(information + 1e-9 * np.eye(len(information)))
        score = np.append(covariates @ failed - weighted.sum(axis=1), in_band - due.sum(axis=0))
        step = covariance @ score
        if (length := np.abs(step).max()) < _TOLERANCE:
            is_finite = np.trace(covariance[:width, :width]) < _MOST_VARIANCE
            gaps = centers - centers[0]
            is_finite &= np.sum(gaps @ covariance * gaps, axis=1).max() < _MOST_VARIANCE
            return CoxFit(slopes, rates, covariance, centers) if is_finite else None
        step /= max(length, 1)
        slopes, hazards = slopes + step[:width], hazards * np.exp(step[width:])
    return None
