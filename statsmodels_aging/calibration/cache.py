"""A bounded cache for null distributions that depend only on the sample size."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

import numpy as np

from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.base import Measure

MAX_BYTES = 192 * 2**20
_SMALLEST_ENTRY = 2**15


class BoundedCache:
    """Drops the least recently used entries once they hold more than `max_bytes`."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.nbytes = max_bytes, 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> Any:
        size = max(getattr(value, "nbytes", 0), _SMALLEST_ENTRY)
        with self._lock:
            if size <= self.max_bytes and key not in self._entries:
                self._entries[key] = value, size
                self.nbytes += size
            while self.nbytes > self.max_bytes:
                self.nbytes -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.nbytes = 0


CACHE = BoundedCache(MAX_BYTES)


def clear_cache() -> None:
    """Forget the null distributions of earlier calls. This frees memory and changes no result."""
    CACHE.clear()


def identity(measure: Measure) -> Hashable:
    """A cache key for a measure.

    A user's measure may read a notebook variable that has since changed, so its value on a fixed
    sample is part of its key.
    """
    if type(measure).__module__.startswith("statsmodels_aging."):
        return measure
    probe = LifeCurves.of_sample(-np.log(np.linspace(0.99, 0.01, 40))[None])
    return measure, np.asarray(measure.statistic(probe)).tobytes()
