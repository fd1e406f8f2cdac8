from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import Measure


class HNBUET(Measure):
    """The statistic of `hnbuet_test`, which has its formula and source."""

    aging_class = "HNBUET (harmonic new better than used in expectation, upper tail)"
    dual_class = "HNWUET (harmonic new worse than used in expectation, upper tail)"
    null_variance = 37 / 12

    def statistic(self, curves: LifeCurves) -> Array:
        return 1 - curves.moment(2) + 2 * curves.mgf(-1)
