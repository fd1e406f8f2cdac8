import numpy as np

from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.measures.base import SpacingMeasure


class IFR(SpacingMeasure):
    """Test for IFR lives: increasing failure rate.

    The statistic is Klefsjö's A* = √(7560/n⁷) Σ aᵢDᵢ / Σ Dᵢ over the normalized spacings Dᵢ, with
    aᵢ = (n+1) i (n+1−i)(n+1−2i) / 6. Aging makes it large. Its p-value is exact.

    References
    ----------
    Klefsjö, "Some Tests against Aging Based on the Total Time on Test Transform".
    """

    aging_class = "IFR (increasing failure rate)"
    dual_class = "DFR (decreasing failure rate)"
    null_variance = 1.0

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        i = n + 1 - at_risk
        return np.sqrt(7560 / n**7) * (n + 1) / 6 * i * at_risk * (at_risk - i)

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)
