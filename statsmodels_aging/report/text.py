"""A report in words: the answer alone, or the answer with its details and tests."""

from collections.abc import Callable, Sequence

from statsmodels_aging.data.recorded import describe_columns, describe_data
from statsmodels_aging.formatting import (
    format_estimate,
    format_percent,
    format_pvalue,
    label_text,
    pvalue_phrase,
)
from statsmodels_aging.hazard.verdicts import AGING
from statsmodels_aging.inference.difference_results import DifferenceResults
from statsmodels_aging.replacement.advice import TOO_EARLY
from statsmodels_aging.report.evidence import table_of_tests
from statsmodels_aging.report.findings import GroupFindings, in_natural_order
from statsmodels_aging.report.sections import SECTIONS, Line
from statsmodels_aging.report.sections.verdict import (
    MEANINGS,
    Verdict,
    meaning,
    remarks,
    short_verdict,
    verdict_with_pvalue,
)
from statsmodels_aging.summary_table import SummaryTable, SummaryTables

_MORE = "The tests are in summary()."
# More groups than this are not described one by one, and a longer table needs a pointer.
_MOST_DESCRIBED, _LONG_TABLE = 8, 12


def lines_of(group: GroupFindings, with_details: bool) -> list[Line]:
    lines = [line for section in SECTIONS for line in section.lines(group)]
    return [line for line in lines if with_details or not line.is_detail]


def _lead(lines: Sequence[Line]) -> list[tuple[str, str]]:
    return [(line.label, line.text) for line in lines]


def one_group(group: GroupFindings, in_full: bool) -> SummaryTable:
    data = group.lifetimes
    title = f"{group.name or data.origin.label}, {describe_data(data)}"
    # "Aging" speaks for itself, but the other verdicts are easily misread.
    closing = [meaning(group)] if in_full or group.verdict != AGING else []
    closing += [f"Note: {note}" for note in remarks(group)]
    closing += describe_columns(data.origin)
    lead = _lead(lines_of(group, in_full))
    if not in_full:
        return SummaryTable([], title, None, [*closing, *[_MORE] * group.is_tested], lead)
    tests = table_of_tests(group, among_groups=bool(group.name))
    sentences = [*tests.sentences, *closing]
    return SummaryTable(tests.text_rows, title, tests.text_headers or None, sentences, lead)


def many_groups(
    groups: Sequence[GroupFindings],
    name: str,
    are_modes: bool,
    fleet: Sequence[Line],
    in_full: bool,
) -> SummaryTable:
    """`fleet` has the lines about all the groups together."""
    groups = in_natural_order(groups)
    headers, *rows = verdict_rows(groups, name)
    title = f"Aging report for {groups[0].lifetimes.origin.label}, by {name}"
    changing = [group for group in groups if group.trends]
    described = changing if len(changing) <= _MOST_DESCRIBED else []
    sentences = shared_sentences(groups, are_modes, in_full)
    if not in_full:
        if described and len(groups) > _LONG_TABLE:
            found = "; ".join(f"{group.name}: {short_verdict(group)}" for group in described)
            fleet = [*fleet, Line("Found", found)]
        more = "Each group's own answer is in report[group], and the tests are in summary()."
        return SummaryTable(rows, title, headers, [*sentences, more], _lead(fleet))
    later, closing = [], dict[str, None]()
    for group in groups if len(groups) <= _MOST_DESCRIBED else described:
        tests = table_of_tests(group, among_groups=True)
        lines = [line for line in lines_of(group, True) if line.label not in ("Warning", "Read as")]
        heading = f"{group.name}, {describe_data(group.lifetimes)}"
        later.append(
            SummaryTable(tests.text_rows, heading, tests.text_headers or None, (), _lead(lines))
        )
        closing |= dict.fromkeys(tests.sentences)
    if len(later) < len(groups):
        sentences.append("The tests of every group are in summary_frame() and group_summaries().")
    if later:
        later[-1].sentences = list(closing)
    return SummaryTables([SummaryTable(rows, title, headers, sentences, _lead(fleet)), *later])


