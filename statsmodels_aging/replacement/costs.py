"""The cost per unit of time of replacing at an age T, or at failure if that comes first:

    (planned × S(T) + failure × (1 − S(T))) / ∫₀ᵀ S.

See Barlow and Proschan, "Mathematical Theory of Reliability".
"""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import check_between
from statsmodels_aging.hazard.fitted import HazardDraws
from statsmodels_aging.storage import stored_as

Interval = tuple[float, float]


@stored_as("costs")
@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float

    def __post_init__(self) -> None:
        check_between("planned_cost", self.planned, 0)
        check_between("failure_cost", self.failure, 0)

    def rate(self, working: Array, time_used: Array) -> Array:
        """The cost per unit of time, when the share `working` is replaced before it fails."""
        with np.errstate(divide="ignore"):
            return (self.planned * working + self.failure * (1 - working)) / np.maximum(
                time_used, 0
            )

    def rates(self, hazard: HazardDraws, ages: Array) -> Array:
        """A row for each draw, and a column for each age. An infinite age is running to failure."""
        return self.rate(np.exp(-hazard.cumulative(ages)), hazard.time_lived(ages))
