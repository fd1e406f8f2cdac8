"""Where each machine's watch starts and ends, and the failures within it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import as_series
from statsmodels_aging.notes import REMARK, WARNING, Note
from statsmodels_aging.repairs.history import History, ends_of_runs, starts_of_runs
from statsmodels_aging.repairs.log_options import FIRST_ROW, LogOptions
from statsmodels_aging.repairs.log_rows import LogRows
from statsmodels_aging.repairs.phrases import counted

# If a larger share of the failures repeat a reading, the clock is too coarse to count them.
_FEW_REPEATS = 0.2
# With a median gap of this many days, few true gaps are under one.
_DAYS_APART = 14


@dataclass(frozen=True, eq=False)
class Watches:
    """For each machine, readings: when it was `new` (or NaN), and where its watch starts and ends.

    A watch `opens_at_row` if only the machine's first row shows that it had begun. Its end
    `is_stated` unless it is merely the last failure, or the last date in the log.
    """

    new: Array
    start: Array
    end: Array
    opens_at_row: bool
    is_stated: Array
    words: str


def find_watches(rows: LogRows, options: LogOptions) -> Watches:
    new, start, opens_at_row, from_words = _starts(rows, options)
    end, is_stated, to_words = _ends(rows, options)
    return Watches(new, start, end, opens_at_row, is_stated, f"from {from_words}, to {to_words}")


def _starts(rows: LogRows, options: LogOptions) -> tuple[Array, Array, bool, str]:
    clock, since = rows.clock, options.since
    new = np.full(len(rows.labels), np.nan if clock.is_dates else 0.0)
    words = "new, at 0"
    if options.start_col is not None:
        new = _of_each_machine(rows, options.start_col, "start", may_be_blank=False)
        words = f"new, at {options.start_col!r}"
        if (early := rows.reading < new[rows.machine]).any():
            raise LifetimeDataError(
                f"{clock.name!r} is before the machine's start at {rows.where(early)}. Correct "
                f"those rows: {option('start_col')} says when each machine was new."
            )
    is_column = isinstance(since, str) and since in rows.table.names
    at_first_row = isinstance(since, str) and since == FIRST_ROW and not is_column
    if at_first_row or (since is None and np.isnan(new).all()):
        first = rows.reading[starts_of_runs(rows.machine)]
        return new, first, True, "each machine's first row, before which nothing is known"
    if since is None:
        return new, new, False, words
    if is_column:
        begins, text = _of_each_machine(rows, since, "since", may_be_blank=False), repr(since)
    else:
        begins = np.full(len(new), clock.number(since, "since"))
        text = clock.text(begins[0])
    later = " or from new, if later" if np.any(new > begins) else ""
    return new, np.fmax(new, begins), False, text + later


def _ends(rows: LogRows, options: LogOptions) -> tuple[Array, Array, str]:
    clock, is_last = rows.clock, ends_of_runs(rows.machine)
    end, is_stated = rows.reading[is_last], ~rows.failed[is_last]
    words = "each machine's last row"
    if options.as_of is not None:
        as_of = clock.number(options.as_of, "as_of", to_end_of_day=True)
        end, is_stated, words = (
            np.full(len(end), as_of),
            np.full(len(end), True),
            clock.text(clock.number(options.as_of, "as_of")),
        )
    elif clock.is_dates and rows.failed.all():
        end = np.full(len(end), end.max())
        words = f"the last date in the log, {clock.text(end[0])}"
    if options.end_col is None:
        return end, is_stated, words
    given = _of_each_machine(rows, options.end_col, "end", may_be_blank=True)
    # A bare date includes the whole of that day.
    slack = 1.0 if clock.is_dates else 0.0
    if (late := rows.reading - given[rows.machine] > slack * (1 - 1e-9)).any():
        raise LifetimeDataError(
            f"{clock.name!r} is after the machine's end at {rows.where(late)}. Correct those rows: "
            f"{option('end_col')} says when each machine's watch ended."
        )
    is_given, given = ~np.isnan(given), np.maximum(given, rows.reading[is_last])
    end = np.where(is_given, given if options.as_of is None else np.fmin(given, end), end)
    otherwise = "" if is_given.all() else f" or else {words}"
    return end, is_stated | is_given, f"{options.end_col!r}{otherwise}"


def _of_each_machine(rows: LogRows, name: Hashable, role: str, may_be_blank: bool) -> Array:
    """The one value that a column has for each machine. It need not stand in every row."""
    values = rows.clock.numbers(as_series(rows.table.column(name), role), role)[rows.positions]
    by_machine = pd.Series(values).groupby(rows.machine)
    least, most = by_machine.min().to_numpy(), by_machine.max().to_numpy()
    faults = {"differs between one machine's rows": least < most}
    if not may_be_blank:
        faults["is blank in all of a machine's rows"] = np.isnan(least)
    for fault, machines in faults.items():
        if machines.any():
            raise LifetimeDataError(
                f"The {role} column {name!r} {fault}, at "
                f"{rows.where(machines[rows.machine], name)}. It bounds the machine's whole "
                "watch, so give one value for each machine."
            )
    return least


def _repeated(machine: Array, reading: Array, is_dates: bool, step: float | None) -> Array:
    """The failures that follow another of their machine within one step, or at once."""
    follows, gaps = ~starts_of_runs(machine), reading - np.roll(reading, 1)
    apart = gaps[follows & (gaps >= 1)]
    # Where failures are weeks apart, two orders within a day are for one breakdown.
    if step is None and is_dates and len(apart) and np.median(apart) >= _DAYS_APART:
        step = 1
    return follows & (gaps <= (step or 0) * (1 - 1e-6))


def history_within(rows: LogRows, watches: Watches, resolution: float | None) -> History:
    start, end, notes = watches.start, watches.end, list[Note]()
    inside = (rows.reading >= start[rows.machine]) & (rows.reading <= end[rows.machine])
    if not inside.any():
        raise LifetimeDataError(
            f"No row lies within the watch, {watches.words}. Check {option('since')} and "
            f"{option('as_of')}."
        )
    if not inside.all():
        text = (
            f"The watch leaves out {counted(int(np.sum(~inside)), 'row')}: {rows.where(~inside)}."
        )
        notes.append(Note("outside the watch", text))
    failures = np.flatnonzero(rows.failed & inside)
    machine, reading = rows.machine[failures], rows.reading[failures]
    repeats = _repeated(machine, reading, rows.clock.is_dates, resolution)
    if repeats.any():
        notes.append(_repeats_note(rows, failures[repeats], repeats.mean()))
    opens = reading == start[machine]
    starts_at_failure = np.bincount(machine[opens], minlength=len(start)) > 0
    machine, reading = machine[~repeats & ~opens], reading[~repeats & ~opens]
    on_calendar = bool(np.isnan(watches.new).all())
    zero = np.full(len(start), start.min()) if on_calendar else watches.new
    history = History(
        labels=rows.labels,
        start=start - zero,
        end=np.maximum(end, start) - zero,
        starts_new=starts_at_failure | (start == watches.new),
        starts_at_failure=starts_at_failure,
        machine=machine,
        ages=reading - zero[machine],
        n_rows=len(rows.reading),
        watch=watches.words,
        origin=rows.origin.noting(*notes),
        epoch=rows.clock.epoch + pd.Timedelta(zero[0], "D").to_numpy() if on_calendar else None,
    )
    return _in_standard_order(history)


def _repeats_note(rows: LogRows, repeated: Array, share: float) -> Note:
    flagged = np.isin(np.arange(len(rows.reading)), repeated)
    kind = "date" if rows.clock.is_dates else "reading"
    text = (
        f"Failures of one machine at one {kind} count as one, which takes out "
        f"{counted(len(repeated), 'row')}: {rows.where(flagged)}."
    )
    if share <= _FEW_REPEATS:
        return Note("repeated failures", text, REMARK)
    remedy = (
        "If they are separate failures, their number is understated: record finer times, and give "
        f"their step with {option('resolution')}."
    )
    return Note("repeated failures", f"{text} {remedy}", WARNING)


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
