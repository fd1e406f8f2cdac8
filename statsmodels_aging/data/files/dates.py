"""Dates in the common spellings, and the time between two columns of them."""

import re
import warnings
from typing import Any

import pandas as pd

from statsmodels_aging.data.columns import DATE_LIKE, MISSING_WORDS, title, where
from statsmodels_aging.errors import LifetimeDataError

_DAY_AND_MONTH = r"^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})(?!\d),?"
_ZONE = re.compile(r":\d\d(?:\.\d+)?\s*(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$")


def mostly_dates(column: pd.Series) -> bool:
    cells = [cell.strip() for cell in column.iloc[:: max(1, len(column) // 1000)]]
    cells = [cell for cell in cells if cell.lower() not in MISSING_WORDS]
    return 2 * sum(bool(DATE_LIKE.fullmatch(cell)) for cell in cells) > len(cells)


def settle_day_order(columns: list[pd.Series]) -> bool:
    """Whether the day comes first in these columns, or an error if they do not say."""
    cells = pd.concat([column.drop_duplicates() for column in columns]).str.strip()
    parts = cells.str.extract(_DAY_AND_MONTH)
    cells, parts = cells[parts[0].notna()], parts.dropna()
    first, second = parts[0].map(int), parts[2].map(int)
    if (first > 12).any() or (second > 12).any():
        return bool((first > 12).sum() >= (second > 12).sum())
    # Nobody writes month.day.year.
    unsettled = cells[((first != second) & (parts[1] != ".")).to_numpy()]
    if len(unsettled):
        raise LifetimeDataError(
            f"The dates are ambiguous: {unsettled.iloc[0]!r} in line {unsettled.index[0]} could "
            "have the day or the month first. Say which with --dayfirst or --monthfirst "
            "(dayfirst=True or False)."
        )
    return True


def parse_dates(column: pd.Series, dayfirst: bool) -> pd.Series:
    """The column as timestamps: in UTC if the cells name a time zone, and otherwise as written."""
    positions, distinct = pd.factorize(column)
    text = pd.Series(distinct).str.strip()
    present = ~text.str.lower().isin(MISSING_WORDS)

    def in_iso_order(match: re.Match[str]) -> str:
        day, month = (match[1], match[3]) if dayfirst else (match[3], match[1])
        century = "" if len(match[4]) == 4 else "19" if int(match[4]) > 68 else "20"
        # An impossible month must not be taken for the day.
        return f"{century}{match[4]}-{month:0>2}-{day:0>2}" if int(month) <= 12 else "?"

    text = text.str.replace(_DAY_AND_MONTH, in_iso_order, regex=True)
    text = text.where(text.map(lambda cell: bool(DATE_LIKE.fullmatch(cell))))
    dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    if (other := dates.isna() & text.notna()).any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an unknown zone is reported below
            spelled = pd.to_datetime(text[other], format="mixed", errors="coerce", utc=True)
        dates = dates.where(~other, spelled)
    if (unread := (dates.isna() & present).to_numpy()[positions]).any():
        raise LifetimeDataError(
            f"{title(column, 'date')} is not a date at {where(column, unread)}. Write dates like "
            "2024-01-31 or 2024-01-31 14:30."
        )
    zoned = text[present].map(lambda cell: bool(_ZONE.search(cell))).astype(bool)
    if zoned.any() and not zoned.all():
        raise LifetimeDataError(
            f"{title(column, 'date')} gives a time zone in only some rows. Give it in all or none."
        )
    dates = dates if zoned.any() else dates.dt.tz_localize(None)
    return dates.iloc[positions].set_axis(column.index).rename(column.name)


def time_between(start: pd.Series, end: pd.Series, as_of: Any) -> pd.Series:
    """End minus start, with `as_of` for each blank end."""
    if end.isna().any():
        if as_of is None:
            raise LifetimeDataError(
                f"{title(end, 'end')} is blank at {where(end, end.isna(), False)}. If those units "
                "are still running, give the date of the data with as_of (--as-of)."
            )
        if end.dtype.kind == "M" and end.dt.tz and getattr(as_of, "tzinfo", True) is None:
            as_of = as_of.tz_localize(end.dt.tz)
        filled = [as_of if pd.isna(value) else value for value in end]
        end = pd.Series(filled, end.index, name=end.name)
    try:
        span = end - start
    except TypeError:
        raise LifetimeDataError(
            "The start, end and as-of values must all be dates, with a time zone in all or none, "
            "or all be numbers. Write them in one way."
        ) from None
    if (backward := end < start).any():
        raise LifetimeDataError(
            f"{title(end, 'end')} is before the start at {where(end, backward)}. Correct those "
            "rows, or check the as-of date and the order of day and month."
        )
    return span
