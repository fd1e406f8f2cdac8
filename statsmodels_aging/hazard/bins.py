"""The data in narrow bins of age, with the likelihood of a hazard that is constant in each.

Bin j has the hazard hⱼ, and units are known to have survived the time Eⱼ in it. The failures come
in rows: dᵢ of them lie somewhere in the bins to which row i gives a weight wᵢⱼ. The log likelihood
is

    Σᵢ dᵢ log g(Σⱼ wᵢⱼ hⱼ) − Σⱼ Eⱼ hⱼ,

where g(x) = x for failures counted against a time at risk, and g(x) = 1 − exp(−x) for those found
at an inspection. One form thus serves exact, tied, rounded and inspected ages. Its cost does not
grow with the units, since failures with nearly the same interval share a row, at their mean ends.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, starts_a_tie, time_at_risk
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.rounding import GRID_SLACK, step_start
from statsmodels_aging.data.units import ACCELERATED
from statsmodels_aging.hazard.ages import AgeScale

# Intervals share a row if they start and end in the same two of this many stretches of the axis.
# That is the number of the spline's segments, which could not tell them apart.
_STRETCHES = 40
# Weighted failures need not be whole numbers, so a tie is more than one and a half.
_TIED = 1.5
_MOST_STEPS = 4000


@dataclass(frozen=True)
class Axis:
    """The scale on which the bins are even, from 0 at the age `youngest` to 1 at the `oldest`.

    It is the mean of a linear and a logarithmic scale. Age alone cannot follow a hazard that is
    infinite at 0, nor log age a late wear-out. The logarithm is that of the age plus the age of the
    first failure, so that no bins are spent on the younger ages, of which nothing is known.
    """

    youngest: float
    first_failure: float
    oldest: float

    def position(self, ages: Array) -> Array:
        span, shift = self.oldest - self.youngest, self.youngest + self.first_failure
        lived = ages - self.youngest
        return (lived / span + np.log1p(lived / shift) / np.log1p(span / shift)) / 2

    def ages(self, count: int, start: float | None = None) -> Array:
        """Evenly spaced on the axis, from the `start` or the youngest age to the oldest."""
        span, shift = self.oldest - self.youngest, self.youngest + self.first_failure
        known = self.youngest + shift * np.expm1(np.linspace(0, np.log1p(span / shift), 1000))
        ends = np.array([self.youngest if start is None else start, self.oldest])
        first, last = self.position(ends)
        ages = np.interp(np.linspace(first, last, count), self.position(known), known)
        return np.concatenate([ends[:1], np.asarray(ages)[1:-1], ends[1:]])


@dataclass(frozen=True, eq=False)
class BinLikelihood:
    """The likelihood of a hazard that is constant in each of some bins.

    Attributes
    ----------
    survived : the time at risk in each bin, up to where a failure's interval starts.
    failures : the number in each row.
    reach : for each row, the weight of each bin in which its failures may lie.
    inspected : whether a row's weights are an interval's lengths, and not time at risk.
    """

    survived: Array
    failures: Array
    reach: sparse.csr_array
    inspected: Array

    def loglik(self, hazard: Array) -> float:
        totals = np.maximum(self.reach @ hazard, 1e-150)
        chances = np.where(self.inspected, -np.expm1(-totals), totals)
        return float(row_dot(self.failures, np.log(chances)) - row_dot(self.survived, hazard))

    def derivatives(self, hazard: Array) -> tuple[Array, Array]:
        """The likelihood's slope, and minus its curvature, in each row's total hazard."""
        totals = np.maximum(self.reach @ hazard, 1e-150)
        slopes = 1 / np.where(self.inspected, np.expm1(np.minimum(totals, 300)), totals)
        return self.failures * slopes, self.failures * slopes * (slopes + self.inspected)


@dataclass(frozen=True, eq=False)
class Bins(BinLikelihood):
    """Time is counted in units of the oldest age, except in `axis` and `edges`."""

    axis: Axis
    edges: Array

    @property
    def middles(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def shared_out(self, hazard: Array) -> Array:
        """The failures in each bin, with each row's shared among its bins by their hazard."""
        return hazard * (self.reach.T @ (self.failures / (self.reach @ hazard)))


def steps_of(design: Design) -> Periods | None:
    """The failures and exposure in each step, if ages were recorded in not too many steps.

    A step is the unit in which ages were recorded, such as a month. Ages that an accelerated effect
    has rescaled no longer lie in common steps, and failures that are estimated are not counts.
    """
    periods, step = design.periods, AgeScale.of(design.recorded).step
    if (
        periods.exact_ages
        and design.effect != ACCELERATED
        and periods.edges[-1] < _MOST_STEPS * step
    ):
        rounding = design.recorded.origin.rounding or Rounding(step, "up")
        cuts = step_start(np.arange(periods.edges[-1] / step + 2), rounding)
        if design.recorded.origin.grid_step:
            # Ages that are only near the grid, such as months in whole days, end their own steps.
            near = np.searchsorted(periods.edges, cuts + GRID_SLACK * step, side="right") - 1
            cuts = np.maximum(cuts, periods.edges[near.clip(0)])
        periods = periods.between(_distinct(cuts.clip(*periods.edges[[0, -1]])))
    is_counted = not periods.exact_ages and periods.covariance is None
    return periods if is_counted and len(periods.failures) <= _MOST_STEPS else None


