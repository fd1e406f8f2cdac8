"""HUBAE, harmonic used better than aged in expectation.

Source: the paper that derives a moment inequality for the HUBAE class, whose title and authors our
copy lacks. The numbers are its equations. Our copy garbles (2.1) and (2.2), so we restored them
from the proof and from (3.1).

Let the survival function S have the mean μ, and let γ be the limit of its hazard at great ages.
A life is HUBAE if

    ∫ₓ^∞ S ≥ μ exp(−γx)  for all x.                                            (2.2)

Integrating against xʳ gives the moment inequality of Theorem 2.1, and the measure

    δ = γ^(r+1) E X^(r+2) − (r + 2)! μ.                                        (3.1)

No sample shows γ, so it is estimated by 1 / μ. For Y = X / μ, the scale-free form (3.3) is then

    Δ = E Y^(r+2) − (r + 2)!.

The paper rejects large values. But a rising hazard has γ > 1 / μ and small moments, so with this
estimate aging makes Δ negative, and we reject small values. Indeed, γ = 1 / μ turns (2.2) into the
inequality of HNWUE, the dual of an aging class. So this is a test for aging by the paper's moments,
which at r = 0 asks whether the coefficient of variation is below 1. It says nothing of whether the
life is HUBAE: a life whose hazard never exceeds its limit is, and it can have either sign of Δ.

With k = r + 2, √n Δ has the null variance (2k)! − k!² (1 + k²). That is 4 at r = 0; the 8 of (3.5)
is for a known γ.
"""

from math import factorial

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import check_integer
from statsmodels_aging.measures.base import LifeClass, Measure

# Higher moments rest on the longest life alone.
_MOST_R = 20


class HUBAE(Measure):
    aging_class = "HUBAE (harmonic used better than aged in expectation)"
    dual_class = "HUWAE (harmonic used worse than aged in expectation)"
    life_class = LifeClass(
        "hubae",
        "huwae",
        obstacle="the class rests on the limit of the hazard at great ages, which no sample shows",
    )
    aging_makes_it = "small"

    r: int = 0

    def __post_init__(self) -> None:
        check_integer(option("r"), self.r, 0, _MOST_R)

    @property
    def null_variance(self) -> float:
        order = int(self.r) + 2
        return float(factorial(2 * order) - factorial(order) ** 2 * (1 + order**2))

    def statistic(self, curves: LifeCurves) -> Array:
        order = int(self.r) + 2
        return curves.moment(order) - float(factorial(order))
