"""What is known to differ between units: numbers, and strata."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.storage import stored_as


@stored_as("covariates")
@dataclass(frozen=True, eq=False)
class Covariates:
    """`numbers` has a column for each of `names`. `stratum` points into `labels`."""

    numbers: Array
    names: tuple[str, ...]
    stratum: Array
    labels: tuple[str, ...] = ("",)
    strata_names: tuple[str, ...] = ()

    @classmethod
    def none(cls, rows: int) -> Self:
        return cls(np.empty((rows, 0)), (), np.zeros(rows, dtype=np.intp))

    def take(self, rows: Array) -> Self:
        return replace(self, numbers=self.numbers[rows], stratum=self.stratum[rows])
