"""From a log, as `intake` reads and checks it, to a `History` for each group and component.

Time that was not really watched looks like time without failures. So a doubt is raised if the log
is silent for too long, at the start or the end of the watches.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.formatting import counted, format_rough, in_unit, listing
from statsmodels_aging.intake.loading import load_log
from statsmodels_aging.intake.log import FIRST_ROW, Log, LogOptions, Watches
from statsmodels_aging.notes import DOUBT, REMARK, WARNING, Note, issue
from statsmodels_aging.repairs.history import (
    History,
    ends_of_runs,
    places_in_runs,
    starts_of_runs,
    sums_at_risk,
)
from statsmodels_aging.repairs.steps import find_step, monthly_step, repeats_within

# If a larger share of the failures repeat a reading, the clock is too coarse to count them.
_FEW_REPEATS = 0.2
_OF_EACH_MACHINE = ("labels", "start", "end", "in_service", "starts_new", "starts_at_failure")

# Even if failures grow as the cube of age, the first gap is only five times the next few.
_LATE_START, _NEXT_GAPS = 10, 5
# The chance that failures at random leave any machine of the fleet as long without one.
_SILENT = 1e-4
# Gaps of Weibull shape 0.6 reach this many times their mean once in 2,000.
_LONG_SILENCE = 20
# Of many silences that are alike, the last is hardly ever this many times the longest before it.
_TIMES_THE_LONGEST = 2
# Each watch that stops at a failure hides a longer gap. More than one in ten shortens the lives.
_FEW_CUT = 0.1


def read_history(data: Any, options: LogOptions) -> History:
    """The whole log as one component's."""
    (history,) = read_histories(data, options)[0].values()
    return history


def read_histories(
    data: Any, options: LogOptions, by: Any = None, modes: Any = None
) -> tuple[dict[Hashable, History], str]:
    """The histories by their labels, and the name of the columns that tell them apart."""
    watches, origin = load_log(data, options, by, modes)
    log, renews = watches.log, watches.log.renews & watches.inside
    # Any renewal of any part shows that the log was kept, so here each counts as a failure.
    whole = _history(watches, np.arange(len(log.labels)), np.flatnonzero(renews), renews[renews])
    doubts = list(_silent_fleet(watches))
    have_one_end = options.as_of is not None or not watches.is_stated.any()
    if not doubts and options.end_col is None and have_one_end:
        doubts += _silent_machines(whole)
    origin = origin.noting(*_silent_start(watches), *doubts, *_cut_short(whole, watches))
    step, histories = options.resolution or monthly_step(log), {}
    for label, machines, rows in log.components():
        history = _in_steps(watches, machines, rows[renews[rows]], origin, step)
        histories[label] = replace(_in_standard_order(history), n_rows=len(rows))
    issue(*(history.origin.notes for history in histories.values()))
    return histories, log.rows.group_name


def _in_steps(
    watches: Watches, machines: Array, rows: Array, origin: Origin, step: float | None
) -> History:
    """The history with the renewals within one step of the clock merged, and the notes on that.

    Unless the `step` is known, it is sought in the gaps.
    """
    log, counts, merged_within = watches.log, watches.log.counts[rows], step
    if not step:
        merged_within, step = find_step(_history(watches, machines, rows, counts), log.is_dates)
    repeats = repeats_within(log.machine[rows], log.reading[rows], merged_within)
    renewal = np.cumsum(~repeats) - 1
    totals = np.bincount(renewal, counts)
    history = _history(watches, machines, rows[~repeats], totals)
    if merged := history.n_failures - history.n_events:
        shared = rows[(totals[renewal] > 1) & (repeats | (counts > 1))]
        origin = origin.noting(_repeats_note(log, shared, merged, history.n_failures))
    origin = origin.noting(*_late_start(history, watches))
    if step:
        size = in_unit(f"{step:.4g}", origin.unit)
        text = f"Failures are recorded in steps of {size}, which the tests of the parts allow for."
        origin = origin.noting(Note("steps", text))
    return replace(history, n_planned=int(np.sum(counts == 0)), origin=origin, step=step)


