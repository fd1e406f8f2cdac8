"""The verdict, with how the data were read and whatever may overturn it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.formatting import (
    pvalue_phrase,
)
from statsmodels_aging.hazard.verdicts import (
    AGING,
    EARLY_FAILURES,
    MIXED,
    NO_EVIDENCE,
    NOT_TESTABLE,
)
from statsmodels_aging.notes import Note
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section

_UNLIKE_UNITS = "A mix of unlike units gives the same, even if each of them ages."
MEANINGS = {
    AGING: "The risk of failure rises at some ages, as with wear-out, and is not shown to fall.",
    EARLY_FAILURES: (
        f"The risk of failure falls at some ages, as when weak units fail young. {_UNLIKE_UNITS}"
    ),
    MIXED: "The risk of failure rises at some ages and falls at others.",
    NO_EVIDENCE: (
        "The data do not show that the risk of failure changes with age. That does not prove "
        "that it is constant: more failures could reveal a change."
    ),
    NOT_TESTABLE: "There is too little to test.",
}
_READING = "reading"


def short_verdict(group: GroupFindings) -> str:
    return f"{MIXED} ({group.shape})" if group.verdict == MIXED and group.shape else group.verdict


def verdict_with_pvalue(group: GroupFindings) -> str:
    if not group.is_tested:
        return group.verdict
    return f"{group.verdict} ({pvalue_phrase(group.pvalue, group.overall.is_bound)})"


def remarks(group: GroupFindings) -> list[Note]:
    """The notes that have no line of their own."""
    return [note for note in group.all_notes if not note.is_warning and note.kind != _READING]


def meaning(group: GroupFindings) -> str:
    text = MEANINGS[group.verdict]
    if group.is_tested and group.lifetimes.n_censored:
        text += f" The data say nothing of ages beyond {group.ages.text(_last_age(group))}."
    return text


def _last_age(group: GroupFindings) -> float:
    return group.ages.later(group.design.periods.edges[-1]) if group.is_tested else math.nan


class Verdict(Section):
    columns = (
        "nobs", "n_events", "verdict", "pvalue", "pvalue_adjusted", "note", "shape", "hazard_ratio",
        "weibull_shape", "hazard_ratio_lower", "hazard_ratio_upper", "weibull_shape_lower",
        "weibull_shape_upper", "weibull_scale",
    )  # fmt: skip

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        data, ratio, weibull = group.lifetimes, group.size.ratio, group.size.weibull_shape
        caveat = [f"The failures come early. {_UNLIKE_UNITS}"] * (group.verdict == EARLY_FAILURES)
        yield (
            data.nobs, data.n_events, group.verdict, group.overall.pvalue, group.pvalue,
            " ".join([*group.all_notes, *caveat]), group.shape, ratio.value, weibull.value,
            ratio.lower, ratio.upper, weibull.lower, weibull.upper, group.weibull_scale,
        )  # fmt: skip

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        yield from (Line("Read as", note) for note in group.notes if note.kind == _READING)
        yield Line("Verdict", verdict_with_pvalue(group))
        yield from (Line("Warning", note) for note in group.warnings)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        (row,) = self.rows(group)
        figures = dict(zip(self.columns, row, strict=True))
        figures["overall_note"] = figures.pop("note")
        figures["overall_pvalue"] = figures.pop("pvalue")
        figures["overall_pvalue_adjusted"] = figures.pop("pvalue_adjusted")
        return figures | {"last_age": _last_age(group)}
