"""The parts' lives as a record, and how they are tested on unlike machines that may share a trend.

Under the null hypothesis a new part changes nothing, so each machine fails as a Poisson process at
its own level of the shared trend. The lives are mapped to a clock on which that rate is 1.

- `Repaired` is for parts that are renewed only when they fail. It scales each machine's lives to a
  mean of 1. That makes them look too regular, so its null samples keep each machine's watch and
  number of failures, and repeat every step.
- `Maintained` is for logs with planned replacements, whose schedule is unknown and cannot be
  simulated. It uses the rate that a machine's past alone predicts (`frailty.time_rescaled`), on
  which the lives are independent exponentials under any schedule, and so need no special null.

Either way the tests decide only the verdict. All sizes come from the typical machine's lives.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.designs.base import Nulls, Routes, refuse_kaplan_meier
from statsmodels_aging.calibration.designs.censored import Censored
from statsmodels_aging.calibration.samplers import BATCH, Sampler, sorted_tables
from statsmodels_aging.caller import option
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.tables import EXPOSURE, PERIODS, LifeTables
from statsmodels_aging.curves.weibull import WeibullProfile
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.units import Covariates
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import counted
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.frailty import Differences, Frailty, time_rescaled
from statsmodels_aging.repairs.history import Gaps, History, places_in_runs, starts_of_runs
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
# The trend has two terms or more, which could pass through fewer failures than this.
_FEWEST_FAILURES = 4
# With more gaps than this, the replicates are fewer in proportion, so that the wait stays the same.
_GAPS_AT_FULL_EFFORT = 250
# Enough for the windows, which get a tenth of the level, to reject at 5%.
_FEWEST_REPLICATES = 399


@stored_as("part lives")
@dataclass(frozen=True, eq=False, kw_only=True)
class PartLives(Lifetimes):
    """The life table of all the machines' parts. The designs below analyze it.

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
        tested = time_rescaled(trend.level(tested)) if has_planned else tested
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
    """The lives of a log without repairs. A recorded time is the end of the step of its failure."""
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
    """All the lives or, if they are too many, those in a random sample of stretches.

    A stretch is a run of one machine's lives, and counts as a machine from here on. Planned
    replacements cost the tests little, so a stretch's size is its failures and one more.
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


@design_for.register
def _of_part_lives(data: PartLives) -> Design:
    return Maintained(data) if data.has_planned else Repaired(data)


class _OfParts(Censored):
    # A machine's gaps are not independent lives.
    plain_sample = None

    def __init__(self, data: PartLives, rescaled: Lifetimes) -> None:
        self._typical = data.frailty.typical if data.frailty else None
        super().__init__(Sample(self._typical.lives if self._typical else data))
        self.recorded, self._rescaled = data, Sample(rescaled)

    @property
    def origin(self) -> Origin:
        return self.recorded.origin

    @property
    def modeled(self) -> Recorded:
        return self.sample.recorded

    def route(self, measure: Measure, censoring: str) -> str:
        refuse_kaplan_meier(censoring, "repairs")
        return EXPOSURE

    def curve(self, route: str) -> LifeCurves:
        return self.overfitted_periods.curve if route == PERIODS else self._rescaled.curve(route)

    @cached_property
    def periods(self) -> Periods:
        return self._typical.periods if self._typical else Periods.of(self.sample.analyzed)

    @cached_property
    def overfitted_periods(self) -> Periods:
        """The windows' null distribution is known only for the rescaled lives."""
        return Periods.of(self._rescaled.analyzed)

    def coarser_periods(self) -> list[Periods]:
        # Rescaling caps the lives on machines with few failures, which puts kinks in the hazard.
        return [self.periods]

    @cached_property
    def weibull(self) -> WeibullProfile:
        return self._typical.weibull if self._typical else super().weibull

    @property
    def rate_error(self) -> tuple[Array, Array] | None:
        return self._typical.rate_error if self._typical else None

    def factors(self, covariates: Covariates) -> tuple[Array | float, Array | float]:
        """The one covariate of a running part is its machine's rate."""
        return covariates.numbers[:, 0], 1.0


