"""Each machine's watch: the time in which a failure would have been in the log.

`find_watches` says where each starts and ends. Time that was not really watched looks like time
without failures, so `watch_notes` and `late_start` raise a doubt if the log is silent for too long.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import counted, format_rough, listing
from statsmodels_aging.intake.columns import refuse, where
from statsmodels_aging.intake.log import FIRST_ROW, Log
from statsmodels_aging.intake.timeline import Timeline
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.history import History, ends_of_runs, places_in_runs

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


@dataclass(frozen=True, eq=False)
class Watches:
    """For each machine, readings: when it was `new` (or NaN), and where its watch starts and ends.

    A watch `opens_at_row` if only the machine's first row shows that it had begun. Its end
    `is_stated` unless it is merely the last renewal, or the last date in the log. A machine is
    `in_service` unless its own end is an earlier date than the log's.
    """

    new: Array
    start: Array
    end: Array
    opens_at_row: bool
    is_stated: Array
    in_service: Array
    words: str
    notes: list[Note]


def find_watches(log: Log) -> Watches:
    notes: list[Note] = []
    new, start, opens_at_row, from_words = _starts(log)
    end, is_stated, has_ended, to_words = _ends(log, notes)
    for ages, bound, keywords in (
        (start, "starts", ("start_col", "since")),
        (end, "ends", ("end_col", "as_of")),
    ):
        if np.isnan(ages).any():
            raise LifetimeDataError(
                f"The register has machines without an order: {listing(log.labels[np.isnan(ages)])}"
                f". Nothing says where their watch {bound}. Give that with "
                f"{' or '.join(map(option, keywords))}, or give each a row that is no failure."
            )
    in_service = (start <= end) & ~(has_ended & (end < end.max()) & log.is_dates)
    words = f"from {from_words}, to {to_words}"
    return Watches(new, start, end, opens_at_row, is_stated, in_service, words, notes)


def _starts(log: Log) -> tuple[Array, Array, bool, str]:
    new, words = np.full(len(log.labels), np.nan if log.is_dates else 0.0), "new, at 0"
    if (timeline := log.timeline) is None:
        return new, new, False, words
    if "start" in timeline.ticks:
        new = _of_each_machine(log, timeline, "start", timeline.ticks["start"])
        words = f"new, at {timeline.columns['start'].name!r}"
        if (early := log.reading < new[log.machine]).any():
            raise LifetimeDataError(
                f"{log.rows.ages.name!r} is before the machine's start at {log.where(early)}. "
                f"Correct those rows: {option('start_col')} says when each machine was new."
            )
    if "since" not in timeline.ticks:
        if log.rows.request.opens_at_first_row or np.isnan(new).all():
            words = "each machine's first row, before which nothing is known"
            return new, log.at_row(log.is_first, log.reading), True, words
        return new, new, False, words
    begins = _of_each_machine(log, timeline, "since", timeline.ticks["since"])
    words = (
        repr(timeline.columns["since"].name)
        if "since" in timeline.columns
        else timeline.text("since")
    )
    later = " or from new, if later" if np.any(new > begins) else ""
    return new, np.fmax(new, begins), False, words + later


def _ends(log: Log, notes: list[Note]) -> tuple[Array, Array, Array, str]:
    """Each machine's end, whether that is stated, whether `end_col` gave it, and the words."""
    last, is_stated = (
        log.at_row(log.is_last, log.reading),
        log.at_row(log.is_last, ~log.renews, False),
    )
    end, words, timeline = last, "each machine's last row", log.timeline
    if timeline and "as_of" in timeline.ticks:
        as_of = timeline.until("as_of") if timeline.has_times else timeline.ticks["as_of"]
        end, words = _of_each_machine(log, timeline, "as_of", as_of), timeline.text("as_of")
        is_stated = np.full(len(end), True)
    elif timeline and timeline.is_dates and (log.renews.all() or log.rows.request.registered):
        end = np.full(len(last), log.reading.max())
        words = (
            f"the last date in the log, {timeline.text('at', log.positions[log.reading.argmax()])}"
        )
    if not timeline or "end" not in timeline.ticks:
        return end, is_stated, np.full(len(end), False), words

    column, is_future = timeline.columns["end"], timeline.is_future("end")
    until = _of_each_machine(
        log, timeline, "end", np.where(is_future, np.nan, timeline.until("end"))
    )
    if (late := log.reading > until[log.machine]).any():
        raise LifetimeDataError(
            f"{log.rows.ages.name!r} is after the machine's end at {log.where(late)}. Correct "
            f"those rows: {option('end_col')} says when each machine's watch ended."
        )
    if is_future.any():
        place = where(column, is_future)
        text = f"{column.name!r} lies in the future at {place}, which counts as no end yet."
        notes.append(Note("dates", text))
    given = _of_each_machine(
        log, timeline, "end", np.where(is_future, np.nan, timeline.ticks["end"])
    )
    is_given, given = ~np.isnan(given), np.fmax(given, last)
    end = np.where(is_given, np.fmin(given, end) if "as_of" in timeline.ticks else given, end)
    words = repr(column.name) + ("" if is_given.all() else f" or else {words}")
    return end, is_stated | is_given, is_given, words


