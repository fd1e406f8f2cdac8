"""A report as one self-contained page: the decision first, and the caveats and tests folded."""

import os
from collections import Counter
from collections.abc import Sequence

from statsmodels_aging.data.recorded import describe_columns
from statsmodels_aging.formatting import format_rough, label_text
from statsmodels_aging.graphics import group_page, markup
from statsmodels_aging.graphics.stakes import (
    MOST_COMPARED,
    at_stake,
    calls_for_action,
    draw_comparison,
    ranked,
)
from statsmodels_aging.graphics.traces import age_differently, pooled_group
from statsmodels_aging.hazard.verdicts import VERDICTS
from statsmodels_aging.report import text
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections import Line
from statsmodels_aging.report.sections.verdict import remarks, short_verdict

# The opening names this many groups, and so many have plots of their own.
_MOST_NAMED, _MOST_PLOTTED = 3, 6
# The height of the comparison, in inches: for each group, and at the least.
_ROW_HEIGHT, _LEAST_HEIGHT = 0.17, 1.2


def write_page(report: AgingReport, path: str | os.PathLike[str] | None, title: str | None) -> str:
    first = report.findings[0]
    heading = f"Aging report for {first.lifetimes.origin.label}"
    if report.is_grouped:
        heading, body = f"{heading}, by {report.group_name}", _fleet(report)
    else:
        caveats = [f"Note: {note}" for note in remarks(first)]
        caveats += describe_columns(first.lifetimes.origin)
        body = [
            *group_page.answer(first),
            group_page.plots(first),
            *group_page.details(first, False, caveats),
        ]
    return markup.write(heading if title is None else title, body, path)


def _fleet(report: AgingReport) -> list[str]:
    groups, lines = ranked(report.findings), report.fleet_lines()
    noun = "failure modes" if report.are_modes else "groups"
    has_advice = any(group.advice for group in groups)
    order = "what is at stake" if has_advice else "how surely the hazard changes"
    sentences = text.shared_sentences(groups, report.are_modes, True)
    headers, *rows = text.verdict_rows(groups, report.group_name)
    pvalues = markup.table([list(map(markup.text, row)) for row in rows], headers)
    return [
        _opening(report, groups, lines, noun),
        *group_page.warning_boxes(lines),
        group_page.findings(lines),
        _fleet_plots(report, [group for group in groups if group.is_tested]),
        f"<h2>The {noun}, in order of {order}</h2>",
        *_ranking(groups, report.group_name),
        markup.folded("Notes and caveats", map(markup.paragraph, sentences)),
        markup.folded(
            "Tests and p-values", [group_page.in_full(report.fleet_lines(True)), pvalues]
        ),
        markup.folded(f"Each of the {noun} in full", _each_group(groups)),
    ]


def _opening(
    report: AgingReport, groups: Sequence[GroupFindings], lines: Sequence[Line], noun: str
) -> str:
    has_advice = any(group.advice for group in groups)
    found = [g for g in groups if (calls_for_action(g) if has_advice else g.changes)]
    share = f"{len(found):,} of {len(groups):,} {noun}"
    pooled = pooled_group(report)
    if has_advice:
        headline = f"Action is needed for {share}" if found else "No change of policy is advised"
    elif found:
        headline = f"The hazard changes with age in {share}"
    elif pooled and pooled.changes:
        headline = f"The hazard changes with age in the {noun} together, but in none alone"
    else:
        headline = f"The hazard is not shown to change with age in any of the {noun}"
    sentences = [f"For the fleet: {line.text}" for line in lines if line.label == "Advice"]
    sentences += [
        f"{group.name}: "
        f"{group_page.decision(group.advice) if group.advice else short_verdict(group)}."
        for group in found[:_MOST_NAMED]
    ]
    if len(found) > _MOST_NAMED:
        sentences[-1] += f" The other {len(found) - _MOST_NAMED:,} are in the table below."
    counts = Counter(group.verdict for group in groups)
    tally = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])
    about = f"Each on its own failures: {tally}."
    costs = {(g.advice.costs.planned, g.advice.costs.failure) for g in groups if g.advice}
    if len(costs) == 1:
        about += f" {markup.costs_sentence(*costs.pop())}"
    card = markup.card(headline, sentences, has_advice and bool(found))
    return card + markup.paragraph(about, "quiet")


def _fleet_plots(report: AgingReport, tested: Sequence[GroupFindings]) -> str:
    pooled, images = pooled_group(report), []
    if len(tested) > 1:
        height = max(_ROW_HEIGHT * min(len(tested), MOST_COMPARED), _LEAST_HEIGHT)
        images = [markup.image(lambda ax: draw_comparison(ax, tested), "Comparison", height)]
    if pooled and not age_differently(report):
        images.append(group_page.hazard_image([pooled], title="Hazard of all the groups together"))
    elif tested:
        images.append(group_page.hazard_image(tested))
    return markup.block("plots", [*images, *group_page.era_images(pooled)])


def _ranking(groups: Sequence[GroupFindings], name: str) -> list[str]:
    """The report's own table without its p-values, the columns that a phone shows coming first."""
    headers, *rows = text.verdict_rows(groups, name)
    columns = dict(zip(headers[1:], list(zip(*rows, strict=True))[1:], strict=True))
    order, note = ["verdict", "hazard, old over young", "failures", "units"], []
    if "advice" in columns:
        order = ["advice", "saving", "at stake", "verdict", "failures", "units"]
    if any(stakes := [at_stake(group) for group in groups]):
        factor, per = groups[0].ages.per(max(stakes) / 2)
        columns["at stake"] = tuple(format_rough(factor * x) if x else "" for x in stakes)
        key = f"At stake is what the advice surely saves {per}, summed over the units."
        note = [markup.paragraph(key, "quiet")]
    order = [header for header in order if header in columns]
    cells = [
        [
            f'<a href="#group-{row + 1}">{markup.text(label_text(group.label))}</a>',
            *(markup.text(columns[header][row]) for header in order),
        ]
        for row, group in enumerate(groups)
    ]
    # A group that needs action, or whose hazard changes, is never folded away.
    last = max((i for i, g in enumerate(groups) if calls_for_action(g) or g.changes), default=0)
    shown = max(last + 1, MOST_COMPARED)
    parts = [*note, markup.table(cells[:shown], [name, *order], "ranking")]
    if rest := cells[shown:]:
        others = markup.table(rest, [name, *order], "ranking")
        parts.append(markup.folded(f"The other {len(rest):,}", [others]))
    return parts


def _each_group(groups: Sequence[GroupFindings]) -> list[str]:
    plotted, parts = [group for group in groups if group.is_tested][:_MOST_PLOTTED], []
    for row, group in enumerate(groups):
        parts += [
            f'<h2 id="group-{row + 1}">{markup.text(group.name)}</h2>',
            *group_page.answer(group),
        ]
        if group in plotted:
            parts.append(group_page.plots(group, plotted))
        parts += group_page.details(
            group, len(groups) > 1, [f"Note: {note}" for note in remarks(group)]
        )
    return parts
