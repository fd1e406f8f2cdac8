"""HNBUET, harmonic new better than used in expectation, upper tail. Also called HNBUE(3).

Source: M. A. W. Mahmoud and D. M. Rady (2013), "Testing Exponentiality against HNBUET Class Based
on Goodness of Fit Approach", Al-Azhar Bulletin of Science 24(1), article 24,
https://doi.org/10.21608/absb.2013.6580.

With the survival function S and the mean μ, a life is HNBUET if

    ∫ₓ^∞ ∫_y^∞ S(u) du dy ≤ μ² exp(−x / μ)  for all x.                         (section 2)

Theorem 2.1 integrates both sides against exp(−x), in (2) to (5), and multiplies by μ + 1 to get
(1). The gap in that inequality is the measure

    δ = μ³ − (μ + 1) E X² / 2 + μ² − 1 + (μ + 1) E exp(−X).                    (section 2.1)

It is 0 for the exponential and positive in the class. It depends on the time unit, so we compute it
for Y = X / μ, which leaves

    δ = 1 − E Y² + 2 E exp(−Y).

Its influence function under the null is 9y/2 − y² + 2 exp(−y) plus a constant, whose variance is
37/12. Theorem 2.2 prints 16.583. `published` has the statistic as printed.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import END, START, LifeClass, Measure, Violations


def violations(paths: HazardPaths) -> Violations:
    """S integrated twice from t on is at most μ² exp(−t / μ), where μ is the mean life."""
    age, mean = paths.age[:-1], paths.mean
    return Violations(np.log(paths.beyond_twice()[:-1] / mean**2) + age / mean, age)


class HNBUET(Measure):
    aging_class = "HNBUET (harmonic new better than used in expectation, upper tail)"
    dual_class = "HNWUET (harmonic new worse than used in expectation, upper tail)"
    life_class = LifeClass(
        "hnbuet", "hnwuet", violations, needs=(START,), dual_needs=(START, END), uses_mean=True
    )
    null_variance = 37 / 12

    def statistic(self, curves: LifeCurves) -> Array:
        return 1 - curves.moment(2) + 2 * curves.mgf(-1)
