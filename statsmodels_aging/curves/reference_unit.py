"""What units with covariates say of the hazard of one reference unit.

Unit i has the hazard rᵢ sᵢ h(sᵢ t), where h is the reference unit's. A proportional effect has
speeds s of 1, and the rates r of Cox's model. An accelerated one has rates of 1, and the speeds of
a Weibull regression. Multiplying each unit's ages by s, and its time at risk by r, then gives a
table of h.

Strata that share a frailty act through the rates under either effect. With an accelerated one, that
fit is made on the rescaled ages, and also takes up any effect of the numbers that the speeds
missed.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.cox import CoxFit, Guess
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.regression import Effects, Regression
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.curves.weibull import RegressionProfile
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes
from statsmodels_aging.data.units import ACCELERATED, PROPORTIONAL, Units

# The Weibull's speeds are tried at these powers, of which the middle one is 1.
_POWERS = np.geomspace(0.5, 2, 15)
# Fits are compared with a hazard that is constant in this many bands, enough for a bathtub.
_BANDS = 8
# Where the edges fall moves a likelihood by several units, so it is averaged over these shifts.
_SHIFTS = (-1 / 3, 0, 1 / 3)
# Two equally good fits can still differ by this much in log likelihood.
_CLEAR_GAIN = 5
# Rescaled ages are cut off at the oldest real one if that hides at most this share of the failures.
_MOST_CUT_OFF = 0.1


class ReferenceUnit:
    """Without an `effect`, it takes the one that fits better."""

    def __init__(self, regression: Regression, effect: str = "") -> None:
        self.regression, self._units = regression, regression.units
        self.effect = effect or self._better_effect()

    @cached_property
    def weibull(self) -> RegressionProfile:
        return RegressionProfile.fitted(self.regression)

    def _better_effect(self) -> str:
        """Proportional, which keeps the real ages, unless acceleration fits clearly better.

        A frailty is itself a factor on the hazard, so it settles the choice.
        """
        units, cox = self._units, self.regression.cox
        if self.regression.has_frailty:
            return PROPORTIONAL
        if cox is None:
            return ACCELERATED
        ones = np.ones(len(units.count))
        accelerated = _banded_loglik(units, self._accelerating.of(units.covariates), ones)
        gain = accelerated - _banded_loglik(units, ones, cox.rates)
        # Chance moves the gain more with each fitted term, of which there are `nuisance`.
        return ACCELERATED if gain > _CLEAR_GAIN + np.sqrt(self.weibull.nuisance) else PROPORTIONAL

    @cached_property
    def _accelerating(self) -> Effects:
        """The speeds of a Weibull regression, raised to a power if that fits clearly better.

        If the lives are not Weibull, that regression gets the slopes right only up to one factor.
        """
        speeds = self.weibull.speeds
        if self.regression.has_frailty:
            return replace(speeds, levels=0 * speeds.levels)
        own = speeds.of(self._units.covariates)
        fits = [_banded_loglik(self._units, own**power, np.ones(len(own))) for power in _POWERS]
        is_clear = max(fits) > fits[len(fits) // 2] + _CLEAR_GAIN
        return speeds ** _POWERS[np.argmax(fits)] if is_clear else speeds

    @cached_property
    def speeds(self) -> Effects | None:
        return self._accelerating if self.effect == ACCELERATED else None

    @cached_property
    def _cox(self) -> CoxFit | None:
        """On the reference unit's clock."""
        if self.speeds is None:
            return self.regression.cox
        # The Weibull fit's durations are the units' own, with rounded ones spread by its shape.
        units = self._on_its_clock(self.weibull.duration)
        slopes, ones = 0 * self.regression.means, np.ones(len(units.count))
        precision = 1.0 if self.regression.has_frailty else 0.0
        return self.regression.cox_of(units, Guess(slopes, ones, precision))

    @cached_property
    def rates(self) -> Effects | None:
        if self.speeds and not self.regression.has_frailty:
            return None
        if self._cox:
            return self.regression.effects(self._cox)
        # Cox's model has no finite fit. A speed s multiplies a Weibull hazard by s^shape.
        return self.weibull.speeds**self.weibull.shape

    def _on_its_clock(self, duration: Array) -> Units:
        units = self._units
        speeds = self.speeds.of(units.covariates) if self.speeds else 1
        origin = replace(units.origin, rounding=None)
        return replace(units, duration=duration * speeds, entry=units.entry * speeds, origin=origin)

    def _tables_of(self, duration: Array) -> tuple[Lifetimes, Lifetimes | None]:
        """The life table on the reference unit's clock, and the same weighted by any rates.

        A few fast clocks can reach ages far beyond any that a unit really had, on which nothing
        should be advised, so those are censored at the oldest real age. An accelerated life test
        is meant to reach such ages, and is known by the many failures that it has there.
        """
        units, oldest = self._on_its_clock(duration), duration.max()
        is_beyond = units.duration > oldest * (1 + TIE_TOLERANCE)
        if is_beyond.any() and is_beyond[units.failed].mean() <= _MOST_CUT_OFF:
            ages, failed = np.minimum(units.duration, oldest), units.failed & ~is_beyond
            units = replace(units, duration=ages, failed=failed)
            units = units.take((units.entry < oldest) | ~is_beyond)
        weighted = units.weighted(self.rates.of(units.covariates)) if self.rates else None
        return units.lifetimes, weighted

    @cached_property
    def _tables(self) -> tuple[Lifetimes, Lifetimes | None]:
        return self._tables_of(self.weibull.duration if self.speeds else self._units.duration)

    @cached_property
    def periods(self) -> Periods:
        return Periods.of(*self._tables)

    @cached_property
    def untied_periods(self) -> Periods:
        """Tied failures make spikes of hazard, with dips between them, which these have not."""
        return Periods.of(*self._tables_of(self.regression.untied()))

    @cached_property
    def lives(self) -> Lifetimes:
        """A life table of reference units that says what the data say."""
        counted, weighted = self._tables
        return _at_rate_one(counted, weighted) if weighted else counted

    @cached_property
    def rate_error(self) -> tuple[Array, Array] | None:
        """The covariance that the fitted effects add to log h in the bands of Cox's fit.

        It comes with the middle of each band, as a share of the failures. Fitted speeds are as
        uncertain as rates that are fitted on the rescaled ages, so the same error serves for them.
        """
        if (fit := self._cox) is None:
            return None
        shares = (np.cumsum(fit.in_band) - fit.in_band / 2) / fit.in_band.sum()
        return shares, fit.hazard_covariance(self.regression.reference)


