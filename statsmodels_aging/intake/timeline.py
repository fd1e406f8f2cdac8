"""Dates and meter readings on one scale: the ends of lives, and the rows of a log.

A date in any type or common spelling is read as its time on the wall clock and its offset from
UTC. Both are needed: elapsed time is measured in UTC, but plain dates are whole days apart only on
the wall clock, which summer time moves.
"""

import datetime
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import counted, listing
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.cells import DATE_LIKE, first_value, refuse, title, where
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.table import Table
from statsmodels_aging.intake.words import MISSING
from statsmodels_aging.notes import Note

# Dates are counted in microseconds, which floats hold exactly for centuries around 1970, so that
# equal spans stay equal.
_TICK, _TICKS_A_DAY = np.timedelta64(1, "us"), 86_400e6
_EPOCH = np.datetime64(0, "us")
# No time zone or wrong clock puts today's date this many days ahead.
_CLOCK_SLACK = 2
# Numbers outside this range are not years, but perhaps a spreadsheet's count of days.
_FIRST_YEAR, _LAST_YEAR = 1700, 2200

_DAY_AND_MONTH = r"^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})(?!\d),?"
_NAMED_MONTH = r"^(\d{1,2}\.?[- ][^\W\d]{3,9}\.?[- ,]+)(\d{2})(?![\d:])"
# Databases mark "no end yet" with years that pandas cannot parse, such as 9999. They become
# one of the last that it can.
_FAR_YEAR, _LATEST = r"(?<![\d:.+])(?:22[6-9]\d|2[3-9]\d\d|[3-9]\d{3})(?!\d)", "2260"
# In ticks, with a day to spare for time zones.
_NEVER = (np.datetime64(_LATEST, "us") - _EPOCH) / _TICK - _TICKS_A_DAY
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


class Timeline:
    """Columns by role, and `stated` values such as `as_of`, which hold for every row.

    Attributes
    ----------
    ticks : for each role, a number for each row, or NaN if it is blank. That is a meter's reading,
        the days of a timedelta, or a date's microseconds since 1970.
    zero, scale : the first column's earliest date, or 0, and the ticks in one unit of age.
    walls : for each role, its dates as the wall clock showed them, in ticks.
    has_times : whether the dates in the columns differ in their time of day. If they do not, they
        are plain dates, and their zone is ignored.
    """

    def __init__(self, columns: Mapping[str, pd.Series], table: Table, **stated: Any) -> None:
        self.columns, self.walls, self.has_times = dict(columns), dict[str, Array](), False
        given = dict(columns)
        for keyword, value in stated.items():
            if value is not None:
                given[keyword] = pd.Series([value], [option(keyword)], name=option(keyword))
        self.is_dates = any(map(cells.holds_dates, given.values()))
        self.scale = _TICKS_A_DAY if self.is_dates else 1.0
        if self.is_dates:
            cells.require_alike(given, "dates", lambda column: column.dtype.kind in "OUM")
            ticks = self._of_dates(given, is_day_first(list(given.values()), table))
        else:
            cells.require_alike(columns)
            ticks = {role: cells.to_floats(column, role) for role, column in given.items()}
        for role, column in columns.items():
            if not self.is_dates and spell_dates(ticks[role][~np.isnan(ticks[role])]):
                raise LifetimeDataError(
                    f"{title(column, role)} holds numbers that spell dates, as 20240131 does, "
                    "whose differences are no times. Write them like 2024-01-31."
                )
        for role in given.keys() - columns.keys():
            if not np.isfinite(ticks[role][0]):
                raise LifetimeDataError(f"{option(role)} needs a value. Give it, or leave it out.")
        first = next(iter(columns))
        size = len(columns[first])
        self.ticks = {r: t if r in columns else np.broadcast_to(t, size) for r, t in ticks.items()}
        self.zero = np.fmin.reduce(ticks[first], initial=np.inf) if self.is_dates else 0

    def _of_dates(self, given: Mapping[str, pd.Series], dayfirst: bool) -> dict[str, Array]:
        """The ticks in UTC or, for plain dates and those without a zone, on the wall clock.

        The first column leads: others may leave out a zone that it has, and then take it.
        """
        offsets = {}
        for role, column in given.items():
            wall, offset = read_dates(column, dayfirst, list(given.values()), role == "end")
            self.walls[role], offsets[role] = _as_ticks(wall), offset.to_numpy() / _TICK
        walls = np.concatenate([self.walls[role] for role in self.columns])
        times = walls % _TICKS_A_DAY
        self.has_times = bool(np.any(times > np.fmin.reduce(times, initial=np.inf)))
        # Summer time moves a plain date's offset. But two offsets at one time are two zones.
        offset = pd.Series(np.concatenate([offsets[role] for role in self.columns]))
        if not self.has_times and offset.nunique() > 1:
            self.has_times = bool(offset.groupby(walls).nunique().max() > 1)
        zoned = [role for role in given if not np.isnan(offsets[role]).all()]
        leader = next(iter(given))
        if zoned and leader not in zoned:
            raise LifetimeDataError(
                f"{given[zoned[0]].name!r} has a time zone, but {given[leader].name!r} has none. "
                "Give a time zone in all or none."
            )
        if not zoned or not self.has_times:
            return dict(self.walls)
        # A date without a zone is in the leader's, if that has a name. Otherwise it takes the last
        # offset in its own row.
        zone = getattr(cells.first_value(given[leader]), "tzinfo", None)
        size = len(offsets[leader])
        of_row = {r: offsets[r] for r in zoned if r in self.columns and len(offsets[r]) == size}
        for role in given.keys() - zoned:
            offsets[role] = pd.DataFrame(of_row).ffill(axis=1).iloc[:, -1].fillna(0).to_numpy()
            if role in self.columns and len(given[role]) != size:
                # A register has other rows than its log. The greatest offset puts no start after
                # an order of the same day.
                offsets[role] = offsets[role].max()
            if zone is not None:
                dates = self.dates(role)
                local = dates.dt.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
                offsets[role] = read_dates(local, dayfirst)[1].to_numpy() / _TICK
        return {role: self.walls[role] - offsets[role] for role in given}

    def readings(self, ticks: Array) -> Array:
        """Ticks as a log's readings. Dates become days since the earliest."""
        return (ticks - self.zero) / self.scale

    def dates(self, role: str) -> pd.Series:
        return pd.Series(self.walls[role].astype("datetime64[us]"))

    def text(self, role: str, row: int = 0) -> str:
        if not self.is_dates:
            return f"{self.ticks[role][row]:,.10g}"
        return str(pd.Timestamp(self.walls[role][row], unit="us")).removesuffix(" 00:00:00")

    def is_all_midnight(self, role: str) -> bool:
        walls = self.walls[role][~np.isnan(self.walls[role])]
        return len(walls) > 0 and not np.any(walls % _TICKS_A_DAY)

    def until(self, role: str) -> Array:
        """The last tick of each value. A date without a time of day includes all of that day."""
        if not self.is_dates:
            return self.ticks[role]
        return self.ticks[role] + (self.walls[role] % _TICKS_A_DAY == 0) * (_TICKS_A_DAY - 1)

    @property
    def as_of(self) -> Array:
        """The ticks at which the data end. Among times of day, a plain date lasts all day."""
        return self.until("as_of") if self.has_times else self.ticks["as_of"]

    def is_future(self, role: str) -> Array:
        today = _as_ticks(pd.Series([pd.Timestamp.now()]))[0] if self.is_dates else np.inf
        return self.ticks[role] >= today + _CLOCK_SLACK * _TICKS_A_DAY


