"""Columns of dates or meter readings on one scale: the ends of lives, and the rows of a log."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.columns import refuse, title, where
from statsmodels_aging.intake.dates import read_dates
from statsmodels_aging.intake.table import Table
from statsmodels_aging.notes import Note

# Dates are counted in microseconds, which floats hold exactly, so that equal spans stay equal.
_TICK, _TICKS_A_DAY = np.timedelta64(1, "us"), 86_400e6
_EPOCH = np.datetime64(0, "us")
# No time zone or wrong clock puts today's date this many days ahead.
_CLOCK_SLACK = 2
# Numbers outside this range are not years, but perhaps a spreadsheet's count of days.
_FIRST_YEAR, _LAST_YEAR = 1700, 2200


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
        given = self.columns | {
            keyword: pd.Series([value], [option(keyword)], name=option(keyword))
            for keyword, value in stated.items()
            if value is not None
        }
        self.is_dates = any(map(cells.holds_dates, given.values()))
        self.is_in_days = self.is_dates or any(map(cells.is_timedelta, columns.values()))
        self.scale = _TICKS_A_DAY if self.is_dates else 1.0
        if self.is_dates:
            _require_alike(given, "dates", lambda column: column.dtype.kind in "OUM")
            ticks = self._of_dates(given, table.is_day_first(list(given.values())))
        else:
            _require_alike(columns, "timedeltas", cells.is_timedelta)
            ticks = {role: cells.to_floats(column, role) for role, column in given.items()}
        for role, column in columns.items():
            if not self.is_dates and spell_dates(ticks[role][~np.isnan(ticks[role])]):
                raise LifetimeDataError(
                    f"{title(column, role)} holds numbers that spell dates, as 20240131 does, "
                    "whose differences are no times. Write them like 2024-01-31."
                )
        for keyword in given.keys() - columns.keys():
            if not np.isfinite(ticks[keyword][0]):
                raise LifetimeDataError(
                    f"{option(keyword)} needs a value. Give it, or leave it out."
                )
        size = len(next(iter(columns.values())))
        self.ticks = {r: t if r in columns else np.broadcast_to(t, size) for r, t in ticks.items()}
        self.zero = (
            np.fmin.reduce(next(iter(ticks.values())), initial=np.inf) if self.is_dates else 0
        )

    def _of_dates(self, given: Mapping[str, pd.Series], dayfirst: bool) -> dict[str, Array]:
        offsets = {}
        for role, column in given.items():
            wall, offset = read_dates(column, dayfirst, list(given.values()), role == "end")
            self.walls[role], offsets[role] = _as_ticks(wall), offset.to_numpy() / _TICK
        walls = np.concatenate([self.walls[role] for role in self.columns])
        times = walls % _TICKS_A_DAY
        self.has_times = bool(np.any(times > np.fmin.reduce(times, initial=np.inf)))
        # One zone has one offset at a time. Dates in several zones are moments, and not plain.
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
        # A date without a zone is in the data's own, or else at the offset of its row.
        zone = getattr(cells.first_value(given[leader]), "tzinfo", None)
        size = len(offsets[leader])
        of_row = pd.DataFrame(
            {r: offsets[r] for r in zoned if r in self.columns and len(offsets[r]) == size}
        )
        for role in given.keys() - zoned:
            offsets[role] = of_row.ffill(axis=1).iloc[:, -1].fillna(0).to_numpy()
            if role in self.columns and len(given[role]) != size:  # a register's, on other rows
                offsets[role] = offsets[role].max()
            if zone is not None:
                local = self.dates(role).dt.tz_localize(zone, True, "shift_forward")
                offsets[role] = read_dates(local, dayfirst)[1].to_numpy() / _TICK
        return {role: self.walls[role] - offsets[role] for role in given}

    def readings(self, ticks: Array) -> Array:
        """Ticks as a log's readings. Dates become days since the earliest, which is the `epoch`."""
        return (ticks - self.zero) / self.scale

    @property
    def epoch(self) -> pd.Timestamp:
        return self.dates(next(iter(self.columns))).min()

    def dates(self, role: str) -> pd.Series:
        return pd.Series(self.walls[role].astype("datetime64[us]"))

    def text(self, role: str, row: int = 0) -> str:
        if not self.is_dates:
            return f"{self.ticks[role][row]:,.10g}"
        return str(pd.Timestamp(self.walls[role][row], unit="us")).removesuffix(" 00:00:00")

    def until(self, role: str) -> Array:
        """The last tick of each value. A date without a time of day includes all of that day."""
        if not self.is_dates:
            return self.ticks[role]
        return self.ticks[role] + (self.walls[role] % _TICKS_A_DAY == 0) * (_TICKS_A_DAY - 1)

    def is_future(self, role: str) -> Array:
        today = _as_ticks(pd.Series([pd.Timestamp.now()]))[0] if self.is_dates else np.inf
        return self.ticks[role] >= today + _CLOCK_SLACK * _TICKS_A_DAY


