"""The fit of one constant hazard for each unit, to the user's own data."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.cox import CoxFit, fit_cox
from statsmodels_aging.curves.estimable import estimable, one_row_a_unit
from statsmodels_aging.curves.poisson import RateFit, RateModel
from statsmodels_aging.data.covariates import Covariates
from statsmodels_aging.data.fleet import Fleet
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import closed_units, unit_steps
from statsmodels_aging.data.units import Units
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import listing

_GOLDEN = (np.sqrt(5) - 1) / 2
_SPREADING_ROUNDS = 6
# With more fitted terms per failure, a constant hazard is drawn as rising by a fifth or more.
MANY_TERMS = 0.1
# Among this many small strata, the one that ranks first is far from typical by chance alone.
_MANY_STRATA = 10


class Regression:
    """`units` has a row for each unit that tells anything, with rounded ages spread out.

    The reference unit has the mean of each number, and is in the stratum with most failures or,
    among many small ones, the median rate. That of a fleet has the geometric mean of all the rates.
    """

    def __init__(self, data: Units) -> None:
        self.units = units = _in_standard_order(estimable(one_row_a_unit(closed_units(data))))
        self.is_fleet = isinstance(data, Fleet)
        self._share_kept = (
            units.lifetimes.exposure / data.lifetimes.exposure if self.is_fleet else 1
        )
        covariates = units.covariates
        starts = np.flatnonzero(np.diff(covariates.stratum, prepend=-1))
        self.strata = covariates.stratum[starts]
        sizes = np.diff(starts, append=len(units.duration))
        self.means = covariates.numbers.mean(axis=0)
        whitened, self.to_slopes = _whitened(covariates.numbers - self.means, starts, sizes)
        self.model = RateModel(whitened, sizes)
        self.failed = 1.0 * units.failed[None]

        self.steps = unit_steps(units)
        if self.steps:
            self.units = replace(units, duration=np.mean(self.steps, axis=0))
        self.fit = self._fitted()
        for _ in range(_SPREADING_ROUNDS if self.steps else 0):
            self.units = replace(self.units, duration=self.spread(self.fit.rates[0], 1.0))
            self.fit = self._fitted()

    def _fitted(self) -> RateFit:
        exposure = (self.units.duration - self.units.entry)[None]
        fit = self.model.fit(self.failed, exposure)
        fit = self.model.with_covariance(fit, self.failed, exposure)
        if not fit.converged[0] or np.trace(fit.covariance[0]) > 1e3:
            raise NotTestableError(
                f"The failures all lie at one extreme of {listing(self.units.covariates.names)}, "
                f"so no finite rate ratio fits. Leave that column out of {option('adjust')}, or "
                "make it text so that its values are strata."
            )
        return fit

    def spread(self, rates: Array, shape: float) -> Array:
        assert self.steps
        return spread_over_steps(self.steps, self.units.failed, self.units.entry, rates, shape)

    def untied(self) -> Array:
        """The ages, with a stratum's tied failures spread back to its failure before them."""
        units, recorded = self.units, self.steps[1] if self.steps else self.units.duration
        ties = pd.DataFrame({"stratum": units.covariates.stratum, "age": recorded})[units.failed]
        distinct = ties.drop_duplicates().sort_values(["stratum", "age"])
        distinct["before"] = distinct.groupby("stratum")["age"].shift(fill_value=0)
        is_tied = ties.duplicated(keep=False).to_numpy()
        rows = ties.index[is_tied]
        start = np.maximum(ties.merge(distinct, how="left")["before"][is_tied], units.entry[rows])
        ages = units.duration.copy()
        if len(rows):
            steps, rates = (start.to_numpy(), recorded[rows]), self.fit.rates[0, rows]
            ages[rows] = spread_over_steps(steps, units.failed[rows], units.entry[rows], rates)
        return ages

    def relative(self, slopes: Array, rates: Array) -> Array:
        """Each unit's rate over the reference unit's."""
        if self.is_fleet:
            # The groups without failures are not among the units, but lower the typical rate.
            return rates / (np.exp(np.log(rates).mean()) * self._share_kept)
        own = float(slopes @ self.model.covariates[:, 0])
        return rates / rates[0] * np.exp(np.clip(own, -200, 200))

    def rates_of(self, covariates: Covariates) -> Array:
        """The fitted relative hazard of any rows, which is 0 in a stratum that was set aside."""
        model, fitted = self.model, self.units.covariates
        slopes, rates = (
            (self.cox.slopes, self.cox.rates)
            if self.cox
            else (self.fit.slopes[0], self.fit.rates[0])
        )
        levels = np.zeros(len(fitted.labels))
        levels[self.strata] = rates[model.starts] / np.exp(
            slopes @ model.covariates[:, model.starts]
        )
        columns = [covariates.names.index(name) for name in fitted.names]
        own = (covariates.numbers[:, columns] - self.means) @ (self.to_slopes @ slopes)
        return levels[covariates.stratum] * np.exp(np.clip(own, -200, 200))

    def scaled(self, duration: Array, factors: Array) -> Lifetimes:
        units = self.units
        origin = replace(units.origin, rounding=None)
        return Lifetimes.from_rows(
            duration * factors, units.failed, None, units.entry * factors, origin
        )

    def rescaled(self) -> Lifetimes:
        """Each unit's ages, multiplied by its rate over the reference unit's."""
        return self.scaled(
            self.units.duration, self.relative(self.fit.slopes[0], self.fit.rates[0])
        )

    def stratum_centers(self, fit: RateFit, exposure: Array) -> Array:
        """Each stratum's mean covariates over its expected failures, a row a stratum."""
        expected = fit.rates * exposure
        model = self.model
        return (model.by_stratum(expected * model.covariates) / model.by_stratum(expected)).T

    @cached_property
    def cox(self) -> CoxFit | None:
        units = self.units
        if self.steps:
            units = replace(units, duration=np.mean(self.steps, axis=0))
        return fit_cox(self.model, units, self.fit.slopes[0], self.fit.rates[0])


