"""The life table of units that are alike, and where it came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import in_unit
from statsmodels_aging.storage import stored_as

# Times this close, relatively, are tied: 0.1 + 0.2 must meet 0.3 in any unit.
TIE_TOLERANCE = 1e-10


@stored_as("lifetimes")
@dataclass(frozen=True, eq=False)
class Lifetimes:
    """A life table: distinct exit ages in order, with the failed and censored units at each.

    Row order, container and the choice between counts and repeated rows leave no trace here,
    so they cannot change a result. Only late entries, those above age 0, are listed.
    `failed_on_entry` counts the failures at each age that came at the unit's own age of entry.
    """

    times: Array
    failures: Array
    censored: Array
    entry_times: Array
    entry_counts: Array
    origin: Origin = field(default_factory=Origin)
    failed_on_entry: Array | None = None
    is_inspected = False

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
        entry = np.zeros(len(duration)) if entry is None else entry
        on_entry = failed & (entry > 0) & (entry >= duration * (1 - TIE_TOLERANCE))
        kinds = [failed, ~failed, on_entry] if on_entry.any() else [failed, ~failed]
        times, (failures, censored, *instant) = _tally(
            duration[kept], *((count * kind)[kept] for kind in kinds)
        )
        late = kept & (entry > 0)
        entry_times, (entry_counts,) = _tally(entry[late], count[late])
        return cls(
            times, failures, censored, entry_times, entry_counts, origin or Origin(), *instant
        )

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
    def ages(self) -> Array:
        """The ages at which units left."""
        return self.times

    @property
    def first_age(self) -> float:
        """The youngest age at which a unit was observed."""
        all_late = self.has_late_entry and self.entry_counts.sum() == self.nobs
        return float(self.entry_times[0]) if all_late else 0.0

    @property
    def details(self) -> list[str]:
        """What sets these data apart, for a title."""
        details = []
        if self.has_late_entry and self.origin.n_units is None:
            details.append(f"{self.entry_counts.sum():,.0f} entered late")
        if rounding := self.origin.rounding:
            direction = {"nearest": "to the nearest", "up": "up to", "down": "down to"}
            step = in_unit(f"{rounding.step:g}", self.origin.unit)
            details.append(f"rounded {direction[rounding.direction]} {step}")
        return details

    @property
    def stops_at_a_failure(self) -> bool:
        """Whether the only censoring is the end of the study, at its last failure."""
        return bool(self.failures[-1]) and self.censored[-1] == self.n_censored

    @cached_property
    def exposure(self) -> float:
        """The total time at risk."""
        until_exit = np.sum(self.times * (self.failures + self.censored))
        return float(until_exit - np.sum(self.entry_times * self.entry_counts))

    def exposure_until(self, ages: Array) -> Array:
        """The total time at risk up to each age."""
        lived = time_at_risk(ages, self.times, self.failures + self.censored)
        return lived - time_at_risk(ages, self.entry_times, self.entry_counts)

    def rows(self) -> tuple[Array, Array, Array, Array]:
        """Rows that give this table: each one's entry, exit, whether it failed, and its count.

        Nothing that is estimated depends on which entry goes with which exit, so they are paired
        in order. The first unit has its own row, since lifelines cannot fit a single one.
        """
        exits = np.cumsum(np.column_stack([self.failures, self.censored]).ravel())
        entries = self.nobs - self.entry_counts.sum() + np.cumsum(np.append(0, self.entry_counts))
        ends = np.union1d(np.append(1, exits[exits > 0]), entries[entries > 0])
        cell = np.searchsorted(exits, ends)
        entry = np.append(0, self.entry_times)[np.searchsorted(entries, ends)]
        return entry, self.times[cell // 2], cell % 2 == 0, np.diff(ends, prepend=0)

    def with_entries_first(self) -> "Lifetimes":
        """The table in which a unit that fails at its age of entry does so just after it."""
        if self.failed_on_entry is None:
            return self
        later = self.times * (1 + 10 * TIE_TOLERANCE)
        counts = [self.failures - self.failed_on_entry, self.censored, self.failed_on_entry]
        exits = Lifetimes.from_rows(
            np.concatenate([self.times, self.times, later]),
            np.repeat([True, False, True], len(self.times)),
            np.concatenate(counts),
            origin=self.origin,
        )
        return replace(exits, entry_times=self.entry_times, entry_counts=self.entry_counts)

    @cached_property
    def at_risk(self) -> Array:
        """How many units have entry < age <= exit, at each of `times`."""
        exits = self.failures + self.censored
        to_enter = np.append(np.cumsum(self.entry_counts[::-1])[::-1], 0)
        not_yet = to_enter[np.searchsorted(self.entry_times, self.times * (1 - TIE_TOLERANCE))]
        # A unit that leaves the instant it enters is at risk for that instant.
        return np.maximum(np.cumsum(exits[::-1])[::-1] - not_yet, exits)

    def require_testable(self) -> None:
        require_two_failures(self.n_events, self.n_censored)
        if self.exposure <= TIE_TOLERANCE * self.times[-1]:
            raise NotTestableError(
                "The units spent no time at risk: every duration is zero or equals its entry. "
                "Check the duration column, or record the times in a finer unit."
            )


def require_two_failures(n_events: int, n_censored: int) -> None:
    if n_events < 2:
        found = "only one failure" if n_events else "no failures"
        raise NotTestableError(
            f"The data hold {found} (and {n_censored:,} censored), but a test needs at least two "
            "failures. Check which status code means failure, or follow the units for longer."
        )


def time_at_risk(ages: Array, exits: Array, counts: Array) -> Array:
    """Σ counts × min(exits, age) for each age, where the `exits` are in order."""
    remaining = np.cumsum(counts[::-1])[::-1]
    total = np.cumsum(remaining * np.diff(exits, prepend=0))
    return np.interp(ages, np.append(0, exits), np.append(0, total))


def starts_a_tie(ordered: Array) -> Array:
    """Whether each age is the first of those that differ from it only by rounding error."""
    return ordered * (1 - TIE_TOLERANCE) > np.append(-1, ordered[:-1])


def _tally(times: Array, *counts: Array) -> tuple[Array, list[Array]]:
    """Sum each of `counts` over tied `times`."""
    order = np.argsort(times)
    firsts = np.flatnonzero(starts_a_tie(times[order]))
    return times[order[firsts]], [np.add.reduceat(count[order], firsts) for count in counts]
