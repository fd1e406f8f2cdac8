from statsmodels_aging._typing import Array
from statsmodels_aging.measures.base import SpacingMeasure


class DMRL(SpacingMeasure):
    """The statistic of `dmrl_test`, which has its formula and source."""

    aging_class = "DMRL (decreasing mean residual life)"
    dual_class = "IMRL (increasing mean residual life)"
    null_variance = 1 / 210

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        # The mean of cᵢ over the `at_risk` longest lives, divided by n³.
        m = at_risk
        return (m * (m * (3 - 2 * m) + 3 * n**2 - 1 + 3 * n) - n**3 - 3 * n**2 - 2 * n) / (6 * n**3)
