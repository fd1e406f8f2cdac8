"""Ages that were rounded so coarsely that the null samples must be rounded too.

Each step gets one chance of failure, from the constant hazard that explains the failures seen, and
the data's own chance of censoring. A null sample is then a binomial count of each in every step.
Rounding shifts a statistic by an amount that depends on those fitted chances, so each replicate is
regressed on how far its own counts strayed from them (see `simulation`).
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cells import CellSampler
from statsmodels_aging.calibration.designs.censored import Censored
from statsmodels_aging.calibration.samplers import Sampler
from statsmodels_aging.curves.steps import Precision, row_dot
from statsmodels_aging.curves.tables import PERIODS, LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.rounding import step_containing, step_middle, step_start

_MAX_LATTICE = 2**14


class Rounded(Censored):
    def needs_resampling(self, route: str) -> bool:
        return route != PERIODS

    def only_simulated(self, route: str) -> str:
        return "with rounded times"

    def sampler(self) -> Sampler:
        data = self.sample.analyzed
        assert data.origin.rounding
        return rounded_sampler(data, data.origin.rounding)


class _FittedCells(CellSampler):
    """Cells whose chances were fitted to the data, and on which the null distribution depends."""

    def drifts(self, tables: LifeTables) -> Array:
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
    return _FittedCells(
        times, fails, is_censored, entrants, precision,
        source=f"exponential samples, {how} like the data",
        entries=observed.entries,
        references=(observed, replace(observed, precision=precision)),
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
