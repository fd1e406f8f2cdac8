"""Tables and columns of any library as pandas objects, and a quick look at each column.

`as_series`, `as_frame` and `align` convert and line up what was passed. A `Table` finds columns by
name, and offers a `Glance` at each, from which `picking` and `checks` judge its role.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import MAX_ROWS, LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import cells, words
from statsmodels_aging.intake.words import MISSING, WORDS, Code, plain
from statsmodels_aging.notes import Note

_GLANCE_ROWS = 10_000
_MOST_CODES = 50
# Rare codes count too, but a status is refused long before it has this many.
_CODES_READ = 1000
# Hardly any column of ages stays within these bounds.
_FIRST_YEAR, _LAST_YEAR = 1850, 2100
# A run of counting numbers is no coincidence if it is this long: from 0 or 1, or from any number.
_RUN_FROM_ONE, _LONG_RUN = 4, 20
# A row of survivors holds this share of all units, and this many times the usual row.
_LARGE_SHARE, _LARGE_FACTOR = 0.3, 10
# A table of counts has hardly any two rows alike.
_MOST_REPEATED = 0.2


@dataclass(frozen=True, eq=False)
class Glance:
    """One column, to judge its role by. Of a long one, `values` are only 20,000 rows."""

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
        return self.text.isin(MISSING).to_numpy()

    @cached_property
    def is_dates(self) -> bool:
        return cells.holds_dates(self.values)

    @cached_property
    def numbers(self) -> Array | None:
        """The values as floats, if most distinct ones are numbers. Timedeltas are in days."""
        values = self.values
        if values.dtype.kind in "iufm":
            return cells.to_floats(values, "")
        if values.dtype.kind != "O" or self.is_dates or values.dtype == "category":
            return None
        parsed = pd.to_numeric(self.text.str.rstrip("+ "), errors="coerce").astype(float)
        written = self.text[~self.text.isin(MISSING | words.OPEN_ENDS)]
        return parsed.to_numpy() if 2 * parsed.nunique() > written.nunique() else None

    @cached_property
    def codes(self) -> set[Code]:
        """The distinct codes in the whole column, or none if they are too many for a status."""
        if self.is_dates or self.values.dtype.kind == "m" or self.values.nunique() > _MOST_CODES:
            return set()
        return set(map(words.code_of, self.whole.dropna().unique()[:_CODES_READ])) - MISSING

    @cached_property
    def filled_numbers(self) -> Array:
        """The numbers that are not blank. It is empty for text and for timedeltas."""
        if self.numbers is None or self.values.dtype.kind == "m":
            return np.empty(0)
        return self.numbers[~self.blank]

    @property
    def is_status(self) -> bool:
        """Whether its name or its codes make it evidently a status."""
        known = self.codes & words.STATUS_CODES
        # Single letters alone could be anything: F and M, or grades. Left and right are sides.
        spelled = any(len(str(word)) > 1 for word in known) and self.codes != {"left", "right"}
        only_letters = known == self.codes and len(known) > 1
        inspected = any("interval" in str(code) for code in self.codes & WORDS["inspected"])
        named = bool(self.codes) and words.names_status(self.name)
        return named or spelled or only_letters or inspected

    @property
    def is_flag(self) -> bool:
        return bool(self.codes) and (words.is_yes_or_no(self.codes) or self.codes == {1.0, 2.0})

    @property
    def is_whole(self) -> bool:
        """Whether the values are whole numbers, and none is negative."""
        values = self.filled_numbers
        is_finite = len(values) and np.isfinite(values).all()
        return bool(is_finite and np.all((values >= 0) & (values % 1 == 0)))

    @property
    def is_years(self) -> bool:
        values = self.filled_numbers
        return bool(len(values) and np.all((values >= _FIRST_YEAR) & (values <= _LAST_YEAR)))

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Whether the values are a run of counting numbers, in whatever order."""
        if not self.is_whole or len(self.values) < _RUN_FROM_ONE or not self.values.is_unique:
            return False
        numbers = pd.to_numeric(self.whole, errors="coerce")
        is_run = numbers.max() - numbers.min() == len(numbers) - 1
        return bool(is_run and (numbers.min() <= 1 or len(numbers) >= _LONG_RUN))

    @property
    def looks_like_counts(self) -> bool:
        """Whether the values are mostly single units, or one row has most of the units."""
        if not self.is_whole or self.blank.any():
            return False
        values = self.filled_numbers
        mostly_ones = np.mean(values == 1) >= 0.5 and not self.is_flag
        large = max(_LARGE_SHARE * values.sum(), _LARGE_FACTOR * np.median(values))
        return bool(values.min() >= 1 and (mostly_ones or values.max() >= large))


