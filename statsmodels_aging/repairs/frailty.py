"""Machines that differ, as a gamma frailty: a factor on each machine's hazard.

Pooled as they are, the lives on unlike machines show a hazard that falls. So the machines are the
strata of `curves.cox`, in which one with d failures and the cumulative hazard H has the rate
(k + d) / (k + H). The hazard, the life and the advice are those of a typical machine, which has the
mean log rate of the middle half of the machines.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import chdtrc, xlogy

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.cox import CoxFit, Guess, fit_cox
from statsmodels_aging.curves.reference_unit import ReferenceUnit
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.units import PROPORTIONAL, Covariates, Units
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.repairs.history import Gaps, sums_before
from statsmodels_aging.storage import stored_as

# Unless the machines differ at this level, they count as alike.
_DIFFER = 0.05
# The bands of age in which the hazard is level, for that test.
_BANDS = 20


@stored_as("machine differences")
@dataclass(frozen=True, eq=False)
class Differences:
    """The p-value for machines that are alike, and each one's part life over the typical one.

    Those ratios are for Weibull lives of this `shape`.
    """

    pvalue: float
    life_ratios: Array
    shape: float = 1.0

    @classmethod
    def none(cls, n_machines: int, pvalue: float = math.nan) -> Self:
        return cls(pvalue, np.ones(n_machines))

    @property
    def shown(self) -> bool:
        return self.pvalue <= _DIFFER

    @property
    def rates(self) -> Array:
        """Each machine's hazard over a typical one's."""
        return self.life_ratios**-self.shape


@stored_as("machine frailty")
@dataclass(frozen=True, eq=False)
class Frailty:
    """The model of these `lives`, which is fitted when it is first asked for."""

    lives: Gaps

    @cached_property
    def _units(self) -> Units:
        run, ones = self.lives.run, np.ones(len(self.lives))
        machines = Covariates(np.empty((len(run), 0)), (), run, ("",) * (run[-1] + 1), ("machine",))
        return Units(self.lives.length, self.lives.failed, ones, 0 * ones, machines, Origin())

    @cached_property
    def typical(self) -> ReferenceUnit:
        """The typical machine, whose log rate is the mean of the middle half of the machines."""
        regression = Regression(self._units, has_frailty=True)
        if regression.cox is None:
            raise NotTestableError("The machines' rates have no finite fit.")
        order = np.argsort(regression.cox.levels.round(9), kind="stable")
        middle = order[len(order) // 4 : len(order) - len(order) // 4]
        regression.reference[middle] = 1 / len(middle)
        return ReferenceUnit(regression, PROPORTIONAL)

    def _pvalue(self) -> float:
        """The likelihood ratio test that the frailty has no variance, so that machines are alike.

        That value is on the boundary, so the statistic is 0 half the time, and otherwise chi-square
        with one degree of freedom.
        """
        spells = Spells.in_ranks(self._units, _BANDS)
        unlike = _fit(spells, 1.0 * self.lives.failed, self.lives.run)
        failures, (exposure,) = unlike.in_band, spells.exposure(np.ones(len(self.lives)))
        alike = np.sum(xlogy(failures, failures / exposure) - failures)
        return float(chdtrc(1, max(2 * (unlike.loglik - alike), 0)) / 2)

    def differences(self, lives: Gaps, n_machines: int) -> Differences:
        """How the machines of these `lives` differ. The model may be fitted to a sample of them.

        Each machine's rate is its posterior mean under a Weibull hazard of shape β, and its parts'
        lives are in proportion to that rate to the power −1/β.
        """
        if self.lives.failed.sum() < 2 or lives.machine[0] == lives.machine[-1]:
            return Differences.none(n_machines)
        if (pvalue := self._pvalue()) > _DIFFER:
            return Differences.none(n_machines, pvalue)
        try:
            weibull = self.typical.weibull
        except NotTestableError:
            return Differences.none(n_machines)
        shape, fit = weibull.shape, weibull.fit(weibull.shape)
        typical_rate = np.exp(self.typical.regression.reference_level(fit.levels))
        reached = np.exp(shape * (np.log(lives.length) - weibull.at(shape).log_scale))
        failures, due = (np.bincount(lives.machine, x, n_machines) for x in (lives.failed, reached))
        rates = (fit.precision + failures) / (fit.precision * typical_rate + due)
        return Differences(pvalue, rates ** (-1 / shape), shape)


def time_rescaled(lives: Gaps) -> Gaps:
    """Each life as its integral of the rate that its machine's past predicts, without aging.

    After d failures in a time t, a machine's rate is λ (k + d) / (k + λ t). The integrals of that
    rate between failures are independent unit exponentials, and a planned replacement only censors
    them. See Brown and others, "The Time-Rescaling Theorem and Its Application to Neural Spike
    Train Data Analysis".
    """
    run = lives.run
    watched = np.bincount(run, lives.length)
    one_band = Spells(np.zeros(1), watched / watched.max(), np.array([0.0, 1.0]))
    fit = _fit(one_band, np.bincount(run, lives.failed), np.arange(len(watched)))
    k, due = fit.precision, lives.length * np.exp(fit.log_hazards[0]) / watched.max()
    failures_before, due_before = sums_before(1.0 * lives.failed, run), sums_before(due, run)
    return lives.with_lengths((k + failures_before) * np.log1p(due / (k + due_before)))


def _fit(spells: Spells, failures: Array, machine: Array) -> CoxFit:
    guess = Guess(np.empty(0), np.ones(len(machine)), precision=1.0)
    return fit_cox(spells, failures, np.empty((0, len(machine))), machine, guess)
