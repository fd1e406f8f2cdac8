"""Each paper's statistic as printed: on the raw times, and rejecting when it is large.

The formulas and sources are in the files of the same names in `measures`. `fault` says why the
package's own test differs.
"""

from typing import ClassVar

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.measures import ebumgf, hnbuet, hubae, nbua, nbue
from statsmodels_aging.measures.base import Measure


class Printed(Measure):
    fault: ClassVar[str]


def _raw_times(curves: LifeCurves) -> Array:
    return curves.times * curves.original_mean[:, None]


class NBUA(Printed):
    """Equation (2.7), whose two indicators both count a tie."""

    aging_class = nbua.NBUA.aging_class
    fault = "it depends on the time unit and counts tied pairs twice"

    def statistic(self, curves: LifeCurves) -> Array:
        ties = 3 * row_dot(curves.times, curves.mass**2)
        if not curves.precision.draft:  # simulated lives never equal a sum
            ties -= 2 * np.array([*map(_tied_with_sum, curves.times, curves.mass)])
        return curves.original_mean * (nbua.NBUA().statistic(curves) + ties)


def _tied_with_sum(times: Array, mass: Array) -> float:
    sums = np.add.outer(times, times)
    nearest = np.searchsorted(times, sums * (1 - TIE_TOLERANCE)).clip(max=len(times) - 1)
    tied = np.abs(times[nearest] - sums) <= TIE_TOLERANCE * sums
    return float(np.sum(tied * np.outer(mass, mass) * (times * mass)[nearest]))


class CensoredNBUA(Printed):
    """Equation (3.2): the Kaplan–Meier curve, without any mass that is left at its end."""

    name = "nbua"
    aging_class = nbua.NBUA.aging_class
    fault = (
        "it depends on the time unit and drops the mass left at the end of the curve, and its "
        "table names no censoring distribution (the one used here is fitted to the data)"
    )

    def statistic(self, curves: LifeCurves) -> Array:
        values = []
        for times, mass, v in zip(curves.times, curves.mass, curves.v_at_times, strict=True):
            ages, weights = times[mass > 0], mass[mass > 0]
            at_sums = np.interp(np.add.outer(ages, ages), np.append(0, times), np.append(0, v))
            values.append(3 * row_dot(mass, v) - 2 * row_dot(row_dot(at_sums, weights), weights))
        return curves.original_mean * np.array(values)


class NBUE(Printed):
    """The z of the paper's Tables 5 and 6: its U-statistic over the null deviation of Theorem 2.

    The U-statistic is computed from its definition, since (6) does not follow from that.
    """

    aging_class = nbue.NBUE.aging_class
    fault = (
        "its null variance is wrong unless j = 1. Its normal approximation is rough in small "
        "samples. Its formula (6) has slips, so the U-statistic is computed from its definition"
    )

    j: float = 1

    def __post_init__(self) -> None:
        self._unbiased()

    def _unbiased(self) -> Measure:
        return nbue.NBUE(self.j, "u")

    @property
    def min_nobs(self) -> int:
        return self._unbiased().min_nobs

    @property
    def printed_variance(self) -> float:
        j = self.j
        return (j**2 * (1 + j) ** 4 - 6 * j * (1 + j) ** 2 + 12) / (12 * j**2 * (1 + j) ** 2)

    def statistic(self, curves: LifeCurves) -> Array:
        return np.sqrt(curves.nobs / self.printed_variance) * self._unbiased().statistic(curves)


class HNBUET(Printed):
    """δ of section 2.1, with the sample's moments.

    That is the paper's triple sum, once its misprint of 1 / n² for 1 / n³ is mended.
    """

    aging_class = hnbuet.HNBUET.aging_class
    fault = "it depends on the time unit"

    def statistic(self, curves: LifeCurves) -> Array:
        mean, laplace = curves.original_mean, row_dot(np.exp(-_raw_times(curves)), curves.mass)
        return mean**3 + mean**2 - 1 + (mean + 1) * (laplace - mean**2 * curves.moment(2) / 2)


class HUBAE(Printed, hubae.HUBAE):
    """Equation (3.3), with the decay rate estimated by 1 / mean.

    The paper states a normal rule too, but its example uses its table, and so do we.
    """

    aging_makes_it = "large"
    fault = "it rejects in the upper tail, while aging pushes the statistic down"


class EBUMGF(Printed, ebumgf.EBUMGF):
    """Equation (2.1)."""

    fault = "it depends on the time unit, even after dividing by the squared mean"

    def statistic(self, curves: LifeCurves) -> Array:
        lam, mean, times = self.lam, curves.original_mean, _raw_times(curves)
        laplace, mgf = (row_dot(np.exp(s * times), curves.mass) for s in (-1, lam))
        return (lam * (1 + mean) * (1 - laplace) - (lam * mean - 1) * (1 - mgf)) / mean**2


PAPERS = {paper.name: paper for paper in (NBUA, NBUE, HNBUET, HUBAE, EBUMGF)}
