"""The total-time-on-test statistic, for a rising failure rate.

Source: Epstein's test, as in Barlow and Proschan, "Statistical Theory of Reliability and Life
Testing". With the normalized spacings Dᵢ = (n − i + 1) (X₍ᵢ₎ − X₍ᵢ₋₁₎) and their running sums Tᵢ,

    V = Σ Tᵢ / Tₙ over i < n = Σ (n − i) Dᵢ / Σ Dᵢ.

Under the null, V is a sum of n − 1 independent uniform variables. Aging makes it large.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.measures.base import SpacingMeasure
from statsmodels_aging.measures.ifr import IFR


class TTT(SpacingMeasure):
    aging_class = "a rising failure rate (total time on test)"
    dual_class = "a falling failure rate (total time on test)"
    life_class = IFR.life_class

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        return at_risk - 1

    def null_mean(self, n: Array) -> Array:
        return (n - 1) / 2

    def null_sd(self, n: Array) -> Array:
        return np.sqrt((n - 1) / 12)
