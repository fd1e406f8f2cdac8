"""The shared keyword options: their types for editors and type checkers, and their one doc."""

from collections.abc import Hashable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Literal, TypedDict

import numpy as np


class Options(TypedDict, total=False):
    """
    duration_col, event_col : str, optional
        The columns that hold the durations and the status. In a file, they are picked where
        there is one reading.
    event_value : scalar or list, optional
        The code or codes that mean failure. Every other code is censored.
    censored_value : scalar or list, optional
        The code or codes that mean no failure, such as a planned removal, in the status or
        among the modes.
    all_failed : bool
        Says that every unit failed, so that no column is taken for a status or asked about.
    time_unit : str, optional
        A word such as "hours", which is shown with every age, rate and axis.
    data : frame or path, optional
        The pandas, polars or Arrow frame, or the file, that a formula or column names refer to.
    start_col, end_col : str, optional
        In place of durations: columns of dates or of meter readings.
    as_of : date, str or float, optional
        The date of the data, in their own time zone. A unit with a blank or later end is still
        running.
    signif : float
        The significance level.
    adjust : str, list of str, Series or frame, optional
        Covariates that change a unit's rate of failure. Numbers enter its logarithm linearly,
        and text, booleans and categoricals make strata.
    effect : {"proportional", "accelerated"}, optional
        Whether those covariates multiply the hazard or speed up the clock. By default, a report
        takes the better fit, or "proportional" for a Cox model, and a single test "accelerated".
    installed : str or array-like, optional
        The date or year in which each unit started, so that a report can tell age from vintage
        and calendar time. By default `start_col`, if that holds dates.
    entry, weights : array-like, optional
        Each unit's age when it came under observation, and the number of units in each row.
    entry_col, weights_col : str, optional
        The columns that hold those.
    resolution : float or timedelta, optional
        The step to which the times were rounded.
    rounding : {"nearest", "up", "down"}
        The direction in which they were rounded.
    lower_bound, upper_bound : array-like, optional
        In place of durations: the ages between which each unit failed. They are equal for an
        exact age, and an open end is blank or inf.
    lower_bound_col, upper_bound_col : str, optional
        The columns that hold those bounds.
    inspections : list of float, optional
        The ages at which all units were inspected, if a failure's duration is the age at which
        it was found.
    failures_col, suspensions_col : str, optional
        A life table's two columns of counts. Without a duration they are two lists of ages or,
        beside a status, each unit's age at failure and its age at last contact.
    at_risk_col : str, optional
        A life table's number at risk just before each age, in place of its suspensions.
    nan_policy : {"raise", "omit"}
        Whether rows with missing values are an error, or are left out and counted.
    ignore : str or list of str, optional
        Columns that are known to play no role, and so are neither picked nor warned about.
    file_options : dict, optional
        For a file: `sep`, `decimal`, `encoding`, `sheet`, `header_line` or `dayfirst`, as in
        `read_lifetimes`.
    alternative : {"better", "worse", "two-sided"}
        "better" is aging and "worse" the dual class, in which units improve with age.
    method : {"auto", "exact", "simulation", "asymptotic"}
        How to get the p-value. "auto" is exact where that is possible, and otherwise simulates.
    censoring : {"auto", "kaplan-meier", "exposure"}
        The route for censored data. "auto" is Kaplan-Meier, but exposure with late entry,
        covariates or inspections, or for a statistic that needs a complete sample.
    n_resamples : int
        The number of simulated samples.
    rng : int, Generator or None
        The seed. The default makes results repeatable; None draws a fresh one.
    """

    data: Any
    entry: Any
    weights: Any
    duration_col: Hashable | None
    event_col: Hashable | None
    entry_col: Hashable | None
    weights_col: Hashable | None
    event_value: Any
    censored_value: Any
    all_failed: bool
    resolution: float | timedelta | np.timedelta64 | None
    rounding: Literal["nearest", "up", "down"]
    nan_policy: Literal["raise", "omit"]
    adjust: Any
    effect: Literal["proportional", "accelerated"] | None
    installed: Any
    lower_bound: Any
    upper_bound: Any
    lower_bound_col: Hashable | None
    upper_bound_col: Hashable | None
    inspections: Any
    start_col: Hashable | None
    end_col: Hashable | None
    as_of: date | str | float | None
    failures_col: Hashable | None
    suspensions_col: Hashable | None
    at_risk_col: Hashable | None
    time_unit: str | None
    ignore: Hashable | Sequence[Hashable] | None
    file_options: Mapping[str, Any] | None
    alternative: Literal["better", "worse", "two-sided"]
    method: Literal["auto", "exact", "simulation", "asymptotic"]
    censoring: Literal["auto", "kaplan-meier", "exposure"]
    signif: float
    n_resamples: int
    rng: int | Sequence[int] | np.random.Generator | np.random.SeedSequence | None


class NBUAOptions(Options, total=False):
    estimator: Literal["plugin", "u"]


class NBUEOptions(NBUAOptions, total=False):
    j: float


class HUBAEOptions(Options, total=False):
    r: int


class EBUMGFOptions(Options, total=False):
    lam: float


class AnyTestOptions(NBUEOptions, HUBAEOptions, EBUMGFOptions, total=False):
    pass
