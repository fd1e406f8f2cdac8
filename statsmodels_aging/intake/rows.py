"""From the columns of a request to rows of checked numbers, for lives and for logs alike.

`read_rows` aligns the columns, puts other notations into the plain one, reads any dates and then
the outcomes, and marks the rows with missing values. It looks at no column without a role, which
is left to `checks`.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.data.units import PROPORTIONAL, Covariates
from statsmodels_aging.errors import MAX_UNITS, LifetimeDataError
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.bounds import at_inspections, has_bounds, to_bounds
from statsmodels_aging.intake.cells import refuse, title, unknown_cells, where
from statsmodels_aging.intake.exposure import as_lives
from statsmodels_aging.intake.groups import keep_categories, to_covariates
from statsmodels_aging.intake.notations import ByRole, in_plain_notation
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.request import AGE_ROLES, Request
from statsmodels_aging.intake.status import (
    failures_by_mode,
    has_code,
    number_modes,
    says_removed,
    share_codes,
    to_failures,
)
from statsmodels_aging.intake.table import align
from statsmodels_aging.intake.timeline import Span, Timeline, span_of, to_years
from statsmodels_aging.notes import DOUBT, REMARK, Note

_MEANINGS = {
    "duration": "A duration is the age at which a unit failed or was last seen working.",
    "entry": "An entry is the age at which a unit came under observation, 0 if new.",
    "weights": "Weights are whole counts of units; sampling weights are not supported.",
    "at": "If a meter was replaced, add its last reading to the later ones.",
}

# Omitting rows is refused if it takes this share of the failures or of the survivors.
_NEARLY_ALL = 0.8
# It is doubted if it takes a share of one kind that is this much larger than that of the other,
# and either most of that kind or more standard errors than chance would.
_UNEVEN, _ERRORS = 0.25, 3
_LEAST_LOST = 3
# With this share of blank statuses and no survivor, the blanks may be the survivors.
_MANY_BLANK = 0.1
# Losing a larger share of a log's rows would lengthen the parts' lives noticeably.
_FEW_OMITTED = 0.05

# A column, its role, and the rows in which it is missing.
Gap = tuple[pd.Series, str, Array]


@dataclass
class Rows:
    """A table's rows as numbers, in its own order, with the `missing` ones marked.

    Attributes
    ----------
    given, columns : the Series of each role, as it was given and in the plain notation.
    values : "event", which is 1, 0 or NaN, and for each role in use an array of floats. Lives
        have "duration", and perhaps "entry", "weights", "installed" and "upper". With "upper", a
        failure lies between the duration and that age. A log has "at" or "duration".
    removed : whether a row's code or end date says that its unit has left service.
    planned : whether each row of a log is a planned replacement.
    timeline : the scale of any dates or meter readings.
    mode, modes : each row's position among the failure modes, and their labels.
    unit, units : the same for a log's machines, or for units whose lives span several rows.
    bands : the edges of an exposure table's bands of age, if the rows stand for one.
    """

    request: Request
    given: ByRole
    columns: ByRole
    values: dict[str, Array] = field(default_factory=dict)
    missing: Array = field(init=False)
    removed: Array = field(init=False)
    planned: Array = field(init=False)
    covariates: Covariates = field(init=False)
    timeline: Timeline | None = None
    mode: Array | None = None
    modes: list[Hashable] = field(default_factory=list)
    unit: Array | None = None
    units: list[Any] = field(default_factory=list)
    bands: tuple[float, ...] = ()

    def keys(self, role: str) -> list[pd.Series]:
        """The columns of "by" or of "adjust", which may be several."""
        return [column for key, column in self.columns.items() if key.startswith(f"{role} ")]

    @property
    def ages(self) -> pd.Series:
        return next(self.columns[role] for role in AGE_ROLES if role in self.columns)

    @property
    def failed(self) -> Array:
        return self.values["event"] == 1

    @property
    def are_the_tables(self) -> bool:
        """Whether each row is one of the table's, so that its unused columns line up."""
        is_stacked = "failures" in self.given and "event" not in self.given
        return not is_stacked and len(self.ages) == len(self.request.table.frame)

    def glanced(self, role: str) -> Array:
        """The values in the rows that a `Glance` has."""
        return self.values[role][self.request.table.glance_rows]


