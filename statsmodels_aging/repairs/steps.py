"""Logs whose clock is coarse: dates, snapshots and rounded meters.

Renewals of a part within one step count as one. That leaves no short lives, which would pass for
aging, so the tests must know the step. Under a constant hazard, the number of whole steps in a life
is geometric, whether or not the times were rounded. Moving each failure to a random point of its
last step, by an exponential distribution cut off at one step, makes the lives exponential again.
"""

import zlib

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import coarse_step
from statsmodels_aging.intake.log import Log
from statsmodels_aging.repairs.history import Gaps, History, starts_of_runs

# A gap may fall short of a whole number of steps by this much, since months differ in length.
_OFF_STEP = 0.25
# Differences of readings that agree to this share of the greatest reading are equal.
_DIGITS = 11
_MONTH = 365.25 / 12
# Fewer dates may share their day of the month by chance.
_FEWEST_MONTHS = 5
# With a median gap of this many days, few true gaps are under one.
_DAYS_APART = 14
# If this share of the gaps are whole days, many rows have no real time of day.
_MANY_WHOLE = 0.2


def whole_steps(lengths: Array, step: float) -> Array:
    return np.floor(lengths / step + _OFF_STEP)


def repeats_within(machine: Array, reading: Array, step: float | None) -> Array:
    """The renewals that follow another of their machine within one step, or at once."""
    gaps = reading - np.roll(reading, 1)
    return ~starts_of_runs(machine) & ((whole_steps(gaps, step) if step else gaps) == 0)


def find_step(history: History, is_dates: bool) -> tuple[float | None, float | None]:
    """The step within which renewals count as one, and the step that the tests must allow for.

    Either may be None. They differ for dates with some times of day: orders within a day are then
    merged, but a step counts for the tests only if it is coarse beside the lives.
    """
    whole = history.lives.take(history.lives.failed)
    # A machine may have been new between two steps, so its first gap need not fit.
    later = whole.length[~starts_of_runs(whole.machine)]
    scale = history.end.max()
    if step := _common_step(whole.length, scale) or _common_step(later, scale):
        return step, step
    if not is_dates or not len(whole):
        return None, None
    days = whole_steps(whole.length, 1)
    are_dates = np.mean(np.isclose(whole.length, days, rtol=0)) > _MANY_WHOLE
    # Where failures are weeks apart, two orders within a day are for one breakdown.
    has_doubles = (
        0 < np.count_nonzero(days) < len(days) and np.median(days[days > 0]) >= _DAYS_APART
    )
    return (1.0, _common_step(days[days > 0], scale)) if are_dates or has_doubles else (None, None)


def spread_within_steps(history: History, step: float) -> Gaps:
    """The lives, with each failure at a random point of its last step.

    Without planned work, the tests are conditional on each machine's count. Its last, censored
    life then has the same distribution as a whole one, so it is treated alike.
    """
    lives = history.lives
    steps = np.maximum(whole_steps(lives.length, step), lives.failed)
    lives, steps = lives.take(steps > 0), steps[steps > 0]
    run, is_spread = lives.run, lives.failed | (not history.n_planned)
    chance = (np.bincount(run, is_spread).clip(1) / (np.bincount(run, steps) + 1))[run]
    # One seed for all logs would lean every result the same way, so each log makes its own.
    seed = zlib.crc32(steps[lives.failed].astype("<i8").tobytes())
    draws = 1 - np.random.default_rng(seed).random(len(lives))
    within = np.log1p(-chance * draws) / np.log1p(-chance)
    return lives.with_lengths(np.where(is_spread, steps - 1 + within, steps) * step)


def monthly_step(log: Log) -> float | None:
    """The mean month, if the dates are one a month. Their gaps are multiples of no one step."""
    if not (log.timeline and log.is_dates):
        return None
    days = pd.DatetimeIndex(log.timeline.dates("at").dropna().unique())
    monthly = days.day.nunique() == 1 or days.is_month_end.all()
    return _MONTH if monthly and days.normalize().nunique() >= _FEWEST_MONTHS else None


def _common_step(lengths: Array, scale: float) -> float | None:
    if len(lengths) < 2:
        return None
    tidy = np.round(lengths / scale, _DIGITS) * scale
    step = coarse_step(Lifetimes.from_rows(tidy, np.full(len(tidy), True)))
    return float(f"{step:.8g}") if step else None
