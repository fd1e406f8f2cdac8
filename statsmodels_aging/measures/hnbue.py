import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.life_class import END, START, LifeClass, Violations


def violations(paths: HazardPaths) -> Violations:
    """μ (1 − exp(−t / μ)) ≤ v(t): a unit works as much as an exponential one of its mean μ."""
    age, mean = paths.age[paths.inner], paths.mean
    return Violations(np.log(-mean * np.expm1(-age / mean) / paths.v[paths.inner]), age)


class HNBUE(Measure):
    """The statistic of `hnbue_test`, which has its formula and source."""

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
    aging_makes_it = "small"

    def statistic(self, curves: LifeCurves) -> Array:
        return curves.largest_gap(-1)
