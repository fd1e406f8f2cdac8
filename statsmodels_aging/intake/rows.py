"""From the columns of a request to rows of checked numbers, for lives and for logs alike.

`Rows` aligns the columns, puts other notations into the plain one, reads any dates and then the
outcomes, and marks the rows with missing values. It looks at no column without a role, which is
left to `checks`.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.units import PROPORTIONAL
from statsmodels_aging.errors import MAX_UNITS, LifetimeDataError
from statsmodels_aging.formatting import counted
from statsmodels_aging.intake import cells, status
from statsmodels_aging.intake.bounds import are_apart, at_inspections, has_bounds, to_bounds
from statsmodels_aging.intake.cells import refuse, title, unknown_cells, where
from statsmodels_aging.intake.exposure import as_lives
from statsmodels_aging.intake.groups import keep_categories, to_covariates
from statsmodels_aging.intake.notations import ByRole, in_plain_notation
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.request import AGE_ROLES, Request
from statsmodels_aging.intake.table import align
from statsmodels_aging.intake.timeline import Span, Timeline, span_of, to_years
from statsmodels_aging.intake.words import code_of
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


class Rows:
    """A table's rows as numbers, in its own order, with the `missing` ones marked.

    Attributes
    ----------
    given, columns : the Series of each role, as it was given and in the plain notation.
    values : "event", which is 1, 0 or NaN, and for each role in use an array of floats. Lives
        have "duration", and perhaps "entry", "weights", "installed" and "upper". With "upper", a
        failure lies between the duration and that age. A log has "at" or "duration".
    ages : the column of the durations, or of whatever stands in their place.
    failed, counts : whether each row is a failure, and its weight or 1.
    removed : whether a row's code or end date says that its unit has left service.
    planned : whether each row of a log is a planned replacement.
    timeline : the scale of any dates or meter readings.
    mode, modes : each row's position among the failure modes, and their labels.
    unit, units : the same for a log's machines, or for units whose lives span several rows.
    bands : the edges of an exposure table's bands of age, if the rows stand for one.
    """

    timeline: Timeline | None = None
    mode: Array | None = None
    modes: Sequence[Hashable] = ()
    unit: Array | None = None
    units: Sequence[Any] = ()
    bands: tuple[float, ...] = ()

    def __init__(self, request: Request) -> None:
        self.request, self.given, self.values = request, _aligned(request), dict[str, Array]()
        codes, mode_codes = status.share_codes(self.given, request.failure_codes)
        if "exposure" in self.given:
            self.columns, self.bands = as_lives(self.given, request.options)
            request.implied_effect = PROPORTIONAL
        else:
            self.columns = in_plain_notation(self.given, codes)
        if not len(self.ages):
            raise LifetimeDataError("The data are empty, and a test needs at least two failures.")
        self._read_outcomes(self._read_timeline(), codes, mode_codes)
        self._read_numbers()

    @property
    def ages(self) -> pd.Series:
        return next(self.columns[role] for role in AGE_ROLES if role in self.columns)

    @property
    def are_the_tables(self) -> bool:
        """Whether each row is one of the table's, so that its unused columns line up."""
        is_stacked = "failures" in self.given and "event" not in self.given
        return not is_stacked and len(self.ages) == len(self.request.table.frame)

    def glanced(self, role: str) -> Array:
        """The values in the rows that a `Glance` has."""
        return self.values[role][self.request.table.glance_rows]

    @property
    def groups(self) -> ByRole:
        """The columns of "by" under their roles, whether they are the table's or a register's."""
        columns = self.columns | self.request.registered
        return {f"by {i + 1}": columns[f"by {i + 1}"] for i in range(len(self.request.groups))}

    @property
    def group_name(self) -> str:
        """The names of the columns of groups and of modes."""
        keys = [*self.groups.values(), *([self.columns["modes"]] if self.modes else [])]
        return ", ".join("group" if key.name is None else str(key.name) for key in keys)

    def by_mode(self, group: Hashable, positions: Array) -> list[tuple[Hashable, Array]]:
        """The label of each mode within this group, and which of the group's rows are of it."""
        if self.mode is None:
            return [(group, np.full(len(positions), True))]
        start, mode = group if isinstance(group, tuple) else (group,), self.mode[positions]
        labels = [(*start, name) for name in self.modes] if self.groups else self.modes
        return [(label, mode == number) for number, label in enumerate(labels)]

    def _read_timeline(self) -> Span | None:
        """Place a log's rows on its timeline, or measure each life from its start to its end."""
        request, known = self.request, self.columns | self.request.registered
        timed: ByRole = {r: known[r] for r in ("at", "start", "end", "since") if r in known}
        if not timed and request.options.as_of is not None:
            raise LifetimeDataError(
                f"{option('as_of')} is the date of the data, so it needs {option_for('start')} and "
                f"{option_for('end')}."
            )
        if not timed:
            return None
        timeline = Timeline(timed, request.table, as_of=request.options.as_of, since=request.since)
        self.timeline = timeline
        if request.is_log:
            self.values["at"] = timeline.readings(timeline.ticks["at"])
            return None
        span = span_of(timeline, request.notes)
        self.columns["duration"] = span.duration
        if timeline.is_dates:
            self.columns.setdefault("installed", timeline.dates("start").set_axis(self.ages.index))
        return span

    def _read_outcomes(
        self, span: Span | None, codes: status.FailureCodes, mode_codes: status.FailureCodes
    ) -> None:
        """Which rows failed, in what mode, and at or between what ages."""
        request, columns, values = self.request, self.columns, self.values
        notes, inspections = request.notes, request.options.inspections
        event = upper = None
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
            event = np.where(np.isnan(upper), np.nan, np.isfinite(upper))
        else:
            if "duration" in columns:
                values["duration"] = cells.to_floats(columns["duration"], "duration")
            if "event" in columns:
                event = status.to_failures(columns["event"], codes, notes)
        if "modes" in columns:
            stated = event if "event" in columns else None
            # In a log, it is no surprise that work on a part is no failure.
            said = [] if request.is_log else notes
            event = status.failures_by_mode(columns["modes"], stated, mode_codes, said)
        is_unseen = request.is_log or request.table.is_file
        if event is None and is_unseen and not request.has("all_failed"):
            kind = "row" if request.is_log else "unit with an end" if span else "unit"
            notes.append(Note("no status", f"No status column: every {kind} counts as failed."))
        if span:
            event = _by_the_end(columns, event, span)
        values["event"] = np.ones(len(self.ages)) if event is None else event
        self.planned, self.removed = np.zeros((2, len(self.ages)), dtype=bool)
        # Where no end is open, an end may be no more than the date of the last contact.
        if span and not span.ended.all():
            self.removed |= span.ended
        for role in columns.keys() & {"event", "modes"}:
            self.removed |= cells.mapped(columns[role], status.says_removed)
        if planned := set(map(code_of, codes.planned)):
            self.planned = cells.mapped(columns["event"], lambda cell: code_of(cell) in planned)
        if "modes" in columns:
            self.mode, self.modes = status.number_modes(
                columns["modes"], values["event"] == 1, self.planned, mode_codes, notes
            )
        if inspections is not None:
            _check_ranges(columns, values)
            values["duration"], upper = at_inspections(
                columns["duration"], values["duration"], values["event"], inspections, notes
            )
        # Bounds that are all equal or open are plain lives.
        if upper is not None and np.any(np.isfinite(upper) & are_apart(values["duration"], upper)):
            values["upper"] = upper

    def _read_numbers(self) -> None:
        """Read the other roles, and then check all the values."""
        request, columns, values = self.request, self.columns, self.values
        if "entry" in columns:
            cells.require_alike({"entry": columns["entry"], "duration": self.ages})
        if "weights" in columns and cells.is_timedelta(columns["weights"]):
            raise LifetimeDataError("The weights are timedeltas. Pass each row's number of units.")
        values |= {r: cells.to_floats(columns[r], r) for r in ("entry", "weights") if r in columns}
        self.counts = values.get("weights", np.ones(len(self.ages)))
        if request.is_log:
            values["event"] = values["event"] * (self.counts != 0)
        self.failed = values["event"] == 1
        if "installed" in columns:
            values["installed"] = to_years(columns["installed"], request.table)
        adjust = [column for role, column in columns.items() if role.startswith("adjust ")]
        covariates, unadjusted = to_covariates(adjust, len(self.ages))
        effect = request.options.effect or ""
        self.covariates = replace(covariates, effect=effect, implied_effect=request.implied_effect)

        sources = {"duration": self.ages, "event": columns.get("modes", self.ages)} | columns
        open_ended = [role for role in ("lower", "upper", "end") if role in columns]
        gaps: list[Gap] = [(columns[r], r, unknown_cells(columns[r])) for r in open_ended]
        gaps += [(sources[r], r, np.isnan(values[r])) for r in values if r != "upper"]
        gaps += [(c, "adjust", blank) for c, blank in zip(adjust, unadjusted, strict=True)]
        if "unit" in columns:
            self.unit, self.units = cells.label_codes(columns["unit"], "unit")
            gaps.append((columns["unit"], "unit", self.unit < 0))
        self.missing = np.any([blank for _, _, blank in gaps], axis=0)
        if self.missing.any():
            _allow_omission(self, *next(gap for gap in gaps if gap[2].any()))
        _check_ranges(sources, values)
        # Dates alone leave units running at the date of the data, whatever became of the others.
        only_dates = "end" in columns and not request.has("event")
        if request.has("all_failed") and not only_dates and (running := values["event"] == 0).any():
            raise LifetimeDataError(
                f"{option('all_failed', True)} was given, but the data show a unit still running "
                f"at {where(self.ages, running, False)}. Leave it out."
            )


