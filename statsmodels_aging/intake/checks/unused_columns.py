"""Unused columns that may be another age or a count, and so could overturn the result."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import plain, words_of
from statsmodels_aging.intake.questions import Answer, Question, set_aside
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, WARNING

# A coincidence is ruled out if shuffling the column would break its pattern in this many rows.
_ROWS_BY_CHANCE = 3
# Entries that take less than this share of the time at risk would hardly matter.
_SMALL_SHARE = 0.05
# A column within this share of a multiple of the duration is the duration again.
_SAME = 0.01
# Some unit leaves within this many times the shortest wait that chance would give.
_SOON = 8
# Numbers below this, with no more distinct values, are codes.
_DIGITS = 10
# Some upper bound lies within this factor of its lower one. Ages in another unit do not.
_NEAR = 2
# A row of survivors holds this share of all units, and this many times the usual row.
_LARGE_SHARE, _LARGE_FACTOR = 0.3, 10
# A table of counts has hardly any two rows alike.
_MOST_REPEATED = 0.2
# These explain a column of small whole numbers that has nothing else against it.
_COVARIATE_WORDS = frozenset(
    {"age", "arm", "batch", "class", "dose", "grade", "group", "level", "line", "load", "lot",
     "model", "plant", "region", "score", "site", "size", "stage", "stress", "supplier", "type"}
)  # fmt: skip


@dataclass(frozen=True)
class Reading:
    """The glanced rows as they are now read.

    `numbers` has an array for each role in use, and `names` its column. If the reading is
    `trusted`, its ages and status were named, and only strong evidence is worth an alarm.
    """

    numbers: Mapping[str, Array]
    names: Mapping[str, Hashable]
    groups: Sequence[Array]
    picked: Sequence[str]
    trusted: bool

    @property
    def weight(self) -> str:
        return WARNING if self.trusted else DOUBT


def suspicions(unused: Sequence[Glance], reading: Reading) -> Iterator[Question]:
    numeric = [column for column in unused if column.numbers is not None]
    doubts = {column: _as_other_age(column, reading) for column in numeric}
    alone = list(doubts.values()).count(None) == 1
    for column, doubt in doubts.items():
        if doubt:
            yield doubt
        elif "weights" not in reading.names and _may_count(column, unused, reading, alone):
            name = column.name
            finding = f"Each row is taken as one unit, but the column {name!r} may count its units."
            answers = [Answer("it does", {"weights_col": name}), set_aside(name)]
            yield Question("possible counts", finding, answers, reading.weight, (name,))


def _as_other_age(column: Glance, reading: Reading) -> Question | None:
    ages, values, name = reading.numbers.get("duration"), column.numbers, column.name
    if ages is None or values is None or roles.numbers_the_rows(column):
        return None
    both = np.isfinite(ages) & np.isfinite(values)
    ages, values = ages[both], values[both]
    if len(ages) < _ROWS_BY_CHANCE or not values.any() or _is_rescaled(values, ages):
        return None
    duration, start = reading.names.get("duration"), f"The column {name!r} is not used, but it"
    # Bounds cannot go with modes, covariates or entries, and need two columns.
    can_bound = duration is not None and not reading.names.keys() & {"modes", "adjust", "entry"}

    def bounds(lower: Hashable, upper: Hashable) -> list[Answer]:
        options = {"duration_col": None, "lower_bound_col": lower, "upper_bound_col": upper}
        return [Answer("failures lie between the two ages", options)] if can_bound else []

    entered = Answer("it is the age at which a unit came under observation", {"entry_col": name})
    named, below = roles.is_named_like_entry(name), np.all((values >= 0) & (values <= ages))
    if (
        "entry" not in reading.names
        and below
        and (named or _is_entry(column, values, ages, reading))
    ):
        finding = f"{start} never exceeds the duration."
        answers = [entered, *([] if reading.trusted else bounds(name, duration))]
    elif "entry" not in reading.names and named and np.mean(values <= ages) > 0.5:
        finding = f"{start} is named like an age at entry, and fits that role in most rows."
        answers = [Answer("it is one, once the other rows are corrected", entered.options)]
    elif "duration" in reading.picked and not reading.trusted and _is_exit(values, ages):
        finding = f"{start} is never below the duration."
        exited = Answer("it is the age at exit", {"duration_col": name, "entry_col": duration})
        answers = [exited, *bounds(duration, name)]
    else:
        return None
    return Question("possible age", finding, [*answers, set_aside(name)], reading.weight, (name,))


def _is_rescaled(values: Array, ages: Array) -> bool:
    """Whether the column is the duration again, perhaps rounded or in another unit."""
    misses = values - ages * values.sum() / max(ages.sum(), 1e-300)
    whole = np.all(values % 1 == 0) and np.ptp(values) > _DIGITS
    return bool(np.abs(misses).max() <= max(_SAME * values.max(), 1.0 if whole else 0))


def _is_entry(column: Glance, values: Array, ages: Array, reading: Reading) -> bool:
    """Whether values that never exceed the ages do so by no coincidence."""
    if values.sum() < _SMALL_SHARE * ages.sum():
        return False
    if reading.trusted:
        return bool(words_of(column.name) & roles.START_WORDS)
    by_chance = np.searchsorted(np.sort(ages), values).sum() / len(ages)
    is_code = len(np.unique(values)) <= _DIGITS and values.max() < _DIGITS
    # Some units leave soon after entering.
    gaps = ages - values
    soon = gaps.min() <= min(_SOON * gaps.mean() / len(gaps), values.mean() / 2)
    return bool(by_chance >= _ROWS_BY_CHANCE or (soon and not is_code))


def _is_exit(values: Array, ages: Array) -> bool:
    by_chance = np.sum(len(ages) - np.searchsorted(np.sort(ages), values, "right")) / len(ages)
    above = np.all(values >= ages) and np.any(values <= _NEAR * ages)
    return bool(above and by_chance >= min(_ROWS_BY_CHANCE, len(ages) / _SOON))


def looks_like_counts(column: Glance) -> bool:
    """Whether the values are mostly single units, with a few rows of many."""
    if not roles.holds_counts(column) or column.blank.any():
        return False
    values = column.numbers
    assert values is not None
    mostly_ones = np.mean(values == 1) >= 0.5 and not roles.is_flag(column)
    large = max(_LARGE_SHARE * values.sum(), _LARGE_FACTOR * np.median(values))
    return bool(values.min() >= 1 and (mostly_ones or values.max() >= large))


def _may_count(column: Glance, unused: Sequence[Glance], reading: Reading, alone: bool) -> bool:
    """`alone` says that no other column of numbers is unexplained."""
    values, name = column.numbers, column.name
    assert values is not None
    if not roles.holds_counts(column) or np.all(values[~column.blank] == 1):
        return False
    if roles.is_named_like_count(name):
        return True
    if plain(name) == "weight" and looks_like_counts(column):
        return True
    explained = words_of(name) & _COVARIATE_WORDS or roles.is_named_like_id(name)
    if reading.trusted or explained or roles.counts_something_else(name) or roles.is_flag(column):
        return False
    varied = np.ptp(values) > 0 and (values.min() == 1 or values.std() > values.mean() / 2)
    # A table of counts has one row for each kind of unit, and little else.
    others = [other for other in unused if other is not column]
    return looks_like_counts(column) or bool(alone and varied and not _rows_repeat(reading, others))


def _rows_repeat(reading: Reading, others: Sequence[Glance]) -> bool:
    keys = [*reading.numbers.values(), *reading.groups, *(c.text.to_numpy() for c in others)]
    return bool(pd.DataFrame(dict(enumerate(keys))).duplicated().mean() > _MOST_REPEATED)
