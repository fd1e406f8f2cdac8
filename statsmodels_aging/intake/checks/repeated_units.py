"""Noticing a unit that appears in several rows, each of which we take for a new life."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from statsmodels_aging._typing import Array
from statsmodels_aging.intake.checks.unused_columns import Reading
from statsmodels_aging.intake.columns import words_of
from statsmodels_aging.intake.possible_readings import A_COLUMN, repairs_of
from statsmodels_aging.intake.questions import Answer, Question, set_aside
from statsmodels_aging.intake.stretches import follow_on, join_up
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, WARNING

_UNIT_WORDS = frozenset(
    {"id", "serial", "unit", "subject", "patient", "usubjid", "subjid", "asset", "vin"}
)
# What follows "site" in "site id" is no unit.
_GROUP_WORDS = frozenset(
    {"batch", "center", "class", "group", "lot", "model", "site", "subset", "supplier", "type"}
)
# Any other id, such as a region's, is a unit's only if it has at most this many rows a value.
_ROWS_A_UNIT = 4
# Orders of ages that would arise by chance less often than exp(−12) are no coincidence.
_UNLIKELY = 12
# Fewer labels than this are groups. Rising ages need more, since a few sorted blocks rise too.
_LEAST_UNITS, _LEAST_RISING, _LEAST_CROSSED = 3, 5, 10
_MOST, _NEARLY_ALL = 0.8, 0.9


def repeated_units(unused: Sequence[Glance], reading: Reading) -> list[Question]:
    """The question on the first column that shows repeats, with those on one clock ahead."""
    if "duration" not in reading.numbers:
        return []
    labels = [column for column in unused if _may_label(column)]
    found = filter(None, (_question(column, unused, reading) for column in labels))
    return sorted(found, key=lambda question: question.weight != DOUBT)[:1]


def _may_label(column: Glance) -> bool:
    if column.is_dates or column.values.dtype.kind in "mb" or column.values.is_unique:
        return False
    return column.numbers is None or not np.any(column.numbers[np.isfinite(column.numbers)] % 1)


def _question(column: Glance, unused: Sequence[Glance], reading: Reading) -> Question | None:
    unit = _codes([column.values.to_numpy(), *reading.groups])
    unit[column.blank] = unit.max() + 1 + np.arange(column.blank.sum())
    unit = pd.factorize(unit)[0]
    sizes, name = np.bincount(unit), column.name
    ages, entry = reading.numbers["duration"], reading.numbers.get("entry")
    if sizes.max() < 2 or len(sizes) < _LEAST_UNITS:
        return None
    if entry is not None and follow_on(unit, entry, ages):
        return None
    start = (
        f"{np.sum(sizes > 1):,} value(s) of the column {name!r} appear in several rows. Each row "
        "is taken as a new life that starts at age 0"
    )
    new_lives = set_aside(name, condition="each row is a new life")
    duration, event = reading.names.get("duration") or A_COLUMN, reading.names.get("event")
    status = reading.numbers.get("event", np.ones(len(ages)))
    if entry is None and _is_an_id(column, sizes) and (joined := _joined(unit, unused, reading)):
        since = joined["entry_col"]
        finding = f"{start}, but each one's rows follow on, from the ages in {since!r}."
        answers = [Answer("they are stretches of one life", joined), new_lives]
        return Question("repeated units", finding, answers, DOUBT, (name, since))
    if _keep_rising(unit, ages, sizes) or _end_with_a_survivor(unit, ages, status, sizes):
        finding = f"{start}, but their ages keep rising, as on one clock. That looks like aging."
        answers = [repairs_of(name, duration, event), new_lives]
        return Question("repeated units", finding, answers, DOUBT, (name,))
    if partner := _crossed_with(unit, sizes, [other for other in unused if other is not column]):
        finding = f"{start}, but each has one row for each {partner.name!r}."
        answer = Answer(
            "those are different outcomes, for a report to test apart", {"by": partner.name}
        )
    elif _is_an_id(column, sizes):
        finding = f"{start}."
        options = {"unit": name, "duration_col": duration, "event_col": event}
        answer = Answer("they are one machine's times between failures", options, repairs=True)
        if "duration" not in reading.names:
            answer = repairs_of(name, reading.names.get("end", A_COLUMN), event)
    else:
        return None
    return Question("repeated units", finding, [answer, new_lives], WARNING, (name,))


def _is_an_id(column: Glance, sizes: Array) -> bool:
    words = words_of(column.name)
    if not words & _UNIT_WORDS or words & _GROUP_WORDS:
        return False
    return words <= _UNIT_WORDS or bool(sizes.mean() <= _ROWS_A_UNIT)


def _joined(unit: Array, others: Sequence[Glance], reading: Reading) -> dict[str, Any]:
    """The options that join each unit's rows, if most start where the one before them ended."""
    ages, names = reading.numbers["duration"], reading.names
    if (end := reading.numbers.get("end")) is not None:
        # Rows that follow on after a failure are the lives of one part after another.
        fail_once = "event" in names and np.bincount(unit, reading.numbers["event"] == 1).max() <= 1
        if fail_once and np.isfinite(end).all() and join_up(unit, end - ages, end):
            columns = {"duration_col": names["end"], "entry_col": names["start"]}
            return {"start_col": None, "end_col": None, **columns}
        return {}
    for other in others:
        entry = other.numbers
        if entry is not None and np.all(entry < ages) and join_up(unit, entry, ages):
            return {"entry_col": other.name}
    return {}


def _codes(keys: Sequence[Array]) -> Array:
    frame = pd.DataFrame(dict(enumerate(keys)))
    return frame.groupby(list(frame), sort=False, dropna=False).ngroup().to_numpy(copy=True)


def _keep_rising(unit: Array, ages: Array, sizes: Array) -> bool:
    # A table in order of age, or in a few blocks that each are, rises within any label.
    if np.sum(np.diff(ages) < 0) < 2 or len(sizes) < _LEAST_RISING:
        return False
    order = np.argsort(unit, kind="stable")
    steps = np.diff(ages[order])[np.diff(unit[order]) == 0]
    rising = np.all(steps >= 0) and np.mean(steps > 0) > _MOST
    interleaved = np.sum(np.diff(unit) != 0) > 2 * len(sizes)
    is_sorted = interleaved and np.mean(np.diff(ages) >= 0) > _MOST
    return bool(rising and not is_sorted and gammaln(sizes + 1).sum() > _UNLIKELY)


def _end_with_a_survivor(unit: Array, ages: Array, status: Array, sizes: Array) -> bool:
    """Whether each unit has one row without a failure, its oldest, as a log in any order does."""
    running = status == 0
    if np.any(np.bincount(unit, running) != 1):
        return False
    oldest = pd.Series(ages).groupby(unit).transform("max").to_numpy()
    return bool(np.all(ages[running] == oldest[running]) and np.log(sizes).sum() > _UNLIKELY)


def _crossed_with(unit: Array, sizes: Array, others: Sequence[Glance]) -> Glance | None:
    """A column of few codes, each of which every unit has exactly once."""
    rows = sizes.max()
    if len(sizes) < max(_LEAST_CROSSED, 2 * rows) or np.mean(sizes == rows) < _NEARLY_ALL:
        return None
    for other in others:
        if other.codes and len(other.codes) == rows:
            pairs = _codes([unit, other.values.to_numpy()])
            if pairs.max() + 1 == len(unit):
                return other
    return None
