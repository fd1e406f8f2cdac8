"""Columns that may have another role than they were given, and so could overturn the result.

If the ages and the status were named, only strong evidence is worth an alarm, and it is a warning.
Otherwise it is a doubt.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import words
from statsmodels_aging.intake.notations import falls_of
from statsmodels_aging.intake.picking import held_in, may_be_counts, possible_status
from statsmodels_aging.intake.picking.age_columns import as_two_columns
from statsmodels_aging.intake.questions import (
    STOP,
    Offer,
    Question,
    about,
    as_bounds,
    as_log,
    as_status,
    ignoring,
)
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.intake.timeline import spell_dates
from statsmodels_aging.intake.words import reads_as_planned, says
from statsmodels_aging.notes import DOUBT, WARNING, Note

# A coincidence is ruled out if shuffling the column would break its pattern in this many rows.
_ROWS_BY_CHANCE = 3
# Fewer ages than this may all lie among the calendar's years by chance.
_LEAST_DATES = 8
# Entries that take less than this share of the time at risk would hardly matter.
_SMALL_SHARE = 0.05
# A column within this share of a multiple of the duration is the duration again.
_SAME = 0.01
# Some unit leaves within this many times the shortest wait that chance would give.
_SOON = 8
# A column with no more distinct values than this holds codes or settings.
_DIGITS = 10
# Some upper bound lies within this factor of its lower one. Ages in another unit do not.
_NEAR = 2


def _weight(rows: Rows) -> str:
    return WARNING if rows.request.is_trusted else DOUBT


def dates_as_ages(rows: Rows) -> Iterator[Question]:
    """Ask about ages that look like dates, such as 1990.5 or 20240131, and have no other unit."""
    request, column = rows.request, rows.request.glance("duration")
    if column is None or len(column.filled_numbers) < _LEAST_DATES or request.has("entry"):
        return
    name, answers = column.name, []
    units = (words.words_of(name) | words.words_of(request.options.time_unit)) - {"years"}
    if column.is_years and units.isdisjoint(words.WORDS["time unit"]):
        log = as_log(request, name)
        answers.append(Offer(log.condition, {**log.options, "since": "first"}, is_log=True))
    elif not spell_dates(column.filled_numbers):
        return
    finding = (
        f"The values of {name!r} look like dates, and not like ages. Dates that are taken as ages "
        "look like sudden wear."
    )
    answers.append(Offer("they are ages", {"duration_col": name, "ignore": [name]}))
    weight = STOP if "duration" in request.picked else DOUBT
    yield Question("dates as ages", finding, answers, weight, (name,))


def at_risk_as_suspensions(rows: Rows) -> Iterator[Question]:
    """Ask about suspensions that fall by at least the failures, as a number at risk does."""
    table, name = falls_of(rows.given, "suspensions"), rows.given["suspensions"].name
    steps = len(table) - table.table.nunique()
    exact = np.sum((table.left == 0) & (table.failures > 0))
    is_telling = words.names_at_risk(name) or max(steps, exact) >= _ROWS_BY_CHANCE
    if is_telling and (table.left >= 0).all():
        finding = (
            f"The column {name!r} is taken as units that left without failing, but it falls from "
            "row to row by at least the failures, as a number at risk does. Each unit would then "
            "be counted many times."
        )
        failures = rows.given["failures"].name
        options = {"failures_col": failures, "suspensions_col": None, "at_risk_col": name}
        as_it_is = Offer("not", {"suspensions_col": name, "ignore": [name]})
        answers = [Offer("it is the number at risk", options), as_it_is]
        yield Question("number at risk", finding, answers, DOUBT, (name,))


def unused_status(rows: Rows) -> Iterator[Question]:
    """Ask about columns that may say which units failed, if the rows have no status."""
    request = rows.request
    # With a status, each row of two lists is one unit, whose two ages must not count as two.
    are_lists = request.has("suspensions") and not request.has("duration", "event", "all_failed")
    for column in request.unused:
        name = column.name
        if request.has("all_failed") and column.codes & (words.SPELLED_RUNNING - {"right"}):
            finding = f"Every unit is taken as failed, but {name!r} holds {held_in(column)}."
            answer = Offer("it is the status", {"all_failed": None, **as_status(column)[0].options})
            yield about(name, "possible status", finding, answer, weight=WARNING)
        elif are_lists and column.is_status:
            start = "Each age in the two lists is taken as a unit"
            finding = f"{start}, but {name!r} looks like a status."
            yield about(name, "possible status", finding, *as_status(column))
    # Modes are a status if some label among them is that of units that have not failed.
    by_mode = rows.mode is not None and np.any(rows.mode[rows.values["event"] == 0] < 0)
    if not (request.has("all_failed") or rows.columns.keys() & {"event", "lower"} or by_mode):
        yield from possible_status(request, DOUBT)


def other_ages(rows: Rows) -> Iterator[Question]:
    """Ask about unused numbers that lie below or above the ages more often than by chance."""
    request, duration = rows.request, rows.request.name("duration")
    for column in request.numeric:
        name, filled = column.name, np.isfinite(column.numbers + rows.glanced("duration"))
        ages, values = rows.glanced("duration")[filled], np.asarray(column.numbers)[filled]
        if len(ages) < _ROWS_BY_CHANCE or column.numbers_the_rows or _is_rescaled(values, ages):
            continue
        is_named = words.names_entry(name)
        is_rival = is_named and not says(request.name("entry"), "entry", "start")
        can_enter = not request.has("entry") or (is_rival and request.name("entry") is not None)
        is_below = np.all((values >= 0) & (values <= ages))
        entered = Offer("it is the age at which a unit came under observation", {"entry_col": name})
        of_failures = not filled.all() and np.array_equal(filled, rows.glanced("event") == 1)
        if of_failures and request.name("event") is not None and _is_exit(values, ages):
            finding = "is filled for the failures alone, and never below their duration"
            answers = [as_two_columns(name, duration, request.name("event"))]
        elif can_enter and is_below and (is_named or _is_entry(column, values, ages, rows)):
            finding = "never exceeds the duration"
            answers = [entered, *_as_bounds(rows, name, duration)]
        elif can_enter and is_named and np.mean(values <= ages) > 0.5:
            finding = "is named like an age at entry, and fits that role in most rows"
            answers = []
        elif "duration" in request.picked and not request.is_trusted and _is_exit(values, ages):
            finding = "is never below the duration"
            exited = Offer("it is the age at exit", {"duration_col": name, "entry_col": duration})
            answers = [exited, *_as_bounds(rows, duration, name)]
        else:
            continue
        finding, remedy = f"The column {name!r} is not used, but it {finding}.", ""
        if not answers or (column.blank.any() and not of_failures):
            answers = []
            remedy = f"If it is an age, correct its other rows and use {option('entry_col')}."
        answers.append(ignoring(name))
        yield Question("possible age", finding, answers, _weight(rows), (name,), remedy)


def _as_bounds(rows: Rows, lower: object, upper: object) -> list[Offer]:
    """The offer to read two columns as bounds, unless the status shows units still running."""
    is_possible = None not in (lower, upper) and not rows.request.is_trusted and rows.failed.all()
    return [as_bounds(lower, upper)] if is_possible else []


def _is_rescaled(values: Array, ages: Array) -> bool:
    """Whether the column is the duration again, perhaps rounded or in another unit, or is zero."""
    misses = values - ages * values.sum() / max(ages.sum(), 1e-300)
    whole = np.all(values % 1 == 0) and np.ptp(values) > _DIGITS
    return bool(np.abs(misses).max() <= max(_SAME * values.max(), 1.0 if whole else 0))


def _is_entry(column: Glance, values: Array, ages: Array, rows: Rows) -> bool:
    """Whether values that never exceed the ages would often exceed them if shuffled."""
    if values.sum() < _SMALL_SHARE * ages.sum():
        return False
    if rows.request.is_trusted:
        return says(column.name, "start")
    by_chance = np.searchsorted(np.sort(ages), values).sum() / len(ages)
    is_code = len(np.unique(values)) <= _DIGITS
    # Some units leave soon after entering.
    gaps = ages - values
    soon = gaps.min() <= min(_SOON * gaps.mean() / len(gaps), values.mean() / 2)
    return bool(by_chance >= _ROWS_BY_CHANCE or (soon and not is_code))


def _is_exit(values: Array, ages: Array) -> bool:
    """Whether the values are never below the ages, but often would be if they were shuffled."""
    by_chance = np.sum(len(ages) - np.searchsorted(np.sort(ages), values, "right")) / len(ages)
    above = np.all(values >= ages) and np.any(values <= _NEAR * ages)
    return bool(above and by_chance >= min(_ROWS_BY_CHANCE, len(ages) / _SOON))


def possible_counts(rows: Rows) -> Iterator[Question]:
    """Ask about unused whole numbers that may count the units in each row."""
    request = rows.request
    for column in [] if request.has("weights", "failures") else request.numeric:
        name, values = column.name, column.filled_numbers
        if not column.is_whole or column.numbers_the_rows or np.all(values == 1):
            continue
        is_weight = words.plain(name) == "weight" and column.looks_like_counts
        is_explained = says(name, "group", "covariate", "serial", "count") or column.is_flag
        varied = np.ptp(values) > 0 and (values.min() == 1 or values.std() > values.mean() / 2)
        # A table of counts has one row for each kind of unit, and little else.
        is_alone = varied and len(request.numeric) == 1
        is_tally = is_alone and not request.table.rows_repeat_without(column)
        fits = (column.looks_like_counts or is_tally) and not (request.is_trusted or is_explained)
        if may_be_counts(column) or is_weight or fits:
            finding = f"Each row is taken as one unit, but the column {name!r} may count its units."
            answers = [] if column.blank.any() else [Offer("it does", {"weights_col": name})]
            yield about(name, "possible counts", finding, *answers, weight=_weight(rows))


def installation_hint(unused: Sequence[Glance]) -> list[Note]:
    """A remark on unused dates, which could tell age from vintage and calendar time."""
    if not (found := list(filter(_may_say_when_units_started, unused))):
        return []
    column = max(found, key=lambda column: says(column.name, "start", "vintage"))
    text = f"The column {column.name!r} holds {'dates' if column.is_dates else 'years'}"
    remedy = (
        f"If it says when each unit started, pass {option('installed', column.name)} to check "
        "that a trend comes from age, and not from the vintage or the calendar."
    )
    return [Note("unused dates", f"{text} and is not used.", remedy=remedy)]


def _may_say_when_units_started(column: Glance) -> bool:
    named = words.words_of(column.name)
    if says(column.name, "end", "status") or "last" in named or column.blank.any():
        return False
    is_named = says(column.name, "start", "vintage") or "year" in named
    return column.is_dates or (column.is_years and is_named)


def planned_work(rows: Rows) -> Iterator[Question]:
    """Ask about failures that an unused column calls planned, such as "Preventive".

    If there is a status, only a column of reasons is searched, since another may describe the
    unit and not the row.
    """
    request, failed = rows.request, rows.failed
    lacks_status = (failed.all() or request.is_log) and request.name("event") is None
    for column in request.unused:
        is_believed = lacks_status or says(column.name, "reason")
        if not column.codes or column.numbers is not None or not is_believed:
            continue
        labels = column.whole[failed].dropna().unique()
        planned = [each for each in labels if reads_as_planned(each) or says(each, "routine")]
        if 0 < len(planned) < len(labels) and not request.has("all_failed"):
            finding = (
                f"{column.whole[failed].isin(planned).sum():,} failures have {listing(planned)} in "
                f"{column.name!r}. Work done on a schedule looks like aging."
            )
            role = {"event_col" if request.is_log else "modes": column.name}
            # Only a log takes planned_value, so lives are not offered the first.
            renewing = Offer("that work puts in new parts", role | {"planned_value": planned})
            censored = Offer("those rows are no failures", role | {"censored_value": planned})
            kind = "planned work" if request.is_log else "planned removals"
            yield about(column.name, kind, finding, renewing, censored)
