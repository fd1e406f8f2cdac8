from math import factorial

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_integer
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.life_class import LifeClass

# Higher moments rest on the longest life alone.
_MOST_R = 20


class HUBAE(Measure):
    """The statistic of `hubae_test`, which has its formula and source."""

    aging_class = "HUBAE (harmonic used better than aged in expectation)"
    dual_class = "HUWAE (harmonic used worse than aged in expectation)"
    life_class = LifeClass(
        "hubae",
        "huwae",
        obstacle="the class rests on the limit of the hazard at great ages, which no sample shows",
    )
    aging_makes_it = "small"

    r: int = 0

    def __post_init__(self) -> None:
        check_integer(option("r"), self.r, 0, _MOST_R)

    @property
    def null_variance(self) -> float:
        order = int(self.r) + 2
        return float(factorial(2 * order) - factorial(order) ** 2 * (1 + order**2))

    def statistic(self, curves: LifeCurves) -> Array:
        order = int(self.r) + 2
        return curves.moment(order) - float(factorial(order))
