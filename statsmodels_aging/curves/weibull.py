"""The Weibull fit, by the profile likelihood of its shape k.

Weibull ages raised to the power k are exponential, so for each k the scale is an exponential fit.
With d exact failures at the ages tᵢ, and E = Σ (exitᵏ − entryᵏ) over all the units, that leaves

    d log(d k / E) + (k − 1) Σ log tᵢ − d,

a function of k alone. Its maximum gives the shape, and the shapes at which it is within z²/2 of
that give the interval. A failure that is known only within an interval adds the log of that
interval's probability. See Meeker and Escobar, "Statistical Methods for Reliability Data".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.cox import CoxFit
from statsmodels_aging.curves.expected_sample import interval_rate
from statsmodels_aging.curves.regression import Effects, Regression
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import Lifetimes

LEAST_SHAPE, MOST_SHAPE = 0.02, 200.0
_SPREADING_ROUNDS = 3


@dataclass(frozen=True)
class AtShape:
    """The best fit for one shape. The variance is that of shape × log(scale), given the shape."""

    loglik: float
    log_scale: float
    variance: float


class WeibullProfile:
    """Subclasses give the likelihood. `nuisance` counts fitted parameters besides the two."""

    nuisance = 0

    def at(self, shape: float) -> AtShape:
        raise NotImplementedError

    def _maximum(self, lost: int) -> tuple[float, float]:
        """The log shape that maximizes the likelihood less `lost` × log shape, and that value."""
        found = minimize_scalar(
            lambda log_shape: lost * log_shape - self.at(np.exp(log_shape)).loglik,
            bounds=np.log([LEAST_SHAPE, MOST_SHAPE]),
            method="bounded",
            options={"xatol": 1e-6},
        )
        return float(found.x), float(-found.fun)

    @cached_property
    def _best(self) -> tuple[float, float]:
        return self._maximum(0)

    @property
    def shape(self) -> float:
        return float(np.exp(self._best[0]))

    def interval(self, z: float) -> tuple[float, float]:
        """The profile-likelihood interval for the shape. A missing limit is 0 or inf.

        Each fitted rate or slope biases the shape upward, by about as much as one more term log k
        in the likelihood would. The lower limit takes those terms out.
        """
        corrected = self._maximum(self.nuisance) if self.nuisance else self._best
        return self._limit(corrected, self.nuisance, -z), self._limit(self._best, 0, z)

    def _limit(self, best: tuple[float, float], lost: int, z: float) -> float:
        center, top = best

        def excess(log_shape: float) -> float:
            drop = top - self.at(np.exp(log_shape)).loglik + lost * log_shape
            return float(np.sqrt(2 * max(drop, 0))) - abs(z)

        end = np.log(MOST_SHAPE if z > 0 else LEAST_SHAPE)
        for far in (np.clip(end, center - 0.3, center + 0.3), end):
            # Where covariates part the failures from the rest, the fit at the maximum is unsteady.
            if excess(far) > 0 > excess(center):
                return float(np.exp(brentq(excess, center, far, xtol=1e-6)))
        return np.inf if z > 0 else 0.0


def positive_ages(ages: Array, failed: Array) -> Array:
    """A failure at age 0 has no Weibull likelihood, so it moves to half the least other age."""
    return np.where(failed & (ages == 0), ages[ages > 0].min() / 2, ages)


class LogHazards:
    """Σ log(shape × age^(shape − 1)) over failures, with ages in this `unit`.

    A failure that is only known to lie in one of the `bands` gets the band's mean hazard.
    """

    def __init__(self, ages: Array, count: Array, unit: float, bands: Sequence[float]) -> None:
        self._edges = np.array(bands) / unit
        self._in_bands = np.histogram(ages, bands, weights=count)[0] if bands else None
        self._failures, self._log_ages = count.sum(), np.sum(count * np.log(ages / unit))

    def at(self, shape: float) -> float:
        if self._in_bands is None:
            return float(self._failures * np.log(shape) + (shape - 1) * self._log_ages)
        means = np.diff(self._edges.clip(max=2) ** shape) / np.diff(self._edges)
        return float(np.sum(self._in_bands * np.log(np.maximum(means, 1e-300))))


class AlikeProfile(WeibullProfile):
    """For units that are alike, each failed within (lower, upper] or still running at lower."""

    def __init__(
        self,
        lower: Array,
        upper: Array,
        count: Array,
        entry_ages: Array,
        entry_counts: Array,
        bands: Sequence[float] = (),
    ) -> None:
        exact, failed = lower == upper, np.isfinite(upper)
        self._unit = max(lower.max(), upper[failed].max())
        if np.any(upper == 0):
            upper = positive_ages(np.where(failed, upper, lower), exact)
            lower, upper = np.where(exact, upper, lower), np.where(failed, upper, np.inf)
        spread = failed & ~exact
        self._worked = np.concatenate([lower, entry_ages]) / self._unit
        self._worked_counts = np.concatenate([count, -entry_counts])
        self._bounds = np.array([lower[spread], upper[spread]]) / self._unit
        self._failures = np.append(count[spread], count[exact].sum())
        self._log_hazards = LogHazards(upper[exact], count[exact], self._unit, bands)

    @classmethod
    def of(cls, data: Lifetimes, bounds: tuple[Array, Array] | None = None) -> Self:
        """`bounds` are those of each row's failures, if their ages were rounded."""
        lower, upper = bounds or (data.times, data.times)
        count = np.concatenate([data.failures, data.censored])
        lower = np.concatenate([lower, data.times])[count > 0]
        upper = np.concatenate([upper, np.full(len(upper), np.inf)])[count > 0]
        entries = data.entry_times, data.entry_counts
        return cls(lower, upper, count[count > 0], *entries, data.origin.bands)

    @classmethod
    def of_intervals(cls, data: Intervals) -> Self:
        return cls(data.lower, data.upper, data.count, np.empty(0), np.empty(0))

    def at(self, shape: float) -> AtShape:
        # To the power of the shape, Weibull ages are exponential.
        survived = max(float(np.sum(self._worked**shape * self._worked_counts)), 1e-300)
        widths = np.maximum(np.diff(self._bounds**shape, axis=0)[0], 1e-300)
        spread, exact = self._failures[:-1], self._failures[-1]
        rate = exact / survived
        if len(widths):
            rate = interval_rate(np.append(widths, 0), self._failures[None], np.array([survived]))[
                0
            ]
        hazard = np.clip(rate * widths, 1e-300, 300)
        loglik = exact * np.log(rate) + self._log_hazards.at(shape) - rate * survived
        loglik += np.sum(spread * np.log(-np.expm1(-hazard)))
        information = exact + np.sum(spread * (hazard / np.expm1(hazard)) ** 2 * np.exp(hazard))
        log_scale = np.log(self._unit) - np.log(rate) / shape
        return AtShape(float(loglik), float(log_scale), 1 / max(float(information), 1e-9))


