"""The power of a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.errors import check_integer
from statsmodels_aging.inference.settings import SETTING_NAMES, Settings
from statsmodels_aging.limits import MAX_RESAMPLES
from statsmodels_aging.measures import Measure, resolve
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.planning.inputs import Life, censoring_rule, labeled_lives, sample_sizes
from statsmodels_aging.planning.rejections import Chunk, rejection_rules

MAX_NOBS = 1_000_000
# The most studies in a chunk, which has fewer once they are of more than so many units.
_COMPLETE_CHUNK, _CENSORED_CHUNK, _SMALL_STUDY = 2000, 100, 250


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
        A fixed stopping time or a censoring law, in the life's own time unit. A study with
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
    names = [measure.name for measure in measures]
    frame = pd.DataFrame(
        (
            (
                measure.name if names.count(measure.name) == 1 else repr(measure),
                label,
                n,
                shares[i, k, m],
            )
            for m, measure in enumerate(measures)
            for i, (label, _) in enumerate(lives)
            for k, n in enumerate(sizes)
        ),
        columns=["test", "distribution", "nobs", "power"],
    )
    return frame.assign(se=np.sqrt(frame["power"] * (1 - frame["power"]) / n_samples))
