"""Noticing failure ages that are really the ages at which failures were found.

Such ages are multiples of one step, or they cluster at inspections with voids in between. Either
leaves too few short lives, which looks like aging. So does a start that has lost its time of day.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.rounding import coarse_step, is_coarse
from statsmodels_aging.formatting import format_rough, in_unit
from statsmodels_aging.intake.own_call import as_typed, option_for
from statsmodels_aging.intake.questions import Question, ignoring
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.notes import WARNING, Note

# A gap is a void if it is this many times as long as the three failures on each side take up.
# In a steady stream of failures, one gap in 625 is.
_VOID = 4
_NEIGHBORS = 3
# The voids must cover this share of the range, and the narrow clusters hold this of the failures.
_LEAST_COVER, _LEAST_NARROW = 0.4, 0.6
# A gap of more than this many steps has skipped one.
_SKIPS_A_STEP = 1.5
# Of two neighboring gaps between random ages, one is over four times the other 40% of the time.
# A schedule of inspections hardly ever has such a pair.
_UNEVEN, _LEAST_UNEVEN = 4, 0.2
# This many such pairs, or equal gaps, are chance.
_FEW = 2
# More failures than this at an average age were not just counted together.
_LARGEST_BATCH = 6
# The clusters must hold this many failures, or else half of them all.
_ENOUGH_CLUSTERED = 10
_MOST_LISTED = 8


def with_cluster_warning(data: Lifetimes, can_inspect: bool) -> Origin:
    """The data's origin, with a warning if undeclared rounding or inspections could bias a test."""
    origin = data.origin
    if origin.rounding or origin.bands or data.n_events < 2 or data.exposure <= 0:
        return origin
    step = coarse_step(data)
    if len(ages := _inspection_ages(data, step)):
        remedy = (
            f"list all the inspection ages with {option_for('inspections')}, or give each unit's "
            f"own with {option_for('lower')} and {option_for('upper')}"
        )
        if not can_inspect:
            remedy = f"test the units seen from new, without modes or covariates, and {remedy}"
        listed = ", ".join(format_rough(age).replace(",", "") for age in ages[:_MOST_LISTED])
        text = (
            f"The failure ages cluster near {listed}{', ...' if len(ages) > _MOST_LISTED else ''}, "
            "as if they were found at inspections. That alone looks like aging."
        )
        in_steps = "If they are whole months or the like, give them in that unit."
        note = Note("coarse ages", text, WARNING, f"If so, {remedy}. {in_steps}")
        return replace(origin, clustered=True).noting(note)
    if step is None:
        return origin
    text = (
        f"The failure times are all multiples of {in_unit(f'{step:.6g}', origin.unit)}, which is "
        "coarse enough to bias the tests: times rounded up look like aging, and times rounded down "
        "like early failures."
    )
    remedy = (
        f"Pass {option('resolution', as_typed(step))} with {option('rounding', 'up')}, "
        f"{option('rounding', 'down')} or {option('rounding', 'nearest')}."
    )
    note = Note("coarse ages", text, WARNING, remedy)
    return replace(origin, clustered=True, grid_step=step).noting(note)


def lost_times_of_day(rows: Rows) -> Iterator[Question]:
    """Ask if only the starts, or only the ends, have times of day, and a day is a coarse step."""
    timeline = rows.timeline
    if not (timeline and timeline.has_times):
        return
    if not (plain := [role for role in ("start", "end") if timeline.is_all_midnight(role)]):
        return
    kept = ~rows.missing
    data = Lifetimes.from_rows(rows.values["duration"][kept], rows.failed[kept], rows.counts[kept])
    if not (data.exposure > 0 and is_coarse(data, np.ones(1))):
        return
    name = timeline.columns[plain[0]].name
    finding = (
        f"The dates in {name!r} have no time of day, but those at the other end of each life do. "
        "The ages are then off by up to a day, all in one direction, which is enough to bias the "
        "tests."
    )
    remedy = f"Add those times, or drop the others and pass {option('resolution', 1)}."
    answer = ignoring(name, condition="they really are at midnight")
    yield Question("lost times of day", finding, [answer], columns=(name,), remedy=remedy)


def _batch_size(gaps: Array, failures_an_age: float) -> float:
    """The mean number of failures that are reported together, or 1 if ties look like a schedule.

    A few failures that share an irregular age were entered in one batch, and are no sign of
    inspections.
    """
    shorter, longer = np.minimum(gaps[1:], gaps[:-1]), np.maximum(gaps[1:], gaps[:-1])
    pairs = np.count_nonzero(longer > _UNEVEN * shorter)
    if pairs <= max(_LEAST_UNEVEN * len(shorter), _FEW) or failures_an_age >= _LARGEST_BATCH:
        return 1.0
    # If the shortest gap recurs, it is a step of rounding, and that explains the ties.
    return 1.0 if np.count_nonzero(gaps < _SKIPS_A_STEP * gaps.min()) > _FEW else failures_an_age


def _inspection_ages(data: Lifetimes, step: float | None) -> Array:
    """The start of each cluster, if voids fill much of the range and no one step explains them."""
    rows = data.failures > 0
    ages, ranks = data.times[rows], np.cumsum(data.failures[rows])

    def age_of(rank: Array) -> Array:
        return ages[np.searchsorted(ranks, np.clip(rank, 1, ranks[-1]))]

    gaps, before = np.diff(ages), ranks[:-1]
    near = round(_NEIGHBORS * _batch_size(gaps, ranks[-1] / len(ages)))
    spans = ages[:-1] - age_of(before - near + 1) + age_of(before + near) - ages[1:]
    has_neighbors = (before >= near) & (ranks[-1] - before >= near)
    # Among many ties even the shortest gap is a void, so one must also be wide enough to bias.
    voids = np.flatnonzero(has_neighbors & (gaps > _VOID * spans) & is_coarse(data, gaps))
    # Of an even step's gaps, only the wider ones need explaining.
    counted = voids if step is None else voids[gaps[voids] > _SKIPS_A_STEP * step]
    if len(voids) < 2 or not len(counted):
        return np.empty(0)
    if ranks[voids[-1]] < min(_ENOUGH_CLUSTERED, ranks[-1] / 2):
        return np.empty(0)
    cover = gaps[counted].sum() / (ages[voids[-1] + 1] - ages[0])
    starts, ends = np.append(0, ranks[voids]), np.append(ranks[voids], ranks[-1])
    is_narrow = age_of(ends[:-1]) - age_of(starts[:-1] + 1) < gaps[voids] / 2
    narrow = np.average(is_narrow, weights=(ends - starts)[:-1]) >= _LEAST_NARROW
    if cover < _LEAST_COVER or not narrow:
        return np.empty(0)
    return age_of(np.minimum((starts + ends + 1) / 2, starts + 2 * _NEIGHBORS))
