"""The power of a test: the share of simulated studies in which it rejects.

Complete samples of one size share a critical value. A censored study gets the p-value that a user
would get, from a bootstrap of its own that is lengthened only while the p-value is near the level.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design, right_censored
from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.samplers import BATCH
from statsmodels_aging.calibration.simulation import evaluate
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.errors import MAX_RESAMPLES, NotTestableError, check_integer
from statsmodels_aging.inference.engine import counts_upper_tail, routes_for, weigh
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import Measure, resolve
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.planning.critical import nulls_for_size
from statsmodels_aging.planning.inputs import Life, censoring_rule, lives_from, sample_sizes

# Resamples for a censored study: few, unless its p-value is too near the level to call.
_STAGES = (1, 5, 25)
# A p-value this many standard errors from the level needs no further stage.
_CLEAR = 2.5

# A statistic, whether its upper tail counts, and its critical value.
Rule = tuple[Measure, bool, float]
_TOWARD_AGING = {"better": [True], "worse": [False], "two-sided": [True, False]}
MAX_NOBS = 1_000_000
# The most studies in a chunk, which has fewer once they are of more than so many units.
_COMPLETE_CHUNK, _CENSORED_CHUNK, _SMALL_STUDY = 2000, 100, 250


@dataclass(frozen=True)
class Study:
    """A plan for a life test: its tests, its censoring and its level."""

    measures: Sequence[Measure]
    censor: Life | float | None
    settings: Settings
    n_jobs: int | None

    def run(self, lives: Sequence[Life], sizes: Sequence[int], n_samples: int) -> pd.DataFrame:
        """The table of `power`, with a row for each test, life and sample size, in that order.

        The studies are drawn in chunks that are short, so that Ctrl-C is prompt. Each chunk has
        its own seed, so that the result does not depend on `n_jobs`.
        """
        counters: list[Callable[..., Array]]
        if self.censor is None:
            rules = run_tasks(
                [partial(self._rules, n) for n in sizes], self.n_jobs, "critical values"
            )
            counters, most = [partial(_count_complete, own) for own in rules], _COMPLETE_CHUNK
        else:
            for measure in self.measures:
                censored_route(measure, self.settings.censoring)  # raises if it has none
            counters, most = [self._count_censored] * len(sizes), _CENSORED_CHUNK
        tasks, cells = [], []
        for (i, life), (k, n) in product(enumerate(lives), enumerate(sizes)):
            step = max(1, min(most, _SMALL_STUDY * most // n))
            for start in range(0, n_samples, step):
                size, seed = min(step, n_samples - start), (self.settings.rng, n, start)
                tasks.append(partial(counters[k], life, size, n, seed))
                cells.append((i, k))
        rejections = np.zeros((len(self.measures), len(lives), len(sizes)))
        for (i, k), counts in zip(cells, run_tasks(tasks, self.n_jobs, "power"), strict=True):
            rejections[:, i, k] += counts

        # Measures of one name are told apart by their parameters.
        names = [measure.name for measure in self.measures]
        names = [each.name if names.count(each.name) == 1 else repr(each) for each in self.measures]
        rows = product(names, [life.label for life in lives], sizes)
        frame = pd.DataFrame(rows, columns=["test", "distribution", "nobs"])
        shares = rejections.ravel() / n_samples
        return frame.assign(power=shares, se=np.sqrt(shares * (1 - shares) / n_samples))

    def _rules(self, n: int) -> list[list[Rule]]:
        """For complete samples of `n`, each test rejects if any of its rules is met."""
        settings = self.settings
        sides = dict.fromkeys(side for each in self.measures for side in (each, each.dual))
        nulls, directions = nulls_for_size(sides, n, settings), _TOWARD_AGING[settings.alternative]

        def rule(measure: Measure, for_aging: bool) -> Rule:
            side = measure if for_aging else measure.dual
            upper = counts_upper_tail(side, for_aging)
            return side, upper, nulls[side].critical_value(settings.signif / len(directions), upper)

        return [[rule(each, for_aging) for for_aging in directions] for each in self.measures]

    def limits(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """The ages at which units would be censored."""
        if isinstance(self.censor, Life):
            return self.censor.draw(shape, rng)
        return np.full(shape, self.censor or np.inf)

    def _count_censored(self, life: Life, size: int, n: int, seed: Sequence[int]) -> Array:
        """Each test's rejections in `size` studies. One with under two failures rejects nothing."""
        rng, rejections = np.random.default_rng(seed), np.zeros(len(self.measures))
        lives, limits = life.draw((size, n), rng), self.limits((size, n), rng)
        for own, limit, own_seed in zip(lives, limits, rng.integers(2**62, size=size), strict=True):
            try:
                data = Lifetimes.from_rows(np.minimum(own, limit), own <= limit)
                design = right_censored(Sample(data, DRAFT))
            except NotTestableError:
                continue
            pvalues = self._pvalues(design, int(own_seed))
            rejections += [pvalues.get(each, 1) <= self.settings.signif for each in self.measures]
        return rejections

    def _pvalues(self, design: Design, seed: int) -> dict[Measure, float]:
        """The p-values that a user would get, each only as precise as the decision needs."""
        alternative, signif = self.settings.alternative, self.settings.signif
        usable = [m for m in self.measures if m.min_nobs <= max(design.spacings, 2)]
        routes = routes_for(usable, design, self.settings.censoring)
        undecided = {m: route for m, route in routes.items() if design.needs_resampling(route)}
        fixed = {m: route for m, route in routes.items() if m not in undecided}
        shared = NullModel(design, Settings.n_resamples, self.settings.rng)
        pvalues = {row.measure: row.pvalue(alternative) for row in weigh(shared, fixed, "auto")}
        sides = len(_TOWARD_AGING[alternative])
        for stage in _STAGES:
            null = NullModel(design, round(2 * stage * sides / signif) - 1, seed + stage)
            for row in weigh(null, undecided, "auto") if undecided else ():
                pvalues[row.measure] = pvalue = row.pvalue(alternative)
                distribution = row.better.distribution
                size = (
                    max(distribution.size, 1) if isinstance(distribution, SimulatedNull) else np.inf
                )
                if abs(pvalue - signif) > _CLEAR * np.sqrt(max(pvalue, signif) * sides / size):
                    del undecided[row.measure]
        return pvalues


