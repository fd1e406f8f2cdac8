"""The sum Σⱼ Σₖ mⱼ mₖ f(tⱼ + tₖ) over all pairs of lives t with masses m.

`direct` looks each pair's sum up among the ordered lives, at a cost of n² log n. `on_grid` splits
each mass between its two nearest nodes (linear binning), and gets the distribution of tⱼ + tₖ from
one FFT convolution. `sums` chooses between them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.steps import Steps, row_dot
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE

_CHUNK = 2**16


@dataclass(frozen=True)
class PairSum:
    """Lives of weight `target` are compared with sums of two lives of weight `mass`.

    With `excess`, f(t) = Σ targetᵢ (tᵢ − t)₊ + tail × exp(−(t − end)₊ / tail_mean).
    Without, f(t) is the target's weight beyond t, a tie counting half.
    """

    times: Array
    mass: Array
    target: Array
    excess: bool
    tail: Array
    tail_mean: Array
    end: Array

    @classmethod
    def of(cls, curves: Steps, excess: bool) -> Self:
        mass = target = np.broadcast_to(curves.mass, curves.times.shape)
        if curves.tail_mass.any():
            target = mass.copy()
            target[:, -1] += curves.tail_mass
        tail = (curves.tail_mass * curves.tail_mean)[:, None]
        tail_mean = np.where(tail > 0, curves.tail_mean[:, None], 1.0)
        return cls(curves.times, mass, target, excess, tail, tail_mean, curves.end[:, None])

    def rows(self, rows: slice) -> Self:
        arrays = {name: a[rows] for name, a in vars(self).items() if isinstance(a, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]

    def columns(self, columns: slice | Array) -> Self:
        return replace(
            self,
            times=self.times[:, columns],
            mass=self.mass[:, columns],
            target=self.target[:, columns],
        )

    def on_tail(self, ages: Array) -> Array:
        return self.tail * np.exp(np.minimum(self.end - ages, 0) / self.tail_mean)

    def at_sum(self, shorter: Array, longer: Array) -> Array:
        """f at the sum of two lives, each with a row for each curve."""
        count, ages = len(self.times), shorter + longer
        # Shifting each row past the one before lets one search serve them all.
        shift = np.arange(count)[:, None] * (2 * self.times[:, -1].max() + 1)
        probes = ages
        if not self.excess:
            # However short the shorter life, the sum must not tie with the longer one.
            probes = np.maximum(ages * (1 - TIE_TOLERANCE), longer * (1 + 1e-14) * (shorter > 0))
        found = np.searchsorted((self.times + shift).ravel(), probes + shift)
        found += np.arange(count)[:, None]
        beyond = _padded(_sum_from_right(self.target)).take(found)
        if not self.excess:
            tied = _padded(self.times).take(found) <= ages * (1 + TIE_TOLERANCE)
            return beyond - 0.5 * tied * _padded(self.target).take(found)
        values = _padded(_sum_from_right(self.target * self.times)).take(found) - ages * beyond
        return values + self.on_tail(ages) if self.tail.any() else values


def _sum_from_right(values: Array) -> Array:
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]


def _padded(values: Array) -> Array:
    return np.concatenate([values, np.zeros((len(values), 1))], axis=1)


def row_chunks(count: int, width: int) -> list[slice]:
    rows = max(1, _CHUNK // width)
    return [slice(start, start + rows) for start in range(0, count, rows)]


def direct(problem: PairSum) -> Array:
    count, width = problem.times.shape
    total = np.zeros(count)
    block = max(1, _CHUNK // width)
    for start in range(0, width, block):
        first, second = np.triu_indices(min(block, width - start), m=width - start)
        first, second = first + start, second + start
        orders = 2.0 - (first == second)
        for rows in row_chunks(count, len(first)):
            part = problem.rows(rows)
            values = part.at_sum(part.times.take(first, axis=1), part.times.take(second, axis=1))
            values *= part.mass.take(first, axis=1) * part.mass.take(second, axis=1)
            total[rows] += np.einsum("bk,k->b", values, orders)
    return total


@dataclass(frozen=True)
class _Grid:
    """Some rows' masses and targets on a grid, and `law`, the distribution of a pair's sum."""

    step: Array
    share_above: Array
    mass: Array
    target: Array
    law: Array

    @classmethod
    def of(cls, problem: PairSum, step: Array, nodes: int, on_lattice: bool) -> Self:
        count = len(step)
        share_above = problem.times * (1 / step)
        if on_lattice:
            share_above = np.rint(share_above)
        below = share_above.astype(np.intp)
        share_above -= below
        below += np.arange(count)[:, None] * nodes

        def spread(weights: Array) -> Array:
            """Split each weight between its two nodes, keeping its mean."""
            upper = weights * share_above
            total = np.bincount(below.ravel(), (weights - upper).ravel(), count * nodes)
            total[1:] += np.bincount(below.ravel(), upper.ravel(), count * nodes)[:-1]
            return total.reshape(count, nodes)

        mass = spread(problem.mass)
        same = np.may_share_memory(problem.target, problem.mass)
        spectrum = fft.rfft(mass, 2 * nodes)
        spectrum *= spectrum
        law = fft.irfft(spectrum, 2 * nodes, overwrite_x=True)
        return cls(step, share_above, mass, mass if same else spread(problem.target), law)

    @cached_property
    def _beyond(self) -> Array:
        return _sum_from_right(self.target)

    def count(self, problem: PairSum, own: Array) -> Array:
        """`own` is the chance, at each time, of drawing one and the same life twice."""
        # No life exceeds itself plus another, but on the grid it can if the other is tiny.
        zeros = np.sum(problem.mass * (problem.times == 0), axis=1)
        split = np.einsum("bk,bk,bk->b", own, self.share_above, 1 - self.share_above)
        spurious = own.sum(axis=1) * (self.mass[:, 0] - zeros) + split * self.mass[:, 1]
        law = self.law[:, : self.mass.shape[1]]
        return row_dot(law, self._beyond) - 0.5 * row_dot(law, self.target) - spurious

    def count_bias(self) -> Array:
        """The second-order error of `count` for a smooth distribution.

        The grid adds the variance v = 3 × step²/6 + step²/12 to D = Y₁ − Y₂ − Y₃, from spreading
        three lives and halving a tie. That adds −f′(0) v / 2 to P(D > 0), where f is D's density.
        """
        law = self.law[:, : self.mass.shape[1]]
        below = row_dot(law[:, 1:], self.target[:, :-1])
        above = row_dot(law[:, :-1], self.target[:, 1:])
        return 7 / 48 * (below - above)

    def count_with_double(self) -> Array:
        """The chance that a life exceeds twice another."""
        above = self._beyond[:, ::2] - 0.5 * self.target[:, ::2]
        return row_dot(self.mass[:, : above.shape[1]], above)

    def excess(self, problem: PairSum, on_lattice: bool) -> Array:
        nodes = self.mass.shape[1]
        law = self.law[:, :nodes]
        total = row_dot(law[:, :-1], _sum_from_right(self._beyond[:, 1:]))
        if not on_lattice:
            # Spreading adds variance step²/3 to the sum; take its effect back out.
            total -= row_dot(law, self.target) / 6
        total *= self.step[:, 0]
        if problem.tail.any():
            total += row_dot(self.law, problem.on_tail(self.step * np.arange(2 * nodes)))
        return total


def grids(problem: PairSum, step: Array, on_lattice: bool) -> Iterator[tuple[PairSum, _Grid]]:
    nodes = fft.next_fast_len(int((problem.times[:, -1] / step).max()) + 2, real=True)
    for rows in row_chunks(len(step), max(nodes, problem.times.shape[1])):
        part = problem.rows(rows)
        yield part, _Grid.of(part, step[rows, None], nodes, on_lattice)


def on_grid(problem: PairSum, step: Array, on_lattice: bool = False) -> Array:
    return np.concatenate(
        [
            grid.excess(part, on_lattice)
            if problem.excess
            else grid.count(part, part.mass * part.target)
            for part, grid in grids(problem, step, on_lattice)
        ]
    )
