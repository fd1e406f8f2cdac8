"""From a file or frame to a log's rows: a machine, a reading and a status in each."""

import io
import os
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import as_series, title, where
from statsmodels_aging.intake.files.reader import open_table
from statsmodels_aging.intake.table import Glance, Table, as_frame, is_frame
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.clock import Clock
from statsmodels_aging.repairs.history import ends_of_runs, starts_of_runs
from statsmodels_aging.repairs.log_options import LogOptions
from statsmodels_aging.repairs.log_status import pick_status, read_status
from statsmodels_aging.repairs.phrases import counted

ONLY_MACHINE = "the machine"
# Floats hold every whole number up to here, so such labels need not be read again as text.
_EXACT_LABELS = 2**53
# Losing a larger share of the failures would lengthen the parts' lives noticeably.
_FEW_OMITTED = 0.05


@dataclass(frozen=True, eq=False)
class LogRows:
    """The rows that are complete, in order of machine and reading.

    `positions` are their places in the `table`, and `unused` are its columns without a role.
    """

    table: Table
    roles: dict[str, Hashable]
    clock: Clock
    labels: Array
    positions: Array
    machine: Array
    reading: Array
    failed: Array
    unused: list[Glance]
    origin: Origin

    def where(self, flagged: Array, name: Hashable | None = None) -> str:
        """Name the first few flagged rows, with their values in a column."""
        rows = np.zeros(len(self.table.frame), dtype=bool)
        rows[self.positions[flagged]] = True
        return where(
            self.table.frame[self.table.find(self.clock.name if name is None else name)], rows
        )


def read_rows(data: Any, options: LogOptions) -> LogRows:
    table = _table(data, options)
    roles, unused, picked = _roles(table, options)
    notes = list(table.notes)
    dayfirst = (options.file_options or {}).get("dayfirst")
    columns = {
        role: as_series(table.column(roles[role]), role)
        for role in ("duration", "at", "event")
        if role in roles
    }
    status, timed = columns.pop("event", None), next(iter(columns))
    columns[timed], failed = read_status(columns[timed], status, options, notes)
    clocks = {role: Clock(column, role, dayfirst) for role, column in columns.items()}
    clock = clocks[timed]
    if "duration" in clocks and clock.is_dates:
        raise LifetimeDataError(f"{clock.name!r} holds dates. Name it with {option('at')} instead.")
    machine, labels = _machines(table, roles.get("unit"))
    blanks = {"unit": machine < 0, "event": np.isnan(failed)}
    blanks |= {role: np.isnan(each.readings) for role, each in clocks.items()}
    kept = np.flatnonzero(~_missing(table, roles, blanks, options.nan_policy, notes))
    if not len(kept):
        raise LifetimeDataError("The log has no complete row. Check the names of its columns.")
    place = clocks["at"].readings if "at" in clocks else np.arange(len(machine))
    # One whole number a row sorts several times faster than three keys. Failures lead their ties.
    rank = np.unique(place[kept], return_inverse=True)[1]
    key = 2 * (machine[kept] * len(kept) + rank) + (failed[kept] == 0)
    order = kept[np.argsort(key, kind="stable" if "duration" in clocks else None)]
    is_first = starts_of_runs(machine[order])
    present, machine = machine[order][is_first], np.cumsum(is_first) - 1
    uses = {name: role for role, name in roles.items()}
    origin = Origin(
        str(clock.name),
        clock.unit(options.time_unit),
        n_omitted=len(failed) - len(kept),
        notes=tuple(notes),
        columns=tuple((str(name), uses.get(name, "")) for name in table.names),
        picked=picked,
    )
    rows = LogRows(
        table, roles, clock, labels[present], order, machine, clock.readings[order],
        failed[order] == 1, unused, origin,
    )  # fmt: skip
    return _added_up(rows) if "duration" in clocks else rows


def _table(data: Any, options: LogOptions) -> Table:
    if isinstance(data, str | os.PathLike | io.IOBase):
        return open_table(data, options.file_options or {})
    if options.file_options:
        raise LifetimeDataError("file_options were given without a file. Leave them out.")
    if not is_frame(data):
        raise LifetimeDataError(
            f"A log is a file or a frame, not a {type(data).__name__}. For one machine's failure "
            "ages, pass {'age': ages} with at='age'."
        )
    return Table(as_frame(data))


