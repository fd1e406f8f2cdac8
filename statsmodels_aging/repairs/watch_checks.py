"""Signs that the machines were not watched for the time that was assumed."""

import math
from collections.abc import Iterator

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.formatting import counted, format_rough, listing
from statsmodels_aging.intake.log import FIRST_ROW, Log
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.history import History, ends_of_runs, places_in_runs
from statsmodels_aging.repairs.watches import Watches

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
    elif log.clock:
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
