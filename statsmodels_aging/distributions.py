"""Two life distributions that SciPy lacks. Both are the unit exponential at theta = 0."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import rv_continuous

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import check_between

__all__ = ["linear_failure_rate", "makeham"]


class _HazardFamily(rv_continuous):
    """A life given by its hazard, its cumulative hazard and the inverse of that.

    A subclass defines the three as methods of an array and `theta`.
    """

    _hazard: Callable[..., Array]
    _cumulative: Callable[..., Array]
    _age_at: Callable[..., Array]

    def _argcheck(self, theta: Array) -> Array:
        return theta >= 0

    def _shape_info(self) -> list[Any]:
        from scipy.stats._distn_infrastructure import _ShapeInfo  # scipy.stats.fit needs it

        return [_ShapeInfo("theta", False, (0, np.inf), (True, False))]

    def _logpdf(self, x: Array, theta: Array) -> Array:
        return np.log(self._hazard(x, theta)) - self._cumulative(x, theta)

    def _pdf(self, x: Array, theta: Array) -> Array:
        return np.exp(self._logpdf(x, theta))

    def _logsf(self, x: Array, theta: Array) -> Array:
        return -self._cumulative(x, theta)

    def _sf(self, x: Array, theta: Array) -> Array:
        return np.exp(-self._cumulative(x, theta))

    def _cdf(self, x: Array, theta: Array) -> Array:
        return -np.expm1(-self._cumulative(x, theta))

    def _ppf(self, q: Array, theta: Array) -> Array:
        return self._age_at(-np.log1p(-q), theta)

    def _isf(self, q: Array, theta: Array) -> Array:
        return self._age_at(-np.log(q), theta)

    def _rvs(self, theta: Array, size: Any = None, random_state: Any = None) -> Array:
        return self._age_at(random_state.standard_exponential(size), theta)


class _LinearFailureRate(_HazardFamily):
    def _hazard(self, x: Array, theta: Array) -> Array:
        return 1 + theta * x

    def _cumulative(self, x: Array, theta: Array) -> Array:
        return x * (1 + theta * x / 2)

    def _age_at(self, cumulative: Array, theta: Array) -> Array:
        return 2 * cumulative / (1 + np.sqrt(1 + 2 * theta * cumulative))


class _Makeham(_HazardFamily):
    def _hazard(self, x: Array, theta: Array) -> Array:
        return 1 - theta * np.expm1(-x)

    def _cumulative(self, x: Array, theta: Array) -> Array:
        return x + theta * (x + np.expm1(-x))

    def _age_at(self, cumulative: Array, theta: Array) -> Array:
        # Newton's method on a convex function, from the linear failure rate's answer.
        x = 2 * cumulative / (1 + np.sqrt(1 + 2 * theta * cumulative))
        for _ in range(5):
            x = x - (self._cumulative(x, theta) - cumulative) / self._hazard(x, theta)
        return x


def _frozen(family: type[_HazardFamily], name: str, theta: float, scale: float) -> Any:
    if theta != 0:
        check_between("theta, unless it is 0,", theta, 0)
    check_between("scale", scale, 0)
    generator = family(a=0.0, name=name, shapes="theta")
    return generator(theta) if scale == 1 else generator(theta, scale=scale)


def linear_failure_rate(theta: float, scale: float = 1) -> Any:
    """A frozen SciPy distribution with survival exp(−x − θx²/2), so with hazard 1 + θx.

    >>> print(f"{linear_failure_rate(2).sf(1):.4f}")
    0.1353
    """
    return _frozen(_LinearFailureRate, "linear_failure_rate", theta, scale)


def makeham(theta: float, scale: float = 1) -> Any:
    """A frozen SciPy distribution with survival exp(−x − θ(x + exp(−x) − 1)).

    Its hazard rises from 1 toward 1 + θ.

    >>> print(f"{makeham(2).median():.4f}")
    0.4888
    """
    return _frozen(_Makeham, "makeham", theta, scale)
