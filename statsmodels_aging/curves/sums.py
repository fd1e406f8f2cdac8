"""Comparisons of one life with the sum of two others, without the n³ triple sum.

Each is Σⱼ Σₖ mⱼ mₖ f(tⱼ + tₖ), where f counts the lives beyond an age or adds up their excess
over it. Few distinct times are paired directly. Otherwise the masses are spread on a grid,
where one FFT gives the distribution of the sum. "Draft" curves are null replicates, which need
only 1% of a null standard deviation.
"""

from dataclasses import replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.pair_sums import PairSum, direct, grids, on_grid, row_chunks
from statsmodels_aging.curves.steps import Steps
from statsmodels_aging.curves.tagged import clear_tags, read_tags, set_tags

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
_DRAFT_NOTE = "copies computed on a grid"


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
