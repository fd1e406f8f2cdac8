"""Dates in any type or common spelling, as the time on the wall clock and its offset from UTC.

The two are kept apart because each is needed. Elapsed time is measured in UTC, but plain dates
are whole days apart only on the wall clock, which summer time moves.
"""

import datetime
import re
import warnings
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.cells import DATE_LIKE, first_value
from statsmodels_aging.intake.columns import refuse, title, where
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.words import MISSING

_DAY_AND_MONTH = r"^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})(?!\d),?"
_NAMED_MONTH = r"^(\d{1,2}\.?[- ][^\W\d]{3,9}\.?[- ,]+)(\d{2})(?![\d:])"
# Databases mark "no end yet" with years that pandas cannot parse, such as 9999.
_FAR_YEAR, _LAST_YEAR = r"(?<![\d:.+])(?:22[6-9]\d|2[3-9]\d\d|[3-9]\d{3})(?!\d)", "2260"
# POSIX reads two-digit years up to this one as in the 2000s.
_LAST_SHORT_YEAR = 68
# After a time of day: a zone's name, or an offset such as +05:30 or GMT-4 (Eastern Time).
_ZONE = (
    r"^(?P<local>.*?:\d\d(?:\.\d+)?(?:\s*[AaPp][Mm])?)\s*(?:"
    r"\(?(?![AP]M\b)(?P<name>[A-Z]{1,5})\)?"
    r"|(?:GMT|UTC)?\s*(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?: \(.*\))?)$"
)
_AMERICAN = {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_HOURS = _AMERICAN | {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12,
    "NZDT": 13, "AKST": -9, "AKDT": -8, "HST": -10,
}  # fmt: skip


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(object).where(column.notna(), "").astype(str)


def is_day_first(columns: Iterable[pd.Series]) -> bool:
    """Whether the day comes first in these columns' text, or an error if they do not say."""
    texts = [as_text(column.drop_duplicates()) for column in columns if column.dtype.kind in "OU"]
    if not texts:
        return True
    cells = pd.concat(texts).str.strip()
    parts = cells.str.extract(_DAY_AND_MONTH)
    cells, parts = cells[parts[0].notna()], parts.dropna()
    first, second = parts[0].map(int), parts[2].map(int)
    if (first > 12).any() or (second > 12).any():
        return bool((first > 12).sum() >= (second > 12).sum())
    # Nobody writes month.day.year.
    unsettled = ((first != second) & (parts[1] != ".")).to_numpy()
    if unsettled.any():
        raise LifetimeDataError(
            f"The dates are ambiguous: {cells[unsettled].iloc[0]!r} in "
            f"{where(cells[unsettled].iloc[:1], np.array([True]), False)} could have the day or "
            f"the month first. Say which with {file_option('dayfirst', True)} or "
            f"{file_option('dayfirst', False)}."
        )
    return True


def read_dates(
    column: pd.Series, dayfirst: bool, beside: Sequence[pd.Series] = (), is_end: bool = False
) -> tuple[pd.Series, pd.Series]:
    """Each cell's wall-clock time, and its offset from UTC, which is NaT if it has no zone.

    `beside` are columns that it will be compared with. An end may be a year like 9999.
    """
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype.kind == "M":
        wall = column.dt.tz_localize(None)
        if column.dt.tz is None:
            return wall, pd.Series(pd.NaT, column.index, dtype="timedelta64[s]")
        return wall, wall - column.dt.tz_convert(None)
    if isinstance(first_value(column), datetime.time):
        raise LifetimeDataError(f"{title(column, 'date')} holds times of day. Add their dates.")

    positions, distinct = pd.factorize(as_text(column))
    text = pd.Series(distinct, dtype=object).str.strip()
    present = ~text.str.lower().isin(MISSING)
    if is_end:
        text = text.str.replace(_FAR_YEAR, _LAST_YEAR, n=1, regex=True)
    text, offset = _split_zones(_in_iso_order(text, dayfirst), beside)
    wall = _parse(text)
    remedy = "Write dates like 2024-01-31 or 2024-01-31 14:30."
    refuse((wall.isna() & present).to_numpy()[positions], column, "date", "is not a date", remedy)
    if 0 < offset.notna().sum() < present.sum():
        raise LifetimeDataError(
            f"{title(column, 'date')} gives a time zone in only some rows. Give it in all or none."
        )
    wall, offset = (part.iloc[positions].set_axis(column.index) for part in (wall, offset))
    return wall.rename(column.name), offset


def _in_iso_order(text: pd.Series, dayfirst: bool) -> pd.Series:
    def whole_year(year: str) -> str:
        return year if len(year) == 4 else ("19" if int(year) > _LAST_SHORT_YEAR else "20") + year

    def reordered(match: re.Match[str]) -> str:
        day, month = (match[1], match[3]) if dayfirst else (match[3], match[1])
        # An impossible month must not be taken for the day.
        return f"{whole_year(match[4])}-{month:0>2}-{day:0>2}" if int(month) <= 12 else "?"

    text = text.str.replace(_DAY_AND_MONTH, reordered, regex=True)
    return text.str.replace(_NAMED_MONTH, lambda m: m[1] + whole_year(m[2]), regex=True)


def _parse(text: pd.Series) -> pd.Series:
    text = text.where(text.str.fullmatch(DATE_LIKE))
    dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    if (other := dates.isna() & text.notna()).any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the caller reports the cells that fail
            spelled = pd.to_datetime(text[other], format="mixed", errors="coerce", utc=True)
        dates = dates.where(~other, spelled)
    return dates.dt.tz_localize(None)


def _split_zones(text: pd.Series, beside: Sequence[pd.Series]) -> tuple[pd.Series, pd.Series]:
    """The text without its zones, and their offsets."""
    parts = text.str.extract(_ZONE)
    names = set(parts["name"].dropna())
    for other in beside if names else ():
        names |= set(
            as_text(other.drop_duplicates()).str.strip().str.extract(_ZONE)["name"].dropna()
        )
    minutes = 60 * parts["hours"].astype(float) + parts["minutes"].astype(float).fillna(0)
    minutes = minutes.where(parts["sign"] == "+", -minutes)
    minutes = minutes.fillna(60 * parts["name"].map(_zone_hours(names)).astype(float))
    return text.mask(parts["local"].notna(), parts["local"]), minutes * pd.Timedelta(1, "min")


def _zone_hours(names: set[str]) -> dict[str, int]:
    """Each zone's offset in hours. An unknown zone may stand alone, as it changes no duration."""
    hours = dict(_HOURS)
    # Other zones share these two names, so only their neighbors can settle them.
    if names & _AMERICAN.keys():
        hours["CST"] = -6
    if "GMT" in names:
        hours["BST"] = 1
    if (unknown := names - hours.keys()) and len(names) > 1:
        raise LifetimeDataError(
            f"The time zone {listing(sorted(unknown))} is unknown or ambiguous, and the dates have "
            "others too. Write each zone as an offset, such as +05:30."
        )
    return hours