class RegressionProfile(WeibullProfile):
    """One shape for units whose scales differ with their covariates.

    At each shape, this is `fit_cox` with one band. The scale is that of the reference unit.
    """

    def __init__(self, regression: Regression, duration: Array) -> None:
        self._regression, self.duration = regression, duration
        units = regression.units
        self._unit = duration.max()
        self._ages = positive_ages(duration, units.failed) / self._unit
        self._entry = units.entry / self._unit
        ages = self._ages[units.failed] * self._unit
        self._log_hazards = LogHazards(ages, np.ones(len(ages)), self._unit, units.origin.bands)
        # Each fit starts from the likeliest so far, and none is repeated from another start.
        self._start: tuple[float, CoxFit | None] = -np.inf, None
        self._found: dict[float, AtShape] = {}
        self.nuisance = len(regression.means) + (len(regression.strata) - 1) * (
            not regression.has_frailty
        )

    @classmethod
    def fitted(cls, regression: Regression) -> Self:
        """With any rounded ages spread as the Weibull would have them, and not as the null."""
        profile = cls(regression, regression.units.duration)
        for _ in range(_SPREADING_ROUNDS if regression.steps else 0):
            shape = min(profile.shape, 20)
            fit = profile.fit(shape)
            rates = fit.rates * np.exp(fit.log_hazards) / profile._unit**shape
            profile = cls(regression, regression.spread(rates, shape))
        return profile

    def fit(self, shape: float) -> CoxFit:
        exposure = np.maximum(self._ages**shape - self._entry**shape, 1e-150)
        spells = Spells(np.zeros(1), exposure, np.array([0.0, 1.0]))
        return self._regression.fit_in(spells, self._start[1])

    def at(self, shape: float) -> AtShape:
        if shape not in self._found:
            regression, fit = self._regression, self.fit(shape)
            (failures,) = fit.in_band
            loglik = float(fit.loglik) + self._log_hazards.at(shape)
            if loglik > self._start[0] and fit.is_finite:
                self._start = loglik, fit
            log_rate = fit.log_hazards[0] + regression.reference_level(fit.levels)
            variance = fit.hazard_covariance(regression.reference)[0, 0] + 1 / failures
            self._found[shape] = AtShape(loglik, np.log(self._unit) - log_rate / shape, variance)
        return self._found[shape]

    @cached_property
    def speeds(self) -> Effects:
        """How much faster each unit's clock runs than the reference unit's.

        Rates fitted under the null would stretch ages too far if the units age: when most are
        still running, those rates are ratios of hazards and not of ages.
        """
        return self._regression.effects(self.fit(self.shape)) ** (1 / self.shape)
