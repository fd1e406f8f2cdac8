import numpy as np

from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.measures.base import SpacingMeasure


class IFRA(SpacingMeasure):
    """Test for IFRA lives: increasing failure rate on average.

    The statistic is Klefsjö's B* = √(210/n⁵) Σ bᵢDᵢ / Σ Dᵢ over the normalized spacings Dᵢ, with
    bᵢ = (2i³ − 3i² + i(1 − 3n − 3n²) + 2n + 3n² + n³) / 6. Aging makes it large. Its p-value is
    exact.

    References
    ----------
    Klefsjö, "Some Tests against Aging Based on the Total Time on Test Transform".
    """

    aging_class = "IFRA (increasing failure rate on average)"
    dual_class = "DFRA (decreasing failure rate on average)"
    null_variance = 1.0

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        i = n + 1 - at_risk
        b = i * (i * (2 * i - 3) + 1 - 3 * n - 3 * n**2) + n * (n + 1) * (n + 2)
        return np.sqrt(210 / n**5) / 6 * b

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)
