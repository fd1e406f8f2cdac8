"""The way in for a log of repairs: its complete rows, in order of machine and time."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.declaring import declared
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.clock import Clock
from statsmodels_aging.intake.columns import where
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.request import Request, as_table, start_request
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.options import LifetimeKeywords

# As `since`, this starts each machine's watch at its own first row.
FIRST_ROW = "first"
ONLY_MACHINE = "the machine"


def request_for_log(data: Any, options: Any) -> Request:
    """`options` are a log's. Those that lives have too are read in the same way."""
    shared = {
        key: value for key, value in vars(options).items() if key in declared(LifetimeKeywords)
    }
    reading = DataOptions(**shared)
    request = start_request(as_table(data, reading), reading, is_log=True)
    request.offer({"unit": options.unit, "at": options.at})
    if isinstance(options.since, str) and options.since in request.table.names:
        request.offer({"since": options.since})
    elif isinstance(options.since, str) and options.since == FIRST_ROW:
        request.opens_at_first_row = True
    else:
        request.since = options.since
    if not request.has("at", "duration"):
        raise LifetimeDataError(
            f"Name the column of dates or meter readings with {option('at')}, or that of the times "
            f"between failures with {option('duration_col')}. The columns are: "
            f"{listing(request.table.names, 20)}."
        )
    names = {role: request.table.find(name) for role, name in request.by_role.items()}
    if len(set(names.values())) < len(names):
        given = ", ".join(f"{name!r} as {role}" for role, name in names.items())
        raise LifetimeDataError(f"One column has two roles: {given}. Give each role its own.")
    return request


@dataclass(frozen=True, eq=False)
class Log:
    """For each complete row: its position among the `rows`, its machine and its reading.

    The machines are numbered from 0, and have these `labels`. At equal readings, failures come
    before other rows. Times between failures are added up, as if a meter started at 0.
    """

    rows: Rows
    positions: Array
    machine: Array
    reading: Array
    labels: Array

    @property
    def clock(self) -> Clock | None:
        """The scale of the readings. Times between failures have none."""
        return None if "duration" in self.rows.values else self.rows.clock

    @property
    def is_dates(self) -> bool:
        return self.clock is not None and self.clock.is_dates

    @cached_property
    def failed(self) -> Array:
        return self.rows.failed[self.positions]

    @cached_property
    def is_first(self) -> Array:
        return np.diff(self.machine, prepend=-1) != 0

    @cached_property
    def is_last(self) -> Array:
        return np.roll(self.is_first, -1)

    def where(self, flagged: Array, name: Hashable | None = None) -> str:
        """Name the first few flagged rows, with their readings or their values in a column."""
        column = self.rows.request.table.frame[self.rows.ages.name if name is None else name]
        return where(column, np.isin(np.arange(len(column)), self.positions[flagged]))


def in_order(rows: Rows) -> Log:
    kept = np.flatnonzero(~rows.missing)
    if not len(kept):
        raise LifetimeDataError("The log has no complete row. Check the names of its columns.")
    machine = np.zeros(len(kept), dtype=np.intp) if rows.unit is None else rows.unit[kept]
    present, machine = np.unique(machine, return_inverse=True)
    # One whole number a row sorts several times faster than three keys.
    rank = np.unique(rows.values["at"][kept] if "at" in rows.values else kept, return_inverse=True)[
        1
    ]
    key = 2 * (machine * len(kept) + rank) + ~rows.failed[kept]
    are_gaps = "duration" in rows.values
    order = np.argsort(key, kind="stable" if are_gaps else None)
    labels = pd.Series(rows.units or [ONLY_MACHINE], dtype=object).to_numpy()[present]
    reading = rows.values["duration" if are_gaps else "at"][kept[order]]
    log = Log(rows, kept[order], machine[order], reading, labels)
    if not are_gaps:
        return log
    if (early := ~log.failed & ~log.is_last).any():
        raise LifetimeDataError(
            f"A row that is no failure comes before its machine's last, at {log.where(early)}. "
            f"With {option('duration_col')}, only the last row may be the time run since the last "
            f"failure. Name a date or sequence number that orders the rows with {option('at')}, "
            "or leave such rows out."
        )
    return replace(log, reading=pd.Series(reading).groupby(log.machine).cumsum().to_numpy())
