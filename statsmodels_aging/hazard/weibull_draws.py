"""Draws of the hazard if the lives are Weibull, at the ages seen and beyond them."""

import numpy as np
from scipy.special import ndtri

from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.curves.weibull import LEAST_SHAPE, MOST_SHAPE
from statsmodels_aging.hazard.fitted import HazardDraws

# The bins are fine between these cumulative hazards of the best fit, and coarse out to any draw's.
_FIRST, _LAST = 1e-5, 30.0
_FINE_BINS, _COARSE_BINS = 300, 100


def weibull_draws(design: Design, seed: int, size: int) -> HazardDraws:
    """Shapes come from the profile likelihood, and each has a normal log scale to go with it."""
    profile, noise = design.weibull, np.random.default_rng(seed).normal(size=(2, (size + 1) // 2))
    first, second = np.hstack([noise, -noise])[:, :size]
    z = float(ndtri(0.975))
    low, high = np.clip(profile.interval(z), LEAST_SHAPE, MOST_SHAPE)
    reach = np.where(first < 0, np.log(profile.shape / low), np.log(high / profile.shape))
    shapes = np.clip(profile.shape * np.exp(first / z * reach), 0.1, MOST_SHAPE)
    grid, oldest = np.geomspace(shapes.min(), shapes.max(), 15), float(design.periods.edges[-1])
    fits = [profile.at(shape) for shape in grid]
    # The log cumulative hazard at the oldest age is nearly straight in the shape.
    at_oldest = np.interp(shapes, grid, grid * [np.log(oldest) - fit.log_scale for fit in fits])
    at_oldest += second * np.sqrt(np.interp(shapes, grid, [fit.variance for fit in fits]))

    ends = ((np.log([[_FIRST], [_LAST]]) - at_oldest) / shapes).clip(-40, 40)
    fine = np.linspace(np.median(ends[0]), np.median(ends[1]), _FINE_BINS)
    logs = np.union1d(fine, np.linspace(ends.min() - 1, ends.max() + 1, _COARSE_BINS))
    reached = np.exp(np.minimum(at_oldest[:, None] + shapes[:, None] * logs, np.log(10 * _LAST)))
    edges = np.append(0, oldest * np.exp(logs))
    hazards = np.diff(reached, axis=1, prepend=0) / np.diff(edges)
    return HazardDraws(edges, hazards, np.maximum(hazards[:, -1], 1 / edges[-1]), oldest)
