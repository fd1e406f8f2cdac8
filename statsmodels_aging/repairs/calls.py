"""`trend_test` and `repair_report`: from a log of repairs to answers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.declaring import Values, declared, shows_options
from statsmodels_aging.errors import NotTestableError, unexpected_argument
from statsmodels_aging.hazard.verdicts import NOT_TESTABLE
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.notes import DOUBT, issue
from statsmodels_aging.options import RepairKeywords, RepairOptions, TrendKeywords, TrendOptions
from statsmodels_aging.repairs import repaired  # noqa: F401  (registers the design)
from statsmodels_aging.repairs.answers import why_no_advice
from statsmodels_aging.repairs.log_options import LogOptions
from statsmodels_aging.repairs.part_lives import part_lives
from statsmodels_aging.repairs.reading import read_history
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.repairs.trend_result import (
    IMPROVING,
    WORSENING,
    TrendTestResults,
)
from statsmodels_aging.replacement.policy import policy_for
from statsmodels_aging.report.building import report_on

_NO_REPAIRS = "No machine is seen after a failure, so there are no repairs to follow."


class _TrendAsked(Values, of=TrendKeywords):
    pass


class _ReportAsked(Values, of=RepairKeywords):
    pass


@shows_options("options")
def trend_test(data: Any, **options: Unpack[TrendOptions]) -> TrendTestResults:
    """Test whether the failures of repaired machines come faster or more slowly as they age.

    The null is that every repair renews its machine. The gaps between failures may have any law,
    and a different one on each machine.

    Parameters
    ----------
    data : frame, path or file object
        A log with a row for each failure, in any order.
    **options
        Listed by ``help``.

    Returns
    -------
    TrendTestResults

    Examples
    --------
    >>> log = {"hours": [410, 740, 1010, 1230, 1380, 1505, 1591, 1650]}
    >>> trend_test(log, at="hours").verdict
    'worsening'
    """
    reading, settings, asked = _split(options, TrendOptions, _TrendAsked)
    settings = replace(settings, method=asked.method)
    return TrendTestResults(read_history(data, reading), settings, asked.alternative)


@shows_options("options")
def repair_report(data: Any, **options: Unpack[RepairOptions]) -> RepairReport:
    """Say whether repaired machines worsen, and whether their parts age between repairs.

    Each question is answered while allowing for the other, and for machines that differ.
    Costs give advice, unless the machines have a trend.

    Parameters
    ----------
    data : frame, path or file object
        A log with a row for each failure, in any order. Failures of one machine at one date or
        reading count as one. Without `event_col`, an evident status column is used, and if there
        is none, every row is a failure.
    **options
        Listed by ``help``.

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
    reading, settings, asked = _split(options, RepairOptions, _ReportAsked)
    policy = policy_for(asked.planned_cost, asked.failure_cost, asked.model)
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
    costs = {"planned_cost": asked.planned_cost, "failure_cost": asked.failure_cost}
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
    options: Mapping[str, Any], known: type, own: type[Values]
) -> tuple[LogOptions, Settings, Values]:
    """The options for reading, those for simulating, and the function's own."""
    for name in options.keys() - declared(known):
        raise unexpected_argument(name, declared(known))
    rest = dict(options)
    asked, reading = own(**own.popped(rest)), LogOptions(**LogOptions.popped(rest))
    return reading, Settings.checked(**rest), asked
