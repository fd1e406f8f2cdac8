import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.measures.base import SpacingMeasure


class IFRA(SpacingMeasure):
    """The statistic of `ifra_test`, which has its formula and source."""

    aging_class = "IFRA (increasing failure rate on average)"
    dual_class = "DFRA (decreasing failure rate on average)"
    null_variance = 1.0

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        i = n + 1 - at_risk
        b = i * (i * (2 * i - 3) + 1 - 3 * n - 3 * n**2) + n * (n + 1) * (n + 2)
        return np.sqrt(210 / n**5) / 6 * b

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)
