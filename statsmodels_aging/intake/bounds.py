"""From bounds, a status or a list of inspections to the ages between which each unit failed.

Every notation ends as a pair: equal bounds are an exact age, a lower bound of 0 is a failure
before the first inspection, an upper bound of infinity is a unit still running, and NaN is missing.
"""

from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import counted, listing
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.cells import refuse, title
from statsmodels_aging.intake.notations import ByRole
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.status import FailureCodes, to_failures
from statsmodels_aging.intake.table import as_series
from statsmodels_aging.intake.words import MISSING, OPEN_ENDS, WORDS, code_of, plain
from statsmodels_aging.notes import Note

_LEFT, _RIGHT, _INTERVAL, _EXACT, _FAILED, _UNKNOWN, _MISSING = range(7)
# The codes of R's Surv, by its type.
_R_CODES = {
    "left": {0: _LEFT, 1: _EXACT},
    "interval": {0: _RIGHT, 1: _EXACT, 2: _LEFT, 3: _INTERVAL},
}
# An age counts as an inspection's if it is within this share of the gap to the next one.
_SLACK = 0.25


def are_apart(younger: Array, older: Array) -> Array:
    """Whether the second ages exceed the first by more than a rounding error."""
    return older > younger * (1 + TIE_TOLERANCE)


def has_bounds(columns: ByRole, status_kind: str) -> bool:
    """Whether there are two bounds, or a status that can say "left" or "interval"."""
    event = columns.get("event")
    is_text = event is not None and isinstance(cells.first_value(event), str)
    codes = map(code_of, cells.factorize(event)[1] if is_text else [])
    return "lower" in columns or status_kind != "right" or not WORDS["inspected"].isdisjoint(codes)


def to_bounds(
    by_role: ByRole, status_kind: str, rule: FailureCodes, notes: list[Note]
) -> tuple[Array, Array]:
    first = by_role.get("lower", by_role.get("duration"))
    second = by_role.get("upper", first)
    lower, upper = _ages(first, "lower bound"), _ages(second, "upper bound")
    if not np.isnan([lower, upper]).all(axis=1).any():
        cells.require_alike({"lower bound": first, "upper bound": second})
    event, kinds = by_role.get("event"), np.full(len(lower), _UNKNOWN)
    if status_kind in _R_CODES:
        kinds = _kinds_in_r(event, status_kind, rule)
    elif event is not None:
        kinds = _kinds_in_words(event, rule, lower == upper, notes)
    unknown = cells.unknown_cells(first) | cells.unknown_cells(second)
    lower, upper = np.where(unknown, np.nan, lower), np.where(unknown, np.nan, upper)
    if status_kind == "interval":
        # R reads the second time only for an interval.
        upper = np.where(kinds == _INTERVAL, upper, np.nan)
    remedy = "Correct those rows, or swap the two columns."
    refuse(are_apart(upper, lower), first, "lower bound", "is above the upper one", remedy)
    has_lower, has_upper = ~np.isnan(lower), ~np.isnan(upper)
    apart = are_apart(lower, upper)
    contradicts = np.select(
        [kinds == kind for kind in (_LEFT, _RIGHT, _EXACT, _INTERVAL, _FAILED)],
        [apart & (lower > 0), apart, apart, ~has_upper | (has_lower & ~apart), ~has_upper],
        False,
    )
    blank = ~has_lower & ~has_upper
    remedy = (
        "A failure between inspections needs two different ages, and any other unit one age. "
        f"Correct those rows, or name both {option_for('lower')} and {option_for('upper')}."
    )
    refuse(contradicts & ~blank, event, "event", "contradicts the bounds", remedy)
    age = np.fmax(lower, upper)
    one_age = np.isin(kinds, (_LEFT, _RIGHT, _EXACT))
    lower = np.where(kinds == _LEFT, 0, np.where(one_age, age, np.nan_to_num(lower)))
    upper = np.where(one_age, age, upper)
    upper = np.where((kinds == _RIGHT) | np.isnan(upper), np.inf, upper)
    missing = blank | (kinds == _MISSING)
    return np.where(missing, np.nan, lower), np.where(missing, np.nan, upper)


