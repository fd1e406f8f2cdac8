"""From a log, as `intake` reads and checks it, to the `History` of its machines."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.loading import load_log
from statsmodels_aging.intake.rows import Log
from statsmodels_aging.notes import REMARK, WARNING, Note, issue
from statsmodels_aging.repairs.history import History, ends_of_runs, starts_of_runs
from statsmodels_aging.repairs.log_options import LogOptions
from statsmodels_aging.repairs.phrases import counted
from statsmodels_aging.repairs.steps import find_step, repeats_within
from statsmodels_aging.repairs.watch_checks import watch_notes
from statsmodels_aging.repairs.watches import Watches, find_watches

# If a larger share of the failures repeat a reading, the clock is too coarse to count them.
_FEW_REPEATS = 0.2


def read_history(data: Any, options: LogOptions) -> History:
    log, origin = load_log(data, options)
    watches = find_watches(log)
    start, end, notes = watches.start, watches.end, list(watches.notes)
    inside = (log.reading >= start[log.machine]) & (log.reading <= end[log.machine])
    if not inside.any():
        raise LifetimeDataError(
            f"No row lies within the watch, {watches.words}. Check {option('since')} and "
            f"{option('as_of')}."
        )
    if not inside.all():
        text = f"The watch leaves out {counted(int(np.sum(~inside)), 'row')}: {log.where(~inside)}."
        notes.append(Note("outside the watch", text))

    failures = np.flatnonzero(log.failed & inside)
    history = _history(log, watches, failures, origin)
    merged_within, step = find_step(log, history, options.resolution)
    repeats = repeats_within(log.machine[failures], log.reading[failures], merged_within)
    if repeats.any():
        history = _history(log, watches, failures[~repeats], origin)
        notes.append(_repeats_note(log, failures[repeats], repeats.mean()))
    notes += watch_notes(history, watches, log)
    if step:
        unit = (origin.unit or "").removesuffix("s" if step == 1 else "")
        size = f"{step:.4g} {unit}".strip()
        text = f"Failures are recorded in steps of {size}, which the tests of the parts allow for."
        notes.append(Note("steps", text))
    history = replace(_in_standard_order(history), origin=origin.noting(*notes), step=step)
    issue(history.origin.notes)
    return history


def _history(log: Log, watches: Watches, failures: Array, origin: Origin) -> History:
    """The history with these rows as its failures. Ages count from new, if that is known."""
    start, machine, reading = watches.start, log.machine[failures], log.reading[failures]
    opens = reading == start[machine]
    starts_at_failure = np.bincount(machine[opens], minlength=len(start)) > 0
    zero, epoch = watches.new, None
    if log.clock and np.isnan(zero).all():
        zero = np.full(len(start), start.min())
        epoch = (log.clock.epoch + pd.Timedelta(zero[0], "D")).to_datetime64()
    return History(
        labels=log.labels,
        start=start - zero,
        end=np.maximum(watches.end, start) - zero,
        starts_new=starts_at_failure | (start == watches.new),
        starts_at_failure=starts_at_failure,
        machine=machine[~opens],
        ages=(reading - zero[machine])[~opens],
        n_rows=len(log.reading),
        watch=watches.words,
        origin=origin,
        epoch=epoch,
    )


def _repeats_note(log: Log, repeated: Array, share: float) -> Note:
    text = (
        f"Failures of one machine at one {'date' if log.is_dates else 'reading'} count as one, "
        f"which takes out {counted(len(repeated), 'row')}: {log.where(repeated)}."
    )
    if share <= _FEW_REPEATS:
        return Note("repeated failures", text, REMARK)
    text += " If they are separate failures, their number is understated."
    remedy = f"Record finer times, and give their step with {option('resolution')}."
    return Note("repeated failures", text, WARNING, remedy)


def _in_standard_order(history: History) -> History:
    count, machine = history.n_machines, history.machine
    keys = [history.starts_new, history.starts_at_failure, history.start, history.end]
    for chosen in (starts_of_runs(machine), ends_of_runs(machine)):
        keys.append(np.bincount(machine[chosen], history.ages[chosen], count))
    keys += [np.bincount(machine, history.ages**power, count) for power in (2, 0)]
    # The last key counts most. The sums of squares only part machines that agree in all else.
    order = np.lexsort([keys[-2], *keys[:-2], keys[-1]])
    renumbered = np.argsort(order)[machine]
    failures = np.argsort(renumbered, kind="stable")
    own = ("labels", "start", "end", "starts_new", "starts_at_failure")
    return replace(
        history,
        machine=renumbered[failures],
        ages=history.ages[failures],
        **{name: getattr(history, name)[order] for name in own},
    )
