"""Dates in the common spellings, and the time between two columns of them."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import (
    DATE_LIKE,
    MISSING_WORDS,
    option_for,
    title,
    to_floats,
    unknown_cells,
    where,
)
from statsmodels_aging.intake.files.zones import HAS_OFFSET, utc_offsets, with_offsets, zone_names
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.notes import Note

_DAY_AND_MONTH = r"^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})(?!\d),?"
_NAMED_MONTH = r"^(\d{1,2}\.?[- ][^\W\d]{3,9}\.?[- ,]+)(\d{2})(?![\d:])"
# Databases mark "no end yet" with years that a timestamp cannot hold, such as 9999.
_FAR_YEAR = r"(?<![\d:.+])(?:22[6-9]\d|2[3-9]\d\d|[3-9]\d{3})(?!\d)"
_LAST_YEAR = "2260"
_NO_TIME = pd.Timedelta(0, "s")
# A date without a time of day includes the whole of that day.
_REST_OF_DAY = pd.Timedelta(1, "D") - pd.Timedelta(1, "ns")
# No time zone or wrong clock puts today's date this far ahead.
_CLOCK_SLACK = pd.Timedelta(2, "D")
# POSIX reads two-digit years up to this one as in the 2000s.
_LAST_SHORT_YEAR = 68
# This many cells show whether a column holds dates.
_SAMPLE = 1000


@dataclass(frozen=True)
class Span:
    """The time from start to end, which rows have `ended`, and which had a `blank` end.

    `started` has the starts, if they are dates.
    """

    duration: pd.Series
    ended: pd.Series
    blank: Array
    notes: list[Note]
    started: pd.Series | None = None


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(object).where(column.notna(), "").astype(str)


def mostly_dates(column: pd.Series) -> bool:
    cells = [cell.strip() for cell in column.iloc[:: max(1, len(column) // _SAMPLE)]]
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
            "have the day or the month first. Say which with "
            f"{file_option('dayfirst', True)} or {file_option('dayfirst', False)}."
        )
    return True


def _whole_year(year: str) -> str:
    """Two digits mean a year from 1969 to 2068."""
    if len(year) == 4:
        return year
    return ("19" if int(year) > _LAST_SHORT_YEAR else "20") + year


def parse_dates(
    column: pd.Series, dayfirst: bool, beside: Sequence[pd.Series] = (), clip_years: bool = False
) -> pd.Series:
    """The column as timestamps: in UTC if the cells name a time zone, and otherwise as written.

    `beside` are columns that it will be compared with. `clip_years` admits years like 9999.
    """
    positions, distinct = pd.factorize(column)
    text = pd.Series(distinct).str.strip()
    present = ~text.str.lower().isin(MISSING_WORDS)

    def in_iso_order(match: re.Match[str]) -> str:
        day, month = (match[1], match[3]) if dayfirst else (match[3], match[1])
        # An impossible month must not be taken for the day.
        return f"{_whole_year(match[4])}-{month:0>2}-{day:0>2}" if int(month) <= 12 else "?"

    text = text.str.replace(_DAY_AND_MONTH, in_iso_order, regex=True)
    text = text.str.replace(
        _NAMED_MONTH, lambda found: found[1] + _whole_year(found[2]), regex=True
    )
    if clip_years:
        text = text.str.replace(_FAR_YEAR, _LAST_YEAR, n=1, regex=True)
    others = (pd.Series(other.unique()).str.strip() for other in beside)
    text = with_offsets(text, zone_names(text).union(*map(zone_names, others)))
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
    zoned = text[present].map(lambda cell: bool(HAS_OFFSET.search(cell))).astype(bool)
    if zoned.any() and not zoned.all():
        raise LifetimeDataError(
            f"{title(column, 'date')} gives a time zone in only some rows. Give it in all or none."
        )
    dates = dates if zoned.any() else dates.dt.tz_localize(None)
    return dates.iloc[positions].set_axis(column.index).rename(column.name)


def span_of_dates(
    start: pd.Series,
    end: pd.Series,
    as_of: Any,
    dayfirst: bool | None,
    others: list[pd.Series],
    zone: tzinfo | None = None,
) -> Span:
    """From columns of text. `others` may show whether the day or the month comes first.

    An as-of date without a zone is in the data's `zone`, or else at each row's own offset.
    """
    stated = [] if as_of is None else [_as_column(str(as_of))]
    if dayfirst is None:
        dayfirst = settle_day_order([start, end, *others, *stated])
    first = parse_dates(start, dayfirst, [end])
    last = parse_dates(end, dayfirst, [start], clip_years=True)
    slack = _NO_TIME
    if stated:
        as_of = parse_dates(stated[0], dayfirst).iloc[0]
        on_the_clock = as_of + utc_offsets(stated[0]).fillna(_NO_TIME).iloc[0]
        if on_the_clock == on_the_clock.normalize():
            slack = _REST_OF_DAY
        if first.dt.tz and as_of.tzinfo is None and zone:
            as_of = as_of.tz_localize(zone, ambiguous=True, nonexistent="shift_forward").tz_convert(
                "UTC"
            )
        elif first.dt.tz and as_of.tzinfo is None:
            offsets = utc_offsets(end, start).fillna(utc_offsets(start, end)).fillna(_NO_TIME)
            as_of = as_of.tz_localize("UTC") - offsets
    elif (future := (last > pd.Timestamp.now(last.dt.tz) + _CLOCK_SLACK).to_numpy()).any():
        raise LifetimeDataError(
            f"{title(end, 'end')} lies in the future at {where(end, future)}, so those units have "
            f"not failed. Give the date of the data with {option_for('as_of')}."
        )
    return replace(_span(first, last, as_of, slack, unknown_cells(end)), started=first)


def span_of_numbers(
    start: pd.Series, end: pd.Series, as_of: Any, unknown: Array | None = None
) -> Span:
    """`unknown` marks the ends that are missing, and not open."""
    if as_of is not None:
        as_of = to_floats(_as_column(as_of), "as-of")[0]
    return _span(start, end, as_of, 0.0, np.zeros(len(end), bool) if unknown is None else unknown)


def _as_column(as_of: Any) -> pd.Series:
    return pd.Series([as_of], [option_for("as_of")], name="as-of")


def _span(start: pd.Series, end: pd.Series, as_of: Any, slack: Any, unknown: Array) -> Span:
    blank, notes = end.isna().to_numpy() & ~unknown, []
    if blank.any() and as_of is None:
        raise LifetimeDataError(
            f"{title(end, 'end')} is blank at {where(end, blank, False)}. If those units are "
            f"still running, give the date of the data with {option_for('as_of')}."
        )
    try:
        running = blank
        if as_of is not None and end.isna().all():
            end = pd.Series(as_of, end.index, name=end.name).mask(unknown)
        elif as_of is not None:
            later = (end > as_of + slack).to_numpy()
            if later.any():
                notes.append(
                    Note(
                        "dates",
                        f"{later.sum():,} unit(s) end after the as-of date, at "
                        f"{where(end, later, False)}, and count as still running on that date.",
                    )
                )
            running = blank | later
            end = end.mask(running, as_of)
        duration = end - start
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
    ended = pd.Series(~running, end.index)
    return Span(duration.rename(f"{start.name} to {end.name}"), ended, blank, notes)
