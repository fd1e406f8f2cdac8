"""IFRA, increasing failure rate on average: the cumulative hazard H has H(t) / t rising.

Source: Klefsjö, "Some Tests against Aging Based on the Total Time on Test Transform".
Over the normalized spacings Dᵢ, the statistic is

    B* = √(210 / n⁵) Σ bᵢDᵢ / Σ Dᵢ,  with bᵢ = (2i³ − 3i² + i (1 − 3n − 3n²) + 2n + 3n² + n³) / 6.

Aging makes it large, and its null limit is standard normal.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.measures.base import START, LifeClass, SpacingMeasure, Violations


def violations(paths: HazardPaths) -> Violations:
    """H(s) / s ≤ H(t) / t for s < t: the mean hazard since new never falls."""
    age = paths.age[1:]
    young, old = np.triu_indices(len(age), 1)
    log_rate = np.log(paths.cumulative_hazard[1:] / age)
    return Violations(log_rate[young] - log_rate[old], age[young], age[old])


class IFRA(SpacingMeasure):
    aging_class = "IFRA (increasing failure rate on average)"
    dual_class = "DFRA (decreasing failure rate on average)"
    life_class = LifeClass("ifra", "dfra", violations, within=("nbu",), dual_needs=(START,))
    null_variance = 1.0

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        i = n + 1 - at_risk
        b = i * (i * (2 * i - 3) + 1 - 3 * n - 3 * n**2) + n * (n + 1) * (n + 2)
        return np.sqrt(210 / n**5) / 6 * b

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)
