"""One two-sided p-value from many tests and the windows, all on the exposure route.

Each test's p-values become a normal score, which is positive toward aging. The scores have two
summaries: the size of their mean, and the largest size among them. Those get the p-values p₁ and
p₂, and min(p₁ / 0.9, p₂ / 0.1) is calibrated on the same simulated samples. The tests mostly agree,
so the smallest p-value alone would pay for many looks at one piece of evidence.

The windows (`hazard.windows`) see a bathtub or a hump that the tests average away. Their strongest
rise plus their strongest fall gets a tenth of the level, and the tests get the rest, by
Bonferroni's inequality.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.designs.base import Nulls, Routes
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import complete_nulls, evaluate, shared_size
from statsmodels_aging.curves.tables import PERIODS
from statsmodels_aging.hazard.windows import FALL, RISE, TURN
from statsmodels_aging.inference.engine import Evidence, counts_upper_tail, weigh, with_duals
from statsmodels_aging.storage import stored_as

# The mean score has nearly all the power. The largest is for a change that only one test sees.
_SUMMARY_SHARES = (0.9, 0.1)
_WINDOWS_SHARE = 0.1
# Only TURN is tested here. The other two cost nothing more, and `hazard.trends` needs them next.
_WINDOWS: Routes = dict.fromkeys([RISE, FALL, TURN], PERIODS)


@stored_as("overall")
@dataclass(frozen=True)
class Overall:
    """If `is_bound`, the `pvalue` is only an upper bound, since no replicate was as extreme.

    `trend_pvalue` is that of the tests' mean score alone, whose sign is `toward_aging`.
    """

    pvalue: float = math.nan
    is_bound: bool = False
    toward_aging: bool = False
    trend_pvalue: float = math.nan


def _summaries(better: Array, worse: Array) -> tuple[list[Array], Array]:
    """The size of the tests' mean normal score and of their largest, and then the signed mean.

    The arguments are one-sided p-values, with a row for each test.
    """
    least = np.clip(np.minimum(better, worse), 1e-300, 0.5)
    scores = np.where(better < worse, -1, 1) * ndtri(least)
    mean = scores.mean(axis=0)
    return [np.abs(mean), np.abs(scores).max(axis=0)], mean


class _JointNull:
    def __init__(self, nulls: Nulls, routes: Routes) -> None:
        better = [nulls[m].own_pvalues(counts_upper_tail(m, True)) for m in routes]
        worse = [nulls[m.dual].own_pvalues(counts_upper_tail(m.dual, False)) for m in routes]
        summaries, _ = _summaries(np.array(better), np.array(worse))
        self.summaries = [SimulatedNull(summary, "") for summary in summaries]
        least = self._combine([summary.own_pvalues(upper=True) for summary in self.summaries])
        self._combined = SimulatedNull(least, "")
        self.nbytes = 3 * self._combined.nbytes

    @staticmethod
    def _combine(pvalues: Sequence[Array | float]) -> Array:
        return np.min(np.array(pvalues).T / _SUMMARY_SHARES, axis=-1)

    def pvalue(self, summaries: Sequence[Array]) -> tuple[float, bool]:
        """The tests' p-value, and whether the simulation is too short to resolve it."""
        own = [
            null.tails(float(value))[0]
            for null, value in zip(self.summaries, summaries, strict=True)
        ]
        floor = 1 / (self._combined.size + 1)
        if min(own) > floor:
            return self._combined.tails(float(self._combine(own)))[1], False
        # The most extreme replicate has the same p-value, but the data lie beyond it. Taking a
        # little off breaks that tie.
        return self._combined.tails(float(self._combine(own)) - floor / 100)[1], True


def _joint_null(null: NullModel, routes: Routes) -> _JointNull:
    if any(map(null.design.needs_resampling, routes.values())):
        return _JointNull(null.simulated_nulls({**with_duals(routes), **_WINDOWS}), routes)
    # The joint distribution of the normal scores is as good as the same at a nearby size.
    drawn = shared_size(null.design.spacings), null.n_resamples, null.seed
    key = ("joint", tuple(map(identity, routes)), *drawn)
    if distribution := CACHE.get(key):
        return distribution
    return CACHE.put(key, _JointNull(complete_nulls(list(with_duals(routes)), *drawn), routes))


def _windows_pvalue(null: NullModel) -> tuple[float, bool]:
    turn = float(evaluate(TURN, null.design.curve(PERIODS))[0])
    if math.isnan(turn):
        return 1.0, False
    distribution = null.simulated_nulls(_WINDOWS)[TURN]
    pvalue = distribution.tails(turn)[0]
    return pvalue, pvalue <= 1 / (distribution.size + 1)


def weigh_jointly(null: NullModel, routes: Routes) -> tuple[Overall, Sequence[Evidence]]:
    # The joint distribution comes first: its one pass over the samples serves the rows too.
    distribution = _joint_null(null, routes)
    evidence = weigh(null, routes, "auto")
    summaries, mean = _summaries(
        np.array([row.better.pvalue for row in evidence]),
        np.array([row.worse.pvalue for row in evidence]),
    )
    tests, tests_are_bound = distribution.pvalue(summaries)
    exact = [
        row.pvalue("two-sided") for row in evidence if row.better.distribution.method == "exact"
    ]
    if exact and tests <= 1 / (null.n_resamples + 1):
        # Below the simulation's floor, Bonferroni's bound still tells strong evidence from
        # stronger, which Holm's adjustment needs when there are many groups.
        tests = min(tests, len(exact) * min(exact))
    elif exact and tests_are_bound:
        # Only the largest score is beyond the replicates. Bonferroni's inequality bounds its
        # p-value, and that over its share bounds the calibrated one.
        tests = min(tests, len(evidence) * min(exact) / _SUMMARY_SHARES[1])
    windows, windows_are_bound = _windows_pvalue(null)
    pvalue, is_bound = min(
        (tests / (1 - _WINDOWS_SHARE), tests_are_bound),
        (windows / _WINDOWS_SHARE, windows_are_bound),
    )
    trend_pvalue = distribution.summaries[0].tails(float(summaries[0]))[0]
    return Overall(min(pvalue, 1.0), is_bound, bool(mean > 0), trend_pvalue), evidence
