"""The one way in: validate whatever was passed, and return `Lifetimes`."""

import datetime
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.data.columns import TIMEDELTA_UNIT, is_timedelta, title, to_floats, where
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Array, Lifetimes, Origin, Rounding
from statsmodels_aging.data.rounding import grid_warning, is_off_grid, leaves_in_step_of_entry
from statsmodels_aging.data.sources import Columns, DataOptions, gather
from statsmodels_aging.data.status import to_failures
from statsmodels_aging.errors import LifetimeDataError, check_between, warn
from statsmodels_aging.limits import MAX_UNITS

ALL_UNITS = "all"
NO_LABEL = "(no label)"


@dataclass(frozen=True)
class Group:
    label: Hashable
    lifetimes: Lifetimes


def load_lifetimes(durations: Any, event_observed: Any, options: DataOptions) -> Lifetimes:
    """Read one testable sample."""
    columns = gather(durations, event_observed, options)
    if columns.groups:
        raise LifetimeDataError(
            "This function takes one sample, but the formula names groups. "
            "Use aging_report for groups, or select one group's rows."
        )
    (group,) = _split(columns, options)
    group.lifetimes.require_testable()
    return group.lifetimes


def load_groups(durations: Any, event_observed: Any, options: DataOptions, by: Any) -> list[Group]:
    """Read one sample for each group. A group may hold too little to test."""
    return _split(gather(durations, event_observed, options, by), options)


def _split(columns: Columns, options: DataOptions) -> list[Group]:
    notes: list[str] = []
    values = _to_numbers(columns, notes)
    missing = _missing_rows(columns, values, options.nan_policy)
    origin = replace(_origin(columns, options), notes=tuple(notes))
    _check_ranges(columns, values, origin.rounding)
    groups, warning = [], None
    for label, rows in _group_rows(columns.groups, len(missing)):
        kept = rows[~missing[rows]]
        part = {role: column[kept] for role, column in values.items()}
        lifetimes = _tabulate(part, origin, n_omitted=len(rows) - len(kept))
        if note := grid_warning(lifetimes):
            lifetimes = replace(lifetimes, origin=lifetimes.origin.noting(note))
            warning = warning or note
        groups.append(Group(label, lifetimes))
    if warning:
        warn(warning)
    return groups


def _to_numbers(columns: Columns, notes: list[str]) -> dict[str, Array]:
    by_role = columns.by_role
    size = len(by_role["duration"])
    if not size:
        raise LifetimeDataError("The data are empty, and a test needs at least two failures.")
    event = by_role.get("event")
    values = {
        "event": np.ones(size)
        if event is None
        else to_failures(event, columns.failure_codes, notes)
    }
    values |= {role: to_floats(by_role[role], role) for role in by_role if role != "event"}
    if "entry" in by_role and is_timedelta(by_role["entry"]) != is_timedelta(by_role["duration"]):
        raise LifetimeDataError(
            "One of the entry and duration columns holds timedeltas and the other plain numbers, "
            "so their units may differ. Convert both to the same kind."
        )
    if "weights" in by_role and is_timedelta(by_role["weights"]):
        raise LifetimeDataError("The weights are timedeltas. Pass the number of units in each row.")
    return values


def _missing_rows(columns: Columns, values: dict[str, Array], nan_policy: str) -> Array:
    missing = np.zeros(len(values["duration"]), dtype=bool)
    for role, column in columns.by_role.items():
        absent = np.isnan(values[role])
        if nan_policy == "raise" and absent.any():
            hint = " If a blank text status means censored, pass event_value." * (role == "event")
            raise LifetimeDataError(
                f"{title(column, role)} has missing values (blank or NaN) at "
                f"{where(column, absent, False)}. Fill them in, or leave those rows out with "
                f"nan_policy='omit' (--nan-policy omit).{hint}"
            )
        missing |= absent
    return missing