def read_rows(request: Request) -> Rows:
    given, options = _aligned(request), request.options
    if "exposure" in given:
        lives, bands = as_lives(given, options)
        rows, request.implied_effect = Rows(request, given, lives, bands=bands), PROPORTIONAL
    else:
        codes = share_codes(given, request.failure_codes)[0]
        rows = Rows(request, given, in_plain_notation(given, codes))
    columns, values = rows.columns, rows.values
    if not len(rows.ages):
        raise LifetimeDataError("The data are empty, and a test needs at least two failures.")
    _read_outcomes(rows, _read_timeline(rows))
    if "entry" in columns:
        cells.require_one_unit(columns["entry"], rows.ages, "the entries and the durations")
    if "weights" in columns and cells.is_timedelta(columns["weights"]):
        raise LifetimeDataError("The weights are timedeltas. Pass the number of units in each row.")
    values |= {r: cells.to_floats(columns[r], r) for r in ("entry", "weights") if r in columns}
    if request.is_log and "weights" in values:
        values["event"] = values["event"] * (values["weights"] != 0)
    if "installed" in columns:
        values["installed"] = to_years(columns["installed"], request.table)
    rows.covariates, unadjusted = to_covariates(rows.keys("adjust"), len(rows.ages))

    sources = {"duration": rows.ages, "event": columns.get("modes", rows.ages)} | columns
    open_ended = [role for role in ("lower", "upper", "end") if role in columns]
    gaps: list[Gap] = [(columns[r], r, cells.unknown_cells(columns[r])) for r in open_ended]
    gaps += [(sources[role], role, np.isnan(values[role])) for role in values if role != "upper"]
    gaps += [(c, "adjust", blank) for c, blank in zip(rows.keys("adjust"), unadjusted, strict=True)]
    if "unit" in columns:
        rows.unit, rows.units = cells.label_codes(columns["unit"], "unit")
        gaps.append((columns["unit"], "unit", rows.unit < 0))
    rows.missing = missing_rows(gaps, values, request)
    _check_ranges(sources, values)
    # Dates alone leave units running at the date of the data, whatever became of the others.
    only_dates = "end" in columns and not request.has("event")
    if options.all_failed and not only_dates and (running := values["event"] == 0).any():
        raise LifetimeDataError(
            f"{option('all_failed', True)} was given, but the data show a unit still running at "
            f"{where(rows.ages, running, False)}. Leave it out."
        )
    rows.covariates = replace(
        rows.covariates, effect=options.effect or "", implied_effect=request.implied_effect
    )
    return rows


def _aligned(request: Request) -> ByRole:
    """The ages come first, so that the other columns are put on their rows."""
    table = request.table

    def look_up(role: str, value: Any) -> Any:
        if not request.is_name(value):
            return value
        # A long file is read again for the spelling of its labels, which machines' numbers spare.
        is_number = role == "unit" and table.frame[table.find(value)].dtype.kind in "iu"
        is_label = role in ("modes", "by", "unit") and not is_number
        return table.labels(value) if is_label else table.column(value)

    roles = sorted(request.by_role, key=lambda role: role not in AGE_ROLES)
    given = {role: look_up(role, request.by_role[role]) for role in roles}
    given |= {role: look_up("by", key) for role, key in request.group_keys.items()}
    for number, key in enumerate(request.covariates, 1):
        given[f"adjust {number}"] = keep_categories(look_up("adjust", key))
    columns = align(given)
    if (flag := columns.pop("included", None)) is None:
        return columns
    kept = cells.to_floats(flag, "included") != 0
    if not kept.all():
        text = f"{np.sum(~kept):,} row(s) are left out, as in Stata, because {flag.name!r} is 0."
        request.notes.append(Note("stset", text))
    return {role: column[kept] for role, column in columns.items()}


