"""Every keyword option, declared once: its type, its `Option` and its doc.

To add an option, add a key to the TypedDict of the functions that take it. `declaring` says what
is made from it.
"""

from collections.abc import Hashable, Mapping, Sequence
from datetime import date, timedelta
from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from statsmodels_aging.declaring import Option, Topic

COMMON, ADVICE, COLUMNS, COVARIATES, COARSE, LOG, FILE, TESTS = Topic
Column = Hashable | None
Cost = float | Mapping[Any, float]
Age = float | Mapping[Any, float | None]
Seed = int | Sequence[int] | np.random.Generator | np.random.SeedSequence | None
Model = Literal["smooth", "kaplan-meier", "weibull"]


def _column(topic: Topic) -> Option:
    return Option(topic, "str", flag="COL")


class TableKeywords(TypedDict, total=False):
    """How to read any table, of lives or of repairs."""

    duration_col: Annotated[
        Column, _column(COMMON), "The time until a failure, or until the unit was last seen."
    ]
    event_col: Annotated[
        Column,
        _column(COMMON),
        "The status, which says whether a row is a failure. In a file, columns are picked where "
        "there is one reading.",
    ]
    event_value: Annotated[
        Any,
        Option(COMMON, "scalar or list", flag="V..."),
        "The codes that mean failure. Every other code is censored.",
    ]
    time_unit: Annotated[
        str | None,
        Option(COMMON, "str", flag="WORD"),
        'A word such as "hours", which is shown with every age, rate and axis.',
    ]
    censored_value: Annotated[
        Any,
        Option(COLUMNS, "scalar or list", flag="V..."),
        "The codes that mean no failure, such as a planned removal, in the status or among the "
        "modes.",
    ]
    nan_policy: Annotated[
        Literal["raise", "omit"],
        Option(COLUMNS, default="raise"),
        "Whether rows with missing values are an error, or are left out and counted.",
    ]
    ignore: Annotated[
        Hashable | Sequence[Hashable] | None,
        Option(COLUMNS, "str or list of str", flag="COL..."),
        "Columns that play no role, and so are neither picked nor warned about.",
    ]
    resolution: Annotated[
        float | timedelta | np.timedelta64 | None,
        Option(COARSE, "float or timedelta", flag="STEP"),
        "The step to which the times were rounded, in days for dates.",
    ]
    file_options: Annotated[
        Mapping[str, Any] | None,
        Option(FILE, "dict"),
        "Any of sep, decimal, encoding, sheet, header_line and dayfirst, as in read_lifetimes.",
    ]


class FileKeywords(TypedDict, total=False):
    """The keys of `file_options`."""

    sep: Annotated[str | None, Option(FILE, "str", flag="CHAR"), "The separator; 'tab' for tabs."]
    decimal: Annotated[
        str | None, Option(FILE, "str", flag="MARK"), "The decimal mark: a point or a comma."
    ]
    encoding: Annotated[str | None, Option(FILE, "str", flag="NAME"), "Such as utf-8 or cp1251."]
    sheet: Annotated[str | None, Option(FILE, "str", flag="NAME"), "The sheet of a workbook."]
    header_line: Annotated[
        int | None, Option(FILE, "int", flag="N"), "The line of the column names; 0 for none."
    ]
    dayfirst: Annotated[bool | None, Option(FILE, "bool"), "01/02/2024 is 1 February."]


