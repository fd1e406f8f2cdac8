"""Signs that the machines were not watched for the time that was assumed."""

import math
from collections.abc import Iterator

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.formatting import listing
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.history import History, ends_of_runs, places_in_runs
from statsmodels_aging.repairs.log_options import FIRST_ROW, LogOptions
from statsmodels_aging.repairs.phrases import counted
from statsmodels_aging.repairs.watches import Watches

# Even if failures grow as the cube of age, the first gap is only five times the next few.
_LATE_START, _NEXT_GAPS = 10, 5
# The chance that failures at random leave any machine of the fleet as long without one.
_SILENT = 1e-4
# Gaps of Weibull shape 0.6 reach this many times their mean once in 2,000.
_LONG_SILENCE = 20
# Each watch that stops at a failure hides a longer gap. More than one in ten shortens the lives.
_FEW_CUT = 0.1


def watch_notes(history: History, watches: Watches, options: LogOptions) -> Iterator[Note]:
    yield from _late_start(history, watches, options)
    if options.end_col is None and (options.as_of is not None or not watches.is_stated.any()):
        yield from _silent_machines(history)
    yield from _cut_short(history, watches)


def _late_start(history: History, watches: Watches, options: LogOptions) -> Iterator[Note]:
    whole = history.whole_gaps
    whole = whole.take(whole.companions > 0)
    place = places_in_runs(whole.machine)
    first, following = whole.length[place == 0], whole.length[(place > 0) & (place <= _NEXT_GAPS)]
    if len(following) < _NEXT_GAPS or first.mean() <= _LATE_START * following.mean():
        return
    remedy = "If the log begins after the machines were new, "
    if watches.opens_at_row:
        remedy = f"Check the log's first dates, or leave them out with {option('since')}."
    elif options.duration_col is None:
        remedy += f"say where with {option('since')}, or pass {option('since', FIRST_ROW)}."
    else:
        remedy += "leave out each machine's first row."
    yield Note(
        "late start",
        f"The first gap is {first.mean() / following.mean():,.0f} times as long as the next few, "
        f"which alone looks like worsening. {remedy}",
        DOUBT,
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
            f"The failures stop long before the watch ends, for {listing(history.labels[silent])}. "
            f"If a machine was retired, say when with {option('end_col')}. If not, check "
            f"{option('as_of')} and the log's last dates.",
            DOUBT,
        )


def _cut_short(history: History, watches: Watches) -> Iterator[Note]:
    if not history.shows_repairs:
        return
    at_failure = np.sum(history.ages == history.end[history.machine])
    cut = int(min(at_failure, np.sum(~watches.is_stated)))
    if cut > max(1, _FEW_CUT * len(history.ages)):
        yield Note(
            "watch ends at failure",
            f"The watch of {counted(cut, 'machine')} ends at the last failure. The tests allow "
            "for that, but without the time run since, the parts' lives look too short. Say "
            f"where each watch ends, in a row that is no failure or with {option('end_col')} or "
            f"{option('as_of')}.",
            DOUBT,
        )
