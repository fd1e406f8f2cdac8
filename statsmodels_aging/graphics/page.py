"""An answer as one self-contained page for a manager: the decision first, and the tests folded.

The words are the answer's own, placed by their kind. A line's remedy is never shown, so the page
holds no Python. Only the plots depend on the kind of report.
"""

import os
from collections.abc import Iterable, Sequence
from functools import partial

from statsmodels_aging.graphics import markup
from statsmodels_aging.graphics.hazard_plot import draw_hazards
from statsmodels_aging.graphics.overview import View, fleet_eras, supporting_views
from statsmodels_aging.graphics.probability import draw_probability
from statsmodels_aging.graphics.repair_plot import draw_machines, draw_parts
from statsmodels_aging.graphics.stakes import MOST_COMPARED, draw_comparison
from statsmodels_aging.graphics.traces import Overlay, age_differently, pooled_group
from statsmodels_aging.repairs.answers import ranked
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
        if component is None:
            return _sample_plots(group, among)
        return [markup.image(partial(draw, component)) for draw in (draw_machines, draw_parts)]

    if not answer.members:
        plots = plots_of(answer.group)
    elif isinstance(report, AgingReport):
        plots = _comparison_plots(report, tested)
    else:
        plots = [
            markup.image(partial(draw_parts, c)) for c in ranked(components) if c.parts in plotted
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


def _plot(view: View, groups: Sequence[GroupFindings]) -> str:
    return markup.image(lambda ax: view(Overlay(ax, groups)))


def _sample_plots(group: GroupFindings | None, among: Sequence[GroupFindings]) -> list[str]:
    """The hazard, beside whatever else the answer rests on or, failing that, the Weibull plot."""
    if group is None or not group.is_tested:
        return []
    views: list[View] = [partial(draw_hazards, among=among)]
    views += supporting_views(group) or [draw_probability]
    return [_plot(view, [group]) for view in views]


def _comparison_plots(report: AgingReport, tested: Sequence[GroupFindings]) -> list[str]:
    pooled, plots = pooled_group(report), []
    if len(tested) > 1:
        height = max(_ROW_HEIGHT * min(len(tested), MOST_COMPARED), _LEAST_HEIGHT)
        plots = [markup.image(lambda ax: draw_comparison(ax, tested), height)]
    if pooled and not age_differently(report):
        title = "Hazard of all the groups together"
        plots.append(_plot(partial(draw_hazards, title=title), [pooled]))
    elif tested:
        plots.append(_plot(draw_hazards, tested))
    return plots + [_plot(*eras) for eras in fleet_eras(report)]
