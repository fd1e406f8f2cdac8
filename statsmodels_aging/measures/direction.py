"""Which way aging moves a statistic."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainccinv

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves

# Enough lives to show a shape, and few enough for a statistic that sums over triples.
_PROBE_SIZE = 60


def typical_lives(n: int) -> Array:
    """The expected order statistics of n unit exponential lives."""
    return np.cumsum(1 / np.arange(n, 0, -1))


def moves_with_aging(statistic: Callable[[LifeCurves], Array]) -> Array:
    """The change from exponential lives to Weibull, gamma and linear failure rate ones."""
    lives = typical_lives(_PROBE_SIZE)
    aged = [lives ** (1 / 1.5), gammainccinv(2, np.exp(-lives)), np.sqrt(1 + 4 * lives) - 1]
    with np.errstate(all="ignore"):
        values = np.ravel(statistic(LifeCurves.of_sample(np.vstack([lives, *aged]))))
        moves = values[1:] - values[0]
    return np.where(np.abs(moves) <= 1e-12 * np.abs(values[0]), 0, moves)
