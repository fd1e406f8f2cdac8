"""Where each machine's watch starts and ends: the time in which a failure would be in the log."""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.clock import Clock
from statsmodels_aging.intake.columns import refuse, where
from statsmodels_aging.intake.log import Log
from statsmodels_aging.notes import Note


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
    if (clock := log.clock) is None:
        return new, new, False, words
    if "start" in clock.ticks:
        new = _of_each_machine(log, clock, "start", clock.ticks["start"])
        words = f"new, at {clock.columns['start'].name!r}"
        if (early := log.reading < new[log.machine]).any():
            raise LifetimeDataError(
                f"{log.rows.ages.name!r} is before the machine's start at {log.where(early)}. "
                f"Correct those rows: {option('start_col')} says when each machine was new."
            )
    if "since" not in clock.ticks:
        if log.rows.request.opens_at_first_row or np.isnan(new).all():
            words = "each machine's first row, before which nothing is known"
            return new, log.at_row(log.is_first, log.reading), True, words
        return new, new, False, words
    begins = _of_each_machine(log, clock, "since", clock.ticks["since"])
    words = repr(clock.columns["since"].name) if "since" in clock.columns else clock.text("since")
    later = " or from new, if later" if np.any(new > begins) else ""
    return new, np.fmax(new, begins), False, words + later


def _ends(log: Log, notes: list[Note]) -> tuple[Array, Array, Array, str]:
    """Each machine's end, whether that is stated, whether `end_col` gave it, and the words."""
    last, is_stated = (
        log.at_row(log.is_last, log.reading),
        log.at_row(log.is_last, ~log.renews, False),
    )
    end, words, clock = last, "each machine's last row", log.clock
    if clock and "as_of" in clock.ticks:
        as_of = clock.until("as_of") if clock.has_times else clock.ticks["as_of"]
        end, words = _of_each_machine(log, clock, "as_of", as_of), clock.text("as_of")
        is_stated = np.full(len(end), True)
    elif clock and clock.is_dates and (log.renews.all() or log.rows.request.registered):
        end = np.full(len(last), log.reading.max())
        words = f"the last date in the log, {clock.text('at', log.positions[log.reading.argmax()])}"
    if not clock or "end" not in clock.ticks:
        return end, is_stated, np.full(len(end), False), words

    column, is_future = clock.columns["end"], clock.is_future("end")
    until = _of_each_machine(log, clock, "end", np.where(is_future, np.nan, clock.until("end")))
    if (late := log.reading > until[log.machine]).any():
        raise LifetimeDataError(
            f"{log.rows.ages.name!r} is after the machine's end at {log.where(late)}. Correct "
            f"those rows: {option('end_col')} says when each machine's watch ended."
        )
    if is_future.any():
        place = where(column, is_future)
        text = f"{column.name!r} lies in the future at {place}, which counts as no end yet."
        notes.append(Note("dates", text))
    given = _of_each_machine(log, clock, "end", np.where(is_future, np.nan, clock.ticks["end"]))
    is_given, given = ~np.isnan(given), np.fmax(given, last)
    end = np.where(is_given, np.fmin(given, end) if "as_of" in clock.ticks else given, end)
    words = repr(column.name) + ("" if is_given.all() else f" or else {words}")
    return end, is_stated | is_given, is_given, words


def _of_each_machine(log: Log, clock: Clock, role: str, ticks: Array) -> Array:
    """The one reading that a column, or a value that holds for all, gives for each machine."""
    if role not in clock.columns:
        return np.full(len(log.labels), clock.readings(ticks.max()))
    column = clock.columns[role]
    readings = log.of_each_machine(role, column, clock.readings(ticks))
    if role != "end":
        blank, fault = np.isnan(readings), "of the register is blank"
        if role not in log.rows.request.registered:
            blank, fault = log.in_table(blank[log.machine]), "is blank in all of a machine's rows,"
        refuse(blank, column, role, fault, "It bounds the machine's whole watch, so fill it in.")
    return readings
