"""NBU, new better than used: S(t + x) ≤ S(t) S(x) for the survival function S.

Source: Hollander and Proschan, "Testing Whether New is Better Than Used". The statistic is

    T = the number of triples i > j > k with X₍ᵢ₎ > X₍ⱼ₎ + X₍ₖ₎, a tie counting ½.

Aging makes it small. `null_mean` and `null_sd` are its exact moments for exponential lives.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import START, LifeClass, Measure, Violations


def violations(paths: HazardPaths) -> Violations:
    """S(t + x) ≤ S(t) S(x): a used unit is less likely than a new one to last a further x.

    The two sides are compared by the square roots of their cumulative hazards, for less skew.
    """
    used, new = paths.used_and_new
    return Violations(np.sqrt(new.risk) - np.sqrt(used.risk), used.start, used.end)


class NBU(Measure):
    aging_class = "NBU (new better than used)"
    dual_class = "NWU (new worse than used)"
    life_class = LifeClass("nbu", "nwu", violations, within=("nbua",), dual_needs=(START,))
    aging_makes_it = "small"
    needs_complete_sample = True
    min_nobs = 3

    def statistic(self, curves: LifeCurves) -> Array:
        return curves.triples_above_sum()

    def null_mean(self, n: Array) -> Array:
        return n * (n - 1) * (n - 2) / 8

    def null_sd(self, n: Array) -> Array:
        terms = 5 / 2592 * (n - 3) * (n - 4) + 7 / 432 * (n - 3) + 1 / 48
        return np.sqrt(1.5 * n * (n - 1) * (n - 2) * terms)
