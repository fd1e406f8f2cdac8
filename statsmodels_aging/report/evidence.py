"""The tests behind a group's verdict, as a frame's rows and as a table."""

import math
from typing import Any

from statsmodels_aging.curves.tables import KAPLAN_MEIER
from statsmodels_aging.formatting import format_number, format_percent, format_pvalue
from statsmodels_aging.hazard.trends import NO_EVIDENCE
from statsmodels_aging.inference.classes import CANNOT_BE_JUDGED, class_of
from statsmodels_aging.inference.results import FRAME_COLUMNS, AgingTestResults
from statsmodels_aging.report.answer import Kind, Line, Said, Table, sentence
from statsmodels_aging.report.findings import GroupFindings

OVERALL_COLUMNS = ("verdict", "overall_pvalue", "overall_pvalue_adjusted")
LATER_COLUMNS = (
    "statistic_exposure", "pvalue_exposure", "class_pvalue", "class_status",
    "pvalue_better_exposure", "pvalue_worse_exposure",
)  # fmt: skip
TEST_COLUMNS = ("group", *FRAME_COLUMNS, *OVERALL_COLUMNS, *LATER_COLUMNS)
_COLUMNS_KEY = (
    "A small p (aging) points to aging, and a small p (early) to early failures. Each test is "
    "built for one class of lives, such as NBUE, and the last column says whether the data rule "
    "that class out."
)
_TWO_ROUTES = (
    "The first two p-values use the Kaplan-Meier curve where they can, and must assume its unseen "
    "tail. The exposure p-values use only the time at risk between failures, so the two differ. "
    "The verdict rests on the exposure p-values."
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


def tests(group: GroupFindings) -> Said:
    """The table of a group's tests, with how to read it."""
    if not group.is_tested:
        return
    has_two = any(result.censoring == KAPLAN_MEIER for result in group.results)
    headers = ["test", "statistic", "p (aging)", "p (early)"]
    headers += ["exposure p (aging)", "exposure p (early)"] if has_two else ["method"]
    rows = []
    for own, by_exposure in zip(group.results, group.evidence, strict=True):
        row = [own.test, format_number(own.statistic), *_pvalues(own)]
        row += _pvalues(by_exposure) if has_two else [own.method]
        rows.append([*row, _class_of(own, group)[1].replace(CANNOT_BE_JUDGED, "not judged")])
    yield Table.of_rows([*headers, "class"], rows, Kind.DETAIL)
    scope = "the tests and the groups" if group.name else "all the tests"
    yield from _lone_rejections(group, scope)
    yield Line("", _COLUMNS_KEY, Kind.KEY, remedy="AgingReport.classes has the reasons.")
    if has_two:
        yield sentence(_TWO_ROUTES, Kind.KEY)
    signif = group.settings.signif
    yield sentence(
        f"The verdict's p-value allows for {scope}, at the {format_percent(signif)} level. "
        f"Intervals are at {format_percent(1 - signif)}.",
        Kind.KEY,
    )
    # Beside both routes, the advice to take the other one has no use.
    notes = [note for result in (*group.evidence, *group.results) for note in result.notes]
    for note in dict.fromkeys(notes):
        if note not in group.notes and note.kind != "heavy censoring":
            yield Line("Note", note.text, Kind.KEY, remedy=note.remedy)


def _lone_rejections(group: GroupFindings, scope: str) -> Said:
    """Why the verdict is "no evidence" although a one-sided test, as a paper runs it, rejects."""
    signif = group.settings.signif
    names = [r.test for r in group.results if r.pvalue_better <= signif or r.pvalue_worse <= signif]
    if group.verdict != NO_EVIDENCE or not names:
        return
    if group.is_not_age:
        reason = "allows for the dates, which the single tests ignore"
    else:
        reason = f"needs more evidence, as it looks in both directions and allows for {scope}"
    listed = (
        f"{', '.join(names[:-1])} and {names[-1]} reject" if names[1:] else f"{names[0]} rejects"
    )
    yield Line(
        "Tests",
        f"taken alone and one-sided, {listed} a constant hazard at the {format_percent(signif)} "
        f"level. The verdict {reason}",
        Kind.DETAIL,
        explanation="A single test counts only if it was chosen before the data were seen.",
    )


def _pvalues(result: AgingTestResults) -> list[str]:
    floor = 1 / (result.n_resamples + 1) if result.n_resamples else -1
    return [format_pvalue(p, p <= floor) for p in (result.pvalue_better, result.pvalue_worse)]
