"""Other ways to write down lives, each turned into a duration and a status, or two bounds.

They are life tables, two lists of ages, R's + after a survivor's age, and pandas' intervals.
"""

import re

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.cells import (
    first_value,
    mapped,
    numbered,
    refuse,
    to_floats,
    unknown_cells,
)
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.status import FailureCodes, to_failures

ByRole = dict[str, pd.Series]
_PLUS_MARK = re.compile(r"[0-9.]\s*\+\s*$")


def in_plain_notation(columns: ByRole, codes: FailureCodes) -> ByRole:
    if ("failures" in columns) != ("suspensions" in columns or "at_risk" in columns):
        raise LifetimeDataError(
            f"{option_for('failures')} and {option_for('suspensions')} go together. Give both, or "
            f"{option_for('at_risk')} in place of the second, or {option_for('exposure')} for the "
            "time at risk."
        )
    columns = _as_units(dict(columns), codes) if "failures" in columns else dict(columns)
    role = "duration" if "duration" in columns else "at"
    if (ages := columns.get(role)) is None:
        return columns
    if role == "duration" and isinstance(first_value(ages), pd.Interval):
        intervals = pd.arrays.IntervalArray(columns.pop(role))
        for bound, ends in (("lower", intervals.left), ("upper", intervals.right)):
            columns[bound] = pd.Series(np.asarray(ends), ages.index, name=ages.name)
    elif (marked := plus_marks(ages)).any():
        columns[role] = ages.astype(object).where(~marked, ages.astype(str).str.strip().str[:-1])
        status = columns.setdefault("event", pd.Series(~marked, ages.index))
        clash = marked & (to_failures(status, codes, []) == 1)
        remedy = "The status says that it failed, so correct one of them."
        refuse(clash, ages, role, "has a + for a unit still running", remedy)
    return columns


def plus_marks(column: pd.Series) -> Array:
    """Which cells end in +, as R prints a unit that is still running: 280+."""
    if column.dtype.kind not in "OU":
        return np.zeros(len(column), dtype=bool)
    return mapped(column.astype(str), lambda text: bool(_PLUS_MARK.search(text)))


def _as_units(columns: ByRole, codes: FailureCodes) -> ByRole:
    """A life table, or two lists of ages, as rows with a duration and a status.

    Beside a duration, the failures and suspensions are counts. Without one they are ages.
    """
    if "at_risk" in columns:
        columns["suspensions"] = _suspensions(columns)
        del columns["at_risk"]
    pair = failures, suspensions = columns.pop("failures"), columns.pop("suspensions")
    if "event" in columns and "duration" in columns:
        raise LifetimeDataError(
            f"Beside a duration, {option_for('failures')} counts the failures, so there can be no "
            f"status. Leave out {option_for('event')} or {option_for('duration')}."
        )
    if "event" in columns:
        # Each unit has an age at failure or an age at last contact, and its status says which.
        failed = to_failures(columns["event"], codes, []) == 1
        ages = failures.astype(object).where(failed, suspensions.astype(object)).infer_objects()
        return columns | {"duration": ages.rename(f"{failures.name} or {suspensions.name}")}
    # Each row stands twice. A blank is no unit: a list has ended, or none failed at that age.
    filled = np.concatenate([~np.isnan(to_floats(c, "number")) | unknown_cells(c) for c in pair])
    stacked = {role: pd.concat([column, column]) for role, column in columns.items()}
    values = pd.concat([column.astype(object) for column in pair]).infer_objects().rename(None)
    stacked["weights" if "duration" in columns else "duration"] = values
    stacked["event"] = pd.Series(np.repeat([True, False], len(failures)), values.index)
    return {role: column[filled] for role, column in stacked.items()}


def _suspensions(columns: ByRole) -> pd.Series:
    """Those at risk at an age who neither fail then nor are at risk at the next."""
    if "duration" not in columns:
        raise LifetimeDataError(f"A number at risk needs ages. Add {option_for('duration')}.")
    ages, at_risk, failures = (columns[role] for role in ("duration", "at_risk", "failures"))
    remedy = "Fill them in, since each row of a life table depends on the next."
    for role, column in (("duration", ages), ("at-risk", at_risk), ("failures", failures)):
        blank = np.isnan(to_floats(column, role)) if role != "failures" else unknown_cells(column)
        refuse(blank, column, role, "has missing values", remedy)
    rows = falls_of(columns, "at_risk")
    remedy = f"If the table has several groups, name them with {option_for('by')}."
    refuse(rows.duplicated(["table", "age"]), ages, "duration", "repeats an age", remedy)
    fault = "is less than the row's failures plus the next row's number at risk"
    remedy = (
        "It must count the units just before each age. If some entered late, give a row for each, "
        f"with {option_for('entry')}."
    )
    refuse(rows.left < 0, at_risk, "at-risk", fault, remedy)
    return rows.left.set_axis(at_risk.index)


def falls_of(columns: ByRole, role: str) -> pd.DataFrame:
    """For each row, how many `left` without failing if the column of this role is those at risk.

    That is its value less the row's `failures` and its value at the next `age`. Each group or
    value of a covariate makes a `table` of its own.
    """
    own = {"age": "duration", "failures": "failures", "present": role}
    rows = pd.DataFrame({name: to_floats(columns[each], each) for name, each in own.items()})
    rows["table"] = numbered([c for each, c in columns.items() if each not in own.values()])
    following = rows.sort_values("age").groupby("table").present.shift(-1, fill_value=0)
    return rows.assign(left=rows.present - following - rows.failures.fillna(0))
