"""Aligned columns as checked numbers, with any missing rows accounted for."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.covariates import PROPORTIONAL, Covariates
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.rounding import is_off_grid
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.bounds import at_inspections, has_bounds, to_bounds
from statsmodels_aging.intake.columns import (
    is_timedelta,
    option_for,
    title,
    to_floats,
    unknown_cells,
    where,
)
from statsmodels_aging.intake.gathering import Gathered
from statsmodels_aging.intake.groups import to_covariates
from statsmodels_aging.intake.installation import to_years
from statsmodels_aging.intake.modes import read_modes
from statsmodels_aging.intake.omissions import Gap, missing_rows
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.own_call import as_typed
from statsmodels_aging.intake.status import to_failures
from statsmodels_aging.intake.stretches import change_within, find_units, unit_codes
from statsmodels_aging.limits import MAX_UNITS

_REMEDIES = {
    "duration": "A duration is the age at which a unit failed or was last seen working.",
    "entry": "An entry is the age at which a unit came under observation, 0 if new.",
    "weights": "Weights are whole counts of units; sampling weights are not supported.",
}


@dataclass
class Rows:
    """`values` has "duration" and "event", and perhaps "entry", "weights", "installed", "upper".

    With "upper", a failure lies between the duration and that age.
    """

    values: dict[str, Array]
    covariates: Covariates
    missing: Array
    mode: Array | None = None
    modes: list[Any] = field(default_factory=list)
    # Each row's unit, if lives are split over several rows.
    unit: Array | None = None


def read_rows(columns: Gathered, options: DataOptions, rounding: Rounding | None) -> Rows:
    by_role = columns.by_role
    ages = by_role["duration" if "duration" in by_role else "lower"]
    if not len(ages):
        raise LifetimeDataError("The data are empty, and a test needs at least two failures.")
    values = _lives(columns, options.inspections)
    values |= {
        role: to_floats(by_role[role], role) for role in ("entry", "weights") if role in by_role
    }
    if "installed" in by_role:
        values["installed"] = to_years(by_role["installed"])
    if "entry" in by_role and is_timedelta(by_role["entry"]) != is_timedelta(ages):
        raise LifetimeDataError(
            "One of the entry and duration columns holds timedeltas and the other plain numbers, "
            "so their units may differ. Convert both to the same kind."
        )
    if "weights" in by_role and is_timedelta(by_role["weights"]):
        raise LifetimeDataError("The weights are timedeltas. Pass the number of units in each row.")
    mode, modes = None, list[Any]()
    if "modes" in by_role:
        status = values["event"] if "event" in by_role else None
        values["event"], mode, modes = read_modes(
            by_role["modes"], status, columns.mode_codes, columns.notes
        )
    covariates, gaps = to_covariates(columns.covariates, len(ages))

    sources = {"duration": ages, "event": by_role.get("modes", ages)} | by_role
    open_ended = [role for role in ("lower", "upper", "end") if role in by_role]
    absent: list[Gap] = [(by_role[role], role, unknown_cells(by_role[role])) for role in open_ended]
    absent += [(sources[role], role, np.isnan(values[role])) for role in values if role != "upper"]
    absent += [
        (column, "adjust", rows) for column, rows in zip(columns.covariates, gaps, strict=True)
    ]
    missing = missing_rows(absent, values, options.nan_policy, columns.notes)
    # Dates alone leave units running at the date of the data, whatever became of the others.
    only_dates = "end" in by_role and "event" not in columns.choice.names
    if options.all_failed and not only_dates and (running := values["event"] == 0).any():
        raise LifetimeDataError(
            f"{option('all_failed', True)} was given, but the data show a unit still running at "
            f"{where(ages, running, False)}. Leave it out."
        )
    _check_ranges(sources, values, rounding)
    if "upper" in values:
        _refuse_with_inspections(columns, values, rounding)
    unit = _units(columns, values)
    kept = np.flatnonzero(~missing)
    # An accelerated effect would need each unit's whole history of covariates.
    changing = unit is not None and change_within(unit[kept], covariates.take(kept))
    if columns.covariates:
        implied = PROPORTIONAL if changing else columns.implied_effect
        covariates = replace(covariates, effect=options.effect or "", implied_effect=implied)
    return Rows(values, covariates, missing, mode, modes, unit)


def _units(columns: Gathered, values: dict[str, Array]) -> Array | None:
    if "id" in columns.by_role:
        unit = unit_codes(columns.by_role["id"])
        return unit if unit.max() + 1 < len(unit) else None
    if "entry" not in values:
        return None
    return find_units(columns.choice.unused, values["entry"], values["duration"])


def _lives(columns: Gathered, inspections: Any) -> dict[str, Array]:
    by_role = columns.by_role
    if has_bounds(columns):
        if inspections is not None:
            raise LifetimeDataError(
                "The bounds already say when each unit was inspected. Leave out "
                f"{option('inspections')}."
            )
        lower, upper = to_bounds(columns)
    else:
        duration = to_floats(by_role["duration"], "duration")
        failed = np.ones(len(duration))
        if "event" in by_role:
            failed = to_failures(by_role["event"], columns.failure_codes, columns.notes)
        if inspections is None:
            return {"duration": duration, "event": failed}
        _check_ranges(by_role, {"duration": duration}, None)
        lower, upper = at_inspections(
            by_role["duration"], duration, failed, inspections, columns.notes
        )
    values = {"duration": lower, "event": np.where(np.isnan(lower), np.nan, np.isfinite(upper))}
    found_later = np.isfinite(upper) & (upper > lower * (1 + TIE_TOLERANCE))
    return values | {"upper": upper} if found_later.any() else values


def _refuse_with_inspections(
    columns: Gathered, values: dict[str, Array], rounding: Rounding | None
) -> None:
    refusals = {
        f"Covariates ({option_for('adjust')})": (
            columns.covariates,
            f"Test unlike units apart with {option_for('by')}",
        ),
        f"Late entry ({option('entry')})": (
            np.any(values.get("entry", 0) > 0),
            "Keep the units seen from new",
        ),
        f"Failure modes ({option_for('modes')})": (
            "modes" in columns.by_role,
            "Test all the failures together",
        ),
        f"Rounding ({option('resolution')})": (rounding, "Widen the bounds to cover the rounding"),
    }
    for name, (applies, remedy) in refusals.items():
        if applies:
            raise LifetimeDataError(
                f"{name} cannot be calibrated for failures found at inspections. {remedy}."
            )


def _check_ranges(
    sources: dict[str, pd.Series], values: dict[str, Array], rounding: Rounding | None
) -> None:
    def refuse(role: str, rows: Array, fault: str, remedy: str) -> None:
        if rows.any():
            column = sources[role]
            raise LifetimeDataError(
                f"{title(column, role)} is {fault} at {where(column, rows)}. {remedy}"
            )

    for role, remedy in _REMEDIES.items():
        if role in values:
            refuse(role, np.isinf(values[role]), "infinite", f"Correct those rows. {remedy}")
            refuse(role, values[role] < 0, "negative", f"Correct those rows. {remedy}")
    if "weights" in values:
        refuse("weights", values["weights"] % 1 > 0, "fractional", _REMEDIES["weights"])
        if np.nansum(values["weights"]) > MAX_UNITS:
            raise LifetimeDataError(
                f"The weights add up to more than the limit of {MAX_UNITS:,} units. "
                "Check that the column holds counts."
            )
    if "upper" in values:
        return
    if "entry" in values:
        late = values["entry"] > values["duration"] * (1 + TIE_TOLERANCE)
        remedy = "The duration must be the age at exit, not the time since entry."
        refuse("entry", late, "after the exit", remedy)
    if rounding:
        refuse(
            "duration",
            (values["event"] == 1) & is_off_grid(values["duration"], rounding.step),
            f"not a multiple of {option('resolution', as_typed(rounding.step))}",
            "Pass the step to which the failure times were rounded, in their own unit.",
        )