def _ages(column: pd.Series, role: str) -> Array:
    """The column as floats, with NaN where a bound is open."""
    if column.dtype.kind in "OU":
        is_open = cells.mapped(column, lambda value: plain(value) in OPEN_ENDS | MISSING, role)
        column = column.astype(object).where(~is_open, None).infer_objects()
    ages = cells.to_floats(column, role)
    ages[ages == (-np.inf if role == "lower bound" else np.inf)] = np.nan
    remedy = "Correct those rows. An open end may be blank, inf or *."
    refuse((ages < 0) | np.isinf(ages), column, role, "is negative or infinite", remedy)
    return ages


def _kinds_in_r(event: pd.Series, status_kind: str, rule: FailureCodes) -> Array:
    if rule and status_kind == "interval":
        raise LifetimeDataError(
            "With type='interval', the status cannot be compared with a code: it is 0 for a "
            "unit still running, 1 for an exact age, 2 for left and 3 for interval censoring. "
            "Recode it, or use type='interval2' with no status."
        )
    if rule:
        blank = cells.mapped(event, lambda value: code_of(value) in MISSING)
        return np.select([blank, to_failures(event, rule, []) == 1], [_MISSING, _EXACT], _LEFT)
    positions, distinct = cells.factorize(event, "event")
    codes, meanings = list(map(code_of, distinct)), _R_CODES[status_kind]
    if unknown := [code for code in codes if code not in meanings]:
        raise LifetimeDataError(
            f"{title(event, 'event')} holds {listing(unknown)}, but with "
            f"type={status_kind!r} its codes are {listing(meanings)}. Recode it."
        )
    return np.array([*(meanings[int(code)] for code in codes), _MISSING])[positions]


def _kinds_in_words(event: pd.Series, rule: FailureCodes, exact: Array, notes: list[Note]) -> Array:
    """Each row's kind of censoring. Only the words Left, Interval and Exact state it in full."""
    named = {"left": _LEFT, "interval": _INTERVAL, "exact": _EXACT}
    kinds = cells.mapped(event, lambda v: named.get(str(code_of(v)).split(" ")[0], _UNKNOWN))
    rest = kinds == _UNKNOWN
    codes = set(map(code_of, event[rest].dropna().unique()))
    if rule.values and codes.isdisjoint(map(code_of, rule.values)):
        failed = np.zeros(rest.sum())
    else:
        failed = to_failures(event[rest], rule, notes)
    # In lifelines' convention, the status only says whether the age is exact.
    if not (rest.all() and codes <= {0, 1} and np.array_equal(failed == 1, exact)):
        kinds[rest] = np.select([failed == 1, failed == 0], [_FAILED, _RIGHT], _MISSING)
    return kinds


def at_inspections(
    column: pd.Series, duration: Array, failed: Array, inspections: Any, notes: list[Note]
) -> tuple[Array, Array]:
    """The bounds, when each failure's duration is the age of the inspection that found it."""
    listed = as_series(inspections, "inspections")
    ages = cells.to_floats(listed, "inspections")
    if not len(ages) or not np.all(np.isfinite(ages) & (ages >= 0)) or not ages.any():
        raise LifetimeDataError(
            f"{option_for('inspections')} must be the ages at which all units were inspected, such "
            f"as 3, 6 and 12; got {listing(listed) or 'none'}."
        )
    if cells.is_timedelta(listed):
        cells.require_alike({"inspections": listed, "duration": column})
    knots = np.union1d([0], ages)
    gaps = np.diff(knots)
    nearest = np.searchsorted((knots[1:] + knots[:-1]) / 2, duration).clip(1)
    slack = _SLACK * np.minimum(gaps, np.append(gaps[1:], np.inf))[nearest - 1]
    on_time = np.abs(duration - knots[nearest]) <= slack
    remedy = (
        f"List every inspection, or give each unit's own ages with {option_for('lower')} and "
        f"{option_for('upper')}."
    )
    stray = ~on_time & ~np.isnan(duration)
    refuse(stray & (failed == 1), column, "duration", "has failures near no inspection age", remedy)
    if between := np.count_nonzero(stray & (failed == 0)):
        text = (
            f"For {counted(between, 'row')} still running, the age is that of the last inspection, "
            "since a later failure would not have been found."
        )
        notes.append(Note("inspections", text))
    last_seen = np.where(on_time, nearest, np.searchsorted(knots, duration) - 1).clip(0)
    lower = knots[np.where(failed == 1, nearest - 1, last_seen)]
    upper = np.where(failed == 1, knots[nearest], np.inf)
    missing = np.isnan(duration) | np.isnan(failed)
    return np.where(missing, np.nan, lower), np.where(missing, np.nan, upper)
