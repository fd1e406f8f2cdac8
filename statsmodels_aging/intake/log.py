"""A log of repairs: what its options ask for, and its rows in order of machine and time.

A log may come with a register, a second table with a row for each machine. The columns that
describe a machine are looked up there first, and its machines count even if they have no order.
"""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.declaring import Values
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.cells import refuse, where
from statsmodels_aging.intake.groups import group_rows
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.timeline import Timeline
from statsmodels_aging.notes import Note
from statsmodels_aging.options import LogKeywords

ONLY_MACHINE = "the machine"
# As `since`, this starts each machine's watch at its own first row.
FIRST_ROW = "first"


class LogOptions(Values, of=LogKeywords):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.resolution is not None:
            check_between(option("resolution"), self.resolution, 0)
        for name in ("start_col", "since", "end_col", "as_of"):
            if self.duration_col is not None and getattr(self, name) is not None:
                raise LifetimeDataError(
                    f"{option(name)} does not go with {option('duration_col')}, whose times add up "
                    "to each machine's watch. Leave it out, and give the time since a machine's "
                    "last failure in a last row that is no failure."
                )
        if self.register is not None and self.unit is None:
            raise LifetimeDataError(
                f"{option('register')} needs {option('unit')}: the column that names the machine "
                "in both tables."
            )


@dataclass(frozen=True, eq=False)
class Log:
    """For each complete row: its position among the `rows`, its machine and its reading.

    The machines are numbered from 0, and have these `labels`. With a register they are its rows,
    and some may have no row here. At equal readings, failures come before other rows. Times between
    failures are added up, as if a meter started at 0.
    """

    rows: Rows
    positions: Array
    machine: Array
    reading: Array
    labels: Array

    @property
    def timeline(self) -> Timeline | None:
        """The scale of the readings. Times between failures have none."""
        return None if "duration" in self.rows.values else self.rows.timeline

    @property
    def is_dates(self) -> bool:
        return self.timeline is not None and self.timeline.is_dates

    @cached_property
    def counts(self) -> Array:
        """The number of failures in each row."""
        return (self.rows.failed * self.rows.values.get("weights", 1.0))[self.positions]

    @cached_property
    def failed(self) -> Array:
        return self.counts > 0

    @cached_property
    def renews(self) -> Array:
        """Whether each row puts in a new part: a failure, or a planned replacement."""
        return self.failed | self.rows.planned[self.positions]

    @cached_property
    def is_first(self) -> Array:
        return np.diff(self.machine, prepend=-1) != 0

    @cached_property
    def is_last(self) -> Array:
        return np.roll(self.is_first, -1)

    def at_row(self, chosen: Array, values: Array, otherwise: Any = np.nan) -> Array:
        """For each machine, the value in its one `chosen` row."""
        found = np.full(len(self.labels), otherwise)
        found[self.machine[chosen]] = values[chosen]
        return found

    def of_each_machine(self, role: str, column: pd.Series, values: Array) -> Array:
        """The one value that a column has for each machine, or NaN. Not every row needs it."""
        if role in self.rows.request.registered:
            return values
        by_machine = pd.Series(values[self.positions]).groupby(self.machine)
        least, most = by_machine.agg(["min", "max"]).reindex(range(len(self.labels))).to_numpy().T
        remedy = "It describes the machine, so give one value for each."
        if role.startswith("by"):
            remedy += f" If it names the part, pass it as {option('modes')}."
        differs = self.in_table((least < most)[self.machine])
        refuse(differs, column, role.split()[0], "differs between one machine's rows,", remedy)
        if role != "end" and by_machine.ngroups < len(least):
            raise LifetimeDataError(
                f"The column {column.name!r} is in the log alone, so the machines without an order "
                "have no value in it. Add it to the register."
            )
        return least

    def groups(self) -> list[tuple[Hashable, Array]]:
        """The label of each group of `by`, and its machines."""
        keys = []
        for role, column in self.group_columns.items():
            codes, labels = cells.label_codes(column, "group")
            own = self.of_each_machine(role, column, np.where(codes < 0, np.nan, codes))
            keys.append(pd.Series(labels, dtype=object).reindex(own))
        return group_rows(keys, len(self.labels))

    @property
    def group_columns(self) -> Mapping[str, pd.Series]:
        columns = self.rows.columns | self.rows.request.registered
        return {role: columns[role] for role in sorted(columns) if role.startswith("by ")}

    def in_table(self, flagged: Array) -> Array:
        """Flags or positions among these rows, as flags on the rows of the table."""
        found = np.zeros(len(self.rows.ages), dtype=bool)
        found[self.positions[flagged]] = True
        return found

    def where(self, flagged: Array, name: Hashable | None = None) -> str:
        """Name the first few flagged rows, with their readings or their values in a column."""
        column = self.rows.request.table.frame[self.rows.ages.name if name is None else name]
        return where(column, self.in_table(flagged))


def in_order(rows: Rows) -> Log:
    kept = np.flatnonzero(~rows.missing)
    if not len(kept):
        raise LifetimeDataError("The log has no complete row. Check the names of its columns.")
    machine, labels = _machines(rows, kept)
    # One whole number a row sorts several times faster than three keys.
    _, rank = np.unique(
        rows.values["at"][kept] if "at" in rows.values else kept, return_inverse=True
    )
    key = 2 * (machine * len(kept) + rank) + ~rows.failed[kept]
    are_gaps = "duration" in rows.values
    order = np.argsort(key, kind="stable" if are_gaps else None)
    reading = rows.values["duration" if are_gaps else "at"][kept[order]]
    log = Log(rows, kept[order], machine[order], reading, labels)
    if not are_gaps:
        return log
    if (early := ~log.renews & ~log.is_last).any():
        raise LifetimeDataError(
            f"A row that is no failure comes before its machine's last, at {log.where(early)}. "
            f"With {option('duration_col')}, only the last row may be the time run since the last "
            f"failure. Name a date or sequence number that orders the rows with {option('at')}, "
            "or leave such rows out."
        )
    return replace(log, reading=pd.Series(reading).groupby(log.machine).cumsum().to_numpy())


def _machines(rows: Rows, kept: Array) -> tuple[Array, Array]:
    """The machine of each row that is kept, and the labels of all the machines."""
    if rows.unit is None:
        return np.zeros(len(kept), dtype=np.intp), np.array([ONLY_MACHINE], dtype=object)
    if (listed := rows.request.registered.get("unit")) is None:
        present, machine = np.unique(rows.unit[kept], return_inverse=True)
        return machine, pd.Series(rows.units, dtype=object).to_numpy()[present]
    names, remedy = pd.Index(listed.map(_spelling)), "Give each machine one row, with its name."
    is_blank = cells.label_codes(listed, "unit")[0] < 0
    refuse(is_blank, listed, "unit", "of the register is blank", remedy)
    refuse(names.duplicated(keep=False), listed, "unit", "of the register repeats", remedy)
    machine = names.get_indexer(pd.Index(map(_spelling, rows.units)))[rows.unit]
    remedy = "Add those machines to the register, or correct or remove their orders."
    unknown = (machine < 0) & ~rows.missing
    refuse(unknown, rows.columns["unit"], "unit", "names a machine not in the register,", remedy)
    return machine[kept], listed.to_numpy(dtype=object)


def _spelling(label: Any) -> str:
    """One spelling for a machine that is "007" in one table, and 7 or 7.0 in the other."""
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", str(label).strip())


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
