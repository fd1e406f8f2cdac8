"""Any record as the rows that a parametric likelihood needs.

Strata become indicator columns, and rounded failures become intervals.
"""

from dataclasses import dataclass, replace
from functools import cached_property, singledispatch
from typing import Any, Self

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, Lifetimes
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.rounding import at_midpoints, step_bounds
from statsmodels_aging.data.units import Units
from statsmodels_aging.formatting import counted, listing

# Pooled ages differ by less than this share, which moves a likelihood by far less than 1.
_POOLED_WITHIN = 5e-4


@dataclass(frozen=True)
class Strata:
    """The user's text columns, and their combinations of values: the reference unit's first.

    Users' pickles of a fitter name this class, so it must not move.
    """

    columns: tuple[str, ...]
    labels: tuple[str, ...]

    def indicators(self, labels: Any) -> dict[str, Array]:
        """A column of 0 and 1 for each stratum but the first."""
        names = ", ".join(self.columns)
        return {f"{names} = {label}": 1.0 * (labels == label) for label in self.labels[1:]}

    def transform(self, of_indicators: Any, frame: pd.DataFrame) -> pd.DataFrame:
        """lifelines' `transform_df`, for a frame with either the text columns or indicators."""
        frame = frame.rename(columns=str)
        if set(self.columns) <= set(frame):
            labels = frame[list(self.columns)].astype(str).agg(", ".join, axis=1)
            if unknown := sorted(set(labels) - set(self.labels)):
                raise ValueError(
                    f"The model has no rate for {', '.join(self.columns)} = {listing(unknown)}. "
                    f"It was fitted to {listing(self.labels)}."
                )
            frame = frame.assign(**self.indicators(labels))
        return of_indicators.transform_df(frame)


@dataclass(frozen=True, eq=False)
class LikelihoodRows:
    """`count` units were seen from `entry`, worked at `lower`, and had failed by `upper`.

    Equal bounds are an exact age, and an infinite `upper` is a unit still running. `covariates`
    has its columns in lifelines' order, and `reference` has their values for the reference unit.
    `strata` names the user's text columns, which `covariates` holds as indicators.
    """

    entry: Array
    lower: Array
    upper: Array
    count: Array
    covariates: pd.DataFrame
    reference: Array
    note: str = ""
    strata: Strata | None = None

    @cached_property
    def exact(self) -> Array:
        return self.lower == self.upper

    @cached_property
    def failed(self) -> Array:
        return np.isfinite(self.upper)

    @cached_property
    def within(self) -> Array:
        """The failures known only to lie within an interval."""
        return self.failed & ~self.exact

    @property
    def n_events(self) -> float:
        return float(self.count[self.failed].sum())

    @cached_property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.upper, self.lower).max())

    def scaled(self, factors: Array | float) -> Self:
        return replace(
            self, entry=self.entry * factors, lower=self.lower * factors, upper=self.upper * factors
        )

    def pooled(self) -> "LikelihoodRows":
        """Rows without covariates, with those of nearly the same ages joined at their means."""
        ages = np.array([self.entry, self.lower, self.upper])
        with np.errstate(divide="ignore"):
            keys = np.floor(np.log(ages / self.oldest) / _POOLED_WITHIN)
        row = pd.DataFrame(keys.T).assign(exact=self.exact).groupby([0, 1, 2, "exact"]).ngroup()
        count = np.bincount(row, self.count)
        entry, lower, upper = (np.bincount(row, self.count * values) / count for values in ages)
        return LikelihoodRows(
            entry, lower, upper, count, pd.DataFrame(index=range(len(count))), self.reference
        )


def likelihood_rows(data: Recorded) -> LikelihoodRows:
    rows = _rows_of(data)
    if data.origin.clustered:
        coarse = "The ages look coarse but are fitted as exact, which can make a true model fail."
        return replace(rows, note=f"{rows.note} {coarse}".strip())
    return rows


@singledispatch
def _rows_of(data: Recorded) -> LikelihoodRows:
    raise TypeError(f"No likelihood is registered for {type(data).__name__}.")


@_rows_of.register
def _of_intervals(data: Intervals) -> LikelihoodRows:
    lower, upper, count = data.lower, data.upper, data.count
    if len(count) == 1:
        # lifelines cannot fit a single row.
        lower, upper, count = np.repeat(lower, 2), np.repeat(upper, 2), np.append(1, count - 1)
    return _checked(np.zeros(len(count)), lower, upper, count)


@_rows_of.register
def _of_table(recorded: Lifetimes) -> LikelihoodRows:
    data = at_midpoints(recorded)
    entry, ages, failed, count = data.rows()
    steps = step_bounds(ages, data.origin.rounding) if data.origin.rounding else (ages, ages)
    rows, lower, upper, shares = _bounds(failed, *steps)
    return _checked(entry[rows], lower, upper, count[rows] * shares)


@_rows_of.register
def _of_units(data: Units) -> LikelihoodRows:
    regression = Regression(data)
    units, covariates = regression.units, regression.units.covariates
    columns = dict(zip(covariates.names, covariates.numbers.T, strict=True))
    reference = dict(zip(covariates.names, regression.means, strict=True))
    # The units come in order of stratum, with the reference unit's first.
    labels = np.array(covariates.labels, dtype=object)[covariates.stratum]
    strata = Strata(covariates.strata_names, tuple(pd.unique(labels)))
    columns |= strata.indicators(labels)
    frame = pd.DataFrame(columns, index=range(len(units.count))).sort_index(axis=1)
    steps = regression.steps or (units.duration, units.duration)
    rows, lower, upper, shares = _bounds(units.failed, *steps)
    values = np.array([reference.get(name, 0.0) for name in frame])
    # lifelines adds a column of this name.
    frame = frame.rename(columns={"Intercept": "Intercept "})
    found = _checked(units.entry[rows], lower, upper, shares, frame.iloc[rows], values)
    return replace(found, strata=strata if strata.columns else None)


def _bounds(failed: Array, start: Array, end: Array) -> tuple[Array, Array, Array, Array]:
    """Rows, with their bounds and their shares of the count, for exits between these ages.

    As in a life table, half of a step's censored units leave at each of its ends. At its middle,
    they would seem to tell how the hazard changes within the step.
    """
    halved = ~failed & (start < end)
    rows = np.append(np.arange(len(failed)), np.flatnonzero(halved))
    upper = np.where(failed, end, np.inf)[rows]
    return rows, np.append(start, end[halved]), upper, np.where(halved, 0.5, 1.0)[rows]


def _checked(
    entry: Array,
    lower: Array,
    upper: Array,
    count: Array,
    covariates: pd.DataFrame | None = None,
    reference: Array | None = None,
) -> LikelihoodRows:
    """The rows without the ages of 0, and the exits on entry, that lifelines refuses."""
    at_zero, note = upper == 0, ""
    if at_zero.any():
        ages = np.append(lower, upper)
        moved = ages[ages > 0].min() / 2
        lower, upper = np.where(at_zero, moved, lower), np.where(at_zero, moved, upper)
        failures = counted(count[at_zero].sum(), "failure")
        note = f"The fit moves the {failures} at age 0 to age {moved:g}."
    entry = np.minimum(entry, lower * (1 - TIE_TOLERANCE))
    seen = (lower > 0) | np.isfinite(upper)
    frame = pd.DataFrame(index=range(len(count))) if covariates is None else covariates
    return LikelihoodRows(
        entry[seen],
        lower[seen],
        upper[seen],
        count[seen],
        frame[seen].reset_index(drop=True),
        np.empty(0) if reference is None else reference,
        note,
    )
