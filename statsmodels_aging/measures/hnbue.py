from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import Measure


class HNBUE(Measure):
    """The statistic of `hnbue_test`, which has its formula and source."""

    aging_class = "HNBUE (harmonic new better than used in expectation)"
    dual_class = "HNWUE (harmonic new worse than used in expectation)"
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
