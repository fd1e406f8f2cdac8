"""The six models, by their cumulative hazard H and their density.

With z = (log t − level) / σ and σ = exp(shape[0]):

    exponential         H = t exp(−level)
    Gompertz            H = exp(−level) (exp(g t) − 1) / g, with g = shape[0]
    Weibull             H = exp(z)
    lognormal           H = −log Φ(−z)
    log-logistic        H = log(1 + exp(z))
    generalized gamma   exp(λz) / λ² is gamma with the shape 1 / λ², where λ = shape[1]

The ages t are divided by the oldest, and every parameter ranges over the real line.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import exprel, gammainc, gammaincc, gammaln, log_ndtr

from statsmodels_aging._typing import Array

_LOG_ROOT_2PI = np.log(2 * np.pi) / 2
# Nearer to 0, the generalized gamma is a lognormal whose formulas lose their digits.
_LEAST_SKEW = 1e-4


class Family(ABC):
    """`shapes` are those that its hazard can have. The fitters are named as in lifelines."""

    name: str
    title: str
    fitter: str
    regression_fitter: str | None
    # The parameter of `regression_fitter` that is the level.
    primary: str
    shapes: tuple[str, ...]
    # The shape parameters nearest to a constant hazard, from which a fit starts.
    start: tuple[float, ...]

    @abstractmethod
    def cumulative(self, ages: Array, level: Array, shape: Array) -> Array:
        """The cumulative hazard at ages above 0."""

    @abstractmethod
    def log_density(self, ages: Array, level: Array, shape: Array) -> Array: ...

    @abstractmethod
    def parameters(self, level: float, shape: Array, unit: float) -> list[float]:
        """Those of `fitter`, for ages that are `unit` times ours."""

    def ancillary(self, shape: Array) -> dict[str, float]:
        """The shape parameters of `regression_fitter`."""
        return {}


class Exponential(Family):
    name = title = "exponential"
    fitter, regression_fitter = "ExponentialFitter", "PiecewiseExponentialRegressionFitter"
    primary, start, shapes = "lambda_0_", (), ()

    def cumulative(self, ages: Array, level: Array, shape: Array) -> Array:
        return ages * np.exp(-level)

    def log_density(self, ages: Array, level: Array, shape: Array) -> Array:
        return -level - ages * np.exp(-level)

    def parameters(self, level: float, shape: Array, unit: float) -> list[float]:
        return [unit * np.exp(level)]


class Gompertz(Family):
    """The hazard is exp(growth × age − level)."""

    name, title = "gompertz", "Gompertz"
    fitter, regression_fitter = "GompertzFitter", None
    start, shapes = (0.0,), ("rising", "falling")

    def cumulative(self, ages: Array, level: Array, shape: Array) -> Array:
        return ages * np.exp(-level) * exprel(shape[0] * ages)

    def log_density(self, ages: Array, level: Array, shape: Array) -> Array:
        return shape[0] * ages - level - self.cumulative(ages, level, shape)

    def parameters(self, level: float, shape: Array, unit: float) -> list[float]:
        return [-level - np.log(unit), shape[0] / unit]


class _OfLogAge(Family):
    """Log age is the level plus exp(shape[0]) times a standard variable z."""

    start: tuple[float, ...] = (0.0,)

    @abstractmethod
    def _cumulative(self, z: Array, shape: Array) -> Array: ...

    @abstractmethod
    def _log_density(self, z: Array, shape: Array) -> Array: ...

    def cumulative(self, ages: Array, level: Array, shape: Array) -> Array:
        return self._cumulative((np.log(ages) - level) * np.exp(-shape[0]), shape)

    def log_density(self, ages: Array, level: Array, shape: Array) -> Array:
        logs = np.log(ages)
        return self._log_density((logs - level) * np.exp(-shape[0]), shape) - shape[0] - logs

    def parameters(self, level: float, shape: Array, unit: float) -> list[float]:
        return [unit * np.exp(level), np.exp(-shape[0])]


class Weibull(_OfLogAge):
    name, title = "weibull", "Weibull"
    fitter, regression_fitter = "WeibullFitter", "WeibullAFTFitter"
    primary, shapes = "lambda_", ("rising", "falling")

    def _cumulative(self, z: Array, shape: Array) -> Array:
        return np.exp(z)

    def _log_density(self, z: Array, shape: Array) -> Array:
        return z - np.exp(z)

    def ancillary(self, shape: Array) -> dict[str, float]:
        return {"rho_": -shape[0]}


class Lognormal(_OfLogAge):
    name = title = "lognormal"
    fitter, regression_fitter = "LogNormalFitter", "LogNormalAFTFitter"
    # The ages seen may all lie on one side of the hump.
    primary, shapes = "mu_", ("rising", "falling", "hump")

    def _cumulative(self, z: Array, shape: Array) -> Array:
        return -log_ndtr(-z)

    def _log_density(self, z: Array, shape: Array) -> Array:
        return -(z**2) / 2 - _LOG_ROOT_2PI

    def parameters(self, level: float, shape: Array, unit: float) -> list[float]:
        return [level + np.log(unit), np.exp(shape[0])]

    def ancillary(self, shape: Array) -> dict[str, float]:
        return {"sigma_": shape[0]}


class Loglogistic(_OfLogAge):
    name, title = "loglogistic", "log-logistic"
    fitter, regression_fitter = "LogLogisticFitter", "LogLogisticAFTFitter"
    primary, shapes = "alpha_", ("rising", "falling", "hump")

    def _cumulative(self, z: Array, shape: Array) -> Array:
        return np.logaddexp(0, z)

    def _log_density(self, z: Array, shape: Array) -> Array:
        return z - 2 * np.logaddexp(0, z)

    def ancillary(self, shape: Array) -> dict[str, float]:
        return {"beta_": -shape[0]}


class GeneralizedGamma(_OfLogAge):
    """In Prentice's form: `shape[1]` is 1 for a Weibull and 0 for a lognormal."""

    name = title = "generalized gamma"
    fitter, regression_fitter = "GeneralizedGammaFitter", "GeneralizedGammaRegressionFitter"
    primary, start, shapes = "mu_", (0.0, 1.0), ("rising", "falling", "hump", "bathtub")

    @staticmethod
    def _skew(shape: Array) -> Array:
        return np.copysign(np.maximum(np.abs(shape[1]), _LEAST_SKEW), shape[1])

    def _cumulative(self, z: Array, shape: Array) -> Array:
        skew = self._skew(shape)
        order, gamma = skew**-2, np.exp(skew * z) / skew**2
        # The smaller tail is computed, since 1 less the larger would lose its digits.
        order, below = np.broadcast_to(order, gamma.shape), gamma < order
        tail = np.empty(gamma.shape)
        tail[below] = gammainc(order[below], gamma[below])
        tail[~below] = gammaincc(order[~below], gamma[~below])
        return np.where(below == (skew > 0), -np.log1p(-tail), -np.log(tail))

    def _log_density(self, z: Array, shape: Array) -> Array:
        skew = self._skew(shape)
        order = skew**-2
        # What Stirling's formula leaves of log Γ, by its series where the difference would cancel.
        rest = gammaln(order) - (order - 0.5) * np.log(order) + order - _LOG_ROOT_2PI
        rest = np.where(order < 100, rest, 1 / (12 * order) - 1 / (360 * order**3))
        return -order * (np.expm1(skew * z) - skew * z) - rest - _LOG_ROOT_2PI

    def parameters(self, level: float, shape: Array, unit: float) -> list[float]:
        return [level + np.log(unit), shape[0], float(self._skew(shape))]

    def ancillary(self, shape: Array) -> dict[str, float]:
        return {"sigma_": shape[0], "lambda_": float(self._skew(shape))}


FAMILIES = {
    family.name: family
    for family in (
        Exponential(),
        Weibull(),
        Gompertz(),
        Lognormal(),
        Loglogistic(),
        GeneralizedGamma(),
    )
}