def _history(watches: Watches, machines: Array, rows: Array, counts: Array) -> History:
    """Of these machines, with these rows as renewals. Ages count from new, if that is known."""
    log, start, zero, epoch = watches.log, watches.start[machines], watches.new[machines], None
    machine, reading = np.searchsorted(machines, log.machine[rows]), log.reading[rows]
    opens = reading == start[machine]
    starts_new = (np.bincount(machine[opens], minlength=len(start)) > 0) | (start == zero)
    if log.timeline and np.isnan(zero).all():
        zero = np.full(len(start), watches.start.min())
        epoch = (log.timeline.dates("at").min() + pd.Timedelta(zero[0], "D")).to_datetime64()
    return History(
        labels=log.labels[machines],
        start=start - zero,
        end=np.maximum(watches.end[machines], start) - zero,
        in_service=watches.in_service[machines],
        starts_new=starts_new,
        starts_at_failure=np.bincount(machine[opens], counts[opens], len(start)) > 0,
        machine=machine[~opens],
        ages=(reading - zero[machine])[~opens],
        counts=counts[~opens],
        n_failures=int(counts.sum()),
        n_planned=int(np.sum(counts == 0)),
        n_rows=len(rows),
        watch=watches.words,
        origin=Origin(),
        epoch=epoch,
    )


def _late_start(history: History, watches: Watches) -> Iterator[Note]:
    """A doubt if the first gaps are so long that the log seems to begin after the watch does."""
    whole = history.whole_gaps.take(history.whole_gaps.companions > 0)
    place = places_in_runs(whole.machine)
    first, following = whole.length[place == 0], whole.length[(place > 0) & (place <= _NEXT_GAPS)]
    if len(following) < _NEXT_GAPS or first.mean() <= _LATE_START * following.mean():
        return
    remedy = "If the log begins after the machines were new, "
    if watches.opens_at_row:
        remedy = f"Check the log's first dates, or leave them out with {option('since')}."
    elif watches.log.timeline:
        remedy += f"say where with {option('since')}, or pass {option('since', FIRST_ROW)}."
    else:
        remedy += "leave out each machine's first row."
    text = f"The first gap is {first.mean() / following.mean():,.0f} times as long as the next few"
    yield Note("late start", f"{text}, which alone looks like worsening.", DOUBT, remedy)


def _repeats_note(log: Log, rows: Array, merged: int, n_failures: int) -> Note:
    text = (
        f"Failures of one machine at one {'date' if log.is_dates else 'reading'} count as one in "
        f"the tests and the advice, which takes out {counted(merged, 'failure')}: "
        f"{log.where(rows)}."
    )
    if merged <= _FEW_REPEATS * n_failures:
        return Note("repeated failures", text, REMARK)
    text += " If they are separate failures, their number is understated."
    remedy = f"Record finer times, and give their step with {option('resolution')}."
    return Note("repeated failures", text, WARNING, remedy)


def _in_standard_order(history: History) -> History:
    count, machine = history.n_machines, history.machine
    keys = [history.starts_new, history.starts_at_failure, history.start, history.end]
    for chosen in (starts_of_runs(machine), ends_of_runs(machine)):
        keys.append(np.bincount(machine[chosen], history.ages[chosen], count))
    # The last key counts most. The sums of squares only part machines that agree in all else.
    squares = np.bincount(machine, history.ages**2 * (2 * history.failed - 1), count)
    order = np.lexsort([squares, *keys, np.bincount(machine, minlength=count)])
    renumbered = np.argsort(order)[machine]
    renewals = np.argsort(renumbered, kind="stable")
    return replace(
        history,
        machine=renumbered[renewals],
        ages=history.ages[renewals],
        counts=history.counts[renewals],
        **{name: getattr(history, name)[order] for name in _OF_EACH_MACHINE},
    )


