"""A table of any kind behind one interface, and a quick look at each of its columns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import (
    MISSING_WORDS,
    OPEN_ENDS,
    align,
    as_series,
    find_name,
    first_value,
    from_polars,
    holds_dates,
    native,
    plain,
    to_floats,
    unknown_cells,
)
from statsmodels_aging.intake.files import dates
from statsmodels_aging.intake.status_words import Code, code_of
from statsmodels_aging.notes import Note

_GLANCE_ROWS = 10_000
_SECONDS_A_DAY = 86_400
_MOST_CODES = 50
# Rare codes count too, but a status is refused long before it has this many.
_CODES_READ = 1000


@dataclass(frozen=True, eq=False)
class Glance:
    """One column, to judge its role by. `values` are its first rows and some of the rest."""

    name: Hashable
    values: pd.Series
    whole: pd.Series

    @cached_property
    def text(self) -> pd.Series:
        positions, distinct = pd.factorize(self.values)
        return pd.Series(np.array([*map(plain, distinct), ""], dtype=object)[positions])

    @cached_property
    def blank(self) -> Array:
        if self.values.dtype.kind in "iufbmM":
            return self.values.isna().to_numpy()
        return self.text.isin(MISSING_WORDS).to_numpy()

    @cached_property
    def is_dates(self) -> bool:
        return self.values.dtype.kind == "M" or holds_dates(self.values[~self.blank])

    @cached_property
    def numbers(self) -> Array | None:
        """The values as floats, if most are numbers. Timedeltas are in days."""
        values = self.values
        if values.dtype.kind == "m":
            values = values / pd.Timedelta(1, "D")
        if values.dtype.kind in "iuf":
            return values.to_numpy(dtype=float, na_value=np.nan)
        if (
            values.dtype.kind != "O"
            or self.is_dates
            or isinstance(values.dtype, pd.CategoricalDtype)
        ):
            return None
        parsed = pd.to_numeric(self.text.str.rstrip("+ "), errors="coerce").to_numpy(dtype=float)
        written = ~self.blank & ~self.text.isin(OPEN_ENDS).to_numpy()
        return parsed if 2 * np.sum(~np.isnan(parsed)) > written.sum() else None

    @cached_property
    def codes(self) -> set[Code] | None:
        """The distinct codes in the whole column, or None if they are too many for a status."""
        if self.is_dates or self.values.dtype.kind == "m" or self.values.nunique() > _MOST_CODES:
            return None
        return {
            code_of(value) for value in self.whole.dropna().unique()[:_CODES_READ]
        } - MISSING_WORDS


class Table:
    """A frame, whose columns have their types already."""

    # Whether the columns were never in the user's hands, so that their roles may be picked.
    is_file = False

    def __init__(self, frame: pd.DataFrame, notes: list[Note] | None = None) -> None:
        self.frame, self.notes = frame, notes or []

    @property
    def names(self) -> list[Hashable]:
        return list(self.frame.columns)

    def find(self, name: Any) -> Hashable:
        return find_name(self.names, name)

    def column(self, name: Any) -> pd.Series:
        return self.frame[self.find(name)]

    def labels(self, name: Any) -> pd.Series:
        """The column as it was written, for naming groups."""
        return self.column(name)

    @cached_property
    def glance_rows(self) -> Array:
        size = len(self.frame)
        spaced = np.linspace(0, size - 1, min(size, _GLANCE_ROWS)).astype(int)
        return np.union1d(np.arange(min(size, _GLANCE_ROWS)), spaced)

    def _loosely_typed(self, column: pd.Series) -> pd.Series:
        return native(column)

    @cached_property
    def glances(self) -> list[Glance]:
        """Of each column that holds one plain value a row."""
        return [
            Glance(name, self._loosely_typed(column.iloc[self.glance_rows]), native(column))
            for name, column in self.frame.items()
            if _holds_scalars(column.iloc[self.glance_rows])
        ]

    def glance(self, name: Hashable | None) -> Glance | None:
        return next((c for c in self.glances if name is not None and c.name == name), None)

    def with_unknown_cells(self, name: Any) -> pd.Series:
        """The column, with cells such as #REF! still told apart from blank ones."""
        column, cells = self.column(name), self.frame[self.find(name)]
        unknown = unknown_cells(cells)
        return column.astype(object).where(~unknown, cells) if unknown.any() else column

    def days(self, column: Glance) -> Array:
        """The glanced dates as numbers of days, with NaN for those that cannot be read."""
        text = dates.as_text(column.whole.iloc[self.glance_rows])
        try:
            stamps = dates.parse_dates(text, dates.settle_day_order([text]), clip_years=True)
        except LifetimeDataError:
            return np.full(len(text), np.nan)
        return (
            stamps - pd.Timestamp(0, tz=stamps.dt.tz)
        ).dt.total_seconds().to_numpy() / _SECONDS_A_DAY

    def span(self, start: Any, end: Any, as_of: Any) -> dates.Span:
        first, last = self.column(start), self.column(end)
        if not any(column.dtype.kind == "M" or _has_dates(column) for column in (first, last)):
            return self._span_of_numbers(start, end, as_of)
        zones = [getattr(first_value(column), "tzinfo", None) for column in (last, first)]
        zone = next(filter(None, zones), None)
        return dates.span_of_dates(dates.as_text(first), dates.as_text(last), as_of, None, [], zone)

    def _span_of_numbers(self, start: Any, end: Any, as_of: Any) -> dates.Span:
        first, last = (
            pd.Series(to_floats(column, role), column.index, name=column.name)
            for role, column in (("start", self.column(start)), ("end", self.column(end)))
        )
        unknown = unknown_cells(self.frame[self.find(end)])
        return dates.span_of_numbers(first, last, as_of, unknown)


def _has_dates(column: pd.Series) -> bool:
    return column.dtype.kind in "OU" and dates.mostly_dates(dates.as_text(column))


def _holds_scalars(column: pd.Series) -> bool:
    if column.dtype.kind in "iufbmM":
        return True
    return column.dtype.kind != "c" and all(map(pd.api.types.is_scalar, column.tolist()))


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def is_frame(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    foreign = _library(value) in ("polars", "pyarrow")
    named = type(value).__name__ in ("DataFrame", "LazyFrame", "Table", "RecordBatch")
    return isinstance(value, pd.DataFrame | Mapping) or (foreign and named)


def as_frame(table: Any) -> pd.DataFrame:
    if not is_frame(table):
        raise LifetimeDataError(
            f"data must be a pandas, polars or Arrow frame, not a {type(table).__name__}. "
            "Pass a single column as the first argument."
        )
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
    return pd.DataFrame({column.name: from_polars(column) for column in table.get_columns()})
