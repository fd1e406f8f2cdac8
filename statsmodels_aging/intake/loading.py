"""The way in: whatever was passed, as a record of lives for each group and mode, or as a log."""

import datetime
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.rounding import is_off_grid, leaves_in_step_of_entry
from statsmodels_aging.data.units import InstallationDates, Running, Units
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.formatting import counted, format_number, format_rough, in_unit
from statsmodels_aging.intake.arguments import request_for_lives, request_for_log
from statsmodels_aging.intake.cells import is_timedelta, refuse, where
from statsmodels_aging.intake.checks import doubts_about, unfit_groups
from statsmodels_aging.intake.checks.coarse_ages import with_cluster_warning
from statsmodels_aging.intake.checks.hidden_covariates import is_outcome, predictor_note
from statsmodels_aging.intake.checks.repeated_units import is_oldest, join_stretches
from statsmodels_aging.intake.checks.unused_columns import installation_hint
from statsmodels_aging.intake.groups import members, number_groups
from statsmodels_aging.intake.log import Log, LogOptions, Watches
from statsmodels_aging.intake.own_call import as_typed
from statsmodels_aging.intake.picking import pick_columns
from statsmodels_aging.intake.request import DataOptions, Request
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.intake.words import WORDS, names_time, plain, unit_named_in
from statsmodels_aging.notes import WARNING, Note, issue

_DAYS, _HOURS_A_DAY = "days", 24


@dataclass(frozen=True)
class Group:
    """`units` has the group's rows, at `positions` in the input. `refusal` bars any test."""

    label: Hashable
    data: Recorded
    units: Units
    positions: Array
    refusal: str = ""
    dates: InstallationDates | None = None
    running: Running | None = None


@dataclass(frozen=True)
class Intake:
    """The groups, the name of what formed them, and the unused columns that may be covariates."""

    groups: list[Group]
    group_name: str
    are_modes: bool
    unused: list[Glance]
    glance_rows: Array

    def predictor_note(self, group: Group) -> Note | None:
        if not self.unused:
            return None
        _, own, glanced = np.intersect1d(group.positions, self.glance_rows, return_indices=True)
        return predictor_note(self.unused, glanced, group.units.take(own), group.data.is_inspected)


def load_lifetimes(durations: Any, event_observed: Any, options: DataOptions) -> Recorded:
    """One sample's lives, for a caller that goes by age alone."""
    return load_sample(durations, event_observed, options, advises=False).data


def load_sample(durations: Any, event_observed: Any, options: DataOptions, advises: bool) -> Group:
    """Read one testable sample. A caller that `advises` also checks the dates of installation."""
    request = request_for_lives(durations, event_observed, options)
    if request.groups:
        raise LifetimeDataError(
            "This function takes one sample, but the formula names groups. Use aging_report for "
            "groups, or adjust to allow for those columns in one test."
        )
    if options.installed is not None and not advises:
        text = (
            "This result goes by age alone and does not use the dates of installation, so a better "
            "or worse vintage can pass for an effect of age."
        )
        remedy = f"Use aging_report, which checks that, or pass their year as {option('adjust')}."
        request.notes.append(Note("installation unchecked", text, WARNING, remedy))
    (group,) = _take_in(replace(request, advises=advises), uses_dates=False).groups
    group.data.require_testable()
    return group


def load_groups(
    durations: Any,
    event_observed: Any,
    options: DataOptions,
    by: Any,
    modes: Any = None,
    advises: bool = False,
) -> Intake:
    """Read one sample for each group and mode. A group may hold too little to test."""
    request = request_for_lives(durations, event_observed, options, by, modes)
    return _take_in(replace(request, advises=advises), uses_dates=True)


def load_log(data: Any, options: LogOptions, by: Any, modes: Any) -> tuple[Watches, Origin]:
    request = request_for_log(data, options, by, modes)
    questions = pick_columns(request)
    log = Log(Rows(request))
    notes = [*request.notes, *doubts_about(log.rows, questions, log)]
    if request.picked:
        text = f"The column {request.name('event')!r} says which rows are failures."
        notes.append(Note("picked status", text))
    origin = replace(_origin(log.rows), rounding=None, n_omitted=int(log.rows.missing.sum()))
    watches = Watches(log)
    return watches, origin.noting(*notes, *watches.notes)


