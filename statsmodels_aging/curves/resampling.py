"""The life curve in the data's own time unit, with random copies for intervals."""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging.data.lifetimes import Array, Lifetimes
from statsmodels_aging.errors import LifetimeDataError

_MAX_STEPS = 1500


@dataclass(frozen=True, eq=False)
class StepCurve:
    """A product-limit curve: the chance of failing at each age, and the units behind it.

    The last age is the end of observation, at which there may be no failure.
    """

    ages: Array
    hazards: Array
    at_risk: Array

    @classmethod
    def of(cls, data: Lifetimes) -> "StepCurve":
        rows = data.failures > 0
        rows[-1] = True
        hazards = (data.failures / data.at_risk)[rows]
        ages = data.times[rows]
        if np.any(hazards[:-1] == 1):
            raise LifetimeDataError(
                f"Every unit at risk had failed by age {ages[np.argmax(hazards == 1)]:g}, before "
                "others entered, so the life curve cannot be estimated past that age. Leave out "
                "the ages at which so few units were observed."
            )
        return cls(ages, hazards, data.at_risk[rows])

    def thinned(self) -> "StepCurve":
        """The curve with neighboring steps merged, so that resampling is cheap at any n."""
        count = len(self.ages)
        if count <= _MAX_STEPS:
            return self
        # Dense at both ends, where single failures matter.
        spaced = (1 - np.cos(np.linspace(0, np.pi, _MAX_STEPS))) / 2
        starts = np.unique((spaced * (count - 1)).astype(int))
        failures = np.add.reduceat(self.hazards * self.at_risk, starts)
        ages = np.add.reduceat(self.ages, starts) / np.diff(starts, append=count)
        hazards = 1 - np.multiply.reduceat(1 - self.hazards, starts)
        at_risk = np.divide(failures, hazards, out=1.0 * self.at_risk[starts], where=hazards > 0)
        return StepCurve(ages, hazards, at_risk)

    def survival(self) -> Array:
        """S just after each age, as a batch of one."""
        return np.cumprod(1 - self.hazards)[None]

    def resampled(self, size: int, rng: np.random.Generator) -> Array:
        """Copies of `survival`, with the failures at each age redrawn from the units at risk.

        Unlike drawing rows, this works the same with counts and late entry.
        """
        at_risk = np.rint(self.at_risk).clip(1).astype(np.int64)
        failed = rng.binomial(at_risk, self.hazards, (size, len(at_risk)))
        return np.cumprod(1 - failed / at_risk, axis=1)

    def _bounding_copies(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Copies of `survival` with one more unit, which fails at once or outlives the rest.

        After Cui and Hannig, "Nonparametric Generalized Fiducial Inference for Survival Functions
        under Censoring". A bootstrap sees no doubt where the last few units decide the tail.
        """
        failures = self.hazards * self.at_risk
        survivors = self.at_risk - failures
        hazards = rng.beta(np.maximum(failures, 1e-9), survivors + 1, (size, len(failures)))
        upper = np.cumprod(1 - hazards, axis=1)
        with np.errstate(divide="ignore"):
            spared = rng.random((size, 1)) ** (1 / np.append(self.at_risk[1:], survivors[-1]))
        return upper * spared, upper

    def remaining_life_interval(self, signif: float, size: int, rng: np.random.Generator) -> Array:
        """Lower and upper limits for the mean remaining life, at 0 and just after each age."""
        lower, upper = self._bounding_copies(size, rng)
        limits = []
        for survival, share in ((lower, signif / 2), (upper, 1 - signif / 2)):
            area, mean = self.areas(survival)
            remaining = np.column_stack([mean, (mean[:, None] - area) / upper])
            limits.append(np.quantile(remaining, share, axis=0))
        return np.array(limits)

    def areas(self, survival: Array) -> tuple[Array, Array]:
        """For each curve, ∫S up to each age, and the mean life with the exponential tail."""
        level = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
        area = np.cumsum(level * np.diff(self.ages, prepend=0), axis=1)
        left = survival[:, -1]
        with np.errstate(divide="ignore"):
            return area, area[:, -1] + left * self.ages[-1] / np.abs(np.log(left))
