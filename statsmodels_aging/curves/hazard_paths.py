"""Life curves with a piecewise constant hazard, on which the classes' inequalities are checked.

The inequalities are written in the cumulative hazard H, the survival function S = exp(−H), and
integrals of S. Over a piece of width w, in which H rises by r from the height h,

    ∫ S = w exp(−h) (1 − exp(−r)) / r,

so each integral is a running sum over the pieces, plus a closed form for the exponential tail.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.rounding import step_bounds

# The marks at which stretches of ages start. More pairs add little power for their cost.
STRETCH_STARTS = slice(1, -1, 2)
# Inequalities are checked at the ages by which these shares of the failures have happened.
MARKED_SHARES = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
# Failures that are tied at an exact age are spread over this share of it, so that H has no jump.
_INSTANT = 1e-7
# Beyond this many, more knots move H by far less than its noise.
_MOST_KNOTS = 4000


def _mean_decay(exponents: Array) -> Array:
    """The mean of exp(−u) for u between 0 and each exponent."""
    exponents = np.where(exponents == 0, 1e-30, exponents)
    return np.expm1(-exponents) / -exponents


def _sums_from_end(parts: Array, last: Array) -> Array:
    return np.cumsum(np.vstack([last, parts[::-1]]), axis=0)[::-1]


class Stretch(NamedTuple):
    """A stretch of ages, for a unit alive at its start: the rise in H, and the mean time worked."""

    start: Array
    end: Array
    risk: Array
    worked: Array


@dataclass(frozen=True, eq=False)
class HazardPaths:
    """Curves whose cumulative hazard H is straight between knots. Each curve is a column.

    The curves reach the same `heights` of H, each at its own `knots`. Beyond the last knot a life
    goes on as an exponential of mean `tail_mean`. Quantities have a row for each of the `marks`,
    which are the knots at which inequalities are checked. S is the survival function.

    A simulated curve may stand for one with more knots. At an age within a piece, its H then
    strays from the line as far as a Brownian bridge would, scaled by that piece's `roughness`.
    Integrals of S average that noise away, so they take none.
    """

    knots: Array
    heights: Array
    marks: Array
    tail_mean: float = 0.0
    roughness: Array | None = None
    seed: int = 0

    @property
    def inner(self) -> Array:
        """The rows of the marks but for the first and last, where observation starts and ends."""
        return np.arange(1, len(self.marks) - 1)

    @cached_property
    def age(self) -> Array:
        return self.knots[self.marks]

    @property
    def cumulative_hazard(self) -> Array:
        return self.heights[self.marks, None]

    @property
    def survival(self) -> Array:
        return np.exp(-self.cumulative_hazard)

    @cached_property
    def v(self) -> Array:
        """The integral of S up to each age t, which is E min(X, t)."""
        return self._v_at_knots[self.marks]

    @cached_property
    def mean(self) -> Array:
        return self._beyond_knots[0]

    @cached_property
    def beyond(self) -> Array:
        """The integral of S from each age on."""
        return self._beyond_knots[self.marks]

    def beyond_twice(self) -> Array:
        """The integral of `beyond` from each age on."""
        rises = np.maximum(self._rises, 1e-6)
        mean_lag = (_mean_decay(rises) - np.exp(-rises)) / rises
        parts = self._widths * (self._widths * self._levels * mean_lag + self._beyond_knots[1:])
        return _sums_from_end(parts, self._beyond_knots[-1] * self.tail_mean)[self.marks]

    def beyond_tilted(self, tilt: Array) -> Array:
        """The integral of exp(tilt × x) S(t + x) over x > 0, at each age t."""
        # The cap keeps a life that is thousands of means long from overflowing.
        growth = np.exp(np.minimum(tilt * self.knots, 300))
        exponents = np.maximum(self._rises - tilt * self._widths, -300)
        parts = growth[:-1] * self._widths * self._levels * _mean_decay(exponents)
        tail = growth[-1] * self._beyond_knots[-1] / np.maximum(1 - tilt * self.tail_mean, 1e-9)
        return _sums_from_end(parts, tail)[self.marks] / growth[self.marks]

    @cached_property
    def used_and_new(self) -> tuple[Stretch, Stretch]:
        """For pairs of ages t and x: the next x of a unit aged t, and the first x of a new one.

        Each x is cut short where t + x would pass the last age seen.
        """
        rows = np.arange(len(self.marks))[STRETCH_STARTS]
        t, x = np.repeat(rows, len(rows)), np.tile(rows, len(rows))
        start = self.age[t]
        span = np.minimum(self.age[x], self.age[-1] - start)
        (height, v), (new_height, new_v) = self._at(start + span), self._at(span)
        worked = (v - self.v[t]) / self.survival[t]
        used = Stretch(start, start + span, height - self.cumulative_hazard[t], worked)
        return used, Stretch(0 * span, span, new_height, new_v)

    def _at(self, ages: Array) -> tuple[Array, Array]:
        """H and v at any ages up to the last."""
        piece = self._pieces_holding(ages)
        curves = self.knots.shape[1]
        flat = piece * curves + np.arange(curves)
        into = ages - self.knots.take(flat)
        share = np.minimum(into / self._widths.take(flat), 1)
        risen = self._rises.take(piece) * share
        area = self._levels.take(piece) * into * _mean_decay(risen)
        if self.roughness is not None:
            strays = np.random.default_rng(self.seed).standard_normal(ages.shape)
            risen += strays * self.roughness.take(piece) * np.sqrt(share * (1 - share))
            risen = risen.clip(0, self._rises.take(piece))
        return self.heights.take(piece) + risen, self._v_at_knots.take(flat) + area

    def _pieces_holding(self, ages: Array) -> Array:
        inner_knots = self.knots[1:-1]
        if ages.shape[1] == 1 or len(inner_knots) > np.iinfo(np.uint8).max:
            columns = zip(inner_knots.T, ages.T, strict=True)
            return np.transpose([np.searchsorted(*column) for column in columns])
        # With few knots and many curves, counting is several times faster than searching.
        passed = np.zeros(ages.shape, np.uint8)
        for knot in inner_knots:
            passed += (ages > knot).view(np.uint8)
        return passed.astype(np.intp)

    @cached_property
    def _widths(self) -> Array:
        return np.maximum(np.diff(self.knots, axis=0), 1e-30)

    @cached_property
    def _rises(self) -> Array:
        return np.diff(self.heights)[:, None]

    @cached_property
    def _levels(self) -> Array:
        return np.exp(-self.heights[:-1, None])

    @cached_property
    def _areas(self) -> Array:
        return self._widths * (self._levels * _mean_decay(self._rises))

    @cached_property
    def _v_at_knots(self) -> Array:
        return np.cumsum(np.vstack([np.zeros_like(self._areas[0]), self._areas]), axis=0)

    @cached_property
    def _beyond_knots(self) -> Array:
        tail = np.full_like(self._areas[0], np.exp(-self.heights[-1]) * self.tail_mean)
        return _sums_from_end(self._areas, tail)


@dataclass(frozen=True, eq=False)
class SeenHazard:
    """The data's Nelson–Aalen curve, joined by straight lines, from the first age to the last.

    A failure with n units at risk raises H by 1/n, with the variance 1/n². If the oldest unit is
    censored, its age counts as one more failure, as it does on the exposure route. At each of
    `ages` this has H, the sum of those variances, and the failures so far, so that exponential
    samples can be drawn with the same noise. `marks` are the knots at the start, at the marked
    shares and at the end. `start_is_seen` and `end_is_seen` say whether some unit was watched from
    new, and whether every unit was watched until it failed.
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
        # A mark is a knot at which H is unbiased for the true cumulative hazard at that age. Of a
        # tie at an exact age that is the last failure, and of one in a step the first.
        unbiased = tie_rises == 0 if rounding else np.append(tie_rises[1:], 0) == 0
        marks = _marks(ranks, 1 + np.flatnonzero(unbiased))
        return cls(ages, heights, variances, ranks, marks, data.first_age == 0, not data.n_censored)

    def knots_at(self, ranks: Array) -> Array:
        """The marks, and the knots that first reach these ranks."""
        return np.union1d(self.marks, np.searchsorted(self.ranks, ranks))

    def last_ranks(self, ratio: float) -> Array:
        """Ranks that go back from the last in steps that grow by this ratio, for a fine tail."""
        total = self.ranks[-1]
        return total - np.floor(ratio ** np.arange(np.log(total) / np.log(ratio)))

    @property
    def last_rate(self) -> float:
        """The greatest mean hazard from a mark to the end, which gives the shortest likely tail."""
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
        # Failures at age 0 are put halfway to the next age on record or, if ages were rounded,
        # early in the first step.
        ends = np.append(rounding.step / 4 if rounding else data.times[1] / 2, ends[1:])
    tied = np.flatnonzero(counts > 1)
    left = at_risk - counts
    rises, variances = np.zeros((2, len(ages)))
    # These are Σ 1/n and Σ 1/n², as the number at risk n falls with each failure after the first.
    rises[tied] = digamma(at_risk[tied]) - digamma(left[tied] + 1)
    variances[tied] = polygamma(1, left[tied] + 1) - polygamma(1, at_risk[tied])

    # Within a step the hazard is taken as constant, so age goes in proportion to H. The step also
    # holds the expected spacings `before` the first failure and `after` the last.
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
    # The units that came under observation before each age of entry.
    entered = data.nobs - data.entry_counts.sum() + np.cumsum(data.entry_counts) - data.entry_counts
    exits = np.append(0, np.cumsum(data.failures + data.censored))
    gone = np.searchsorted(data.times, data.entry_times * (1 - _INSTANT))
    empty = np.flatnonzero((entered > 0) & (entered <= exits[gone]))
    if not len(empty):
        return None
    return float(data.times[gone[empty[0]] - 1]), float(data.entry_times[empty[0]])
