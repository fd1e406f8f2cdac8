"""Tables that list repairs and not lives: times on one machine's clock, or spells of downtime."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.formatting import format_share
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.checks.unused_columns import Reading
from statsmodels_aging.intake.columns import words_of
from statsmodels_aging.intake.possible_readings import as_repairs, repairs_of
from statsmodels_aging.intake.questions import STOP, Answer, Question
from statsmodels_aging.intake.stretches import unit_codes
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT

_CLOCK_WORDS = frozenset({"cumulative", "cumulated", "cum", "accumulated", "odometer", "meter"})
# Fewer rows than this are in order, or apart, by chance.
_LEAST_ROWS = 6
# Parts that follow each other fill all of the calendar, and a fleet fills it many times over.
_LITTLE = 0.25


def one_clock(unused: Sequence[Glance], reading: Reading) -> list[Question]:
    """Ages in order may be sorted lives, so something else must point to a clock as well."""
    name, ages = reading.names.get("duration"), reading.numbers.get("duration")
    if reading.trusted or name is None or ages is None or len(ages) < _LEAST_ROWS:
        return []
    steps = np.diff(ages)
    if reading.names.keys() & {"entry", "weights"} or not (
        np.all(steps >= 0) or np.all(steps <= 0)
    ):
        return []
    running = reading.numbers.get("event", np.ones(len(ages))) == 0
    only_the_last_runs = running.sum() == 1 and running[ages == ages.max()].any()
    if words_of(name) & _CLOCK_WORDS and (only_the_last_runs or not running.any()):
        sign, weight = "it is named like a clock", STOP if "duration" in reading.picked else DOUBT
    elif "duration" not in reading.picked:
        return []
    elif only_the_last_runs:
        sign, weight = "only its last row is no failure", DOUBT
    elif not running.any() and any(map(_counts_failures, unused)):
        sign, weight = "the failures are numbered", DOUBT
    else:
        return []
    finding = (
        f"The column {name!r} is in order, and {sign}. The times of one machine's failures look "
        "like aging if they are taken as lives."
    )
    event = reading.names.get("event")
    answers = [repairs_of(None, name, event), _as_lives(reading, "duration")]
    return [Question("one clock", finding, answers, weight)]


def _counts_failures(column: Glance) -> bool:
    return roles.numbers_the_rows(column) and roles.is_named_like_failures(column.name)


def _as_lives(reading: Reading, *ages: str) -> Answer:
    options = {f"{role}_col": reading.names[role] for role in ages}
    event = reading.names.get("event")
    status = {"all_failed": True} if event is None else {"event_col": event}
    return Answer("each row is the life of a separate unit", options | status)


def downtime(
    started: pd.Series, days: Array, unused: Sequence[Glance], reading: Reading
) -> list[Question]:
    """Spells that hardly overlap and fill little of the calendar are repairs, and not lives."""
    if reading.trusted or len(days) < _LEAST_ROWS:
        return []
    begin = ((started - started.min()) / pd.Timedelta(1, "D")).to_numpy(float, na_value=np.nan)
    spells = pd.DataFrame({"begin": begin, "end": begin + days})
    machines = [column for column in unused if roles.is_named_like_machine(column.name)]
    for unit in [np.zeros(len(days), int), *(unit_codes(column.whole) for column in machines)]:
        if (filled := _share_filled(spells.assign(unit=unit).dropna())) < _LITTLE:
            start, end = reading.names["start"], reading.names["end"]
            finding = (
                f"The spells from {start!r} to {end!r} hardly overlap, and fill only "
                f"{format_share(filled)} of the calendar. They look like repairs, and not like "
                "lives."
            )
            answers = [as_repairs(start, unused), _as_lives(reading, "start", "end")]
            weight = STOP if "start" in reading.picked else DOUBT
            return [Question("downtime", finding, answers, weight)]
    return []


def _share_filled(spells: pd.DataFrame) -> float:
    """Of the time from each unit's first spell to its last, or 1 if many of them overlap."""
    lengths = (spells.end - spells.begin).sum()
    by_unit = spells.groupby("unit")
    calendar = (by_unit.end.max() - by_unit.begin.min()).sum()
    if not 0 < lengths < calendar:
        return 1.0
    spells = spells.sort_values("begin")
    overlaps = spells.begin < spells.groupby("unit").end.shift()
    return 1.0 if overlaps.mean() > _LITTLE else float(lengths / calendar)
