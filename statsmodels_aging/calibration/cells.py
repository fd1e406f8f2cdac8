"""Null samples drawn as binomial counts for each cell of time, at a cost free of n.

The cells are either the steps to which the data were rounded, which makes the draw exact, or
narrow bins that stand in for continuous time in a large sample.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from statsmodels_aging.calibration.design import Censoring
from statsmodels_aging.curves.life_curves import EXACT, Precision, row_dot
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Array, Lifetimes, Rounding
from statsmodels_aging.data.rounding import step_containing, step_middle, step_start

_BATCH = 2**19
_MAX_LATTICE = 2**14
_BIN_GRID = 1024


@dataclass(frozen=True, eq=False)
class CellSampler:
    """In each cell some units enter, then some fail, then some of the rest are censored.

    `references` are two tables, of which the first is what the second should have been but for
    the cells or grids. The difference between their statistics is added to every copy.
    `fitted` says that the chances were fitted to the data, and that the null law depends on them.
    """

    times: Array
    failure_chance: Array
    censoring_chance: Array
    entrants: Array
    precision: Precision
    source: str
    entries: tuple[Array, Array] | None = None
    references: tuple[LifeTables, LifeTables] | None = None
    fitted: bool = False

    @cached_property
    def batch_size(self) -> int:
        return max(100, _BATCH // len(self.times))

    def expected(self) -> LifeTables:
        """The table of expected counts, for units that all enter at age 0."""
        staying = (1 - self.failure_chance) * (1 - self.censoring_chance)
        alive = self.entrants[0] * np.append(1, np.cumprod(staying)[:-1])[None]
        failures, exits = alive * self.failure_chance, alive * (1 - staying)
        return LifeTables(self.times[None], failures, exits, None, self.precision)

    def surpluses(self, tables: LifeTables) -> Array:
        """Failures and censorings beyond those expected of the units at risk, per expected failure.

        They are 0 for the data. A crude censoring rate would not do: when the study stops at a
        fixed age, it also tells how the hazard changes.
        """
        used = slice(tables.exits.shape[1])
        at_risk = np.cumsum(self.entrants[used] - tables.exits, axis=1) + tables.exits
        due_to_fail = row_dot(at_risk, self.failure_chance[used])
        due_to_leave = row_dot(at_risk - tables.failures, self.censoring_chance[used])
        failures = tables.failures.sum(axis=1)
        censored = tables.exits.sum(axis=1) - failures
        surpluses = np.column_stack([failures - due_to_fail, censored - due_to_leave])
        return surpluses / due_to_fail[:, None]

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
        return LifeTables(self.times[None, :used], failures, exits, self.entries, self.precision)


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
    while edges[-1] < np.log(n) + 8:
        edges.append(edges[-1] + min(0.02 * np.exp(edges[-1] / 3), 0.2))
    return np.array(edges)


def _add_censoring_edges(edges: Array, censoring: Censoring, n: int) -> Array:
    survival = censoring.survival
    # Even shares of the censoring law, and ever smaller ones where few units are left.
    levels = np.concatenate([np.linspace(1, 0, 49), 0.85 ** np.arange(np.log(n) / 0.16), [0]])
    rows = np.minimum(np.searchsorted(-survival, -levels), len(survival) - 1)
    last = censoring.ages[-1]
    added = np.concatenate([censoring.ages[rows], np.linspace(0, min(last, 2), 49)])
    merged = np.union1d(edges, added[added < edges[-1]])
    merged = merged[np.append(True, np.diff(merged) > 1e-9 * merged[1:])]
    return merged[merged <= last * (1 + 1e-9)] if survival[-1] == 0 else merged


def _bins(n: int, edges: Array, censoring: Censoring | None) -> CellSampler:
    """Two cells a bin: censoring at its start, then failures at their mean age within it."""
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
    step = times[-1] / (_BIN_GRID - 2)
    precision = Precision(draft=True, always_grid=True, step=step, knots=slice(0, None, 2))
    source = "exponential samples" + ", censored like the data" * bool(censoring) + ", in time bins"
    return CellSampler(times, fails, is_censored, entrants, precision, source)


def rounded_sampler(data: Lifetimes, rounding: Rounding) -> CellSampler:
    """Exponential lives that enter, are censored and are rounded like `data`, set at midpoints."""
    first = int(rounding.direction == "up")
    own_steps = np.maximum(step_containing(data.times, rounding), first).astype(int)
    steps = _steps_to_simulate(data, rounding, first, int(own_steps[-1]))
    starts = step_start(steps, rounding)
    widths = np.diff(starts, append=starts[-1] + rounding.step)
    times = step_middle(steps + np.diff(steps, append=steps[-1] + 1) // 2, rounding)

    def per_cell(ages: Array, counts: Array) -> Array:
        cells = np.searchsorted(starts, ages + 1e-3 * rounding.step) - 1
        return np.bincount(cells, counts, len(steps)).astype(np.int64)

    failures, censored = per_cell(data.times, data.failures), per_cell(data.times, data.censored)
    entrants = per_cell(data.entry_times, data.entry_counts)
    entrants[0] += data.nobs - entrants.sum()
    survivors = np.cumsum(entrants - failures - censored) + censored
    is_censored = censored / np.maximum(survivors, 1)
    if data.censored[-1] and steps[-1] == own_steps[-1]:
        times[-1], widths[-1] = starts[-1], 0
    fails = _fitted_failure_chances(widths, is_censored, survivors + failures, data.n_events)
    if is_censored[-1] < 1:
        fails[-1] = 1

    unit = rounding.step / (4 if rounding.direction == "nearest" else 2)
    precision = Precision(draft=True, always_grid=True)
    if times[-1] / unit <= _MAX_LATTICE:
        precision = replace(precision, step=unit, on_lattice=True)
    observed = LifeTables.of(data)
    how = "rounded" if data.is_complete else "censored and rounded"
    return CellSampler(
        times, fails, is_censored, entrants, precision,
        source=f"exponential samples, {how} like the data",
        entries=observed.entries,
        references=(observed, replace(observed, precision=precision)),
        fitted=True,
    )  # fmt: skip


def _steps_to_simulate(data: Lifetimes, rounding: Rounding, first: int, last: int) -> Array:
    """The data's own steps and, if units can outlive the study, enough later ones."""
    mean_life = data.exposure / data.n_events / rounding.step
    latest_entry = data.entry_times.max(initial=0) / rounding.step
    horizon = int(latest_entry + mean_life * (np.log(data.nobs) + 10)) + 3
    own = np.arange(first, min(last, horizon) + 1)
    if data.censored[-1]:
        return own
    # Past the data, steps that are tiny beside the mean life are merged.
    return np.append(own, np.arange(own[-1] + 1, horizon, 2 * int(mean_life / 1000) + 1))


def _fitted_failure_chances(widths: Array, is_censored: Array, at_risk: Array, total: int) -> Array:
    """Each cell's chance of failure, at the rate that explains the `total` failures seen.

    Censoring ages are taken to be spread evenly over their step.
    """

    def chances(log_rate: float) -> Array:
        exposure = np.maximum(np.exp(log_rate) * widths, 1e-300)
        whole = -np.expm1(-exposure)
        partial = np.where(exposure > 1e-6, 1 - whole / exposure, exposure / 2)
        # The share of units whose censoring age falls in the cell, whether or not they reach it.
        odds = is_censored * (1 - whole)
        due = odds / np.maximum(odds + (1 - is_censored) * (1 - partial), 1e-300)
        return np.where(widths > 0, due * partial + (1 - due) * whole, 0)

    def miss(log_rate: float) -> float:
        return float(np.sum(at_risk * chances(log_rate))) - total

    low, high = np.log(np.array([1e-14, 20]) / widths[0])
    return chances(high if miss(high) <= 0 else brentq(miss, low, high, xtol=1e-13))