def _check_ranges(columns: Columns, values: dict[str, Array], rounding: Rounding | None) -> None:
    def refuse(role: str, rows: Array, fault: str, remedy: str) -> None:
        if rows.any():
            column = columns.by_role[role]
            raise LifetimeDataError(
                f"{title(column, role)} is {fault} at {where(column, rows)}. {remedy}"
            )

    remedies = {
        "duration": "A duration is the age at which a unit failed or was last seen working.",
        "entry": "An entry is the age at which a unit came under observation, 0 if new.",
        "weights": "Weights are whole counts of units; sampling weights are not supported.",
    }
    for role, remedy in remedies.items():
        if role in values:
            refuse(role, np.isinf(values[role]), "infinite", f"Correct those rows. {remedy}")
            refuse(role, values[role] < 0, "negative", f"Correct those rows. {remedy}")
    if "weights" in values:
        refuse("weights", values["weights"] % 1 > 0, "fractional", remedies["weights"])
        if np.nansum(values["weights"]) > MAX_UNITS:
            raise LifetimeDataError(
                f"The weights add up to more than the limit of {MAX_UNITS:,} units. "
                "Check that the column holds counts."
            )
    if "entry" in values:
        late = values["entry"] > values["duration"] * (1 + TIE_TOLERANCE)
        remedy = "The duration must be the age at exit, not the time since entry."
        refuse("entry", late, "after the exit", remedy)
    if rounding:
        refuse(
            "duration",
            (values["event"] == 1) & is_off_grid(values["duration"], rounding.step),
            f"not a multiple of resolution={rounding.step:g}",
            "Pass the step to which the failure times were rounded, in their own unit.",
        )


def _origin(columns: Columns, options: DataOptions) -> Origin:
    duration = columns.by_role["duration"]
    unit = TIMEDELTA_UNIT if is_timedelta(duration) else None
    step = options.resolution
    if isinstance(step, datetime.timedelta | np.timedelta64):
        if not unit:
            raise ValueError("resolution is a timedelta, but the durations are not. Pass a number.")
        step = pd.Timedelta(step) / pd.Timedelta(days=1)
    return Origin(
        name="duration" if duration.name is None else str(duration.name),
        unit=unit,
        rounding=None
        if step is None
        else Rounding(check_between("resolution", step, 0), options.rounding),
    )


def _tabulate(values: dict[str, Array], origin: Origin, n_omitted: int) -> Lifetimes:
    duration, failed, entry = values["duration"], values["event"] == 1, values.get("entry")
    count = values.get("weights", np.ones(len(duration)))
    if n_omitted:
        rows = "1 row was" if n_omitted == 1 else f"{n_omitted:,} rows were"
        origin = replace(origin, n_omitted=n_omitted).noting(f"{rows} omitted for missing values.")
    if entry is not None and origin.rounding:
        unseen = leaves_in_step_of_entry(duration, entry, origin.rounding)
        if left_out := count[unseen].sum():
            origin = origin.noting(
                f"{left_out:,.0f} unit(s) left in the step in which they entered. They are not "
                "counted, since their time at risk is unknown."
            )
            count = np.where(unseen, 0, count)
    elif entry is not None and (instant := count[failed & (entry > 0) & (entry >= duration)].sum()):
        origin = origin.noting(
            f"{instant:,.0f} unit(s) failed at their age of entry, and count as failing just "
            "after it."
        )
    return Lifetimes.from_rows(duration, failed, count, entry, origin)


def _group_rows(keys: list[pd.Series], size: int) -> list[tuple[Hashable, Array]]:
    """Each group's label and row positions, in order of label, with unlabeled rows last."""
    if not keys:
        return [(ALL_UNITS, np.arange(size))]
    codes, labels = [], []
    for key in keys:
        key = key.astype(object)
        blank = key.map(lambda label: isinstance(label, str) and not label.strip())
        positions, distinct = pd.factorize(key.mask(blank.astype(bool)), sort=True)
        codes.append(np.where(positions < 0, len(distinct), positions))
        labels.append([*distinct, NO_LABEL])
    order = np.lexsort(codes[::-1])
    changes = np.flatnonzero(np.diff(np.array(codes)[:, order]).any(axis=0)) + 1
    groups = []
    for rows in np.split(order, changes):
        label = tuple(names[code[rows[0]]] for names, code in zip(labels, codes, strict=True))
        groups.append((label if len(keys) > 1 else label[0], rows))
    return groups
