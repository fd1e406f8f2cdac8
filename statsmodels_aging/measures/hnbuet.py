from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.measures.base import Measure


class HNBUET(Measure):
    """Test for HNBUET lives: harmonic new better than used in expectation, upper tail.

    The statistic is 1 − E Y² + 2 E exp(−Y), and aging makes it large. The class is also
    called HNBUE(3).

    References
    ----------
    Mahmoud and Rady, "Testing Exponentiality against HNBUET Class Based on Goodness of Fit
    Approach".
    """

    aging_class = "HNBUET (harmonic new better than used in expectation, upper tail)"
    dual_class = "HNWUET (harmonic new worse than used in expectation, upper tail)"
    null_variance = 37 / 12

    def statistic(self, curves: LifeCurves) -> Array:
        return 1 - curves.moment(2) + 2 * curves.mgf(-1)
