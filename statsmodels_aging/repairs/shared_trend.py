"""One smooth trend in the failure rate that all machines share, each at its own level.

Machine i fails at the rate aᵢ exp(β log t + p(t)) at its age t, where p is a polynomial whose
degree is chosen by BIC. That holds both a power law and a log-linear trend. Given how often a
machine failed, its failure ages are independent draws from the trend within its watch, so the
levels aᵢ drop out. See Cook and Lawless, "The Statistical Analysis of Recurrent Events".
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import TableModel
from statsmodels_aging.repairs.history import Gaps, ends_of_runs, starts_of_runs

# The rate is level within each cell. Edges at cubes are dense near 0, where a power law is steep.
_CELLS = 80
# The polynomial's degree is at most this, with this many failures for each further term.
_MOST_DEGREE, _FAILURES_A_TERM = 8, 10
# As if each standardized coefficient had a prior spread of 2, which keeps tiny logs' fits finite.
_RIDGE = 0.25
_TOLERANCE = 1e-3


class SharedTrend:
    """The trend, fitted to the ages of the "free" failures.

    A failure is free unless it ends its machine's watch, since its age is then fixed by the watch.
    With `one_level`, all the machines have the same aᵢ. Every failure is then free, and machines
    without a failure count too.
    """

    def __init__(self, gaps: Gaps, youngest: float, oldest: float, one_level: bool = False) -> None:
        self.edges = youngest + (oldest - youngest) * np.linspace(0, 1, _CELLS + 1) ** 3
        is_last = ends_of_runs(gaps.machine)
        self.is_free = gaps.failed & (one_level | ~is_last)
        self.start, self.end = gaps.start[starts_of_runs(gaps.machine)], gaps.end[is_last]
        self.free_ages = gaps.end[self.is_free]
        watches, which = np.unique([self.start, self.end], axis=1, return_inverse=True)
        self._failures = np.bincount(which.ravel(), np.bincount(gaps.run, self.is_free))
        # The share of each distinct watch that lies in each cell.
        self._exposure = np.diff(np.clip(self.edges[:, None], *watches), axis=0)
        if one_level:
            self._failures = self._failures.sum(keepdims=True)
            self._exposure = self._exposure @ np.bincount(which.ravel())[:, None]
        self._exposure /= self._exposure.sum(axis=0)
        most = min(max(len(self.free_ages) // _FAILURES_A_TERM, 1), _MOST_DEGREE)
        fits = [self._fit_of_degree(degree) for degree in range(1, most + 1)]
        _, self._basis, self.coefficients = min(fits, key=lambda fit: fit[0])

    def _fit_of_degree(self, degree: int) -> tuple[float, Array, Array]:
        """The BIC, the basis and the coefficients."""
        self._basis = basis = self._standard_basis(degree)
        (coefficients,) = self.fit(self.free_ages[None], np.zeros(basis.shape[1]))
        rates = self._rates(coefficients)
        loglik = np.log(rates[self.cell_of(self.free_ages)]).sum()
        loglik -= self._failures @ np.log(rates @ self._exposure)
        return degree * np.log(len(self.free_ages)) - 2 * loglik, basis, coefficients

    def _standard_basis(self, degree: int) -> Array:
        """Terms that are uncorrelated, and of variance 1, over the time at risk."""
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        position = np.interp(middles, self.edges[[0, -1]], [-1, 1])
        powers = np.polynomial.legendre.legvander(position, degree)[:, 1:]
        terms = np.column_stack([np.log(middles), powers])
        weights = self._exposure @ self._failures / self._failures.sum()
        terms -= weights @ terms
        variances, axes = np.linalg.eigh(terms.T * weights @ terms)
        # Far from age 0, the log is all but a polynomial, and adds nothing.
        kept = variances > 1e-9
        return terms @ axes[:, kept] / np.sqrt(variances[kept])

    def _rates(self, coefficients: Array) -> Array:
        return np.exp(np.clip(coefficients @ self._basis.T, -25, 25))

    def cell_of(self, ages: Array) -> Array:
        share = (ages - self.edges[0]) / (self.edges[-1] - self.edges[0])
        return (np.cbrt(share) * _CELLS).astype(np.intp).clip(0, _CELLS - 1)

    def fit(self, ages: Array, near: Array) -> Array:
        """The coefficients for each row of free failure ages, starting from `near`."""
        size = len(ages)
        cells = self.cell_of(ages) + _CELLS * np.arange(size)[:, None]
        counts = np.bincount(cells.ravel(), minlength=size * _CELLS).reshape(size, _CELLS)
        model = TableModel(self._basis, self._exposure, counts, self._failures, _RIDGE)
        return model.fit(near, _TOLERANCE)[0]

    def level_ages(self, ages: Array, coefficients: Array) -> Array:
        """The integral of each row's trend up to each of its ages: a clock without the trend."""
        rates = self._rates(coefficients)
        steps = rates * np.diff(self.edges)
        offsets = np.cumsum(steps, axis=1) - steps - rates * self.edges[:-1]
        cells = self.cell_of(ages) + _CELLS * np.arange(len(rates))[:, None]
        return offsets.take(cells) + rates.take(cells) * ages

    def leveled(self, ages: Array) -> Array:
        """`level_ages` for the trend that was fitted to the data."""
        return self.level_ages(ages[None], self.coefficients[None])[0]

    def level(self, gaps: Gaps) -> Gaps:
        """The gaps with the fitted trend taken out of their lengths."""
        lengths = self.leveled(gaps.end) - self.leveled(gaps.start)
        return gaps.with_lengths(np.maximum(lengths, 1e-12 * gaps.length))
