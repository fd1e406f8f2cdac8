"""Inspections whose schedule the data reveal: shared by all units, or one visit for each.

Under a constant hazard λ, a unit that could be seen between the ages l and u fails there with the
chance exp(−λl) − exp(−λu). A null sample is one multinomial draw over those outcomes, and goes
through the same steps as the data (see `expected_sample`).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.inspected import Inspected, pooled
from statsmodels_aging.calibration.samplers import BATCH, Sampler
from statsmodels_aging.curves.expected_sample import ExpectedSample, Outcomes
from statsmodels_aging.curves.observed import StepCurve
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.steps import DRAFT, EXACT, Precision
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.curves.turnbull import fitted_periods
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import Lifetimes

_MOST_BLOCKS = 100
_MOST_AGES = 100
_SINGLE_AGES = 40
# A trusted p-value needs the information of this many exact failure ages.
_LEAST_INFORMATION = 2
# Short intervals of single units seldom overlap either, and so could pass for a shared schedule.
# But most failures would then be due in periods that have none, and few periods would have two.
_MOST_DUE_IN_EMPTY_PERIODS, _FEWEST_FAILURES_A_PERIOD = 0.75, 1.3


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each outcome, and the share of the units whose visits could give it."""

    lower: Array
    upper: Array
    share: Array
    is_shared: bool


def known_schedule(data: Intervals) -> Schedule | None:
    if data.exact.any():
        return None
    return _shared(data) or _single(data)


def _shared(data: Intervals) -> Schedule | None:
    """Units that all have the same inspections, until they fail or leave."""
    outcomes = Outcomes.of(data.lower, data.upper)
    knots = outcomes.knots
    if len(knots) > _MOST_AGES or np.any(outcomes.stop > outcomes.start + 1):
        return None
    failures, censored = (
        np.bincount(outcomes.start, data.count * rows, len(knots))
        for rows in (data.failed, ~data.failed)
    )
    arriving = np.cumsum((failures + censored)[::-1])[::-1]
    rate = outcomes.rate(data.count[None])[0]
    due = (arriving - censored)[:-1] * -np.expm1(-rate * np.diff(knots))
    mostly_empty = due[failures[:-1] == 0].sum() > _MOST_DUE_IN_EMPTY_PERIODS * due.sum()
    if mostly_empty or data.n_events < _FEWEST_FAILURES_A_PERIOD * sum(failures > 0):
        return None
    leaving = censored / np.maximum(arriving, 1)
    if not censored[-1]:
        # Every unit failed, so inspections would have gone on until a replicate's units had too.
        step = max(knots[-1] - knots[-2], 0.25 / rate)
        later = knots[-1] + step * np.arange(1, (np.log(data.nobs) + 5) / (rate * step) + 2)
        knots, leaving = np.append(knots, later), np.append(leaving, later == later[-1])
    staying = np.cumprod(1 - leaving)
    return Schedule(
        lower=np.concatenate([knots[:-1], knots]),
        upper=np.concatenate([knots[1:], np.full(len(knots), np.inf)]),
        share=np.concatenate([staying[:-1], -np.diff(staying, prepend=1)]),
        is_shared=True,
    )


def _single(data: Intervals) -> Schedule | None:
    """Units that were each inspected once, and found working or failed."""
    if data.lower[data.failed].any():
        return None
    ages, count = pooled(np.where(data.failed, data.upper, data.lower), data.count, _SINGLE_AGES)
    return Schedule(
        lower=np.concatenate([np.zeros(len(ages)), ages]),
        upper=np.concatenate([ages, np.full(len(ages), np.inf)]),
        share=np.tile(count / count.sum(), 2),
        is_shared=False,
    )


class Scheduled(Inspected):
    def __init__(self, data: Intervals, schedule: Schedule) -> None:
        # In blocks, the data and their replicates go on one grid, whose error then cancels.
        grid = Precision(draft=True, always_grid=True, step=(np.log(data.nobs) + 3) / 250)
        super().__init__(data, _MOST_BLOCKS, grid if data.n_events >= _MOST_BLOCKS else EXACT)
        self.schedule = schedule

    @cached_property
    def periods(self) -> Periods:
        data = self.recorded
        if not self.schedule.is_shared:
            return fitted_periods(data)
        ages = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
        table = Lifetimes.from_rows(ages, data.failed, data.count)
        return Periods.of_steps(table, np.append(0, data.ages))

    def life_curve(self) -> StepCurve:
        if self.schedule.is_shared:
            return StepCurve.of_periods(self.periods)
        return super().life_curve()

    def coarser_periods(self) -> list[Periods]:
        # Failures that one inspection misses are found at the next, which dents the hazard.
        return [self.periods.paired(offset) for offset in (0, 1)] if self.schedule.is_shared else []

    def is_trusted(self) -> bool:
        return self.information_kept * self.recorded.n_events >= _LEAST_INFORMATION

    def sampler(self) -> Sampler:
        precision = self.precision if self.precision.draft else DRAFT
        return _ScheduleSampler(self.recorded, self.schedule, self.expected, precision)


class _ScheduleSampler(Sampler):
    """Counts of each outcome, at a cost free of the number of units."""

    source = "exponential samples, inspected like the data"

    def __init__(
        self, data: Intervals, schedule: Schedule, expected: ExpectedSample, precision: Precision
    ) -> None:
        rate = Outcomes.of(data.lower, data.upper).rate(data.count[None])[0]
        lower, upper = schedule.lower, schedule.upper
        chances = schedule.share * np.exp(-rate * lower) * -np.expm1(-rate * (upper - lower))
        possible = chances > 0
        self._outcomes = Outcomes.of(lower[possible], upper[possible])
        self._chances = chances[possible] / chances.sum()
        self._nobs, self._expected, self._precision = data.nobs, expected, precision
        self.batch_size = BATCH // max(len(self._chances), _MOST_BLOCKS)

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        counts = rng.multinomial(self._nobs, self._chances, size).astype(float)
        outcomes = self._outcomes
        testable = counts[:, outcomes.failed].sum(axis=1) >= 2
        testable &= counts[:, outcomes.start > 0].any(axis=1)
        # Replicates that could not be tested are replaced by a stand-in, and then left out.
        counts[~testable] = 1
        tables = self._expected.tables(outcomes, counts, self._precision)
        return replace(tables, times=tables.times[testable])
