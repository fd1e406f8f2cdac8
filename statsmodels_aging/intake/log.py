"""A log of repairs: its options, its rows in order of machine and time, and each machine's watch.

A watch is the time in which a failure would have been in the log. The machines of a register are
watched even if they have no order.
"""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.declaring import Values
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.formatting import counted, listing
from statsmodels_aging.intake.cells import label_codes, refuse, where
from statsmodels_aging.intake.groups import members, number_groups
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


class Log:
    """The complete rows of a log. At equal readings, failures sort before other rows.

    Attributes
    ----------
    labels : the machines' names. With a register they are its rows, and some may have no row here.
    positions, machine : each row's position among the `rows`, and its machine's among the labels.
    reading : each row's time. Times between failures are added up, as if a meter started at 0.
    counts, failed : the number of failures in each row, and whether there is any.
    renews : whether each row puts in a new part: a failure, or a planned replacement.
    is_first, is_last : whether each row is its machine's first, or last.
    timeline : the scale of the readings. Times between failures have none.
    """

    def __init__(self, rows: Rows) -> None:
        kept, are_gaps = np.flatnonzero(~rows.missing), "duration" in rows.values
        if not len(kept):
            raise LifetimeDataError("The log has no complete row. Check the names of its columns.")
        machine, self.labels = _machines(rows, kept)
        times = rows.values["at"][kept] if "at" in rows.values else kept
        rank = np.unique(times, return_inverse=True)[1]
        # One whole number a row sorts several times faster than three keys.
        key = 2 * (machine * len(kept) + rank) + ~rows.failed[kept]
        order = np.argsort(key, kind="stable" if are_gaps else None)
        self.rows, self.positions, self.machine = rows, kept[order], machine[order]
        self.timeline = None if are_gaps else rows.timeline
        self.is_dates = self.timeline is not None and self.timeline.is_dates
        self.counts = (rows.failed * rows.counts)[self.positions]
        self.failed = self.counts > 0
        self.renews = self.failed | rows.planned[self.positions]
        self.is_first = np.diff(self.machine, prepend=-1) != 0
        self.is_last = np.roll(self.is_first, -1)
        self.reading = rows.values["duration" if are_gaps else "at"][self.positions]
        if are_gaps:
            self.reading = pd.Series(self.reading).groupby(self.machine).cumsum().to_numpy()
        if are_gaps and (early := ~self.renews & ~self.is_last).any():
            raise LifetimeDataError(
                f"A row that is no failure comes before its machine's last, at {self.where(early)}."
                f" With {option('duration_col')}, only the last row may be the time run since the "
                "last failure. Name a date or sequence number that orders the rows with "
                f"{option('at')}, or leave such rows out."
            )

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

    def components(self) -> Iterator[tuple[Hashable, Array, Array]]:
        """Each group and mode, with its machines and its rows. Every machine has every mode."""
        keys = []
        for role, column in self.rows.groups.items():
            codes, labels = label_codes(column, "group")
            own = self.of_each_machine(role, column, np.where(codes < 0, np.nan, codes))
            keys.append(pd.Series(labels, dtype=object).reindex(own))
        group, labels = number_groups(keys, len(self.labels))
        machines, rows = members(group, len(labels)), members(group[self.machine], len(labels))
        for i, label in enumerate(labels):
            for name, of_mode in self.rows.by_mode(label, self.positions[rows[i]]):
                yield name, machines[i], rows[i][of_mode]

    def in_table(self, flagged: Any) -> Array:
        """Flags or positions among these rows, as flags on the rows of the table."""
        found = np.zeros(len(self.rows.ages), dtype=bool)
        found[self.positions[flagged]] = True
        return found

    def where(self, flagged: Any, name: Hashable | None = None) -> str:
        """Name the first few flagged rows, with their readings or their values in a column."""
        column = self.rows.request.table.frame[self.rows.ages.name if name is None else name]
        return where(column, self.in_table(flagged))


def _machines(rows: Rows, kept: Array) -> tuple[Array, Array]:
    """The machine of each row that is kept, and the labels of all the machines."""
    if rows.unit is None:
        return np.zeros(len(kept), dtype=np.intp), np.array([ONLY_MACHINE], dtype=object)
    if (listed := rows.request.registered.get("unit")) is None:
        present, machine = np.unique(rows.unit[kept], return_inverse=True)
        return machine, pd.Series(rows.units, dtype=object).to_numpy()[present]
    names, remedy = pd.Index(listed.map(_spelling)), "Give each machine one row, with its name."
    is_blank = label_codes(listed, "unit")[0] < 0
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