class LifetimeKeywords(TableKeywords, total=False):
    """How to read lives."""

    data: Annotated[
        Any,
        Option(COMMON, "frame or path"),
        "The pandas, polars or Arrow frame, or the file, that a formula or column names refer to.",
    ]
    all_failed: Annotated[
        bool,
        Option(COLUMNS, "bool", default=False),
        "Every unit failed, so that no column is taken for a status or asked about.",
    ]
    start_col: Annotated[
        Column, _column(COLUMNS), "The date or meter reading at the start, in place of a duration."
    ]
    end_col: Annotated[Column, _column(COLUMNS), "The date or meter reading at the end."]
    as_of: Annotated[
        date | str | float | None,
        Option(COLUMNS, "date, str or float", flag="DATE"),
        "The date of the data, in their own time zone. A unit with a blank or later end is "
        "still running.",
    ]
    entry_col: Annotated[
        Column, _column(COLUMNS), "Each unit's age when it came under observation."
    ]
    entry: Annotated[Any, Option(COLUMNS, "array-like"), "The same, as values."]
    weights_col: Annotated[Column, _column(COMMON), "The number of units in each row."]
    weights: Annotated[Any, Option(COMMON, "array-like"), "The same, as values."]
    adjust: Annotated[
        Any,
        Option(COVARIATES, "str, list of str, Series or frame", flag="COL..."),
        "Covariates that change a unit's rate of failure. Numbers enter its logarithm linearly, "
        "and text, booleans and categoricals make strata.",
    ]
    effect: Annotated[
        Literal["proportional", "accelerated"] | None,
        Option(COVARIATES),
        "Whether the covariates multiply the hazard or speed up the clock. By default, a report "
        'takes the better fit, or "proportional" for a Cox model, and a single test '
        '"accelerated".',
    ]
    installed: Annotated[
        Any,
        Option(COVARIATES, "str or array-like", flag="COL"),
        "The date or year in which each unit started, so that a report can tell age from "
        "vintage and calendar time. By default `start_col`, if that holds dates.",
    ]
    rounding: Annotated[
        Literal["up", "down", "nearest"],
        Option(COARSE, default="nearest"),
        "The direction in which the times were rounded.",
    ]
    lower_bound_col: Annotated[
        Column,
        _column(COARSE),
        "In place of a duration: the age at the last inspection before the failure.",
    ]
    upper_bound_col: Annotated[
        Column,
        _column(COARSE),
        "The age at the inspection that found it. The bounds are equal for an exact age, and an "
        "open end is blank or inf.",
    ]
    lower_bound: Annotated[Any, Option(COARSE, "array-like"), "The lower bounds, as values."]
    upper_bound: Annotated[Any, Option(COARSE, "array-like"), "The upper bounds, as values."]
    inspections: Annotated[
        Any,
        Option(COARSE, "list of float", flag="AGES"),
        "The ages at which all units were inspected, if a failure's duration is the age at "
        "which it was found.",
    ]
    failures_col: Annotated[
        Column,
        _column(COARSE),
        "A life table's count of failures. Without a duration, the ages at failure.",
    ]
    suspensions_col: Annotated[
        Column,
        _column(COARSE),
        "The same for units still running or, beside a status, each unit's age at last contact.",
    ]
    at_risk_col: Annotated[
        Column,
        _column(COARSE),
        "A life table's number at risk just before each age, in place of `suspensions_col`.",
    ]
    exposure_col: Annotated[
        Column,
        _column(COARSE),
        "The time at risk in each band of age, beside `failures_col`. Then `duration_col` is the "
        "band's start, and the last band is as wide as the one before.",
    ]
    exposure_scale: Annotated[
        float,
        Option(COARSE, "float", default=1, flag="NUMBER"),
        "How many units of exposure make one unit of age, such as 365 for days beside years.",
    ]


