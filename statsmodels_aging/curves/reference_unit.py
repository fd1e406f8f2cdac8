"""What units with covariates say of the hazard of one reference unit.

Unit i has the hazard rᵢ sᵢ h(sᵢ t), where h is the reference unit's. A proportional effect has
speeds s of 1, and the rates r of Cox's model. An accelerated one has rates of 1, and the speeds of
a Weibull regression. Strata that share a frailty act through the rates under either effect.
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
from statsmodels_aging.curves.tables import WeightedTable
from statsmodels_aging.curves.weibull import RegressionProfile
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes
from statsmodels_aging.data.units import ACCELERATED, PROPORTIONAL, Units

_POWERS = np.geomspace(0.5, 2, 15)
_BANDS = 8
# Where the edges fall moves a likelihood by several units, so it is averaged over these shifts.
_SHIFTS = (-1 / 3, 0, 1 / 3)
# Two equally good fits can still differ by this much in log likelihood.
_CLEAR_GAIN = 5
# An accelerated test is meant to reach ages that no unit did, and puts more of its failures there.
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
        """The likelier with a hazard in eight bands. Real ages are kept unless clearly beaten."""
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
        """On other lives, a Weibull regression finds the clocks' speeds only up to a power."""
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
        return self.weibull.speeds**self.weibull.shape

    def _on_its_clock(self, duration: Array) -> Units:
        units = self._units
        speeds = self.speeds.of(units.covariates) if self.speeds else 1
        origin = replace(units.origin, rounding=None)
        return replace(units, duration=duration * speeds, entry=units.entry * speeds, origin=origin)

    def _table_of(self, duration: Array) -> WeightedTable:
        """Rescaled ages end at the oldest real one, unless that would hide many failures."""
        units, oldest = self._on_its_clock(duration), duration.max()
        is_beyond = units.duration > oldest * (1 + TIE_TOLERANCE)
        if is_beyond.any() and is_beyond[units.failed].mean() <= _MOST_CUT_OFF:
            ages, failed = np.minimum(units.duration, oldest), units.failed & ~is_beyond
            units = replace(units, duration=ages, failed=failed)
            units = units.take((units.entry < oldest) | ~is_beyond)
        return WeightedTable.of(units, self.rates.of(units.covariates) if self.rates else None)

    @cached_property
    def _table(self) -> WeightedTable:
        return self._table_of(self.weibull.duration if self.speeds else self._units.duration)

    @cached_property
    def periods(self) -> Periods:
        return self._table.periods()

    @cached_property
    def untied_periods(self) -> Periods:
        """Tied failures make spikes of hazard, with dips between them, which these have not."""
        return self._table_of(self.regression.untied()).periods()

    @cached_property
    def lives(self) -> Lifetimes:
        """A life table of reference units that says what the data say."""
        return self._table.equivalent()

    @cached_property
    def rate_error(self) -> tuple[Array, Array] | None:
        """Shares of the failures, and the covariance that fitted rates add to log h at them."""
        if (fit := self._cox) is None:
            return None
        shares = (np.cumsum(fit.in_band) - fit.in_band / 2) / fit.in_band.sum()
        return shares, fit.hazard_covariance(self.regression.reference)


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
