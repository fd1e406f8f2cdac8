"""Life curves with a piecewise constant hazard, on which the classes' inequalities are checked.

The inequalities are written in the cumulative hazard H, the survival function S = exp(−H), and
integrals of S. Over a piece of width w, in which H rises by r from the height h,

    ∫ S = w exp(−h) (1 − exp(−r)) / r,

so each integral is a running sum over the pieces, plus a closed form for the exponential tail.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from statsmodels_aging._typing import Array

# The marks at which stretches of ages start. More pairs add little power for their cost.
STRETCH_STARTS = slice(1, -1, 2)


def _mean_decay(exponents: Array) -> Array:
    """The mean of exp(−u) for u between 0 and each exponent."""
    exponents = np.where(exponents == 0, 1e-30, exponents)
    return np.expm1(-exponents) / -exponents


def _sums_from_end(parts: Array, last: Array) -> Array:
    return np.cumsum(np.vstack([last, parts[::-1]]), axis=0)[::-1]


class Stretch(NamedTuple):
    """A stretch of ages, for a unit alive at its start: the rise in H, and the mean time worked."""

    start: Array
    end: Array
    risk: Array
    worked: Array


@dataclass(frozen=True, eq=False)
class HazardPaths:
    """Curves whose cumulative hazard H is straight between knots. Each curve is a column.

    The curves reach the same `heights` of H, each at its own `knots`. Beyond the last knot a life
    goes on as an exponential of mean `tail_mean`. Quantities have a row for each of the `marks`,
    which are the knots at which inequalities are checked. S is the survival function.

    A simulated curve may stand for one with more knots. Its H then strays within each piece as a
    Brownian bridge, scaled by that piece's `roughness`.
    """

    knots: Array
    heights: Array
    marks: Array
    tail_mean: float = 0.0
    roughness: Array | None = None
    seed: int = 0

    @property
    def inner(self) -> Array:
        """The rows of the marks but for the first and last, where observation starts and ends."""
        return np.arange(1, len(self.marks) - 1)

    @cached_property
    def age(self) -> Array:
        return self.knots[self.marks]

    @property
    def cumulative_hazard(self) -> Array:
        return self.heights[self.marks, None]

    @property
    def survival(self) -> Array:
        return np.exp(-self.cumulative_hazard)

    @cached_property
    def v(self) -> Array:
        """The integral of S up to each age t, which is E min(X, t)."""
        return self._v_at_knots[self.marks]

    @cached_property
    def mean(self) -> Array:
        return self._beyond_knots[0]

    @cached_property
    def beyond(self) -> Array:
        """The integral of S from each age on."""
        return self._beyond_knots[self.marks]

    def beyond_twice(self) -> Array:
        """The integral of `beyond` from each age on."""
        rises = np.maximum(self._rises, 1e-6)
        mean_lag = (_mean_decay(rises) - np.exp(-rises)) / rises
        parts = self._widths * (self._widths * self._levels * mean_lag + self._beyond_knots[1:])
        return _sums_from_end(parts, self._beyond_knots[-1] * self.tail_mean)[self.marks]

    def beyond_tilted(self, tilt: Array) -> Array:
        """The integral of exp(tilt × x) S(t + x) over x > 0, at each age t."""
        # The cap keeps a life that is thousands of means long from overflowing.
        growth = np.exp(np.minimum(tilt * self.knots, 300))
        exponents = np.maximum(self._rises - tilt * self._widths, -300)
        parts = growth[:-1] * self._widths * self._levels * _mean_decay(exponents)
        tail = growth[-1] * self._beyond_knots[-1] / np.maximum(1 - tilt * self.tail_mean, 1e-9)
        return _sums_from_end(parts, tail)[self.marks] / growth[self.marks]

    @cached_property
    def used_and_new(self) -> tuple[Stretch, Stretch]:
        """For pairs of ages t and x: the next x of a unit aged t, and the first x of a new one.

        Each x is cut short where t + x would pass the last age seen.
        """
        rows = np.arange(len(self.marks))[STRETCH_STARTS]
        t, x = np.repeat(rows, len(rows)), np.tile(rows, len(rows))
        start = self.age[t]
        span = np.minimum(self.age[x], self.age[-1] - start)
        (height, v), (new_height, new_v) = self._at(start + span), self._at(span)
        worked = (v - self.v[t]) / self.survival[t]
        used = Stretch(start, start + span, height - self.cumulative_hazard[t], worked)
        return used, Stretch(0 * span, span, new_height, new_v)

    def _at(self, ages: Array) -> tuple[Array, Array]:
        """H and v at any ages up to the last."""
        piece = self._pieces_holding(ages)
        curves = self.knots.shape[1]
        flat = piece * curves + np.arange(curves)
        into = ages - self.knots.take(flat)
        share = np.minimum(into / self._widths.take(flat), 1)
        risen = self._rises.take(piece) * share
        area = self._levels.take(piece) * into * _mean_decay(risen)
        if self.roughness is not None:
            strays = np.random.default_rng(self.seed).standard_normal(ages.shape)
            risen += strays * self.roughness.take(piece) * np.sqrt(share * (1 - share))
            risen = risen.clip(0, self._rises.take(piece))
        return self.heights.take(piece) + risen, self._v_at_knots.take(flat) + area

    def _pieces_holding(self, ages: Array) -> Array:
        inner_knots = self.knots[1:-1]
        if ages.shape[1] == 1 or len(inner_knots) > np.iinfo(np.uint8).max:
            columns = zip(inner_knots.T, ages.T, strict=True)
            return np.transpose([np.searchsorted(*column) for column in columns])
        # With few knots and many curves, counting is several times faster than searching.
        passed = np.zeros(ages.shape, np.uint8)
        for knot in inner_knots:
            passed += (ages > knot).view(np.uint8)
        return passed.astype(np.intp)

    @cached_property
    def _widths(self) -> Array:
        return np.maximum(np.diff(self.knots, axis=0), 1e-30)

    @cached_property
    def _rises(self) -> Array:
        return np.diff(self.heights)[:, None]

    @cached_property
    def _levels(self) -> Array:
        return np.exp(-self.heights[:-1, None])

    @cached_property
    def _areas(self) -> Array:
        return self._widths * (self._levels * _mean_decay(self._rises))

    @cached_property
    def _v_at_knots(self) -> Array:
        return np.cumsum(np.vstack([np.zeros_like(self._areas[0]), self._areas]), axis=0)

    @cached_property
    def _beyond_knots(self) -> Array:
        tail = np.full_like(self._areas[0], np.exp(-self.heights[-1]) * self.tail_mean)
        return _sums_from_end(self._areas, tail)
