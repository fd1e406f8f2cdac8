"""The data's cumulative hazard H, in the form that the class tests need.

H is the Nelson–Aalen curve, joined by straight lines. A failure with n units at risk raises it by
1/n, with the variance 1/n². The variances are kept so that exponential samples can be drawn with
the same noise at each height, whatever the censoring was.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.rounding import step_bounds

# Inequalities are checked at the ages by which these shares of the failures have happened.
MARKED_SHARES = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
# Failures that are tied at an exact age are spread over this share of it, so that H has no jump.
_INSTANT = 1e-7
# Beyond this many, more knots move H by far less than its noise.
_MOST_KNOTS = 4000


@dataclass(frozen=True, eq=False)
class SeenHazard:
    """The Nelson–Aalen curve, joined by straight lines, from the first age seen to the last.

    At each of `ages` it has the cumulative hazard, the sum of the variances of its rises, and the
    number of failures so far. `marks` are the knots at the start, at the marked shares and at the
    end. `start_is_seen` and `end_is_seen` say whether some unit was watched from new, and whether
    every unit was watched until it failed.
    """

    ages: Array
    heights: Array
    variances: Array
    ranks: Array
    marks: Array
    start_is_seen: bool
    end_is_seen: bool

    @classmethod
    def of(cls, data: Lifetimes, rounding: Rounding | None = None) -> "SeenHazard":
        """`data` have their rounded ages at the middles of the steps."""
        data = data.with_entries_first()
        ages, ranks, tie_rises, tie_variances = _failure_knots(data, rounding)
        if data.censored[-1] and data.times[-1] > ages[-1] * (1 + _INSTANT):
            # The stretch after the last failure varies as the gap before one more would.
            ages, ranks = np.append(ages, data.times[-1]), np.append(ranks, ranks[-1] + 1)
            tie_rises, tie_variances = np.append(tie_rises, 0), np.append(tie_variances, 0)
        ages, ranks = np.append(data.first_age, ages), np.append(0, ranks)
        exposures = np.maximum(np.diff(data.exposure_until(ages)), 1e-300)
        # A single failure raises H by one over the mean number at risk since the last.
        single = np.clip(np.diff(ages) / exposures, 1 / data.nobs, 1)
        rises = np.where(tie_rises > 0, tie_rises, single)
        variances = np.where(tie_rises > 0, tie_variances, single**2)
        heights, variances = (np.append(0, np.cumsum(parts)) for parts in (rises, variances))
        # H is unbiased after all the failures at an exact age, and at the first one in a step.
        unbiased = tie_rises == 0 if rounding else np.append(tie_rises[1:], 0) == 0
        marks = _marks(ranks, 1 + np.flatnonzero(unbiased))
        return cls(ages, heights, variances, ranks, marks, data.first_age == 0, not data.n_censored)

    def knots_at(self, ranks: Array) -> Array:
        """The marks, and the knots that first reach these ranks."""
        return np.union1d(self.marks, np.searchsorted(self.ranks, ranks))

    def last_ranks(self, ratio: float) -> Array:
        """Ranks at each of which the failures still to come have fallen by this ratio."""
        total = self.ranks[-1]
        return total - np.floor(ratio ** np.arange(np.log(total) / np.log(ratio)))

    @property
    def last_rate(self) -> float:
        """The greatest mean hazard from one of the marks to the end."""
        marks = self.marks[:-1]
        spans = np.maximum(self.ages[-1] - self.ages[marks], 1e-300)
        return float(np.max((self.heights[-1] - self.heights[marks]) / spans))

    def path(self, tail_mean: float = 0.0) -> HazardPaths:
        """The curve in units of its last age, so that no power of an age overflows.

        No unit fails before the first age seen.
        """
        kept = np.arange(len(self.ages))
        if len(kept) > _MOST_KNOTS:
            even = np.linspace(0, self.ranks[-1], _MOST_KNOTS // 2)
            kept = self.knots_at(np.append(even, self.last_ranks(1.02)))
            # The knot before each keeps a tie as sharp as it was.
            kept = np.union1d(kept, kept[1:] - 1)
        ages, heights = np.append(0, self.ages[kept]), np.append(0, self.heights[kept])
        marks = np.searchsorted(kept, self.marks) + 1
        return HazardPaths(ages[:, None] / ages[-1], heights, marks, tail_mean / ages[-1])


def _marks(ranks: Array, candidates: Array) -> Array:
    candidates = np.append(candidates, len(ranks) - 1)
    reached = np.searchsorted(ranks[candidates], MARKED_SHARES * ranks[-1] - 1e-6)
    return np.unique([0, *candidates[reached], candidates[-1]])


def _failure_knots(data: Lifetimes, rounding: Rounding | None) -> tuple[Array, Array, Array, Array]:
    """The age and rank of the first and last failure of each tie, and the rise in H between them
    with its variance. Those two are 0 at a first failure."""
    rows = np.flatnonzero(data.failures)
    ages, counts, at_risk = data.times[rows], data.failures[rows], data.at_risk[rows]
    if rounding:
        starts, ends = step_bounds(ages, rounding)
        # Units that are censored within a step are at risk for half of it.
        at_risk = at_risk - data.censored[rows] / 2 * (ends > starts)
    else:
        starts, ends = ages, ages
    if ends[0] == 0:
        # Failures at age 0 are taken to have happened before the next age on record.
        ends = np.append(rounding.step / 4 if rounding else data.times[1] / 2, ends[1:])
    tied = np.flatnonzero(counts > 1)
    left = at_risk - counts
    rises, variances = np.zeros((2, len(ages)))
    rises[tied] = digamma(at_risk[tied]) - digamma(left[tied] + 1)
    variances[tied] = polygamma(1, left[tied] + 1) - polygamma(1, at_risk[tied])

    # Within a step the hazard is taken as constant, so age goes in proportion to H.
    before, after = 1 / at_risk, 1 / np.maximum(left, 1)
    last = ends - (ends - starts) * after / (before + rises + after)
    first = last - (ends - starts) * rises / (before + rises + after)
    first[tied] = np.minimum(first[tied], last[tied] * (1 - _INSTANT))
    ranks = np.cumsum(counts)
    return (
        np.maximum.accumulate(np.insert(last, tied, first[tied])),
        np.insert(ranks, tied, (ranks - counts + 1)[tied]),
        np.insert(rises, tied, 0),
        np.insert(variances, tied, 0),
    )


def unwatched_ages(data: Lifetimes) -> tuple[float, float] | None:
    """The first stretch of ages at which no unit was at risk, though some entered later."""
    entered = data.nobs - data.entry_counts.sum() + np.cumsum(data.entry_counts) - data.entry_counts
    exits = np.append(0, np.cumsum(data.failures + data.censored))
    gone = np.searchsorted(data.times, data.entry_times * (1 - _INSTANT))
    empty = np.flatnonzero((entered > 0) & (entered <= exits[gone]))
    if not len(empty):
        return None
    return float(data.times[gone[empty[0]] - 1]), float(data.entry_times[empty[0]])
