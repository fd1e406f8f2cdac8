"""Columns that come in pairs: a life table's counts, two lists of ages, and bounds."""

from collections.abc import Collection

import numpy as np

from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import OPEN_ENDS, plain, words_of
from statsmodels_aging.intake.picking.picker import Picker
from statsmodels_aging.intake.questions import Answer, Question
from statsmodels_aging.intake.status_words import INSPECTION_WORDS, name_suggests_censoring
from statsmodels_aging.intake.table import Glance

_BOUND_WORDS = (("lower", "upper"), ("left", "right"), ("l", "r"), ("lb", "ub"))
# Rows are periods between inspections if this share of them start where another ends.
_MOST_ROWS = 0.8


def are_counts(*columns: Glance | None) -> bool:
    """Whether a life table's two columns hold numbers of units, and not ages."""
    return all(
        column is not None
        and (roles.holds_whole_numbers(column) or column.blank.all())
        and not words_of(column.name) & roles.TIME_WORDS
        for column in columns
    )


def failures_and_suspensions(picker: Picker) -> dict[str, Glance]:
    """A life table's two columns of counts, or two lists of ages."""
    numeric = picker.numeric
    failures = [c for c in numeric if roles.is_named_like_failures(c.name)]
    suspensions = [c for c in numeric if name_suggests_censoring(c.name)]
    pair = [*failures, *suspensions]
    if len(failures) != 1 or len(suspensions) != 1 or all(map(roles.is_flag, pair)):
        return {}
    others = [c for c in numeric if c not in pair and not roles.is_named_like_id(c.name)]
    if others or "duration" in picker.known:
        fits = are_counts(*pair) and not any(map(roles.numbers_the_rows, pair))
    else:
        fits = not any(map(roles.is_flag, pair))
    return {"failures": failures[0], "suspensions": suspensions[0]} if fits else {}


def failures_and_at_risk(picker: Picker) -> dict[str, Glance]:
    """Those of a life table's failures and its number at risk that were not named."""
    tests = {"failures": roles.is_named_like_failures, "at_risk": roles.is_named_like_at_risk}
    pair = {}
    for role in tests.keys() - picker.known:
        found = [c for c in picker.numeric if tests[role](c.name) and are_counts(c)]
        if len(found) != 1:
            return {}
        pair[role] = found[0]
    # A flag called at_risk beside a status is no life table.
    return {} if "at_risk" in pair and roles.is_flag(pair["at_risk"]) else pair


def _pair(picker: Picker, first: Collection[str], second: Collection[str]) -> dict[str, Glance]:
    lower, upper = (
        [column for column in picker.numeric if words_of(column.name) & set(words)]
        for words in (first, second)
    )
    if len(lower) != 1 or len(upper) != 1 or lower == upper:
        return {}
    return {"lower": lower[0], "upper": upper[0]}


def named_bounds(picker: Picker) -> dict[str, Glance]:
    """Two columns whose names say that failures lie between them."""
    numeric = picker.numeric
    for first, second in _BOUND_WORDS:
        pair = _pair(picker, [first], [second])
        # "Left pressure" and "right pressure" are no ages.
        rest = {word for column in pair.values() for word in words_of(column.name)}
        if pair and rest <= {first, second, "bound", "age", "limit", *roles.TIME_WORDS}:
            others = [c for c in numeric if c not in pair.values()]
            if not any(roles.is_named_like_time(column.name) for column in others):
                return pair
    seen = [c for c in numeric if plain(c.name).startswith("last inspect")]
    times = [c for c in numeric if c not in seen and roles.is_named_like_time(c.name)]
    return {"lower": seen[0], "upper": times[0]} if len(seen) == len(times) == 1 else {}


def open_bounds(picker: Picker) -> dict[str, Glance]:
    """Two columns that are bounds because one has an open end, or the status says so."""
    pair = _pair(picker, roles.START_WORDS, roles.END_WORDS)
    statuses = list(filter(roles.is_evident_status, picker.free))
    says_so = any((column.codes or set()) & INSPECTION_WORDS for column in statuses)
    times = [c for c in picker.numeric if not roles.is_named_like_id(c.name)]
    if says_so and not pair and len(times) == 2:
        pair = {"lower": times[0], "upper": times[1]}
    if not pair:
        return {}
    if says_so or any(column.text.isin(OPEN_ENDS).any() for column in pair.values()):
        return pair
    if plain(pair["upper"].name) == "to" and pair["upper"].blank.any():
        return pair
    has_status = "event" in picker.known or statuses
    if pair["upper"].blank.any() or (not has_status and _are_periods(*pair.values())):
        names = pair["lower"].name, pair["upper"].name
        finding = f"The columns {names[0]!r} and {names[1]!r} can be read in three ways."
        picker.ask("lower", Question("two ages", finding, two_ages(*pair.values()), columns=names))
    return {}


def two_ages(first: Glance, second: Glance) -> list[Answer]:
    """The readings of two columns of which the first never exceeds the second."""
    low, high = first.name, second.name
    return [
        Answer(
            f"units failed between the ages {low!r} and {high!r}",
            {"lower_bound_col": low, "upper_bound_col": high},
        ),
        Answer(
            f"{low!r} and {high!r} are the ages at entry and exit",
            {"entry_col": low, "duration_col": high},
        ),
        Answer(
            f"{low!r} and {high!r} are meter readings or years, at the start and end of a life",
            {"start_col": low, "end_col": high},
        ),
    ]


def _are_periods(start: Glance, end: Glance) -> bool:
    assert start.numbers is not None
    assert end.numbers is not None
    later = start.numbers[start.numbers > 0]
    return len(later) > 0 and bool(np.mean(np.isin(later, end.numbers)) > _MOST_ROWS)
