"""Comparisons of one life with the sum of two others, without the n³ triple sum.

Each is Σⱼ Σₖ mⱼ mₖ f(tⱼ + tₖ) over pairs of lives t with masses m, where f counts the lives beyond
an age or adds up their excess over it. For few distinct times, `direct` looks each pair's sum up
among the ordered lives, at a cost of n² log n. Otherwise `on_grid` splits each mass between its two
nearest nodes (linear binning), and gets the distribution of tⱼ + tₖ from one FFT convolution.
"Draft" curves are null replicates, which need only 1% of a null standard deviation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.steps import Steps, row_dot
from statsmodels_aging.curves.tagged import clear_tags, read_tags, set_tags
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE

_CHUNK = 2**16
MAX_DIRECT = 2000
_MAX_DIRECT_DRAFT_EXCESS = 12
_MAX_DIRECT_DRAFT_COUNT = 180
# A grid miscounts lives that are near a sum. In small samples those errors do not average out, so
# the grid is finer.
_FEW_LIVES, _FEW_DRAFT_LIVES = 4000, 500
# So many times are quicker to pair directly than to put on another fine grid.
_PAIRED_DIRECTLY = 300
# A time with more than this multiple of the usual weight is that of several units.
_REPEATED = 1.5
_SORT_BLOCK = 512

_FINE_NOTE = "The statistic was computed on a grid, to within 1e-6."
_DRAFT_NOTE = "computed on a grid"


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
    """Some rows' masses and targets on a grid, and `of_sums`, the distribution of a pair's sum."""

    step: Array
    share_above: Array
    mass: Array
    target: Array
    of_sums: Array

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
        of_sums = fft.irfft(spectrum, 2 * nodes, overwrite_x=True)
        return cls(step, share_above, mass, mass if same else spread(problem.target), of_sums)

    @cached_property
    def _beyond(self) -> Array:
        return _sum_from_right(self.target)

    def count(self, problem: PairSum, own: Array) -> Array:
        """`own` is the chance, at each time, of drawing one and the same life twice."""
        # No life exceeds itself plus another, but on the grid it can if the other is tiny.
        zeros = np.sum(problem.mass * (problem.times == 0), axis=1)
        split = np.einsum("bk,bk,bk->b", own, self.share_above, 1 - self.share_above)
        spurious = own.sum(axis=1) * (self.mass[:, 0] - zeros) + split * self.mass[:, 1]
        of_sums = self.of_sums[:, : self.mass.shape[1]]
        return row_dot(of_sums, self._beyond) - 0.5 * row_dot(of_sums, self.target) - spurious

    def count_bias(self) -> Array:
        """The second-order error of `count` for a smooth distribution.

        The grid adds the variance v = 3 × step²/6 + step²/12 to D = Y₁ − Y₂ − Y₃, from spreading
        three lives and halving a tie. That adds −f′(0) v / 2 to P(D > 0), where f is D's density.
        """
        of_sums = self.of_sums[:, : self.mass.shape[1]]
        below = row_dot(of_sums[:, 1:], self.target[:, :-1])
        above = row_dot(of_sums[:, :-1], self.target[:, 1:])
        return 7 / 48 * (below - above)

    def count_with_double(self) -> Array:
        """The chance that a life exceeds twice another."""
        above = self._beyond[:, ::2] - 0.5 * self.target[:, ::2]
        return row_dot(self.mass[:, : above.shape[1]], above)

    def excess(self, problem: PairSum, on_lattice: bool) -> Array:
        nodes = self.mass.shape[1]
        of_sums = self.of_sums[:, :nodes]
        total = row_dot(of_sums[:, :-1], _sum_from_right(self._beyond[:, 1:]))
        if not on_lattice:
            # Spreading adds variance step²/3 to the sum; take its effect back out.
            total -= row_dot(of_sums, self.target) / 6
        total *= self.step[:, 0]
        if problem.tail.any():
            total += row_dot(self.of_sums, problem.on_tail(self.step * np.arange(2 * nodes)))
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


def _has_one_grid(curves: Steps) -> bool:
    """Whether these are null replicates, in time bins or not, for which one coarse grid will do."""
    precision = curves.precision
    of_units = precision.step is not None and not precision.always_grid
    return precision.draft and (of_units or precision.knots is not None)


def _sums_on_one_grid(curves: Steps) -> Array:
    """The excess and the two counts, computed once for `nbua` and `nbu` together."""
    if "sums" not in curves.shared:
        problem = PairSum.of(curves, excess=True)
        if not curves.tail_mass.any():
            problem = problem.columns(np.flatnonzero(curves.mass.any(axis=0)))
            problem = replace(problem, target=problem.mass)
        step, units = curves.precision.step / curves.original_mean, curves.nobs[0]
        curves.shared["sums"] = np.hstack(
            [
                [
                    grid.excess(part, False),
                    grid.count(part, part.mass / units) - grid.count_bias(),
                    grid.count_with_double(),
                ]
                for part, grid in grids(problem, step, False)
            ]
        )
    curves.approximations.add(_DRAFT_NOTE)
    return curves.shared["sums"]


def _on_fine_grids(problem: PairSum) -> float:
    """One curve, to 1e-6. Each band of ages gets its own grid, so outliers cost no accuracy."""
    total = 0.0
    finest = 2**18 if not problem.excess and problem.times.size < _FEW_LIVES else 2**16
    while problem.times.size > _PAIRED_DIRECTLY:
        nodes = int(max(finest * problem.mass.sum() ** 2, 2**14))
        top = problem.times[:, -1]
        split = int(np.searchsorted(problem.times[0], top[0] / 16))
        target = problem.target.copy()
        target[:, :split] = 0
        band, step = replace(problem, target=target), top / (nodes - 2)
        total += on_grid(band, step)[0]
        # A grid blurs exact ties, which matters among much-repeated times: redo those directly.
        weight = problem.target[0]
        heavy = np.flatnonzero(
            weight > _REPEATED * np.partition(weight, -_PAIRED_DIRECTLY)[-_PAIRED_DIRECTLY]
        )
        if len(heavy):
            total += (direct(band.columns(heavy)) - on_grid(band.columns(heavy), step))[0]
        problem = replace(problem.columns(slice(split)), tail=np.zeros((1, 1)))
    return total + (direct(problem)[0] if problem.times.size else 0.0)


def _pair_mean(curves: Steps, problem: PairSum, max_direct: int, draft_nodes: int) -> Array:
    precision, (count, width) = curves.precision, curves.times.shape
    if not precision.draft:
        if width <= MAX_DIRECT:
            return direct(problem)
        curves.approximations.add(_FINE_NOTE)
        return np.array([_on_fine_grids(problem.rows(slice(i, i + 1))) for i in range(count)])
    if not precision.always_grid and width <= max_direct:
        return direct(problem)
    if not precision.on_lattice:
        curves.approximations.add(_DRAFT_NOTE)
    if precision.step is None:
        return on_grid(problem, curves.end / (draft_nodes - 2))
    return on_grid(problem, precision.step / curves.original_mean, precision.on_lattice)


def _with_double(problem: PairSum) -> Array:
    return np.einsum("bk,bk->b", problem.mass, problem.at_sum(problem.times, problem.times))


def excess_over_sum(curves: Steps) -> Array:
    """E (Y₁ − Y₂ − Y₃)₊."""
    problem = PairSum.of(curves, excess=True)
    if _has_one_grid(curves):
        total = _sums_on_one_grid(curves)[0]
    else:
        total = _pair_mean(curves, problem, _MAX_DIRECT_DRAFT_EXCESS, draft_nodes=128)
    if not problem.tail.any():
        return total
    # The pairs with one life on the tail, then with both.
    one = np.einsum("bk,bk->b", problem.mass, np.exp(-problem.times / problem.tail_mean))
    both = curves.tail_mass * np.exp(-curves.end / problem.tail_mean[:, 0]) / 4
    return total + curves.tail_mass * problem.tail[:, 0] * (one + both)


def excess_over_double(curves: Steps) -> Array:
    """E (Y₁ − 2 Y₂)₊, for curves without a tail."""
    return _with_double(PairSum.of(curves, excess=True))


def triples_above_sum(curves: Steps) -> Array:
    """Triples of distinct units in which one life exceeds the others' sum, a tie counting half."""
    n, precision = curves.nobs, curves.precision
    if _has_one_grid(curves):
        _, with_repeats, with_double = _sums_on_one_grid(curves)
        return (n**3 * with_repeats - n**2 * with_double) / 2
    counts = curves.mass * n[:, None]
    small = curves.times.shape[1] <= _MAX_DIRECT_DRAFT_COUNT
    if precision.draft and not precision.always_grid and small and counts.max() < _REPEATED:
        return _count_by_sorting(curves.times, counts > 0.5)
    problem = PairSum.of(curves, excess=False)
    nodes = 2048 if curves.times.shape[1] < _FEW_DRAFT_LIVES else 1024
    with_repeats = _pair_mean(curves, problem, _MAX_DIRECT_DRAFT_COUNT, nodes)
    triples = (n**3 * with_repeats - n**2 * _with_double(problem)) / 2
    if not curves.times[:, 0].all():
        # A zero life ties a unit with itself, and lets either of two equal lives be the longest.
        zeros = np.sum(counts * (curves.times == 0), axis=1)
        equal_pairs = np.sum(counts * (counts - 1) / 2 * (curves.times > 0), axis=1)
        triples -= zeros * (n - 1 + equal_pairs + (zeros - 1) * (zeros - 2) / 3) / 2
    return np.rint(2 * triples) / 2


