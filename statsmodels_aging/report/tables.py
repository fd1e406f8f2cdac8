"""A report's summary: the answer first, and then the evidence."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from statsmodels_aging.curves.tables import COMPLETE, KAPLAN_MEIER
from statsmodels_aging.data.recorded import describe_columns, describe_data
from statsmodels_aging.formatting import (
    format_estimate,
    format_number,
    format_percent,
    format_pvalue,
    format_rough,
    label_text,
    natural_order,
    pvalue_phrase,
)
from statsmodels_aging.hazard.trends import Trend, shape_of
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.verdict import AGING, EARLY_FAILURES, MIXED, GroupFindings
from statsmodels_aging.intake.modes import NO_LABEL
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.report import wording
from statsmodels_aging.summary_table import SummaryTable

Lead = list[tuple[str, str]]
_MOST_DESCRIBED = 8


@dataclass(frozen=True)
class Entry:
    """One group as a report shows it. `pvalue` is adjusted, and `name` is "" for one sample."""

    findings: GroupFindings
    verdict: str
    pvalue: float
    name: str
    advice: ReplacementResults | None

    @property
    def trends(self) -> Sequence[Trend]:
        return self.findings.trends_for(self.verdict)

    @property
    def changes(self) -> bool:
        return self.verdict in (AGING, MIXED, EARLY_FAILURES)

    @property
    def short_verdict(self) -> str:
        shape = shape_of(self.trends)
        return f"{MIXED} ({shape})" if self.verdict == MIXED and shape else self.verdict

    @property
    def verdict_with_pvalue(self) -> str:
        if not self.findings.is_tested:
            return self.verdict
        return f"{self.verdict} ({pvalue_phrase(self.pvalue, self.findings.overall.is_bound)})"

    @property
    def notes(self) -> list[str]:
        """All the notes, warnings included."""
        notes = [*self.findings.notes, *(self.advice.notes if self.advice else ())]
        if self.findings.overall.is_bound and not self.changes:
            notes.append("The p-value is as small as this simulation can show. Raise n_resamples.")
        if self.changes and not self.trends:
            notes.append("Release 0.1.0 stored this report without a shape. Run it again for one.")
        return list(dict.fromkeys(notes))

    @property
    def remarks(self) -> list[str]:
        return [note for note in self.notes if note not in self.findings.warnings]

    def lead(self) -> Lead:
        group = self.findings
        lead = [("Verdict", self.verdict_with_pvalue)]
        lead += [("Warning", text) for text in group.warnings]
        if self.trends:
            lead.append(("Shape", wording.shape_sentence(self.trends, group.lifetimes.origin.unit)))
        if group.is_tested:
            lead.append(("Size", wording.size_sentence(group.size, shape_of(self.trends))))
        if self.advice:
            lead.append(("Advice", wording.advice_sentence(self.advice)))
        if group.adjustment:
            lead += group.adjustment.lines(group.settings.signif)
        return lead

    def meaning(self) -> str:
        text = wording.MEANINGS[self.verdict]
        if self.findings.is_tested and self.findings.lifetimes.n_censored:
            last = self.findings.design.periods.edges[-1]
            text += f" The data say nothing of ages beyond {format_rough(last)}."
        return text


def name_of(group_name: str, label: Hashable) -> str:
    return f"{group_name} = {label_text(label)}" if group_name else ""


def in_natural_order(entries: Sequence[Entry]) -> list[Entry]:
    labels = {id(entry): entry.findings.label for entry in entries}
    return sorted(entries, key=lambda e: (labels[id(e)] == NO_LABEL, natural_order(labels[id(e)])))


def tests_table(
    entry: Entry,
    among_groups: bool,
    title: str = "",
    lead: Lead | None = None,
    closing: Sequence[str] = (),
) -> SummaryTable:
    group = entry.findings
    # The evidence behind the verdict, unless the other route was asked for by name.
    shown = group.results if group.settings.censoring == KAPLAN_MEIER else group.evidence
    headers = ["test", "statistic", "p (aging)", "p (early failures)", "method"]
    rows = [_test_row(result) for result in shown]
    if any(result.censoring != COMPLETE for result in shown):
        headers.append("censoring")
        rows = [[*row, result.censoring] for row, result in zip(rows, shown, strict=True)]
    scope = "the tests and the groups" if among_groups else "all the tests"
    signif = group.settings.signif
    level = (
        f"The verdict's p-value allows for {scope}, at the {format_percent(signif)} level. "
        f"Intervals are at {format_percent(1 - signif)}."
    )
    own = dict.fromkeys(
        note for result in shown for note in result.notes if note not in group.notes
    )
    sentences = [*closing, *([level] if shown else []), *(f"Note: {note}" for note in own)]
    return SummaryTable(rows, title, headers if rows else None, sentences, lead or ())


def group_table(entry: Entry, among_groups: bool) -> SummaryTable:
    data = entry.findings.lifetimes
    title = f"{entry.name or data.origin.label}, {describe_data(data)}"
    closing = [entry.meaning(), *(f"Note: {note}" for note in entry.remarks)]
    closing += describe_columns(data.origin)
    return tests_table(entry, among_groups, title, entry.lead(), closing)


def _test_row(result: AgingTestResults) -> list[str]:
    floor = 1 / (result.n_resamples + 1) if result.n_resamples else -1
    pvalues = [format_pvalue(p, p <= floor) for p in (result.pvalue_better, result.pvalue_worse)]
    return [result.test, format_number(result.statistic), *pvalues, result.method]


def verdict_rows(entries: Sequence[Entry], name: str, with_advice: bool) -> list[list[str]]:
    """The headers, and a row for each group."""
    rows = [[name, "units", "failures", "verdict", "adjusted p", "hazard ratio"]]
    for entry in entries:
        group, data = entry.findings, entry.findings.lifetimes
        row = [label_text(group.label), f"{data.nobs:,}", f"{data.n_events:,}", entry.short_verdict]
        ratio = group.size.ratio
        row.append(format_pvalue(entry.pvalue, group.overall.is_bound) if group.is_tested else "")
        row.append(
            format_estimate(ratio.value, ratio.lower, ratio.upper) if ratio.value >= 0 else ""
        )
        rows.append([*row, wording.short_advice(entry.advice)] if with_advice else row)
    if with_advice:
        rows[0].append("advice")
    return rows


def shared_lead(entries: Sequence[Entry], pooled: Entry | None) -> Lead:
    """The verdict on all the groups together, and any warnings."""
    lead = []
    if pooled:
        lead = pooled.lead()
        why = "" if pooled.findings.is_tested else f". {pooled.notes[0]}"
        if wording.UNLIKE_SHAPES in pooled.notes:
            lead, why = lead[:1], f". {wording.UNLIKE_SHAPES}"
        lead[0] = ("Pooled", f"{lead[0][1]}, for all the groups, each at its own rate{why}")
        lead = [line for line in lead if line[0] != "Rate ratios"]
    warnings = _by_text(entries, lambda entry: entry.findings.warnings)
    return [*lead[:1], *(("Warning", text) for text in warnings), *lead[1:]]


def _by_text(entries: Sequence[Entry], texts_of: Callable[[Entry], Sequence[str]]) -> list[str]:
    """Each text once, after the first few groups that it is about, unless it is about all."""
    owners: dict[str, list[str]] = {}
    for entry in entries:
        for text in texts_of(entry):
            owners.setdefault(text, []).append(entry.name)
    lines = []
    for text, names in owners.items():
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        lines.append(
            text if len(names) == len(entries) else f"({'; '.join(names[:3])}{more}) {text}"
        )
    if len(lines) > 2 * _MOST_DESCRIBED:
        return [*lines[:_MOST_DESCRIBED], f"{len(lines) - _MOST_DESCRIBED:,} more are in verdicts."]
    return lines


def shared_sentences(entries: Sequence[Entry], are_modes: bool) -> list[str]:
    signif = entries[0].findings.settings.signif
    found = {entry.verdict for entry in entries}
    sentences = [
        f"{name.capitalize()}: {text}" for name, text in wording.MEANINGS.items() if name in found
    ]
    sentences.append(
        "The hazard ratio compares the older half of the time at risk with the younger. The "
        f"p-values allow for all the tests and {'modes' if are_modes else 'groups'} (Holm), at "
        f"the {format_percent(signif)} level."
    )
    if are_modes:
        sentences.append("For each mode, failures of the other modes count as censored.")
    if are_modes and any(entry.advice for entry in entries):
        sentences.append(
            "A mode's advice is for renewing only the part that fails in that way, and takes the "
            "modes to be independent. For whole units, leave out modes."
        )
    sentences += [f"Note: {text}" for text in _by_text(entries, lambda entry: entry.remarks)]
    return sentences + describe_columns(entries[0].findings.lifetimes.origin)


def groups_table(
    entries: Sequence[Entry], name: str, are_modes: bool, pooled: Entry | None
) -> SummaryTable:
    entries = in_natural_order(entries)
    headers, *rows = verdict_rows(entries, name, any(entry.advice for entry in entries))
    changing = [entry for entry in entries if entry.trends]
    details = [
        f"{entry.name}: "
        + " ".join(
            f"{label}: {text.rstrip('.')}."
            for label, text in entry.lead()
            if label not in ("Verdict", "Warning")
        )
        for entry in (changing if len(changing) <= _MOST_DESCRIBED else [])
    ]
    title = f"Aging report for {entries[0].findings.lifetimes.origin.label}, by {name}"
    sentences = [*details, *shared_sentences(entries, are_modes)]
    return SummaryTable(rows, title, headers, sentences, shared_lead(entries, pooled))
