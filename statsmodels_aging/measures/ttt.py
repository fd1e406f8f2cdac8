import numpy as np

from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.measures.base import SpacingMeasure


class TTT(SpacingMeasure):
    """The total-time-on-test test for a rising failure rate.

    The statistic is Σ Sᵢ/Sₙ over i < n, where Sᵢ is the total time on test at the i-th failure.
    Aging makes it large. Its null law is Irwin–Hall, and its p-value is exact.

    References
    ----------
    Epstein's test; see Barlow and Proschan, "Statistical Theory of Reliability and Life Testing".
    """

    aging_class = "a rising failure rate (total time on test)"
    dual_class = "a falling failure rate (total time on test)"

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        return at_risk - 1

    def null_mean(self, n: Array) -> Array:
        return (n - 1) / 2

    def null_sd(self, n: Array) -> Array:
        return np.sqrt((n - 1) / 12)
