"""Units that are not alike: lifetimes row by row, each with its covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.covariates import Covariates
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.storage import stored_as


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

    @classmethod
    def joined(cls, parts: Sequence[Self], labels: Sequence[str], name: str) -> Self:
        """Groups as one sample, in which each group is a stratum of its own."""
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
