"""The one form that lifetime data take inside the package."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from statsmodels_aging.errors import NotTestableError

Array = NDArray[Any]

# Times this close, relatively, are tied: 0.1 + 0.2 must meet 0.3 in any unit.
TIE_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Rounding:
    """The step to which times were rounded, and in which direction."""

    step: float
    direction: str


@dataclass(frozen=True)
class Origin:
    """What a reader of a result needs to know about where the data came from."""

    name: str = "duration"
    unit: str | None = None
    rounding: Rounding | None = None
    n_omitted: int = 0
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """A life table: distinct exit ages in order, with the failed and censored units at each.

    Row order, container and the choice between counts and repeated rows leave no trace here,
    so they cannot change a result. Only late entries, those above age 0, are listed.
    """

    times: Array
    failures: Array
    censored: Array
    entry_times: Array
    entry_counts: Array
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        for values in vars(self).values():
            if isinstance(values, np.ndarray):
                values.flags.writeable = False

    @classmethod
    def from_rows(
        cls,
        duration: Array,
        failed: Array,
        count: Array | None = None,
        entry: Array | None = None,
        origin: Origin | None = None,
    ) -> Self:
        count = np.ones(len(duration)) if count is None else count
        kept = count > 0
        times, (failures, censored) = _tally(
            duration[kept], (count * failed)[kept], (count * ~failed)[kept]
        )
        entry = np.zeros(len(duration)) if entry is None else entry
        late = kept & (entry > 0)
        entry_times, (entry_counts,) = _tally(entry[late], count[late])
        return cls(times, failures, censored, entry_times, entry_counts, origin or Origin())

    @cached_property
    def n_events(self) -> int:
        return int(self.failures.sum())

    @cached_property
    def n_censored(self) -> int:
        return int(self.censored.sum())

    @property
    def nobs(self) -> int:
        return self.n_events + self.n_censored

    @property
    def has_late_entry(self) -> bool:
        return len(self.entry_times) > 0

    @property
    def is_complete(self) -> bool:
        return not self.n_censored and not self.has_late_entry

    @property
    def stops_at_a_failure(self) -> bool:
        """Whether the only censoring is the end of the study, at its last failure."""
        return bool(self.failures[-1]) and self.censored[-1] == self.n_censored

    @cached_property
    def exposure(self) -> float:
        """The total time at risk."""
        until_exit = np.sum(self.times * (self.failures + self.censored))
        return float(until_exit - np.sum(self.entry_times * self.entry_counts))

    @cached_property
    def at_risk(self) -> Array:
        """How many units have entry < age <= exit, at each of `times`."""
        exits = self.failures + self.censored
        to_enter = np.append(np.cumsum(self.entry_counts[::-1])[::-1], 0)
        not_yet = to_enter[np.searchsorted(self.entry_times, self.times * (1 - TIE_TOLERANCE))]
        # A unit that leaves the instant it enters is at risk for that instant.
        return np.maximum(np.cumsum(exits[::-1])[::-1] - not_yet, exits)

    def require_testable(self) -> None:
        if self.n_events < 2:
            found = "only one failure" if self.n_events else "no failures"
            raise NotTestableError(
                f"The data hold {found} (and {self.n_censored:,} censored), but a test needs at "
                "least two failures. Check which status code means failure, or follow the units "
                "for longer."
            )
        if self.exposure <= TIE_TOLERANCE * self.times[-1]:
            raise NotTestableError(
                "The units spent no time at risk: every duration is zero or equals its entry. "
                "Check the duration column, or record the times in a finer unit."
            )


def _tally(times: Array, *counts: Array) -> tuple[Array, list[Array]]:
    """Sum each of `counts` over tied `times`."""
    if not len(times):
        return np.empty(0), [np.empty(0) for _ in counts]
    order = np.argsort(times)
    times = times[order]
    firsts = np.flatnonzero(np.append(True, np.diff(times) > TIE_TOLERANCE * times[1:]))
    return times[firsts], [np.add.reduceat(count[order], firsts) for count in counts]
