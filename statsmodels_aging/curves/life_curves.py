"""A batch of life curves, and the quantities that measures are written in.

A censored curve that stops at the height s > 0 at the age τ goes on as the exponential through that
point, whose mean is τ / −log s. Each quantity is a sum over the steps plus that tail's closed form.
"""

from collections.abc import Callable
from functools import cached_property
from math import comb, factorial
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves import sums
from statsmodels_aging.curves.steps import EXACT, Precision, Steps, row_dot
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE


class LifeCurves(Steps):
    """A batch of survival curves, each scaled to mean 1.

    A curve is a step function that may end in an exponential tail. Below, Y is a life from a
    curve and S its survival function. Every method returns one value for each curve. The
    attributes `times`, `level` and `mass` hold the ages, S before each, and its drop there.
    """

    @classmethod
    def of_sample(
        cls, times: Array, counts: Array | None = None, precision: Precision = EXACT
    ) -> Self:
        """The empirical curves of ordered, complete samples, one a row."""
        counts = np.ones((1, times.shape[1])) if counts is None else counts
        remaining = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1]
        nobs = remaining[:, :1]
        mass = counts / nobs
        mean = row_dot(times, mass)
        none = np.zeros(len(mean))
        scaled = times * (1 / mean)[:, None]
        return cls(scaled, remaining / nobs, mass, none, none, nobs[:, 0], mean, precision)

    @classmethod
    def of_survival(
        cls, times: Array, survival: Array, nobs: float, precision: Precision = EXACT
    ) -> Self:
        """Curves that fall to `survival` at `times`, and go on as exponentials from there."""
        level = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
        mass = level - survival
        tail_mass, end = survival[:, -1], times[:, -1]
        with np.errstate(divide="ignore"):
            tail_mean = end / -np.log(tail_mass)
        mean = row_dot(times, mass) + tail_mass * (end + tail_mean)
        scaled = times * (1 / mean)[:, None]
        return cls(
            scaled,
            level,
            mass,
            tail_mass,
            tail_mean / mean,
            np.array([nobs], float),
            mean,
            precision,
        )

    @cached_property
    def widths(self) -> Array:
        """The length of the flat stretch before each time."""
        widths = np.empty_like(self.times)
        widths[:, 0] = self.times[:, 0]
        np.subtract(self.times[:, 1:], self.times[:, :-1], out=widths[:, 1:])
        return widths

    @cached_property
    def v_at_times(self) -> Array:
        """E min(Y, t) at each of `times`."""
        return np.cumsum(self.widths * self.level, axis=1)

    def moment(self, order: float) -> Array:
        """E Y^order."""
        if order < 0 or order != int(order):
            return self.expect(lambda lives: lives**order)
        order = int(order)
        tail = sum(
            comb(order, k) * float(factorial(k)) * self.end ** (order - k) * self.tail_mean**k
            for k in range(order + 1)
        )
        return row_dot(self.times**order, self.mass) + self.tail_mass * tail

    def mgf(self, s: float) -> Array:
        """E exp(sY), which is infinite where the tail is too heavy or the value overflows."""
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            body = row_dot(np.exp(s * self.times), self.mass)
            rest = 1 - s * self.tail_mean
            tail = np.where(rest > 0, self.tail_mass * np.exp(s * self.end) / rest, np.inf)
            total = body + np.where(self.tail_mass > 0, tail, 0)
        return np.where(np.isnan(total), np.inf, total)

    def expect(self, function: Callable[[Array], Array]) -> Array:
        """E function(Y), for a vectorized function. The tail is integrated numerically."""
        total = row_dot(function(self.times), self.mass)
        if not self.tail_mass.any():
            return total
        nodes, weights = np.polynomial.laguerre.laggauss(48)
        tail = function(self.end[:, None] + self.tail_mean[:, None] * nodes)
        return total + self.tail_mass * row_dot(tail, weights)

    def v(self, t: float) -> Array:
        """E min(Y, t)."""
        beyond = np.maximum(t - self.end, 0) / np.where(self.tail_mass > 0, self.tail_mean, 1)
        tail = np.minimum(self.end, t) - self.tail_mean * np.expm1(-beyond)
        return row_dot(np.minimum(self.times, t), self.mass) + self.tail_mass * tail

    def survival(self, t: float) -> Array:
        """S(t), the chance that Y exceeds t."""
        if knots := self.precision.knots:
            body = self._interpolated(t, self.times[:, knots], self.level[:, knots])
        else:
            is_later = self.times > t * (1 + TIE_TOLERANCE)
            body = row_dot(1.0 * is_later, self.mass) + self.tail_mass
        beyond = np.maximum(t - self.end, 0) / np.where(self.tail_mass > 0, self.tail_mean, 1)
        return np.where(t < self.end, body, self.tail_mass * np.exp(-beyond))

    @staticmethod
    def _interpolated(t: float, ages: Array, levels: Array) -> Array:
        """Where the steps only stand for a smooth curve, they would hide how S moves with t."""
        rows = zip(*np.broadcast_arrays(ages, levels), strict=True)
        return np.array([np.interp(t, *row) for row in rows])

    def survival_integral(self, power: float) -> Array:
        """∫ S^power. For a whole power, this is the mean of the least of that many lives."""
        tail = self.tail_mass**power * self.tail_mean / power
        return row_dot(self.widths, self.level**power) + tail

    def min_with_sum(self) -> Array:
        """E min(Y₁, Y₂ + Y₃), for independent lives."""
        return 1 - sums.excess_over_sum(self)

    def min_with_double(self) -> Array:
        """E min(Y₁, 2 Y₂), for independent lives from a curve without a tail."""
        return 1 - sums.excess_over_double(self)

    def triples_above_sum(self) -> Array:
        """In a complete sample, the triples whose longest life exceeds the other two together."""
        return sums.triples_above_sum(self)

    def largest_gap(self, sign: int) -> Array:
        """The supremum over t of sign × (v(t) − (1 − e^−t)), v's gap to the exponential."""
        # The gap is convex along each flat stretch and monotone on the tail, so its maximum is at
        # a step, and its minimum is where e^−t meets the height of a stretch.
        ages, v, knots = self.times, self.v_at_times, self.precision.knots
        if knots:
            ages, v = ages[:, knots], v[:, knots]
        elif sign < 0:
            meeting = -np.log(np.maximum(self.level, 1e-300))
            ages = np.minimum(np.maximum(meeting, self.times - self.widths), self.times)
            v = v - self.level * (self.times - ages)
        gap = v + np.exp(-ages)
        return np.maximum(gap.max(axis=1) - 1 if sign > 0 else 1 - gap.min(axis=1), 0)
