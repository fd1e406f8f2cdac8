"""Rounded ages: noticing them, and moving each to the middle of its step.

Ignored rounding biases a test by about step × √failures standard deviations, with the step in units
of the mean time at risk. Midpoints leave a bias of the order of step² × √failures. Those two
products decide when a warning is due, and when the null samples must be rounded too.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.units import Covariates, Units
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import counted
from statsmodels_aging.notes import Note

# A value may miss its grid point by this share of a step, as months written in years do.
GRID_SLACK = 0.02
# Ignored rounding shifts a test by about step × √failures standard deviations, with the step in
# units of the mean time at risk. At this much, a 5% test has a true size of about 7%.
_WORTH_A_WARNING = 0.18
# Below this much, it makes no difference where in its last step a study ended.
_POSITION_MATTERS = 0.05
# Midpoints leave a shift of order step² × √failures. Below this much it needs no simulating.
_WORTH_SIMULATING = 0.01

# Step k covers the ages from k − offset to k + 1 − offset, in steps, and is recorded as k.
_OFFSETS = {"up": 1.0, "nearest": 0.5, "down": 0.0}

_FAILURES_AT_ZERO = Note(
    "failures at zero", "Failures at time 0 stay there, though rounding up cannot give 0."
)


def is_off_grid(times: Array, step: float) -> Array:
    return np.abs(times / step - np.rint(times / step)) > GRID_SLACK


def step_start(index: Array, rounding: Rounding) -> Array:
    """The age at which each numbered step begins."""
    return np.maximum(index - _OFFSETS[rounding.direction], 0) * rounding.step


def step_middle(index: Array, rounding: Rounding) -> Array:
    return (step_start(index, rounding) + step_start(index + 1, rounding)) / 2


def step_containing(ages: Array, rounding: Rounding) -> Array:
    """The step of each true age. An age on a boundary belongs to the step that it opens."""
    return np.floor(ages / rounding.step + _OFFSETS[rounding.direction] + 1e-6)


def step_bounds(middles: Array, rounding: Rounding) -> tuple[Array, Array]:
    """The start and end of the step around each age. An age on a boundary is exact."""
    steps = step_containing(middles, rounding)
    start, end = step_start(steps, rounding), step_start(steps + 1, rounding)
    return start, np.where(middles - start < 1e-3 * rounding.step, start, end)


def _recorded_step(times: Array, rounding: Rounding) -> Array:
    """The step of each recorded time. Censoring and entry ages may have been recorded exactly."""
    off_grid = is_off_grid(times, rounding.step)
    return np.where(off_grid, step_containing(times, rounding), np.rint(times / rounding.step))


def leaves_in_step_of_entry(duration: Array, entry: Array, rounding: Rounding) -> Array:
    """Late entrants are followed from the end of their step of entry, so these are never seen."""
    return (entry > 0) & (_recorded_step(duration, rounding) <= _recorded_step(entry, rounding))


def _coarseness(lifetimes: Lifetimes, step: Any, power: int) -> Any:
    return (step * lifetimes.nobs / lifetimes.exposure) ** power * math.sqrt(lifetimes.n_events)


def is_coarse(lifetimes: Lifetimes, steps: Array) -> Array:
    """Whether ignoring rounding to each of these steps would bias a test."""
    return _coarseness(lifetimes, steps, power=1) > _WORTH_A_WARNING


def coarse_step(lifetimes: Lifetimes) -> float | None:
    """The step of which all the failure times are multiples, if it could bias a test."""
    finest = _WORTH_A_WARNING / _coarseness(lifetimes, 1.0, power=1)
    return _common_step(lifetimes.times[(lifetimes.failures > 0) & (lifetimes.times > 0)], finest)


def _common_step(times: Array, finest: float) -> float | None:
    """The largest step, no finer than `finest`, of which all `times` are multiples."""
    if not len(times):
        return None
    gaps = np.diff(times, prepend=0)
    # Few times fit a loose grid by chance, so they must fit more closely.
    slack = min(GRID_SLACK, 1e-6 ** (1 / max(len(times) - 1, 1)))
    for parts in range(1, int(min(gaps.min() / finest, 100)) + 1):
        step = gaps.min() / parts
        short = gaps[gaps < 10 * gaps.min()]
        step = short.sum() / np.rint(short / step).sum()
        multiples = np.cumsum(np.rint(gaps / step))
        # By least squares, since each time may itself be rounded, as months in whole days are.
        step = np.sum(times * multiples) / np.sum(multiples**2)
        if np.abs(times / step - multiples).max() <= slack:
            return float(step)
    return None


def at_midpoints(lifetimes: Lifetimes) -> Lifetimes:
    """The life table of `units_at_midpoints`.

    It keeps its `rounding` only if the null samples must be rounded too.
    """
    if lifetimes.origin.rounding is None:
        return lifetimes
    entry, duration, failed, count = lifetimes.rows()
    units = Units(duration, failed, count, entry, Covariates.none(len(count)), lifetimes.origin)
    placed, is_simulated = _placed(units, lifetimes.origin.rounding)
    origin = placed.origin if is_simulated else replace(placed.origin, rounding=None)
    return replace(placed.lifetimes, origin=origin)


def units_at_midpoints(units: Units) -> Units:
    """The rows as they are analyzed, with each rounded exit at the middle of its step.

    A late entrant is followed from the end of its step of entry.
    """
    return _placed(units, units.origin.rounding)[0] if units.origin.rounding else units


def _placed(units: Units, rounding: Rounding) -> tuple[Units, bool]:
    """The rows at their midpoints, and whether the null samples must be rounded too."""
    steps = _recorded_step(units.duration, rounding)
    late = step_start(_recorded_step(units.entry, rounding) + 1, rounding)
    entry, origin = np.where(units.entry > 0, late, 0), units.origin
    if rounding.direction == "up" and units.count[units.failed & (steps == 0)].any():
        origin = origin.noting(_FAILURES_AT_ZERO)
    placed = replace(units, duration=step_middle(steps, rounding), entry=entry, origin=origin)
    table = placed.lifetimes
    table.require_testable()
    is_simulated = _coarseness(table, rounding.step, power=2) > _WORTH_SIMULATING
    position_matters = _coarseness(table, rounding.step, power=1) > _POSITION_MATTERS
    if table.censored[-1] and (is_simulated or position_matters):
        placed = _without_last_step(placed, rounding)
    return placed, is_simulated


def _without_last_step(units: Units, rounding: Rounding) -> Units:
    """End follow-up where the last step begins, since the time at risk in it is not known."""
    end = float(step_bounds(units.lifetimes.times[-1], rounding)[0])
    failed = units.failed & (units.duration < end)
    closed = replace(units, duration=np.minimum(units.duration, end), failed=failed)
    if closed.n_events < 2 or end <= rounding.step:
        raise NotTestableError(
            f"At a resolution of {rounding.step:g} the study spans too few whole steps with "
            "failures to show how the hazard changes. Record finer times, or follow the units "
            "for longer."
        )
    if not (unused := units.n_events - closed.n_events):
        return closed
    note = (
        "The study ended at an unknown point within its last step of age, so the tests stop where "
        f"that step begins. This leaves out {counted(unused, 'failure')}."
    )
    return replace(closed, origin=units.origin.noting(Note("last step", note)))
