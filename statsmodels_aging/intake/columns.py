"""Columns of any container and dtype, as aligned Series and plain floats."""

import datetime
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.limits import MAX_ROWS

TIMEDELTA_UNIT = "days"
SPREADSHEET_ERRORS = frozenset(
    {"#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!", "#spill!", "#calc!",
     "#field!", "#blocked!", "#connect!", "#busy!", "#unknown!", "#python!", "#getting_data",
     "#error!", "#formula!", "#merged!"}
)  # fmt: skip
# A blank or NA may stand for an open end or for no failure. These never do.
UNKNOWN_WORDS = SPREADSHEET_ERRORS | {"?"}
MISSING_WORDS = UNKNOWN_WORDS | {"", "na", "n/a", "nan", "nat", "<na>", "null", "-", "--"}
OPEN_ENDS = frozenset({"*", "inf", "+inf", "infinity", "∞"})
# Where Python's option and the command's flag are not simply <role>_col and --<role>.
_OPTIONS = {
    "lower": "lower_bound_col",
    "upper": "upper_bound_col",
    **{name: name for name in ("ignore", "adjust", "by", "modes", "inspections")},
    **{name: name for name in ("event_value", "censored_value", "as_of", "installed", "effect")},
}
DATE_LIKE = re.compile(
    r"(\d{1,4}([-/.])\d{1,2}\2\d{1,4}"
    r"|\d{1,2}\.?[- ][^\W\d]{3,9}\.?[- ,]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4})(,?[ Tt]+\d.*)?"
)
_ROWS_SHOWN = 5


def plain(text: Any) -> str:
    """Text without its case, padding, or odd forms of spaces and digits."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def words_of(name: Any) -> set[str]:
    """The words in a column name, whether it is written with spaces, underscores or camelCase."""
    return set(re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)))))


def keyword_for(role: str) -> str:
    return _OPTIONS.get(role, f"{role}_col")


def option_for(role: str) -> str:
    """The option that sets a role, as the caller writes it."""
    return option(keyword_for(role))


def where(column: pd.Series, rows: Array, show_values: bool = True) -> str:
    """Name the first few flagged rows, by label or by their line in a file."""
    flagged = column[np.asarray(rows)]
    if not flagged.index.is_unique:
        # A life table's row stands twice, for its failures and for its suspensions.
        shown = pd.Index(zip(flagged.index, map(str, flagged), strict=True), tupleize_cols=False)
        flagged = flagged[~shown.duplicated()]
    noun = "line" if column.index.name == "line" else "row"
    if len(flagged) > 1:
        noun += "s"
    text = f"{noun} {listing(flagged.index[:_ROWS_SHOWN])}"
    if len(flagged) > _ROWS_SHOWN:
        text += f" and {len(flagged) - _ROWS_SHOWN:,} more"
    return f"{text} ({listing(flagged.iloc[:_ROWS_SHOWN])})" if show_values else text


def title(column: pd.Series, role: str) -> str:
    return f"The {role} column" + ("" if column.name is None else f" {column.name!r}")


def find_name(names: Iterable[Hashable], name: Any) -> Hashable:
    """The one name that matches: exactly if possible, or else in another case or padding."""
    names = list(names)
    if not isinstance(name, Hashable):
        raise LifetimeDataError(f"Expected a column name, but got a {type(name).__name__}.")
    matches = [n for n in names if n == name] or [n for n in names if plain(n) == plain(name)]
    if not matches:
        raise LifetimeDataError(
            f"There is no column {name!r}. Choose one of the columns: {listing(names, 20)}."
        )
    if len(matches) > 1:
        raise LifetimeDataError(f"{len(matches)} columns are named {name!r}. Rename all but one.")
    return matches[0]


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
    if type(values).__module__.startswith("polars."):
        return from_polars(values)
    if isinstance(values, np.ndarray) and values.dtype.names:
        raise LifetimeDataError("A column holds records of several fields. Pass one of its fields.")
    if isinstance(values, np.ma.MaskedArray) and values.dtype.kind not in "mM":
        blank: Any = np.nan if values.dtype.kind in "iuf" else None
        values = np.where(np.ma.getmaskarray(values), blank, values.data)
    foreign = hasattr(values, "to_numpy") and not hasattr(values, "isna")
    return pd.Series(
        np.asarray(values) if foreign else values, dtype=None if len(values) else float
    )


def from_polars(column: Any) -> pd.Series:
    if column.dtype.is_nested():
        return pd.Series(column.to_list(), name=column.name or None, dtype=object)
    return pd.Series(column.to_numpy(), name=column.name or None)


def native(column: pd.Series) -> pd.Series:
    """The column in this machine's byte order, which pandas needs for most operations."""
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


