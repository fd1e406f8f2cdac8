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
from statsmodels_aging.declaring import Values, declared
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.columns import option_for, refuse, where
from statsmodels_aging.intake.containers import as_series, is_frame
from statsmodels_aging.intake.groups import group_rows
from statsmodels_aging.intake.request import DataOptions, Request, as_keys, as_table, start_request
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.table import Table
from statsmodels_aging.intake.timeline import Timeline
from statsmodels_aging.options import LifetimeKeywords, LogKeywords

ONLY_MACHINE = "the machine"
# As `since`, this starts each machine's watch at its own first row.
FIRST_ROW = "first"
_BOUNDS = ("start", "since", "end")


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


def request_for_log(data: Any, options: LogOptions, by: Any = None, modes: Any = None) -> Request:
    """The options that lives have too are read in the same way."""
    shared = declared(LifetimeKeywords).keys() & vars(options)
    reading = DataOptions(**{name: getattr(options, name) for name in shared})
    table, register = _tables(data, options)
    request = start_request(table, reading, options.planned_value, is_log=True)
    request.assign({"unit": options.unit, "at": options.at, "modes": modes})
    request.groups = as_keys(by, request)
    since = options.since if isinstance(options.since, str) else None
    if since and (since in table.names or (register and since in register.names)):
        request.assign({"since": since})
    elif since == FIRST_ROW:
        request.opens_at_first_row = True
    else:
        request.since = options.since
    if not request.has("at", "duration"):
        raise LifetimeDataError(
            f"Name the column of dates or meter readings with {option('at')}, or that of the times "
            f"between failures with {option('duration_col')}. The columns are: "
            f"{listing(table.names, 20)}."
        )
    if register:
        _look_up(request, register)
    names = {role: table.find(name) for role, name in request.by_role.items()}
    # The codes of a status may well name the components.
    is_shared = "modes" in names and names["modes"] == names.get("event")
    if len(set(names.values())) < len(names) - is_shared:
        given = ", ".join(f"{name!r} as {role}" for role, name in names.items())
        raise LifetimeDataError(f"One column has two roles: {given}. Give each role its own.")
    return request


def _tables(data: Any, options: LogOptions) -> tuple[Table, Table | None]:
    """The file options hold for whichever of the two is a file, but a sheet is the log's."""
    layout = dict(options.file_options or {})
    if options.register is None:
        return as_table(data, layout), None
    of_frames = {"dayfirst": layout.get("dayfirst")}
    is_only_file = is_frame(data) and not is_frame(options.register)
    table = as_table(data, of_frames if is_only_file else layout)
    if not is_only_file:
        layout.pop("sheet", None)
    try:
        return table, as_table(
            options.register, of_frames if is_frame(options.register) else layout
        )
    except LifetimeDataError as error:
        raise LifetimeDataError(f"The register cannot be read. {error}") from None


def _look_up(request: Request, register: Table) -> None:
    """Move the roles that describe a machine to the register, if it has their columns."""

    def is_in(table: Table, name: Any) -> bool:
        return request.is_name(name) and table.has(name)

    log, unit = request.table, request.by_role["unit"]
    groups = request.group_keys
    for role, name in (request.by_role | groups).items():
        if role == "unit" and not is_in(register, name):
            raise LifetimeDataError(
                f"The register has no column {unit!r}, which names the machines. Rename one of its "
                f"columns to that: {listing(register.names, 20)}."
            )
        is_of_machines = role in _BOUNDS or role in groups or role == "unit"
        if is_of_machines and is_in(register, name):
            column = register.column(name) if role in _BOUNDS else register.labels(name)
            request.registered[role] = as_series(column, role)
        elif request.is_name(name) and not is_in(log, name):
            others = f", and the register's are: {listing(register.names, 20)}" * is_of_machines
            raise LifetimeDataError(
                f"There is no column {name!r} for {option_for(role.split()[0])}. The log's columns "
                f"are: {listing(log.names, 20)}{others}."
            )
    request.notes += register.notes
    for role in request.registered.keys() & _BOUNDS:
        column = request.registered[role]
        refuse(cells.unknown_cells(column), column, role, "is unknown", "Fill in the register.")
        del request.by_role[role]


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
