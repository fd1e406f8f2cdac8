"""HNBUE, harmonic new better than used in expectation.

Source of the class: Klefsjö, "The HNBUE and HNWUE Classes of Life Distributions". A life Y of mean
1 is HNBUE if v(t) = E min(Y, t) is at least the exponential's. The statistic is the greatest gap,

    sup over t of v(t) − (1 − exp(−t)),

and for the dual class the supremum of its negative. Neither has a normal limit.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import END, START, LifeClass, Measure, Violations


def violations(paths: HazardPaths) -> Violations:
    """μ (1 − exp(−t / μ)) ≤ v(t): a unit works as much as an exponential one of its mean μ."""
    age, mean = paths.age[paths.inner], paths.mean
    return Violations(np.log(-mean * np.expm1(-age / mean) / paths.v[paths.inner]), age)


class HNBUE(Measure):
    aging_class = "HNBUE (harmonic new better than used in expectation)"
    dual_class = "HNWUE (harmonic new worse than used in expectation)"
    life_class = LifeClass(
        "hnbue",
        "hnwue",
        violations,
        within=("hnbuet",),
        needs=(START,),
        dual_needs=(START, END),
        uses_mean=True,
    )
    asymptotically_normal = False

    def statistic(self, curves: LifeCurves) -> Array:
        return curves.largest_gap(+1)

    @property
    def dual(self) -> Measure:
        return HNWUE()


class HNWUE(HNBUE):
    """Early failures make it large, and so aging makes it small."""

    aging_makes_it = "small"

    def statistic(self, curves: LifeCurves) -> Array:
        return curves.largest_gap(-1)
