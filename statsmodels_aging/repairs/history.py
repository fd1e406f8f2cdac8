"""The validated record of a log: when each machine was watched, and when it failed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.storage import stored_as


def starts_of_runs(labels: Array) -> Array:
    """Whether each label differs from the one before it."""
    return np.diff(labels, prepend=-1) != 0


def ends_of_runs(labels: Array) -> Array:
    return np.diff(labels, append=-1) != 0


def places_in_runs(labels: Array) -> Array:
    """Each label's position, from 0, among the equal ones next to it."""
    positions = np.arange(len(labels))
    return positions - np.maximum.accumulate(positions * starts_of_runs(labels))


@stored_as("gaps")
@dataclass(frozen=True, eq=False)
class Gaps:
    """Times from a repair, or from new, to the next failure, in order within each machine.

    A gap is whole if it `failed`. Only a machine's last one can be cut short by the end of its
    watch. `start` is the machine's age when the gap began.
    """

    machine: Array
    start: Array
    length: Array
    failed: Array

    def __len__(self) -> int:
        return len(self.machine)

    def take(self, rows: Array) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    @property
    def run(self) -> Array:
        """Each gap's machine, numbered from 0 among those that have gaps."""
        return np.cumsum(starts_of_runs(self.machine)) - 1

    @property
    def companions(self) -> Array:
        """For each gap, the number of other gaps on its machine."""
        return np.bincount(self.machine)[self.machine] - 1


@stored_as("history")
@dataclass(frozen=True, eq=False)
class History:
    """Machines are in an order that their data fix, so that labels and row order leave no trace.

    Attributes
    ----------
    labels, start, end : each machine's name, and the ages between which it was watched.
    starts_new : whether its parts were new at the start, as they are after a failure.
    starts_at_failure : whether a failure opened its watch. That failure is not among the `ages`.
    machine, ages : of each failure within a watch, in order of machine and age.
    watch : where the watches start and end, in words.
    step : the step in which failures were recorded, if it is coarse enough to matter.
    epoch : the date of age 0, if the clock is the calendar.
    """

    labels: Array
    start: Array
    end: Array
    starts_new: Array
    starts_at_failure: Array
    machine: Array
    ages: Array
    n_rows: int
    watch: str
    origin: Origin
    step: float | None = None
    epoch: np.datetime64 | None = None

    @property
    def n_machines(self) -> int:
        return len(self.labels)

    @property
    def n_events(self) -> int:
        return len(self.ages) + int(self.starts_at_failure.sum())

    @cached_property
    def gaps(self) -> Gaps:
        """The time before a machine's first failure is a gap only if its parts started new."""
        everyone = np.arange(self.n_machines)
        after_failures = np.searchsorted(self.machine, everyone, side="right")
        machine = np.insert(self.machine, after_failures, everyone)
        end = np.insert(self.ages, after_failures, self.end)
        is_first = starts_of_runs(machine)
        start = np.where(is_first, self.start[machine], np.roll(end, 1))
        gaps = Gaps(machine, start, end - start, ~ends_of_runs(machine))
        return gaps.take((gaps.length > 0) & (self.starts_new[machine] | ~is_first))

    @cached_property
    def whole_gaps(self) -> Gaps:
        return self.gaps.take(self.gaps.failed)

    @property
    def shows_repairs(self) -> bool:
        """Whether any machine was seen after a failure. If none was, the log holds plain lives."""
        return bool(self.starts_at_failure.any() or np.any(self.ages < self.end[self.machine]))
