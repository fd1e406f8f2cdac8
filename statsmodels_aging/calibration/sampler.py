"""The interface of a source of null samples."""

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
        """Each table's departures from the data's fitted rates, on which to condition the test."""
        return np.empty((0, 0))

    def shift(self, statistic: Callable[[LifeTables], float]) -> float:
        """What to add to every replicate of a statistic, to undo the sampler's approximations."""
        return 0.0
