"""How much units differ in their rates: under a constant hazard, and by Cox's model.

Under the null, a unit with the numbers x in the stratum s has the constant hazard aₛ exp(x′β). The
tests need that fit (`Regression.fit`). The estimates need one in which the hazard may also change
with age (`Regression.cox`). Both work on whitened covariates, for which Newton's method is well
conditioned, and `to_slopes` turns their slopes back into those of the user's columns.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.cox import MOST_VARIANCE, CoxFit, Guess, fit_cox
from statsmodels_aging.curves.estimable import estimable, one_row_a_unit
from statsmodels_aging.curves.poisson import RateFit, RateModel
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import step_bounds, units_at_midpoints
from statsmodels_aging.data.units import Covariates, Units
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import listing

_GOLDEN = (np.sqrt(5) - 1) / 2
_SPREADING_ROUNDS = 6
# Up to this many failure ages have a band each. Joining more changes no estimate noticeably.
_MOST_BANDS = 150
# Fewer strata say too little of a frailty's variance.
_FEWEST_FOR_FRAILTY = 6


@dataclass(frozen=True, eq=False)
class Effects:
    """The factors by which covariates multiply the reference unit's hazard, or its clock's speed.

    `slopes` and `center` belong to the numbers `names`. `levels` has a log factor for each stratum
    code, which is NaN for one that was not fitted.
    """

    names: tuple[str, ...]
    center: Array
    slopes: Array
    levels: Array

    def of_numbers(self, covariates: Covariates) -> Array:
        columns = [covariates.names.index(name) for name in self.names]
        logs = (covariates.numbers[:, columns] - self.center) @ self.slopes
        return np.exp(np.clip(logs, -200, 200))

    def of(self, covariates: Covariates, unfitted: float = 0.0) -> Array:
        of_strata = np.nan_to_num(np.exp(self.levels.clip(-200, 200)), nan=unfitted)
        return of_strata[covariates.stratum] * self.of_numbers(covariates)

    def __pow__(self, power: float) -> Self:
        return replace(self, slopes=self.slopes * power, levels=self.levels * power)


class Regression:
    """`units` has a row for each unit that tells anything, with rounded ages spread out.

    The reference unit has the mean of each number. It is in the stratum with the most failures, or
    has the geometric mean of a fleet's rates, or with a frailty has the strata's mean rate.
    """

    def __init__(self, data: Units, has_frailty: bool = False) -> None:
        self.data, self.has_frailty = data, has_frailty
        rows = estimable(one_row_a_unit(units_at_midpoints(data)), has_frailty)
        self.units = units = _in_standard_order(rows)
        covariates = units.covariates
        starts = np.flatnonzero(np.diff(covariates.stratum, prepend=-1))
        self.strata = covariates.stratum[starts]
        self._sizes = sizes = np.diff(starts, append=len(units.duration))
        own = dict(zip(covariates.names, covariates.numbers.mean(axis=0), strict=True))
        self.means = np.array([dict(covariates.means).get(name, own[name]) for name in own])
        # The fit of a frailty starts from one in which all the strata have the same rate.
        free = sizes.sum(keepdims=True) if has_frailty else sizes
        whitened, self.to_slopes = _whitened(covariates.numbers - self.means, free)
        self.model = RateModel(whitened, free)
        self.failed = 1.0 * units.failed[None]

        # The reference unit's level is this weighted sum of the strata's, plus `_offset`.
        self.reference, self._offset = np.zeros(len(sizes)), 0.0
        if data.has_typical_reference and not has_frailty:
            self.reference = sizes / sizes.sum()
            # The groups without failures are not among the units, but lower the typical rate.
            self._offset = np.log(units.lifetimes.exposure / data.lifetimes.exposure)
        elif not has_frailty:
            self.reference[0] = 1

        rounding = units.origin.rounding
        self.steps = step_bounds(units.duration, rounding) if rounding else None
        if self.steps:
            self.units = replace(units, duration=np.mean(self.steps, axis=0))
        self.fit = self._fitted()
        for _ in range(_SPREADING_ROUNDS if self.steps else 0):
            self.units = replace(self.units, duration=self.spread(self.fit.rates[0], 1.0))
            self.fit = self._fitted()

    @property
    def biases_hazard(self) -> bool:
        """Whether fitting so many terms biases the hazard's rise by half a standard error or more.

        Each fitted term adds about 1 / failures to the log of a Weibull shape, whose standard error
        is about 1 / √failures.
        """
        terms = len(self.model.covariates) + len(self.strata) - 1
        return terms > np.sqrt(self.units.n_events) / 2

    @cached_property
    def for_sizes(self) -> "Regression":
        """The regression behind every estimate. The tests always give each stratum a free rate."""
        strata = np.count_nonzero(np.bincount(self.data.covariates.stratum))
        are_many = strata >= _FEWEST_FOR_FRAILTY and strata > np.sqrt(self.units.n_events) / 2
        return Regression(self.data, has_frailty=True) if are_many else self

    def _fitted(self) -> RateFit:
        exposure = (self.units.duration - self.units.entry)[None]
        fit = self.model.fit(self.failed, exposure)
        if not np.abs(np.trace(fit.covariance[0])) < MOST_VARIANCE:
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

    def reference_level(self, levels: Array) -> float:
        return float(self.reference @ levels + self._offset)

    def effects(self, fit: CoxFit) -> Effects:
        levels = np.full(len(self.units.covariates.labels), np.nan)
        levels[self.strata] = fit.levels - self.reference_level(fit.levels)
        return Effects(self.units.covariates.names, self.means, self.to_slopes @ fit.slopes, levels)

    def rescaled(self) -> Lifetimes:
        """Each unit's ages, multiplied by its rate under a constant hazard over a typical rate."""
        units, logs = self.units, np.log(self.fit.rates[0])
        levels = (logs - self.fit.slopes[0] @ self.model.covariates)[self.model.starts]
        factors = np.exp(logs - self.reference_level(levels))
        origin = replace(units.origin, rounding=None, bands=())
        return Lifetimes.from_rows(
            units.duration * factors, units.failed, None, units.entry * factors, origin
        )

    def fit_in(self, spells: Spells, guess: Guess | None = None) -> CoxFit:
        """The model in which the hazard is constant within each band of these spells."""
        stratum = np.repeat(np.arange(len(self._sizes)), self._sizes)
        guess = guess or Guess(self.fit.slopes[0], self.fit.rates[0], 1.0 * self.has_frailty)
        return fit_cox(spells, self.failed[0], self.model.covariates, stratum, guess)

    def cox_of(self, units: Units, guess: Guess | None = None) -> CoxFit | None:
        """Cox's fit to these units at other ages, or None if it has no finite one."""
        fit = self.fit_in(Spells.in_ranks(units, _MOST_BANDS), guess)
        return fit if fit.is_finite else None

    @cached_property
    def cox(self) -> CoxFit | None:
        ages = np.mean(self.steps, axis=0) if self.steps else self.units.duration
        return self.cox_of(replace(self.units, duration=ages))