def _take_in(request: Request, uses_dates: bool) -> Intake:
    """Run the steps of reading. `uses_dates` says if the caller can use installation dates."""
    table = request.table
    questions = pick_columns(request) if table.names else []
    rows = Rows(request)
    origin = _origin(rows)
    _require_calibration(rows, origin.rounding)
    join_stretches(rows)
    if uses_dates and not rows.columns.keys() & {"installed", "lower"}:
        request.notes += installation_hint(request.unused)
    unused = request.unused
    origin = origin.noting(*request.notes, *doubts_about(rows, questions))
    is_unsure = table.is_file or not (request.is_settled or len(table.names) == 1)
    if rows.bands or (request.picked and is_unsure):
        origin = origin.noting(*_reading_note(rows, origin))

    groups = list(_groups(rows, origin))
    if rows.groups and not rows.modes:
        warning, is_evident = unfit_groups(rows.group_name, {g.label: g.data for g in groups})
        if warning:
            for i, group in enumerate(groups):
                data = replace(group.data, origin=group.data.origin.noting(warning))
                groups[i] = replace(group, data=data, refusal=warning if is_evident else "")
    issue(*(group.data.origin.notes for group in groups))
    # A questioned column of a few codes may well be a covariate, but one of ages is none.
    unused = [c for c in unused if rows.are_the_tables and (c.codes or c in request.unused)]
    covariates = [column for column in unused if not is_outcome(column, rows.glanced("event"))]
    return Intake(groups, rows.group_name, bool(rows.modes), covariates, table.glance_rows)


def _require_calibration(rows: Rows, rounding: Rounding | None) -> None:
    """Refuse combinations of options for which no null distribution can be simulated."""
    if "upper" not in rows.values:
        if rounding:
            stray = rows.failed & is_off_grid(rows.values["duration"], rounding.step)
            fault = f"is not a multiple of {option('resolution', as_typed(rounding.step))}"
            remedy = "Pass the step to which the failure times were rounded, in their own unit."
            refuse(stray, rows.ages, "duration", fault, remedy)
        return
    has_entries, by = np.any(rows.values.get("entry", 0) > 0), option("by")
    for applies, name, keyword, remedy in (
        (rows.covariates.are_given, "Covariates", "adjust", f"Test unlike units apart with {by}"),
        (has_entries, "Late entry", "entry", "Keep the units seen from new"),
        (rows.modes, "Failure modes", "modes", "Test all the failures together"),
        (rounding, "Rounding", "resolution", "Widen the bounds to cover the rounding"),
    ):
        if applies:
            raise LifetimeDataError(
                f"{name} ({option(keyword)}) cannot be calibrated for failures found at "
                f"inspections. {remedy}."
            )


def _groups(rows: Rows, origin: Origin) -> Iterator[Group]:
    def count_units(kept: Array) -> int | None:
        """The number of units, if lives span several rows. A row may stand for many alike."""
        if rows.unit is None:
            return None
        return int(pd.Series(rows.counts[kept]).groupby(rows.unit[kept]).max().sum())

    is_running = ~rows.failed
    if rows.unit is not None:
        is_running &= is_oldest(rows.unit, rows.values["duration"])
    origin = replace(origin, n_units_overall=count_units(~rows.missing))
    group, labels = number_groups(list(rows.groups.values()), len(rows.ages))
    for label, positions in zip(labels, members(group, len(labels)), strict=True):
        kept, lost = positions[~rows.missing[positions]], positions[rows.missing[positions]]
        failed = rows.failed[kept]
        own = replace(origin, n_units=count_units(kept), only_failures=bool(failed.all()))
        if len(lost):
            own = _omitting(own, rows.values["event"][lost])
        running = None if rows.bands else _running(rows, kept[is_running[kept]])
        for name, of_mode in rows.by_mode(label, kept):
            yield replace(_group(name, rows, kept, failed & of_mode, own), running=running)


def _omitting(origin: Origin, status: Array) -> Origin:
    """The origin with an account of the omitted rows, which have this status."""
    rows = counted(len(status), "row was", "rows were")
    kinds = f"{np.sum(status == 1):,} failed, {np.sum(status == 0):,} censored"
    if unknown := np.isnan(status).sum():
        kinds += f", {unknown:,} of unknown status"
    note = Note("omitted rows", f"{rows} omitted for missing values: {kinds}.")
    return replace(origin, n_omitted=len(status)).noting(note)


def _running(rows: Rows, unfailed: Array) -> Running:
    count = rows.counts
    kept = unfailed[~rows.removed[unfailed] & (count[unfailed] > 0)]
    ages = pd.Series(rows.values["duration"][kept], rows.ages.index[kept])
    covariates = rows.covariates.take(kept) if rows.covariates.are_given else None
    return Running(ages, count[kept], covariates, int(count[unfailed].sum() - count[kept].sum()))


