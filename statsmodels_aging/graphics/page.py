"""An answer as one self-contained page for a manager: the decision first, and the tests folded.

The words are the answer's own, placed by their kind. A line's remedy is never shown, so the page
holds no Python. Only the plots depend on the kind of report.
"""

import os
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from statsmodels_aging.graphics import markup
from statsmodels_aging.graphics.cost_curve import has_cost_curve, plot_replacement
from statsmodels_aging.graphics.eras import draw_eras
from statsmodels_aging.graphics.hazard_plot import draw_hazards
from statsmodels_aging.graphics.probability import draw_probability
from statsmodels_aging.graphics.repair_plot import draw_machines, draw_parts
from statsmodels_aging.graphics.stakes import MOST_COMPARED, draw_comparison
from statsmodels_aging.graphics.traces import Traces, age_differently, pooled_group
from statsmodels_aging.repairs.answers import ranked
from statsmodels_aging.repairs.component import Component
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.answer import Answer, Depth, Kind, Line, Table
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.printing import Report
from statsmodels_aging.report.topics import telling_clock

# So many groups have plots of their own.
_MOST_PLOTTED = 6
# The height of the comparison, in inches: for each group, and at the least.
_ROW_HEIGHT, _LEAST_HEIGHT = 0.17, 1.2


def write_page(report: Report, path: str | os.PathLike[str] | None, title: str | None) -> str:
    answer = report._answer(Depth.PAGE)
    tested = [m.group for m in answer.members if m.group and m.group.is_tested]
    components = report._components if isinstance(report, RepairReport) else []
    plotted = tested[:_MOST_PLOTTED]

    def plots_of(group: GroupFindings | None, among: Sequence[GroupFindings] = ()) -> list[str]:
        component = next((each for each in components if each.parts is group), None)
        return _log_plots(component) if component else _sample_plots(group, among)

    if not answer.members:
        plots = plots_of(answer.group)
    elif isinstance(report, AgingReport):
        plots = _comparison_plots(report, tested)
    else:
        plots = [
            markup.image(partial(draw_parts, c), "Hazard")
            for c in ranked(components)
            if c.parts in plotted
        ]
    body, members = _body(answer, plots), []
    for row, member in enumerate(answer.members, 1):
        members.append(f'<h2 id="group-{row}">{markup.text(member.heading)}</h2>')
        members += _body(member, plots_of(member.group, plotted) if member.group in plotted else [])
    body.append(markup.folded("Each of them in full", members))
    return markup.write(answer.heading if title is None else title, body, path)


def _body(answer: Answer, plots: Sequence[str]) -> list[str]:
    first, *later = map(_card, answer.lines_of(Kind.DECISION) + answer.lines_of(Kind.VERDICT))
    warnings = [markup.warning(line.words(remedy=False)) for line in answer.lines_of(Kind.WARNING)]
    about = " ".join(line.claim for line in answer.lines_of(Kind.CONTEXT))
    tests = [
        _labeled(answer.lines_of(Kind.VERDICT, Kind.FINDING, Kind.DETAIL), evidence=True),
        *map(_table, answer.tables_of(Kind.FINDING, Kind.DETAIL)),
        *_sentences(answer.lines_of(Kind.KEY)),
    ]
    return [
        markup.paragraph(about, "quiet"),
        markup.block("cards", [first, *warnings, *later]),
        *(part for table in answer.tables_of(Kind.FINDING) for part in _ranking(table)),
        _labeled(answer.lines_of(Kind.FINDING), evidence=False),
        markup.block("plots", plots),
        *(markup.folded(t.caption, [_table(t)]) for t in answer.tables_of(Kind.CONTEXT)),
        markup.folded("Notes and caveats", _sentences(answer.lines_of(Kind.READING, Kind.NOTE))),
        markup.folded("Tests and p-values", tests),
    ]


def _card(line: Line) -> str:
    """A verdict's headline stands for its claim. Advice has more to say than its headline."""
    is_decision = line.kind is Kind.DECISION
    claim = line.claim if is_decision and line.claim != line.headline else ""
    return markup.card(line.headline, filter(None, [claim, line.explanation]), is_decision)


def _labeled(lines: Iterable[Line], evidence: bool) -> str:
    return markup.labeled((line.label, line.words(evidence, remedy=False)) for line in lines)


def _sentences(lines: Iterable[Line]) -> list[str]:
    return [
        markup.paragraph(f"{line.label}: {line.claim}" if line.label else line.claim)
        for line in lines
        if line.claim
    ]


def _table(table: Table) -> str:
    headers, rows = table.without(Kind.CONTEXT)
    return markup.table([list(map(markup.text, row)) for row in rows], headers)


def _ranking(table: Table) -> list[str]:
    """The table of groups without its p-values, each name linked to that group's own answer."""
    headers, rows = table.without(Kind.DETAIL)
    cells = [
        [f'<a href="#group-{row}">{markup.text(name)}</a>', *map(markup.text, others)]
        for row, (name, *others) in enumerate(rows, 1)
    ]
    shown = max(table.n_notable, MOST_COMPARED)
    parts = [markup.table(cells[:shown], headers, "ranking")]
    if rest := cells[shown:]:
        others = markup.table(rest, headers, "ranking")
        parts.append(markup.folded(f"The other {len(rest):,}", [others]))
    return [*parts, markup.paragraph(table.caption, "quiet")]


def _hazard_plot(groups: Sequence[GroupFindings], **options: Any) -> str:
    return markup.image(lambda ax: draw_hazards(ax, Traces.of(groups, ax), **options), "Hazard")


def _era_plots(group: GroupFindings | None) -> list[str]:
    if group is None or (clock := telling_clock(group)) is None:
        return []
    return [markup.image(lambda ax: draw_eras(ax, group, clock), f"Hazard by {clock.clock}")]


def _sample_plots(group: GroupFindings | None, among: Sequence[GroupFindings] = ()) -> list[str]:
    """The hazard, beside whatever else the answer rests on or, failing that, the Weibull plot."""
    if group is None or not group.is_tested:
        return []
    others, advice = _era_plots(group), group.advice
    if advice and has_cost_curve(advice):
        others.append(markup.image(lambda ax: plot_replacement(advice, ax), "Cost by age"))
    if not others:
        name = "Weibull probability plot"
        others = [markup.image(lambda ax: draw_probability(ax, Traces.of([group], ax)), name)]
    return [_hazard_plot([group], among=among), *others]


def _comparison_plots(report: AgingReport, tested: Sequence[GroupFindings]) -> list[str]:
    pooled, plots = pooled_group(report), []
    if len(tested) > 1:
        height = max(_ROW_HEIGHT * min(len(tested), MOST_COMPARED), _LEAST_HEIGHT)
        plots = [markup.image(lambda ax: draw_comparison(ax, tested), "Comparison", height)]
    if pooled and not age_differently(report):
        plots.append(_hazard_plot([pooled], title="Hazard of all the groups together"))
    elif tested:
        plots.append(_hazard_plot(tested))
    return plots + _era_plots(pooled)


def _log_plots(component: Component) -> list[str]:
    return [
        markup.image(partial(draw_machines, component), "A machine's failures so far, by its age"),
        markup.image(
            partial(draw_parts, component), "The parts' hazard, by the time since a repair"
        ),
    ]
