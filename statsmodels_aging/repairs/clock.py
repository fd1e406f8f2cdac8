"""Dates and meter readings as plain numbers on one scale."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import (
    MISSING_WORDS,
    TIMEDELTA_UNIT,
    first_value,
    holds_dates,
    is_timedelta,
    plain,
    title,
    to_floats,
    where,
)
from statsmodels_aging.intake.files import dates

# A column with one of these names says what it is measured in.
_UNITS = ("minutes", "hours", "days", "weeks", "months", "years", "cycles", "miles", "km")
_DAY = pd.Timedelta(1, "D")
_MONTH = 365.25 / 12
# Fewer dates may share their day of the month by chance.
_FEWEST_MONTHS = 5


def _with_blanks(column: pd.Series) -> pd.Series:
    """Text that stands for a missing value as one, so that the first real value shows the kind."""
    if column.dtype.kind != "O" or not isinstance(first_value(column), str):
        return column
    blanks = [text for text in column.dropna().unique() if plain(text) in MISSING_WORDS]
    return column.mask(column.isin(blanks))


def _spells_dates(readings: Array) -> bool:
    numbers = readings[~np.isnan(readings)]
    if not len(numbers) or numbers.min() < 1950_01_01 or numbers.max() > 2100_12_31:
        return False
    months, days = numbers // 100 % 100, numbers % 100
    return bool(np.isin(months, range(1, 13)).all() and np.isin(days, range(1, 32)).all())


class Clock:
    """The scale of the column that places each row. Dates are days since the earliest of them."""

    def __init__(self, column: pd.Series, role: str, dayfirst: bool | None = None) -> None:
        column = _with_blanks(column)
        self.name, self._dayfirst, self._column = column.name, dayfirst, column
        self.is_dates, self._is_timedelta = holds_dates(column), is_timedelta(column)
        if self.is_dates:
            self._column = self._timestamps(column, role)
            self.zero = self._column.min()
        self.readings = self.numbers(self._column, role)
        if _spells_dates(self.readings):
            raise LifetimeDataError(
                f"{title(column, role)} holds numbers that spell dates, as 20240131 does, whose "
                "differences are no times. Write them like 2024-01-31."
            )

    def unit(self, time_unit: str | None) -> str | None:
        if not (self.is_dates or self._is_timedelta):
            return time_unit or (plain(self.name) if plain(self.name) in _UNITS else None)
        if time_unit and plain(time_unit).rstrip("s") != TIMEDELTA_UNIT.rstrip("s"):
            raise LifetimeDataError(
                f"Dates and timedeltas are read in {TIMEDELTA_UNIT}, so "
                f"{option('time_unit', time_unit)} would mislabel them. Leave it out."
            )
        return TIMEDELTA_UNIT

    def numbers(self, column: pd.Series, role: str) -> Array:
        """Any column on this scale, with NaN where it is blank."""
        column = _with_blanks(column)
        if column.isna().all():
            return np.full(len(column), np.nan)
        if (holds_dates(column), is_timedelta(column)) != (self.is_dates, self._is_timedelta):
            kind = "dates" if self.is_dates else "timedeltas" if self._is_timedelta else "numbers"
            raise LifetimeDataError(
                f"{self.name!r} holds {kind}, but {column.name!r} does not. Give both as {kind}."
            )
        if not self.is_dates:
            values = to_floats(column, role)
            if (wrong := np.isinf(values) | (values < 0)).any():
                raise LifetimeDataError(
                    f"{title(column, role)} is negative or infinite at {where(column, wrong)}. "
                    "Correct those rows. If a meter was replaced, add its last reading to the "
                    "later ones."
                )
            return values
        stamps = self._timestamps(column, role)
        if stamps.dt.tz is None and self.zero.tz is not None:
            stamps = stamps.dt.tz_localize(
                self.zero.tz, ambiguous=True, nonexistent="shift_forward"
            )
        elif stamps.dt.tz is not None and self.zero.tz is None:
            raise LifetimeDataError(
                f"{column.name!r} has a time zone, but {self.name!r} has none. Give it in both or "
                "in neither."
            )
        return ((stamps - self.zero) / _DAY).to_numpy(dtype=float, na_value=np.nan)

    def number(self, value: Any, keyword: str, to_end_of_day: bool = False) -> float:
        """An option's value on this scale."""
        column = pd.Series([value], [option(keyword)], name=option(keyword))
        number = float(self.numbers(column, keyword)[0])
        if np.isnan(number):
            raise LifetimeDataError(f"{option(keyword)} is blank. Give a value, or leave it out.")
        # Beside times of day, a bare date includes the whole of that day.
        if to_end_of_day and self.is_dates and self._has_times(self._column):
            return number + (not self._has_times(self._timestamps(column, keyword)))
        return number

    def text(self, number: float) -> str:
        if not self.is_dates:
            return f"{number:,.10g}"
        return str((self.zero + number * _DAY).round("s").tz_localize(None)).removesuffix(
            " 00:00:00"
        )

    @property
    def epoch(self) -> np.datetime64:
        return self.zero.tz_localize(None).to_datetime64()

    @property
    def monthly_step(self) -> float | None:
        """The mean month, if the dates are one a month. Their gaps are multiples of no one step."""
        if not self.is_dates:
            return None
        days = pd.DatetimeIndex(self._column.dropna().unique())
        monthly = days.day.nunique() == 1 or days.is_month_end.all()
        return _MONTH if monthly and days.normalize().nunique() >= _FEWEST_MONTHS else None

    @staticmethod
    def _has_times(stamps: pd.Series) -> bool:
        return bool((stamps.dropna() != stamps.dropna().dt.normalize()).any())

    def _timestamps(self, column: pd.Series, role: str) -> pd.Series:
        if column.dtype.kind == "M":
            return column
        if isinstance(column.dtype, pd.PeriodDtype):
            return column.dt.to_timestamp()
        if isinstance(first_value(column), datetime.time):
            raise LifetimeDataError(f"{title(column, role)} holds times of day. Add their dates.")
        text = column.astype(object).where(column.notna(), "").astype(str)
        if self._dayfirst is not None:
            return dates.parse_dates(text, self._dayfirst)
        try:
            dayfirst = dates.settle_day_order([text])
        except LifetimeDataError:
            raise LifetimeDataError(
                f"The dates in {column.name!r} could have the day or the month first. Write them "
                "like 2024-01-31, or convert them with pandas.to_datetime."
            ) from None
        return dates.parse_dates(text, dayfirst)
