"""From bounds, a status or a list of inspections to the ages between which each unit failed."""

from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import (
    MISSING_WORDS,
    OPEN_ENDS,
    as_series,
    first_value,
    is_timedelta,
    option_for,
    plain,
    title,
    to_floats,
    unknown_cells,
    where,
)
from statsmodels_aging.intake.gathering import Gathered
from statsmodels_aging.intake.status import to_failures
from statsmodels_aging.intake.status_words import INSPECTION_WORDS, code_of
from statsmodels_aging.notes import Note

_LEFT, _RIGHT, _INTERVAL, _EXACT, _FAILED, _UNKNOWN, _MISSING = range(7)
# The codes of R's Surv, by its type.
_R_CODES = {
    "left": {0: _LEFT, 1: _EXACT},
    "interval": {0: _RIGHT, 1: _EXACT, 2: _LEFT, 3: _INTERVAL},
}
# An age counts as an inspection's if it is within this share of the gap to the next one.
_SLACK = 0.25


def has_bounds(columns: Gathered) -> bool:
    event = columns.by_role.get("event")
    if "lower" in columns.by_role or columns.status_kind != "right":
        return True
    if event is None or not isinstance(first_value(event), str):
        return False
    return any(code_of(value) in INSPECTION_WORDS for value in event.dropna().unique())


def to_bounds(columns: Gathered) -> tuple[Array, Array]:
    """Both are NaN where a row is missing. Equal bounds are exact, and inf is still running."""
    by_role = columns.by_role
    first = by_role.get("lower", by_role.get("duration"))
    second = by_role.get("upper", first)
    lower, upper = _ages(first, "lower bound"), _ages(second, "upper bound")
    if (
        is_timedelta(first) != is_timedelta(second)
        and not np.isnan([lower, upper]).all(axis=1).any()
    ):
        raise LifetimeDataError(
            "One bound holds timedeltas and the other plain numbers, so their units may differ. "
            "Convert both to the same kind."
        )
    kinds = _kinds(columns, lower, upper)
    unknown = unknown_cells(first) | unknown_cells(second)
    lower, upper = np.where(unknown, np.nan, lower), np.where(unknown, np.nan, upper)
    if columns.status_kind == "interval":
        # R reads the second time only for an interval.
        upper = np.where(kinds == _INTERVAL, upper, np.nan)
    if (backward := lower > upper * (1 + TIE_TOLERANCE)).any():
        raise LifetimeDataError(
            f"The lower bound is above the upper one at {where(first, backward, False)}. Correct "
            "those rows, or swap the two columns."
        )
    has_lower, has_upper = ~np.isnan(lower), ~np.isnan(upper)
    apart = upper > lower * (1 + TIE_TOLERANCE)
    contradicts = np.select(
        [kinds == kind for kind in (_LEFT, _RIGHT, _EXACT, _INTERVAL, _FAILED)],
        [apart & (lower > 0), apart, apart, ~has_upper | (has_lower & ~apart), ~has_upper],
        False,
    )
    blank = ~has_lower & ~has_upper
    if (contradicts := contradicts & ~blank).any():
        event = by_role["event"]
        raise LifetimeDataError(
            f"{title(event, 'event')} contradicts the bounds at {where(event, contradicts)}. A "
            "failure between inspections needs two different ages, and any other unit one age. "
            f"Correct those rows, or name both {option_for('lower')} and {option_for('upper')}."
        )
    age = np.fmax(lower, upper)
    one_age = np.isin(kinds, (_LEFT, _RIGHT, _EXACT))
    lower = np.where(kinds == _LEFT, 0, np.where(one_age, age, np.nan_to_num(lower)))
    upper = np.where(one_age, age, upper)
    upper = np.where((kinds == _RIGHT) | np.isnan(upper), np.inf, upper)
    missing = blank | (kinds == _MISSING)
    return np.where(missing, np.nan, lower), np.where(missing, np.nan, upper)


def _ages(column: pd.Series, role: str) -> Array:
    """NaN for an open end."""
    if column.dtype.kind in "OU":
        positions, distinct = pd.factorize(column)
        is_open = np.array(
            [plain(value) in OPEN_ENDS | MISSING_WORDS for value in distinct] + [True]
        )[positions]
        column = column.astype(object).where(~is_open, None).infer_objects()
    ages = to_floats(column, role)
    open_end = ages == (-np.inf if role == "lower bound" else np.inf)
    if (invalid := ((ages < 0) | np.isinf(ages)) & ~open_end).any():
        raise LifetimeDataError(
            f"{title(column, role)} is negative or infinite at {where(column, invalid)}. Correct "
            "those rows. An open end may be blank, inf or *."
        )
    return np.where(open_end, np.nan, ages)


