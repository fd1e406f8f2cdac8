"""From the arguments of a call to aligned columns, each with its role."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.choice import Choice, choose_columns
from statsmodels_aging.intake.columns import align, option_for, to_floats
from statsmodels_aging.intake.groups import keep_categories
from statsmodels_aging.intake.life_tables import as_units, at_risk_as_suspensions
from statsmodels_aging.intake.modes import share_codes
from statsmodels_aging.intake.notations import (
    ByRole,
    split_intervals,
    split_plus_marks,
    status_at_end,
)
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.request import Request, check_life_table, is_name, read_arguments
from statsmodels_aging.intake.roles import AGE_ROLES, STATUS_ROLES
from statsmodels_aging.intake.status import FailureCodes, without_status
from statsmodels_aging.notes import Note

# In these roles a blank means something, so it must not be confused with a cell like #REF!.
_MAY_BE_OPEN = ("lower", "upper", "failures", "suspensions")


@dataclass
class Gathered:
    """The choice's unused columns are glanced at `glance_rows`. `uses` names every column."""

    by_role: ByRole
    groups: list[pd.Series]
    covariates: list[pd.Series]
    failure_codes: FailureCodes | None
    mode_codes: FailureCodes | None
    status_kind: str
    implied_effect: str
    notes: list[Note]
    choice: Choice
    uses: tuple[tuple[str, str], ...] = ()
    glance_rows: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    # Whether any column was picked by more than its exact name.
    guessed: bool = False

    @property
    def index(self) -> pd.Index:
        return next(iter(self.by_role.values())).index


def gather(
    durations: Any, event_observed: Any, options: DataOptions, by: Any = None, modes: Any = None
) -> Gathered:
    request = read_arguments(durations, event_observed, options, by, modes)
    table = request.table
    if table is None:
        _check_without_table(request, options)
    choice = choose_columns(table, request, options) if table else Choice()
    check_life_table(set(request.by_role))
    if options.as_of is not None and "start" not in request.by_role:
        raise LifetimeDataError(
            f"{option_for('as_of')} is the date of the data, so it needs {option_for('start')} and "
            f"{option_for('end')}."
        )
    columns = _aligned(request, choice, options.as_of)
    if columns.failure_codes and "event" not in columns.by_role:
        raise without_status(columns.failure_codes)
    if table:
        columns.uses = tuple((str(name), choice.uses.get(name, "")) for name in table.names)
        columns.glance_rows = table.glance_rows
        stacked = "failures" in choice.names and "event" not in choice.names
        if stacked or len(table.frame) != len(columns.index):
            choice.unused, columns.glance_rows = [], table.glance_rows[:0]
        is_plain = choice.trusted or len(table.names) == 1
        columns.guessed = bool(choice.picked) and (table.is_file or not is_plain)
        marked = "event" in columns.by_role and "start" not in choice.names
        if table.is_file and not marked and not STATUS_ROLES & choice.names.keys():
            unit = "unit with an end" if options.as_of is not None else "unit"
            text = f"No status column: every {unit} counts as failed."
            columns.notes.append(Note("no status", text))
    return columns


def _check_without_table(request: Request, options: DataOptions) -> None:
    if not request.by_role.keys() & AGE_ROLES:
        raise LifetimeDataError("No durations were given. Pass a Series, array, list or frame.")
    if request.by_role.keys() & {"start", "failures", "at_risk"}:
        raise LifetimeDataError("Column names were given without a frame. Pass it as data.")
    if options.ignore is not None and np.size(options.ignore):
        raise LifetimeDataError("ignore names columns, but no frame was given. Leave it out.")


def _aligned(request: Request, choice: Choice, as_of: Any) -> Gathered:
    table, offers = request.table, dict(request.by_role)
    notes = [*(table.notes if table else ()), *request.notes]

    def look_up(value: Any, role: str) -> Any:
        if table is None or not is_name(value, table):
            return value
        if role in _MAY_BE_OPEN:
            return table.with_unknown_cells(value)
        return table.labels(value) if role in ("modes", "by") else table.column(value)

    span, given = None, {}
    if table and "start" in offers:
        span = table.span(offers.pop("start"), end := offers.pop("end"), as_of)
        given = {"duration": span.duration, "end": table.frame[table.find(end)]}
    order = sorted(offers, key=lambda role: role not in AGE_ROLES)
    given |= {role: look_up(offers[role], role) for role in order}
    groups = {f"group {i + 1}": look_up(key, "by") for i, key in enumerate(request.groups)}
    covariates = {
        f"covariate {i + 1}": keep_categories(look_up(key, "adjust"))
        for i, key in enumerate(request.covariates)
    }
    by_role = align(given | groups | covariates)
    if "included" in by_role:
        by_role = _included(by_role, notes)
    codes, mode_codes = share_codes(by_role, request.failure_codes)
    if span:
        if span.started is not None:
            by_role["start"] = span.started
            by_role.setdefault("installed", span.started)
        notes += span.notes
        codes = status_at_end(by_role, span, codes, notes)
    if "failures" in by_role:
        choice.questions += at_risk_as_suspensions(by_role)
        by_role = as_units(by_role, codes)
    split_intervals(by_role)
    split_plus_marks(by_role, codes)
    return Gathered(
        groups=[by_role.pop(role) for role in groups],
        covariates=[by_role.pop(role) for role in covariates],
        by_role=by_role,
        failure_codes=codes,
        mode_codes=mode_codes,
        status_kind=request.status_kind,
        implied_effect=request.implied_effect,
        notes=notes,
        choice=choice,
    )


def _included(by_role: ByRole, notes: list[Note]) -> ByRole:
    """The rows that Stata's stset has not excluded."""
    flag = by_role.pop("included")
    kept = to_floats(flag, "included") != 0
    if not kept.all():
        text = f"{np.sum(~kept):,} row(s) are left out, as in Stata, because {flag.name!r} is 0."
        notes.append(Note("stset", text))
    return {role: column[kept] for role, column in by_role.items()}
