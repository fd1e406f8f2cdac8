from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_between
from statsmodels_aging.measures.base import Measure


class EBUMGF(Measure):
    """The statistic of `ebumgf_test`, which has its formula and source."""

    aging_class = "EBU-mgf (exponential better than used, in mgf order)"
    dual_class = "EWU-mgf (exponential worse than used, in mgf order)"

    lam: float = 0.23

    def __post_init__(self) -> None:
        check_between("lam", self.lam, 0, 0.5)

    @property
    def null_variance(self) -> float:
        lam = self.lam
        numerator = lam**2 * (1 + lam) ** 2 * (2 * lam**2 - lam + 2)
        return numerator / (12 * (1 - lam) ** 2 * (2 - lam) * (1 - 2 * lam))

    def statistic(self, curves: LifeCurves) -> Array:
        lam = self.lam
        return 2 * lam * (1 - curves.mgf(-1)) + (1 - lam) * (1 - curves.mgf(lam))
