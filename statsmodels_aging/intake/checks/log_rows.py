"""Signs that a log's machines, failures or meter are not what its columns were taken to name."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import gammaln

from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import format_rough, listing
from statsmodels_aging.intake import words
from statsmodels_aging.intake.checks.repeated_units import as_stretches, column_of_starts
from statsmodels_aging.intake.log import Log
from statsmodels_aging.intake.questions import Offer, Question, about, as_status, ignoring
from statsmodels_aging.intake.timeline import days_of
from statsmodels_aging.intake.words import code_of, says
from statsmodels_aging.notes import DOUBT, REMARK, WARNING

# Steps in a random order keep to one direction this well, in standard deviations, once in 700.
_IN_ORDER = 3.2
# Rows that are meant to follow a pattern break it in at most this share of their steps.
_FEW_TURNS = 0.25
# Gaps fall in order of size by chance less often than exp(−9), or once in 8,000.
_UNLIKELY = 9


def unnamed_machines(log: Log) -> Iterator[Question]:
    finding = "All the rows count as one machine's."
    for column in log.rows.request.unused:
        name, repeats = column.name, 1 < column.values.nunique() <= len(column.values) / 2
        is_named = words.names_individual(name)
        if repeats and (is_named or (column.numbers is None and not column.is_dates)):
            answers = [Offer(f"{name!r} tells machines apart", {"unit": name}), ignoring(name)]
            yield Question("machines not named", finding, answers, DOUBT if is_named else REMARK)


def unnamed_components(log: Log) -> Iterator[Question]:
    """Ask about a column of parts. Several parts taken as one hide wear, or suggest a trend."""
    for column in log.rows.request.unused:
        name = column.name
        if says(name, "component") and len(column.codes) > 1:
            finding = f"Each repair counts as renewing the whole machine, whatever its {name!r}."
            answer = Offer("it renews only that part", {"modes": name})
            yield about(name, "components not named", finding, answer)


def paired_rows(log: Log) -> Iterator[Question]:
    """Ask about two codes that take turns on each machine, as a fault and its repair do.

    If the codes were independent, half of the steps would change the code, give or take √steps / 2.
    """
    follows = ~log.is_first[log.failed]
    for column in log.rows.request.unused:
        if len(column.codes) != 2:
            continue
        codes = pd.factorize(column.whole)[0][log.positions[log.failed]]
        # Rows at one reading have no order, and are merged anyway.
        steps = follows & (np.diff(log.reading[log.failed], prepend=0) > 0)
        changes, count = np.sum(np.diff(codes, prepend=0)[steps] != 0), steps.sum()
        if changes > max((1 - _FEW_TURNS) * count, (count + _IN_ORDER * math.sqrt(count)) / 2):
            finding = (
                f"The two codes of {column.name!r} take turns on each machine, as a fault and its "
                "repair do, but both count as failures."
            )
            answers = [*as_status(column), ignoring(column.name, condition="both are failures")]
            yield Question("possible status", finding, answers, DOUBT, (column.name,))


def unwatched_time(log: Log) -> Iterator[Question]:
    """Ask about a column of starts which shows that a machine went unwatched between two rows."""
    rows, at = log.rows, log.rows.values["at"]
    unit = np.zeros(len(at), dtype=int) if rows.unit is None else rows.unit
    if (column := column_of_starts(unit, at, rows)) is None:
        return
    name, before, starts = column.name, np.roll(log.reading, 1), column.to_numpy()[log.positions]
    if (waits := ~log.is_first & ~np.isclose(starts, before)).any():
        finding = (
            f"Each machine counts as watched throughout, but {name!r} shows that it was not: first "
            f"from {format_rough(before[waits][0])} to {format_rough(starts[waits][0])}, at "
            f"{log.where(waits, name)}. Time without a watch looks like time without failures."
        )
        options = as_stretches(name, rows.ages.name) | {"event_col": rows.request.name("event")}
        answer = Offer("each row is a stretch of watch", options, is_log=False)
        yield about(name, "gaps in the watch", finding, answer)


def rows_without_failure(log: Log) -> Iterator[Question]:
    """Say that rows without a failure renew nothing, and ask if their codes sound planned."""
    between = ~log.renews & ~log.is_last
    if not between.any():
        return
    status, rule = log.rows.columns["event"], log.rows.request.failure_codes
    codes = list(map(words.as_written, status.iloc[log.positions[between]].unique()))
    renewing = [code for code in codes if says(code, "renewal")]
    planned = [code for code in codes if words.reads_as_planned(code) and not says(code, "routine")]
    text = "The rows that are no failure show only that a machine was still watched"
    if not (suspects := list(dict.fromkeys(renewing + planned))):
        finding = f"{text}. They are not taken to renew its parts."
        yield Question("rows without failure", finding, weight=REMARK)
        return
    finding = (
        f"{text}, but {listing(suspects)} reads as if it renewed the parts. If so, their ages are "
        "wrong."
    )
    others = [code for code in rule.censored if code_of(code) not in map(code_of, suspects)]
    options = {"planned_value": [*rule.planned, *suspects], "censored_value": others or None}
    answer = Offer("that work puts in new parts", options)
    was_declared = len(rule.censored) - len(others) == len(suspects) and not renewing
    weight = WARNING if was_declared else DOUBT
    yield about(status.name, "planned renewals", finding, answer, weight=weight)


def meter(log: Log) -> Iterator[Question]:
    """Ask if a meter was reset, or if times between failures were taken for readings."""
    name, early = log.rows.ages.name, ~log.renews & ~log.is_last
    remedy = (
        "If a meter was replaced or reset, add its last reading to the later ones. If the column "
        f"holds the time since the last failure, name it with {option('duration_col')}."
    )
    if _follows_dates(log, remedy):
        return
    if len(turns := _turns_back(log)):
        finding = f"The rows are in order of {name!r}, but it runs backward at {log.where(turns)}."
        sort = "If those rows are only out of place, sort the log by that column."
        yield Question("meter runs backward", finding, remedy=f"{remedy} {sort}")
    # A machine's one row without a failure should open or close its watch.
    has_one_each = np.all(np.bincount(log.machine, ~log.renews) == 1)
    if says(name, "gap"):
        finding = f"The name {name!r} suggests times between failures."
    elif has_one_each and np.any(early & ~log.is_first):
        finding = f"A machine's one row without a failure is not its last, at {log.where(early)}."
    else:
        return
    yield Question("gaps as readings", finding, remedy=remedy)


def _follows_dates(log: Log, remedy: str) -> bool:
    """Whether a column of dates vouches for the meter. It is an error if they all contradict it."""
    contradicted = {}
    for column in filter(lambda column: column.is_dates, log.rows.request.unused):
        days = days_of(column.whole, log.rows.request.table)[log.positions]
        dated = np.flatnonzero(~np.isnan(days))
        order = dated[np.lexsort([log.reading[dated], days[dated], log.machine[dated]])]
        later = (np.diff(log.machine[order]) == 0) & (np.diff(days[order]) > 0)
        if (backward := later & (np.diff(log.reading[order]) < 0)).any():
            contradicted[column.name] = order[1:][backward]
        elif later.any():
            return True
    for name, flagged in contradicted.items():
        raise LifetimeDataError(
            f"The meter {log.rows.ages.name!r} runs backward as {name!r} goes on, at "
            f"{log.where(flagged)}. {remedy} If those dates do not order the rows, set them aside "
            f"with {option('ignore', name)}."
        )
    return False


def _turns_back(log: Log) -> np.ndarray:
    """The rows at which the meter falls, if the table is otherwise in order of its readings."""
    order = np.argsort(log.machine * len(log.rows.ages) + log.positions)
    steps = np.sign(np.diff(log.reading[order])) * ~log.is_first[1:]
    direction, sizes = np.sign(steps.sum()), np.bincount(log.machine)
    turns = np.flatnonzero(steps * direction < 0)
    # Among n rows in a random order, the rises less the falls have the variance (n + 1) / 3.
    is_sorted = abs(steps.sum()) > _IN_ORDER * math.sqrt(np.sum(sizes[sizes > 1] + 1) / 3)
    are_few = len(turns) <= _FEW_TURNS * np.count_nonzero(steps)
    return order[turns + (direction > 0)] if is_sorted and are_few else turns[:0]


def sorted_gaps(log: Log) -> Iterator[Question]:
    """Ask about gaps in order of size, which n random gaps are with the chance 1 / n!."""
    gaps, machine = log.rows.values["duration"][log.positions][log.failed], log.machine[log.failed]
    steps = np.diff(gaps)[np.diff(machine) == 0]
    sizes = np.bincount(machine[1:][np.diff(gaps) != 0])
    one_way = steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    if one_way and gammaln(sizes + 1).sum() > _UNLIKELY:
        finding = (
            f"Each machine's values of {log.rows.ages.name!r} are in order of size, which alone "
            "makes a trend."
        )
        remedy = (
            f"If they are meter readings, name them with {option('at')} instead. If the rows were "
            "sorted, put them back in the order in which they happened."
        )
        yield Question("sorted gaps", finding, remedy=remedy)