def _as_ticks(dates: pd.Series) -> Array:
    return (dates.to_numpy().astype("datetime64[us]") - _EPOCH) / _TICK


@dataclass(frozen=True)
class Span:
    """Lives from start to end, which of them have `ended`, and which are `undated`.

    An undated end is blank, or in a year such as 9999 that stands for no end.
    """

    duration: pd.Series
    ended: Array
    undated: Array


def span_of(timeline: Timeline, notes: list[Note]) -> Span:
    """A life with a blank end, or one that ended after `as_of`, is still running on that date."""
    column, start, end = timeline.columns["end"], timeline.ticks["start"], timeline.ticks["end"]
    blank = np.isnan(end) & ~cells.unknown_cells(column)
    undated = blank | (timeline.is_dates & (end >= _NEVER))
    if "as_of" in timeline.ticks:
        later = end > timeline.until("as_of")
        end = np.where(blank | later, timeline.as_of, end)
    else:
        later = timeline.is_future("end")
        as_of = option("as_of")
        remedy = f"If those units are still running, give the date of the data with {as_of}."
        refuse(later, column, "end", "lies in the future", remedy)
        if blank.any():
            place = where(column, blank, False)
            raise LifetimeDataError(f"{title(column, 'end')} is blank at {place}. {remedy}")
    if later.any():
        text = (
            f"{counted(later.sum(), 'unit ends', 'units end')} after the as-of date, at "
            f"{where(column, later, False)}. Such units count as still running on that date."
        )
        notes.append(Note("dates", text))
    remedy = "Leave those rows out, or check the as-of date."
    too_new = (blank | later) & (end < start)
    refuse(too_new, timeline.columns["start"], "start", "is after the as-of date", remedy)
    remedy = "Correct those rows, or check the order of day and month."
    refuse(end < start, column, "end", "is before the start", remedy)
    duration = end - start
    if timeline.is_dates or any(map(cells.is_timedelta, timeline.columns.values())):
        duration = (duration * (_TICKS_A_DAY / timeline.scale)).astype("timedelta64[us]")
    name = f"{timeline.columns['start'].name} to {column.name}"
    return Span(pd.Series(duration, column.index, name=name), ~(blank | later), undated)


