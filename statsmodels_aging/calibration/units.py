"""Null samples drawn unit by unit."""

import numpy as np

from statsmodels_aging.calibration.design import Censoring
from statsmodels_aging.curves.life_curves import DRAFT
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Array, Lifetimes

# Batches of this many numbers stay in the processor's cache.
_BATCH = 2**16
_LOOKUP = 2**16


class CompleteSampler:
    """Ordered exponential samples are running sums of scaled exponentials: nothing is sorted."""

    source = "exponential samples"

    def __init__(self, n: int) -> None:
        self.batch_size = max(1, _BATCH // n)
        self._scales = 1 / np.arange(n, 0, -1)
        self._ones = np.ones((1, n))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        times = rng.standard_exponential((size, len(self._scales)))
        times *= self._scales
        return LifeTables(np.cumsum(times, axis=1, out=times), self._ones, self._ones, None, DRAFT)


class CensoredSampler:
    """Exponential lives, each with a censoring age and, if given, its own age of entry."""

    source = "exponential samples, censored like the data"

    def __init__(
        self, n: int, censoring: Censoring, entries: tuple[Array, Array] | None = None
    ) -> None:
        self.batch_size = max(1, _BATCH // n)
        self._ones, self._entries = np.ones((1, n)), entries
        self._ages = np.append(censoring.ages, np.inf)
        if entries:
            late = np.repeat(entries[0], entries[1].astype(int))
            self._entry = np.append(np.zeros(n - len(late)), late)
            self._cumulative = np.cumsum(-np.log(np.maximum(1 - censoring.hazards, 1e-30)))
            passed = np.searchsorted(censoring.ages, self._entry * (1 + 1e-10), side="right")
            self._passed = np.append(0, self._cumulative)[passed * (self._entry > 0)]
        else:
            # A table of quantiles is ten times faster than a search for each draw.
            shares = np.concatenate([[0], 1 - censoring.survival, [1]])
            self._lookup = np.repeat(self._ages, np.diff(np.rint(shares * _LOOKUP)).astype(int))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        shape = (size, self._ones.shape[1])
        lives = rng.standard_exponential(shape)
        if self._entries:
            lives += self._entry
            reached = self._passed + rng.standard_exponential(shape)
            limits = self._ages[np.searchsorted(self._cumulative, reached)]
        else:
            limits = self._lookup.take(rng.integers(0, _LOOKUP, shape, dtype=np.uint16))
        return censored_tables(lives, limits, self._entries)


class StoppedSampler:
    """A study that stops at a failure, as the data's did, with its units leaving in the same order.

    Only the exposure between failures is drawn, so the cost does not grow with the units.
    """

    source = "exponential samples, stopped at a failure like the data"

    def __init__(self, data: Lifetimes) -> None:
        failed = np.repeat(np.arange(len(data.times)), data.failures.astype(int))
        earlier_ties = np.arange(len(failed)) - np.searchsorted(failed, failed)
        at_risk = data.at_risk[failed] - earlier_ties
        withdrawn = -np.diff(at_risk, prepend=data.nobs + 1) - 1
        # Units withdrawn between two failures leave together, at their mean share of that gap.
        ages = data.times[failed]
        starts = np.append(0, ages[:-1])
        censored_ages = np.append(0, np.cumsum(data.censored * data.times))[failed]
        stayed = np.diff(censored_ages, prepend=0) - withdrawn * starts
        share = (stayed / np.maximum(withdrawn * (ages - starts), 1e-300)).clip(0, 1)
        mean_at_risk = at_risk + withdrawn * share

        # Two columns a gap: the withdrawals, if any, and then the failure.
        exits = np.column_stack([withdrawn, np.ones(len(failed))]).ravel()
        exits[-1] = at_risk[-1]
        columns = np.flatnonzero(exits)
        self._gaps, self._failures, self._exits = columns // 2, 1.0 * (columns % 2), exits[columns]
        self._scales = np.column_stack([share, 1 - share]).ravel()[columns]
        self._scales /= mean_at_risk[self._gaps]
        self.batch_size = max(1, _BATCH // len(columns))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        exposures = rng.standard_exponential((size, self._gaps[-1] + 1))
        times = np.cumsum(exposures[:, self._gaps] * self._scales, axis=1)
        failures = np.broadcast_to(self._failures, times.shape)
        return LifeTables(times, failures, self._exits[None], None, DRAFT)


def censored_tables(
    lives: Array, limits: Array, entries: tuple[Array, Array] | None = None
) -> LifeTables:
    """Order each row's exits. The status rides through the sort in the last bit of the time."""
    bits = np.minimum(lives, limits).view(np.int64)
    bits &= -2
    bits |= lives > limits
    bits.view(float).sort(axis=1)
    failures = 1.0 - (bits & 1)
    bits &= -2
    return LifeTables(bits.view(float), failures, np.ones((1, lives.shape[1])), entries, DRAFT)