def _read_timeline(rows: Rows) -> Span | None:
    """Place a log's rows on its timeline, or measure each life from its start to its end."""
    request, columns, as_of = rows.request, rows.columns, rows.request.options.as_of
    known = columns | request.registered
    timed: ByRole = {role: known[role] for role in ("at", "start", "end", "since") if role in known}
    if as_of is not None and not timed:
        raise LifetimeDataError(
            f"{option('as_of')} is the date of the data, so it needs {option_for('start')} and "
            f"{option_for('end')}."
        )
    if not timed:
        return None
    rows.timeline = Timeline(timed, request.table, as_of=as_of, since=request.since)
    if request.is_log:
        rows.values["at"] = rows.timeline.readings(rows.timeline.ticks["at"])
        return None
    span = span_of(rows.timeline)
    columns["duration"] = span.duration
    if rows.timeline.is_dates:
        columns.setdefault("installed", rows.timeline.dates("start").set_axis(span.duration.index))
    request.notes += span.notes
    return span


def _read_outcomes(rows: Rows, span: Span | None) -> None:
    """Which rows failed, in what mode, and at or between what ages."""
    request, columns, values, notes = rows.request, rows.columns, rows.values, rows.request.notes
    codes, mode_codes = share_codes(rows.given, request.failure_codes)
    inspections, status, upper = request.options.inspections, None, None
    if codes and "event" not in columns:
        raise LifetimeDataError(
            f"Codes were given without a status. Name that column with {option_for('event')}."
        )
    if not span and not request.is_log and has_bounds(columns, request.status_kind):
        if inspections is not None:
            raise LifetimeDataError(
                f"The bounds already say when each unit was inspected. "
                f"Leave out {option('inspections')}."
            )
        values["duration"], upper = to_bounds(columns, request.status_kind, codes, notes)
        status = np.where(np.isnan(upper), np.nan, np.isfinite(upper))
    else:
        if "duration" in columns:
            values["duration"] = cells.to_floats(columns["duration"], "duration")
        if "event" in columns:
            status = to_failures(columns["event"], codes, notes)
    if "modes" in columns:
        stated = status if "event" in columns else None
        # In a log, it is no surprise that work on a part is no failure.
        status = failures_by_mode(
            columns["modes"], stated, mode_codes, [] if request.is_log else notes
        )
    if (
        status is None
        and (request.is_log or request.table.is_file)
        and not request.has("all_failed")
    ):
        kind = "row" if request.is_log else "unit with an end" if span else "unit"
        notes.append(Note("no status", f"No status column: every {kind} counts as failed."))
    if span:
        status = _by_the_end(columns, status, span)
    values["event"] = np.ones(len(rows.ages)) if status is None else status
    # Where no end is open, an end may be no more than the date of the last contact.
    rows.removed = span.ended & ~span.ended.all() if span else np.zeros(len(rows.ages), dtype=bool)
    for role in columns.keys() & {"event", "modes"}:
        rows.removed |= says_removed(columns[role])
    rows.planned = np.zeros(len(rows.ages), dtype=bool)
    if codes and codes.planned:
        rows.planned = has_code(columns["event"], codes.planned)
    if "modes" in columns:
        rows.mode, rows.modes = number_modes(
            columns["modes"], rows.failed, rows.planned, mode_codes, notes
        )
    if inspections is not None:
        _check_ranges(columns, {"duration": values["duration"]})
        values["duration"], upper = at_inspections(
            columns["duration"], values["duration"], values["event"], inspections, notes
        )
    if upper is not None and np.any(
        np.isfinite(upper) & (upper > values["duration"] * (1 + TIE_TOLERANCE))
    ):
        values["upper"] = upper


def _by_the_end(columns: ByRole, status: Array | None, span: Span) -> Array:
    """The status, with failure only for the units that had ended by the date of the data."""
    if status is None:
        return np.where(span.duration.isna(), np.nan, span.ended)
    role = "event" if "event" in columns else "modes"
    undated = (status == 1) & span.blank
    if role == "modes":
        # A label that never has an end, such as "Active", is no mode of failure.
        undated &= columns[role].isin(columns[role][~span.blank]).to_numpy()
    remedy = "Fill in the date of each failure."
    refuse(undated, columns[role], role, "says that a unit failed, but it has no end date,", remedy)
    return status * span.ended


