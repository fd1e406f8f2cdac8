"""A plain function of a sample, as a measure."""

from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.direction import moves_with_aging, typical_lives

# The null mean and spread are simulated from this many samples, at sizes this ratio apart.
_MOMENT_SAMPLES, _SIZE_RATIO = 1000, 1.2


class FunctionMeasure(Measure):
    """The function gets one complete sample at a time, in order and scaled to mean 1.

    Its values on a few fixed samples tell which way aging moves it. They are also part of its
    identity, since it may read a notebook variable that changes between calls.
    """

    needs_complete_sample = True
    asymptotically_normal = False

    function: Callable[[Array], float]
    moves: tuple[float, ...] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        name = getattr(self.function, "__name__", "")
        vars(self)["name"] = name if name.isidentifier() else "function"
        moves = moves_with_aging(self.statistic)
        if not np.isfinite(moves).all() or np.sign(moves).sum() == 0:
            raise ValueError(
                f"Aging does not move {self.name!r} one way, or its value is not "
                "finite. It gets lives that are scaled to mean 1, so it must measure their shape."
            )
        direction = "large" if np.sign(moves).sum() > 0 else "small"
        vars(self).update(moves=tuple(moves), aging_makes_it=direction)

    @property
    def _is_a_users(self) -> bool:
        return True

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    def of_lives(self, lives: Array) -> float:
        value = self.function(lives / lives.mean())
        if np.ndim(value) or not isinstance(value, float | int | np.number | np.ndarray):
            raise ValueError(
                f"The test {self.name!r} must return one number for a sample of lives; got "
                f"{type(value).__name__}. From a SciPy result, return its statistic."
            )
        return float(value)

    def statistic(self, curves: LifeCurves) -> Array:
        return np.array([self.of_lives(_lives(curves, row)) for row in range(len(curves.times))])

    @cached_property
    def _moments(self) -> dict[int, tuple[float, float]]:
        return {}

    def _null_moments(self, n: Array, which: int) -> Array:
        powers = np.log([np.min(n), np.max(n)]) / np.log(_SIZE_RATIO)
        sizes = np.unique(np.rint(_SIZE_RATIO ** np.arange(int(powers[0]), int(powers[1]) + 2)))
        sizes = sizes[sizes >= self.min_nobs].astype(int)
        for size in set(sizes) - set(self._moments):
            rng = np.random.default_rng(size)
            samples = (np.sort(rng.standard_exponential(size)) for _ in range(_MOMENT_SAMPLES))
            values = np.ma.masked_invalid([self.of_lives(lives) for lives in samples])
            self._moments[size] = values.mean(), max(values.std(), 1e-300)
        return np.interp(n, sizes, [self._moments[size][which] for size in sizes])

    def null_mean(self, n: Array) -> Array:
        return self._null_moments(n, 0)

    def null_sd(self, n: Array) -> Array:
        return self._null_moments(n, 1)


def _lives(curves: LifeCurves, row: int) -> Array:
    """The sample behind one curve."""
    total = curves.nobs[row % len(curves.nobs)]
    counts, n = curves.mass[row % len(curves.mass)] * total, max(round(total), 1)
    if curves.precision.knots:
        # A large null sample comes as counts in bins, which would look like ties. It is drawn
        # anew, unless the counts are only expected ones.
        if not np.allclose(counts, counts.round(), rtol=0, atol=1e-4):
            return typical_lives(n)
        seed = curves.original_mean[row : row + 1].view(np.uint64)
        spacings = np.random.default_rng(seed).standard_exponential(n)
        return np.cumsum(spacings / np.arange(n, 0, -1))
    reached = np.searchsorted(np.cumsum(counts), (np.arange(n) + 0.5) * total / n)
    return curves.times[row, reached]