def _of_each_machine(log: Log, timeline: Timeline, role: str, ticks: Array) -> Array:
    """The one reading that a column, or a value that holds for all, gives for each machine."""
    if role not in timeline.columns:
        return np.full(len(log.labels), timeline.readings(ticks.max()))
    column = timeline.columns[role]
    readings = log.of_each_machine(role, column, timeline.readings(ticks))
    if role != "end":
        blank, fault = np.isnan(readings), "of the register is blank"
        if role not in log.rows.request.registered:
            blank, fault = log.in_table(blank[log.machine]), "is blank in all of a machine's rows,"
        refuse(blank, column, role, fault, "It bounds the machine's whole watch, so fill it in.")
    return readings


def watch_notes(history: History, watches: Watches, log: Log) -> Iterator[Note]:
    """`history` has every renewal of any part as a failure, since each shows the log was kept."""
    options = log.rows.request.options
    if silence := _silent_fleet(watches, log):
        yield silence
    elif options.end_col is None and (options.as_of is not None or not watches.is_stated.any()):
        yield from _silent_machines(history)
    yield from _cut_short(history, watches)


def late_start(history: History, watches: Watches, log: Log) -> Iterator[Note]:
    """A doubt if the first gaps are so long that the log seems to begin after the watch does."""
    whole = history.whole_gaps
    whole = whole.take(whole.companions > 0)
    place = places_in_runs(whole.machine)
    first, following = whole.length[place == 0], whole.length[(place > 0) & (place <= _NEXT_GAPS)]
    if len(following) < _NEXT_GAPS or first.mean() <= _LATE_START * following.mean():
        return
    remedy = "If the log begins after the machines were new, "
    if watches.opens_at_row:
        remedy = f"Check the log's first dates, or leave them out with {option('since')}."
    elif log.timeline:
        remedy += f"say where with {option('since')}, or pass {option('since', FIRST_ROW)}."
    else:
        remedy += "leave out each machine's first row."
    yield Note(
        "late start",
        f"The first gap is {first.mean() / following.mean():,.0f} times as long as the next few, "
        "which alone looks like worsening.",
        DOUBT,
        remedy,
    )


def _silent_fleet(watches: Watches, log: Log) -> Note | None:
    """A doubt if the watch goes on after the log's last row for longer than the failures allow.

    Time is summed over the machines. If n failures came at random in the time T, the chance of
    none in the next S is (1 + S/T)^−n. Bursts and a falling rate leave longer silences, so S must
    also be well above the longest one so far.
    """
    last = log.reading.max()
    silence = np.sum((watches.end - np.maximum(watches.start, last)).clip(0))
    if not silence or not log.renews.any():
        return None
    edges = np.union1d(watches.start, watches.end)
    opened, closed = [
        np.sort(limit).searchsorted(edges[:-1], "right")
        for limit in (watches.start, np.maximum(watches.start, watches.end))
    ]
    so_far = np.append(0, np.cumsum((opened - closed) * np.diff(edges)))
    moments = np.interp(np.sort(log.reading[log.renews]), edges, so_far)
    watched, longest = so_far[-1] - silence, np.diff(moments, prepend=0).max()
    if watched <= 0 or silence <= _TIMES_THE_LONGEST * longest:
        return None
    if len(moments) * math.log1p(silence / watched) < -math.log(_SILENT):
        return None
    return Note(
        "silent fleet",
        f"The log stops at {log.where(np.array([log.reading.argmax()]))}, but the watch goes on. "
        f"At the rate until then, about {format_rough(len(moments) * silence / watched, 2)} more "
        "orders would have come. Time without a record looks like time without failures.",
        DOUBT,
        f"Give the day or reading of the export as {option('as_of')}. If nothing did fail, add a "
        "last row that is no failure.",
    )


def _silent_machines(history: History) -> Iterator[Note]:
    gaps = history.gaps
    last = gaps.take(ends_of_runs(gaps.machine) & ~gaps.failed)
    count = np.bincount(gaps.machine, gaps.failed, history.n_machines)[last.machine]
    busy = np.bincount(gaps.machine, gaps.length * gaps.failed, history.n_machines)[last.machine]
    unlikely = count * np.log1p(last.length / np.maximum(busy, 1e-300)) > math.log(
        history.n_machines / _SILENT
    )
    silent = last.machine[unlikely & (last.length * count > _LONG_SILENCE * busy)]
    if len(silent):
        yield Note(
            "silent machines",
            f"The failures stop long before the watch ends, for {listing(history.labels[silent])}.",
            DOUBT,
            f"If a machine was retired, say when with {option('end_col')}. If not, check "
            f"{option('as_of')} and the log's last dates.",
        )


def _cut_short(history: History, watches: Watches) -> Iterator[Note]:
    if not history.shows_repairs:
        return
    at_failure = np.sum(history.ages == history.end[history.machine])
    cut = int(min(at_failure, np.sum(~watches.is_stated)))
    if cut > max(1, _FEW_CUT * len(history.ages)):
        yield Note(
            "watch ends at failure",
            f"The watch of {counted(cut, 'machine')} ends at the last failure or replacement. "
            "The tests allow for that, but without the time run since, the parts' lives look too "
            "short.",
            DOUBT,
            f"Say where each watch ends, in a row that is no failure or with {option('end_col')} "
            f"or {option('as_of')}.",
        )