def _count_complete(
    rules: list[list[Rule]], life: Life, size: int, n: int, seed: Sequence[int]
) -> Array:
    """Each test's rejections in `size` complete samples of `n`."""
    rng, rejections = np.random.default_rng(seed), np.zeros(len(rules))
    rows = max(1, BATCH // n)
    for start in range(0, size, rows):
        lives = life.draw((min(rows, size - start), n), rng)
        curves = LifeCurves.of_sample(np.sort(lives, axis=1), None, DRAFT)
        values = {side: evaluate(side, curves) for side in {r[0] for own in rules for r in own}}
        for i, own in enumerate(rules):
            met = [values[side] > at if upper else values[side] < at for side, upper, at in own]
            rejections[i] += np.any(met, axis=0).sum()
    return rejections


def power(
    test: Any,
    distribution: Any,
    nobs: Any,
    censor: Any = None,
    n_samples: int = 10_000,
    n_jobs: int | None = None,
    *,
    alternative: str = "better",
    censoring: str = "auto",
    signif: float = 0.05,
    n_resamples: int = 99_999,
    rng: Any = 0,
    **params: Any,
) -> pd.DataFrame:
    """The chance that a test rejects, by simulating whole studies.

    Parameters
    ----------
    test : str, Measure or a list of them
    distribution : SciPy distribution, a list of them, or a dict of them by label
        The true life.
    nobs : int or list of int
        The number of units on test, censored ones included.
    censor : float or SciPy distribution, optional
        A fixed stopping time or a censoring distribution, in the life's own time unit. A study with
        under two failures counts as not rejecting.
    n_samples : int
        The number of simulated studies for each row.
    n_jobs : int, optional
        The number of processes, or -1 for all cores. By default one, or what
        ``joblib.parallel_config`` says. It does not change the result.
    alternative, censoring, signif, rng
        As for `aging_test`.
    n_resamples : int
        The number of null samples behind a simulated critical value for complete data.
    **params
        The tests' parameters.

    Returns
    -------
    DataFrame
        `test`, `distribution`, `nobs`, `power`, and its binomial standard error `se`.

    Examples
    --------
    >>> from scipy import stats
    >>> power("nbue", stats.weibull_min(2), [10, 20]).round(1)
       test    distribution  nobs  power   se
    0  nbue  weibull_min(2)    10    0.8  0.0
    1  nbue  weibull_min(2)    20    1.0  0.0
    """
    settings = Settings.checked(
        alternative=alternative,
        censoring=censoring,
        signif=signif,
        n_resamples=n_resamples,
        rng=rng,
    )
    keywords = inspect.signature(power).parameters
    measures, lives = resolve(test, params, keywords), lives_from(distribution)
    sizes = sample_sizes(nobs, max(measure.min_nobs for measure in measures), MAX_NOBS)
    n_samples = check_integer("n_samples", n_samples, 1, MAX_RESAMPLES)
    return Study(measures, censoring_rule(censor), settings, n_jobs).run(lives, sizes, n_samples)
