"""`trend_test` and `repair_report`: from a log of repairs to answers."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, Unpack

from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.errors import NotTestableError, check_choice, unexpected_argument
from statsmodels_aging.hazard.verdicts import NOT_TESTABLE
from statsmodels_aging.inference.settings import SETTING_NAMES, Settings
from statsmodels_aging.notes import DOUBT, issue
from statsmodels_aging.repairs import repaired  # noqa: F401  (registers the design)
from statsmodels_aging.repairs.answers import why_no_advice
from statsmodels_aging.repairs.log_options import LogKeywords, LogOptions
from statsmodels_aging.repairs.part_lives import part_lives
from statsmodels_aging.repairs.reading import read_history
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.repairs.trend_result import (
    ALTERNATIVES,
    IMPROVING,
    WORSENING,
    TrendTestResults,
)
from statsmodels_aging.report.building import policy_for, report_on

_NO_REPAIRS = "No machine is seen after a failure, so there are no repairs to follow."


def trend_test(
    data: Any,
    *,
    unit: Hashable | None = None,
    at: Hashable | None = None,
    event_col: Hashable | None = None,
    duration_col: Hashable | None = None,
    alternative: Literal["two-sided", "worsening", "improving"] = "two-sided",
    method: Literal["auto", "simulation", "asymptotic"] = "auto",
    **options: Unpack[LogKeywords],
) -> TrendTestResults:
    """Test whether the failures of repaired machines come faster or more slowly as they age.

    The null is that every repair renews its machine. The gaps between failures may have any law,
    and a different one on each machine.

    Parameters
    ----------
    data : frame, path or file object
        A log with a row for each failure, in any order.
    unit, at, event_col, duration_col : str, optional
        Its columns, as for `repair_report`.
    alternative : {"two-sided", "worsening", "improving"}
    method : {"auto", "simulation", "asymptotic"}
        Whether to shuffle each machine's gaps, or use the normal limit. By default, up to 3,000
        gaps are shuffled.
    **options
        How to read and test the log, as for `repair_report`.

    Returns
    -------
    TrendTestResults

    Examples
    --------
    >>> log = {"hours": [410, 740, 1010, 1230, 1380, 1505, 1591, 1650]}
    >>> trend_test(log, at="hours").verdict
    'worsening'
    """
    check_choice("alternative", alternative, ALTERNATIVES)
    check_choice("method", method, ("auto", "simulation", "asymptotic"))
    columns = {"unit": unit, "at": at, "event_col": event_col, "duration_col": duration_col}
    reading, settings = _split(options, columns, method)
    return TrendTestResults(read_history(data, reading), settings, alternative)


def repair_report(
    data: Any,
    *,
    unit: Hashable | None = None,
    at: Hashable | None = None,
    event_col: Hashable | None = None,
    duration_col: Hashable | None = None,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    model: Literal["kaplan-meier", "weibull"] = "kaplan-meier",
    **options: Unpack[LogKeywords],
) -> RepairReport:
    """Say whether repaired machines worsen, and whether their parts age between repairs.

    Each question is answered while allowing for the other, and for machines that differ.

    Parameters
    ----------
    data : frame, path or file object
        A log with a row for each failure, in any order. Failures of one machine at one date or
        reading count as one.
    unit : str, optional
        The column that names each row's machine. Leave it out for one machine.
    at : str, optional
        The column of dates, ages or meter readings.
    event_col : str, optional
        Which rows are failures. The others show that a machine was still watched. If it is left
        out, an evident status column is used, and without one every row is a failure.
    duration_col : str, optional
        The time since the machine's last failure, in place of `at`. The rows must then be in the
        order in which they happened, unless `at` gives that order.
    planned_cost, failure_cost : float, optional
        The whole cost of replacing working parts, and of a failure. They give advice, unless the
        machines have a trend.
    model : {"kaplan-meier", "weibull"}
        The life curve behind that advice, as in `replacement_age`.
    event_value, censored_value : optional
        The codes that mean failure, or else those that do not.
    start_col : str, optional
        The date or reading at which each machine was new. By default, a meter starts at 0, and
        with dates each watch starts at the machine's first row.
    since : date, number or str, optional
        Where the log begins, if the machines were not new then: a date or reading, a column of
        them, or "first" for each machine's first row.
    end_col : str, optional
        The date or reading at which each machine's watch ended, blank if it is still watched.
    as_of : date or number, optional
        Where the watch ends. By default, that is a machine's last row or, if every row is a dated
        failure, the last date in the log.
    resolution : float, optional
        The step in which failures were recorded, in days for dates. An even step is found anyway.
    time_unit : str, optional
        A word such as "hours", for every age and axis.
    nan_policy : {"raise", "omit"}
    ignore : str or list of str, optional
        Columns to neither pick nor warn about.
    file_options : dict, optional
        A file's layout, as the keywords of `read_lifetimes`.
    signif, n_resamples, rng
        The level, the number of simulated copies and their seed, as for `aging_test`.

    Returns
    -------
    RepairReport

    Examples
    --------
    >>> from statsmodels_aging import datasets
    >>> report = repair_report(
    ...     datasets.load_work_orders(), unit="machine", at="reported", event_col="type",
    ...     event_value="breakdown", start_col="installed", as_of="2024-12-31", n_resamples=499,
    ... )
    >>> report.trend.verdict, report.parts.verdict
    ('no trend', 'aging')
    """
    columns = {"unit": unit, "at": at, "event_col": event_col, "duration_col": duration_col}
    reading, settings = _split(options, columns)
    policy = policy_for(planned_cost, failure_cost, model)
    history = read_history(data, reading)
    untested = {}
    try:
        trend = TrendTestResults(history, settings)
    except NotTestableError as reason:
        trend, untested["trend"] = None, str(reason) if history.shows_repairs else _NO_REPAIRS
    verdict = NOT_TESTABLE if trend is None else trend.verdict
    lives, differences = part_lives(history, has_trend=verdict in (WORSENING, IMPROVING))
    notes = list(dict.fromkeys([*lives.origin.notes, *([] if trend is None else trend.notes)]))
    issue(notes, issued=history.origin.notes)
    in_doubt = any(note.weight == DOUBT for note in notes)
    obstacle = why_no_advice(verdict, history.shows_repairs, in_doubt) if policy else ""
    parts = report_on(lives, settings, None if obstacle else policy)
    if parts.verdict == NOT_TESTABLE:
        untested["parts"] = _why_not_testable(lives)
        obstacle = obstacle or ("The parts could not be tested." if policy else "")
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    return RepairReport(
        trend, parts, notes, history, differences, settings.signif, untested, obstacle, costs
    )


def _why_not_testable(lives: Lifetimes) -> str:
    try:
        design_for(lives)
    except NotTestableError as reason:
        return str(reason)
    return "The log holds too few failures for any test of the parts."


def _split(
    options: Mapping[str, Any], columns: Mapping[str, Any], method: str = "auto"
) -> tuple[LogOptions, Settings]:
    known = [*LogKeywords.__annotations__, *columns]
    for name in options.keys() - known:
        raise unexpected_argument(name, known)
    testing = {name: value for name, value in options.items() if name in SETTING_NAMES}
    reading = {name: value for name, value in options.items() if name not in testing}
    return LogOptions(**columns, **reading), Settings.checked(method=method, **testing)
