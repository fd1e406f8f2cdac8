"""How nearly constant the hazard is shown to be, and until what age.

A test of exponentiality cannot show a constant hazard, which is its null. So the null is turned
around here, as in a test of equivalence. The ages are cut into four bands of equal time at risk.
Given d failures in all, the count in a band with the share s of that time is

    Binomial(d, s ρ),  where ρ is the band's mean hazard over the mean hazard of all ages.

The null is that some band has ρ ≥ tolerance or ρ ≤ 1 / tolerance. Each of those eight cases has an
exact one-sided test. All must be rejected, so the p-value is the greatest of the eight, with no
correction (Berger's intersection-union principle). The least tolerance that can be shown is the
`factor`: the furthest from 1 of the bands' one-sided Clopper-Pearson limits for ρ.

The useful life comes from the draws of the fitted hazard. It is the oldest age t at which
h(t) ≤ tolerance × (the mean of h over the time at risk up to t) in the share 1 − signif of them.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.special import betainc, betaincinv, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.hazard.bins import steps_of
from statsmodels_aging.hazard.effect_size import Estimate, covariate_variance, poisson_limits
from statsmodels_aging.hazard.fitted import FittedHazard
from statsmodels_aging.storage import stored_as

TOLERANCE = 1.5
_BANDS = 4
# `failures_needed` gives a constant hazard this chance of being shown.
_POWER = 0.8
# A mean rate from fewer failures is no standard to hold the hazard to.
_FEWEST_FAILURES = 5
# A limit on the hazard is not applied to this first share of the time at risk, in which the draws
# are too uncertain to meet any.
_YOUNGEST = 0.1


@stored_as("constancy")
@dataclass(frozen=True, eq=False)
class Constancy:
    """The `failures` and `exposure` in the bands of age between `edges`.

    Fitted covariates add an error, which is allowed for by counting fewer failures: `trials` has
    the effective d for each band's test, and `rate_count` that for the mean rate.
    """

    edges: Array
    failures: Array
    exposure: Array
    trials: Array
    rate_count: float

    @classmethod
    def of(cls, design: Design) -> Self | None:
        """None for failures found at inspections, whose time at risk is only estimated."""
        if design.intervals:
            return None
        bands = (steps_of(design) or design.periods).in_equal_parts(_BANDS)
        total = bands.failures.sum()
        ends = np.append(0, np.cumsum(bands.failures)) / total
        shares = np.diff(ends)
        added = [covariate_variance(design, band, (0, 1)) for band in pairwise(ends)]
        # The log of a share p of d failures has the variance (1 − p) / (p d).
        trials = 1 / (1 / total + np.array(added) * shares / np.maximum(1 - shares, 1 / total))
        rate_count = 1 / (1 / total + covariate_variance(design, (0, 1)))
        return cls(bands.edges, bands.failures, bands.exposure, trials, rate_count)

    @property
    def _binomials(self) -> tuple[Array, Array, Array]:
        """Each band's share of the time at risk, and the failures inside and outside it."""
        inside = self.failures / self.failures.sum() * self.trials
        return self.exposure / self.exposure.sum(), inside, self.trials - inside

    def pvalue(self, tolerance: float) -> float:
        share, inside, outside = self._binomials
        if len(share) < 2 or not inside.all():
            return 1.0
        too_low = betainc(inside, outside + 1, share / tolerance)
        too_high = betainc(outside, inside + 1, np.maximum(1 - share * tolerance, 0))
        return float(max(too_low.max(), too_high.max()))

    def factor(self, signif: float) -> float:
        """It is infinite if a band has no failure, or if all the time at risk is in one step."""
        share, inside, outside = self._binomials
        if len(share) < 2 or not inside.all():
            return math.inf
        lower = betaincinv(inside, outside + 1, signif)
        upper = betaincinv(inside + 1, outside, 1 - signif)
        return float(max((share / lower).max(), (upper / share).max()))

    def rate(self, signif: float) -> Estimate:
        """The failures per unit of time at risk, with Garwood's limits."""
        rate, count = self.failures.sum() / self.exposure.sum(), self.rate_count
        limits = poisson_limits(count, signif) / count * rate
        return Estimate(float(rate), *limits.tolist())

    def failures_needed(self, tolerance: float, signif: float) -> float:
        """About how many failures in all would show a truly constant hazard to be so.

        This is the normal sample size for telling a share s from s / tolerance, which is the
        harder side, in each of the bands. It is 0 if there is one band, since then no count helps.
        """
        if len(self.failures) < 2:
            return 0.0
        true = self.exposure.min() / self.exposure.sum()
        null, power = true / tolerance, _POWER ** (1 / _BANDS)
        spread = ndtri([1 - signif, power]) @ np.sqrt([null * (1 - null), true * (1 - true)])
        return float((spread / (true - null)) ** 2 * self.failures.sum() / self.trials.min())


def useful_life(
    fitted: FittedHazard, signif: float, tolerance: float, max_hazard: float | None = None
) -> float:
    """NaN if none is shown. With `max_hazard`, the draws must stay below that up to the age."""
    exposure = np.cumsum(fitted.exposure)
    if max_hazard is None:
        means = np.cumsum(fitted.hazards * fitted.exposure, axis=1) / np.maximum(exposure, 1e-300)
        is_within = fitted.hazards <= tolerance * means
        is_judged = np.cumsum(fitted.failures) >= _FEWEST_FAILURES - 1e-6
    else:
        is_judged = exposure > _YOUNGEST * exposure[-1]
        is_within = np.maximum.accumulate(fitted.hazards * is_judged, axis=1) <= max_hazard
    shown = np.flatnonzero(is_judged & (is_within.mean(axis=0) >= 1 - signif))
    return float(fitted.middles[shown[-1]]) if len(shown) else math.nan
