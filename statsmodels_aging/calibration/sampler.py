"""All that a simulation may ask of a source of null samples."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.tables import LifeTables


class Sampler(ABC):
    """A subclass names its `source`, sets its `batch_size` and writes `draw`."""

    source: str
    batch_size: int

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        """The life tables of `size` null samples."""

    def drifts(self, tables: LifeTables) -> Array:
        """For each table, anything that is 0 for the data and should not widen the null law."""
        return np.empty((0, 0))

    def shift(self, statistic: Callable[[LifeTables], float]) -> float:
        """What to add to every copy of a statistic, to undo the sampler's approximations."""
        return 0.0
