"""The hazard at the oldest ages seen, which stands for the ages beyond the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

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
        chances = pdtr(failures[starts], due)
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