def binned(design: Design, count: int) -> Bins:
    """`count` bins, and a few more where a bin would end within a step or a tie."""
    if design.intervals:
        return _of_intervals(design.intervals, count)
    # Covariates move each stratum's tied failures to ages of their own, which would be spikes of
    # hazard. Such a design has a second table, with exact ages, in which the ties are spread out.
    untied = [periods for periods in design.coarser_periods() if periods.exact_ages]
    return _of_periods(untied[0] if untied else design.periods, count)


def _of_periods(periods: Periods, count: int) -> Bins:
    ages, failed = periods.edges, np.flatnonzero(periods.failures > 0)
    starts, ends = ages[failed], ages[failed + 1]
    if periods.exact_ages:
        # Tied failures were not timed exactly, and share the time since the failure before.
        starts = np.where(periods.failures[failed] > _TIED, np.append(ages[0], ends[:-1]), ends)
    axis = Axis(_start(ages[0], starts[0], ages[-1]), (starts[0] + ends[0]) / 2, ages[-1])
    grid = axis.ages(count + 1)

    # Rows of failures lie between `cuts`, and bins between `edges`. Both are the ages of the grid,
    # but for one that falls within a step or tie. That gets a row of its own, over several bins.
    following = np.searchsorted(ends, grid).clip(max=len(ends) - 1)
    straddled = (starts[following] < grid) & (grid < ends[following] * (1 - TIE_TOLERANCE))
    sides = np.concatenate([starts[following][straddled], ends[following][straddled]])
    cuts, edges = _distinct(grid[~straddled], sides), _distinct(grid, sides)
    row_of_failure = np.searchsorted(cuts, ends * (1 - TIE_TOLERANCE)).clip(1, len(cuts) - 1) - 1
    failures = np.bincount(row_of_failure, periods.failures[failed], len(cuts) - 1)

    reached = np.append(0, np.cumsum(periods.exposure)) / axis.oldest
    exposure = np.diff(np.interp(edges, ages, reached))
    row_of_bin = np.searchsorted(cuts, (edges[1:] + edges[:-1]) / 2).clip(1, len(cuts) - 1) - 1
    # A unit can fail as it enters, when no other is at risk. It counts as at risk for its bin.
    unexposed = (failures > 0) & (np.bincount(row_of_bin, exposure, len(failures)) <= 0)
    exposure = np.where(unexposed[row_of_bin], np.diff(edges) / axis.oldest, exposure)
    cells = row_of_bin, np.arange(len(exposure))
    reach = sparse.csr_array((exposure, cells), (len(failures), len(exposure)))
    used = np.flatnonzero(failures)
    return Bins(exposure, failures[used], reach[used], np.zeros(len(used), bool), axis, edges)


def _of_intervals(data: Intervals, count: int) -> Bins:
    lower, upper, number = (values[data.failed] for values in (data.lower, data.upper, data.count))
    middles = (lower + upper) / 2
    first_failure = middles[middles > 0].min(initial=data.last_age)
    axis = Axis(_start(0.0, lower.min(), data.last_age), first_failure, data.last_age)
    edges, exact = axis.ages(count + 1), lower == upper

    first, last = ((axis.position(ages) * _STRETCHES).astype(int) for ages in (lower, upper))
    own_bin = np.searchsorted(edges, upper).clip(1, count) - 1
    # Each row has a key. That of an exact age is negative, and names its bin.
    keys = np.where(exact, -1 - own_bin, first * (_STRETCHES + 1) + last)
    keys, row = np.unique(keys, return_inverse=True)
    failures = np.bincount(row, number)
    lower, upper = (np.bincount(row, number * ages) / failures for ages in (lower, upper))
    reach = np.diff(edges.clip(lower[:, None], upper[:, None])) / axis.oldest
    reach[keys < 0] = np.eye(count)[-1 - keys[keys < 0]]

    survived = np.diff(time_at_risk(edges, data.lower, data.count)) / axis.oldest
    return Bins(survived, failures, sparse.csr_array(reach), keys >= 0, axis, edges)


def _start(youngest: float, quiet_until: float, oldest: float) -> float:
    """Where the bins start. Before that, the hazard is taken to be 0.

    A start without failures is kept only as long as the ages that follow it. Else, lives that all
    end near one age would share a few of the bins.
    """
    return max(youngest, 2 * quiet_until - oldest) if quiet_until < oldest else youngest


def _distinct(*ages: Array) -> Array:
    ordered = np.sort(np.concatenate(ages))
    return ordered[starts_a_tie(ordered)]
