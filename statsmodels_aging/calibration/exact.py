"""The exact null distribution of T = Σ cᵢDᵢ / Σ Dᵢ, for independent exponential spacings Dᵢ.

P(T > x) = P(Σ wᵢDᵢ > 0), with wᵢ = cᵢ − x. The textbook alternating sum for that chance cancels
catastrophically and fails on tied weights. Up to `MAX_RECURRENCE` spacings we use the B-spline
recurrence, whose terms are all positive. Beyond that we invert the moment generating function,

    P(Σ wᵢDᵢ > 0) = (1 / 2πi) ∫ Π (1 − s wᵢ)⁻¹ ds / s,

by the trapezoid rule on the vertical line through the saddle point.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from statsmodels_aging._typing import Array

MAX_RECURRENCE = 200
_MAX_LISTED = 1500
_LOG_UNDERFLOW = -745.0


class ExactNull:
    """The null distribution for `n` spacings, whose weights are `weight(at_risk)`."""

    method = "exact"

    def __init__(self, weight: Callable[[Array], Array], n: int) -> None:
        at_risk, self._repeats = _summation_rule(n)
        self._weights, self._n = weight(at_risk), n
        self._quantiles: dict[float, float] = {}

    @property
    def description(self) -> str:
        return "exact" if self._n <= MAX_RECURRENCE else "exact, by contour integral"

    @cached_property
    def _mean(self) -> float:
        return float(np.sum(self._weights * self._repeats)) / self._n

    def tails(self, value: float) -> tuple[float, float]:
        """P(T ≥ value) and P(T ≤ value). The far tail is computed, so it keeps its precision."""
        upper_is_far = value >= self._mean
        shifted = self._weights - value if upper_is_far else value - self._weights
        if self._n <= MAX_RECURRENCE:
            far = _by_recurrence(shifted)
        else:
            far = _by_contour(shifted, self._repeats)
        return (far, 1 - far) if upper_is_far else (1 - far, far)

    def critical_value(self, signif: float, upper: bool) -> float:
        return self.quantile(1 - signif if upper else signif)

    def quantile(self, level: float) -> float:
        if level not in self._quantiles:
            spread = np.sum((self._weights - self._mean) ** 2 * self._repeats)
            sd = np.sqrt(spread) / self._n

            def miss(value: float) -> float:
                return self.tails(value)[1] - level

            low, high = self._mean + sd * (ndtri(level) + np.array([-0.5, 0.5]))
            if miss(low) * miss(high) > 0:
                low, high = self._weights.min(), self._weights.max()
            self._quantiles[level] = brentq(miss, low, high, xtol=1e-12 * sd)
        return self._quantiles[level]


def _summation_rule(n: int) -> tuple[Array, Array]:
    """Points and weights that sum a smooth function over 1..n, at a cost of log n.

    Both ends are listed in full. Each block in between gets the three-point Gauss rule for
    consecutive integers, which is exact to degree five.
    """
    if n <= _MAX_LISTED:
        return np.arange(1.0, n + 1), np.ones(n)
    listed = 150
    blocks = int(np.log(n / 2 / listed) / 0.025)
    half = np.rint(np.geomspace(listed, n // 2, blocks))
    edges = np.concatenate([half[:-1], n - half[::-1]])
    size, center = np.diff(edges), (edges[:-1] + edges[1:] + 1) / 2
    reach = np.sqrt((3 * size**2 - 7) / 20)
    outer = size * (size**2 - 1) / (24 * reach**2)
    ends = np.arange(1.0, listed + 1)
    return (
        np.concatenate([ends, n + 1 - ends, center - reach, center, center + reach]),
        np.concatenate([np.ones(2 * listed), outer, size - 2 * outer, outer]),
    )


def _by_recurrence(weights: Array) -> float:
    """P(Σ wᵢDᵢ > 0) as a race between the positive and the negative terms.

    Each side runs its terms one after another, and the sum is positive if the negative side ends
    first. This is the B-spline recurrence, and all its terms are positive.
    """
    gains, losses = weights[weights > 0], -weights[weights < 0]
    if not len(gains) or not len(losses):
        return float(len(gains) > 0)
    count = len(gains)
    # State i after k rounds: i gains and k − i losses have ended.
    rounds = np.arange(count + len(losses) - 1)[:, None] - np.arange(count)
    loss = losses[np.clip(rounds, 0, len(losses) - 1)]
    gain_ends, loss_ends = loss / (gains + loss), gains / (gains + loss)
    state, total = np.zeros(count), 0.0
    state[0] = 1.0
    for k in range(len(rounds)):
        moved = state * gain_ends[k]
        state *= loss_ends[k]
        if (winner := k - len(losses) + 1) >= 0:
            total += state[winner]
            state[winner] = 0.0
        state[1:] += moved[:-1]
    return min(float(total), 1.0)


def _by_contour(weights: Array, repeats: Array) -> float:
    """The same chance, by inverting the mgf along the vertical line through its saddle point."""
    if weights.max() <= 0:
        return 0.0
    weights = weights / weights.max()

    def slope(s: float) -> float:
        return float(np.sum(repeats * weights / (1 - s * weights)) - 1 / s)

    if slope(1 - 1e-13) <= 0:
        return 0.0
    saddle = brentq(slope, 1e-30, 1 - 1e-13, xtol=1e-30, rtol=1e-8, maxiter=500)
    log_mgf = -np.sum(repeats * np.log1p(-saddle * weights))
    if log_mgf < _LOG_UNDERFLOW:
        return 0.0
    tilted = weights / (1 - saddle * weights)
    width = 1 / np.sqrt(np.sum(repeats * tilted**2) + 1 / saddle**2)
    # The trapezoid rule converges geometrically in (distance to the nearest pole) / step.
    step = min(width / 2, min(saddle, 1 - saddle) / 6)
    total, start = 0.5, 1
    while True:
        y = step * np.arange(start, start + 32)
        turns = y[:, None] * tilted
        size = np.exp(-0.5 * np.einsum("yk,k->y", np.log1p(turns**2), repeats))
        angle = np.einsum("yk,k->y", np.arctan(turns), repeats)
        total += np.sum(size * (np.exp(1j * angle) / (1 + 1j * y / saddle)).real)
        if size[-1] < 1e-17:
            return float(np.exp(log_mgf + np.log(total * step / (np.pi * saddle))))
        start += 32