def _at_rate_one(counted: Lifetimes, weighted: Lifetimes) -> Lifetimes:
    """Units of rate 1 with the same failures and, to the nearest unit, the same survival curve.

    The curve is Kalbfleisch and Prentice's, which is Kaplan and Meier's if all rates are 1. If the
    d units that fail at an age have rates that sum to r, out of R at risk, the chance of failing
    there is 1 − (1 − r / R)^(d / r). The table has d over that chance at risk, and has units leave
    or enter between the failures to make it so.
    """
    counted, weighted = counted.with_entries_first(), weighted.with_entries_first()
    rows = np.union1d(np.flatnonzero(counted.failures), len(counted.failures) - 1)
    failures, rates, total = counted.failures[rows], weighted.failures[rows], weighted.at_risk[rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = -np.expm1(np.log1p(-np.minimum(rates / total, 1)) * failures / rates)
        at_risk = np.rint(np.where(failures > 0, failures / chance, total))
    # The curve ends only where every real unit at risk fails.
    at_risk = np.maximum(at_risk, failures + (counted.at_risk[rows] > failures))
    leaving = at_risk - failures - np.append(at_risk[1:], 0)
    times, enters = counted.times[rows], leaving < 0
    return Lifetimes(
        times, failures, np.maximum(leaving, 0), times[enters], -leaving[enters], counted.origin
    )


def _banded_loglik(units: Units, speeds: Array, rates: Array) -> float:
    """For hazards of rate × speed × h(speed × age), where h is constant in eight bands."""
    failed, fits = units.failed, []
    for shift in _SHIFTS:
        spells = Spells.in_ages(
            units.entry * speeds, units.duration * speeds, failed, _BANDS, shift
        )
        (failures,) = spells.tally(spells.last_band, 1.0 * failed)
        (exposure,) = spells.exposure(rates)
        fits.append(xlogy(failures, failures / np.maximum(exposure, 1e-12 * exposure.sum())).sum())
    return float(np.mean(fits) + np.log((rates * speeds)[failed]).sum())
