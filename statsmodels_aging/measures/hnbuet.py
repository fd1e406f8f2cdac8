import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.life_class import END, START, LifeClass, Violations


def violations(paths: HazardPaths) -> Violations:
    """S integrated twice from t on is at most μ² exp(−t / μ), where μ is the mean life."""
    age, mean = paths.age[:-1], paths.mean
    return Violations(np.log(paths.beyond_twice()[:-1] / mean**2) + age / mean, age)


class HNBUET(Measure):
    """The statistic of `hnbuet_test`, which has its formula and source."""

    aging_class = "HNBUET (harmonic new better than used in expectation, upper tail)"
    dual_class = "HNWUET (harmonic new worse than used in expectation, upper tail)"
    life_class = LifeClass(
        "hnbuet", "hnwuet", violations, needs=(START,), dual_needs=(START, END), uses_mean=True
    )
    null_variance = 37 / 12

    def statistic(self, curves: LifeCurves) -> Array:
        return 1 - curves.moment(2) + 2 * curves.mgf(-1)
