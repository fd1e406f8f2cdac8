"""Inspections whose schedule is unknown: the missing ages are drawn under the null.

This is multiple imputation. The rate of failure is drawn from its likelihood, and then an age
within each failure's interval. Each completed sample gives the statistic a normal score, which has
the variance 1 under the null. Over the draws, those scores have a mean z and a variance v. By the
law of total variance, z then has the null variance 1 − v, so z / √(1 − v) is about standard normal.

A result must report a statistic of the data, which is that of the expected sample. So this test is
put in the form of a null distribution for it. If that statistic has the score o, the null scores
are o − z + √(1 − v) Z, for standard normal Z. They exceed o exactly when Z exceeds z / √(1 − v).
"""

import numpy as np
from scipy.special import ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Nulls, Routes
from statsmodels_aging.calibration.designs.censored import Censored
from statsmodels_aging.calibration.designs.inspected import Inspected, pooled
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.samplers import BATCH, Sampler, weighted_tables
from statsmodels_aging.calibration.simulation import evaluate, simulate
from statsmodels_aging.curves.expected_sample import Outcomes
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.periods import mean_position
from statsmodels_aging.curves.steps import EXACT
from statsmodels_aging.curves.tables import EXPOSURE, LifeTables
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import Lifetimes

# The expected sample has its failures in at most this many blocks of equal ages.
_MOST_BLOCKS = 4000
# With more failures, z is the score of the expected sample. And v, a share that depends on the
# intervals' widths and not on their number, is measured on this many.
_MOST_FAILURES = 1000
# Running units are pooled into at most this many ages.
_MOST_SURVIVORS = 500
# Noise in v makes the test liberal, so these do not shrink with `n_resamples`.
_DRAWS, _FEWEST_REPLICATES = 999, 3999
# A distribution narrowed further would rest on the noise in v alone.
_LEAST_KEPT = 0.05
# z / √(1 − v) is close to normal if the inspections kept this share of the information, or
# have an effective count of this many failures. Below both, simulated tests rejected too often.
_TRUSTED_SHARE, _TRUSTED_FAILURES = 0.45, 25
_SOURCE = "exponential samples, narrowed to the information that the inspections kept"


class Imputed(Inspected):
    def __init__(self, data: Intervals) -> None:
        super().__init__(data, _MOST_BLOCKS, EXACT)

    def is_trusted(self) -> bool:
        kept = self.information_kept
        return kept >= _TRUSTED_SHARE or kept * self.recorded.n_events >= _TRUSTED_FAILURES

    def sampler(self) -> "_ImputingSampler":
        """Not null samples, but the data with drawn ages, from which `resampled_nulls` gets v."""
        data = self.recorded
        is_large = data.n_events > _MOST_FAILURES
        return _ImputingSampler(data.thinned(_MOST_FAILURES) if is_large else data)

    def resampled_nulls(self, routes: Routes, size: int, seed: int) -> Nulls:
        is_large, drawn = self.recorded.n_events > _MOST_FAILURES, self.sampler()
        # The same units with exact ages give the scale of normal scores.
        stand_in = Censored(Sample(drawn.typical()))
        enough = max(size, _FEWEST_REPLICATES)
        resampled = stand_in.needs_resampling(EXPOSURE)
        find_nulls = stand_in.resampled_nulls if resampled else stand_in.nulls_by_size
        if_exact = find_nulls(routes, enough, seed)
        # The statistics of the completed samples, and their null for the full number of failures.
        imputed = simulate(drawn, routes, _DRAWS, seed + 1, stand_in.spacings)
        full = self.nulls_by_size(routes, enough, seed) if is_large else if_exact

        nulls = {}
        for measure in routes:
            scores = _NormalScores(if_exact[measure]).of(imputed[measure].replicates)
            null_sd = np.sqrt(max(1 - np.nanvar(scores), _LEAST_KEPT))
            scale = _NormalScores(full[measure])
            observed = scale.of(evaluate(measure, self.curve(EXPOSURE)))[0]
            center = 0.0 if is_large else observed - np.nanmean(scores)
            replicates = center + null_sd * scale.of(full[measure].replicates[:size])
            nulls[measure] = SimulatedNull(scale.value_at(replicates), _SOURCE)
        return nulls


class _NormalScores:
    """A statistic's values as standard normal scores, carried on straight beyond its replicates."""

    def __init__(self, distribution: SimulatedNull) -> None:
        finite = distribution.replicates[np.isfinite(distribution.replicates)]
        values, counts = np.unique(finite, return_counts=True)
        scores = ndtri((np.cumsum(counts) - counts / 2) / len(finite))
        far = 1e6
        reach = far * max(finite.std(), 1e-12)
        self._values = np.concatenate([[values[0] - reach], values, [values[-1] + reach]])
        self._scores = np.concatenate([[scores[0] - far], scores, [scores[-1] + far]])

    def of(self, values: Array) -> Array:
        return np.interp(values, self._values, self._scores)

    def value_at(self, scores: Array) -> Array:
        return np.interp(scores, self._scores, self._values)


class _ImputingSampler(Sampler):
    """The data, with a rate drawn from its likelihood and then an age within each interval."""

    source = "the data with drawn ages"

    def __init__(self, data: Intervals) -> None:
        rows = np.repeat(np.flatnonzero(data.failed), data.count[data.failed].astype(int))
        self._lower, self._widths = data.lower[rows], data.upper[rows] - data.lower[rows]
        running = ~data.failed
        self._ages, survivors = pooled(data.lower[running], data.count[running], _MOST_SURVIVORS)
        self._failed = np.repeat([1.0, 0.0], [len(rows), len(survivors)])
        self._count = np.append(np.ones(len(rows)), survivors)
        self._rate = Outcomes.of(data.lower, data.upper).rate(data.count[None])[0]
        self._log_rates, self._shares = self._rate_distribution(float(data.count @ data.lower))
        self.batch_size = max(1, BATCH // (len(rows) + len(self._ages)))

    def _rate_distribution(self, survived: float) -> tuple[Array, Array]:
        """The distribution function of the log rate, whose prior is flat, over ±10 errors."""
        log_rates = np.log(self._rate) + np.linspace(-10, 10, 201) / np.sqrt(len(self._lower))
        rates = np.exp(log_rates)
        # An exact age counts as a very short interval.
        widths = np.maximum(self._widths, 1e-12 / self._rate)
        loglik = np.log(-np.expm1(-rates[:, None] * widths)).sum(axis=1) - rates * survived
        density = np.exp(loglik - loglik.max())
        return log_rates, (np.cumsum(density) - density / 2) / density.sum()

    def typical(self) -> Lifetimes:
        """The data with each failure at its expected age."""
        ages = self._lower + self._widths * mean_position(self._rate * self._widths)
        return Lifetimes.from_rows(np.append(ages, self._ages), self._failed > 0, self._count)

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        rates = np.exp(np.interp(rng.random((size, 1)), self._shares, self._log_rates))
        shares = rng.random((size, len(self._lower)))
        ages = self._lower - np.log1p(shares * np.expm1(-rates * self._widths)) / rates
        times = np.hstack([ages, np.tile(self._ages, (size, 1))])
        return weighted_tables(times, self._failed[None], self._count[None])
