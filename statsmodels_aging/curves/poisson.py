"""Constant hazards that differ between units: Poisson regression, for a batch of samples."""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array

_MOST_STEPS = 40
# After a Newton step shorter than this, the curvature is too little changed to compute again.
_SAME_CURVATURE = 0.05


@dataclass(frozen=True, eq=False)
class RateFit:
    """A sample a row: the slopes, each unit's hazard, and the slopes' covariance."""

    slopes: Array
    rates: Array
    covariance: Array
    converged: Array


class RateModel:
    """log hazard = a level for each stratum + slopes × covariates.

    Units come in order of stratum, and `covariates` has a row for each covariate, of spread 1.
    Given the slopes, the levels have a closed form, so Newton's method runs on the slopes alone.
    """

    def __init__(self, covariates: Array, stratum_sizes: Array) -> None:
        self.covariates, self.sizes = covariates, stratum_sizes
        self.starts = np.cumsum(stratum_sizes) - stratum_sizes

    def by_stratum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1)

    def fit(
        self, failed: Array, exposure: Array, near: RateFit | None = None, tolerance: float = 1e-10
    ) -> RateFit:
        """`near` is a fit to one similar sample, to start from."""
        count, width = len(failed), len(self.covariates)
        failures, observed = self.by_stratum(failed), failed @ self.covariates.T
        slopes = np.zeros((count, width)) + (near.slopes if near else 0)
        covariance = near.covariance if near else np.zeros((1, width, width))
        length = np.full(count, 0.0 if near else np.inf)
        for _ in range(_MOST_STEPS if width else 0):
            expected = self.rates(slopes, failures, exposure) * exposure
            if length.max() > _SAME_CURVATURE:
                covariance = np.linalg.inv(self._information(expected, failures))
            score = observed - expected @ self.covariates.T
            step = (covariance @ score[:, :, None])[:, :, 0]
            length = np.linalg.norm(step, axis=1)
            # Long steps overshoot, and never end if a covariate separates out the failures.
            slopes += step / np.maximum(length, 1)[:, None]
            if length.max() < tolerance:
                break
        converged = (length < tolerance) | (width == 0)
        return RateFit(slopes, self.rates(slopes, failures, exposure), covariance, converged)

    def with_covariance(self, fit: RateFit, failed: Array, exposure: Array) -> RateFit:
        """The fit, with the covariance at its final slopes."""
        information = self._information(fit.rates * exposure, self.by_stratum(failed))
        return RateFit(fit.slopes, fit.rates, np.linalg.inv(information), fit.converged)

    def rates(self, slopes: Array, failures: Array, exposure: Array) -> Array:
        """Each unit's hazard, with the levels that explain each stratum's `failures`."""
        relative = 1.0
        if len(self.covariates):
            relative = np.exp(np.clip(slopes @ self.covariates, -200, 200))
        levels = failures / np.maximum(self.by_stratum(relative * exposure), 1e-200)
        return relative * np.repeat(levels, self.sizes, axis=1)

    def _information(self, expected: Array, failures: Array) -> Array:
        weighted = expected[:, None, :] * self.covariates
        totals = self.by_stratum(weighted)
        between = (totals / np.maximum(failures, 1)[:, None, :]) @ totals.transpose(0, 2, 1)
        return weighted @ self.covariates.T - between + 1e-9 * np.eye(len(self.covariates))
