"""Rows that are not the lives of separate units: stretches of one life, or a log of repairs.

A machine's failures, read on its own clock, are spread over its whole watch. Taken as lives, they
look like aging. But an id may also repeat in a correct table, with a row for each part that the
machine has had. The structure of each id's rows tells these apart:

- Rows that follow on, each starting where one ended, are stretches of one life.
- A code that each id has at most once, in its oldest row, closes a watch on one clock.
- An id with a survivor that is younger than one of its failures has had several parts.
- Ids that fail more than once, and show none of this, could be either.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.data.units import PROPORTIONAL
from statsmodels_aging.formatting import counted, format_share
from statsmodels_aging.intake import words
from statsmodels_aging.intake.cells import label_codes, numbered
from statsmodels_aging.intake.questions import STOP, Offer, Question, as_log, ignoring
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, REMARK, WARNING

# An id whose name has other words too, such as a region's, is a unit's only with this few rows.
_ROWS_A_UNIT = 4
# A pattern that would arise by chance less often than exp(−12) is no coincidence.
_UNLIKELY = 12
# Fewer labels than this are groups. Rising ages need more, since a few sorted blocks rise too.
_LEAST_UNITS, _LEAST_RISING, _LEAST_CROSSED = 3, 5, 10
# Fewer rows, or rows that start where one ended, than these show nothing.
_LEAST_ROWS, _LEAST_JOINTS = 6, 5
_MOST, _NEARLY_ALL = 0.8, 0.9
# Parts that follow each other fill all of the calendar, and a fleet fills it many times over.
_LITTLE = 0.25
# Most columns show an overlap in this many rows, which spares sorting them all for each.
_HEAD = 10_000
_GRAVEST_FIRST = DOUBT, WARNING, REMARK


def _unit_codes(labels: pd.Series) -> Array:
    """A number for each unit. A row without a label is a unit of its own."""
    unit = label_codes(labels, "id")[0]
    return np.where(unit < 0, unit.max() + np.cumsum(unit < 0), unit)


def _may_label(column: Glance) -> bool:
    if column.is_dates or column.values.dtype.kind in "mb" or column.values.is_unique:
        return False
    return not np.any(column.filled_numbers[np.isfinite(column.filled_numbers)] % 1)


def _waits(unit: Array, entry: Array, ages: Array) -> Array:
    """The time from each row's exit to the entry of its unit's next row. An overlap is negative."""
    order = np.lexsort([ages, entry, unit])
    exits, entries = ages[order][:-1], entry[order][1:]
    waits = np.where(np.abs(entries - exits) <= TIE_TOLERANCE * exits, 0, entries - exits)
    return waits[np.diff(unit[order]) == 0]


def _join_up(unit: Array, entry: Array, ages: Array) -> bool:
    """Whether no rows of one unit overlap, and most start just where another ended."""
    waits = _waits(unit, entry, ages)
    return not np.any(waits < 0) and bool(np.sum(waits == 0) >= max(_LEAST_JOINTS, len(waits) / 2))


def repeated_units(rows: Rows) -> Iterator[Question]:
    """Ask about ids that repeat. Only the column with the strongest evidence is asked about."""
    request = rows.request
    if rows.unit is None:
        used = [c for c in request.table.glances if request.uses.get(c.name) in ("by", "adjust")]
        found = [_about_an_id(c, rows) for c in [*request.unused, *used] if _may_label(c)]
        yield from sorted(filter(None, found), key=lambda q: _GRAVEST_FIRST.index(q.weight))[:1]
    elif count := np.sum(np.bincount(rows.unit, rows.failed) > 1):
        name = rows.columns["id"].name
        finding = (
            f"In the column {name!r}, {counted(count, 'value fails', 'values fail')} more than "
            "once, with ages that run on after each failure. The result is about the age of these "
            "machines, and says nothing about when to replace their parts."
        )
        answers = [*_as_repairs(rows, name), ignoring(name, condition="that is what you want")]
        weight = REMARK if request.is_trusted and not request.advises else DOUBT
        yield Question("repeated failures", finding, answers, weight, (name,))


def _about_an_id(column: Glance, rows: Rows) -> Question | None:
    request, name, unit = rows.request, column.name, _unit_codes(column.whole)
    sizes, ages, failed = np.bincount(unit), rows.values["duration"], rows.failed
    if sizes.max() < 2 or len(sizes) < _LEAST_UNITS:
        return None
    is_unused = column in request.unused
    is_small = words.words_of(name) <= words.WORDS["individual"] or sizes.mean() <= _ROWS_A_UNIT
    is_an_id = is_unused and words.names_individual(name) and is_small
    repeated = counted(np.sum(sizes > 1), "value appears", "values appear")
    start = f"In the column {name!r}, {repeated} in several rows."

    def question(ending: str, answers: list[Offer], weight: str, *others: object) -> Question:
        if weight != REMARK:
            answers.append(ignoring(name, condition="each row is a new life"))
        finding = f"{start} Each row is taken as a new life{ending}"
        return Question("repeated units", finding, answers, weight, (name, *others))

    if is_an_id and (joined := _joined(unit, rows)):
        ending = f", but each one's rows follow on, from the ages in {joined['entry_col']!r}."
        answer = Offer("they are stretches of one life", joined)
        return question(ending, [answer], DOUBT, joined["entry_col"])
    has_own_starts = request.has("start", "entry", "weights")
    one_clock = "as on one clock. That looks like aging."
    if not has_own_starts and (closing := _closing_code(unit, rows)) is not None:
        ending = f", but the oldest row of each has {closing!r}, {one_clock}"
        return question(ending, _as_repairs(rows, name, closing), DOUBT)
    if not has_own_starts and is_unused and _keep_rising(unit, ages):
        ending = f", but their ages keep rising, {one_clock}"
        return question(ending, _as_repairs(rows, name), DOUBT)
    if not is_unused or not _repeat_together(unit, *rows.groups.values()):
        return None
    if partner := _crossed_with(unit, [other for other in request.unused if other is not column]):
        answer = Offer("those are different outcomes, to be tested apart", {"by": partner.name})
        return question(f", but each has one row for each {partner.name!r}.", [answer], WARNING)
    if not is_an_id:
        return None
    oldest_failure = pd.Series(np.where(failed, ages, np.nan)).groupby(unit).transform("max")
    is_outlived = failed & (ages < pd.Series(ages).groupby(unit).transform("max"))
    if request.has("start") or (np.any(~failed & (ages < oldest_failure)) and is_outlived.any()):
        return question(", such as that of one part of a machine.", [], REMARK)
    failures = np.bincount(unit, failed)
    # A few repeats are slips in a table of lives.
    weight = DOUBT if failures[failures > 1].sum() > failures.sum() / 2 else WARNING
    ending = f", but {np.sum(failures > 1):,} fail more than once." if failures.max() > 1 else "."
    answers = [] if has_own_starts else _as_repairs(rows, name)
    if answers and failed.all():
        gaps = {**answers[0].options, "at": None, "duration_col": request.name("duration")}
        answers.append(Offer("they are each machine's times between failures", gaps, is_log=True))
    return question(ending, answers, weight)


def _repeat_together(*columns: Any) -> bool:
    """Whether any two rows agree in all these columns."""
    return bool(np.max(numbered(columns)) + 1 < len(columns[0]))


def _as_repairs(rows: Rows, unit: object, closing: object = None) -> list[Offer]:
    """The reading as a log. Any modes are its status too, and their costs may no longer fit."""
    request, at = rows.request, rows.request.name("duration")
    if at is None or (request.has("event") and request.name("event") is None):
        return []
    answer, role = as_log(request, at, unit), "event" if request.has("event") else "modes"
    options = {**answer.options, "unit": unit}
    if rows.modes:
        options |= dict.fromkeys(("planned_cost", "failure_cost", "current_age", "model"))
        options |= dict.fromkeys(("event_value", "censored_value"))
    if (status := request.name(role)) is not None:
        options["event_col"] = status
    if status is not None and (request.failure_codes or rows.modes):
        codes = list(map(words.as_written, rows.columns[role][rows.failed].dropna().unique()))
        if role == "modes" and len(codes) > 1 and closing in codes:
            codes.remove(closing)
        options |= {"event_value": sorted(codes, key=str), "censored_value": None}
    return [Offer(answer.condition, options, is_log=True)]


def as_stretches(entry: object, duration: object) -> dict[str, object]:
    """The options that read two meter readings as ages at entry and exit."""
    options = {"duration_col": duration, "entry_col": entry}
    return dict.fromkeys(("start_col", "end_col", "as_of")) | options


def _joined(unit: Array, rows: Rows) -> dict[str, object]:
    """The options that join each unit's rows, if most start where the one before them ended."""
    request, timeline = rows.request, rows.timeline
    if timeline and not timeline.is_dates:
        # Rows that follow on after a failure are the lives of one part after another.
        start, end = timeline.ticks["start"], timeline.ticks["end"]
        fail_once = request.has("event") and np.bincount(unit, rows.failed).max() <= 1
        if fail_once and np.isfinite(end).all() and _join_up(unit, start, end):
            return as_stretches(request.name("start"), request.name("end"))
    elif not request.has("start", "entry"):
        column = column_of_starts(unit, rows.values["duration"], rows)
        return {} if column is None else {"entry_col": column.name}
    return {}


