"""Poisson regression with one factor profiled out, and the solver that every hazard model uses.

Failures dᵢ in a time at risk Eᵢ have the mean aₛ Eᵢ exp(xᵢ′β), with a level aₛ for each stratum s.
Given β, each level is its stratum's failures Dₛ over Σ Eᵢ exp(xᵢ′β). That leaves the likelihood

    Σ dᵢ xᵢ′β − Σₛ Dₛ log Σ_{i in s} Eᵢ exp(xᵢ′β),

which is concave, and has no term for the strata however many they are. See Holford, "The Analysis
of Rates and of Survivorship Using Log-Linear Models". `RateModel` has it for rows of units, and
`TableModel` for a table. Both fit a batch of samples at once, as simulated p-values need.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array

_MOST_STEPS, _MOST_HALVINGS = 100, 50
# A fall in the log likelihood below this share of it is rounding error.
_ROUNDING = 1e-13
# This much information is added to every parameter, so that one that the data leave open stays put.
_RIDGE = 1e-9
# Tolerances, in squared standard errors, for a reported fit and for a simulated one.
PRECISE, ROUGH = 1e-14, 1e-2

# For parameters with a row a sample, and those samples' positions in the batch: the log
# likelihood, its gradient (the score), and minus its second derivative (the information).
Likelihood = Callable[[Array, Array], tuple[Array, Array, Array]]


def maximize(likelihood: Likelihood, start: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """The parameters, log likelihood and information at each sample's maximum.

    Newton's method halves any step that lowers the likelihood, without which a skewed covariate
    makes it cycle. It ends with a step shorter than `tolerance`. Where the maximum is at infinity,
    the information that is returned is close to 0.
    """
    parameters, active = start.astype(float), np.arange(len(start))
    ridge = _RIDGE * np.eye(start.shape[1])
    loglik, score, information = likelihood(parameters, active)
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(information[active] + ridge, score[active, :, None])[:, :, 0]
        length = np.sum(step * score[active], axis=1)
        is_last = length < tolerance
        parameters[active[is_last]] += step[is_last]
        loglik[active[is_last]] += length[is_last] / 2
        active, step = active[~is_last], step[~is_last]
        trying = active
        for _ in range(_MOST_HALVINGS):
            if not len(trying):
                break
            with np.errstate(all="ignore"):
                found = likelihood(parameters[trying] + step, trying)
            rises = found[0] >= loglik[trying] - _ROUNDING * np.abs(loglik[trying])
            rises &= np.isfinite(found[2]).all(axis=(1, 2))
            moved = trying[rises]
            parameters[moved] += step[rises]
            loglik[moved], score[moved], information[moved] = (each[rises] for each in found)
            trying, step = trying[~rises], step[~rises] / 2
        if not len(active := np.setdiff1d(active, trying, assume_unique=True)):
            break
    return parameters, loglik, information + ridge


def maximize_one(
    likelihood: Callable[[Array], tuple[float, Array, Array]], start: Array, tolerance: float
) -> tuple[Array, float, Array]:
    """`maximize` for one sample, whose likelihood need not be concave away from its maximum."""

    def of_batch(parameters: Array, _: Array) -> tuple[Array, Array, Array]:
        loglik, score, information = likelihood(parameters[0])
        return np.array([loglik]), score[None], _positive_definite(information)[None]

    (parameters,), (loglik,), (information,) = maximize(of_batch, start[None], tolerance)
    return parameters, float(loglik), information


def _positive_definite(information: Array) -> Array:
    if not np.isfinite(information).all():
        return information
    try:
        np.linalg.cholesky(information)
    except np.linalg.LinAlgError:
        sizes, directions = np.linalg.eigh(information)
        return (directions * (np.abs(sizes) + 1e-12 * np.abs(sizes).max())) @ directions.T
    return information


@dataclass(frozen=True, eq=False)
class RateFit:
    """A sample a row: the slopes, each unit's hazard, and the slopes' covariance."""

    slopes: Array
    rates: Array
    covariance: Array


class RateModel:
    """Units come in order of stratum, and `covariates` has a row for each covariate."""

    def __init__(self, covariates: Array, stratum_sizes: Array) -> None:
        self.covariates, self.sizes = covariates, stratum_sizes
        self.starts = np.cumsum(stratum_sizes) - stratum_sizes

    def by_stratum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1)

    def fit(
        self,
        failed: Array,
        exposure: Array,
        near: RateFit | None = None,
        tolerance: float = PRECISE,
    ) -> RateFit:
        """`near` is a fit to one similar sample, to start from."""
        covariates, failures = self.covariates, self.by_stratum(failed)
        observed = failed @ covariates.T

        def likelihood(slopes: Array, rows: Array) -> tuple[Array, Array, Array]:
            counts, expected = failures[rows], np.exp(slopes @ covariates) * exposure[rows]
            totals = np.maximum(self.by_stratum(expected), 1e-300)
            expected *= np.repeat(counts / totals, self.sizes, axis=1)
            weighted = expected[:, None, :] * covariates
            sums = self.by_stratum(weighted)
            between = (sums / np.maximum(counts, 1)[:, None, :]) @ sums.transpose(0, 2, 1)
            return (
                np.sum(slopes * observed[rows], axis=1) - np.sum(counts * np.log(totals), axis=1),
                observed[rows] - sums.sum(axis=2),
                weighted @ covariates.T - between,
            )

        slopes = np.zeros_like(observed) + (near.slopes if near else 0)
        information, relative = np.empty((len(failed), 0, 0)), np.ones(1)
        if len(covariates):
            slopes, _, information = maximize(likelihood, slopes, tolerance)
            relative = np.exp(np.clip(slopes @ covariates, -200, 200))
        levels = failures / np.maximum(self.by_stratum(relative * exposure), 1e-200)
        rates = relative * np.repeat(levels, self.sizes, axis=1)
        return RateFit(slopes, rates, np.linalg.inv(information))


@dataclass(frozen=True, eq=False)
class TableModel:
    """A batch of tables, with a row for each value of the `terms` and a column for each stratum.

    `exposure` may be one table for all the samples, and `in_column` one row of failures. The slopes
    have a normal prior with the precision `penalty`.
    """

    terms: Array
    exposure: Array
    in_row: Array
    in_column: Array
    penalty: float = 0.0

    def likelihood(self, slopes: Array, rows: Array) -> tuple[Array, Array, Array]:
        terms, in_row = self.terms, self.in_row[rows]
        exposure = self.exposure[rows] if self.exposure.ndim == 3 else self.exposure
        in_column = self.in_column[rows] if self.in_column.ndim == 2 else self.in_column[None]
        logs = slopes @ terms.T
        # The strata's levels take up any constant, so this one only prevents overflow.
        logs -= logs.max(axis=1, keepdims=True)
        weighted = np.exp(logs)[:, None, :] * np.vstack([np.ones(len(terms)), terms.T])
        sums = weighted @ exposure
        totals = np.maximum(sums[:, 0], 1e-300)
        means = sums[:, 1:] / totals[:, None]
        expected = weighted[:, 0] * (exposure @ (in_column / totals)[:, :, None])[:, :, 0]
        loglik = np.sum(in_row * logs, axis=1) - np.sum(in_column * np.log(totals), axis=1)
        information = (expected[:, None] * terms.T) @ terms + self.penalty * np.eye(terms.shape[1])
        return (
            loglik - self.penalty * np.sum(slopes**2, axis=1) / 2,
            (in_row - expected) @ terms - self.penalty * slopes,
            information - (means * in_column[:, None]) @ means.transpose(0, 2, 1),
        )

    def fit(
        self, near: Array | float = 0.0, tolerance: float = PRECISE
    ) -> tuple[Array, Array, Array]:
        """The slopes, log likelihood and information of each sample."""
        start = np.zeros((len(self.in_row), self.terms.shape[1])) + near
        return maximize(self.likelihood, start, tolerance)
