"""The date or year in which each unit started, as decimal years."""

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import (
    holds_dates,
    is_timedelta,
    plain,
    title,
    to_floats,
    where,
)
from statsmodels_aging.intake.files import dates

# Numbers outside this range are not years, but perhaps a spreadsheet's count of days.
_FIRST_YEAR, _LAST_YEAR = 1700, 2200
_DAYS_A_YEAR = 365.25
# Hours are left out, since they are most often hours of running.
_YEARS_PER = {"day": 1 / _DAYS_A_YEAR, "week": 7 / _DAYS_A_YEAR, "month": 1 / 12, "year": 1.0}


def years_per(unit: str | None) -> float | None:
    return _YEARS_PER.get(plain(unit).removesuffix("s"))


def to_years(column: pd.Series) -> Array:
    """NaN where the date is missing."""
    if holds_dates(column):
        return _decimal_years(_timestamps(column))
    years = to_floats(column, "installed")
    wrong = (years < _FIRST_YEAR) | (years > _LAST_YEAR) | is_timedelta(column)
    if wrong.any():
        raise LifetimeDataError(
            f"{title(column, 'installed')} is neither a date nor a year at "
            f"{where(column, wrong)}. Write dates like 2024-01-31, or years like 2024."
        )
    return years


def _timestamps(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if pd.api.types.is_datetime64_any_dtype(column.dtype):
        return column
    text = dates.as_text(column)
    return dates.parse_dates(text, dates.settle_day_order([text]))


def _decimal_years(stamps: pd.Series) -> Array:
    year, day, hour = (
        part.to_numpy(dtype=float, na_value=np.nan)
        for part in (stamps.dt.year, stamps.dt.dayofyear, stamps.dt.hour)
    )
    leap = stamps.dt.is_leap_year.to_numpy(dtype=float, na_value=0)
    return year + (day - 1 + hour / 24) / (365 + leap)