def _kinds(columns: Gathered, lower: Array, upper: Array) -> Array:
    event = columns.by_role.get("event")
    if event is None:
        return np.full(len(lower), _UNKNOWN)
    positions, distinct = pd.factorize(event)
    codes = [code_of(value) for value in distinct]
    if meanings := _R_CODES.get(columns.status_kind):
        if columns.failure_codes and columns.status_kind == "interval":
            raise LifetimeDataError(
                "With type='interval', the status cannot be compared with a code: it is 0 for a "
                "unit still running, 1 for an exact age, 2 for left and 3 for interval censoring. "
                "Recode it, or use type='interval2' with no status."
            )
        if columns.failure_codes:
            blank = np.array([code in MISSING_WORDS for code in codes] + [True])[positions]
            exact = to_failures(event, columns.failure_codes, []) == 1
            return np.select([blank, exact], [_MISSING, _EXACT], _LEFT)
        if unknown := [code for code in codes if code not in meanings]:
            raise LifetimeDataError(
                f"{title(event, 'event')} holds {listing(unknown)}, but with "
                f"type={columns.status_kind!r} its codes are {listing(meanings)}. Recode it."
            )
        return np.array([*(meanings[int(code)] for code in codes), _MISSING])[positions]
    named = {"left": _LEFT, "interval": _INTERVAL, "exact": _EXACT}
    by_word = [named.get(str(code).split(" ")[0], _UNKNOWN) for code in codes]
    kinds = np.array([*by_word, _UNKNOWN])[positions]
    rest = kinds == _UNKNOWN
    rule = columns.failure_codes
    rest_codes = set(map(code_of, event[rest].unique()))
    if rule and rule.values and not rest_codes & set(map(code_of, rule.values)):
        failed = np.zeros(rest.sum())
    else:
        failed = to_failures(event[rest], rule, columns.notes)
    if rest.all() and set(codes) <= {0, 1} and np.array_equal(failed == 1, lower == upper):
        # lifelines' convention: the status only says whether the age is exact.
        return kinds
    kinds[rest] = np.select([failed == 1, failed == 0], [_FAILED, _RIGHT], _MISSING)
    return kinds


def at_inspections(
    column: pd.Series, duration: Array, failed: Array, inspections: Any, notes: list[Note]
) -> tuple[Array, Array]:
    """The bounds, when each failure's duration is the age of the inspection that found it."""
    listed = as_series(inspections, "inspections")
    ages = to_floats(listed, "inspections")
    if not len(ages) or not np.all(np.isfinite(ages) & (ages >= 0)) or not ages.any():
        raise LifetimeDataError(
            f"{option_for('inspections')} must be the ages at which all units were inspected, such "
            f"as 3, 6 and 12; got {listing(listed) or 'none'}."
        )
    if is_timedelta(listed) and not is_timedelta(column):
        raise LifetimeDataError(
            "inspections are timedeltas, but the durations are not. Pass numbers."
        )
    knots = np.union1d([0], ages)
    gaps = np.diff(knots)
    nearest = np.searchsorted((knots[1:] + knots[:-1]) / 2, duration).clip(1)
    slack = _SLACK * np.minimum(gaps, np.append(gaps[1:], np.inf))[nearest - 1]
    on_time = np.abs(duration - knots[nearest]) <= slack
    if (stray := (failed == 1) & ~on_time & ~np.isnan(duration)).any():
        raise LifetimeDataError(
            f"{title(column, 'duration')} has failures that are near no inspection age, at "
            f"{where(column, stray)}. List every inspection, or give each unit's own ages with "
            f"{option_for('lower')} and {option_for('upper')}."
        )
    if between := np.count_nonzero((failed == 0) & ~on_time & ~np.isnan(duration)):
        notes.append(
            Note(
                "inspections",
                f"{between:,} row(s) still running count as working at their last inspection, "
                "since a later failure would not have been found.",
            )
        )
    last_seen = np.where(on_time, nearest, np.searchsorted(knots, duration) - 1).clip(0)
    lower = knots[np.where(failed == 1, nearest - 1, last_seen)]
    upper = np.where(failed == 1, knots[nearest], np.inf)
    missing = np.isnan(duration) | np.isnan(failed)
    return np.where(missing, np.nan, lower), np.where(missing, np.nan, upper)
