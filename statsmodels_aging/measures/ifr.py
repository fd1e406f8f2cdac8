"""IFR, increasing failure rate.

Source: Klefsjö, "Some Tests against Aging Based on the Total Time on Test Transform".
The class has a concave total-time-on-test curve. Over the normalized spacings Dᵢ, the statistic is

    A* = √(7560 / n⁷) Σ aᵢDᵢ / Σ Dᵢ,  with aᵢ = (n + 1) i (n + 1 − i) (n + 1 − 2i) / 6.

Aging makes it large, and its null limit is standard normal.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.measures.base import LifeClass, SpacingMeasure, Violations


def violations(paths: HazardPaths) -> Violations:
    """The mean hazard over a stretch of ages is at most that over the next stretch."""
    count = len(paths.marks)
    middle, reach = np.meshgrid(paths.inner, [1, 2, 3, 5, 8, count])
    spans = [np.maximum(middle - reach, 0), middle, np.minimum(middle + reach, count - 1)]
    first, middle, last = np.unique(np.reshape(spans, (3, -1)), axis=1)
    age, height = paths.age, paths.cumulative_hazard
    earlier = (height[middle] - height[first]) / (age[middle] - age[first])
    later = (height[last] - height[middle]) / (age[last] - age[middle])
    return Violations(np.log(earlier / later), age[first], age[last])


class IFR(SpacingMeasure):
    aging_class = "IFR (increasing failure rate)"
    dual_class = "DFR (decreasing failure rate)"
    life_class = LifeClass("ifr", "dfr", violations, within=("ifra", "dmrl"))
    null_variance = 1.0

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        i = n + 1 - at_risk
        return np.sqrt(7560 / n**7) * (n + 1) / 6 * i * at_risk * (at_risk - i)

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)
