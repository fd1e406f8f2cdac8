"""One Weibull shape for units whose scales differ with their covariates.

To the power of the shape, Weibull ages are exponential. So at each shape this is `fit_cox` with
one band.
"""

from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.cox import CoxFit
from statsmodels_aging.curves.regression import Effects, Regression
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.curves.weibull import AtShape, LogHazards, WeibullProfile, positive_ages

_SPREADING_ROUNDS = 3


class RegressionProfile(WeibullProfile):
    """The scale is that of the reference unit."""

    def __init__(self, regression: Regression, duration: Array) -> None:
        self._regression, self.duration = regression, duration
        units = regression.units
        self._unit = duration.max()
        self._ages = positive_ages(duration, units.failed) / self._unit
        self._entry = units.entry / self._unit
        ages = self._ages[units.failed] * self._unit
        self._log_hazards = LogHazards(ages, np.ones(len(ages)), self._unit, units.origin.bands)
        # Each fit starts from the likeliest so far, and none is repeated from another start.
        self._start: tuple[float, CoxFit | None] = -np.inf, None
        self._found: dict[float, AtShape] = {}
        self.nuisance = len(regression.means) + (len(regression.strata) - 1) * (
            not regression.has_frailty
        )

    @classmethod
    def fitted(cls, regression: Regression) -> Self:
        """With any rounded ages spread as the Weibull would have them, and not as the null."""
        profile = cls(regression, regression.units.duration)
        for _ in range(_SPREADING_ROUNDS if regression.steps else 0):
            shape = min(profile.shape, 20)
            fit = profile.fit(shape)
            rates = fit.rates * np.exp(fit.log_hazards) / profile._unit**shape
            profile = cls(regression, regression.spread(rates, shape))
        return profile

    def fit(self, shape: float) -> CoxFit:
        exposure = np.maximum(self._ages**shape - self._entry**shape, 1e-150)
        spells = Spells(np.zeros(1), exposure, np.array([0.0, 1.0]))
        return self._regression.fit_in(spells, self._start[1])

    def at(self, shape: float) -> AtShape:
        if shape not in self._found:
            regression, fit = self._regression, self.fit(shape)
            (failures,) = fit.in_band
            loglik = float(fit.loglik) + self._log_hazards.at(shape)
            if loglik > self._start[0] and fit.is_finite:
                self._start = loglik, fit
            log_rate = fit.log_hazards[0] + regression.reference_level(fit.levels)
            variance = fit.hazard_covariance(regression.reference)[0, 0] + 1 / failures
            self._found[shape] = AtShape(loglik, np.log(self._unit) - log_rate / shape, variance)
        return self._found[shape]

    @cached_property
    def speeds(self) -> Effects:
        """How much faster each unit's clock runs than the reference unit's.

        Rates fitted under the null would stretch ages too far if the units age: when most are
        still running, those rates are ratios of hazards and not of ages.
        """
        return self._regression.effects(self.fit(self.shape)) ** (1 / self.shape)