@dataclass(eq=False)
class Table:
    """A frame, whose columns have their types already. With arrays alone, the table is empty.

    The user has not handled the columns of a file, so their roles may be picked. `dayfirst` is
    the user's word on dates such as 01/02/2024, and `notes` say how a file was read.
    """

    frame: pd.DataFrame
    dayfirst: bool | None = None
    is_file: bool = False
    notes: Sequence[Note] = ()

    def __post_init__(self) -> None:
        self.names: list[Hashable] = list(self.frame.columns)

    def find(self, name: Any) -> Hashable:
        """The one name that matches: exactly if possible, or else in another case or padding."""
        if not isinstance(name, Hashable):
            raise LifetimeDataError(f"Expected a column name, but got a {type(name).__name__}.")
        found = [n for n in self.names if n == name] or self.matches(name)
        if not found:
            remedy = f"Choose one of the columns: {listing(self.names, 20)}."
            raise LifetimeDataError(f"There is no column {name!r}. {remedy}")
        if len(found) > 1:
            raise LifetimeDataError(f"{len(found)} columns are named {name!r}. Rename all but one.")
        return found[0]

    def matches(self, name: Any) -> list[Hashable]:
        return [each for each in self.names if plain(each) == plain(name)]

    def column(self, name: Any) -> pd.Series:
        return self.frame[self.find(name)]

    def labels(self, name: Any) -> pd.Series:
        """The column as it was written, for naming groups."""
        return self.column(name)

    @cached_property
    def glance_rows(self) -> Array:
        """The first rows, and an even sample of them all."""
        size = len(self.frame)
        spaced = np.linspace(0, size - 1, min(size, _GLANCE_ROWS)).astype(int)
        return np.union1d(np.arange(min(size, _GLANCE_ROWS)), spaced)

    def _loosely_typed(self, column: pd.Series) -> pd.Series:
        return native(column)

    @cached_property
    def glances(self) -> list[Glance]:
        """A `Glance` at each column that holds one plain value a row."""
        return [
            Glance(name, self._loosely_typed(column.iloc[self.glance_rows]), native(column))
            for name, column in self.frame.items()
            if _holds_scalars(column.iloc[self.glance_rows])
        ]

    def glance(self, name: Hashable | None) -> Glance | None:
        return next((c for c in self.glances if name is not None and c.name == name), None)

    def rows_repeat_without(self, column: Glance) -> bool:
        """Whether many rows differ only in this column, as those of a table of counts never do."""
        others = pd.DataFrame(dict(enumerate(c.text for c in self.glances if c is not column)))
        return bool(others.duplicated().mean() > _MOST_REPEATED)


def _holds_scalars(column: pd.Series) -> bool:
    if column.dtype.kind in "iufbmM":
        return True
    return column.dtype.kind != "c" and all(map(pd.api.types.is_scalar, column.tolist()))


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
    limit_rows(len(values))
    values = native(values if isinstance(values, pd.Series) else _wrapped(values))
    return values.astype(object).infer_objects() if values.dtype == "category" else values


def limit_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise LifetimeDataError(
            f"The data have more than the limit of {MAX_ROWS:,} rows. Count equal rows, and give "
            "the counts as weights."
        )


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
