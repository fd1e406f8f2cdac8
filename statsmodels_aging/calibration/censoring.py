"""How unit exponential lives are censored under the null."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes


@dataclass(frozen=True, eq=False)
class Censoring:
    """A censoring distribution, as the chance of being censored at each age on reaching it."""

    ages: Array
    hazards: Array

    @classmethod
    def estimated(cls, lifetimes: Lifetimes, rate: float) -> "Censoring":
        """The reverse Kaplan–Meier estimate, in mean lives. Its leftover mass is "never"."""
        rows = lifetimes.censored > 0
        survivors = (lifetimes.at_risk - lifetimes.failures)[rows]
        return cls(lifetimes.times[rows] * rate, lifetimes.censored[rows] / survivors)

    @classmethod
    def known(cls, censor: Any) -> "Censoring":
        """A fixed stopping time, or a SciPy distribution cut into thin slices."""
        if isinstance(censor, float):
            return cls(np.array([censor]), np.ones(1))
        levels = np.concatenate(
            [np.linspace(1, 1e-3, 8000), np.geomspace(1e-3, 1e-12, 1000)[1:], [0]]
        )
        return cls(censor.isf((levels[:-1] + levels[1:]) / 2), 1 - levels[1:] / levels[:-1])

    @property
    def survival(self) -> Array:
        return np.cumprod(1 - self.hazards)

    @property
    def cumulative_hazard(self) -> Array:
        return np.cumsum(-np.log(np.maximum(1 - self.hazards, 1e-30)))
