"""Do a machine's failures come faster or more slowly as it ages?

If every repair renews a machine, its m whole gaps could have come in any order, whatever their
distribution and however the machines differ. Let aᵢ be a gap's place less the mean place, and yᵢ
its length over the machine's mean gap, less 1. Summed over the machines,

    score = −Σ aᵢ yᵢ / m,    variance = Σ aᵢ² Σ yᵢ² / ((m − 1) m²),

and the p-value comes from shuffling each machine's gaps. This is a permutation form of the test in
Lewis and Robinson, "Testing for a Monotone Trend in a Modulated Renewal Process".
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.laws import Law, NormalLaw, SimulatedLaw
from statsmodels_aging.calibration.samplers import BATCH
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.repairs.history import Gaps, History, places_in_runs, starts_of_runs

# With more gaps than this, shuffling takes over a second and agrees with the normal limit.
MOST_SHUFFLED = 3000
# Gaps that differ by less than this share of their mean are equal but for rounding.
_EQUAL = 1e-9


class TrendScore:
    """The score, in standard deviations. It is large if late gaps are short.

    With `first_only`, all the gaps after a machine's first have the same place.
    """

    def __init__(self, whole: Gaps, first_only: bool = False) -> None:
        gaps = whole.take(whole.companions > 0)
        if not len(gaps):
            raise NotTestableError(
                "No machine has two whole gaps between failures, so no trend can show. Follow the "
                "machines for longer, and check which column names the machine."
            )
        run = gaps.run
        counts = np.bincount(run)
        self.n_machines, self._count = len(counts), counts[run]
        place = places_in_runs(run).clip(0, 1 if first_only else None)
        self._place = place - (np.bincount(run, place) / counts)[run]
        self._excess = gaps.length / (np.bincount(run, gaps.length) / counts)[run] - 1
        self._excess[np.abs(self._excess) < _EQUAL] = 0
        squares = np.bincount(run, self._place**2) * np.bincount(run, self._excess**2)
        # Equal gaps have no spread, and a score of 0 in any order.
        self._sd = math.sqrt(np.sum(squares / ((counts - 1) * counts**2.0))) or 1.0
        self._weights = -self._place / self._count / self._sd
        self.value = float(np.sum(self._weights * self._excess))

    @property
    def gap_ratio(self) -> float:
        """The later half of each machine's gaps over its earlier half, machines weighed alike."""
        relative = self._excess + 1
        return float(relative[self._place > 0].sum() / relative[self._place < 0].sum())

    @property
    def variation(self) -> float:
        """The gaps' coefficient of variation within machines."""
        return math.sqrt(np.sum(self._excess**2) / (len(self._excess) - self.n_machines))

    def law(self, method: str, size: int, seed: int) -> Law:
        if method == "asymptotic" or (method == "auto" and len(self._excess) > MOST_SHUFFLED):
            return NormalLaw(0.0, 1.0)
        rng, replicates = np.random.default_rng(seed), np.zeros(size)
        for excess, weights in self._by_count():
            batch = max(1, BATCH // excess.size)
            for first in range(0, size, batch):
                part = replicates[first : first + batch]
                shuffled = rng.permuted(np.broadcast_to(excess, (len(part), *excess.shape)), axis=2)
                part += np.einsum("bmk,k->b", shuffled, weights)
        return SimulatedLaw(replicates, "shuffles of each machine's gaps")

    def _by_count(self) -> Iterator[tuple[Array, Array]]:
        """Machines with equally many gaps, a row each, and the weight of each place."""
        for count in np.unique(self._count):
            rows = self._count == count
            yield self._excess[rows].reshape(-1, count), self._weights[rows][:count]


def rests_on_first_gaps(whole: Gaps, score: float, signif: float) -> bool:
    """Whether first gaps that differ explain a score, and the later gaps show no such trend."""
    sign = np.sign(score)
    if sign * TrendScore(whole, first_only=True).value < abs(score) * (1 - _EQUAL):
        return False
    later = whole.take(~starts_of_runs(whole.machine))
    return not later.companions.any() or sign * TrendScore(later).value < ndtri(1 - signif)


def laplace_score(history: History) -> float:
    """How late in their watches the failures come, in standard deviations of a Poisson process.

    A failure that ends a watch is not free to move, and does not count.
    """
    machine = history.machine
    start, end = history.start[machine], history.end[machine]
    free = history.failed & (history.ages < end)
    lateness = (history.ages - (start + end) / 2)[free]
    return float(lateness.sum() / math.sqrt(np.sum((end - start)[free] ** 2) / 12))
