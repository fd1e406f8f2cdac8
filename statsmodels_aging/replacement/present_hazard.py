"""The hazard at the oldest ages seen, which stands for the ages beyond the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.periods import Periods

# Enough of the latest failures for a steady estimate, and few enough to follow a change.
_RECENT_SHARE = 0.25
# Failures have slowed if so few would follow an age with less than this chance. A rising hazard
# has short lulls by chance, so they need strong evidence. It hardly ever has one that lasts for
# the share _LONG of the ages seen, with under the share _DEEP of the failures due.
_SHORT_LULL, _LONG_LULL = 0.002, 0.25
_LONG, _DEEP = 0.3, 0.4


@dataclass(frozen=True)
class Present:
    """The hazard from the age `since` to the end of the data, and whether it has `slowed`."""

    hazard: float
    since: float
    slowed: bool = False


def present_hazard(periods: Periods) -> Present:
    """From the last quarter of the failures, unless they have slowed or stopped since."""
    failures = np.cumsum(periods.failures[::-1])[::-1]
    exposure = np.maximum(np.cumsum(periods.exposure[::-1])[::-1], 1e-9 * periods.exposure.sum())
    # Each stretch starts just after a failure, and reaches to the end of the data.
    starts = np.flatnonzero(np.append(True, periods.failures[:-1] > 0))
    first = starts[failures[starts] >= _RECENT_SHARE * failures[0] * (1 - 1e-12)][-1]
    present = Present(failures[first] / exposure[first], periods.edges[first])
    while len(starts := starts[starts > first]):
        due = present.hazard * exposure[starts]
        worth = _worth(periods, failures, first, starts)
        # Poisson's chance of so few failures, for counts that need not be whole.
        chances = gammaincc(failures[starts] * worth + 1, due * worth)
        is_long = periods.edges[starts] <= (1 - _LONG) * periods.edges[-1]
        is_lull = chances < np.where(
            is_long & (failures[starts] < _DEEP * due), _LONG_LULL, _SHORT_LULL
        )
        if not is_lull.any():
            break
        first = starts[is_lull][np.argmin(chances[is_lull])]
        # Half a failure keeps the mean life finite where there has been none.
        present = Present(max(failures[first], 0.5) / exposure[first], periods.edges[first], True)
    return present


def _worth(periods: Periods, remaining: Array, first: int, starts: Array) -> Array:
    """What a failure is worth in comparing the periods after each start with those since `first`.

    Failures that are estimated from inspections come in lumps, which are no evidence of a lull.
    """
    if periods.covariance is None:
        return np.ones(len(starts))
    position = np.arange(len(remaining))
    share_of = [(position >= start) / (remaining[start] + 0.5) for start in (first, *starts)]
    return np.array([periods.kept(later - share_of[0]) for later in share_of[1:]])
