"""Unused columns, judged by their values: could one of them overturn the result?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import option_for, words_of
from statsmodels_aging.intake.table import Glance

_MOST_STATUS_CODES = 12
# A coincidence is ruled out if shuffling the column would break its pattern in this many rows.
_ROWS_BY_CHANCE = 3
# These explain a column of small whole numbers that has nothing else against it.
_COVARIATE_WORDS = frozenset(
    {"age", "arm", "batch", "class", "dose", "grade", "group", "level", "line", "load", "lot",
     "model", "plant", "region", "score", "site", "size", "stage", "stress", "supplier", "type"}
)  # fmt: skip
_SET_ASIDE = f"If not, set it aside with {option_for('ignore')}."


@dataclass(frozen=True)
class Reading:
    """The glanced rows as they are now read. `numbers` has an array for each role in use."""

    numbers: Mapping[str, Array]
    roles: frozenset[str]
    groups: Sequence[Array]


@dataclass(frozen=True)
class Suspicion:
    column: Glance
    message: str


def suspicions(unused: Sequence[Glance], reading: Reading) -> Iterator[Suspicion]:
    doubts = [_as_status(column, reading) or _as_other_age(column, reading) for column in unused]
    plain_numbers = sum(
        column.numbers is not None and not doubt
        for column, doubt in zip(unused, doubts, strict=True)
    )
    for column, doubt in zip(unused, doubts, strict=True):
        if found := doubt or _as_counts(column, unused, reading, alone=plain_numbers == 1):
            yield Suspicion(column, f"{found} {_SET_ASIDE}")


def _as_status(column: Glance, reading: Reading) -> str:
    if reading.roles & {"event", "modes", "lower", "upper"}:
        return ""
    codes, blanks = column.codes or set(), int(column.blank.sum())
    how = f"If it says which units failed, use it with {option_for('event')}"
    taken = "Every unit with an end" if "end" in reading.roles else "Every unit"
    start = f"{taken} is taken as failed, but the column {column.name!r}"
    if roles.is_evident_status(column):
        return f"{start} looks like a status. {how}."
    code_like = all(isinstance(code, str) or code in range(-1, 10) or code == 99 for code in codes)
    few = 1 < len(codes) + bool(blanks) <= min(_MOST_STATUS_CODES, max(len(column.blank) / 3, 2))
    if codes and code_like and few:
        distinct = column.whole.dropna().drop_duplicates().iloc[: _MOST_STATUS_CODES + 1]
        held = listing(value for value in distinct if str(value).strip())
        return (
            f"{start} may be a status: it holds only {held}{' and blanks' if blanks else ''}. "
            f"{how} and {option_for('event_value')}, or with {option_for('modes')}."
        )
    if 0.1 <= column.blank.mean() < 1 and blanks > 1 and "end" not in reading.roles:
        return (
            f"{start} is blank in {column.blank.mean():.0%} of the rows, which may be the units "
            f"still running. If so, give a status with {option_for('event')}."
        )
    return ""


def _as_other_age(column: Glance, reading: Reading) -> str:
    ages, values = reading.numbers.get("duration"), column.numbers
    if ages is None or values is None or roles.numbers_the_rows(column):
        return ""
    both = np.isfinite(ages) & np.isfinite(values)
    ages, values = ages[both], values[both]
    if len(ages) < 3 or values.min() < 0 or not values.any() or _is_rescaled(values, ages):
        return ""
    in_order = np.sort(ages)
    start = f"The column {column.name!r} is not used, but it"
    bounds = f"{option_for('lower')} and {option_for('upper')}"
    if np.all(values <= ages) and "entry" not in reading.roles:
        by_chance = np.searchsorted(in_order, values).sum() / len(ages)
        # Small numbers, such as codes, lie below most ages anyway, and would hardly matter.
        is_small = values.sum() < 0.05 * ages.sum()
        no_coincidence = by_chance >= _ROWS_BY_CHANCE * (4 if is_small else 1)
        named = roles.is_named_like_entry(column.name)
        if named or no_coincidence or (_reaches_up_to(values, ages) and not is_small):
            return (
                f"{start} never exceeds the duration. If it is the age at which a unit came under "
                f"observation, use it with {option_for('entry')}. If it is the age at the last "
                f"inspection before a failure, name both ages with {bounds}."
            )
    by_chance = np.sum(len(ages) - np.searchsorted(in_order, values, "right")) / len(ages)
    if np.all(values >= ages) and by_chance >= min(_ROWS_BY_CHANCE, len(ages) / 8):
        return (
            f"{start} is never below the duration. If failures lie between the two ages, name "
            f"both with {bounds}. If it is the age at exit, use it with {option_for('duration')} "
            f"and the other with {option_for('entry')}."
        )
    return ""


def _is_rescaled(values: Array, ages: Array) -> bool:
    """Whether the column is the duration again, perhaps rounded or in another unit."""
    misses = values - ages * values.sum() / max(ages.sum(), 1e-300)
    whole = np.all(values % 1 == 0) and np.ptp(values) > 10
    return bool(np.abs(misses).max() <= max(0.01 * values.max(), 1.0 if whole else 0))


def _reaches_up_to(values: Array, ages: Array) -> bool:
    """Whether some units leave soon after these ages, as they would after entering."""
    is_code = len(np.unique(values)) <= 10 and values.max() < 10
    gaps = ages - values
    soon = gaps.min() <= min(8 * gaps.mean() / len(gaps), values.mean() / 2)
    return bool(soon and not is_code)


def looks_like_counts(column: Glance) -> bool:
    """Whether the values are mostly single units, with a few rows of many."""
    if not roles.holds_counts(column) or column.blank.any():
        return False
    values = column.numbers
    assert values is not None
    mostly_ones = np.mean(values == 1) >= 0.5 and values.max() >= 3
    one_large_row = values.max() >= max(0.3 * values.sum(), 10 * np.median(values))
    return bool(values.min() >= 1 and (mostly_ones or one_large_row))


def _as_counts(column: Glance, unused: Sequence[Glance], reading: Reading, alone: bool) -> str:
    """`alone` says that no other column of numbers is unexplained."""
    if "weights" in reading.roles or not roles.holds_counts(column) or column.blank.any():
        return ""
    values = column.numbers
    assert values is not None
    explained = words_of(column.name) & _COVARIATE_WORDS or roles.is_named_like_id(column.name)
    if not roles.is_named_like_count(column.name):
        if explained or roles.counts_something_else(column.name) or roles.is_flag(column):
            return ""
        # A table of counts has one row for each kind of unit, and little else.
        is_tally = not _rows_repeat(reading, [c for c in unused if c is not column])
        varied = np.ptp(values) > 0 and (values.min() == 1 or values.std() > 0.5 * values.mean())
        if not (looks_like_counts(column) or (is_tally and alone and varied)):
            return ""
    elif np.all(values == 1):
        return ""
    return (
        f"Each row is taken as one unit, but the column {column.name!r} may count the units in "
        f"it. If so, use it with {option_for('weights')}."
    )


def _rows_repeat(reading: Reading, others: Sequence[Glance]) -> bool:
    keys = [*reading.numbers.values(), *reading.groups, *(c.text.to_numpy() for c in others)]
    return bool(pd.DataFrame(dict(enumerate(keys))).duplicated().mean() > 0.2)
