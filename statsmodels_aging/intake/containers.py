"""Lists, arrays and the frames of other libraries, as pandas Series on the same rows."""

from collections.abc import Iterator, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.errors import MAX_ROWS, LifetimeDataError


def as_series(values: Any, role: str) -> pd.Series:
    """Wrap one column without letting NumPy or pandas reinterpret it."""
    if isinstance(values, Iterator):
        values = list(values)
    if isinstance(values, pd.MultiIndex):
        values = values.to_flat_index()
    if isinstance(values, str | bytes | Mapping | Set) or not hasattr(values, "__len__"):
        raise LifetimeDataError(
            f"The {role} values must be a Series, array or list with one value a row; got "
            f"{type(values).__name__}. To name a column, pass the frame as well."
        )
    shape: tuple[int, ...] = getattr(values, "shape", (0,))
    if len(shape) == 2 and shape[1] == 1:
        values = values.iloc[:, 0] if isinstance(values, pd.DataFrame) else np.ravel(values)
    elif len(shape) != 1:
        raise LifetimeDataError(
            f"The {role} values have shape {shape}, but one column is needed. Pass durations and "
            "event_observed separately, or a frame with duration_col and event_col."
        )
    if len(values) > MAX_ROWS:
        raise LifetimeDataError(
            f"{len(values):,} rows are more than the limit of {MAX_ROWS:,}. "
            "Count equal rows and pass the counts as weights."
        )
    values = native(values if isinstance(values, pd.Series) else _wrapped(values))
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object).infer_objects()
    return values


def _wrapped(values: Any) -> pd.Series:
    if _library(values) == "polars":
        return _from_polars(values)
    if isinstance(values, np.ndarray) and values.dtype.names:
        raise LifetimeDataError("A column holds records of several fields. Pass one of its fields.")
    if isinstance(values, np.ma.MaskedArray) and values.dtype.kind not in "mM":
        blank: Any = np.nan if values.dtype.kind in "iuf" else None
        values = np.where(np.ma.getmaskarray(values), blank, values.data)
    foreign = hasattr(values, "to_numpy") and not hasattr(values, "isna")
    return pd.Series(
        np.asarray(values) if foreign else values, dtype=None if len(values) else float
    )


def _from_polars(column: Any) -> pd.Series:
    if column.dtype.is_nested():
        return pd.Series(column.to_list(), name=column.name or None, dtype=object)
    values = pd.Series(column.to_numpy(), name=column.name or None)
    zone = getattr(column.dtype, "time_zone", None)
    return values.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else values


def native(column: pd.Series) -> pd.Series:
    """The column in a dtype on which pandas can work: native byte order, and NumPy's dates."""
    if isinstance(column.dtype, pd.ArrowDtype) and column.dtype.kind == "M":
        dates = column.array.__arrow_array__().to_pandas(date_as_object=False)
        return dates.set_axis(column.index).rename(column.name)
    if getattr(column.dtype, "isnative", True):
        return column
    values = column.to_numpy()
    return pd.Series(values.astype(values.dtype.newbyteorder("=")), column.index, name=column.name)


def align(given: Mapping[str, Any]) -> dict[str, pd.Series]:
    """Put columns on the same rows: Series by label, everything else by position."""
    columns = {role: as_series(values, role) for role, values in given.items()}
    labeled = [role for role in given if isinstance(given[role], pd.Series | pd.DataFrame)]
    leader = labeled[0] if labeled else next(iter(columns))
    index = columns[leader].index
    for role, column in columns.items():
        if len(column) != len(index):
            raise LifetimeDataError(
                f"The {leader} and {role} values differ in length ({len(index):,} and "
                f"{len(column):,}). Pass one of each for every unit."
            )
        if role not in labeled or column.index.equals(index):
            columns[role] = column.set_axis(index)
        elif index.is_unique and column.index.is_unique and index.isin(column.index).all():
            columns[role] = column.reindex(index)
        else:
            raise LifetimeDataError(
                f"The {leader} and {role} Series have different indexes, so their rows cannot be "
                "matched. Take both from one frame, or use .to_numpy() to pair them by position."
            )
    return columns


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def is_frame(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    foreign = _library(value) in ("polars", "pyarrow")
    named = type(value).__name__ in ("DataFrame", "LazyFrame", "Table", "RecordBatch")
    return isinstance(value, pd.DataFrame | Mapping) or (foreign and named)


def as_frame(table: Any) -> pd.DataFrame:
    """Anything that `is_frame`, as a pandas frame."""
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, Mapping):
        return pd.DataFrame(align(table) if table else {})
    if isinstance(table, np.ndarray):
        fields = [name for name in table.dtype.names or () if not table.dtype[name].shape]
        return pd.DataFrame({name: as_series(table[name], name) for name in fields})
    if type(table).__name__ == "LazyFrame":
        raise LifetimeDataError("A polars LazyFrame holds no rows yet. Call its collect method.")
    if _library(table) == "pyarrow":
        return table.to_pandas()
    # polars' own to_pandas would need pyarrow.
    return pd.DataFrame({column.name: _from_polars(column) for column in table.get_columns()})