class LogKeywords(TableKeywords, total=False):
    """How to read a log of repairs."""

    unit: Annotated[Column, _column(LOG), "The machine of each row. Leave it out for one machine."]
    at: Annotated[
        Column,
        _column(LOG),
        "The date, age or meter reading in each row. Rows that are no failure show that a "
        "machine was still watched. In its place, `duration_col` can give the time since the "
        "machine's last failure; the rows must then be in order, unless `at` gives the order.",
    ]
    planned_value: Annotated[
        Any,
        Option(LOG, "scalar or list", flag="V..."),
        "The codes in the status that mean a planned replacement, which renews a part without a "
        "failure.",
    ]
    register: Annotated[
        Any,
        Option(LOG, "frame or path", flag="FILE"),
        "A table with a row for each machine, and a column `unit` too. `start_col`, `since`, "
        "`end_col` and `by` are looked up there first. Its machines count even without an order.",
    ]
    weights_col: Annotated[
        Column, _column(LOG), "The number of failures in each row, which may be 0."
    ]
    start_col: Annotated[
        Column,
        _column(LOG),
        "The date or reading at which each machine was new. By default, a meter starts at 0, "
        "and with dates each watch starts at the machine's first row.",
    ]
    since: Annotated[
        Any,
        Option(LOG, "date, number or str", flag="WHEN"),
        "Where the log begins, if the machines were not new then: a date or reading, a column "
        'of them, or "first" for each machine\'s first row.',
    ]
    end_col: Annotated[
        Column,
        _column(LOG),
        "The date or reading at which each machine's watch ended, blank if it is still watched.",
    ]
    as_of: Annotated[
        Any,
        Option(LOG, "date or number", flag="DATE"),
        "Where the watch ends. By default, that is a machine's last row. With dates it is the last "
        "one in the log, if there is a register or every row renews a part.",
    ]


class GroupKeywords(TypedDict, total=False):
    by: Annotated[
        Any,
        Option(COMMON, "str, array-like or a list of them", flag="COL..."),
        "The groups, each with its own verdict.",
    ]
    modes: Annotated[
        Any,
        Option(COMMON, "str or array-like", flag="COL"),
        'How each unit failed, with a blank or a word like "running" if it has not. Each mode '
        "gets a verdict, with the other modes as censoring.",
    ]


class CostKeywords(TypedDict, total=False):
    planned_cost: Annotated[
        Cost | None,
        Option(ADVICE, "float or mapping", flag="[NAME=]COST"),
        "The whole cost of replacing a working unit: one number, or one for each group or "
        "mode, by its name.",
    ]
    failure_cost: Annotated[
        Cost | None,
        Option(ADVICE, "float or mapping", flag="[NAME=]COST"),
        "The whole cost of a failure, in the same form. The two costs give advice.",
    ]


class PolicyKeywords(TypedDict, total=False):
    model: Annotated[
        Model,
        Option(ADVICE, default="smooth"),
        'The curve on which the cheapest age is sought. "smooth" is the fitted hazard. It and '
        '"kaplan-meier" stay within the observed ages. "weibull" is more precise if the lives '
        "are Weibull, and extrapolates.",
    ]
    current_age: Annotated[
        Age | None,
        Option(ADVICE, "float or mapping", flag="[NAME=]AGE"),
        "The age at which units are replaced today, against which the saving is then measured: "
        "one number, or one for each group or mode that has such an age.",
    ]


class SimulationKeywords(TypedDict, total=False):
    signif: Annotated[
        float, Option(TESTS, "float", default=0.05, flag="LEVEL"), "The significance level."
    ]
    n_resamples: Annotated[
        int, Option(TESTS, "int", default=9999, flag="N"), "The number of simulated samples."
    ]
    rng: Annotated[
        Seed,
        Option(
            TESTS, "int, Generator or None", default=0, flag="SEED", flag_names=("--rng", "--seed")
        ),
        "The seed, which makes results repeatable. In Python, None draws a fresh one.",
    ]


class SettingKeywords(SimulationKeywords, total=False):
    alternative: Annotated[
        Literal["better", "worse", "two-sided"],
        Option(TESTS, default="better"),
        'Use "better" to look for aging, and "worse" for units that improve with age. There is '
        'no "greater" or "less", since aging makes some statistics large and others small.',
    ]
    method: Annotated[
        Literal["auto", "exact", "simulation", "asymptotic"],
        Option(TESTS, default="auto"),
        'How to get a test\'s p-value. "auto" is exact where that is possible, and otherwise '
        "simulates.",
    ]
    censoring: Annotated[
        Literal["auto", "kaplan-meier", "exposure"],
        Option(TESTS, default="auto"),
        'The route for censored data. "auto" is Kaplan-Meier, but exposure with late entry, '
        "covariates or inspections, or for a statistic that needs a complete sample.",
    ]


