"""DMRL, decreasing mean residual life.

Source: Hollander and Proschan (1975), "Tests for the Mean Residual Life". Over the ordered lives,

    V* = Σ cᵢX₍ᵢ₎ / (n⁴ × mean),  with cᵢ = 4i³/3 − 4ni² + 3n²i − n³/2 + n²/2 − i²/2 + i/6.

Aging makes it large, and √n V* has the null variance 1/210. Summing by parts turns it into a
weighted mean of the normalized spacings, whose p-value is exact.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.measures.base import END, LifeClass, SpacingMeasure, Violations


def violations(paths: HazardPaths) -> Violations:
    """The mean residual life at age t is at most that at any younger age s.

    That is so when the latter is at most the time worked for each failure between s and t.
    """
    young, old = np.triu_indices(len(paths.marks) - 1, 1)
    beyond, survival = paths.beyond, paths.survival
    per_failure = (beyond[young] - beyond[old]) / (survival[young] - survival[old])
    excesses = np.log((beyond / survival)[young] / per_failure)
    return Violations(excesses, paths.age[young], paths.age[old])


class DMRL(SpacingMeasure):
    aging_class = "DMRL (decreasing mean residual life)"
    dual_class = "IMRL (increasing mean residual life)"
    life_class = LifeClass(
        "dmrl", "imrl", violations, within=("nbue", "hubae"), dual_needs=(END,), uses_mean=True
    )
    null_variance = 1 / 210

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        # The mean of cᵢ over the `at_risk` longest lives, divided by n³.
        m = at_risk
        return (m * (m * (3 - 2 * m) + 3 * n**2 - 1 + 3 * n) - n**3 - 3 * n**2 - 2 * n) / (6 * n**3)
