"""The power of a test: the share of simulated studies in which it rejects.

Complete samples of one size share a critical value. A censored study gets the p-value that a user
would get, from a bootstrap of its own that is lengthened only while the p-value is near the level.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design, right_censored
from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.calibration.laws import Law, SimulatedLaw
from statsmodels_aging.calibration.null_model import NullModel, exact_law
from statsmodels_aging.calibration.simulation import complete_laws, evaluate
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.errors import MAX_RESAMPLES, NotTestableError, check_integer
from statsmodels_aging.inference.engine import counts_upper_tail, routes_for, weigh
from statsmodels_aging.inference.settings import SETTING_NAMES, Settings
from statsmodels_aging.measures import Measure, resolve
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.planning.inputs import Life, censoring_rule, labeled_lives, sample_sizes

_BATCH = 2**16
# Resamples for a censored study: few, unless its p-value is too near the level to call.
_STAGES = (1, 5, 25)
# A p-value this many standard errors from the level needs no further stage.
_CLEAR = 2.5

# A statistic, whether its upper tail counts, and its critical value.
Rule = tuple[Measure, bool, float]
MAX_NOBS = 1_000_000
# The most studies in a chunk, which has fewer once they are of more than so many units.
_COMPLETE_CHUNK, _CENSORED_CHUNK, _SMALL_STUDY = 2000, 100, 250


def rejection_rules(measures: Sequence[Measure], n: int, settings: Settings) -> list[list[Rule]]:
    """For complete samples of `n`: each test rejects if any of its rules is met."""
    sides = dict.fromkeys(side for measure in measures for side in (measure, measure.dual))
    simulated = [side for side in sides if not side.has_exact_law]
    laws: dict[Measure, Law] = {side: exact_law(side, n) for side in sides if side.has_exact_law}
    laws |= complete_laws(simulated, n, settings.n_resamples, settings.rng)
    directions = {"better": [True], "worse": [False], "two-sided": [True, False]}[
        settings.alternative
    ]

    def rule(measure: Measure, for_aging: bool) -> Rule:
        side = measure if for_aging else measure.dual
        upper = counts_upper_tail(side, for_aging)
        return side, upper, laws[side].critical_value(settings.signif / len(directions), upper)

    return [[rule(measure, for_aging) for for_aging in directions] for measure in measures]


@dataclass(frozen=True)
class Chunk:
    """`size` studies of `n` units each. They depend on the seed alone, and not on the worker."""

    life: Life
    n: int
    size: int
    seed: tuple[int, ...]

    def complete(self, rules: list[list[Rule]]) -> Array:
        rng, rejections = np.random.default_rng(self.seed), np.zeros(len(rules))
        rows = max(1, _BATCH // self.n)
        for start in range(0, self.size, rows):
            lives = self.life.draw((min(rows, self.size - start), self.n), rng)
            curves = LifeCurves.of_sample(np.sort(lives, axis=1), None, DRAFT)
            values = {side: evaluate(side, curves) for side in {r[0] for own in rules for r in own}}
            for i, own in enumerate(rules):
                met = [values[side] > at if upper else values[side] < at for side, upper, at in own]
                rejections[i] += np.any(met, axis=0).sum()
        return rejections

    def censored(
        self, measures: Sequence[Measure], censor: Life | float, settings: Settings
    ) -> Array:
        """Each study is tested as a user's is, with a bootstrap fitted to its own censoring."""
        rng, rejections = np.random.default_rng(self.seed), np.zeros(len(measures))
        shape = (self.size, self.n)
        lives = self.life.draw(shape, rng)
        limits = np.full(shape, censor) if isinstance(censor, float) else censor.draw(shape, rng)
        for own, limit, seed in zip(
            lives, limits, rng.integers(2**62, size=self.size), strict=True
        ):
            try:
                data = Lifetimes.from_rows(np.minimum(own, limit), own <= limit)
                design = right_censored(Sample(data, DRAFT))
            except NotTestableError:
                continue
            rejected = _rejected(design, measures, settings, int(seed))
            rejections += [measure in rejected for measure in measures]
        return rejections


