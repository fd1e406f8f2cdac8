"""Machines that are repaired: do they worsen, and do their parts age between repairs?"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from statsmodels_aging.declaring import Values, declared, shows_options
from statsmodels_aging.errors import unexpected_argument
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.log import LogOptions
from statsmodels_aging.notes import issue
from statsmodels_aging.options import RepairKeywords, RepairOptions, TrendKeywords, TrendOptions
from statsmodels_aging.repairs.component import examine_components
from statsmodels_aging.repairs.machine_trend import TrendTestResults
from statsmodels_aging.repairs.reading import read_histories, read_history
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.replacement.policy import policies_for

__all__ = ["RepairReport", "TrendTestResults", "repair_report", "trend_test"]


class _TrendAsked(Values, of=TrendKeywords):
    pass


class _ReportAsked(Values, of=RepairKeywords):
    pass


@shows_options("options")
def trend_test(data: Any, **options: Unpack[TrendOptions]) -> TrendTestResults:
    """Test whether the failures of repaired machines come faster or more slowly as they age.

    The null is that every repair renews its machine. The gaps between failures may have any
    distribution, and a different one on each machine.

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
    Costs give advice, unless the machines have a trend. With `modes`, each component gets both
    answers and its own advice.

    Parameters
    ----------
    data : frame, path or file object
        A log with a row for each failure or other order, in any order. Without `event_col`, an
        evident status column is used, and if there is none, every row is a failure.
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
    histories, name = read_histories(data, reading, asked.by, asked.modes)
    terms = asked.planned_cost, asked.failure_cost, asked.model, asked.current_age
    policies = policies_for(*terms, list(histories) if name else [])
    components = examine_components(histories, name, asked.modes is not None, policies, settings)
    issued = [note for history in histories.values() for note in history.origin.notes]
    issue(*(component.notes for component in components), issued=issued)
    return RepairReport(components, name, asked.modes is not None and asked.by is None)


def _split(
    options: Mapping[str, Any], known: type, own: type[Values]
) -> tuple[LogOptions, Settings, Values]:
    """The options for reading, those for simulating, and the function's own."""
    for name in options.keys() - declared(known):
        raise unexpected_argument(name, declared(known))
    rest = dict(options)
    asked, reading = own(**own.popped(rest)), LogOptions(**LogOptions.popped(rest))
    return reading, Settings.checked(**rest), asked
