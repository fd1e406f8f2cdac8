"""The record of one component in a log: when each machine was watched, and its renewals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.formatting import counted
from statsmodels_aging.storage import stored_as


def starts_of_runs(labels: Array) -> Array:
    """Whether each label differs from the one before it."""
    return np.diff(labels, prepend=-1) != 0


def ends_of_runs(labels: Array) -> Array:
    return np.diff(labels, append=-1) != 0


def sums_before(values: Array, labels: Array) -> Array:
    """For each value, the sum of the earlier ones in its run of equal labels."""
    before, is_first = np.cumsum(values) - values, starts_of_runs(labels)
    return before - before[is_first][np.cumsum(is_first) - 1]


def places_in_runs(labels: Array) -> Array:
    """Each label's position, from 0, among the equal ones next to it."""
    return sums_before(np.ones(len(labels), dtype=int), labels)


def sums_at_risk(weights: Array, start: Array, end: Array, ages: Array) -> Array:
    """At each age, the sum of the weights with start < age <= end, for each row of `weights`."""
    moments = np.append(start, end)
    order = np.argsort(moments, kind="stable")
    totals = np.cumsum(np.hstack([weights, -weights])[..., order], axis=-1)
    return np.insert(totals, 0, 0, axis=-1)[..., np.searchsorted(moments[order], ages)]


@stored_as("gaps")
@dataclass(frozen=True, eq=False)
class Gaps:
    """Stretches of time that begin with a new part, in order within each machine.

    A gap is whole if it `failed`, and is otherwise censored. `start` is the machine's age when the
    gap began.
    """

    machine: Array
    start: Array
    length: Array
    failed: Array

    def __len__(self) -> int:
        return len(self.machine)

    def take(self, rows: Array) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    def with_lengths(self, length: Array) -> Self:
        """The gaps laid end to end again, from where each machine's first one starts."""
        first = self.start[starts_of_runs(self.machine)][self.run]
        return replace(self, start=first + sums_before(length, self.machine), length=length)

    @property
    def end(self) -> Array:
        return self.start + self.length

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
    """The machines are sorted by their data, so that labels and row order change no result.

    Attributes
    ----------
    labels, start, end : each machine's name, and the ages between which it was watched.
    in_service : whether it was still in use when the log ends.
    starts_new : whether its part was new at the start, as it is after a renewal.
    starts_at_failure : whether a failure opened its watch. That failure is not among the `ages`.
    machine, ages : of each renewal within a watch, in order of machine and age.
    counts : the failures that were reported at each renewal. It is 0 for a planned replacement.
    n_failures, n_planned : all that were reported. In `n_events`, failures at one time are one.
    watch : where the watches start and end, in words.
    step : the step in which failures were recorded, if it is coarse enough to matter.
    epoch : the date of age 0, if the clock is the calendar.
    """

    labels: Array
    start: Array
    end: Array
    in_service: Array
    starts_new: Array
    starts_at_failure: Array
    machine: Array
    ages: Array
    counts: Array
    n_failures: int
    n_planned: int
    n_rows: int
    watch: str
    origin: Origin
    step: float | None = None
    epoch: np.datetime64 | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "counts" not in state:  # format 3 had failures alone
            everyone = np.full(self.n_machines, True)
            vars(self).update(counts=np.ones(len(self.ages)), in_service=everyone)
            vars(self).update(n_failures=self.n_events, n_planned=0)

    @property
    def n_machines(self) -> int:
        return len(self.labels)

    @property
    def failed(self) -> Array:
        return self.counts > 0

    @property
    def n_events(self) -> int:
        return int(self.failed.sum() + self.starts_at_failure.sum())

    @cached_property
    def lives(self) -> Gaps:
        """The parts' lives, which end at a failure, a planned replacement or the watch's end."""
        return self._between(self.machine, self.ages, self.failed)

    @cached_property
    def gaps(self) -> Gaps:
        """The times between a machine's failures, whatever planned work came between them."""
        if not self.n_planned:
            return self.lives
        return self._between(*(x[self.failed] for x in (self.machine, self.ages, self.failed)))

    def _between(self, machine: Array, ages: Array, failed: Array) -> Gaps:
        """The time before a machine's first renewal counts only if its part started new."""
        everyone = np.arange(self.n_machines)
        after_last = np.searchsorted(machine, everyone, side="right")
        machine, end = (
            np.insert(machine, after_last, everyone),
            np.insert(ages, after_last, self.end),
        )
        is_first = starts_of_runs(machine)
        start = np.where(is_first, self.start[machine], np.roll(end, 1))
        gaps = Gaps(machine, start, end - start, np.insert(failed, after_last, False))
        return gaps.take((gaps.length > 0) & (self.starts_new[machine] | ~is_first))

    @cached_property
    def whole_gaps(self) -> Gaps:
        return self.gaps.take(self.gaps.failed)

    @property
    def shows_repairs(self) -> bool:
        """Whether any machine was seen after a renewal. If none was, the log holds plain lives."""
        return bool(self.starts_at_failure.any() or np.any(self.ages < self.end[self.machine]))

    @property
    def part_ages(self) -> Array:
        """The age of each machine's part when its watch ends, or NaN if it was never seen new."""
        renewed = np.where(self.starts_new, self.start, np.nan)
        is_last = ends_of_runs(self.machine)
        renewed[self.machine[is_last]] = self.ages[is_last]
        return self.end - renewed

    @property
    def description(self) -> str:
        failures, rows = counted(self.n_failures, "failure"), counted(self.n_rows, "row")
        if not self.shows_repairs:
            return f"{counted(self.n_machines, 'life', 'lives')} and {failures}, in {rows}"
        third = counted(len(self.whole_gaps), "whole gap")
        if self.n_planned:
            third = counted(self.n_planned, "planned replacement")
        return f"{counted(self.n_machines, 'machine')}, {failures} and {third}, in {rows}"