def column_of_starts(unit: Array, ages: Array, rows: Rows) -> pd.Series | None:
    """An unused column from whose values each unit's rows follow on, up to their `ages`."""
    table = rows.request.table
    glanced = ages[table.glance_rows]
    for column in rows.request.numeric:
        if np.all(column.numbers <= glanced) and np.any(column.numbers < glanced):
            starts = pd.to_numeric(table.column(column.name), errors="coerce").astype(float)
            if _join_up(unit, starts.to_numpy(), ages):
                return starts
    return None


def _closing_code(unit: Array, rows: Rows) -> object | None:
    """A code of the status or the modes that units have at most once, in their oldest row.

    Among separate lives, the chance of that is the product of 1 / (the unit's rows). But parts
    that are replaced at one fixed age are always the oldest, so nearly every unit must have it.
    """
    ages, sizes = rows.values["duration"], np.bincount(unit)
    for role in sorted(rows.columns.keys() & {"event", "modes"}):
        positions, codes = pd.factorize(rows.columns[role], use_na_sentinel=False)
        for code in np.setdiff1d(positions, positions[~is_oldest(unit, ages)]):
            closed, ends = unit[positions == code], ages[positions == code]
            is_telling = len(closed) >= _NEARLY_ALL * len(sizes) or np.ptp(ends) > 0
            is_once = len(set(closed)) == len(closed)
            if is_telling and is_once and np.log(sizes[closed]).sum() > _UNLIKELY:
                return words.as_written(codes[code]) if pd.notna(codes[code]) else ""
    return None


