"""The parts' lives as they would be on a typical machine of the fleet.

Pooled as they are, the gaps of unlike machines show a hazard that falls. Scaled by each machine's
own mean, they look too regular. A Weibull with a gamma frailty for each machine finds the middle.
The tests do not rest on this model. Only the sizes do: the hazard, the lives and the advice.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc, digamma, gammaln

from statsmodels_aging._typing import Array
from statsmodels_aging.repairs.history import Gaps
from statsmodels_aging.storage import stored_as

# Unless the machines differ at this level, the lives keep the ages that were really reached.
_DIFFER = 0.05
# Of the logs of the Weibull's shape, its scale over the mean gap, and the frailty's variance.
_BOUNDS = [(-2.5, 3.5), (-10.0, 20.0), (-9.0, 4.0)]
_START = [0.0, 0.0, -2.0]


@stored_as("machine differences")
@dataclass(frozen=True, eq=False)
class Differences:
    """The p-value for machines that are alike, and each one's part life over the typical one."""

    pvalue: float
    life_ratios: Array

    @classmethod
    def none(cls, n_machines: int, pvalue: float = math.nan) -> Self:
        return cls(pvalue, np.ones(n_machines))

    @property
    def shown(self) -> bool:
        return self.pvalue <= _DIFFER


def on_typical_machine(gaps: Gaps, sample: Gaps, n_machines: int) -> tuple[Array, Differences]:
    """The length of each gap on a typical machine. The model is fitted to the `sample`."""
    if not len(gaps) or gaps.machine[0] == gaps.machine[-1] or sample.failed.sum() < 2:
        return gaps.length, Differences.none(n_machines)
    shape, scale, precision, pvalue = _fit(sample)
    if pvalue > _DIFFER:
        return gaps.length, Differences.none(n_machines, pvalue)
    machine, hazard = gaps.machine, (gaps.length / scale) ** shape
    failures = precision + np.bincount(machine, gaps.failed, n_machines)
    totals = precision + np.bincount(machine, hazard, n_machines)
    # Each gap's cumulative hazard, given only its machine's other gaps, is a unit exponential.
    others = np.maximum(totals[machine] - hazard, precision)
    unit_hazard = (failures[machine] - gaps.failed) * np.log1p(hazard / others)
    log_frailty = digamma(failures) - np.log(totals)
    # A mean would follow one machine that never fails, such as a standby.
    typical = np.median(log_frailty)
    lengths = scale * (np.maximum(unit_hazard, 1e-300) / np.exp(typical)) ** (1 / shape)
    return lengths, Differences(pvalue, np.exp((typical - log_frailty) / shape))


def _fit(gaps: Gaps) -> tuple[float, float, float, float]:
    """The Weibull's shape and scale, the frailty's precision, and the p-value for no frailty."""
    run, unit = gaps.run, gaps.length.mean()
    logs, failures = np.log(gaps.length / unit), np.bincount(gaps.run, gaps.failed)
    count, log_sum = failures.sum(), logs[gaps.failed].sum()

    def loss(point: Array) -> tuple[float, Array]:
        """The negative log-likelihood for each failure, and its gradient."""
        shape, precision = math.exp(point[0]), math.exp(-point[2])
        powers = shape * (logs - point[1])
        hazard = np.exp(np.minimum(powers, 500))
        totals, at_failures = np.bincount(run, hazard), shape * (log_sum - count * point[1])
        shrinkage, frailty = (
            np.log1p(totals / precision),
            (precision + failures) / (precision + totals),
        )
        mixing = gammaln(precision + failures) - gammaln(precision) + failures * point[2]
        loglik = (
            count * point[0] + at_failures + np.sum(mixing - (precision + failures) * shrinkage)
        )
        by_precision = digamma(precision + failures) - digamma(precision) - shrinkage + 1 - frailty
        gradient = [
            count + at_failures - frailty @ np.bincount(run, hazard * powers),
            shape * (frailty @ totals - count),
            -precision * by_precision.sum(),
        ]
        return -loglik / count, -np.array(gradient) / count

    alike, unlike = (
        minimize(loss, _START, jac=True, bounds=[*_BOUNDS[:2], last], tol=1e-12)
        for last in ((_BOUNDS[2][0],) * 2, _BOUNDS[2])
    )
    shape, scale, variance = np.exp(unlike.x)
    # A variance cannot be negative, so half of the likelihood ratio's law lies at 0.
    pvalue = chdtrc(1, max(2 * count * (alike.fun - unlike.fun), 0)) / 2
    return shape, scale * unit, 1 / variance, float(pvalue)