def spread_over_steps(
    steps: tuple[Array, Array], failed: Array, entry: Array, rates: Array, shape: float = 1.0
) -> Array:
    """Exact ages for rounded ones, spread within each step as a Weibull of this shape would be.

    Each unit gets a quantile of its own distribution within its step. The quantiles follow the
    golden-ratio sequence, which covers 0 to 1 evenly without drawing anything. The units of a
    sample lie along the last axis.
    """
    start, end = steps
    rates = np.maximum(rates, 1e-200)
    # Units take their quantiles in order of rate, so that labels and row order cannot matter.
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
    order = order[np.argsort(order != units.covariates.first_stratum, kind="stable")]
    rank = np.argsort(order)
    keys = [units.entry, units.failed, units.duration, rank[stratum]]
    return units.take(np.lexsort([*units.covariates.numbers.T[:2], *keys]))


def _whitened(centered: Array, sizes: Array) -> tuple[Array, Array]:
    """Covariates that are uncorrelated within strata, and the matrix from their slopes to ours."""
    if not centered.shape[1]:
        return centered.T, np.empty((0, 0))
    totals = np.add.reduceat(centered, np.cumsum(sizes) - sizes)
    within = (centered.T @ centered - totals.T / sizes @ totals) / len(centered)
    spread = np.sqrt(np.diag(within))
    root = np.linalg.cholesky(within / np.outer(spread, spread))
    to_slopes = np.linalg.inv(root).T / spread[:, None]
    return to_slopes.T @ centered.T, to_slopes
