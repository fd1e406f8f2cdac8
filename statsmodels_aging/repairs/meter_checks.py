"""Signs that a meter ran backward, or that readings and gaps were taken for each other."""

import math
from collections.abc import Iterator

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import as_series, holds_dates, words_of
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.clock import Clock
from statsmodels_aging.repairs.history import ends_of_runs, starts_of_runs
from statsmodels_aging.repairs.log_options import LogOptions
from statsmodels_aging.repairs.log_rows import LogRows

_GAP_WORDS = frozenset({"between", "gap", "gaps", "tbf", "interarrival"})
# Rows in a random order keep to one direction this well, in standard deviations, once in 700.
_IN_ORDER = 3.2
# Rows that are meant to be in order go the other way in at most this share of their steps.
_FEW_TURNS = 0.25
# Gaps fall in order of size by chance less often than exp(−9), or once in 8,000.
_UNLIKELY = 9


def meter_notes(rows: LogRows, options: LogOptions) -> Iterator[Note]:
    if options.duration_col is not None:
        yield from _sorted_gaps(rows)
    elif not rows.clock.is_dates and not _meter_follows_dates(rows):
        yield from _meter_turns_back(rows)
        yield from _gaps_as_readings(rows)


def _meter_follows_dates(rows: LogRows) -> bool:
    """Whether a column of dates vouches for the meter. It is an error if they contradict it."""
    contradicted = {}
    for column in rows.unused:
        if not (column.is_dates or holds_dates(column.values)):
            continue
        try:
            days = Clock(as_series(rows.table.column(column.name), "date"), "date").readings
        except LifetimeDataError:
            continue  # a column that has no role need not be readable
        days = days[rows.positions]
        dated = np.flatnonzero(~np.isnan(days))
        order = dated[np.lexsort([rows.reading[dated], days[dated], rows.machine[dated]])]
        later = ~starts_of_runs(rows.machine[order])[1:] & (np.diff(days[order]) > 0)
        backward = later & (np.diff(rows.reading[order]) < 0)
        if backward.any():
            contradicted[column.name] = order[1:][backward]
        elif later.any():
            return True
    for name, flagged in contradicted.items():
        raise LifetimeDataError(
            f"The meter {rows.clock.name!r} runs backward as {name!r} goes on, at "
            f"{rows.where(flagged)}. {_meter_remedy()} If those dates do not order the rows, set "
            f"them aside with {option('ignore', name)}."
        )
    return False


def _meter_remedy() -> str:
    return (
        "If a meter was replaced or reset, add its last reading to the later ones. If the column "
        f"holds the time since the last failure, name it with {option('duration_col')}."
    )


def _meter_turns_back(rows: LogRows) -> Iterator[Note]:
    """Without dates, only rows that are otherwise in order can show a meter that was reset."""
    order = np.argsort(rows.machine * len(rows.table.frame) + rows.positions)
    steps = np.sign(np.diff(rows.reading[order])) * ~starts_of_runs(rows.machine)[1:]
    direction, sizes = np.sign(steps.sum()), np.bincount(rows.machine)
    turns = np.flatnonzero(steps * direction < 0)
    if not len(turns) or len(turns) > _FEW_TURNS * np.count_nonzero(steps):
        return
    # Among n rows in a random order, the rises less the falls have the variance (n + 1) / 3.
    if abs(steps.sum()) > _IN_ORDER * math.sqrt(np.sum(sizes[sizes > 1] + 1) / 3):
        yield Note(
            "meter runs backward",
            f"The rows are in order of {rows.clock.name!r}, but it runs backward at "
            f"{rows.where(order[turns + (direction > 0)])}. {_meter_remedy()} If those rows are "
            "only out of place, sort the log by that column.",
            DOUBT,
        )


def _gaps_as_readings(rows: LogRows) -> Iterator[Note]:
    """Sorted and taken as ages, times between failures make a machine that improves."""
    last_written = np.maximum.reduceat(rows.positions, np.flatnonzero(starts_of_runs(rows.machine)))
    closes = (rows.positions == last_written[rows.machine])[~rows.failed]
    early = ~rows.failed & ~ends_of_runs(rows.machine)
    if words_of(rows.clock.name) & _GAP_WORDS:
        sign = f"The name {rows.clock.name!r} suggests times between failures"
    elif closes.all() and early.any():
        sign = f"A machine's last row reads less than its failures, at {rows.where(early)}"
    else:
        return
    yield Note(
        "gaps as readings",
        f"{sign}. If the column holds the time since the last failure, name it with "
        f"{option('duration_col')}. If it is a meter, correct or rename it.",
        DOUBT,
    )


def _sorted_gaps(rows: LogRows) -> Iterator[Note]:
    gaps = rows.clock.readings[rows.positions][rows.failed]
    steps = np.diff(gaps)[~starts_of_runs(rows.machine[rows.failed])[1:]]
    sizes = np.bincount(rows.machine[rows.failed][1:][np.diff(gaps) != 0])
    one_way = steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    if one_way and sum(math.lgamma(size + 1) for size in sizes) > _UNLIKELY:
        yield Note(
            "sorted gaps",
            f"Each machine's values of {rows.clock.name!r} are in order of size, which alone makes "
            f"a trend. If they are meter readings, name them with {option('at')} instead. If the "
            "rows were sorted, put them back in the order in which they happened.",
            DOUBT,
        )
