"""The hazard at the oldest ages seen, which stands for the ages beyond the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from statsmodels_aging.curves.periods import Periods

# Enough of the latest failures for a steady estimate, and few enough to follow a change.
_RECENT_SHARE = 0.25
# Failures have slowed if so few would follow an age with less than this chance.
_SLOWED = 0.02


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
        chances = pdtr(failures[starts], present.hazard * exposure[starts])
        if chances.min() >= _SLOWED:
            break
        first = starts[np.argmin(chances)]
        # Half a failure keeps the mean life finite where there has been none.
        present = Present(max(failures[first], 0.5) / exposure[first], periods.edges[first], True)
    return present
