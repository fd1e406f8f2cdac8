"""Rows that are stretches of one unit's life, each from its entry to its exit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.covariates import Covariates
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.intake.roles import is_named_like_id
from statsmodels_aging.intake.table import Glance

# A column that is not named like an id shows itself by this many rows that start where one ended.
_LEAST_JOINTS = 5
_HEAD = 10_000


def unit_codes(labels: pd.Series | Array) -> Array:
    """A number for each unit. A row without a label is a unit of its own."""
    unit = pd.factorize(labels)[0]
    return np.where(unit < 0, unit.max() + np.cumsum(unit < 0), unit)


def find_units(columns: Sequence[Glance], entry: Array, ages: Array) -> Array | None:
    """Each row's unit, if the rows of some column's labels follow on."""
    if not np.any(entry > 0):
        return None
    for column in sorted(columns, key=lambda column: not is_named_like_id(column.name)):
        if column.is_dates or column.values.is_unique:
            continue
        # Most columns show an overlap at once, which spares sorting all the rows for each.
        if not follow_on(unit_codes(column.whole.iloc[:_HEAD]), entry[:_HEAD], ages[:_HEAD]):
            continue
        unit = unit_codes(column.whole)
        fits = follow_on if is_named_like_id(column.name) else join_up
        if unit.max() + 1 < len(unit) and fits(unit, entry, ages):
            return unit
    return None


def join_up(unit: Array, entry: Array, ages: Array) -> bool:
    """Whether no rows of one unit overlap, and most start just where another ended."""
    gaps = _gaps(unit, entry, ages)
    return not np.any(gaps < 0) and bool(np.sum(gaps == 0) >= max(_LEAST_JOINTS, len(gaps) / 2))


def follow_on(unit: Array, entry: Array, ages: Array) -> bool:
    """Whether no two rows of one unit overlap."""
    return not np.any(_gaps(unit, entry, ages) < 0)


def _gaps(unit: Array, entry: Array, ages: Array) -> Array:
    """The time from each row's exit to the entry of its unit's next row."""
    order = np.lexsort([ages, entry, unit])
    exits, entries = ages[order][:-1], entry[order][1:]
    gaps = np.where(np.abs(entries - exits) <= TIE_TOLERANCE * exits, 0, entries - exits)
    return gaps[np.diff(unit[order]) == 0]


def count_units(unit: Array, count: Array) -> int:
    """A row may stand for several units with the same history."""
    return int(pd.Series(count).groupby(unit).max().sum())


def change_within(unit: Array, covariates: Covariates) -> bool:
    """Whether any unit's covariates differ between its rows."""
    order = np.argsort(unit)
    values = np.column_stack([covariates.numbers, covariates.stratum])[order]
    return bool(np.diff(values, axis=0)[np.diff(unit[order]) == 0].any())
