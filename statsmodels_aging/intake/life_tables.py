"""Tables in which the failures have a column of their own, as rows of units."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import option_for, title, to_floats, unknown_cells, where
from statsmodels_aging.intake.notations import ByRole
from statsmodels_aging.intake.questions import Answer, Question
from statsmodels_aging.intake.roles import is_named_like_at_risk
from statsmodels_aging.intake.status import FailureCodes, to_failures
from statsmodels_aging.notes import DOUBT

# Fewer rows than this can fall by their failures by chance.
_LEAST_ROWS = 3


def as_units(by_role: ByRole, codes: FailureCodes | None) -> ByRole:
    """Beside a duration the columns are counts. Without one they are ages."""
    by_role = dict(by_role)
    failures = by_role.pop("failures")
    if "at_risk" in by_role:
        return _stacked(by_role, failures, _suspensions(by_role, failures, by_role.pop("at_risk")))
    suspensions = by_role.pop("suspensions")
    if "event" not in by_role:
        return _stacked(by_role, failures, suspensions)
    if "duration" in by_role:
        raise LifetimeDataError(
            f"Beside a duration, {option_for('failures')} counts the failures, so there can be no "
            f"status. Leave out {option_for('event')} or {option_for('duration')}."
        )
    # Each unit has an age at failure or an age at last contact, and its status says which.
    failed = to_failures(by_role["event"], codes, []) == 1
    ages = failures.astype(object).where(failed, suspensions.astype(object)).infer_objects()
    return by_role | {"duration": ages.rename(f"{failures.name} or {suspensions.name}")}


def _stacked(others: ByRole, *pair: pd.Series) -> ByRole:
    # A blank is no unit: a list has ended, or none failed at that age.
    filled = np.concatenate([~np.isnan(to_floats(c, "number")) | unknown_cells(c) for c in pair])
    stacked = {role: pd.concat([column, column]) for role, column in others.items()}
    values = pd.concat([column.astype(object) for column in pair]).infer_objects().rename(None)
    stacked["weights" if "duration" in others else "duration"] = values
    stacked["event"] = pd.Series(np.repeat([True, False], len(pair[0])), values.index)
    return {role: column[filled] for role, column in stacked.items()}


def _suspensions(others: ByRole, failures: pd.Series, at_risk: pd.Series) -> pd.Series:
    """Those at risk at an age who neither fail then nor are at risk at the next."""
    if "duration" not in others:
        raise LifetimeDataError(
            f"{option_for('at_risk')} needs the ages of the rows. Name them with "
            f"{option_for('duration')}."
        )
    ages = others["duration"]
    for role, column in (("duration", ages), ("at-risk", at_risk), ("failures", failures)):
        blank = np.isnan(to_floats(column, role)) if role != "failures" else unknown_cells(column)
        if blank.any():
            raise LifetimeDataError(
                f"{title(column, role)} has missing values at {where(column, blank, False)}. Fill "
                "them in, since each row of a life table depends on the next."
            )
    rows = _in_order(others)
    if (twice := rows.duplicated().sort_index().to_numpy()).any():
        raise LifetimeDataError(
            f"{title(ages, 'duration')} repeats an age at {where(ages, twice)}. If the table has "
            f"several groups, name them with {option_for('by')}."
        )
    left = _leaving(rows, failures, at_risk)
    if (left < 0).any():
        raise LifetimeDataError(
            f"{title(at_risk, 'at-risk')} is less than the row's failures plus the next row's "
            f"number at risk, at {where(at_risk, left < 0)}. It must count the units just before "
            f"each age. If some entered late, give a row for each, with {option_for('entry')}."
        )
    return pd.Series(left, at_risk.index)


def _in_order(others: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Each row's table and age, by position. Groups and covariates make separate tables."""
    keys = pd.DataFrame({role: column.to_numpy() for role, column in others.items()})
    keys["duration"] = 0
    table = keys.groupby(list(keys), sort=False, dropna=False).ngroup()
    rows = pd.DataFrame({"table": table, "age": to_floats(others["duration"], "duration")})
    return rows.sort_values("age", kind="stable")


def _leaving(rows: pd.DataFrame, failures: pd.Series, at_risk: pd.Series) -> Array:
    present = pd.Series(to_floats(at_risk, "at-risk"))
    following = present[rows.index].groupby(rows.table).shift(-1, fill_value=0).sort_index()
    return (present - following).to_numpy() - np.nan_to_num(to_floats(failures, "failures"))


def at_risk_as_suspensions(by_role: ByRole) -> list[Question]:
    """A question if the suspensions fall from row to row as a number at risk does."""
    if not by_role.keys() >= {"duration", "failures", "suspensions"}:
        return []
    others = dict(by_role)
    failures, column = others.pop("failures"), others.pop("suspensions")
    left, name = _leaving(_in_order(others), failures, column), column.name
    exact = np.count_nonzero((left == 0) & (to_floats(failures, "failures") > 0))
    if not np.all(left >= 0) or not (
        is_named_like_at_risk(name) or exact >= max(_LEAST_ROWS, len(left) / 2)
    ):
        return []
    finding = (
        f"The column {name!r} is taken as units that left without failing, but it falls from row "
        "to row as a number at risk does. Each unit would then be counted many times."
    )
    options: dict[str, Hashable] = {"suspensions_col": None, "at_risk_col": name}
    return [
        Question("number at risk", finding, [Answer("it is the number at risk", options)], DOUBT)
    ]
