import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.measures.base import SpacingMeasure
from statsmodels_aging.measures.ifr import IFR


class TTT(SpacingMeasure):
    """The statistic of `ttt_test`, which has its formula and source."""

    aging_class = "a rising failure rate (total time on test)"
    dual_class = "a falling failure rate (total time on test)"
    life_class = IFR.life_class

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        return at_risk - 1

    def null_mean(self, n: Array) -> Array:
        return (n - 1) / 2

    def null_sd(self, n: Array) -> Array:
        return np.sqrt((n - 1) / 12)
