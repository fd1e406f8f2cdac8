"""From the arguments of a call to aligned columns, each with its role."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.data.columns import align, find_name, listing
from statsmodels_aging.data.containers import unpack
from statsmodels_aging.data.formula import parse_formula
from statsmodels_aging.data.roles import is_evident_status
from statsmodels_aging.data.status import FailureCodes
from statsmodels_aging.errors import LifetimeDataError, check_choice, warn


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """How to read the data. `inference.signatures` documents each option."""

    data: Any = None
    entry: Any = None
    weights: Any = None
    duration_col: Hashable | None = None
    event_col: Hashable | None = None
    entry_col: Hashable | None = None
    weights_col: Hashable | None = None
    event_value: Any = None
    resolution: Any = None
    rounding: str = "nearest"
    nan_policy: str = "raise"

    def __post_init__(self) -> None:
        check_choice("rounding", self.rounding, ("up", "down", "nearest"))
        check_choice("nan_policy", self.nan_policy, ("raise", "omit"))
        if self.resolution is None and self.rounding != "nearest":
            raise ValueError(
                f"rounding={self.rounding!r} needs resolution too: the step to which the times "
                "were rounded, such as resolution=1 for whole days."
            )


@dataclass(frozen=True)
class Columns:
    by_role: dict[str, pd.Series]
    groups: list[pd.Series]
    failure_codes: FailureCodes | None


def gather(durations: Any, event_observed: Any, options: DataOptions, by: Any = None) -> Columns:
    frame = None if options.data is None else _as_frame(options.data)
    if _is_table(durations):
        if frame is not None:
            raise LifetimeDataError("Two frames were given. Pass one, as data or first.")
        frame, durations = _as_frame(durations), None

    offers = [
        ("duration", options.duration_col),
        ("event", event_observed),
        ("event", options.event_col),
        ("entry", options.entry),
        ("entry", options.entry_col),
        ("weights", options.weights),
        ("weights", options.weights_col),
    ]
    codes = None if options.event_value is None else FailureCodes.of(options.event_value)
    groups = _group_keys(by, frame)
    if isinstance(durations, str) and (frame is None or not _names_a_column(durations, frame)):
        if frame is None:
            raise LifetimeDataError(
                f"The text {durations[:80]!r} was given without data. Pass data=frame with a "
                "formula or column name; read a file with read_lifetimes."
            )
        formula = parse_formula(durations)
        offers += [
            ("duration", formula.duration),
            ("event", formula.event),
            ("entry", formula.entry),
        ]
        if (codes and formula.failure_codes) or (groups and formula.groups):
            raise LifetimeDataError(
                "The formula and event_value or by say the same thing twice. Keep one of them."
            )
        codes, groups = codes or formula.failure_codes, groups or list(formula.groups)
    else:
        offers += (unpack(durations) or {"duration": durations}).items()

    given = _one_offer_a_role(offers)
    if "duration" not in given:
        given = _default_columns(frame) | given
    if codes and "event" not in given:
        raise LifetimeDataError("event_value was given without a status. Name the event column.")
    group_roles = [f"group {number}" for number in range(1, len(groups) + 1)]
    given.update(zip(group_roles, groups, strict=True))
    columns = align({role: _look_up(value, frame) for role, value in given.items()})
    if frame is not None and "event" not in columns:
        _warn_of_unused_status(frame, {column.name for column in columns.values()})
    group_columns = [columns.pop(role) for role in group_roles]
    return Columns(columns, group_columns, codes)


def _is_table(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None and unpack(value) is None
    return isinstance(value, pd.DataFrame | Mapping)


def _as_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, Mapping):
        return pd.DataFrame(align(table) if table else {})
    if isinstance(table, np.ndarray) and table.dtype.names:
        return pd.DataFrame(table)
    raise LifetimeDataError(
        f"data must be a pandas DataFrame, not a {type(table).__name__}. "
        "Pass a single column as the first argument."
    )


def _names_a_column(text: str, frame: pd.DataFrame) -> bool:
    return text in frame.columns or "(" not in text


def _group_keys(by: Any, frame: pd.DataFrame | None) -> list[Any]:
    """`by` is one key or a list of keys, and a key is a column name or a column."""
    if by is None:
        return []
    if isinstance(by, list | tuple):
        if all(isinstance(key, pd.Series | np.ndarray) for key in by):
            return list(by)
        if frame is not None and (len(by) != len(frame) or all(key in frame for key in by)):
            return list(by)
    return [by]


def _one_offer_a_role(offers: list[tuple[str, Any]]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for role, value in offers:
        if value is not None and given.setdefault(role, value) is not value:
            raise LifetimeDataError(
                f"The {role} values were given twice. Keep one: the argument, the column name, "
                "or the formula or fitted object that already holds them."
            )
    return given


def _default_columns(frame: pd.DataFrame | None) -> dict[str, Any]:
    if frame is None:
        raise LifetimeDataError("No durations were given. Pass a Series, array, list or frame.")
    if frame.shape[1] == 1:
        return {"duration": frame.iloc[:, 0]}
    if set(frame.columns) == {"duration", "event"}:
        return {"duration": "duration", "event": "event"}
    raise LifetimeDataError(
        "Name the frame's columns with duration_col, and event_col if any unit is censored. "
        f"Its columns are: {listing(frame.columns, 20)}."
    )


def _look_up(value: Any, frame: pd.DataFrame | None) -> Any:
    is_name = isinstance(value, str | int | np.integer) or (
        isinstance(value, tuple) and frame is not None and value in frame.columns
    )
    return frame[find_name(frame.columns, value)] if is_name and frame is not None else value


def _warn_of_unused_status(frame: pd.DataFrame, used: set[Hashable]) -> None:
    for name, column in frame.items():
        if name not in used and is_evident_status(column):
            warn(
                f"Every unit is taken as failed, but the column {name!r} looks like a status. "
                f"Pass event_col={name!r} to use it, or pass the durations alone if all failed."
            )
            return