def to_years(column: pd.Series, table: Table) -> Array:
    """Dates or years of installation as decimal years, with NaN where they are missing."""
    if cells.holds_dates(column):
        dates = read_dates(column, is_day_first([column], table))[0].dt
        days = dates.dayofyear - 1 + dates.hour / 24
        return (dates.year + days / (365 + dates.is_leap_year)).to_numpy(float)
    years = cells.to_floats(column, "installed")
    wrong = (years < _FIRST_YEAR) | (years > _LAST_YEAR) | cells.is_timedelta(column)
    remedy = "Write dates like 2024-01-31, or years like 2024."
    refuse(wrong, column, "installed", "is neither a date nor a year", remedy)
    return years


def days_of(column: pd.Series, table: Table) -> Array:
    """The days since 1970 in an unused column of dates, or NaN if it cannot be read."""
    try:
        return Timeline({"end": column}, table).ticks["end"] / _TICKS_A_DAY
    except LifetimeDataError:
        return np.full(len(column), np.nan)


def spell_dates(numbers: Array) -> bool:
    """Whether numbers are dates written without their dashes, as 20240131 is."""
    if not len(numbers) or numbers.min() < 1950_01_01 or numbers.max() > 2100_12_31:
        return False
    months, days = numbers // 100 % 100, numbers % 100
    return bool(np.isin(months, range(1, 13)).all() and np.isin(days, range(1, 32)).all())


def _distinct_text(column: pd.Series) -> pd.Series:
    return column.dropna().drop_duplicates().astype(object).astype(str).str.strip()


def is_day_first(columns: Sequence[pd.Series], table: Table) -> bool:
    """Whether the day comes first, or an error if nothing says so. A file's other dates count.

    If the rows disagree, most win, and `read_dates` then names the others as no dates.
    """
    if table.dayfirst is not None:
        return table.dayfirst
    names = [column.name for column in columns]
    others = [c for c in table.glances if c.is_dates] if table.is_file else []
    columns = [*columns, *(other.whole for other in others if other.name not in names)]
    texts = [_distinct_text(column) for column in columns if column.dtype.kind in "OU"]
    if not texts:
        return True
    dates = pd.concat(texts)
    parts = dates.str.extract(_DAY_AND_MONTH)
    dates, parts = dates[parts[0].notna()], parts.dropna()
    first, second = parts[0].map(int), parts[2].map(int)
    if (first > 12).any() or (second > 12).any():
        return bool((first > 12).sum() >= (second > 12).sum())
    # Nobody writes month.day.year.
    unsure = dates[((first != second) & (parts[1] != ".")).to_numpy()]
    if len(unsure):
        raise LifetimeDataError(
            f"The dates are ambiguous: {unsure.iloc[0]!r} in {where(unsure, [0], False)} could "
            f"have the day or the month first. Say which with {file_option('dayfirst', True)} or "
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
            return wall, pd.Series(np.full(len(wall), "NaT", "timedelta64[s]"), column.index)
        return wall, wall - column.dt.tz_convert(None)
    if isinstance(first_value(column), datetime.time):
        raise LifetimeDataError(f"{title(column, 'date')} holds times of day. Add their dates.")

    positions, distinct = pd.factorize(column.astype(object).where(column.notna(), "").astype(str))
    text = pd.Series(distinct, dtype=object).str.strip()
    present = ~text.str.lower().isin(MISSING)
    whole = _in_iso_order(text, dayfirst)
    if is_end:
        whole = whole.str.replace(_FAR_YEAR, _LATEST, n=1, regex=True)
    local, offset = _split_zones(whole, beside)
    wall = _parse(local)
    remedy = "Write dates like 2024-01-31 or 2024-01-31 14:30."
    refuse((wall.isna() & present).to_numpy()[positions], column, "date", "is not a date", remedy)
    # An end may be one that is planned. Anything else so far ahead has the wrong century or order.
    ahead = (wall.dt.year > pd.Timestamp.now().year + 1).to_numpy()
    if not is_end and ahead.any():
        is_short = ~text.str.contains(r"(?<![\d:+])\d{4}").to_numpy()
        fault = "has a year of two digits that would lie in the future,"
        refuse((ahead & is_short)[positions], column, "date", fault, remedy)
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
        names.update(_distinct_text(other).str.extract(_ZONE)["name"].dropna())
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
