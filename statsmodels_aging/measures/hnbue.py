from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.measures.base import Measure


class HNBUE(Measure):
    """Test for HNBUE lives: harmonic new better than used in expectation.

    The statistic is the supremum over t of E min(Y, t) − (1 − exp(−t)), the class's own
    inequality, and aging makes it large. The dual class is tested by the supremum of the
    negative, and a two-sided test reports whichever of the two is more extreme.

    References
    ----------
    Klefsjö, "The HNBUE and HNWUE Classes of Life Distributions".
    """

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