def _as_ticks(dates: pd.Series) -> Array:
    return (dates.to_numpy().astype("datetime64[us]") - _EPOCH) / _TICK


def _require_alike(columns: Mapping[str, pd.Series], kind: str, fits: Any) -> None:
    filled = [column for column in columns.values() if column.notna().any()]
    unfit = [column for column in filled if not fits(column)]
    if unfit and len(unfit) < len(filled):
        raise LifetimeDataError(
            f"{next(filter(fits, filled)).name!r} holds {kind}, but {unfit[0].name!r} does not. "
            f"Give both as {kind}, or both as numbers."
        )


@dataclass(frozen=True)
class Span:
    """Lives from start to end, which of them have `ended`, and which have a `blank` end."""

    duration: pd.Series
    ended: Array
    blank: Array
    notes: list[Note]


def span_of(timeline: Timeline) -> Span:
    """A life with a blank end, or one that ended after `as_of`, is still running on that date."""
    column, start, end = timeline.columns["end"], timeline.ticks["start"], timeline.ticks["end"]
    blank, notes = np.isnan(end) & ~cells.unknown_cells(column), []
    if "as_of" in timeline.ticks:
        later = end > timeline.until("as_of")
        end = np.where(blank | later, timeline.ticks["as_of"], end)
    else:
        later = timeline.is_future("end")
        remedy = (
            f"If those units are still running, give the date of the data with {option('as_of')}."
        )
        refuse(later, column, "end", "lies in the future", remedy)
        if blank.any():
            raise LifetimeDataError(
                f"{title(column, 'end')} is blank at {where(column, blank, False)}. {remedy}"
            )
    if later.any():
        text = (
            f"{later.sum():,} unit(s) end after the as-of date, at {where(column, later, False)}, "
            "and count as still running on that date."
        )
        notes.append(Note("dates", text))
    remedy = "Correct those rows, or check the as-of date and the order of day and month."
    refuse(end < start, column, "end", "is before the start", remedy)
    duration = end - start
    if timeline.is_in_days:
        duration = (duration * (_TICKS_A_DAY / timeline.scale)).astype("timedelta64[us]")
    name = f"{timeline.columns['start'].name} to {column.name}"
    return Span(pd.Series(duration, column.index, name=name), ~(blank | later), blank, notes)


def to_years(column: pd.Series, table: Table) -> Array:
    """Dates or years of installation as decimal years, with NaN where they are missing."""
    if cells.holds_dates(column):
        dates = read_dates(column, table.is_day_first([column]))[0].dt
        days = dates.dayofyear - 1 + dates.hour / 24
        return (dates.year + days / (365 + dates.is_leap_year)).to_numpy(float)
    years = cells.to_floats(column, "installed")
    wrong = (years < _FIRST_YEAR) | (years > _LAST_YEAR) | cells.is_timedelta(column)
    remedy = "Write dates like 2024-01-31, or years like 2024."
    refuse(wrong, column, "installed", "is neither a date nor a year", remedy)
    return years


def days_of(column: pd.Series, table: Table) -> Array:
    """The days since 1970 in a column without a role, which need not be readable: NaN if not."""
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