def verdict_rows(groups: Sequence[GroupFindings], name: str) -> list[list[str]]:
    """The headers, and a row for each group."""
    with_advice = any(group.advice for group in groups)
    rows = [[name, "units", "failures", "verdict", "adjusted p"]]
    rows[0] += ["advice", "saving"] if with_advice else ["hazard, old over young"]
    for group in groups:
        data, advice, ratio = group.lifetimes, group.advice, group.size.ratio
        row = [
            label_text(group.label),
            f"{data.nobs:,}",
            f"{data.n_events:,}",
            short_verdict(group),
        ]
        row.append(format_pvalue(group.pvalue, group.overall.is_bound) if group.is_tested else "")
        if with_advice:
            row.append(advice.headline if advice else TOO_EARLY)
            row.append(advice.sure_saving if advice and advice.saving else "")
        else:
            row.append(
                format_estimate(ratio.value, ratio.lower, ratio.upper) if ratio.value >= 0 else ""
            )
        rows.append(row)
    return rows


def fleet_lines(
    groups: Sequence[GroupFindings],
    pooled: GroupFindings | None,
    difference: DifferenceResults | None,
    with_details: bool,
) -> list[Line]:
    """How the data were read, the verdict and advice for all the groups together, and warnings."""
    reading = [line for line in Verdict().lines(groups[0]) if line.label == "Read as"]
    warnings = [Line("Warning", text) for text in _by_text(groups, lambda group: group.warnings)]
    if pooled is None:
        return [*reading, *warnings]
    verdict = f"{verdict_with_pvalue(pooled)}, for all the groups, each at its own rate"
    if not pooled.is_tested:
        return [*reading, Line("Pooled", f"{verdict}. {pooled.notes[0]}"), *warnings]
    skipped = ("Verdict", "Warning", "Rate ratios") + (() if with_details else ("Effect",))
    lines = [line for line in lines_of(pooled, with_details) if line.label not in skipped]
    if difference is not None:
        evidence = pvalue_phrase(difference.pvalue, difference.pvalue_is_bound)
        if difference.conclusion == "reject":
            text = f"The groups age differently ({evidence}), so rely on each group's own row."
            lines = [Line("Groups", text), *(line for line in lines if line.label == "Not age")]
            if pooled.advice:
                alike = pooled.advice.headline
                text = (
                    f"Follow each group's own. At the typical rate, the pooled data say: {alike}."
                )
                lines.append(Line("Advice", text))
        elif not difference.overlaps.all():
            text = (
                f"They are not shown to differ in how they age ({evidence}), but some fail at "
                "such different ages that this says little. Rely on each group's own row."
            )
            lines.append(Line("Groups", text))
        else:
            text = f"They are not shown to differ in how they age ({evidence})"
            then = (
                ", so each one's advice takes the fleet's shape at its own rate."
                if pooled.advice
                else "."
            )
            lines.append(Line("Groups", text + then))
    return [*reading, Line("Pooled", verdict), *warnings, *lines]


def _by_text(
    groups: Sequence[GroupFindings], notes_of: Callable[[GroupFindings], Sequence[str]]
) -> list[str]:
    """Each note once, after the first few groups that it is about, unless it is about all."""
    owners: dict[str, list[str]] = {}
    for group in groups:
        for text in notes_of(group):
            owners.setdefault(text, []).append(group.name)
    lines = []
    for text, names in owners.items():
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        lines.append(
            text if len(names) == len(groups) else f"({'; '.join(names[:3])}{more}) {text}"
        )
    if len(lines) > 2 * _MOST_DESCRIBED:
        return [*lines[:_MOST_DESCRIBED], f"{len(lines) - _MOST_DESCRIBED:,} more are in verdicts."]
    return lines


def shared_sentences(groups: Sequence[GroupFindings], are_modes: bool, in_full: bool) -> list[str]:
    found = {group.verdict for group in groups} - (set() if in_full else {AGING})
    sentences = [f"{name.capitalize()}: {text}" for name, text in MEANINGS.items() if name in found]
    if in_full:
        sentences.append(
            "Old over young compares the older half of a group's time at risk with its younger "
            f"half. The p-values allow for all the tests and {'modes' if are_modes else 'groups'} "
            f"(Holm), at the {format_percent(groups[0].settings.signif)} level."
        )
    if are_modes:
        sentences.append("For each mode, failures of the other modes count as censored.")
    if are_modes and any(group.advice for group in groups):
        sentences.append(
            "A mode's advice is for renewing only the part that fails in that way, and takes the "
            "modes to be independent. For whole units, leave out modes."
        )
    sentences += [f"Note: {text}" for text in _by_text(groups, remarks)]
    return sentences + describe_columns(groups[0].lifetimes.origin)