def _keep_rising(unit: Array, ages: Array) -> bool:
    """Whether each id's ages rise from row to row, as readings do, and hardly by chance."""
    sizes = np.bincount(unit)
    # A table in order of age, or in a few blocks that each are, rises within any label.
    if np.sum(np.diff(ages) < 0) < 2 or len(sizes) < _LEAST_RISING:
        return False
    steps = pd.Series(ages).groupby(unit).diff().dropna()
    rising = np.all(steps >= 0) and np.mean(steps > 0) > _MOST
    is_sorted = np.sum(np.diff(unit) != 0) > 2 * len(sizes) and np.mean(np.diff(ages) >= 0) > _MOST
    return bool(rising and not is_sorted and gammaln(sizes + 1).sum() > _UNLIKELY)


def _crossed_with(unit: Array, others: list[Glance]) -> Glance | None:
    """A column of few codes, each of which every unit has exactly once."""
    sizes = np.bincount(unit)
    are_alike = np.mean(sizes == sizes.max()) >= _NEARLY_ALL
    if not are_alike or len(sizes) < max(_LEAST_CROSSED, 2 * sizes.max()):
        return None
    fitting = (other for other in others if len(other.codes) == sizes.max())
    return next((other for other in fitting if not _repeat_together(unit, other.whole)), None)


def one_machine(rows: Rows) -> Iterator[Question]:
    """Ask if the rows are one machine's failures, and perhaps the end of its watch."""
    request, name, ages = rows.request, rows.request.name("duration"), rows.values["duration"]
    if request.is_trusted or request.has("entry", "weights") or name is None:
        return
    running = (rows.values["event"] == 0) & (ages > 0)
    if len(ages) < _LEAST_ROWS or running.sum() > 1 or np.any(ages[running] < np.nanmax(ages)):
        return
    is_picked, weight = "duration" in request.picked, DOUBT
    numbering = [c for c in request.unused if c.numbers_the_rows and words.names_failures(c.name)]
    in_order = [rows.glanced("duration")[np.argsort(c.filled_numbers)] for c in numbering]
    if words.says(name, "clock"):
        sign, weight = "is named like a clock", STOP if is_picked else DOUBT
    elif is_picked and running.any():
        sign = "has only one unit that has not failed, which is the oldest"
    elif is_picked and any(np.all(np.diff(each) >= 0) for each in in_order):
        sign = "rises with the number of the failure"
    else:
        return
    finding = (
        f"The column {name!r} {sign}. The times of one machine's failures look like aging if they "
        "are taken as lives."
    )
    answers = [*_as_repairs(rows, None), _as_lives(rows, "duration")]
    yield Question("one clock", finding, answers, weight)


