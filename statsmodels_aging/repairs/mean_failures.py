"""The mean cumulative number of failures of a machine, with a pointwise band.

With d(t) failures at the age t among n(t) machines watched, the mean by an age is Σ d(t) / n(t).
Every reported failure counts, also two on one day. See Nelson, "Recurrent Events Data Analysis for
Product Repairs, Disease Recurrences, and Other Applications".
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from statsmodels_aging._typing import Array
from statsmodels_aging.repairs.history import History

_MOST_POINTS = 150
# Fewer machines say too little about how machines vary, so their failures count as Poisson.
FEWEST_FOR_ROBUST_BAND = 5


def mean_failures(history: History, signif: float) -> pd.DataFrame:
    failures = np.flatnonzero(history.failed)
    order = failures[np.argsort(history.ages[failures], kind="stable")]
    ages, machine = history.ages[order], history.machine[order]
    watched = np.sort(history.start).searchsorted(ages) - np.sort(history.end).searchsorted(ages)
    jumps = history.counts[order] / watched
    # The last failure at each of the ages that are shown.
    shown = np.flatnonzero(np.diff(ages, append=np.inf) > 0)
    if len(shown) > _MOST_POINTS:
        even = np.linspace(ages[0], ages[-1], _MOST_POINTS)
        shown = np.unique(ages.searchsorted(even, side="right") - 1)
    mean, squares = np.cumsum(jumps)[shown], np.cumsum(jumps**2)
    count = history.n_machines
    if count < FEWEST_FOR_ROBUST_BAND:
        margin = ndtri(1 - signif / 2) * np.sqrt(squares[shown])
    else:
        variance = _robust_variance(history, ages, machine, jumps, watched, shown)
        variance *= count / (count - 1)
        margin = stdtrit(count - 1, 1 - signif / 2) * np.sqrt(variance)
    factor = np.exp(margin / mean)
    columns = {"age": ages[shown], "machines": watched[shown], "mean": mean}
    frame = pd.DataFrame(columns | {"lower": mean / factor, "upper": mean * factor})
    if history.epoch is not None:
        frame["date"] = (history.epoch + pd.to_timedelta(frame["age"], unit="D")).dt.round("s")
    return frame


def _robust_variance(
    history: History, ages: Array, machine: Array, jumps: Array, watched: Array, shown: Array
) -> Array:
    """The sum of the machines' squared residuals, which holds however the failures cluster.

    After Lawless and Nadeau, "Some Simple Robust Methods for the Analysis of Recurrent Events".
    """
    expected = np.append(0, np.cumsum(jumps / watched))
    before, until = (
        expected[ages.searchsorted(limit, side="right")] for limit in (history.start, history.end)
    )
    own, variances = np.zeros(history.n_machines), []
    for first, last in zip(np.append(0, shown + 1)[:-1], shown + 1, strict=True):
        own += np.bincount(machine[first:last], jumps[first:last], len(own))
        residuals = own - (np.clip(expected[last], before, until) - before)
        variances.append(np.sum(residuals**2))
    return np.array(variances)
