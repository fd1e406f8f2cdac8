import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.measures.base import SpacingMeasure


class IFR(SpacingMeasure):
    """The statistic of `ifr_test`, which has its formula and source."""

    aging_class = "IFR (increasing failure rate)"
    dual_class = "DFR (decreasing failure rate)"
    null_variance = 1.0

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        i = n + 1 - at_risk
        return np.sqrt(7560 / n**7) * (n + 1) / 6 * i * at_risk * (at_risk - i)

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)
