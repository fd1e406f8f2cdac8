"""Lifetimes row by row, with what sets each unit apart: covariates, its group and its dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.storage import stored_as

PROPORTIONAL, ACCELERATED = "proportional", "accelerated"


@stored_as("covariates")
@dataclass(frozen=True, eq=False)
class Covariates:
    """`numbers` has a column for each of `names`. `stratum` points into `labels`.

    `effect` is how the user said that they act, and `implied_effect` is what a fitted model or the
    form of the data says. Either is `PROPORTIONAL`, `ACCELERATED`, or "" if nothing was said.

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


@stored_as("units")
@dataclass(frozen=True, eq=False)
class Units:
    """A row stands for `count` units with the same history."""

    duration: Array
    failed: Array
    count: Array
    entry: Array
    covariates: Covariates
    origin: Origin
    is_inspected = False
    # Whether the reference unit has the strata's typical rate, and not the largest one's.
    has_typical_reference = False

    def take(self, rows: Array) -> Self:
        return replace(
            self,
            duration=self.duration[rows],
            failed=self.failed[rows],
            count=self.count[rows],
            entry=self.entry[rows],
            covariates=self.covariates.take(rows),
        )

    @cached_property
    def lifetimes(self) -> Lifetimes:
        """The life table, as if the units were alike."""
        return Lifetimes.from_rows(self.duration, self.failed, self.count, self.entry, self.origin)

    def weighted(self, rates: Array) -> Lifetimes:
        """The life table of the same ages that adds up the units' rates in place of their count."""
        return replace(self, count=self.count * np.maximum(rates, 1e-200)).lifetimes

    @property
    def ages(self) -> Array:
        """The ages at which units left."""
        return self.duration

    @property
    def nobs(self) -> int:
        return int(self.count.sum())

    @property
    def n_events(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def n_censored(self) -> int:
        return self.nobs - self.n_events

    @property
    def details(self) -> list[str]:
        return self.lifetimes.details

    def require_testable(self) -> None:
        self.lifetimes.require_testable()


@stored_as("running")
@dataclass(frozen=True, eq=False)
class Running:
    """The units still in service: `count` of each `age`, under their table's own index.

    Without `covariates`, they are like the reference unit. `n_removed` others left unfailed.
    """

    age: pd.Series
    count: Array
    covariates: Covariates | None = None
    n_removed: int = 0

    @property
    def nobs(self) -> int:
        return int(self.count.sum())


@stored_as("fleet")
class Fleet(Units):
    """Each group is a stratum. Ages are shown for a typical group, and not for the largest."""

    has_typical_reference = True

    @classmethod
    def of(cls, parts: Sequence[Units], labels: Sequence[str], name: str) -> Self:
        """The groups as one sample. `name` is that of the column with their `labels`."""
        first = parts[0].covariates
        width = len(first.labels)
        codes = [part.covariates.stratum + i * width for i, part in enumerate(parts)]
        used, stratum = np.unique(np.concatenate(codes), return_inverse=True)
        names = [[labels[code // width], first.labels[code % width]] for code in used]
        covariates = replace(
            first,
            numbers=np.concatenate([part.covariates.numbers for part in parts]),
            stratum=stratum,
            labels=tuple(", ".join(filter(None, pair)) for pair in names),
            strata_names=(name, *first.strata_names),
            first_stratum=-1,
        )
        duration, failed, count, entry = (
            np.concatenate([getattr(part, column) for part in parts])
            for column in ("duration", "failed", "count", "entry")
        )
        omitted = sum(part.origin.n_omitted for part in parts)
        origin = parts[0].origin
        origin = replace(origin, notes=(), n_omitted=omitted, n_units=origin.n_units_overall)
        return cls(duration, failed, count, entry, covariates, origin)


@dataclass(frozen=True, eq=False)
class InstallationDates:
    """`installed` is in decimal years, for each row.

    An age times `years_per_age` is in years. That is None for ages such as miles or running hours.
    """

    installed: Array
    years_per_age: float | None
