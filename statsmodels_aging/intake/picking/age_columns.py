"""The column of durations, or the two of dates. It is picked only if nothing else is plausible."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import words_of
from statsmodels_aging.intake.picking.pairs import two_ages
from statsmodels_aging.intake.picking.picker import Picker
from statsmodels_aging.intake.possible_readings import A_COLUMN, A_DATE, as_repairs
from statsmodels_aging.intake.questions import STOP, Answer, Question
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT

# More answers than this would hide the message.
_MOST_OFFERED = 8
# Fewer rows than this show no pattern.
_LEAST_ROWS = 8
# Lives differ by far more than this share of the shortest. Serial numbers need not.
_NARROW = 0.2
# A count of days within a month, or less, is small.
_SMALL_COUNT = 31
# Any true age, even in miles, has at least this rank correlation with the time between its dates.
_LEAST_AGREEMENT = 0.3
# Serial numbers skip a few, so this share of equal steps is enough.
_EVEN = 0.75


def pick_ages(picker: Picker) -> None:
    numbers = [
        column
        for column in picker.numeric
        if not roles.is_flag(column) and not roles.is_named_like_entry(column.name)
    ]
    timed = [
        c
        for c in picker.free
        if roles.is_named_like_time(c.name) and (c in numbers or _has_some_ages(c))
    ]
    candidates = timed or [c for c in numbers if not roles.is_named_like_id(c.name)]
    candidates.sort(key=roles.numbers_the_rows)
    dated = [] if "failures" in picker.known else [c for c in picker.free if c.is_dates]
    span = _named_span(dated)
    if span and not set(timed) & set(numbers):
        picker.take(span)
        return
    finding, weight = _objection(picker, candidates, dated)
    if weight != STOP:
        picker.take({"duration": candidates[0]})
    if finding:
        answers = _answers(
            picker, candidates, dated, durations_first=weight != STOP or len(timed) > 1
        )
        names = tuple(column.name for column in candidates)
        picker.ask("duration", Question("which duration", finding, answers, weight, names))


def _has_some_ages(column: Glance) -> bool:
    """Such as ages at death among cells that say "not applicable"."""
    if column.numbers is not None or column.is_dates:
        return False
    return pd.to_numeric(column.text, errors="coerce").nunique() > 2


def _named_span(dated: Sequence[Glance]) -> dict[str, Glance]:
    starts = [c for c in dated if words_of(c.name) & roles.START_WORDS]
    ends = [c for c in dated if words_of(c.name) & roles.END_WORDS and c not in starts]
    return {"start": starts[0], "end": ends[0]} if len(starts) == len(ends) == 1 else {}


def _objection(picker: Picker, candidates: list[Glance], dated: list[Glance]) -> tuple[str, str]:
    """What speaks against taking the first candidate, and how much."""
    if len(candidates) > 1:
        names = listing(column.name for column in candidates)
        return f"Any of the columns {names} could be the duration.", STOP
    named = any(roles.is_named_like_time(column.name) for column in candidates)
    if not candidates or candidates[0].numbers is None or (len(dated) > 1 and not named):
        return (
            f"No column clearly holds the durations, among {listing(picker.table.names, 20)}.",
            STOP,
        )
    (column,) = candidates
    start = f"The column {column.name!r}"
    if not named and not roles.is_named_like_age(column.name):
        is_tally = picker.known & {"failures", "weights"}
        if len(picker.table.names) > 1 and not is_tally and _are_labels(column):
            return f"{start} holds serial numbers or years, it seems, and not durations.", STOP
        if dated:
            return f"{start} is taken as the duration, though its name does not say so.", DOUBT
    if len(dated) > 1 and not _follows_dates(picker, column, dated):
        unrelated = f"does not grow with the time between {listing(c.name for c in dated)}"
        if roles.holds_whole_numbers(column) and pd.Series(column.numbers).max() <= _SMALL_COUNT:
            return f"{start} is a small count, and {unrelated}.", STOP
        if _named_span(dated):
            return f"{start} is taken as the duration, but it {unrelated}.", DOUBT
    return "", ""


def _are_labels(column: Glance) -> bool:
    assert column.numbers is not None
    values = np.sort(column.numbers[~column.blank])
    if not roles.holds_whole_numbers(column) or len(values) < _LEAST_ROWS:
        return False
    steps = pd.Series(np.diff(values))
    evenly_spaced = steps.min() > 0 and steps.value_counts(normalize=True).iloc[0] > _EVEN
    narrow = values[-1] - values[0] < _NARROW * values[0]
    return bool(
        evenly_spaced
        or (narrow and (steps.min() > 0 or roles.holds_years(column)))
        or roles.is_named_like_label(column.name)
    )


def _follows_dates(picker: Picker, column: Glance, dated: Sequence[Glance]) -> bool:
    """Whether the column grows with the time between any two dates, or too few rows can tell."""
    ages, days = pd.Series(column.numbers), [picker.table.days(each) for each in dated]
    for i, first in enumerate(days):
        for second in days[:i]:
            both = pd.DataFrame({"age": ages, "between": np.abs(first - second)}).dropna()
            if len(both) < _LEAST_ROWS or both.between.nunique() < 2:
                return True
            if both.corr("spearman").iloc[0, 1] >= _LEAST_AGREEMENT:
                return True
    return False


def _answers(
    picker: Picker, candidates: list[Glance], dated: list[Glance], durations_first: bool
) -> list[Answer]:
    durations = [
        Answer(
            f"{c.name!r} is each unit's age at failure or when last seen", {"duration_col": c.name}
        )
        for c in candidates[:_MOST_OFFERED]
        if c.numbers is not None
    ]
    if len(candidates) == 2 and "failures" not in picker.known:
        durations = _as_pair(picker, candidates, durations)
    by_dates = [_as_span(picker, dated)] if len(dated) > 1 else []
    if dated and not any(column.blank.any() for column in dated):
        # A date of installation is the same in all of a machine's rows.
        at = max(dated, key=lambda column: pd.Series(picker.table.days(column)).nunique())
        by_dates.append(as_repairs(at.name, picker.free, picker.name_of("event")))
    answers = [*durations, *by_dates] if durations_first else [*by_dates, *durations]
    return answers or [Answer("a column holds them", {"duration_col": A_COLUMN})]


def _as_pair(picker: Picker, pair: list[Glance], alone: list[Answer]) -> list[Answer]:
    """The answers for two columns that may both be needed, around those for each `alone`."""
    at_failure, at_contact = sorted(pair, key=lambda c: not roles.is_named_like_death(c.name))
    if roles.is_named_like_death(at_failure.name) and "event" in picker.known:
        condition = (
            f"failed units have their age in {at_failure.name!r}, and others in {at_contact.name!r}"
        )
        options = {"failures_col": at_failure.name, "suspensions_col": at_contact.name}
        return [Answer(condition, options), *alone]
    for low, high in (pair, pair[::-1]):
        if (
            low.numbers is not None
            and high.numbers is not None
            and not np.any(low.numbers > high.numbers)
        ):
            # With a status, the two are no bounds.
            return [*alone, *two_ages(low, high)["event" in picker.known :]]
    return alone


def _as_span(picker: Picker, dated: list[Glance]) -> Answer:
    days = {column: pd.Series(picker.table.days(column)) for column in dated}
    start, end = _named_span(dated).values() or dated[:2]
    if (days[start] > days[end]).sum() > (days[start] < days[end]).sum():
        start, end = end, start
    options = {"start_col": start.name, "end_col": end.name}
    condition = f"each life runs from {start.name!r} to {end.name!r}"
    if days[end].isna().any() and "as_of" not in picker.known:
        condition += ", or to the date of the data"
        options["as_of"] = A_DATE
    return Answer(condition, options)
