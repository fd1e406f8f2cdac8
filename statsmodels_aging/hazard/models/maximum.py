"""A model's maximum likelihood, by Newton's method.

lifelines' own search depends on the time unit, and can stop short or fail. Started from this
estimate, it does neither.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.hazard.models.families import Family
from statsmodels_aging.hazard.models.rows import LikelihoodRows
from statsmodels_aging.hazard.spline import product

_MOST_STEPS, _MOST_HALVINGS = 60, 25
# The search ends when the likelihood has less than this to gain.
_CONVERGED = 1e-7
# A difference quotient's step, as a share of the parameter's standard error for one failure.
_NUDGE = 2e-4
# A log-likelihood whose curvature is below this has no estimate, only a ridge that runs on for ever.
_FLAT = 1e-5


@dataclass(frozen=True, eq=False)
class Estimate:
    """On ages divided by the oldest. `level` is the reference unit's, and `shifts` each row's."""

    family: Family
    level: float
    slopes: Array
    shifts: Array
    shape: Array
    loglik: float

    @property
    def aic(self) -> float:
        return 2 * (1 + len(self.slopes) + len(self.shape) - self.loglik)


def row_logliks(family: Family, rows: LikelihoodRows, level: Array, shape: Array) -> Array:
    """The log-likelihood of one unit of each row, given each row's `level`.

    For several points at once, `level` has a row for each, and each shape parameter a column.
    """

    def cumulative(ages: Array, wanted: Array) -> Array:
        values, wanted = np.zeros(level.shape), wanted & (ages > 0)
        if wanted.any():
            values[..., wanted] = family.cumulative(ages[wanted], level[..., wanted], shape)
        return values

    exact, within = rows.exact, rows.within
    survived = cumulative(rows.lower, ~exact)
    values = cumulative(rows.entry, rows.entry > 0) - survived
    if exact.any():
        values[..., exact] += family.log_density(rows.lower[exact], level[..., exact], shape)
    if within.any():
        chances = -np.expm1(survived - cumulative(rows.upper, within))
        values[..., within] += np.log(chances[..., within])
    return values


def maximum_likelihood(family: Family, observed: LikelihoodRows) -> Estimate | None:
    """None if the likelihood has no estimate, or the search does not reach it."""
    rows = observed.scaled(1 / observed.oldest)
    centered = rows.covariates.to_numpy(float) - rows.reference
    spread = np.sqrt(np.mean(centered**2, axis=0))
    columns = np.column_stack([np.ones(len(centered)), centered / spread])
    lived = np.where(rows.failed, (rows.lower + rows.upper) / 2, rows.lower) - rows.entry
    level = np.log(row_dot(lived, rows.count) / rows.n_events)
    start = np.concatenate([[level], np.zeros(len(spread)), family.start])
    with np.errstate(all="ignore"):
        found = _Search(family, rows, columns).climb(start)
    if found is None:
        return None
    point, loglik = found
    slopes, shape = point[1 : len(spread) + 1] / spread, point[len(spread) + 1 :]
    # A density in the data's own unit is smaller by that unit.
    loglik -= rows.count[rows.exact].sum() * np.log(observed.oldest)
    return Estimate(
        family, float(point[0]), slopes, row_dot(centered, slopes), shape, float(loglik)
    )


class _Search:
    """A point is the coefficients of `columns`, which give the levels, and then the shape."""

    def __init__(self, family: Family, rows: LikelihoodRows, columns: Array) -> None:
        self.family, self.rows, self.columns = family, rows, columns
        self.width = columns.shape[1]

    def climb(self, point: Array) -> tuple[Array, float] | None:
        loglik = self._loglik(point)
        nudges = np.full(1 + len(self.family.start), _NUDGE)
        for _ in range(_MOST_STEPS):
            score, information = self._derivatives(point, nudges)
            if not np.isfinite(information).all() or not information.diagonal().all():
                return None
            sizes = np.sqrt(np.abs(information.diagonal()))
            nudges = _NUDGE * np.sqrt(self.rows.n_events) / np.append(sizes[0], sizes[self.width :])
            nudges = np.minimum(nudges, 10 * _NUDGE)
            values, vectors = np.linalg.eigh(information / np.outer(sizes, sizes))
            # Where the likelihood curves upward, the step still climbs.
            step = vectors @ (score / sizes @ vectors / np.maximum(np.abs(values), 1e-12)) / sizes
            if step @ score < _CONVERGED * max(1, 1e-4 * self.rows.n_events):
                return (point, loglik) if values[0] > 0 and sizes.min() ** 2 > _FLAT else None
            for _ in range(_MOST_HALVINGS):
                if (higher := self._loglik(point + step)) > loglik:
                    break
                step /= 2
            else:
                return None
            point, loglik = point + step, higher
        return None

    def _loglik(self, point: Array) -> float:
        level = row_dot(self.columns, point[: self.width])
        values = row_logliks(self.family, self.rows, level, point[self.width :])
        return float(row_dot(values, self.rows.count))

    def _derivatives(self, point: Array, nudges: Array) -> tuple[Array, Array]:
        """Each row's differences in its level and the shape, and then the chain rule."""
        level, shape = row_dot(self.columns, point[: self.width]), point[self.width :]
        single, pairs = np.diag(nudges), list(combinations(range(len(nudges)), 2))
        forward = np.array([*single, *(single[i] + single[k] for i, k in pairs)])
        moves = np.vstack([0 * nudges, forward, -forward]).T[:, :, None]
        shapes = shape[:, None, None] + moves[1:]
        values = row_logliks(self.family, self.rows, level + moves[0], shapes) * self.rows.count
        up, down = np.split(values[1:], 2)
        second = up + down - 2 * values[0]
        bends = {(i, i): second[i] for i in range(len(nudges))}
        for (i, k), both in zip(pairs, second[len(nudges) :], strict=True):
            bends[i, k] = bends[k, i] = (both - bends[i, i] - bends[k, k]) / 2
        parts = [self.columns, *[self.columns[:, :1]] * len(shape)]
        score = [row_dot(part.T, up[i] - down[i]) / (2 * nudges[i]) for i, part in enumerate(parts)]
        blocks = [
            [
                -product(left * bends[i, k][:, None], right) / (nudges[i] * nudges[k])
                for k, right in enumerate(parts)
            ]
            for i, left in enumerate(parts)
        ]
        return np.concatenate(score), np.block(blocks)