class Maintained(_OfParts):
    def __init__(self, data: PartLives) -> None:
        rescaled = Lifetimes.from_rows(data.tested.length, data.tested.failed)
        rescaled.require_testable()
        super().__init__(data, rescaled)
        self._as_lives = Censored(self._rescaled)

    def needs_resampling(self, route: str) -> bool:
        return self._as_lives.needs_resampling(route)

    def sampler(self) -> Sampler:
        return self._as_lives.sampler()


class Repaired(_OfParts):
    def __init__(self, data: PartLives) -> None:
        if (free := len(data.tested) - len(np.unique(data.tested.machine))) < _FEWEST_FAILURES:
            raise NotTestableError(
                f"The machines are seen again after only {counted(free, 'whole gap')}, and a "
                f"test of the parts needs {_FEWEST_FAILURES}. Follow the machines for longer, and "
                "say where each watch ends."
            )
        self._sampler = _RefittingSampler(data.tested)
        super().__init__(data, self._sampler.observed())

    def needs_resampling(self, route: str) -> bool:
        return True

    def only_simulated(self, route: str) -> str:
        return "between repairs"

    def sampler(self) -> Sampler:
        return self._sampler

    def resampled_nulls(self, routes: Routes, size: int, seed: int) -> Nulls:
        affordable = size * _GAPS_AT_FULL_EFFORT // self._rescaled.analyzed.nobs
        return super().resampled_nulls(routes, min(size, max(affordable, _FEWEST_REPLICATES)), seed)


class _RefittingSampler(Sampler):
    """Null logs, in which each machine's failures fall at random along the shared trend.

    A run is the consecutive gaps of one machine. Its last gap ends with the watch, and the ends of
    the others are free: they are drawn anew. The level clock is the integral of the trend, on which
    the failures are uniform. `leveled` maps ages to it by the data's trend, and `level_ages` by
    each replicate's own refitted one.
    """

    source = "logs with each machine's number of failures, and the trend refitted"

    def __init__(self, gaps: Gaps) -> None:
        self._failed, self._run = gaps.failed, gaps.run
        self._first = np.flatnonzero(starts_of_runs(gaps.machine))
        self._counts = np.bincount(self._run)
        self._trend = SharedTrend(gaps, gaps.start.min(), gaps.end.max())
        self.batch_size = max(1, BATCH // max(len(gaps), len(self._trend.edges)))

    def _rescaled(self, free_ages: Array, coefficients: Array) -> Array:
        """For each row of failure ages, its gaps on its level clock, at a mean of 1 a machine."""
        trend = self._trend
        start, end = (
            trend.level_ages(ages[None], coefficients) for ages in (trend.start, trend.end)
        )
        ends = np.empty((len(free_ages), len(self._run)))
        ends[:, trend.is_free] = trend.level_ages(free_ages, coefficients)
        ends[:, ~trend.is_free] = end
        starts = np.roll(ends, 1, axis=1)
        starts[:, self._first] = start
        scales = self._counts / np.maximum(end - start, 1e-300)
        return np.maximum(ends - starts, 0) * scales[:, self._run]

    def observed(self) -> Lifetimes:
        trend = self._trend
        (lengths,) = self._rescaled(trend.free_ages[None], trend.coefficients[None])
        return Lifetimes.from_rows(lengths, self._failed)

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        trend, run = self._trend, self._run
        # Ordered uniform draws are the running shares of a sum of exponentials.
        pieces = rng.standard_exponential((size, len(run)))
        pieces /= np.add.reduceat(pieces, self._first, axis=1)[:, run]
        shares = (np.cumsum(pieces, axis=1) - run)[:, trend.is_free]
        start, end = (trend.leveled(ages)[run[trend.is_free]] for ages in (trend.start, trend.end))
        ages = np.interp(start + shares * (end - start), trend.leveled(trend.edges), trend.edges)
        lengths = self._rescaled(ages, trend.fit(ages, trend.coefficients))
        return sorted_tables(lengths, self._failed)
