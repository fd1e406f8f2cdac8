from math import factorial

from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.errors import check_integer
from statsmodels_aging.measures.base import Measure


class HUBAE(Measure):
    """Test for HUBAE lives: harmonic used better than aged in expectation.

    The statistic is E Y^(r+2) − (r+2)!, and aging makes it small. With the decay rate
    estimated by 1 / mean, aging lives have small moments, so the test uses the lower tail.

    Parameters
    ----------
    r : int
        From 0 to 20. A large r stresses the longest lives.

    References
    ----------
    The HUBAE paper listed in docs/papers.md, equation (3.3).
    """

    aging_class = "HUBAE (harmonic used better than aged in expectation)"
    dual_class = "HUWAE (harmonic used worse than aged in expectation)"
    aging_makes_it = "small"

    r: int = 0

    def __post_init__(self) -> None:
        check_integer("r", self.r, 0, 20)

    @property
    def null_variance(self) -> float:
        order = int(self.r) + 2
        return float(factorial(2 * order) - factorial(order) ** 2 * (1 + order**2))

    def statistic(self, curves: LifeCurves) -> Array:
        order = int(self.r) + 2
        return curves.moment(order) - float(factorial(order))