def spread_over_steps(
    steps: tuple[Array, Array], failed: Array, entry: Array, rates: Array, shape: float = 1.0
) -> Array:
    """Rounded ages, spread evenly over their step as the hazard rates × d(age^shape) would.

    The units of a sample lie along the last axis.
    """
    start, end = steps
    rates = np.maximum(rates, 1e-200)
    # Units in one step take turns by rate, which no relabeling or reordering changes.
    by_rate = np.round(np.log(rates / rates.max(axis=-1, keepdims=True)), 6)
    order = np.lexsort(np.broadcast_arrays(entry, by_rate, start, failed))
    shares = np.empty(order.shape)
    np.put_along_axis(shares, order, (0.5 + _GOLDEN * np.arange(order.shape[-1])) % 1, axis=-1)
    low, high = start**shape, end**shape
    return (low - np.log1p(shares * np.expm1(-rates * (high - low))) / rates) ** (1 / shape)


def _in_standard_order(units: Units) -> Units:
    """By stratum, the reference first, in an order that labels and row order do not affect."""
    stratum = units.covariates.stratum
    failures, ages = np.bincount(stratum, units.failed), np.bincount(stratum, units.duration)
    order = np.lexsort([-np.round(ages / ages.max(), 9), -failures])
    fitted = order[failures[order] > 0]
    if len(fitted) >= _MANY_STRATA and len(fitted) - 1 > MANY_TERMS * failures.sum():
        exposure = np.bincount(stratum, units.duration - units.entry)[fitted]
        mean_lives = np.round(exposure / exposure.max() / failures[fitted], 9)
        median = fitted[np.argsort(mean_lives, kind="stable")[len(fitted) // 2]]
        order = np.append(median, order[order != median])
    rank = np.argsort(order)
    keys = [units.entry, units.failed, units.duration, rank[stratum]]
    return units.take(np.lexsort([*units.covariates.numbers.T[:2], *keys]))


def _whitened(centered: Array, starts: Array, sizes: Array) -> tuple[Array, Array]:
    """Covariates that are uncorrelated within strata, and the matrix from their slopes to ours."""
    if not centered.shape[1]:
        return centered.T, np.empty((0, 0))
    totals = np.add.reduceat(centered, starts)
    within = (centered.T @ centered - totals.T / sizes @ totals) / len(centered)
    spread = np.sqrt(np.diag(within))
    root = np.linalg.cholesky(within / np.outer(spread, spread))
    to_slopes = np.linalg.inv(root).T / spread[:, None]
    return to_slopes.T @ centered.T, to_slopes