def _count_by_sorting(times: Array, present: Array) -> Array:
    """The same count for untied lives: sort lives among the pair sums and read off their ranks."""
    count, width = times.shape
    pairs = np.array(np.triu_indices(width, 1))
    # NumPy sorts short rows several times faster, and ranks add up over blocks of pairs.
    blocks = -(-pairs.shape[1] // (_SORT_BLOCK - width))
    pairs = np.pad(pairs, [(0, 0), (0, -pairs.shape[1] % blocks)], constant_values=width)
    first, second = pairs.reshape(2, blocks, -1)
    lives = np.where(present, times, 0).astype(np.float32)
    set_tags(lives, True)
    terms = np.full((count, width + 1), np.inf, dtype=np.float32)
    terms[:, :-1] = np.where(present, times, np.inf)
    positions = np.arange(width + first.shape[1], dtype=np.int32)
    ranks = np.empty(count)
    for rows in row_chunks(count, blocks * len(positions)):
        pair_sums = terms[rows].take(first, axis=1) + terms[rows].take(second, axis=1)
        clear_tags(pair_sums)
        merged = np.empty((*pair_sums.shape[:2], len(positions)), dtype=np.float32)
        merged[..., :width], merged[..., width:] = lives[rows, None], pair_sums
        # Positive floats sort like their bits, and integers sort faster.
        merged.view(np.int32).sort()
        ranks[rows] = np.einsum("rbk,k->r", read_tags(merged), positions)
    return ranks - blocks * width * (width - 1) / 2
