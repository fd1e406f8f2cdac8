"""The sample that inspection data would be expected to have under a constant hazard.

A failure that is found at an inspection lies in some interval (l, u]. Under the null, with the
maximum-likelihood rate λ, its age has the density

    λ exp(−λt) / (exp(−λl) − exp(−λu)),    for l < t ≤ u.

Summing those over the units gives the expected failures and the expected exposure up to each age.
The exposure between one expected failure and the next is a spacing, and the tests run on the
complete sample that has those spacings.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import digamma, exprel

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.periods import block_edges, interpolate_rows, mean_position
from statsmodels_aging.curves.steps import Precision, row_dot
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.intervals import Intervals


def interval_rate(widths: Array, failures: Array, survived: Array) -> Array:
    """The maximum-likelihood constant hazard λ of each sample, which is a row of `failures`.

    It solves Σ dⱼ λwⱼ / (exp(λwⱼ) − 1) = λ × `survived`, where dⱼ failures lie in an interval of
    width wⱼ, and `survived` is the time that the units are known to have worked. A width of 0 is an
    exact age. The score is convex, so Newton's method cannot overshoot. It needs none of the guards
    of `poisson.maximize`, which would make a report on inspections up to twice as slow.
    """
    rate = failures.sum(axis=1) / (survived + row_dot(failures, widths) / 2)
    for _ in range(60):
        hazard = np.minimum(rate[:, None] * widths, 700)
        term = 1 / exprel(hazard)
        score = row_dot(failures, term) - rate * survived
        slope = row_dot(failures * term, widths * (1 - mean_position(hazard))) + survived
        step = score / slope
        rate = rate + step
        if np.all(np.abs(step) <= 1e-9 * rate):
            break
    return rate


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The distinct results that inspecting a unit can have, as positions among `knots` of age.

    A unit was last seen working at knot `start`. If it `failed`, it did so by knot `stop`. A sample
    is then just a count for each outcome.
    """

    knots: Array
    start: Array
    stop: Array
    failed: Array

    @classmethod
    def of(cls, lower: Array, upper: Array) -> Self:
        failed = np.isfinite(upper)
        knots = np.unique(np.concatenate([[0], lower, upper[failed]]))
        stop = np.searchsorted(knots, np.where(failed, upper, lower))
        return cls(knots, np.searchsorted(knots, lower), stop, failed)

    def rate(self, counts: Array) -> Array:
        lower, upper = self.knots[self.start], self.knots[self.stop]
        widths = (upper - lower)[self.failed]
        return interval_rate(widths, counts[:, self.failed], row_dot(counts, lower))

    def _at_knots(self, knot: Array, values: Array) -> Array:
        rows, width = len(values), len(self.knots)
        cells = knot + width * np.arange(rows)[:, None]
        return np.bincount(cells.ravel(), values.ravel(), rows * width).reshape(rows, width)

    def expected_totals(self, counts: Array) -> tuple[Array, Array]:
        """The expected failures and exposure so far, just before and just after each knot."""
        widths = np.diff(self.knots)
        hazard = self.rate(counts)[:, None] * widths
        # An outlier may lie so far out that its survival would underflow.
        reached = np.cumsum(np.pad(np.minimum(hazard, 30), [(0, 0), (1, 0)]), axis=1)
        reached *= np.minimum(1, 600 / reached[:, -1:])
        survival = np.exp(-reached)
        spread = self.stop > self.start
        start, stop = self.start[spread], self.stop[spread]
        chances = -survival[:, start] * np.expm1(reached[:, start] - reached[:, stop])
        weights = counts[:, spread] / chances
        density = np.cumsum(self._at_knots(start, weights) - self._at_knots(stop, weights), axis=1)
        covered = np.cumsum(
            self._at_knots(start, counts[:, spread]) - self._at_knots(stop, counts[:, spread]), 1
        )
        within = np.where(covered > 0.5, density, 0)[:, :-1] * -np.diff(survival, axis=1)

        failures = np.repeat(self._at_knots(self.start, counts * (self.failed & ~spread)), 2, 1)
        failures[:, 0], failures[:, 2::2] = 0, within
        failures = np.cumsum(failures, axis=1)
        censored = np.cumsum(self._at_knots(self.start, counts * ~self.failed), axis=1)
        left = counts.sum(axis=1, keepdims=True) - failures[:, 2::2] - censored[:, :-1]
        exposure = widths * (np.maximum(left, 0) + within * mean_position(hazard))
        exposure = np.cumsum(np.pad(exposure, [(0, 0), (1, 0)]), axis=1)
        return failures, np.repeat(exposure, 2, axis=1)


@dataclass(frozen=True)
class ExpectedSample:
    """The complete sample whose spacings are the expected exposures between failures.

    Tables with another number of failures than `failures` are cut at the same shares of theirs.
    With `trailing`, the exposure after the last failure is one more spacing.
    """

    failures: int
    trailing: bool
    most_blocks: int

    @classmethod
    def of(cls, data: Intervals, most_blocks: int) -> Self:
        last_failure = data.upper[data.failed].max()
        outlives = data.lower[~data.failed].max(initial=0) > last_failure
        return cls(data.n_events, bool(outlives), most_blocks)

    @property
    def spacings(self) -> int:
        return self.failures + self.trailing

    def tables(self, outcomes: Outcomes, counts: Array, precision: Precision) -> LifeTables:
        """One complete life table for each row of `counts`, which counts the `outcomes`."""
        failures, exposure = outcomes.expected_totals(counts)
        edges = block_edges(self.spacings, self.most_blocks)
        shares = edges[None, :-1] / self.failures
        reached = interpolate_rows(shares, failures / failures[:, -1:], exposure / exposure[:, -1:])
        sizes, left = np.diff(edges), self.spacings - edges[:-1]
        spacing = np.diff(reached, append=1, axis=1) * self.spacings / sizes
        # A block's failures stand together, at the mean of their ages.
        span = digamma(left + 1) - digamma(left - sizes + 1)
        to_mean = np.where(sizes == 1, span, 1 - (left - sizes) / sizes * span)
        times = np.cumsum(spacing * span, axis=1) - spacing * (span - to_mean)
        return LifeTables.complete(np.maximum(times, 0), sizes[None], precision)
