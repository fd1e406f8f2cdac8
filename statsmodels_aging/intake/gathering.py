"""From the arguments of a call to aligned columns, each with its role."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.adjust_columns import keep_categories
from statsmodels_aging.intake.columns import align, option_for, plain
from statsmodels_aging.intake.modes import share_codes
from statsmodels_aging.intake.notations import (
    split_intervals,
    split_plus_marks,
    stack_failures_and_suspensions,
    status_at_end,
)
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.picking import AGE_ROLES, describes_itself, pick_columns
from statsmodels_aging.intake.request import Request, is_name, read_arguments
from statsmodels_aging.intake.status import (
    FailureCodes,
    both_readings,
    is_yes_or_no,
    without_status,
)
from statsmodels_aging.intake.table import Glance, Table
from statsmodels_aging.notes import WARNING, Note


@dataclass
class Gathered:
    """`unused` are the table's other columns, at its `glance_rows`. `uses` names every column."""

    by_role: dict[str, pd.Series]
    groups: list[pd.Series]
    covariates: list[pd.Series]
    failure_codes: FailureCodes | None
    status_kind: str
    notes: list[Note]
    mode_codes: FailureCodes | None = None
    implied_effect: str = ""
    roles: frozenset[str] = frozenset()
    uses: tuple[tuple[str, str], ...] = ()
    picked: tuple[str, ...] = ()
    unused: list[Glance] = field(default_factory=list)
    glance_rows: Array = field(default_factory=lambda: np.empty(0, dtype=int))


def gather(
    durations: Any, event_observed: Any, options: DataOptions, by: Any = None, modes: Any = None
) -> Gathered:
    request = read_arguments(durations, event_observed, options, by, modes)
    table = request.table
    if table is None and not request.by_role.keys() & AGE_ROLES:
        raise LifetimeDataError("No durations were given. Pass a Series, array, list or frame.")
    if table is None and request.by_role.keys() & {"start", "failures"}:
        raise LifetimeDataError("Column names were given without a frame. Pass it as data.")
    ignored = _ignored(options.ignore, table)
    picked = _pick(table, request, ignored) if table else {}
    request.by_role |= picked
    if options.as_of is not None and "start" not in request.by_role:
        raise LifetimeDataError(
            f"{option_for('as_of')} is the date of the data, so it needs {option_for('start')} and "
            f"{option_for('end')}."
        )
    columns = _aligned(request, options.as_of)
    if columns.failure_codes and not columns.by_role.keys() & {"event", "modes"}:
        raise without_status(columns.failure_codes)
    if table:
        uses = _uses(table, request)
        columns.uses = tuple((str(name), uses.get(name, "")) for name in table.names)
        columns.picked = tuple(picked)
        if "failures" not in request.by_role and len(table.frame) == len(_any_column(columns)):
            columns.unused = [c for c in table.glances if c.name not in {*uses, *ignored}]
            columns.glance_rows = table.glance_rows
        _check_letter_c(table, columns)
        if table.is_file and not columns.roles & {"event", "modes", "lower", "failures"}:
            unit = "unit with an end" if options.as_of is not None else "unit"
            columns.notes.append(
                Note("no status", f"No status column: every {unit} counts as failed.")
            )
    return columns


def _any_column(columns: Gathered) -> pd.Series:
    return next(iter(columns.by_role.values()))


def _ignored(names: Any, table: Table | None) -> set[Hashable]:
    names = [] if names is None else list(names) if pd.api.types.is_list_like(names) else [names]
    if table is None and names:
        raise LifetimeDataError("ignore names columns, but no frame was given. Leave it out.")
    return {table.find(name) for name in names} if table else set()


def _uses(table: Table, request: Request) -> dict[Hashable, str]:
    """The role of each column that is in use, whether it was named or passed as a Series."""
    offers = [
        *(("adjust", key) for key in [*request.sources, *request.covariates]),
        *(("by", key) for key in request.groups),
        *request.by_role.items(),
    ]
    uses = {}
    for role, value in offers:
        name = value if is_name(value, table) else getattr(value, "name", None)
        if is_name(value, table) or (name is not None and name in table.names):
            uses[table.find(name)] = role
    return uses


def _pick(table: Table, request: Request, ignored: set[Hashable]) -> dict[str, Hashable]:
    given = request.by_role
    if not table.is_file:
        if given.keys() & AGE_ROLES:
            return {}
        if len(table.names) == 1:
            return {"duration": table.names[0]}
        if not describes_itself(table):
            raise LifetimeDataError(
                "Name the frame's columns with duration_col, and event_col if any unit is "
                f"censored. Its columns are: {listing(table.names, 20)}."
            )
    return pick_columns(table, given, {*_uses(table, request), *ignored})


def _aligned(request: Request, as_of: Any) -> Gathered:
    table, offers = request.table, dict(request.by_role)
    notes = [*(table.notes if table else ()), *request.notes]

    def look_up(value: Any, as_labels: bool = False) -> Any:
        if table is None or not is_name(value, table):
            return value
        return table.labels(value) if as_labels else table.column(value)

    span = (
        table.span(offers.pop("start"), offers.pop("end"), as_of)
        if table and "start" in offers
        else None
    )
    given = {"duration": span.duration} if span else {}
    order = sorted(offers, key=lambda role: role not in AGE_ROLES)
    given |= {role: look_up(offers[role], role == "modes") for role in order}
    groups = {f"group {i + 1}": look_up(key, True) for i, key in enumerate(request.groups)}
    covariates = {
        f"covariate {i + 1}": keep_categories(look_up(key))
        for i, key in enumerate(request.covariates)
    }
    by_role = align(given | groups | covariates)
    codes, mode_codes = share_codes(by_role, request.failure_codes)
    if span:
        if span.started is not None:
            by_role.setdefault("installed", span.started)
        notes += span.notes
        codes = status_at_end(by_role, span, codes, notes)
    if "failures" in by_role:
        by_role = stack_failures_and_suspensions(by_role)
    split_intervals(by_role)
    marked = split_plus_marks(by_role, codes)
    return Gathered(
        groups=[by_role.pop(role) for role in groups],
        covariates=[by_role.pop(role) for role in covariates],
        by_role=by_role,
        failure_codes=codes,
        status_kind=request.status_kind,
        notes=notes,
        mode_codes=mode_codes,
        implied_effect=request.implied_effect,
        roles=frozenset({*request.by_role, *(["event"] if marked else [])}),
    )


def _check_letter_c(table: Table, columns: Gathered) -> None:
    """A flag called c may mean censored, and always does in a table of x, c and n."""
    event = columns.by_role.get("event")
    if event is None or columns.failure_codes or plain(event.name) != "c":
        return
    flags = [c for c in table.glances if c.name == event.name and is_yes_or_no(c.codes or {""})]
    if not flags:
        return
    if "x" in map(plain, table.names):
        raise LifetimeDataError(
            f"In a table of x, c and n, c = 1 marks a censored unit. {both_readings(event)}"
        )
    columns.notes.append(
        Note(
            "flag named c",
            f"In the column {event.name!r}, 1 is taken as a failure, but c may stand for censored. "
            + both_readings(event),
            WARNING,
        )
    )
