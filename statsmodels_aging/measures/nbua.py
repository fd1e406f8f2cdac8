"""NBUA, new better than used in average. The class is also called NBU(2).

Source: M. I. Hendi, H. Al-Nachawati and A. S. Al-Ruzaiza, "A Test for Exponentiality against New
Better than Used Average", King Saud University, accepted in 1998. The numbers are its equations.

With the survival function S and v(x) = ∫₀ˣ S = E min(X, x), a life is NBUA if

    v(t + x) − v(t) ≤ S(t) v(x)  for all t and x.                              (2.1)

Averaging the gap over t and x, both drawn from the life, gives the measure

    Δ = 3 E v(X₁) − 2 E v(X₁ + X₂) = 3 E min(X₁, X₂) − 2 E min(X₁, X₂ + X₃).   (2.2)

It is 0 for the exponential and positive in the class. √n Δ has the null variance 5/108, by
Theorem 2.1. The default estimator is Δ of the empirical or Kaplan–Meier curve, which the paper
writes out as (2.7) and (3.2), and "u" is the U-statistic (2.8), over triples of distinct units.

We scale the lives to mean 1, so that the time unit cannot matter. From (2.5) on, the paper writes
min(a, b) with two indicators that both hold at a = b, so it counts a tied pair twice. Every life is
tied with itself, so even for distinct lives (2.7) exceeds our statistic by 3 X̄ / n. `published` has
the statistic as printed.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_choice
from statsmodels_aging.measures.base import START, LifeClass, Measure, Violations


def violations(paths: HazardPaths) -> Violations:
    """Inequality (2.1): a used unit works for less of the next x than a new one."""
    used, new = paths.used_and_new
    return Violations(np.log(used.worked / new.worked), used.start, used.end)


class NBUA(Measure):
    aging_class = "NBUA (new better than used in average)"
    dual_class = "NWUA (new worse than used in average)"
    life_class = LifeClass("nbua", "nwua", violations, within=("nbue",), dual_needs=(START,))
    null_variance = 5 / 108

    estimator: str = "plugin"

    def __post_init__(self) -> None:
        check_choice("estimator", self.estimator, ("plugin", "u"))

    @property
    def needs_complete_sample(self) -> bool:
        return self.estimator == "u"

    @property
    def min_nobs(self) -> int:
        return 3 if self.estimator == "u" else 2

    def statistic(self, curves: LifeCurves) -> Array:
        pair, triple = curves.survival_integral(2), curves.min_with_sum()
        if self.estimator == "u":
            # Remove the terms in which a unit appears twice or more. With mean 1, min(Yᵢ, Yᵢ)
            # and min(Yᵢ, Yᵢ + Yₖ) average 1, which leaves min(Yᵢ, 2 Yₖ) to compute.
            n = curves.nobs
            pair = (n * pair - 1) / (n - 1)
            triple = (n**2 * triple - n * (curves.min_with_double() + 2) + 2) / ((n - 1) * (n - 2))
        return 3 * pair - 2 * triple
