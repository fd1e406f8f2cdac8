"""Noticing a unit that appears in several rows, each of which we take for a new life."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import gammaln

from statsmodels_aging._typing import Array
from statsmodels_aging.intake.checks.unused_columns import Reading, Suspicion
from statsmodels_aging.intake.columns import option_for, words_of
from statsmodels_aging.intake.stretches import follow_on
from statsmodels_aging.intake.table import Glance

_UNIT_WORDS = frozenset(
    {"id", "serial", "unit", "subject", "patient", "usubjid", "subjid", "asset", "vin"}
)
# What follows "site" in "site id" is no unit.
_GROUP_WORDS = frozenset(
    {"batch", "center", "class", "group", "lot", "model", "site", "subset", "supplier", "type"}
)
# Orders of ages that would arise by chance less often than exp(−12) are no coincidence.
_UNLIKELY = 12


def repeated_units(unused: Sequence[Glance], reading: Reading) -> Suspicion | None:
    if "duration" not in reading.numbers:
        return None
    for column in unused:
        if column.is_dates or column.values.dtype.kind in "mb" or _is_measured(column):
            continue
        if finding := _finding(column, unused, reading):
            return Suspicion(
                column,
                f"{finding} If each row is a new life, set {column.name!r} aside with "
                f"{option_for('ignore')}.",
            )
    return None


def _is_measured(column: Glance) -> bool:
    return column.numbers is not None and bool(
        np.any(column.numbers[np.isfinite(column.numbers)] % 1)
    )


def _finding(column: Glance, unused: Sequence[Glance], reading: Reading) -> str:
    unit = _codes([column.values.to_numpy(), *reading.groups])
    unit[column.blank] = unit.max() + 1 + np.arange(column.blank.sum())
    sizes = np.bincount(unit)
    repeated = int(np.sum(sizes > 1))
    if not repeated or np.count_nonzero(sizes) < 3:
        return ""
    ages, entry = reading.numbers["duration"], reading.numbers.get("entry")
    if entry is not None and follow_on(unit, entry, ages):
        return ""
    start = (
        f"{repeated:,} value(s) of the column {column.name!r} appear in several rows. Each row is "
        "taken as a new life that starts at age 0"
    )
    if _keep_rising(unit, ages, sizes):
        return (
            f"{start}, but their ages keep rising, as on one clock. If so, that looks like aging: "
            f"give each row's previous age with {option_for('entry')}, or use the times between."
        )
    if partner := _crossed_with(unit, sizes, [other for other in unused if other is not column]):
        return (
            f"{start}, but each has one row for each {partner.name!r}. If those are different "
            f"outcomes, test them apart with {option_for('by')}."
        )
    words = words_of(column.name)
    if words & _UNIT_WORDS and not words & _GROUP_WORDS:
        return (
            f"{start}. If they are one life, keep one row, or give ages at {option_for('entry')}."
        )
    return ""


def _codes(keys: Sequence[Array]) -> Array:
    frame = pd.DataFrame(dict(enumerate(keys)))
    return frame.groupby(list(frame), sort=False, dropna=False).ngroup().to_numpy(copy=True)


def _keep_rising(unit: Array, ages: Array, sizes: Array) -> bool:
    # A table in order of age, or in a few blocks that each are, rises within any label.
    if np.sum(np.diff(ages) < 0) < 2 or np.count_nonzero(sizes) < 5:
        return False
    order = np.argsort(unit, kind="stable")
    steps = np.diff(ages[order])[np.diff(unit[order]) == 0]
    rising = np.all(steps >= 0) and np.mean(steps > 0) > 0.8
    interleaved = np.sum(np.diff(unit) != 0) > 2 * np.count_nonzero(sizes)
    is_sorted = interleaved and np.mean(np.diff(ages) >= 0) > 0.8
    return bool(rising and not is_sorted and gammaln(sizes + 1).sum() > _UNLIKELY)


def _crossed_with(unit: Array, sizes: Array, others: Sequence[Glance]) -> Glance | None:
    """A column of few codes, each of which every unit has exactly once."""
    rows = sizes.max()
    if len(sizes) < max(10, 2 * rows) or np.mean(sizes == rows) < 0.9:
        return None
    for other in others:
        if other.codes and len(other.codes) == rows:
            pairs = _codes([unit, other.values.to_numpy()])
            if pairs.max() + 1 == len(unit):
                return other
    return None
