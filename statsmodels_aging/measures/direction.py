"""Whether aging makes a user's statistic large or small.

The statistic is computed on the expected order statistics of exponential lives, and on the same
quantiles of lives with rising and with falling hazards.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainccinv

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves

# Enough lives to show a shape, and few enough for a statistic that sums over triples.
_PROBE_SIZE = 60
# A one-sided supremum also grows a little on the wrong side. To count as a distance, a statistic
# must move at least this share as far for falling hazards as for rising ones.
_LIKE_SHARE = 0.25
NO_DIRECTION = "no direction"

Statistic = Callable[[LifeCurves], Array]


def typical_lives(n: int) -> Array:
    """The expected order statistics of n unit exponential lives."""
    return np.cumsum(1 / np.arange(n, 0, -1))


def moves_with_aging(statistic: Statistic) -> Array:
    """The change from exponential lives to Weibull, gamma and linear failure rate ones."""
    lives = typical_lives(_PROBE_SIZE)
    aged = [lives ** (1 / 1.5), gammainccinv(2, np.exp(-lives)), np.sqrt(1 + 4 * lives) - 1]
    return _moves(statistic, aged)


def is_a_distance(statistic: Statistic) -> bool:
    """Whether lives with a falling hazard move it the same way as aging ones do."""
    lives = typical_lives(_PROBE_SIZE)
    improved = _moves(statistic, [lives**1.5, gammainccinv(0.5, np.exp(-lives))])
    aged = moves_with_aging(statistic)[:2]
    with np.errstate(all="ignore"):
        return bool(np.all(aged != 0) and np.all(improved / aged > _LIKE_SHARE))


def _moves(statistic: Statistic, samples: list[Array]) -> Array:
    with np.errstate(all="ignore"):
        curves = LifeCurves.of_sample(np.vstack([typical_lives(_PROBE_SIZE), *samples]))
        values = np.ravel(statistic(curves))
        moves = values[1:] - values[0]
    return np.where(np.abs(moves) <= 1e-12 * np.abs(values[0]), 0, moves)
