"""What a column's cells hold (dates, timedeltas, labels or numbers), and errors naming rows."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.words import MISSING, UNKNOWN, plain

DATE_LIKE = re.compile(
    r"(\d{1,4}([-/.])\d{1,2}\2\d{1,4}"
    r"|\d{1,2}\.?[- ][^\W\d]{3,9}\.?[- ,]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4})(,?[ Tt]+\d.*)?"
)
_TIMEDELTAS = (datetime.timedelta, np.timedelta64)
_DATES = (datetime.date, datetime.time, np.datetime64, pd.Period)
# This many cells show whether a column holds dates.
_SAMPLE = 1000

_ROWS_SHOWN = 5


def factorize(column: pd.Series, role: str = "data", sort: bool = False) -> tuple[Array, list[Any]]:
    """Each row's position among the distinct values, which is −1 for NaN, and those values."""
    try:
        positions, distinct = pd.factorize(column, sort=sort)
    except TypeError:
        raise LifetimeDataError(
            f"{title(column, role)} holds lists or other containers, or values that cannot be "
            "ordered. Give one number or text a row."
        ) from None
    return positions, list(distinct)


def mapped(column: pd.Series, function: Callable[[Any], Any], role: str = "data") -> Array:
    """A function of each cell, which is run once for each distinct value. NaN is passed as ""."""
    positions, distinct = factorize(column, role)
    return np.array([*map(function, distinct), function("")])[positions]


def numbered(columns: Sequence[Any]) -> Array | int:
    """A number for each row's combination of values in these columns, or 0 if there are none."""
    frame = pd.DataFrame(dict(enumerate(map(np.asarray, columns))))
    return frame.groupby(list(frame), sort=False, dropna=False).ngroup() if columns else 0


def label_codes(column: pd.Series, role: str, sort: bool = False) -> tuple[Array, list[Any]]:
    """As `factorize`, with blank text as −1 too."""
    positions, labels = factorize(column, role, sort)
    blank = [isinstance(label, str) and not label.strip() for label in labels]
    return np.where(np.array([*blank, True])[positions], -1, positions), labels


def first_value(column: pd.Series) -> Any:
    if column.dtype.kind in "iufb":
        return None
    present = column.dropna()
    return present.iloc[0] if len(present) else None


def is_timedelta(column: pd.Series) -> bool:
    return column.dtype.kind == "m" or isinstance(first_value(column), _TIMEDELTAS)


def require_alike(
    columns: Mapping[str, pd.Series], kind: str = "timedeltas", fits: Any = is_timedelta
) -> None:
    """Refuse columns, given by role, of which only some are of this kind. Blank ones may be any."""
    by_kind = {fits(c): title(c, role) for role, c in columns.items() if c.notna().any()}
    if len(by_kind) > 1:
        raise LifetimeDataError(
            f"{by_kind[True]} holds {kind}. {by_kind[False]} does not, so their units may differ. "
            f"Give both as {kind}, or both as numbers."
        )


def holds_dates(column: pd.Series) -> bool:
    """Whether most of the cells that are filled hold dates, as objects or as text."""
    if column.dtype.kind not in "OU":
        return column.dtype.kind == "M"
    # An even sample is enough, unless nearly all the cells are blank.
    for cells in (column.iloc[:: max(1, len(column) // _SAMPLE)], column):
        texts = [str(cell).strip() for cell in cells.dropna()]
        if filled := [text for text in texts if text.lower() not in MISSING]:
            dated = sum(bool(DATE_LIKE.fullmatch(text)) for text in filled)
            return isinstance(first_value(cells), _DATES) or 2 * dated > len(filled)
    return False


def unknown_cells(column: pd.Series) -> Array:
    """Which cells hold a spreadsheet's error or a question mark."""
    if column.dtype.kind not in "OU":
        return np.zeros(len(column), dtype=bool)
    marked = {c for c in column.tolist() if isinstance(c, str) and c.lstrip()[:1] in ("#", "?")}
    return column.isin([cell for cell in marked if plain(cell) in UNKNOWN]).to_numpy(bool)


def to_floats(column: pd.Series, role: str) -> Array:
    """A new float array, with NaN where a value is missing and timedeltas in days."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if holds_dates(column):
        raise LifetimeDataError(
            f"{title(column, role)} holds dates, not durations. Name each life's dates with "
            f"{option_for('start')} and {option_for('end')}, or those of a log of repairs with "
            f"{option_for('at')}."
        )
    if column.dtype.kind in "bc":
        raise LifetimeDataError(
            f"{title(column, role)} holds {column.dtype} values, not real numbers. "
            "Check the order of the arguments: durations, then event_observed."
        )
    if (unknown := unknown_cells(column)).any():
        column = column.astype(object).where(~unknown, None)
    return _days(column, role) if is_timedelta(column) else _parse_numbers(column, role)


def _days(column: pd.Series, role: str) -> Array:
    if column.dtype.kind != "m":
        column = column.astype(object)
        other = column.notna() & ~column.map(lambda value: isinstance(value, _TIMEDELTAS))
        refuse(other, column, role, "mixes timedeltas with other values", "Use one unit for all.")
        column = pd.to_timedelta(column.where(column.notna(), pd.NaT))
    return (column / pd.Timedelta(1, "D")).to_numpy(dtype=float, na_value=np.nan)


def _parse_numbers(column: pd.Series, role: str) -> Array:
    text = column.astype(object).where(column.notna(), "").map(plain).astype(object)
    missing = text.isin(MISSING).to_numpy()
    unreadable = pd.to_numeric(text, errors="coerce").isna().to_numpy() & ~missing
    remedy = "Write plain numbers, one a row, with a + after the age of a unit still running."
    refuse(unreadable, column, role, "is not a number", remedy)
    return text.where(~missing, "nan").to_numpy(dtype=float)


def title(column: pd.Series, role: str) -> str:
    return f"The {role} column" + ("" if column.name is None else f" {column.name!r}")


def where(column: pd.Series, rows: Any, show_values: bool = True) -> str:
    """Name the first few of these rows (flags or positions), by label or by line in a file."""
    flagged = column.iloc[np.asarray(rows)]
    if not flagged.index.is_unique:
        # A life table's row stands twice, for its failures and for its suspensions.
        shown = pd.Index(zip(flagged.index, map(str, flagged), strict=True), tupleize_cols=False)
        flagged = flagged[~shown.duplicated()]
    noun = "line" if column.index.name == "line" else "row"
    text = f"{noun}{'s' if len(flagged) > 1 else ''} {listing(flagged.index[:_ROWS_SHOWN])}"
    if len(flagged) > _ROWS_SHOWN:
        text += f" and {len(flagged) - _ROWS_SHOWN:,} more"
    return f"{text} ({listing(flagged.iloc[:_ROWS_SHOWN])})" if show_values else text


def refuse(rows: Array, column: pd.Series, role: str, fault: str, remedy: str) -> None:
    """If any rows are flagged, raise "The <role> column <fault> at <rows>. <remedy>"."""
    if np.any(rows):
        raise LifetimeDataError(f"{title(column, role)} {fault} at {where(column, rows)}. {remedy}")