def _group(label: Hashable, rows: Rows, kept: Array, failed: Array, origin: Origin) -> Group:
    values = {role: column[kept] for role, column in rows.values.items()}
    duration, count, covariates = values["duration"], rows.counts[kept], rows.covariates.take(kept)
    entry = values.get("entry", 0 * duration)
    installed = values.get("installed")
    dates = None if installed is None else InstallationDates(installed, origin.years_per_age)
    if "upper" in values:
        middles = np.where(failed, (duration + values["upper"]) / 2, duration)
        units = Units(middles, failed, count, entry, covariates, origin)
        intervals = Intervals.from_rows(duration, values["upper"], count, origin)
        return Group(label, intervals, units, kept, dates=dates)
    if origin.rounding:
        unseen = leaves_in_step_of_entry(duration, entry, origin.rounding)
        if left_out := count[unseen].sum():
            text = (
                f"{counted(left_out, 'unit')} left in the step of entry. Such units are not "
                "counted, since their time at risk is unknown."
            )
            origin, count = origin.noting(Note("left on entry", text)), np.where(unseen, 0, count)
    elif instant := count[failed & (entry > 0) & (entry >= duration)].sum():
        text = "failed at the age of entry, which counts as failing just after it."
        origin = origin.noting(Note("failed on entry", f"{counted(instant, 'unit')} {text}"))
    units = Units(duration, failed, count, entry, covariates, origin)
    can_inspect = not (covariates.are_given or rows.modes or entry.any())
    table = replace(units.lifetimes, origin=with_cluster_warning(units.lifetimes, can_inspect))
    units = replace(units, origin=table.origin)
    return Group(label, units if covariates.are_given else table, units, kept, dates=dates)


def _origin(rows: Rows) -> Origin:
    """The name, unit, rounding and columns of the rows. Dates and timedeltas are in days."""
    request, options = rows.request, rows.request.options
    ages = [rows.ages, rows.columns.get("upper", rows.ages)]
    is_dated = "duration" not in rows.values and rows.timeline and rows.timeline.is_dates
    in_days = is_dated or any(map(is_timedelta, ages))
    if in_days and options.time_unit and plain(options.time_unit).rstrip("s") != "day":
        raise LifetimeDataError(
            f"Dates and timedeltas are read in days, so {option('time_unit', options.time_unit)} "
            "would mislabel them. Leave it out, or pass the ages as numbers in that unit."
        )
    step, rounding = options.resolution, None
    if isinstance(step, datetime.timedelta | np.timedelta64):
        if not in_days:
            raise ValueError("resolution is a timedelta, but the durations are not. Pass a number.")
        step = pd.Timedelta(step) / pd.Timedelta(1, "D")
    if step is not None:
        rounding = Rounding(check_between(option("resolution"), step, 0), options.rounding)
    names = dict.fromkeys(str(column.name) for column in ages if column.name is not None)
    name = " to ".join(names) if len(names) == 1 or any(map(names_time, names)) else "duration"
    uses, unit = request.uses, options.time_unit or (_DAYS if in_days else None)
    if request.is_log and plain(name) in WORDS["time unit"]:
        # The parts' lives get another name, so the unit could not be read from it later.
        unit = unit or plain(name)
    roles = dict.fromkeys(request.table.names, "") | uses
    columns = tuple((str(column), role) for column, role in roles.items())
    picked = tuple(request.picked)
    return Origin(name, unit, rounding, columns=columns, picked=picked, bands=rows.bands)


def _reading_note(rows: Rows, origin: Origin) -> list[Note]:
    """One row in words, and the median age, so that a wrong reading shows at once."""
    values, failed, count = rows.values, rows.failed, np.where(rows.missing, 0, rows.counts)
    if not count.any():
        return []
    unit = origin.unit or unit_named_in(origin.name)

    def in_words(age: float) -> str:
        if origin.unit == _DAYS and 0 < age < 1:
            return in_unit(format_rough(age * _HOURS_A_DAY), "hours")
        return in_unit(format_number(age), unit)

    if rows.bands:
        exposure = np.sum(count * (values["duration"] - values["entry"]))
        young, old = rows.bands[0], rows.bands[-1]
        text = (
            f"The table has the ages from {format_number(young)} to {in_words(old)}. On average, "
            f"{format_rough(exposure / (old - young))} units were at risk at each of them."
        )
        remedy = f"If that is far off, give the exposure's unit with {option('exposure_scale')}."
        return [Note("reading", text, remedy=remedy)]

    row, ages = int(np.argmax((count > 0) * (1 + failed))), values["duration"]
    ends = np.where(failed, values.get("upper", ages), ages)
    what = "failed" if failed[row] else f"{'was' if count[row] == 1 else 'were'} still running"
    if ends[row] > ages[row]:
        what += f" between ages {format_number(ages[row])} and {in_words(ends[row])}"
    else:
        what += f" {'after' if unit else 'at age'} {in_words(ends[row])}"
        what += "" if unit or origin.name == "duration" else f" ({origin.name})"
    if "entry" in values and values["entry"][row] > 0:
        what = f"came under observation at age {format_number(values['entry'][row])} and {what}"
    who = "a unit" if count[row] == 1 else f"{count[row]:,.0f} units"
    place = where(rows.ages, [row], False)

    order = np.argsort(np.where(count > 0, ends, np.inf))
    seen = np.cumsum(count[order])
    middle = np.searchsorted(seen, [seen[-1] / 2, (seen[-1] + 1) / 2])
    text = (
        f"{place[0].upper()}{place[1:]} was read as {who} that {what}. The median age at failure "
        f"or when last seen is {in_words(float(ends[order][middle].mean()))}."
    )
    return [Note("reading", text)]