def _allow_omission(rows: Rows, column: pd.Series, role: str, blank: Array) -> None:
    """Refuse the missing rows, or note what leaving them out does. `column` is the first cause."""
    request, missing = rows.request, rows.missing
    place = where(column, blank, show_values=bool(unknown_cells(column)[blank].any()))
    noun = f"{role} bound" if role in ("lower", "upper") else role
    problem, hint = f"{title(column, noun)} has missing values at {place}.", ""
    if role == "event":
        hint = f" If a blank text status means censored, pass {option('event_value')}."
    elif request.is_log:
        hint = " A machine that never failed needs a row that is no failure, with its last reading."
    may_omit = request.options.nan_policy == "omit"
    loss, is_ruinous = ("", False) if request.is_log else _one_sided_loss(rows)
    if loss:
        text = f"{problem} Leaving them out {loss}, and so changes the answer."
        remedy = f"Fill them in, or give {option_for(role)} a column with a value for every unit."
        note = Note("uneven omission", text, DOUBT, remedy + hint)
        if is_ruinous or not may_omit:
            raise LifetimeDataError(str(note))
        request.notes.append(note)
    elif not may_omit:
        remedy = f"Fill them in, or leave those rows out with {option('nan_policy', 'omit')}."
        raise LifetimeDataError(f"{problem} {remedy}{hint}")
    elif request.is_log:
        text = (
            f"That leaves out {counted(missing.sum(), 'row')}, and a lost failure joins two gaps."
        )
        weight = DOUBT if missing.mean() > _FEW_OMITTED else REMARK
        request.notes.append(Note("omitted rows", f"{problem} {text}", weight))


