"""EBU-mgf, exponential better than used in the moment generating function order.

Source: A. M. Gadallah, "Testing EBUmgf Class of Life Distributions based on Goodness of Fit
approach", Atlantis Press. The numbers are its equations.

With the survival function S and the mean μ, a life is EBU-mgf if

    ∫₀^∞ exp(λx) S(t + x) dx ≤ S(t) μ / (1 − λμ)  for all t, 0 ≤ λ < 1 / μ.    (1.1)

Section 2 integrates the gap against exp(−t), and multiplies it by 1 − λμ. Lemma 2.1 also multiplies
it by λ (1 + λ), without saying so. With φ(s) = E exp(sX), that gives the measure

    δ = λ (1 + μ) (1 − φ(−1)) − (λμ − 1) (1 − φ(λ)).                           (Lemma 2.1)

It is 0 for the exponential and positive in the class. The paper divides it by μ², which does not
free it of the time unit. We compute it for Y = X / μ, which leaves

    δ = 2λ (1 − E exp(−Y)) + (1 − λ) (1 − E exp(λY)).

`null_variance` is (2.6). `published` has the statistic (2.1) as printed.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_between
from statsmodels_aging.measures import nbue
from statsmodels_aging.measures.base import END, START, LifeClass, Measure, Violations

# The paper's choice, which is the most efficient against a linear failure rate.
_BEST_LAM = 0.23
# From here on, exp(λY) has no variance under the null.
_LAM_BOUND = 0.5


def violations(paths: HazardPaths) -> Violations:
    """Inequality (1.1), at λ = 0 and at the paper's λ.

    At λ = 0 it is NBUE's inequality, which implies all the others, so the two classes are one. The
    paper does not say this. To see it, call the left side I, and let G(t) = ∫ₜ^∞ S ≤ μ S(t). By
    parts, I = G(t) + λ ∫ exp(λx) G(t + x) dx ≤ μ S(t) + λμ I, which is (1.1). The paper's λ is
    checked too, since it gives more weight to the longest lives.
    """
    rows, mean = paths.inner, paths.mean
    when_used = paths.beyond_tilted(_BEST_LAM / mean)[rows] / paths.survival[rows]
    at_zero, tilted = nbue.violations(paths), np.log(when_used * (1 - _BEST_LAM) / mean)
    return Violations(np.vstack([at_zero.excesses, tilted]), np.vstack([at_zero.age] * 2))


class EBUMGF(Measure):
    aging_class = "EBU-mgf (exponential better than used, in mgf order)"
    dual_class = "EWU-mgf (exponential worse than used, in mgf order)"
    life_class = LifeClass(
        "ebumgf", "ewumgf", violations, within=("nbue",), dual_needs=(START, END), uses_mean=True
    )

    lam: float = _BEST_LAM

    def __post_init__(self) -> None:
        check_between(option("lam"), self.lam, 0, _LAM_BOUND)

    @property
    def null_variance(self) -> float:
        lam = self.lam
        numerator = lam**2 * (1 + lam) ** 2 * (2 * lam**2 - lam + 2)
        return numerator / (12 * (1 - lam) ** 2 * (2 - lam) * (1 - 2 * lam))

    def statistic(self, curves: LifeCurves) -> Array:
        lam = self.lam
        return 2 * lam * (1 - curves.mgf(-1)) + (1 - lam) * (1 - curves.mgf(lam))
