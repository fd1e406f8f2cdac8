import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_choice
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.life_class import START, LifeClass, Violations


def violations(paths: HazardPaths) -> Violations:
    """v(t + x) − v(t) ≤ S(t) v(x): a used unit works for less of the next x than a new one."""
    used, new = paths.used_and_new
    return Violations(np.log(used.worked / new.worked), used.start, used.end)


class NBUA(Measure):
    """The statistic of `nbua_test`, which has its formula and source."""

    aging_class = "NBUA (new better than used in average)"
    dual_class = "NWUA (new worse than used in average)"
    life_class = LifeClass("nbua", "nwua", violations, within=("nbue",), dual_needs=(START,))
    null_variance = 5 / 108

    estimator: str = "plugin"

    def __post_init__(self) -> None:
        check_choice("estimator", self.estimator, ("plugin", "u"))

    @property
    def needs_complete_sample(self) -> bool:
        return self.estimator == "u"

    @property
    def min_nobs(self) -> int:
        return 3 if self.estimator == "u" else 2

    def statistic(self, curves: LifeCurves) -> Array:
        pair, triple = curves.survival_integral(2), curves.min_with_sum()
        if self.estimator == "u":
            # Remove the terms in which a unit appears more than once.
            n = curves.nobs
            pair = (n * pair - 1) / (n - 1)
            triple = (n**2 * triple - n * (curves.min_with_double() + 2) + 2) / ((n - 1) * (n - 2))
        return 3 * pair - 2 * triple