def _as_lives(rows: Rows, *ages: str) -> Offer:
    request = rows.request
    options: dict[str, object] = {f"{role}_col": request.name(role) for role in ages}
    if request.has("event"):
        options["event_col"] = request.name("event")
    elif rows.failed.all() or "end" in ages:
        options["all_failed"] = True
    return Offer("each row is the life of a separate unit", options)


def downtime(rows: Rows) -> Iterator[Question]:
    """Ask if spells from start to end are repairs: they hardly overlap, and fill little time."""
    request, timeline = rows.request, rows.timeline
    if request.is_trusted or not (timeline and timeline.is_dates) or len(rows.ages) < _LEAST_ROWS:
        return
    begin = timeline.ticks["start"] / timeline.scale
    spells = pd.DataFrame({"begin": begin, "end": begin + rows.values["duration"]})
    machines = [c.whole for c in request.unused if words.names_individual(c.name)]
    units = [0, *map(_unit_codes, machines if rows.are_the_tables else [])]
    shares = (_share_filled(spells.assign(unit=unit).dropna()) for unit in units)
    if filled := next((share for share in shares if share < _LITTLE), None):
        start, end = request.name("start"), request.name("end")
        finding = (
            f"The spells from {start!r} to {end!r} hardly overlap, and fill only "
            f"{format_share(filled)} of the calendar. They look like repairs, and not like lives."
        )
        answers = [as_log(request, start), _as_lives(rows, "start", "end")]
        yield Question("downtime", finding, answers, STOP if "start" in request.picked else DOUBT)


def _share_filled(spells: pd.DataFrame) -> float:
    """The share of each unit's calendar that its spells fill, or 1 if many of them overlap."""
    lengths, by_unit = (spells.end - spells.begin).sum(), spells.groupby("unit")
    calendar = (by_unit.end.max() - by_unit.begin.min()).sum()
    spells = spells.sort_values("begin")
    overlaps = spells.begin < spells.groupby("unit").end.shift()
    return float(lengths / calendar) if 0 < lengths < calendar and overlaps.mean() <= _LITTLE else 1


def is_oldest(unit: Array, ages: Array) -> Array:
    """Whether each row has the greatest age of its unit."""
    return ages == pd.Series(ages).groupby(unit).transform("max").to_numpy()


def join_stretches(rows: Rows) -> None:
    """Find the rows that are one unit's. If its covariates change, their effect is proportional.

    An accelerated effect would need each unit's whole history of covariates.
    """
    ids = rows.columns["id"] if "id" in rows.columns else _ids_of_stretches(rows)
    if ids is None or ids.is_unique:
        return
    rows.unit, rows.columns["id"] = _unit_codes(ids), ids
    if rows.covariates.are_given:
        values = pd.DataFrame(rows.covariates.numbers).assign(stratum=rows.covariates.stratum)
        if values[~rows.missing].groupby(rows.unit[~rows.missing]).nunique().max(axis=None) > 1:
            rows.covariates = replace(rows.covariates, implied_effect=PROPORTIONAL)


def _ids_of_stretches(rows: Rows) -> pd.Series | None:
    entry, ages = rows.values.get("entry"), rows.values["duration"]
    if entry is None or not rows.are_the_tables or not np.any(entry > 0):
        return None
    labels = filter(_may_label, rows.request.unused)
    for column in sorted(labels, key=lambda column: not words.names_individual(column.name)):
        if np.any(_waits(_unit_codes(column.whole[:_HEAD]), entry[:_HEAD], ages[:_HEAD]) < 0):
            continue
        unit = _unit_codes(column.whole)
        is_named = words.names_individual(column.name) or words.names_serial(column.name)
        if _join_up(unit, entry, ages) or (is_named and np.all(_waits(unit, entry, ages) >= 0)):
            return column.whole if unit.max() + 1 < len(unit) else None
    return None