def _roles(
    table: Table, options: LogOptions
) -> tuple[dict[str, Hashable], list[Glance], tuple[str, ...]]:
    """The column in each role, the columns with none, and the roles that were picked."""
    if options.at is None and options.duration_col is None:
        raise LifetimeDataError(
            f"Name the column of dates or meter readings with {option('at')}, or that of the times "
            f"between failures with {option('duration_col')}. The columns are: "
            f"{listing(table.names, 20)}."
        )
    named = {"unit": options.unit, "at": options.at}
    named |= {
        role: getattr(options, f"{role}_col") for role in ("duration", "event", "start", "end")
    }
    if isinstance(options.since, str) and options.since in table.names:
        named["since"] = options.since
    roles = {role: table.find(name) for role, name in named.items() if name is not None}
    if len(set(roles.values())) < len(roles):
        given = ", ".join(f"{name!r} as {role}" for role, name in roles.items())
        raise LifetimeDataError(f"One column has two roles: {given}. Give each role its own.")
    ignore = [] if options.ignore is None else options.ignore
    ignored = map(table.find, ignore if pd.api.types.is_list_like(ignore) else [ignore])
    taken = {*roles.values(), *ignored}
    unused = [column for column in table.glances if column.name not in taken]
    if "event" in roles or (status := pick_status(unused)) is None:
        return roles, unused, ()
    others = [column for column in unused if column.name != status]
    return roles | {"event": status}, others, ("event",)


def _machines(table: Table, name: Hashable | None) -> tuple[Array, Array]:
    """Each row's machine as a number, which is −1 if it is blank, and the machines' labels."""
    if name is None:
        return np.zeros(len(table.frame), dtype=np.intp), np.array([ONLY_MACHINE], dtype=object)
    column = table.frame[name]
    if not (column.dtype.kind in "iu" and column.abs().max() < _EXACT_LABELS):
        column = table.labels(name)
    try:
        machine, distinct = pd.factorize(column)
    except TypeError:
        raise LifetimeDataError(
            f"{title(column, 'unit')} holds lists. Give one label a row."
        ) from None
    labels = np.asarray(distinct, dtype=object)
    blank = np.array([isinstance(label, str) and not label.strip() for label in labels] + [True])
    return np.where(blank[machine], -1, machine), labels


def _missing(
    table: Table,
    roles: dict[str, Hashable],
    blanks: dict[str, Array],
    policy: str,
    notes: list[Note],
) -> Array:
    missing = np.any(list(blanks.values()), axis=0)
    if not missing.any():
        return missing
    role = next(role for role, rows in blanks.items() if rows.any())
    column = table.frame[roles[role]]
    problem = f"{title(column, role)} has missing values at {where(column, blanks[role], False)}."
    if policy == "raise":
        raise LifetimeDataError(
            f"{problem} Fill them in, or leave those rows out with {option('nan_policy', 'omit')}. "
            "A machine that never failed needs a row that is no failure, with its last reading."
        )
    text = f"{problem} {counted(int(missing.sum()), 'row')} had to be left out"
    if missing.mean() > _FEW_OMITTED:
        notes.append(Note("omitted rows", f"{text}, and each lost failure joins two gaps.", DOUBT))
    else:
        notes.append(Note("omitted rows", f"{text}."))
    return missing


def _added_up(rows: LogRows) -> LogRows:
    """Times between failures as readings of a meter that starts at 0."""
    if (early := ~rows.failed & ~ends_of_runs(rows.machine)).any():
        raise LifetimeDataError(
            f"A row that is no failure comes before its machine's last, at {rows.where(early)}. "
            f"With {option('duration_col')}, only the last row may be the time run since the last "
            f"failure. Name a date or sequence number that orders the rows with {option('at')}, "
            "or leave such rows out."
        )
    return replace(rows, reading=pd.Series(rows.reading).groupby(rows.machine).cumsum().to_numpy())
