"""What is known to differ between units: numbers, and strata."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.storage import stored_as

PROPORTIONAL, ACCELERATED = EFFECTS = ("proportional", "accelerated")


@stored_as("covariates")
@dataclass(frozen=True, eq=False)
class Covariates:
    """`numbers` has a column for each of `names`. `stratum` points into `labels`.

    `effect` is how the user said that they act, and `implied_effect` is what a fitted model or the
    form of the data says. Either is one of `EFFECTS`, or "" if nothing was said.

    Groups share one reference unit, which has the numbers `means`, by name, and is in the
    `first_stratum`. By default a sample has its own.
    """

    numbers: Array
    names: tuple[str, ...]
    stratum: Array
    labels: tuple[str, ...] = ("",)
    strata_names: tuple[str, ...] = ()
    effect: str = ""
    implied_effect: str = ""
    means: tuple[tuple[str, float], ...] = ()
    first_stratum: int = -1

    @classmethod
    def none(cls, rows: int) -> Self:
        return cls(np.empty((rows, 0)), (), np.zeros(rows, dtype=np.intp))

    @property
    def are_given(self) -> bool:
        return bool(self.names or self.strata_names)

    def take(self, rows: Array) -> Self:
        return replace(self, numbers=self.numbers[rows], stratum=self.stratum[rows])

    def with_numbers(self, columns: list[int]) -> Self:
        names = tuple(self.names[column] for column in columns)
        return replace(self, numbers=self.numbers[:, columns], names=names)