def is_timedelta(column: pd.Series) -> bool:
    return column.dtype.kind == "m" or isinstance(first_value(column), _TIMEDELTAS)


_TIMEDELTAS = (datetime.timedelta, np.timedelta64)
_DATES = (datetime.date, datetime.time, np.datetime64, pd.Period)


def first_value(column: pd.Series) -> Any:
    if column.dtype.kind in "iufb":
        return None
    present = column.dropna()
    return present.iloc[0] if len(present) else None


def holds_dates(column: pd.Series) -> bool:
    first = first_value(column)
    return isinstance(first, _DATES) or (
        isinstance(first, str) and bool(DATE_LIKE.fullmatch(first.strip()))
    )


def unknown_cells(column: pd.Series) -> Array:
    """Which cells hold a spreadsheet's error or a question mark."""
    if column.dtype.kind not in "OU":
        return np.zeros(len(column), dtype=bool)
    marked = set(filter(_starts_like_an_error, column.tolist()))
    return column.isin([cell for cell in marked if plain(cell) in UNKNOWN_WORDS]).to_numpy(bool)


def _starts_like_an_error(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lstrip()[:1] in ("#", "?")


def to_floats(column: pd.Series, role: str) -> Array:
    """A new float array, with NaN where a value is missing and timedeltas in days."""
    if (unknown := unknown_cells(column)).any():
        column = column.astype(object).where(~unknown, None)
    if holds_dates(column):
        raise LifetimeDataError(
            f"{title(column, role)} holds dates, not durations. Subtract each unit's start date "
            f"from its end date, or name both with {option_for('start')} and {option_for('end')}."
        )
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if column.dtype.kind in "bc":
        raise LifetimeDataError(
            f"{title(column, role)} holds {column.dtype} values, not real numbers. "
            "Check the order of the arguments: durations, then event_observed."
        )
    if is_timedelta(column):
        return _days(column, role)
    return _parse_numbers(column, role)


def _days(column: pd.Series, role: str) -> Array:
    if column.dtype.kind != "m":
        column = column.astype(object)
        other = (column.notna() & ~column.map(lambda v: isinstance(v, _TIMEDELTAS))).to_numpy()
        if other.any():
            raise LifetimeDataError(
                f"{title(column, role)} mixes timedeltas with other values, at "
                f"{where(column, other)}. Convert them all to one unit."
            )
        column = pd.to_timedelta(column.where(column.notna(), pd.NaT))
    return (column / pd.Timedelta(1, "D")).to_numpy(dtype=float, na_value=np.nan)


def _parse_numbers(column: pd.Series, role: str) -> Array:
    text = column.astype(object).where(column.notna(), "").map(plain).astype(object)
    missing = text.isin(MISSING_WORDS).to_numpy()
    unreadable = pd.to_numeric(text, errors="coerce").isna().to_numpy() & ~missing
    if unreadable.any():
        raise LifetimeDataError(
            f"{title(column, role)} is not a number at {where(column, unreadable)}. "
            "Write plain numbers, one a row, with a + after the age of a unit still running."
        )
    return text.where(~missing, "nan").to_numpy(dtype=float)