def _check_ranges(sources: ByRole, values: dict[str, Array]) -> None:
    for role, meaning in _MEANINGS.items():
        if role in values:
            remedy = f"Correct those rows. {meaning}"
            refuse(np.isinf(values[role]), sources[role], role, "is infinite", remedy)
            refuse(values[role] < 0, sources[role], role, "is negative", remedy)
    if (weights := values.get("weights")) is not None:
        refuse(
            weights % 1 > 0, sources["weights"], "weights", "is fractional", _MEANINGS["weights"]
        )
        if np.nansum(weights) > MAX_UNITS:
            raise LifetimeDataError(
                f"The weights add up to more than the limit of {MAX_UNITS:,} units. "
                "Check that the column holds counts."
            )
    if "entry" in values and "upper" not in values:
        late = values["entry"] > values["duration"] * (1 + TIE_TOLERANCE)
        remedy = "The duration must be the age at exit, not the time since entry."
        refuse(late, sources["entry"], "entry", "is after the exit", remedy)


def missing_rows(gaps: Sequence[Gap], values: Mapping[str, Array], request: Request) -> Array:
    missing = np.any([rows for _, _, rows in gaps], axis=0)
    if not missing.any():
        return missing
    column, role, rows = next(gap for gap in gaps if gap[2].any())
    place = where(column, rows, show_values=bool(unknown_cells(column)[rows].any()))
    noun = f"{role} bound" if role in ("lower", "upper") else role
    problem, hint = f"{title(column, noun)} has missing values at {place}.", ""
    if role == "event":
        hint = f" If a blank text status means censored, pass {option('event_value')}."
    elif request.is_log:
        hint = " A machine that never failed needs a row that is no failure, with its last reading."
    may_omit = request.options.nan_policy == "omit"
    loss, is_ruinous = ("", False) if request.is_log else _one_sided_loss(values, missing)
    if loss:
        text = f"{problem} Leaving them out {loss}, and so changes the answer."
        remedy = f"Fill them in, or give {option_for(role)} a column with a value for every unit."
        note = Note("uneven omission", text, DOUBT, remedy + hint)
        if is_ruinous or not may_omit:
            raise LifetimeDataError(str(note))
        request.notes.append(note)
    elif not may_omit:
        raise LifetimeDataError(
            f"{problem} Fill them in, or leave those rows out with "
            f"{option('nan_policy', 'omit')}.{hint}"
        )
    elif request.is_log:
        text = (
            f"{problem} {missing.sum():,} row(s) are left out, and each lost failure "
            "joins two gaps."
        )
        weight = DOUBT if missing.mean() > _FEW_OMITTED else REMARK
        request.notes.append(Note("omitted rows", text, weight))
    return missing


def _one_sided_loss(values: Mapping[str, Array], missing: Array) -> tuple[str, bool]:
    """What omitting would do if that is lopsided, and whether no result could be trusted."""
    status = values["event"]
    count = np.nan_to_num(values.get("weights", np.ones(len(missing))), nan=1)
    totals = np.array([count[status == kind].sum() for kind in (0, 1)])
    lost = np.array([count[(status == kind) & missing].sum() for kind in (0, 1)])
    if totals.min() > 0:
        shares, overall = lost / totals, lost.sum() / totals.sum()
        error = np.sqrt(max(overall * (1 - overall), 0) * np.sum(1 / totals))
        for kind in np.argsort(-shares):
            excess = shares[kind] - shares[1 - kind]
            uneven = excess > _UNEVEN and (shares[kind] > 0.5 or excess > _ERRORS * error)
            if lost[kind] >= _LEAST_LOST and (uneven or shares[kind] >= _NEARLY_ALL):
                name = ("units still running", "failures")[kind]
                loss = f"takes {lost[kind]:,.0f} of the {totals[kind]:,.0f} {name}"
                return loss, bool(shares[kind] >= _NEARLY_ALL)
    unknown = count[np.isnan(status) & ~np.isnan(values["duration"])].sum()
    if unknown >= max(_MANY_BLANK * count.sum(), _LEAST_LOST) and not np.any(status == 0):
        return (
            f"leaves only failures, if those {unknown:,.0f} units are the ones still running",
            True,
        )
    return "", False


def omission_note(status: Array) -> Note:
    """What was lost, given the status of the omitted rows."""
    rows = "1 row was" if len(status) == 1 else f"{len(status):,} rows were"
    kinds = f"{np.sum(status == 1):,} failed, {np.sum(status == 0):,} censored"
    if unknown := np.isnan(status).sum():
        kinds += f", {unknown:,} of unknown status"
    return Note("omitted rows", f"{rows} omitted for missing values: {kinds}.")
