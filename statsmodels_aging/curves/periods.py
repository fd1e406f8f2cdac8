"""The table of failures and time at risk by age, from which every hazard is read.

Each design reduces its data to one such table. The hazard of a period is its failures over its
exposure, which is the time that units spent at risk in it. With exact ages, a period ends at each
exit or entry. With rounded ages or shared inspections, the periods are the steps.

The tests of the hazard's trend read the table as its `curve`. That is the complete sample whose
normalized spacings are the exposures between one failure and the next, as `tables` explains.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes


def mean_position(hazard: Array) -> Array:
    """The mean age of a period's failures, as a share of its width.

    If the period's cumulative hazard is x, that is 1/x − 1/(eˣ − 1), which is near ½ for small x.
    """
    hazard = np.clip(hazard, 1e-5, 700)
    return 1 / hazard - 1 / np.expm1(hazard)


def block_edges(count: int, most: int) -> Array:
    """Ranks that cut `count` failures into at most `most` blocks, finest at both ends."""
    if count <= most:
        return np.arange(count + 1.0)
    return np.unique(np.rint(count * (1 - np.cos(np.linspace(0, np.pi, most + 1))) / 2))


def interpolate_rows(shares: Array, known: Array, values: Array) -> Array:
    """`np.interp` for each row, where `known` runs from 0 to 1. At a jump, the lower value."""
    # Each row is moved past the one before, so that one search serves them all.
    offsets = 2.0 * np.arange(len(values))[:, None]
    known = np.broadcast_to(known, values.shape)
    after = np.searchsorted((known + offsets).ravel(), shares * (1 - 1e-10) + offsets)
    before = np.maximum(after - 1, values.shape[1] * np.arange(len(values))[:, None])
    low, high = known.take(before), known.take(after)
    part = np.minimum((shares - low) / np.maximum(high - low, 1e-300), 1)
    return values.take(before) + part * (values.take(after) - values.take(before))


@dataclass(frozen=True, eq=False)
class Periods:
    """Period i runs from `edges[i]` to `edges[i + 1]`.

    Attributes
    ----------
    exact_ages : whether each period's failures lie at its end, and not somewhere within it.
    covariance : of the failures, where they are estimated and so vary more than counts do.
    """

    edges: Array
    failures: Array
    exposure: Array
    exact_ages: bool = False
    covariance: Array | None = None

    @classmethod
    def of(cls, data: Lifetimes, weighted: Lifetimes | None = None) -> "Periods":
        """The table for exact ages, or in an exposure table's bands if the lives stand for one.

        With covariates, unit i has the hazard rᵢ h(t). The time at risk then comes from the table
        that is `weighted` by the rates r, which gives Breslow's estimator of h.
        """
        edges, failures = _tally(data, np.union1d(np.append(0, data.entry_times), data.times))
        exposure = np.diff((weighted or data).exposure_until(edges)).clip(0)
        periods = cls(edges, failures, exposure, exact_ages=True)
        if not data.origin.bands:
            return periods
        bands, young, old = np.array(data.origin.bands), *edges[[0, -1]]
        first = np.searchsorted(bands, young * (1 + TIE_TOLERANCE), side="right") - 1
        return periods.between(bands[first : np.searchsorted(bands, old * (1 - TIE_TOLERANCE)) + 1])

    @classmethod
    def of_steps(cls, data: Lifetimes, edges: Array) -> Self:
        """The table for failures known only by their step, which `data` holds at its middle.

        Each step's hazard is taken as constant within it, so its failures lie somewhat before the
        middle on average, and the exposure is corrected for that.
        """
        edges, failures = _tally(data, edges)
        widths, exposure = np.diff(edges), np.diff(data.exposure_until(edges)).clip(0)
        # The mean number at risk, plus the half of the failures that it misses, is the actuarial
        # number at the start. Half a unit more keeps the hazard finite if no unit outlives it.
        at_risk = exposure / widths + failures / 2 + 0.5
        hazard = -np.log1p(-np.minimum(failures / at_risk, 1 - 1e-15))
        return cls(edges, failures, exposure - failures * widths * (0.5 - mean_position(hazard)))

    def between(self, edges: Array) -> "Periods":
        """The failures and exposure in longer periods, as plain counts with no `covariance`.

        A failure at an exact age on an edge belongs to the period that ends there.
        """
        ends = self.edges[1:] * (1 - TIE_TOLERANCE)
        period = np.searchsorted(edges[1:-1], ends)
        reached = np.interp(edges, self.edges, np.append(0, np.cumsum(self.exposure)))
        return Periods(edges, np.bincount(period, self.failures, len(edges) - 1), np.diff(reached))

    def in_equal_parts(self, count: int) -> "Periods":
        """Bands with equal shares of the time at risk.

        Where failure ages are not exact, each cut moves to the nearest end of a period, so that
        the shares are unequal and the bands may be fewer.
        """
        reached = np.append(0, np.cumsum(self.exposure)) / self.exposure.sum()
        shares = np.arange(1, count) / count
        cuts = np.interp(shares, reached, self.edges)
        if not self.exact_ages:
            inner = np.flatnonzero((reached > 0) & (reached < 1 - TIE_TOLERANCE))
            misses = np.round(np.abs(reached[inner] - shares[:, None]), 9)
            cuts = self.edges[inner[misses.argmin(axis=1)]] if len(inner) else cuts[:0]
        return self.between(np.union1d(self.edges[[0, -1]], cuts))

    def paired(self, offset: int) -> "Periods":
        """Neighbors joined in twos, after the first `offset` periods."""
        return self.between(np.union1d(self.edges[[0, -1]], self.edges[offset::2]))

    @property
    def mean_hazard(self) -> float:
        return float(self.failures.sum() / self.exposure.sum())

    def kept(self, weights: Array) -> float:
        """The variance of Σ wᵢdᵢ if the failures dᵢ were Poisson counts, over its real variance.

        It is below 1 where the failures are estimated from inspections. Each count gets half a
        failure more, as in the `covariance`, so that an empty period has a variance too.
        """
        if self.covariance is None:
            return 1.0
        if_counted = np.sum(weights**2 * (self.failures + 0.5))
        return min(1.0, float(if_counted / (weights @ self.covariance @ weights)))

    @cached_property
    def _least_kept(self) -> float:
        """The least `kept` of any ratio of two periods' hazards, since a window may test any."""
        if self.covariance is None or len(self.failures) < 2:
            return 1.0
        relative = np.diag(1 / (self.failures + 0.5))
        pairs = zip(*np.triu_indices(len(relative), 1), strict=True)
        return min(self.kept(relative[i] - relative[k]) for i, k in pairs)

    @cached_property
    def _runs(self) -> tuple[Array, Array, Array]:
        """The ages that end a run of failures, and the failures and exposure up to each.

        Tied failures share the exposure since the failure before. Exposure after the last failure
        counts as one more spacing. Where failures are estimated, a last period has next to none of
        its own, and gets no more than that.
        """
        ranks, reached = np.cumsum(self.failures), np.cumsum(self.exposure)
        # An estimated number of failures only tends to 0.
        ends = np.flatnonzero((np.diff(ranks, prepend=0) > 1e-6) & (reached > 0))
        ages, ranks, total = self.edges[ends + 1], ranks[ends], reached[-1]
        if not len(ends):
            return self.edges[-1:], np.array([self.failures.sum() + 1]), reached[-1:]
        reached = reached[ends]
        # Any less exposure than this is rounding error.
        if total - reached[-1] > 1e-3 * TIE_TOLERANCE * total:
            extra = 1 if self.covariance is None else 1e-9 * ranks[-1]
            ages, ranks = np.append(ages, self.edges[-1]), np.append(ranks, ranks[-1] + extra)
            reached = np.append(reached, total)
        return ages, ranks, reached

    @cached_property
    def count(self) -> int:
        """The effective number of spacings: the failures, discounted if they are estimated."""
        return max(1, round(self._runs[1][-1] * self._least_kept))

    @cached_property
    def curve(self) -> LifeCurves:
        """Each age is the one before, plus the exposure between them over the units left."""
        _, ranks, reached = self._runs
        counts = np.diff(ranks, prepend=0) * (self.count / ranks[-1])
        left = np.cumsum(counts[::-1])[::-1]
        times = np.cumsum(np.diff(reached, prepend=0) / left)
        return LifeCurves.of_sample(times[None], counts[None])

    def ages_around(self, first: Array, last: Array) -> tuple[Array, Array]:
        """The ages that enclose the spacings after rank `first`, up to rank `last`."""
        ages, ranks, _ = self._runs
        ages, ranks = np.append(self.edges[0], ages), np.append(0, ranks) * (self.count / ranks[-1])
        # The ranks are scaled to `count`, so a whole one can miss by a little.
        starts = np.searchsorted(ranks, first + 1e-3, side="right") - 1
        return ages[starts], ages[np.searchsorted(ranks, last - 1e-3)]


def _tally(data: Lifetimes, edges: Array) -> tuple[Array, Array]:
    """The edges from the first age observed, and the failures between them."""
    edges = edges[edges >= data.first_age * (1 - TIE_TOLERANCE)]
    period = np.searchsorted(edges, data.times * (1 - TIE_TOLERANCE)) - 1
    return edges, np.bincount(period.clip(0, len(edges) - 2), data.failures, len(edges) - 1)