class TrendKeywords(TypedDict, total=False):
    alternative: Annotated[
        Literal["two-sided", "worsening", "improving"],
        Option(TESTS, default="two-sided"),
        'Use "worsening" to look for a rate of failure that grows ("greater"), and "improving" '
        'for one that falls ("less").',
    ]
    method: Annotated[
        Literal["auto", "simulation", "asymptotic"],
        Option(TESTS, default="auto"),
        'Whether to shuffle each machine\'s gaps, or use the normal limit. "auto" shuffles up to '
        "3,000 gaps.",
    ]


class BatteryKeywords(TypedDict, total=False):
    tests: Annotated[
        Any,
        Option(TESTS, "list of str or Measure", flag="NAME...", flag_names=("--test",)),
        "The tests to run, such as nbue or ttt. By default, all of them.",
    ]
    n_jobs: Annotated[
        int | None,
        Option(TESTS, "int", flag="N"),
        "The number of processes that share the groups, or -1 for all cores. By default one, or "
        "what joblib.parallel_config says.",
    ]


# What each public function takes.


class Options(LifetimeKeywords, SettingKeywords, total=False):
    """The options of every function that takes one sample of lives."""


class NBUAOptions(Options, total=False):
    estimator: Annotated[
        Literal["plugin", "u"],
        Option(TESTS, default="plugin"),
        "For nbua and nbue: the measure of the life curve, or the paper's U-statistic.",
    ]


class NBUEOptions(NBUAOptions, total=False):
    j: Annotated[
        float,
        Option(TESTS, "float", default=1, flag="NUMBER"),
        "For nbue: above 0, and at most 20 for the U-statistic. A small j stresses old ages.",
    ]


class HUBAEOptions(Options, total=False):
    r: Annotated[
        int,
        Option(TESTS, "int", default=0, flag="N"),
        "For hubae: from 0 to 20. A large r stresses the longest lives.",
    ]


class EBUMGFOptions(Options, total=False):
    lam: Annotated[
        float,
        Option(TESTS, "float", default=0.23, flag="NUMBER"),
        "For ebumgf: strictly between 0 and 0.5. A large value stresses the longest lives.",
    ]


class AnyTestOptions(NBUEOptions, HUBAEOptions, EBUMGFOptions):
    """The same with the parameters of all the tests, as `aging_test` takes them."""


class GroupPlotOptions(Options, GroupKeywords):
    """The options of the plots that can overlay groups."""


class ReplacementOptions(AnyTestOptions, PolicyKeywords):
    """The options of `replacement_age`."""


class ReportKeywords(GroupKeywords, CostKeywords, PolicyKeywords, BatteryKeywords):
    """What `aging_report` takes beyond the options of a single test."""


class ReportOptions(AnyTestOptions, ReportKeywords):
    """All the options of `aging_report`."""


class TrendOptions(LogKeywords, SimulationKeywords, TrendKeywords):
    """The options of `trend_test`."""


class RepairKeywords(CostKeywords, PolicyKeywords, total=False):
    modes: Annotated[
        Column,
        _column(LOG),
        "The component that each row is about. Each has its own verdicts and advice, and its own "
        "age, which its failure or planned replacement sets back to 0.",
    ]
    by: Annotated[
        Hashable | Sequence[Hashable] | None,
        Option(LOG, "str or list of str", flag="COL..."),
        "The groups of machines, each with its own verdicts and advice.",
    ]


class RepairOptions(LogKeywords, SimulationKeywords, RepairKeywords):
    """All the options of `repair_report`."""
