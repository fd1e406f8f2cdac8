"""The one way in for a log: whatever was passed, to a `History` with its notes."""

from dataclasses import replace
from typing import Any

import numpy as np

from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import coarse_step
from statsmodels_aging.notes import Note, issue
from statsmodels_aging.repairs.column_checks import column_notes
from statsmodels_aging.repairs.history import History, starts_of_runs
from statsmodels_aging.repairs.log_options import LogOptions
from statsmodels_aging.repairs.log_rows import read_rows
from statsmodels_aging.repairs.meter_checks import meter_notes
from statsmodels_aging.repairs.watch_checks import watch_notes
from statsmodels_aging.repairs.watches import find_watches, history_within

# Differences of readings that agree to this share of the greatest reading are equal.
_DIGITS = 11


def read_history(data: Any, options: LogOptions) -> History:
    rows = read_rows(data, options)
    watches = find_watches(rows, options)
    history = history_within(rows, watches, options.resolution)
    notes = [*meter_notes(rows, options), *column_notes(rows, options)]
    notes += watch_notes(history, watches, options)
    step = options.resolution or rows.clock.monthly_step or _step_of_gaps(history)
    origin = history.origin
    if step:
        unit = (origin.unit or "").removesuffix("s" if step == 1 else "")
        size = f"{step:.4g} {unit}".strip()
        text = f"Failures are recorded in steps of {size}, which the tests of the parts allow for."
        notes.append(Note("steps", text))
    history = replace(history, origin=origin.noting(*notes), step=step)
    issue(history.origin.notes)
    return history


def _step_of_gaps(history: History) -> float | None:
    """The step of which the gaps are multiples, if it could bias a test.

    A machine may have been new between two steps, so its first gap need not fit.
    """
    whole = history.whole_gaps
    scale = history.end.max()
    for lengths in (whole.length, whole.length[~starts_of_runs(whole.machine)]):
        if len(lengths) < 2:
            break
        tidy = np.round(lengths / scale, _DIGITS) * scale
        if step := coarse_step(Lifetimes.from_rows(tidy, np.full(len(tidy), True))):
            return float(f"{step:.8g}")
    return None
