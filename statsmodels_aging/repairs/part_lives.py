"""From a component's history to the record of its parts' lives, on which the usual report runs."""

from dataclasses import dataclass, replace

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.formatting import counted
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.frailty import Differences, Frailty, as_expected
from statsmodels_aging.repairs.history import Gaps, History, places_in_runs
from statsmodels_aging.repairs.shared_trend import SharedTrend
from statsmodels_aging.repairs.steps import spread_within_steps
from statsmodels_aging.storage import stored_as

# Every null sample redraws each gap. This many show a Weibull shape of 1.04, so more add little.
MOST_TESTED = 6000
# To be sampled, a long history is cut into stretches of this many lives.
_STRETCH = 200
# The lives of a long log are tallied in bins of this relative width, which speeds up every fit.
_BIN_WIDTH = 1e-3
# The sample belongs to the data, so it does not change with the user's `rng`.
_SEED = 0


@stored_as("part lives")
@dataclass(frozen=True, eq=False, kw_only=True)
class PartLives(Lifetimes):
    """The life table of all the machines' parts. `part_designs` says how it is analyzed.

    Attributes
    ----------
    tested : the lives that the tests read. With planned work, they are rescaled already.
    frailty : the model of the machines, if they are shown to differ.
    """

    tested: Gaps
    frailty: Frailty | None = None
    has_planned: bool = False


def recorded_lives(history: History) -> Gaps:
    return spread_within_steps(history, history.step) if history.step else history.lives


def part_lives(history: History, has_trend: bool) -> tuple[Lifetimes, Differences]:
    """The record to report on, and how the machines differ."""
    if not history.shows_repairs:
        return _plain_lives(history), Differences.none(history.n_machines)
    lives, origin, has_planned = recorded_lives(history), history.origin, history.n_planned > 0
    name = "time" if origin.unit else origin.name
    origin = replace(origin, name=f"{name} since {'renewal' if has_planned else 'repair'}")
    usable = lives if has_planned else lives.take(lives.companions > 0)
    tested = _sampled(usable)
    is_sampled = tested is not usable
    tested = tested if has_planned else tested.take(tested.companions > 0)
    if (has_trend or has_planned) and tested.failed.any():
        trend = SharedTrend(tested, lives.start.min(), lives.end.max(), one_level=has_planned)
        tested = as_expected(trend.level(tested)) if has_planned else tested
        lives = _at_mean_rates(trend.level(lives), lives) if has_trend else lives
    if len(lives) > MOST_TESTED:
        bins = np.rint(np.log(lives.length / lives.length.max()) / _BIN_WIDTH)
        lives = replace(lives, length=lives.length.max() * np.exp(bins * _BIN_WIDTH))
    frailty = Frailty(_sampled(lives))
    differences = frailty.differences(lives, history.n_machines)
    if is_sampled:
        text = (
            f"The tests of the parts use a random {len(tested):,} of the {len(usable):,} lives. "
            f"The hazard and any advice use {'as many' if differences.shown else 'them all'}."
        )
        origin = origin.noting(Note("sampled gaps", text))
    table = vars(Lifetimes.from_rows(lives.length, lives.failed, origin=origin))
    fitted = frailty if differences.shown else None
    return PartLives(**table, tested=tested, frailty=fitted, has_planned=has_planned), differences


def _plain_lives(history: History) -> Lifetimes:
    """A failure is found in the step after it, as at a snapshot."""
    text = (
        "No machine is seen after a failure, so each is one life, and all count as alike. The log "
        "cannot tell the age of a part from that of its machine."
    )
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
    return Lifetimes.from_rows(history.lives.length, history.lives.failed, origin=origin)


def _sampled(lives: Gaps) -> Gaps:
    """All the lives or, of too many, those in random stretches. Each stretch is then a machine.

    A stretch counts for its failures and one censored life, however many were planned.
    """
    stretch = np.cumsum(places_in_runs(lives.machine) % _STRETCH == 0) - 1
    sizes = np.minimum(np.bincount(stretch), np.bincount(stretch, lives.failed) + 1)
    if sizes.sum() <= MOST_TESTED:
        return lives
    order = np.random.default_rng(_SEED).permutation(len(sizes))
    chosen = order[np.cumsum(sizes[order]) <= MOST_TESTED]
    return replace(lives, machine=stretch).take(np.isin(stretch, chosen))


def _at_mean_rates(level: Gaps, lives: Gaps) -> Gaps:
    """The lives without their trend, scaled so that each machine's watch keeps its length."""
    scale = np.bincount(lives.run, lives.length) / np.bincount(lives.run, level.length)
    return lives.with_lengths(level.length * scale[lives.run])