def _rejected(
    design: Design, measures: Sequence[Measure], settings: Settings, seed: int
) -> set[Measure]:
    shared = NullModel(design, 9999, settings.rng)
    usable = [m for m in measures if m.min_nobs <= 2 or m.min_nobs <= design.spacings]
    routes = routes_for(usable, design, settings.censoring)
    undecided = {m: route for m, route in routes.items() if design.needs_resampling(route)}
    fixed = {m: route for m, route in routes.items() if m not in undecided}
    alternative, signif = settings.alternative, settings.signif
    pvalues = {row.measure: row.pvalue(alternative) for row in weigh(shared, fixed, "auto")}
    sides = 2 if alternative == "two-sided" else 1
    for stage in _STAGES:
        if not undecided:
            break
        null = NullModel(design, round(2 * stage * sides / signif) - 1, seed + stage)
        for row in weigh(null, undecided, "auto"):
            pvalues[row.measure] = pvalue = row.pvalue(alternative)
            law = row.better.law
            size = law.size if isinstance(law, SimulatedLaw) else np.inf
            if abs(pvalue - signif) > _CLEAR * np.sqrt(max(pvalue, signif) * sides / max(size, 1)):
                del undecided[row.measure]
    return {measure for measure, pvalue in pvalues.items() if pvalue <= signif}


@dataclass(frozen=True)
class Study:
    measures: Sequence[Measure]
    censor: Life | float | None
    settings: Settings
    n_jobs: int | None

    def __post_init__(self) -> None:
        if self.censor is not None:
            for measure in self.measures:
                censored_route(measure, self.settings.censoring)

    def run(self, lives: Sequence[Life], sizes: Sequence[int], n_samples: int) -> Array:
        """The share of rejections, by life, sample size and measure."""
        if self.censor is None:
            jobs = [partial(rejection_rules, self.measures, n, self.settings) for n in sizes]
            rules = run_tasks(jobs, self.n_jobs, "critical values")
        tasks, cells = [], []
        for i, life in enumerate(lives):
            for k, n in enumerate(sizes):
                # Chunks are short, so that Ctrl-C is prompt, and do not depend on n_jobs.
                most = _COMPLETE_CHUNK if self.censor is None else _CENSORED_CHUNK
                step = max(1, min(most, _SMALL_STUDY * most // n))
                for start in range(0, n_samples, step):
                    chunk = Chunk(
                        life, n, min(step, n_samples - start), (self.settings.rng, n, start)
                    )
                    if self.censor is None:
                        tasks.append(partial(chunk.complete, rules[k]))
                    else:
                        tasks.append(
                            partial(chunk.censored, self.measures, self.censor, self.settings)
                        )
                    cells.append((i, k))
        rejections = np.zeros((len(lives), len(sizes), len(self.measures)))
        for cell, counts in zip(cells, run_tasks(tasks, self.n_jobs, "power"), strict=True):
            rejections[cell] += counts
        return rejections / n_samples


def names_of(measures: Sequence[Measure]) -> list[str]:
    """Measures of one name are told apart by their parameters."""
    names = [measure.name for measure in measures]
    return [each.name if names.count(each.name) == 1 else repr(each) for each in measures]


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
    measures, lives = resolve(test, params, SETTING_NAMES), labeled_lives(distribution)
    sizes = sample_sizes(nobs, max(measure.min_nobs for measure in measures), MAX_NOBS)
    n_samples = check_integer("n_samples", n_samples, 1, MAX_RESAMPLES)
    study = Study(measures, censoring_rule(censor), settings, n_jobs)
    shares = study.run([life for _, life in lives], sizes, n_samples)
    rows = product(names_of(measures), [label for label, _ in lives], sizes)
    frame = pd.DataFrame(rows, columns=["test", "distribution", "nobs"])
    frame["power"] = np.moveaxis(shares, -1, 0).ravel()
    return frame.assign(se=np.sqrt(frame["power"] * (1 - frame["power"]) / n_samples))
