"""A test for wear in parts that seldom fail: are they older than those in machines of their age?

The other tests of the parts learn little from a machine with one failure or none. This one compares
machines. At each failure, take the ages of the parts in all the machines that are watched at that
machine's age. If parts do not age, the failed one is a random draw from those, so

    z = Σ (its age − their mean) / √(Σ their variance)

is about normal, whatever trend the machines share. This is the score test of Cox's model, with the
machine's age as the time and the part's as the covariate: see Cox, "The Statistical Analysis of
Dependencies in Point Processes". The p-value allows for the sum's skewness by a gamma distribution.

A machine that fails often has young parts. So unlike machines lower z, and it can show only a rise.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import stats

from statsmodels_aging.inference.engine import LEAST_PVALUE
from statsmodels_aging.repairs.history import Gaps, places_in_runs, sums_at_risk
from statsmodels_aging.storage import stored_as

# A machine's later lives add nothing that the other tests miss, and would cost the sums precision.
_MOST_LIVES = 200
# Ages closer than this share of the oldest are equal, and a smaller variance is rounding error.
_EQUAL = 1e-9


@stored_as("same age test")
@dataclass(frozen=True)
class SameAgeTest:
    """The p-value is one-sided."""

    statistic: float
    pvalue: float

    @classmethod
    def of(cls, lives: Gaps) -> Self | None:
        """None if, at every failure, all the parts had one age."""
        lives = lives.take(places_in_runs(lives.machine) < _MOST_LIVES)
        if not lives.failed.any():
            return None
        # At one machine age, the parts' ages differ as the starts of their lives do.
        start, end = lives.start / lives.end.max(), lives.end / lives.end.max()
        powers = start ** np.arange(4)[:, None]
        count, *sums = sums_at_risk(powers, start, end, end[lives.failed] - _EQUAL)
        mean, square, cube = np.array(sums) / np.maximum(count, 1)
        variance = np.sum(square - mean**2, where=count > 1)
        if variance < _EQUAL:
            return None
        excess = np.sum(mean - start[lives.failed], where=count > 1)
        third_moment = -np.sum(cube - 3 * mean * square + 2 * mean**3, where=count > 1)
        score = float(excess / np.sqrt(variance))
        pvalue = stats.pearson3.sf(score, max(third_moment / variance**1.5, 0))
        return cls(score, max(float(pvalue), LEAST_PVALUE))
