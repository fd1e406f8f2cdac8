"""Do a machine's failures come faster or slower as it ages?

If every repair renews a machine, its whole gaps could have come in any order, whatever their law
and however the machines differ. So the gaps are scored by their place, and then shuffled.
"""

import math
from collections.abc import Iterator

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.laws import Law, NormalLaw, SimulatedLaw
from statsmodels_aging.calibration.samplers import BATCH
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.repairs.history import History, places_in_runs

# With more gaps than this, shuffling takes over a second and agrees with the normal limit.
MOST_SHUFFLED = 3000
# Gaps that differ by less than this share of their mean are equal but for rounding.
_EQUAL = 1e-9


class TrendScore:
    """The score, in standard deviations. It is large if late gaps are short."""

    def __init__(self, history: History) -> None:
        whole = history.whole_gaps
        gaps = whole.take(whole.companions > 0)
        if not len(gaps):
            raise NotTestableError(
                "No machine has two whole gaps between failures, so no trend can show. Follow the "
                "machines for longer, and check which column names the machine."
            )
        run = gaps.run
        counts = np.bincount(run)
        self.n_machines, self._count = len(counts), counts[run]
        self._place = places_in_runs(run) - (self._count - 1) / 2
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
        rng, copies = np.random.default_rng(seed), np.zeros(size)
        for excess, weights in self._by_count():
            batch = max(1, BATCH // excess.size)
            for first in range(0, size, batch):
                part = copies[first : first + batch]
                shuffled = rng.permuted(np.broadcast_to(excess, (len(part), *excess.shape)), axis=2)
                part += np.einsum("bmk,k->b", shuffled, weights)
        return SimulatedLaw(copies, "shuffles of each machine's gaps")

    def _by_count(self) -> Iterator[tuple[Array, Array]]:
        """Machines with equally many gaps, a row each, and the weight of each place."""
        for count in np.unique(self._count):
            rows = self._count == count
            yield self._excess[rows].reshape(-1, count), self._weights[rows][:count]


def laplace_score(history: History) -> float:
    """How late in their watches the failures come, in standard deviations of a Poisson process.

    A failure that ends a watch is not free to move, and does not count.
    """
    machine = history.machine
    start, end = history.start[machine], history.end[machine]
    free = history.ages < end
    lateness = (history.ages - (start + end) / 2)[free]
    return float(lateness.sum() / math.sqrt(np.sum((end - start)[free] ** 2) / 12))
