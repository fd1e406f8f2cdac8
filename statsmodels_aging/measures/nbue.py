"""NBUE, new better than used in expectation.

Source: M. Kh. Hassan, "A generalized Hollander-Proschan test for NBUE alternative based on
U-statistics approach", Ain Shams University, accepted in 2015. The numbers are its equations. The
measure is from Anis and Mitra (2011), and at j = 1 it is Hollander and Proschan's K* (1975).

A life is NBUE if its mean residual life e(t) never exceeds its mean μ. With the survival function
S, and a j > 0 that weights the young ages, the measure is

    γ = ∫ S(t)ʲ (μ − e(t)) dF(t)                                               (1)
      = E min(X₁, ..., Xⱼ₊₁) / j − μ / (j (j + 1)),                            (3)

where the mean of the minimum is ∫ S^(j+1) for any real j. It is 0 for the exponential and positive
in the class. As the paper does, we divide it by μ.

Both estimators are weighted means Σ cᵢDᵢ / Σ Dᵢ of the normalized spacings, so their p-values are
exact. With m of the n units at risk during a spacing, c = (s − 1 / (j + 1)) / j, and

    s = (m / n)ʲ                                  for the default, which is (2),
    s = Γ(m) Γ(n − j) / (Γ(m − j) Γ(n))           for "u", the U-statistic.

The second is 0 where m ≤ j. For a whole j, it is the chance that j other units, drawn without
replacement, are all still at risk, which makes the estimator unbiased. For other j it only
interpolates, and the exact p-value allows for its bias.

The paper simplifies its U-statistic to (6), which we cannot follow: it has a misplaced bracket,
lacks a factor of j + 1, and has (n − i)ʲ Γ(j + 1) where the U-statistic has a falling factorial.
With the first two mended, it equals ours at j = 1 alone. √n γ / μ has the null variance
1 / ((j + 1)² (2j + 1)). That of Theorem 2 agrees at j = 1, but not in general.
"""

import math

import numpy as np
from scipy.special import poch

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_between, check_choice
from statsmodels_aging.measures.base import (
    END,
    START,
    LifeClass,
    Measure,
    Violations,
    weighted_spacings,
)

# Beyond this j, the gamma ratios of the U-statistic can overflow.
_MOST_J_OF_U = 20


def violations(paths: HazardPaths) -> Violations:
    """The mean residual life is at most the mean life μ, which is to say that μ F(t) ≤ v(t)."""
    rows = paths.inner
    excesses = np.log(paths.mean * (1 - paths.survival[rows]) / paths.v[rows])
    return Violations(excesses, paths.age[rows])


class NBUE(Measure):
    aging_class = "NBUE (new better than used in expectation)"
    dual_class = "NWUE (new worse than used in expectation)"
    life_class = LifeClass(
        "nbue",
        "nwue",
        violations,
        within=("hnbue", "ebumgf"),
        dual_needs=(START, END),
        uses_mean=True,
    )
    has_exact_law = True

    j: float = 1
    estimator: str = "plugin"

    def __post_init__(self) -> None:
        check_choice("estimator", self.estimator, ("plugin", "u"))
        bound = math.nextafter(_MOST_J_OF_U, math.inf) if self.estimator == "u" else math.inf
        check_between(option("j"), self.j, 0, bound)

    @property
    def needs_complete_sample(self) -> bool:
        return self.estimator == "u"

    @property
    def min_nobs(self) -> int:
        return max(2, math.ceil(self.j) + 1) if self.estimator == "u" else 2

    @property
    def null_variance(self) -> float:
        return 1 / ((self.j + 1) ** 2 * (2 * self.j + 1))

    def statistic(self, curves: LifeCurves) -> Array:
        if self.estimator == "u":
            return weighted_spacings(self, curves)
        return (curves.survival_integral(self.j + 1) - 1 / (self.j + 1)) / self.j

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        j = self.j
        if self.estimator == "u":
            share = np.where(at_risk > j, poch(np.abs(at_risk - j), j) / poch(n - j, j), 0)
        else:
            share = (at_risk / n) ** j
        return (share - 1 / (j + 1)) / j