def _aligned(request: Request) -> ByRole:
    """The column of each role, on the same rows. The ages come first, and set their order."""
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
        text = f"Stata's {flag.name!r} is 0 in {counted(np.sum(~kept), 'row')}, which we leave out."
        request.notes.append(Note("stset", text))
    return {role: column[kept] for role, column in columns.items()}


def _by_the_end(columns: ByRole, event: Array | None, span: Span) -> Array:
    """The status, with failure only for the units that had ended by the date of the data."""
    if event is None:
        return np.where(span.duration.isna(), np.nan, span.ended)
    role = "event" if "event" in columns else "modes"
    undated = (event == 1) & span.undated
    if role == "modes":
        # A label that never has an end, such as "Active", is no mode of failure.
        undated &= columns[role].isin(columns[role][~span.undated]).to_numpy()
    remedy = "Fill in the date of each failure."
    refuse(undated, columns[role], role, "says that a unit failed, but it has no end date,", remedy)
    return event * span.ended


def _check_ranges(sources: ByRole, values: dict[str, Array]) -> None:
    for role, meaning in _MEANINGS.items():
        if role in values:
            remedy = f"Correct those rows. {meaning}"
            refuse(np.isinf(values[role]), sources[role], role, "is infinite", remedy)
            refuse(values[role] < 0, sources[role], role, "is negative", remedy)
    if (weights := values.get("weights")) is not None:
        remedy = _MEANINGS["weights"]
        refuse(weights % 1 > 0, sources["weights"], "weights", "is fractional", remedy)
        if np.nansum(weights) > MAX_UNITS:
            raise LifetimeDataError(
                f"The weights add up to more than the limit of {MAX_UNITS:,} units. "
                "Check that the column holds counts."
            )
    if "entry" in values and "upper" not in values:
        late = are_apart(values["duration"], values["entry"])
        remedy = "The duration must be the age at exit, not the time since entry."
        refuse(late, sources["entry"], "entry", "is after the exit", remedy)


def _one_sided_loss(rows: Rows) -> tuple[str, bool]:
    """What omitting would do if that is lopsided, and whether no result could be trusted."""
    event, count = rows.values["event"], np.nan_to_num(rows.counts, nan=1)
    totals = np.array([count[event == kind].sum() for kind in (0, 1)])
    lost = np.array([count[(event == kind) & rows.missing].sum() for kind in (0, 1)])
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
    unknown = count[np.isnan(event) & ~np.isnan(rows.values["duration"])].sum()
    if unknown >= max(_MANY_BLANK * count.sum(), _LEAST_LOST) and not np.any(event == 0):
        loss = f"leaves only failures, if those {unknown:,.0f} units are the ones still running"
        return loss, True
    return "", False
