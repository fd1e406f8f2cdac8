"""One Weibull shape for units whose scales differ with their covariates."""

from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import RateFit
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.curves.weibull import AtShape, WeibullProfile, positive_ages

_SPREADING_ROUNDS = 3


class RegressionProfile(WeibullProfile):
    """The scale is that of the reference unit."""

    def __init__(self, regression: Regression, duration: Array) -> None:
        self._regression, self.duration = regression, duration
        units, model = regression.units, regression.model
        self._unit = duration.max()
        self._ages = positive_ages(duration, units.failed) / self._unit
        self._entry = units.entry / self._unit if units.entry.any() else np.zeros(1)
        self._log_ages = float(np.log(self._ages[units.failed]).sum())
        self._latest = regression.fit
        self.nuisance = len(model.covariates) + len(model.sizes) - 1

    @classmethod
    def fitted(cls, regression: Regression) -> Self:
        """With any rounded ages spread as the Weibull would have them, and not as the null."""
        profile = cls(regression, regression.units.duration)
        for _ in range(_SPREADING_ROUNDS if regression.steps else 0):
            shape = min(profile.shape, 20)
            rates = profile.fit(shape)[0].rates[0] / profile._unit**shape
            profile = cls(regression, regression.spread(rates, shape))
        return profile

    def fit(self, shape: float) -> tuple[RateFit, Array]:
        exposure = np.maximum(self._ages**shape - self._entry**shape, 1e-150)[None]
        regression = self._regression
        fit = regression.model.fit(regression.failed, exposure, self._latest, tolerance=1e-6)
        self._latest = fit if fit.converged[0] else regression.fit
        return fit, exposure

    def at(self, shape: float) -> AtShape:
        regression = self._regression
        fit, exposure = self.fit(shape)
        failed = regression.units.failed
        loglik = np.log(fit.rates[0, failed] * shape).sum() + (shape - 1) * self._log_ages
        center = regression.stratum_centers(fit, exposure)[0]
        own_failures = failed[: regression.model.sizes[0]].sum()
        variance = 1 / own_failures + center @ fit.covariance[0] @ center
        reference_rate = fit.rates[0, 0] / regression.relative(fit.slopes[0], fit.rates[0])[0]
        log_scale = np.log(self._unit) - np.log(reference_rate) / shape
        return AtShape(float(loglik), float(log_scale), float(variance))

    @cached_property
    def speeds(self) -> Array:
        """How much faster each unit's clock runs than the reference unit's.

        Rates fitted under the null would stretch ages too far if the units age: when most are
        still running, those rates are ratios of hazards and not of ages.
        """
        fit, _ = self.fit(self.shape)
        return self._regression.relative(fit.slopes[0], fit.rates[0]) ** (1 / self.shape)
