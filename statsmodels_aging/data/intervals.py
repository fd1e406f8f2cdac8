"""Failures found at inspections: each is known only to lie between two ages."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import require_two_failures, starts_a_tie
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.storage import stored_as


@stored_as("intervals")
@dataclass(frozen=True, eq=False)
class Intervals:
    """Distinct rows in order: `count` units worked at `lower` and had failed by `upper`.

    Equal bounds are an exact age, and an infinite `upper` is a unit still running.
    """

    lower: Array
    upper: Array
    count: Array
    origin: Origin = field(default_factory=Origin)
    is_inspected = True

    @classmethod
    def from_rows(
        cls, lower: Array, upper: Array, count: Array, origin: Origin | None = None
    ) -> Self:
        kept = count > 0
        lower, upper = _tied(np.array([lower[kept], upper[kept]]))
        order = np.lexsort([upper, lower])
        lower, upper, count = lower[order], upper[order], count[kept][order]
        firsts = np.flatnonzero(
            (lower != np.append(-1, lower[:-1])) | (upper != np.append(-1, upper[:-1]))
        )
        return cls(lower[firsts], upper[firsts], np.add.reduceat(count, firsts), origin or Origin())

    @cached_property
    def failed(self) -> Array:
        return np.isfinite(self.upper)

    @cached_property
    def exact(self) -> Array:
        return self.lower == self.upper

    @property
    def nobs(self) -> int:
        return int(self.count.sum())

    @cached_property
    def n_events(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def n_censored(self) -> int:
        return self.nobs - self.n_events

    @cached_property
    def ages(self) -> Array:
        """The distinct ages above 0 at which a unit was seen."""
        ages = np.union1d(self.lower, self.upper[self.failed])
        return ages[ages > 0]

    @property
    def last_age(self) -> float:
        return float(self.ages[-1])

    @property
    def details(self) -> list[str]:
        """What sets these data apart, for a title."""
        found = int(self.count[self.failed & ~self.exact].sum())
        return [f"{found:,} found at inspections"]

    def require_testable(self) -> None:
        require_two_failures(self.n_events, self.n_censored)
        if len(self.ages) < 2:
            raise NotTestableError(
                "All units were inspected at one age, which cannot show how the hazard changes. "
                "Inspect at two ages or more."
            )
        if not self.lower.any():
            raise NotTestableError(
                "Every unit had failed by its first inspection, which cannot show how the hazard "
                "changes. Inspect earlier."
            )

    def coarsened(self, most: int) -> Self:
        """The rows with their ages moved to the nearest of about `most`, if there are more."""
        if len(self.ages) <= most:
            return self
        knots = np.append(0, self.ages[np.linspace(0, len(self.ages) - 1, most).astype(int)])
        middles = (knots[1:] + knots[:-1]) / 2
        start = np.searchsorted(middles, self.lower)
        stop = np.searchsorted(middles, self.upper)
        upper = np.where(self.failed, knots[np.maximum(stop, 1)], np.inf)
        return self.from_rows(knots[start], upper, self.count, self.origin)

    def thinned(self, failures: int) -> Self:
        """Evenly spaced units, with this many failures and survivors in proportion."""
        count = np.zeros(len(self.count))
        share = failures / self.n_events
        for rows in (np.flatnonzero(self.failed), np.flatnonzero(~self.failed)):
            count[rows] = np.diff(np.rint(np.cumsum(self.count[rows]) * share), prepend=0)
        kept = count > 0
        return replace(self, lower=self.lower[kept], upper=self.upper[kept], count=count[kept])


def _tied(ages: Array) -> Array:
    """The ages, with those that differ only by rounding error made equal."""
    distinct, position = np.unique(ages, return_inverse=True)
    is_new = starts_a_tie(distinct)
    return distinct[is_new][np.cumsum(is_new) - 1][position].reshape(ages.shape)
