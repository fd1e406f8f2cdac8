"""The maximum likelihood estimate of a parametric model, with any covariates.

Covariates x accelerate the clock: a unit of age t is like the reference unit at the age
u = t exp(−β′x). With the reference unit's density f and cumulative hazard H, a row adds

    log f(u) − β′x                      for a failure at an exact age,
    log(exp(−H(u₁)) − exp(−H(u₂)))      for a failure between two ages,
    −H(u)                               for a unit that is still running,

and H(u) at its age of entry. The search is SciPy's BFGS on ages divided by the oldest. lifelines'
own search depends on the time unit, and can stop short or fail; started from here, it seldom does.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.hazard.models.families import Family
from statsmodels_aging.hazard.models.rows import LikelihoodRows

# The steps of the difference quotients for the score and for the information.
_SCORE_STEP, _INFORMATION_STEP = 1e-6, 2e-4
_MOST_STEPS = 200
# At a maximum, a Newton step gains next to no log-likelihood, and is short. On a ridge it is long.
_LEAST_GAIN, _SHORT_STEP = 1e-3, 1e-2
# With less information than this in some direction, the likelihood has a ridge and no maximum.
_FLAT = 1e-4


@dataclass(frozen=True, eq=False)
class ModelFit:
    """`level` and `shape` are the reference unit's, and `shifts` is each row's β′x."""

    family: Family
    level: float
    slopes: Array
    shifts: Array
    shape: Array
    loglik: float

    @property
    def aic(self) -> float:
        return 2 * (1 + len(self.slopes) + len(self.shape) - self.loglik)


def _row_logliks(family: Family, rows: LikelihoodRows, parameters: Array, shifts: Array) -> Array:
    """Each row's term, times its count. `parameters` are the level and then the shape."""
    level, shape, speeds = parameters[0], parameters[1:], np.exp(-shifts)

    def cumulative(ages: Array, wanted: Array) -> Array:
        values, wanted = np.zeros(len(ages)), wanted & (ages > 0)
        values[wanted] = family.cumulative((ages * speeds)[wanted], level, shape)
        return values

    exact, within = rows.exact, rows.within
    survived = cumulative(rows.lower, ~exact)
    values = cumulative(rows.entry, rows.entry > 0) - survived
    values[exact] += family.log_density((rows.lower * speeds)[exact], level, shape) - shifts[exact]
    values[within] += np.log(-np.expm1(survived - cumulative(rows.upper, within))[within])
    return values * rows.count


def maximum_likelihood(family: Family, observed: LikelihoodRows) -> ModelFit | None:
    """None if the likelihood has no maximum, or the search does not reach it."""
    rows = observed.scaled(1 / observed.oldest)
    centered = rows.covariates.to_numpy(float) - rows.reference
    spread = np.sqrt(np.mean(centered**2, axis=0))
    columns, own, failures = centered / spread, 1 + len(family.start), rows.n_events

    def terms(point: Array, nudge: float = 0.0) -> Array:
        return _row_logliks(family, rows, point[:own], row_dot(columns, point[own:]) + nudge)

    def loss(point: Array) -> float:
        value = -terms(point).sum() / failures
        return value if np.isfinite(value) else np.inf

    def gradient(point: Array) -> Array:
        moves = _SCORE_STEP * np.eye(own, len(point))
        changes = [np.sum(terms(point - move) - terms(point + move)) for move in moves]
        if len(spread):
            # By the chain rule, one difference in each row's shift serves all the slopes.
            changes += list(
                row_dot(columns.T, terms(point, -_SCORE_STEP) - terms(point, _SCORE_STEP))
            )
        return np.array(changes) / (2 * _SCORE_STEP * failures)

    # The search starts from the exponential fit.
    lived = np.where(rows.failed, (rows.lower + rows.upper) / 2, rows.lower) - rows.entry
    level = np.log(row_dot(lived, rows.count) / failures)
    start = np.concatenate([[level], family.start, np.zeros(len(spread))])
    with np.errstate(all="ignore"):
        limits = {"gtol": 1e-5 / np.sqrt(failures), "maxiter": _MOST_STEPS}
        found = minimize(loss, start, jac=gradient, method="BFGS", options=limits)
        moves = _INFORMATION_STEP * np.eye(len(start))
        changes = np.array([gradient(found.x + move) - gradient(found.x - move) for move in moves])
    if not _is_maximum(failures * found.jac, failures * changes / (2 * _INFORMATION_STEP)):
        return None
    slopes = found.x[own:] / spread
    # A density in the data's own unit is smaller by that unit.
    loglik = -failures * found.fun - rows.count[rows.exact].sum() * np.log(observed.oldest)
    shifts = row_dot(centered, slopes)
    return ModelFit(family, float(found.x[0]), slopes, shifts, found.x[1:own], float(loglik))


def _is_maximum(score: Array, information: Array) -> bool:
    if not (np.isfinite(information).all() and np.isfinite(score).all()):
        return False
    values, vectors = np.linalg.eigh((information + information.T) / 2)
    if values[0] < _FLAT:
        return False
    step = vectors @ (score @ vectors / values)
    return step @ score / 2 < _LEAST_GAIN and np.abs(step).max() < _SHORT_STEP
