"""The tests behind a group's verdict, as a frame's rows and as a table."""

import math
from typing import Any

from statsmodels_aging.curves.tables import KAPLAN_MEIER
from statsmodels_aging.formatting import format_number, format_percent, format_pvalue
from statsmodels_aging.inference.classes import CANNOT_BE_JUDGED, class_of
from statsmodels_aging.inference.results import FRAME_COLUMNS, AgingTestResults
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.summary_table import SummaryTable

OVERALL_COLUMNS = ("verdict", "overall_pvalue", "overall_pvalue_adjusted")
LATER_COLUMNS = (
    "statistic_exposure", "pvalue_exposure", "class_pvalue", "class_status",
    "pvalue_better_exposure", "pvalue_worse_exposure",
)  # fmt: skip
TEST_COLUMNS = ("group", *FRAME_COLUMNS, *OVERALL_COLUMNS, *LATER_COLUMNS)
_TWO_ROUTES = (
    "Each test's own p-values take the Kaplan-Meier route where they can, which must assume the "
    "unseen tail; the exposure route uses only the time at risk between failures, so the two "
    "differ, and the verdict rests on the second."
)


def rows_of_tests(group: GroupFindings) -> list[dict[str, Any]]:
    """A row for each test or, for an untested group, one with its reason."""
    overall = (group.verdict, group.overall.pvalue, group.pvalue)
    shared = {"group": group.label, **dict(zip(OVERALL_COLUMNS, overall, strict=True))}
    if not group.is_tested:
        data = group.lifetimes
        counts = {"nobs": data.nobs, "n_events": data.n_events, "n_censored": data.n_censored}
        return [shared | counts | {"notes": " ".join(group.notes)}]
    rows = []
    for own, by_exposure in zip(group.results, group.evidence, strict=True):
        later = (
            by_exposure.statistic,
            by_exposure.pvalue,
            *_class_of(own, group),
            by_exposure.pvalue_better,
            by_exposure.pvalue_worse,
        )
        rows.append(shared | own.to_dict() | dict(zip(LATER_COLUMNS, later, strict=True)))
    return rows


def _class_of(result: AgingTestResults, group: GroupFindings) -> tuple[float, str]:
    """The p-value and status of the class that the test's alternative points to."""
    name = class_of(result.test, dual=result.alternative == "worse")
    for row in group.classes.itertuples():
        if row.aging_class == name:
            return row.pvalue, row.status
    return math.nan, CANNOT_BE_JUDGED if name else ""


def table_of_tests(group: GroupFindings, among_groups: bool, title: str = "") -> SummaryTable:
    if not group.is_tested:
        return SummaryTable([], title)
    has_two = any(result.censoring == KAPLAN_MEIER for result in group.results)
    headers = ["test", "statistic", "p (aging)", "p (early)"]
    headers += ["exposure p (aging)", "exposure p (early)"] if has_two else ["method"]
    rows = []
    for own, by_exposure in zip(group.results, group.evidence, strict=True):
        row = [own.test, format_number(own.statistic), *_pvalues(own)]
        row += _pvalues(by_exposure) if has_two else [own.method]
        rows.append([*row, _class_of(own, group)[1].replace(CANNOT_BE_JUDGED, "not judged")])
    scope = "the tests and the groups" if among_groups else "all the tests"
    signif = group.settings.signif
    sentences = [
        "A small p (aging) points to aging, and a small p (early) to early failures. The last "
        "column says whether the data refute the test's own class of lives; classes has the "
        "reasons.",
        *([_TWO_ROUTES] if has_two else []),
        f"The verdict's p-value allows for {scope}, at the {format_percent(signif)} level. "
        f"Intervals are at {format_percent(1 - signif)}.",
    ]
    # Beside both routes, the advice to take the other one has no use.
    notes = [note for result in (*group.evidence, *group.results) for note in result.notes]
    own_notes = [
        n for n in dict.fromkeys(notes) if n not in group.notes and n.kind != "heavy censoring"
    ]
    sentences += [f"Note: {note}" for note in own_notes]
    return SummaryTable(rows, title, [*headers, "class"], sentences)


def _pvalues(result: AgingTestResults) -> list[str]:
    floor = 1 / (result.n_resamples + 1) if result.n_resamples else -1
    return [format_pvalue(p, p <= floor) for p in (result.pvalue_better, result.pvalue_worse)]
