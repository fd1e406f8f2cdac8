"""What replacing at an age costs, and what any model of the lives says about the best age."""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import check_between
from statsmodels_aging.notes import Note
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


@dataclass(frozen=True, eq=False)
class Optimum:
    """The cheapest age under one model, before any test of whether the units age at all.

    Attributes
    ----------
    saving : corrected for optimism, unlike `raw_saving`.
    baseline : the cost rate of the policy to beat: running to failure, or today's age.
    rests_on_unseen_ages : whether `baseline` is only a lower bound, and `saving` a floor.
    outliving : the share of the units that outlive the ages seen well.
    has_slowed : whether failures come less often at the oldest ages than just before them.
    ages, rates : the cost curve.
    """

    age: float
    age_interval: Interval
    saving: float
    saving_interval: Interval
    raw_saving: float
    rate_interval: Interval
    baseline: float
    baseline_interval: Interval
    rests_on_unseen_ages: bool
    outliving: float
    last_age: float
    last_hazard: float
    ages: Array
    rates: Array
    has_slowed: bool = False
    notes: tuple[Note, ...] = ()


def central(values: Array, signif: float) -> Interval:
    low, high = np.quantile(values, [signif / 2, 1 - signif / 2], method="nearest")
    return float(low), float(high)