def _silent_start(watches: Watches) -> Iterator[Note]:
    """A doubt if machines had no order before the log's first row, at ages at which others did.

    Each renewal could have come to any machine that was watched at that age, in proportion to that
    machine's own rate. It spared those that reached the age before the first row, and the product
    of those chances is small if the log was not yet kept.
    """
    log, new, renews = watches.log, watches.new, watches.log.renews & watches.inside
    if np.isnan(new).any() or not np.ptp(new):
        return  # machines that were new together are never of different ages
    start, end = watches.start - new, np.maximum(watches.start, watches.end) - new
    logged_from = np.clip(log.reading.min() - new, start, end)
    counts = np.bincount(log.machine[renews], minlength=len(new))
    rates = counts / np.where(end > logged_from, end - logged_from, np.inf)
    ages = (log.reading - new[log.machine])[renews & (rates > 0)[log.machine]]
    # A renewal can come at the very age at which a watch or the log begins.
    logged, watched = (
        sums_at_risk(rates, np.nextafter(first, -np.inf), end, ages)
        for first in (logged_from, start)
    )
    if np.prod(logged / watched) <= _SILENT:
        yield Note(
            "silent start",
            f"The log begins at {log.where([log.reading.argmin()])}, but the watch begins earlier. "
            "Until then, no machine had an order at ages at which others did. Time without a "
            "record looks like time without failures.",
            DOUBT,
            f"Pass {option('since')} to say where the log begins. If nothing did fail, add a first "
            "row that is no failure.",
        )


def _silent_fleet(watches: Watches) -> Iterator[Note]:
    """A doubt if the watch goes on after the log's last row for longer than the failures allow.

    Time is summed over the machines. If n failures came at random in the time T, the chance of
    none in the next S is (1 + S/T)^−n. Bursts and a falling rate leave longer silences, so S must
    also be well above the longest one so far.
    """
    log, start, end = watches.log, watches.start, watches.end
    silence = np.sum((end - np.maximum(start, log.reading.max())).clip(0))
    if not silence or not log.renews.any():
        return
    edges = np.union1d(start, end)
    opened = np.sort(start).searchsorted(edges[:-1], "right")
    closed = np.sort(np.maximum(start, end)).searchsorted(edges[:-1], "right")
    so_far = np.append(0, np.cumsum((opened - closed) * np.diff(edges)))
    moments = np.interp(np.sort(log.reading[log.renews]), edges, so_far)
    watched, longest = so_far[-1] - silence, np.diff(moments, prepend=0).max()
    is_long = watched > 0 and silence > _TIMES_THE_LONGEST * longest
    if is_long and (1 + silence / watched) ** -len(moments) <= _SILENT:
        yield Note(
            "silent fleet",
            f"The log stops at {log.where([log.reading.argmax()])}, but the watch goes on. At the "
            f"rate until then, about {format_rough(len(moments) * silence / watched, 2)} more "
            "orders would have come. Time without a record looks like time without failures.",
            DOUBT,
            f"Give the day or reading of the export as {option('as_of')}. If nothing did fail, add "
            "a last row that is no failure.",
        )


def _silent_machines(history: History) -> Iterator[Note]:
    """The same for single machines, each against its own failures."""
    gaps = history.gaps
    last = gaps.take(ends_of_runs(gaps.machine) & ~gaps.failed)
    count = np.bincount(gaps.machine, gaps.failed, history.n_machines)[last.machine]
    busy = np.bincount(gaps.machine, gaps.length * gaps.failed, history.n_machines)[last.machine]
    chance = np.exp(-count * np.log1p(last.length / np.maximum(busy, 1e-300)))
    silent = (chance * history.n_machines < _SILENT) & (last.length * count > _LONG_SILENCE * busy)
    if len(labels := history.labels[last.machine[silent]]):
        text = f"The failures stop long before the watch ends, for {listing(labels)}."
        remedy = (
            f"If a machine was retired, say when with {option('end_col')}. If not, check "
            f"{option('as_of')} and the log's last dates."
        )
        yield Note("silent machines", text, DOUBT, remedy)


def _cut_short(history: History, watches: Watches) -> Iterator[Note]:
    at_failure = np.sum(history.ages == history.end[history.machine])
    cut = int(min(at_failure, np.sum(~watches.is_stated)))
    if history.shows_repairs and cut > max(1, _FEW_CUT * len(history.ages)):
        yield Note(
            "watch ends at failure",
            f"The watch of {counted(cut, 'machine')} ends at the last failure or replacement. "
            "The tests allow for that, but without the time run since, the parts' lives look too "
            "short.",
            DOUBT,
            f"Say where each watch ends, in a row that is no failure or with {option('end_col')} "
            f"or {option('as_of')}.",
        )
