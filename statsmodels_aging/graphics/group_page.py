"""The parts of a page that are about one sample or group, in the report's own sentences."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from statsmodels_aging.data.recorded import describe_data
from statsmodels_aging.graphics import markup
from statsmodels_aging.graphics.cost_curve import has_cost_curve, plot_replacement
from statsmodels_aging.graphics.eras import draw_eras, telling_clock
from statsmodels_aging.graphics.hazard_plot import draw_hazards
from statsmodels_aging.graphics.probability import draw_probability
from statsmodels_aging.graphics.traces import Traces
from statsmodels_aging.replacement.advice import LEAST_SAVING, ReplacementResults
from statsmodels_aging.report import text
from statsmodels_aging.report.evidence import table_of_tests
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections import Line
from statsmodels_aging.report.sections.verdict import meaning, remarks, short_verdict

_PVALUE = re.compile(r" \(p-value [^)]*\)")
# These lines have places of their own.
_SET_APART = ("Advice", "Warning", "Read as")


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def decision(advice: ReplacementResults) -> str:
    is_sure = advice.saving and advice.saving_interval[0] >= LEAST_SAVING
    return advice.headline + (f", which saves {advice.sure_saving}" if is_sure else "")


def warning_boxes(lines: Iterable[Line]) -> list[str]:
    return [markup.warning(line.text) for line in lines if line.label == "Warning"]


def findings(lines: Iterable[Line]) -> str:
    """The report's own sentences, less the p-values that the folded details repeat."""
    kept = [line for line in lines if line.label not in _SET_APART]
    return markup.labeled((line.label, _PVALUE.sub("", line.text)) for line in kept)


def in_full(lines: Iterable[Line]) -> str:
    kept = [line for line in lines if line.label not in ("Advice", "Warning")]
    return markup.labeled((line.label, line.text) for line in kept)


def answer(group: GroupFindings) -> list[str]:
    lines, advice = text.lines_of(group, False), group.advice
    reasons = [] if group.is_tested else [str(note) for note in remarks(group)]
    cards = [markup.card(_capital(short_verdict(group)), [meaning(group), *reasons])]
    about = f"{describe_data(group.lifetimes)}."
    if advice:
        headline = _capital(decision(advice))
        cards.insert(0, markup.card(headline, [advice.advice], advice.calls_for_action))
        about += f" {markup.costs_sentence(advice.costs.planned, advice.costs.failure)}"
    return [
        markup.paragraph(about, "quiet"),
        markup.block("cards", [cards[0], *warning_boxes(lines), *cards[1:]]),
        findings(line for line in lines if line.label != "Verdict"),
    ]


def hazard_image(groups: Sequence[GroupFindings], **options: Any) -> str:
    return markup.image(lambda ax: draw_hazards(ax, Traces.of(groups, ax), **options), "Hazard")


def era_images(group: GroupFindings | None) -> list[str]:
    if group is None or (clock := telling_clock(group)) is None:
        return []
    return [markup.image(lambda ax: draw_eras(ax, group, clock), f"Hazard by {clock.clock}")]


def plots(group: GroupFindings, among: Sequence[GroupFindings] = ()) -> str:
    """The hazard, beside whatever else the answer rests on or, failing that, the Weibull plot."""
    if not group.is_tested:
        return ""
    others, advice = era_images(group), group.advice
    if advice and has_cost_curve(advice) and not group.is_overfitted:
        others.append(markup.image(lambda ax: plot_replacement(advice, ax), "Cost by age"))
    if not others:
        name = "Weibull probability plot"
        others = [markup.image(lambda ax: draw_probability(ax, Traces.of([group], ax)), name)]
    return markup.block("plots", [hazard_image([group], among=among), *others])


def details(group: GroupFindings, among_groups: bool, caveats: Sequence[str]) -> list[str]:
    parts = [markup.folded("Notes and caveats", map(markup.paragraph, caveats))] if caveats else []
    tests = [in_full(text.lines_of(group, True))]
    if group.is_tested:
        tests.append(table_of_tests(group, among_groups).as_html())
    return [*parts, markup.folded("Tests and p-values", tests)]
