"""The one way in: validate whatever was passed, and return it in one of the recorded forms."""

import datetime
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.clocks import Clocks
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.rounding import leaves_in_step_of_entry
from statsmodels_aging.data.units import Units
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.intake.checks.coarse_ages import with_cluster_warning
from statsmodels_aging.intake.checks.hidden_covariates import predictor_note
from statsmodels_aging.intake.checks.spellings import near_twins
from statsmodels_aging.intake.checks.unused_dates import installation_hint, installation_unchecked
from statsmodels_aging.intake.columns import TIMEDELTA_UNIT, is_timedelta, plain
from statsmodels_aging.intake.example_row import reading_note
from statsmodels_aging.intake.gathering import Gathered, gather
from statsmodels_aging.intake.groups import group_rows, tiny_groups
from statsmodels_aging.intake.installation import years_per
from statsmodels_aging.intake.judging import judge
from statsmodels_aging.intake.modes import split_by_outcome
from statsmodels_aging.intake.omissions import omission_note
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.roles import is_named_like_time
from statsmodels_aging.intake.rows import Rows, read_rows
from statsmodels_aging.intake.stretches import count_units
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import WARNING, Note, issue


@dataclass(frozen=True)
class Group:
    """`units` has the group's rows, at `positions` in the input. `refusal` bars any test."""

    label: Hashable
    data: Recorded
    units: Units
    positions: Array
    refusal: str = ""
    clocks: Clocks | None = None


@dataclass(frozen=True)
class Intake:
    """The groups, the name of what formed them, and the unused columns that raised no doubt."""

    groups: list[Group]
    group_name: str = ""
    are_modes: bool = False
    unused: list[Glance] = field(default_factory=list)
    glance_rows: Array = field(default_factory=lambda: np.empty(0, dtype=int))

    def predictor_note(self, group: Group) -> Note | None:
        if not self.unused:
            return None
        _, own, glanced = np.intersect1d(group.positions, self.glance_rows, return_indices=True)
        return predictor_note(
            self.unused, glanced, group.units.take(own), isinstance(group.data, Intervals)
        )


def load_sample(
    durations: Any,
    event_observed: Any,
    options: DataOptions,
    notes: Iterable[Note] = (),
    advises: bool = False,
) -> Intake:
    """Read one testable sample, which gets the caller's `notes` too."""
    columns = gather(durations, event_observed, options)
    if columns.groups:
        raise LifetimeDataError(
            "This function takes one sample, but the formula names groups. Use aging_report for "
            "groups, or adjust to allow for those columns in one test."
        )
    columns.notes += notes
    intake = _take_in(columns, options)
    intake.groups[0].data.require_testable()
    return intake


def load_lifetimes(durations: Any, event_observed: Any, options: DataOptions) -> Recorded:
    """One sample's lives, for a caller that goes by age alone."""
    notes = [] if options.installed is None else [installation_unchecked()]
    return load_sample(durations, event_observed, options, notes).groups[0].data


def load_groups(
    durations: Any,
    event_observed: Any,
    options: DataOptions,
    by: Any,
    modes: Any = None,
    advises: bool = False,
) -> Intake:
    """Read one sample for each group and mode. A group may hold too little to test."""
    columns = gather(durations, event_observed, options, by, modes)
    if not columns.by_role.keys() & {"installed", "lower"}:
        columns.notes += installation_hint(columns.choice.unused)
    return _take_in(columns, options)


def _take_in(columns: Gathered, options: DataOptions) -> Intake:
    origin = _origin(columns, options)
    rows = read_rows(columns, options, origin.rounding)
    doubts, covariates = judge(columns, rows)
    origin = origin.noting(*columns.notes, *doubts)
    if columns.guessed:
        origin = origin.noting(*reading_note(rows, columns.index, origin))
    groups = list(_groups(columns, rows, origin))
    keys = [*columns.groups, *([columns.by_role["modes"]] if rows.modes else [])]
    name = ", ".join("group" if key.name is None else str(key.name) for key in keys)
    if columns.groups and not rows.modes:
        groups = _guarded(groups, name)
    issue(*(group.data.origin.notes for group in groups))
    return Intake(groups, name, bool(rows.modes), covariates, columns.glance_rows)


