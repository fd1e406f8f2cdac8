"""Other ways to write down lives, each turned into a duration and a status, or two bounds."""

import re

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import first_value, title, where
from statsmodels_aging.intake.files.dates import Span
from statsmodels_aging.intake.status import FailureCodes, to_failures, without_status
from statsmodels_aging.notes import Note

ByRole = dict[str, pd.Series]
_PLUS_MARK = re.compile(r"[0-9.]\s*\+\s*$")


def split_intervals(by_role: ByRole) -> None:
    """A column of pandas intervals is a pair of bounds."""
    if "duration" in by_role and isinstance(first_value(by_role["duration"]), pd.Interval):
        column = by_role.pop("duration")
        intervals = pd.arrays.IntervalArray(column)
        for role, ends in (("lower", intervals.left), ("upper", intervals.right)):
            by_role[role] = pd.Series(np.asarray(ends), column.index, name=column.name)


def plus_marks(column: pd.Series) -> Array:
    """280+ is a unit still running at 280, as R prints it."""
    if column.dtype.kind not in "OU":
        return np.zeros(len(column), dtype=bool)
    positions, distinct = pd.factorize(column.astype(str))
    return np.array([bool(_PLUS_MARK.search(cell)) for cell in distinct], dtype=bool)[positions]


def split_plus_marks(by_role: ByRole, codes: FailureCodes | None) -> None:
    column = by_role.get("duration")
    if column is None or not (marked := plus_marks(column)).any():
        return
    text = column.astype(str).str.strip()
    by_role["duration"] = column.astype(object).where(~marked, text.str.rstrip("+ "))
    if "event" not in by_role:
        by_role["event"] = pd.Series(~marked, column.index)
    elif (clash := marked & (to_failures(by_role["event"], codes, []) == 1)).any():
        raise LifetimeDataError(
            f"{title(column, 'duration')} has a + for a unit still running at "
            f"{where(column, clash)}, but the status says that it failed. Correct one of them."
        )


def status_at_end(
    by_role: ByRole, span: Span, codes: FailureCodes | None, notes: list[Note]
) -> FailureCodes | None:
    """Only a unit that had ended by the date of the data has failed. Returns the codes left."""
    ended = span.ended.to_numpy()
    if "modes" in by_role and "event" not in by_role:
        by_role["modes"] = by_role["modes"].where(ended | span.blank, "")
        return codes
    if "event" not in by_role:
        by_role["event"] = span.ended.rename(None).astype(float).where(span.duration.notna())
        if codes:
            raise without_status(codes)
        return None
    event = by_role["event"]
    failed = to_failures(event, codes, notes)
    if (undated := (failed == 1) & span.blank).any():
        raise LifetimeDataError(
            f"A unit failed but has no end date, at {where(event, undated, False)}. "
            "Fill in the date of each failure."
        )
    by_role["event"] = pd.Series(failed * ended, event.index)
    return None
