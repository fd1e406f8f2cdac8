"""Where each machine's watch starts and ends: the time in which a failure would be in the log."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.clock import Clock
from statsmodels_aging.intake.rows import Log
from statsmodels_aging.notes import Note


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
    notes: list[Note]


def find_watches(log: Log) -> Watches:
    notes: list[Note] = []
    if log.clock is None:
        new, is_stated = np.zeros(len(log.labels)), ~log.failed[log.is_last]
        words = "from new, at 0, to each machine's last row"
        return Watches(new, new, log.reading[log.is_last], False, is_stated, words, notes)
    new, start, opens_at_row, from_words = _starts(log, log.clock)
    end, is_stated, to_words = _ends(log, log.clock, notes)
    words = f"from {from_words}, to {to_words}"
    return Watches(new, start, end, opens_at_row, is_stated, words, notes)


def _starts(log: Log, clock: Clock) -> tuple[Array, Array, bool, str]:
    new, words = np.full(len(log.labels), np.nan if clock.is_dates else 0.0), "new, at 0"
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
            return new, log.reading[log.is_first], True, words
        return new, new, False, words
    begins = _of_each_machine(log, clock, "since", clock.ticks["since"])
    words = repr(clock.columns["since"].name) if "since" in clock.columns else clock.text("since")
    later = " or from new, if later" if np.any(new > begins) else ""
    return new, np.fmax(new, begins), False, words + later


def _ends(log: Log, clock: Clock, notes: list[Note]) -> tuple[Array, Array, str]:
    last, is_stated = log.reading[log.is_last], ~log.failed[log.is_last]
    end, words = last, "each machine's last row"
    if "as_of" in clock.ticks:
        as_of = clock.until("as_of") if clock.has_times else clock.ticks["as_of"]
        end, words = _of_each_machine(log, clock, "as_of", as_of), clock.text("as_of")
        is_stated = np.full(len(end), True)
    elif clock.is_dates and log.failed.all():
        end = np.full(len(last), last.max())
        words = f"the last date in the log, {clock.text('at', log.positions[log.reading.argmax()])}"
    if "end" not in clock.ticks:
        return end, is_stated, words

    name, is_future = clock.columns["end"].name, clock.is_future("end")
    if (late := (clock.ticks["at"] > clock.until("end"))[log.positions]).any():
        raise LifetimeDataError(
            f"{log.rows.ages.name!r} is after the machine's end at {log.where(late)}. Correct "
            f"those rows: {option('end_col')} says when each machine's watch ended."
        )
    if is_future[log.positions].any():
        text = (
            f"{name!r} lies in the future at {log.where(is_future[log.positions], name)}, which "
            "counts as no end yet."
        )
        notes.append(Note("dates", text))
    given = _of_each_machine(log, clock, "end", np.where(is_future, np.nan, clock.ticks["end"]))
    is_given, given = ~np.isnan(given), np.maximum(given, last)
    end = np.where(is_given, np.fmin(given, end) if "as_of" in clock.ticks else given, end)
    return end, is_stated | is_given, repr(name) + ("" if is_given.all() else f" or else {words}")


def _of_each_machine(log: Log, clock: Clock, role: str, ticks: Array) -> Array:
    """The one reading that a role has for each machine. It need not stand in every row."""
    by_machine = pd.Series(clock.readings(ticks[log.positions])).groupby(log.machine)
    least, most = by_machine.min().to_numpy(), by_machine.max().to_numpy()
    faults = {"differs between one machine's rows": least < most}
    if role != "end":
        faults["is blank in all of a machine's rows"] = np.isnan(least)
    for fault, machines in faults.items():
        if machines.any():
            name = clock.columns[role].name
            raise LifetimeDataError(
                f"The {role} column {name!r} {fault}, at {log.where(machines[log.machine], name)}. "
                "It bounds the machine's whole watch, so give one value for each machine."
            )
    return least
