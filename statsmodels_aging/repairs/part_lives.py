"""The record of the parts' lives: the gaps that are tested, and the lives in real time units."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.history import Gaps, History, places_in_runs, starts_of_runs
from statsmodels_aging.repairs.phrases import counted
from statsmodels_aging.repairs.shared_trend import SharedTrend
from statsmodels_aging.repairs.steps import whole_steps
from statsmodels_aging.repairs.typical_machine import Differences, on_typical_machine
from statsmodels_aging.storage import stored_as

# Every null copy redraws each gap. This many show a Weibull shape of 1.04, so more add little.
MOST_TESTED = 6000
# To be sampled, a long history is cut into stretches of this many gaps.
_STRETCH = 200
# The lives of a long log are tallied in bins of this relative width, which speeds up every fit.
_BIN_WIDTH = 1e-3
# The sample belongs to the data, so it does not change with the user's `rng`.
_SEED = 0


@stored_as("part lives")
@dataclass(frozen=True, eq=False, kw_only=True)
class PartLives(Lifetimes):
    """The life table of a typical machine's parts, with the gaps on which they are `tested`."""

    tested: Gaps


def part_lives(history: History, has_trend: bool) -> tuple[Lifetimes, Differences]:
    """The record to report on, and how the machines differ."""
    gaps, origin = history.gaps, _origin_of_gaps(history.origin)
    if not history.shows_repairs:
        return _plain_lives(history), Differences.none(history.n_machines)
    if history.step:
        gaps = _spread_within_steps(gaps, history.step)
    usable = gaps.take(gaps.companions > 0)
    tested = _sampled(usable)
    tested = tested.take(tested.companions > 0)
    if len(usable) > MOST_TESTED:
        text = (
            f"The tests of the parts use a random {len(tested):,} of the {len(usable):,} gaps. "
            "The hazard and any advice use them all."
        )
        origin = origin.noting(Note("sampled gaps", text))
    if has_trend and len(tested):
        gaps = _without_trend(gaps, tested)
    lengths, differences = on_typical_machine(gaps, _sampled(gaps), history.n_machines)
    if len(gaps) > MOST_TESTED:
        bins = np.rint(np.log(lengths / lengths.max()) / _BIN_WIDTH)
        lengths = lengths.max() * np.exp(bins * _BIN_WIDTH)
    table = Lifetimes.from_rows(lengths, gaps.failed, origin=origin)
    return PartLives(**vars(table), tested=tested), differences


def _plain_lives(history: History) -> Lifetimes:
    """A failure is found in the step after it, as at a snapshot."""
    text = "No machine is seen after a failure, so each is one life, and all count as alike."
    origin = history.origin.noting(Note("no repairs", text))
    if unknown := int(np.sum(~history.starts_new)):
        text = (
            f"The lives of {counted(unknown, 'machine')} are left out, since they were not watched "
            "from new."
        )
        remedy = (
            f"Say when each was new with {option('start_col')}, or test a table with a row for "
            f"each life and its {option('entry_col')}."
        )
        origin = origin.noting(Note("unknown ages", text, DOUBT, remedy))
    origin = replace(origin, rounding=Rounding(history.step, "up") if history.step else None)
    return Lifetimes.from_rows(history.gaps.length, history.gaps.failed, origin=origin)


def _origin_of_gaps(origin: Origin) -> Origin:
    name = "time since repair" if origin.unit else f"{origin.name} since repair"
    return replace(origin, name=name)


def _spread_within_steps(gaps: Gaps, step: float) -> Gaps:
    """End each gap at a random point of its last step.

    Failures that are counted once a step leave no short gaps, which would pass for aging. If the
    hazard is constant, this makes the gaps exponential again. A gap that was cut short after one
    step or more then has the law of a whole one, so it is treated alike.
    """
    steps = np.maximum(whole_steps(gaps.length, step), gaps.failed)
    gaps, steps = gaps.take(steps > 0), steps[steps > 0]
    run = gaps.run
    chance = (np.bincount(run) / (np.bincount(run, steps) + 1))[run]
    # One seed for all logs would lean every result the same way, so each log makes its own.
    seed = zlib.crc32(steps[gaps.failed].astype("<i8").tobytes())
    draws = 1 - np.random.default_rng(seed).random(len(gaps))
    within = np.log1p(-chance * draws) / np.log1p(-chance)
    return _with_lengths(gaps, (steps - 1 + within) * step)


def _with_lengths(gaps: Gaps, length: Array) -> Gaps:
    """The gaps laid end to end again, from where each machine's first one starts."""
    before, first = np.cumsum(length) - length, np.flatnonzero(starts_of_runs(gaps.machine))
    first = first[gaps.run]
    return replace(gaps, start=gaps.start[first] + (before - before[first]), length=length)


def _sampled(gaps: Gaps) -> Gaps:
    """All the gaps or, of too many, those in random stretches. Each stretch is then a machine."""
    if len(gaps) <= MOST_TESTED:
        return gaps
    stretch = np.cumsum(places_in_runs(gaps.machine) % _STRETCH == 0) - 1
    sizes = np.bincount(stretch)
    order = np.random.default_rng(_SEED).permutation(len(sizes))
    chosen = order[np.cumsum(sizes[order]) <= MOST_TESTED]
    return replace(gaps, machine=stretch).take(np.isin(stretch, chosen))


def _without_trend(gaps: Gaps, tested: Gaps) -> Gaps:
    """The gaps at each machine's mean rate, so that its watch keeps its length."""
    ends, run = gaps.start + gaps.length, gaps.run
    trend = SharedTrend(tested, gaps.start.min(), ends.max())
    level = np.maximum(trend.leveled(ends) - trend.leveled(gaps.start), 1e-12 * gaps.length)
    scale = np.bincount(run, gaps.length) / np.bincount(run, level)
    return _with_lengths(gaps, level * scale[run])