def _origin(columns: Gathered, options: DataOptions) -> Origin:
    ages = [columns.by_role[r] for r in ("duration", "lower", "upper") if r in columns.by_role]
    unit = TIMEDELTA_UNIT if any(map(is_timedelta, ages)) else None
    step, rounding = options.resolution, None
    if isinstance(step, datetime.timedelta | np.timedelta64):
        if not unit:
            raise ValueError("resolution is a timedelta, but the durations are not. Pass a number.")
        step = pd.Timedelta(step) / pd.Timedelta(1, "D")
    if unit and options.time_unit and plain(options.time_unit).rstrip("s") != unit.rstrip("s"):
        raise ValueError(
            f"Dates and timedeltas are read in {unit}, so {option('time_unit', options.time_unit)} "
            "would mislabel them. Leave it out, or pass the ages as numbers in that unit."
        )
    unit = options.time_unit or unit
    if step is not None:
        rounding = Rounding(check_between("resolution", step, 0), options.rounding)
    names = dict.fromkeys(str(column.name) for column in ages if column.name is not None)
    name = " to ".join(names) or "duration"
    if len(names) > 1 and not any(map(is_named_like_time, names)):
        name = "duration"
    return Origin(name, unit, rounding, columns=columns.uses, picked=columns.choice.picked)


def _groups(columns: Gathered, rows: Rows, origin: Origin) -> Iterator[Group]:
    failed = rows.values["event"] == 1
    if rows.unit is not None:
        origin = replace(origin, n_units_overall=_count_units(rows, ~rows.missing))
    outcomes = {mode: failed & (rows.mode == i) for i, mode in enumerate(rows.modes)}
    for label, positions in group_rows(columns.groups, len(failed)):
        own_origin, lost = origin, positions[rows.missing[positions]]
        if len(lost):
            note = omission_note(rows.values["event"][lost])
            own_origin = replace(origin, n_omitted=len(lost)).noting(note)
        kept = positions[~rows.missing[positions]]
        own_origin = replace(own_origin, only_failures=bool(failed[kept].all()))
        if rows.unit is not None:
            own_origin = replace(own_origin, n_units=_count_units(rows, kept))
        if not outcomes:
            yield _group(label, rows, kept, failed, own_origin, bool(columns.covariates))
        for mode, own in outcomes.items():
            labels = (*label, mode) if isinstance(label, tuple) else (label, mode)
            name = labels if columns.groups else mode
            yield _group(name, rows, kept, own, own_origin, bool(columns.covariates))


def _count_units(rows: Rows, kept: Array) -> int:
    assert rows.unit is not None
    return count_units(rows.unit[kept], rows.values.get("weights", np.ones(len(rows.unit)))[kept])


def _group(
    label: Hashable, rows: Rows, kept: Array, failed: Array, origin: Origin, adjusted: bool
) -> Group:
    values = {role: column[kept] for role, column in rows.values.items()}
    duration, failed = values["duration"], failed[kept]
    count, entry = values.get("weights", np.ones(len(kept))), values.get("entry", 0 * duration)
    clocks = Clocks(values["installed"], years_per(origin.unit)) if "installed" in values else None
    if "upper" in values:
        middles = np.where(failed, (duration + values["upper"]) / 2, duration)
        units = Units(middles, failed, count, entry, rows.covariates.take(kept), origin)
        intervals = Intervals.from_rows(duration, values["upper"], count, origin)
        return Group(label, intervals, units, kept, clocks=clocks)
    if origin.rounding:
        unseen = leaves_in_step_of_entry(duration, entry, origin.rounding)
        if left_out := count[unseen].sum():
            origin = origin.noting(
                Note(
                    "left on entry",
                    f"{left_out:,.0f} unit(s) left in the step in which they entered. They are not "
                    "counted, since their time at risk is unknown.",
                )
            )
            count = np.where(unseen, 0, count)
    elif instant := count[failed & (entry > 0) & (entry >= duration)].sum():
        origin = origin.noting(
            Note(
                "failed on entry",
                f"{instant:,.0f} unit(s) failed at their age of entry, and count as failing just "
                "after it.",
            )
        )
    units = Units(duration, failed, count, entry, rows.covariates.take(kept), origin)
    can_inspect = not (adjusted or rows.modes or entry.any())
    table = replace(units.lifetimes, origin=with_cluster_warning(units.lifetimes, can_inspect))
    units = replace(units, origin=table.origin)
    return Group(label, units if adjusted else table, units, kept, clocks=clocks)


def _guarded(groups: list[Group], name: str) -> list[Group]:
    """The groups, with a warning if they look like failure modes or like a covariate's values."""
    samples = [group.data for group in groups]
    warning, evident = split_by_outcome(name, [group.label for group in groups], samples)
    if not (
        warning := warning
        or tiny_groups(name, samples)
        or near_twins(name, [g.label for g in groups])
    ):
        return groups
    return [
        replace(
            group,
            data=replace(
                group.data, origin=group.data.origin.noting(Note("unfit groups", warning, WARNING))
            ),
            refusal=warning if evident else "",
        )
        for group in groups
    ]
