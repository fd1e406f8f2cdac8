"""One p-value from many tests, calibrated by simulating them all on the same samples.

Three signs of a changing hazard share the significance level: the tests' mean normal score, the
most extreme single test, and the total-time-on-test curve's distance from the diagonal. The
smallest p-value alone would pay for eleven looks at what is mostly one piece of evidence.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.laws import SimulatedLaw
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.tables import KAPLAN_MEIER
from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.inference.band import band_measure
from statsmodels_aging.inference.engine import Evidence, counts_upper_tail, weigh, with_duals
from statsmodels_aging.measures.base import Measure

_SHARES = (0.7, 0.15, 0.15)


@dataclass(frozen=True)
class Overall:
    pvalue: float
    is_bound: bool
    toward_aging: bool


def _signs(better: Array, worse: Array, band: Array, in_mean: Array) -> tuple[list[Array], Array]:
    """From one-sided p-values, a row a test: the three signs (large is extreme) and the mean."""
    least = np.clip(np.minimum(better, worse), 1e-300, 0.5)
    scores = np.where(better < worse, -1, 1) * ndtri(least)
    mean = scores[in_mean].mean(axis=0)
    return [np.abs(mean), np.abs(scores).max(axis=0), -band], mean


def _copy_pvalues(law: SimulatedLaw, upper: bool) -> Array:
    counts = law.counts(law.copies)[0 if upper else 1]
    return np.where(np.isnan(law.copies), 0.5, counts / (law.size + 1))


class _JointLaw:
    def __init__(self, null: NullModel, routes: Mapping[Measure, str], in_mean: Array) -> None:
        band, band_route = band_measure(null)
        laws = null.joint_laws(with_duals(routes) | {band: band_route})
        better = [_copy_pvalues(laws[m], counts_upper_tail(m, True)) for m in routes]
        worse = [_copy_pvalues(laws[m.dual], counts_upper_tail(m.dual, False)) for m in routes]
        signs, _ = _signs(
            np.array(better), np.array(worse), _copy_pvalues(laws[band], True), in_mean
        )
        self._signs = [SimulatedLaw(sign, "") for sign in signs]
        self._combined = SimulatedLaw(
            self._combine([_copy_pvalues(s, True) for s in self._signs]), ""
        )
        self.nbytes = 4 * self._combined.nbytes

    @staticmethod
    def _combine(pvalues: Sequence[Array | float]) -> Array:
        return np.min(np.array(pvalues).T / _SHARES, axis=-1)

    def pvalue(self, signs: Sequence[Array]) -> tuple[float, bool]:
        """The overall p-value, and whether the simulation is too short to resolve it."""
        own = [law.tails(float(sign))[0] for law, sign in zip(self._signs, signs, strict=True)]
        floor = 1 / (self._combined.size + 1)
        if min(own) > floor:
            return self._combined.tails(float(self._combine(own)))[1], False
        # The most extreme copy has the same p-value, but the data lie beyond it.
        return self._combined.tails(float(self._combine(own)) - floor / 100)[1], True


def _joint_law(null: NullModel, routes: Mapping[Measure, str]) -> tuple[_JointLaw, Array]:
    """The joint law, and which tests enter the mean score."""
    # Censoring weakens the Kaplan–Meier route more, and its tests would dilute the others.
    in_mean = np.array([route != KAPLAN_MEIER for route in routes.values()])
    in_mean |= not in_mean.any()
    if any(map(null.needs_resampling, routes.values())):
        return _JointLaw(null, routes, in_mean), in_mean
    key = ("joint", tuple(map(identity, routes)), null.spacings, null.n_resamples, null.seed)
    return CACHE.get(key) or CACHE.put(key, _JointLaw(null, routes, in_mean)), in_mean


def weigh_jointly(
    null: NullModel, routes: Mapping[Measure, str]
) -> tuple[Overall, Sequence[Evidence]]:
    # The joint law comes first: its one pass over the simulated samples serves the rows too.
    law, in_mean = _joint_law(null, routes)
    band, band_route = band_measure(null)
    *evidence, distance = weigh(null, {**routes, band: band_route}, "auto")
    signs, mean = _signs(
        np.array([row.better.pvalue for row in evidence]),
        np.array([row.worse.pvalue for row in evidence]),
        np.array(distance.better.pvalue),
        in_mean,
    )
    pvalue, is_bound = law.pvalue(signs)
    exact = [row.pvalue("two-sided") for row in evidence if row.better.law.method == "exact"]
    if exact and pvalue <= 1 / (null.n_resamples + 1):
        # Below the simulation's floor, Bonferroni's bound still tells strong evidence from
        # stronger, which Holm's adjustment needs when there are many groups.
        pvalue = min(pvalue, len(exact) * min(exact))
    return Overall(pvalue, is_bound, bool(mean > 0)), evidence
