"""Sources of null samples: their interface, the censoring, and those that draw unit by unit."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.periods import block_edges
from statsmodels_aging.curves.steps import DRAFT, Precision
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.curves.tagged import clear_tags, read_tags, set_tags
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes

# Batches of this many numbers stay in the processor's cache.
BATCH = 2**16
_LOOKUP = 2**16
# The route that reads the hazard's trend takes the failures in this many blocks, at most.
PERIOD_BLOCKS = 100


class Sampler(ABC):
    """A subclass names its `source`, sets its `batch_size` and writes `draw`."""

    source: str
    batch_size: int

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        """The life tables of `size` null samples."""

    def drifts(self, tables: LifeTables) -> Array:
        """Each table's departures from the data's fitted rates, on which to condition the test."""
        return np.empty((0, 0))

    def shift(self, statistic: Callable[[LifeTables], float]) -> float:
        """What to add to every replicate of a statistic, to undo the sampler's approximations."""
        return 0.0


@dataclass(frozen=True, eq=False)
class Censoring:
    """A censoring distribution, as the chance of being censored at each age on reaching it."""

    ages: Array
    hazards: Array

    @classmethod
    def estimated(cls, lifetimes: Lifetimes, rate: float) -> "Censoring":
        """The reverse Kaplan–Meier estimate, in mean lives. Its leftover mass is "never"."""
        rows = lifetimes.censored > 0
        survivors = (lifetimes.at_risk - lifetimes.failures)[rows]
        return cls(lifetimes.times[rows] * rate, lifetimes.censored[rows] / survivors)

    @classmethod
    def known(cls, censor: Any) -> "Censoring":
        """A fixed stopping time, or a SciPy distribution cut into thin slices."""
        if isinstance(censor, float):
            return cls(np.array([censor]), np.ones(1))
        levels = np.concatenate(
            [np.linspace(1, 1e-3, 8000), np.geomspace(1e-3, 1e-12, 1000)[1:], [0]]
        )
        return cls(censor.isf((levels[:-1] + levels[1:]) / 2), 1 - levels[1:] / levels[:-1])

    @property
    def survival(self) -> Array:
        return np.cumprod(1 - self.hazards)

    @cached_property
    def _cumulative_hazard(self) -> Array:
        return np.append(0, np.cumsum(-np.log(np.maximum(1 - self.hazards, 1e-30))))

    def draw(self, rng: np.random.Generator, size: int, passed: Array) -> Array:
        """`size` censoring ages for each unit, given how many of the `ages` it has `passed`."""
        reached = self._cumulative_hazard[passed] + rng.standard_exponential((size, len(passed)))
        return np.append(self.ages, np.inf)[np.searchsorted(self._cumulative_hazard[1:], reached)]


class CompleteSampler(Sampler):
    """By Rényi's representation, X₍ᵢ₎ = Σ Eₖ / (n − k + 1) over k ≤ i, so nothing is sorted."""

    source = "exponential samples"

    def __init__(self, n: int, precision: Precision = DRAFT) -> None:
        self.batch_size, self._precision = max(1, BATCH // n), precision
        self._scales = 1 / np.arange(n, 0, -1)
        self._ones = np.ones((1, n))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        times = rng.standard_exponential((size, len(self._scales)))
        times *= self._scales
        return LifeTables.complete(np.cumsum(times, axis=1, out=times), self._ones, self._precision)


class CensoredSampler(Sampler):
    """Exponential lives, each with a censoring age and, if given, its own age of entry."""

    source = "exponential samples, censored like the data"

    def __init__(
        self, n: int, censoring: Censoring, entries: tuple[Array, Array] | None = None
    ) -> None:
        self.batch_size = max(1, BATCH // n)
        self._n, self._censoring, self._entries = n, censoring, entries
        if entries:
            late = np.repeat(entries[0], entries[1].astype(int))
            self._entry = np.append(np.zeros(n - len(late)), late)
            passed = np.searchsorted(censoring.ages, self._entry * (1 + TIE_TOLERANCE), "right")
            self._passed = passed * (self._entry > 0)
        else:
            # A table of quantiles is ten times faster than a search for each draw.
            slots = np.rint(np.concatenate([[0], 1 - censoring.survival, [1]]) * _LOOKUP)
            self._lookup = np.repeat(np.append(censoring.ages, np.inf), np.diff(slots).astype(int))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        lives = rng.standard_exponential((size, self._n))
        if self._entries:
            lives += self._entry
            limits = self._censoring.draw(rng, size, self._passed)
        else:
            limits = self._lookup.take(rng.integers(0, _LOOKUP, lives.shape, dtype=np.uint16))
        return sorted_tables(np.minimum(lives, limits), lives <= limits, self._entries)


class BlockSampler(Sampler):
    """For the windows: a block's total of k exponential spacings is one gamma(k) draw."""

    source = "exponential samples"

    def __init__(self, count: int) -> None:
        edges = block_edges(count, PERIOD_BLOCKS)
        self._sizes, self._left = np.diff(edges)[None], count - edges[:-1]
        self.batch_size = BATCH // (8 * len(self._left))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        spacings = rng.standard_gamma(self._sizes, (size, len(self._left)))
        times = np.cumsum(spacings / self._left, axis=1)
        return LifeTables.complete(times, self._sizes, DRAFT)


def sorted_tables(
    exits: Array, failed: Array, entries: tuple[Array, Array] | None = None
) -> LifeTables:
    """The life table of each row of units. It sorts `exits` in place."""
    set_tags(exits, ~failed)
    exits.sort(axis=1)
    failures = 1.0 - read_tags(exits)
    clear_tags(exits)
    return LifeTables(exits, failures, np.ones((1, exits.shape[1])), entries, DRAFT)


def weighted_tables(exits: Array, failed: Array, weights: Array) -> LifeTables:
    """The same where each exit takes its own weight from the risk set, which is slower."""
    order = np.argsort(exits)
    times, failures, leaving = (np.take_along_axis(x, order, 1) for x in (exits, failed, weights))
    return LifeTables(times, failures, leaving, None, DRAFT)
