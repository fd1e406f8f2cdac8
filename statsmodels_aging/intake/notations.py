"""Other ways to write down lives, each turned into a duration and a status, or two bounds."""

import numpy as np
import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import first_value, title, to_floats, where
from statsmodels_aging.intake.files.dates import Span
from statsmodels_aging.intake.status import FailureCodes, to_failures, without_status
from statsmodels_aging.notes import Note

ByRole = dict[str, pd.Series]


def stack_failures_and_suspensions(by_role: ByRole) -> ByRole:
    """Beside a duration the two columns are counts, and without one they are lists of ages."""
    others = dict(by_role)
    pair = [others.pop("failures"), others.pop("suspensions")]
    filled = np.concatenate([~np.isnan(to_floats(column, "number")) for column in pair])
    stacked = {role: pd.concat([column, column]) for role, column in others.items()}
    values = pd.concat([column.astype(object) for column in pair]).infer_objects().rename(None)
    stacked["weights" if "duration" in others else "duration"] = values
    stacked["event"] = pd.Series(np.repeat([True, False], len(pair[0])), values.index)
    # A blank is no unit: a list has ended, or none failed at that age.
    return {role: column[filled] for role, column in stacked.items()}


def split_intervals(by_role: ByRole) -> None:
    """A column of pandas intervals is a pair of bounds."""
    if "duration" in by_role and isinstance(first_value(by_role["duration"]), pd.Interval):
        column = by_role.pop("duration")
        intervals = pd.arrays.IntervalArray(column)
        for role, ends in (("lower", intervals.left), ("upper", intervals.right)):
            by_role[role] = pd.Series(np.asarray(ends), column.index, name=column.name)


def split_plus_marks(by_role: ByRole, codes: FailureCodes | None) -> bool:
    """280+ is a unit still running at 280, as R prints it. Returns whether there were any."""
    column = by_role.get("duration")
    if column is None or column.dtype.kind not in "OU":
        return False
    text = column.astype(str).str.strip()
    marked = text.str.contains(r"[0-9.]\s*\+$").to_numpy(dtype=bool)
    if not marked.any():
        return False
    by_role["duration"] = column.astype(object).where(~marked, text.str.rstrip("+ "))
    if "event" not in by_role:
        by_role["event"] = pd.Series(~marked, column.index)
    elif (clash := marked & (to_failures(by_role["event"], codes, []) == 1)).any():
        raise LifetimeDataError(
            f"{title(column, 'duration')} has a + for a unit still running at "
            f"{where(column, clash)}, but the status says that it failed. Correct one of them."
        )
    return True


def status_at_end(
    by_role: ByRole, span: Span, codes: FailureCodes | None, notes: list[Note]
) -> FailureCodes | None:
    """Only a unit that had ended by the date of the data has failed. Returns the codes left."""
    ended = span.ended.to_numpy()
    if "modes" in by_role and "event" not in by_role:
        by_role["modes"] = by_role["modes"].where(ended | span.blank, "")
        return codes
    if "event" not in by_role:
        by_role["event"] = span.ended.rename(None)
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
