"""Null samples drawn as binomial counts for each cell of time, at a cost free of n.

The cells are either the steps to which the data were rounded, which makes the draw exact, or
narrow bins that stand in for continuous time in a large sample.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.samplers import Censoring, Sampler
from statsmodels_aging.curves.steps import EXACT, Precision
from statsmodels_aging.curves.tables import LifeTables

_BATCH = 2**17
# Nodes for sums over pairs of lives.
_GRID = 160
# Bins in mean lives: the first, those around the median, and the widest. Wider ones would no longer
# give the null distribution of single units to about 1% of its standard deviation.
_FIRST_WIDTH, _USUAL_WIDTH, _WIDEST = 0.015, 0.085, 0.6
# The chance that any of n lives outlasts log(n) + _MARGIN is e^−_MARGIN.
_MARGIN = 5
# Censoring adds this many edges at even quantiles of its distribution, and as many at even ages.
_CENSORING_EDGES = 13


@dataclass(eq=False)
class CellSampler(Sampler):
    """In each cell some units enter, then some fail, then some of the rest are censored.

    `references` are two tables of expected counts: in nearly continuous time, and in these cells.
    The difference between their statistics is the cells' bias, and is added to every replicate.
    """

    times: Array
    failure_chance: Array
    censoring_chance: Array
    entrants: Array
    precision: Precision
    source: str
    entries: tuple[Array, Array] | None = None
    references: tuple[LifeTables, LifeTables] | None = None
    # How far a failure in each cell may lie from the cell's time.
    reach: Array | None = None

    def __post_init__(self) -> None:
        self.batch_size = max(100, _BATCH // len(self.times))

    def expected(self) -> LifeTables:
        """The table of expected counts, for units that all enter at age 0."""
        staying = (1 - self.failure_chance) * (1 - self.censoring_chance)
        alive = self.entrants[0] * np.append(1, np.cumprod(staying)[:-1])[None]
        failures, exits = alive * self.failure_chance, alive * (1 - staying)
        return LifeTables(self.times[None], failures, exits, None, self.precision)

    def shift(self, statistic: Callable[[LifeTables], float]) -> float:
        if not self.references:
            return 0.0
        ideal, actual = map(statistic, self.references)
        return ideal - actual if np.isfinite(ideal) and np.isfinite(actual) else 0.0

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        alive = np.zeros(size, dtype=np.int64)
        failures, exits = np.zeros((2, len(self.times), size))
        last_entry, used = np.flatnonzero(self.entrants)[-1], len(self.times)
        chances = zip(self.failure_chance.tolist(), self.censoring_chance.tolist(), strict=True)
        for cell, (fails, is_censored) in enumerate(chances):
            if cell <= last_entry:
                alive += self.entrants[cell]
            elif cell % 8 == 0 and not alive.any():
                used = cell
                break
            if fails:
                exits[cell] = failures[cell] = failed = rng.binomial(alive, fails)
                alive -= failed
            if is_censored:
                censored = rng.binomial(alive, is_censored)
                exits[cell] += censored
                alive -= censored
        failures, exits = (np.ascontiguousarray(counts[:used].T) for counts in (failures, exits))
        times = self.times[None, :used]
        if self.reach is not None:
            # The mean age of a bin's failures varies too, or the statistic would vary too little.
            cells = np.flatnonzero(self.reach[:used])
            spread = self.reach[cells] / np.sqrt(np.maximum(failures[:, cells], 1))
            times = np.repeat(times, size, axis=0)
            times[:, cells] += spread * rng.uniform(-1, 1, spread.shape)
        return LifeTables(times, failures, exits, self.entries, self.precision)


def binned_sampler(n: int, censoring: Censoring | None = None) -> CellSampler:
    """Unit exponential lives in a large sample."""
    edges = bin_edges(n)
    if censoring:
        edges = _add_censoring_edges(edges, censoring, n)
    sampler = _bins(n, edges, censoring)
    # So many parts to a bin leave a bias under 0.3% of a null standard deviation.
    parts = min(int(1.2 * n**0.25), 256)
    fine = np.interp(np.arange(parts * (len(edges) - 1) + 1) / parts, np.arange(len(edges)), edges)
    continuous = _bins(n, fine, censoring).expected()
    ideal = replace(continuous, precision=replace(EXACT, knots=sampler.precision.knots))
    return replace(sampler, references=(ideal, sampler.expected()))


def bin_edges(n: int) -> Array:
    """Bins that widen with age, and reach past the longest of `n` lives."""
    edges = [0.0]
    while edges[-1] < np.log(n) + _MARGIN:
        age = edges[-1]
        edges.append(age + min(_FIRST_WIDTH + age / 3, _USUAL_WIDTH * np.exp(age / 3), _WIDEST))
    return np.array(edges)


def _add_censoring_edges(edges: Array, censoring: Censoring, n: int) -> Array:
    survival = censoring.survival
    # Even quantiles of the censoring, and ever smaller ones where few units are left.
    levels = np.concatenate(
        [np.linspace(1, 0, _CENSORING_EDGES), 0.5 ** np.arange(np.log2(n)), [0]]
    )
    rows = np.minimum(np.searchsorted(-survival, -levels), len(survival) - 1)
    last = censoring.ages[-1]
    added = np.concatenate([censoring.ages[rows], np.linspace(0, min(last, 2), _CENSORING_EDGES)])
    merged = np.union1d(edges, added[added < edges[-1]])
    merged = merged[np.append(True, np.diff(merged) > 1e-9 * merged[1:])]
    return merged[merged <= last * (1 + 1e-9)] if survival[-1] == 0 else merged


def _bins(n: int, edges: Array, censoring: Censoring | None) -> CellSampler:
    """Two cells for each bin: censoring at its start, then failures at their mean age in it."""
    widths = np.diff(edges)
    times = np.repeat(edges, 2)
    times[1::2] += np.append(1 - widths / np.expm1(widths), 1)
    fails, is_censored = np.zeros((2, len(times)))
    fails[1::2] = np.append(-np.expm1(-widths), 1)
    if censoring:
        # Each bin gets the censoring curve's mean height there, which keeps its exposure.
        ages = np.concatenate([[0], censoring.ages, [censoring.ages[-1] + edges[-1] + 2]])
        area = np.append(0, np.cumsum(np.diff(ages) * np.append(1, censoring.survival)))
        bounds = np.append(edges, edges[-1] + 1)
        heights = np.append(1, np.diff(np.interp(bounds, ages, area)) / np.diff(bounds))
        # Rounded, so that no chance lands on another side of 0 or ½ in another time unit.
        is_censored[::2] = np.round(1 - heights[1:] / np.maximum(heights[:-1], 1e-300), 7).clip(
            0, 1
        )
    entrants = np.zeros(len(times), dtype=np.int64)
    entrants[0] = n
    step = times[-1] / (_GRID - 2)
    precision = Precision(draft=True, always_grid=True, step=step, knots=slice(0, None, 2))
    how = "censored like the data, in time bins" if censoring else "in time bins"
    source = f"exponential samples, {how}"
    reach = times - np.repeat(edges, 2)
    return CellSampler(times, fails, is_censored, entrants, precision, source, reach=reach)