class Watches:
    """For each machine, readings: when it was `new` (or NaN), and where its watch starts and ends.

    Attributes
    ----------
    opens_at_row : whether only each machine's first row shows that its watch had begun.
    is_stated : whether an end is more than the last renewal, or the last date in the log.
    in_service : whether a machine is still in use. It is not if its end is an earlier date.
    inside : whether each row of the log lies within its machine's watch.
    words : where the watches start and end, for the reader.
    """

    def __init__(self, log: Log) -> None:
        self.log, self.notes, self.opens_at_row = log, list[Note](), False
        self.words = f"from {self._find_starts()}, to {self._find_ends()}"
        for ages, bound, keywords in (
            (self.start, "starts", f"{option('start_col')} or {option('since')}"),
            (self.end, "ends", f"{option('end_col')} or {option('as_of')}"),
        ):
            if len(unknown := log.labels[np.isnan(ages)]):
                raise LifetimeDataError(
                    f"The register has machines without an order: {listing(unknown)}. Nothing says "
                    f"where their watch {bound}. Give that with {keywords}, or give each a row "
                    "that is no failure."
                )
        is_retired = self._has_own_end & (self.end < self.end.max()) & log.is_dates
        self.in_service = (self.start <= self.end) & ~is_retired
        outside = (log.reading < self.start[log.machine]) | (log.reading > self.end[log.machine])
        if outside.all():
            remedy = f"Check {option('since')} and {option('as_of')}."
            raise LifetimeDataError(f"No row lies within the watch, {self.words}. {remedy}")
        if outside.any():
            text = f"The watch leaves out {counted(outside.sum(), 'row')}: {log.where(outside)}."
            self.notes.append(Note("outside the watch", text))
        self.inside = ~outside

    def _find_starts(self) -> str:
        """Set `new` and `start`, and return the words for them."""
        log, timeline, words = self.log, self.log.timeline, "new, at 0"
        new = np.full(len(log.labels), np.nan if log.is_dates else 0.0)
        if timeline and "start" in timeline.ticks:
            new = _of_each_machine(log, timeline, "start", timeline.ticks["start"])
            words = f"new, at {timeline.columns['start'].name!r}"
            if (early := log.reading < new[log.machine]).any():
                raise LifetimeDataError(
                    f"{log.rows.ages.name!r} is before the machine's start at {log.where(early)}. "
                    f"Correct those rows: {option('start_col')} says when each machine was new."
                )
        self.new = self.start = new
        if timeline and "since" in timeline.ticks:
            begins = _of_each_machine(log, timeline, "since", timeline.ticks["since"])
            self.start, column = np.fmax(new, begins), timeline.columns.get("since")
            words = timeline.text("since") if column is None else repr(column.name)
            return words + (" or from new, if later" if np.any(new > begins) else "")
        if log.rows.request.opens_at_first_row or np.isnan(new).all():
            self.start, self.opens_at_row = log.at_row(log.is_first, log.reading), True
            return "each machine's first row, before which nothing is known"
        return words

    def _find_ends(self) -> str:
        """Set `end` and `is_stated`, and return the words for them."""
        log, timeline, words = self.log, self.log.timeline, "each machine's last row"
        self.end = last = log.at_row(log.is_last, log.reading)
        self.is_stated = log.at_row(log.is_last, ~log.renews, False)
        self._has_own_end = np.full(len(last), False)
        if timeline and "as_of" in timeline.ticks:
            self.end = _of_each_machine(log, timeline, "as_of", timeline.as_of)
            self.is_stated, words = np.full(len(last), True), timeline.text("as_of")
        elif timeline and timeline.is_dates and (log.renews.all() or log.rows.request.registered):
            self.end = np.full(len(last), log.reading.max())
            latest = timeline.text("at", log.positions[log.reading.argmax()])
            words = f"the last date in the log, {latest}"
        if not timeline or "end" not in timeline.ticks:
            return words

        column, is_future = timeline.columns["end"], timeline.is_future("end")
        until, own = (
            _of_each_machine(log, timeline, "end", np.where(is_future, np.nan, ticks))
            for ticks in (timeline.until("end"), timeline.ticks["end"])
        )
        if (late := log.reading > until[log.machine]).any():
            raise LifetimeDataError(
                f"{log.rows.ages.name!r} is after the machine's end at {log.where(late)}. Correct "
                f"those rows: {option('end_col')} says when each machine's watch ended."
            )
        if is_future.any():
            place = where(column, is_future)
            text = f"{column.name!r} lies in the future at {place}, which counts as no end yet."
            self.notes.append(Note("dates", text))
        self._has_own_end = ~np.isnan(own)
        own = np.fmin(np.fmax(own, last), self.end if "as_of" in timeline.ticks else np.inf)
        self.end = np.where(self._has_own_end, own, self.end)
        self.is_stated |= self._has_own_end
        return repr(column.name) + ("" if self._has_own_end.all() else f" or else {words}")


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
