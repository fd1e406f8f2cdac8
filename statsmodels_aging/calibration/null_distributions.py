"""Null distributions: their interface `NullDistribution`, the normal limit, and the simulated one.

If k of B null replicates are at least as extreme as the data, the simulated p-value is
(k + 1) / (B + 1), which keeps the test's level for any B.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from statsmodels_aging._typing import Array


class NullDistribution(Protocol):
    @property
    def method(self) -> str: ...

    @property
    def description(self) -> str: ...

    def tails(self, value: float) -> tuple[float, float]:
        """P(T ≥ value) and P(T ≤ value)."""

    def quantile(self, level: float) -> float: ...

    def critical_value(self, signif: float, upper: bool) -> float:
        """The value beyond which a one-sided test in that tail rejects."""


@dataclass(frozen=True)
class NormalNull:
    mean: float
    sd: float
    method = "asymptotic"
    description = "normal approximation"

    def tails(self, value: float) -> tuple[float, float]:
        z = (value - self.mean) / self.sd
        return float(ndtr(-z)), float(ndtr(z))

    def quantile(self, level: float) -> float:
        return self.mean + self.sd * float(ndtri(level))

    def critical_value(self, signif: float, upper: bool) -> float:
        return self.quantile(1 - signif if upper else signif)


class SimulatedNull:
    """A statistic's null replicates, in the order drawn, so that statistics pair up.

    A replicate is NaN if its sample was too small for the statistic, and is then left out.
    """

    method = "simulation"

    def __init__(self, replicates: Array, source: str) -> None:
        self.replicates, self.source = replicates, source
        self._sorted = np.sort(replicates[~np.isnan(replicates)])
        self.size = len(self._sorted)
        self.description = f"simulation ({self.size:,} {source})"
        finite = self._sorted[np.isfinite(self._sorted)]
        # Replicates that equal a value but for rounding must count as ties, in any time unit.
        self._slack = 1e-11 * (abs(finite[len(finite) // 2]) + 1) if len(finite) else 0.0

    @property
    def nbytes(self) -> int:
        return 2 * self.replicates.nbytes

    def counts(self, values: Array | float) -> tuple[Array, Array]:
        """How many replicates are at least, and at most, each value."""
        below = self._sorted.searchsorted(values - self._slack, side="left")
        return self.size - below, self._sorted.searchsorted(values + self._slack, side="right")

    def tails(self, value: float) -> tuple[float, float]:
        above, below = self.counts(value)
        return float(above + 1) / (self.size + 1), float(below + 1) / (self.size + 1)

    def own_pvalues(self, upper: bool) -> Array:
        """Each replicate's p-value among all the replicates, or ½ if it is NaN."""
        order = np.argsort(self.replicates)[: self.size]
        pvalues = np.full(len(self.replicates), 0.5)
        pvalues[order] = self.counts(self._sorted)[0 if upper else 1] / (self.size + 1)
        return pvalues

    def quantile(self, level: float) -> float:
        return float(np.quantile(self._sorted, level, method="inverted_cdf"))

    def critical_value(self, signif: float, upper: bool) -> float:
        rank = math.floor(signif * (self.size + 1) + 1e-9)
        if rank == 0:
            return math.inf if upper else -math.inf
        return float(self._sorted[-rank if upper else rank - 1])
