"""An answer as one self-contained page for a manager: the decision first, and the tests folded.

The words are the answer's own, placed by their kind. A line's remedy is never shown, so the page
holds no Python. Only the plots depend on the kind of report.
"""

import base64
import io
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from statsmodels_aging.formatting import one_line
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.hazard_plot import draw_hazards
from statsmodels_aging.graphics.overview import (
    MOST_COMPARED,
    View,
    draw_comparison,
    fleet_eras,
    supporting_views,
)
from statsmodels_aging.graphics.probability import draw_probability
from statsmodels_aging.graphics.repair_plot import draw_machines, draw_parts
from statsmodels_aging.graphics.traces import Overlay, pooled_group
from statsmodels_aging.inference.difference import age_differently
from statsmodels_aging.repairs.answers import ranked
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.answer import Answer, Depth, Kind, Line, Table
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.printing import Report
from statsmodels_aging.summary_table import Html, element, html_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# So many groups have plots of their own.
_MOST_PLOTTED = 6
# The height of the comparison, in inches: for each group, and at the least.
_ROW_HEIGHT, _LEAST_HEIGHT = 0.17, 1.2
_META = Html(
    '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">'
)
_CSS = """
body { font: 16px/1.4 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 68rem; margin: 1rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.35rem; line-height: 1.25; margin: 0 0 .4rem; }
h2 { font-size: 1.15rem; line-height: 1.25; margin: 1.2rem 0 .3rem; break-after: avoid; }
p { margin: .3rem 0; }
a { color: #0b5cad; }
.quiet { color: #555; font-size: .92rem; }
.cards, .plots { display: grid; gap: .6rem; margin: .7rem 0; align-items: start;
  grid-template-columns: repeat(auto-fit, minmax(min(19rem, 100%), 1fr)); }
.cards { align-items: stretch; }
.card, .warning { border-left: 6px solid #0b5cad; background: #f1f6fb; padding: .5rem .8rem; }
.card h2 { margin: 0; font-size: 1.25rem; }
.card p, .warning { font-size: .95rem; }
.decision { border-color: #1b7551; background: #eef7f2; }
.warning { border-color: #b3400b; background: #fdf3ec; margin: .6rem 0; }
.cards .warning { margin: 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .25rem .8rem; margin: .7rem 0; }
dt { font-weight: 600; }
dd { margin: 0; }
img { width: 100%; max-width: 34rem; break-inside: avoid; }
summary { cursor: pointer; font-weight: 600; padding: .4rem 0; }
details details { margin-left: .8rem; }
div:has(> table) { overflow-x: auto; }
table { font-size: .88rem; border-collapse: collapse; margin: .5rem 0; overflow-wrap: break-word;
  font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .9rem .2rem 0; border-bottom: 1px solid #e3e3e3; }
tr { break-inside: avoid; }
@media screen and (max-width: 36rem) {
  dl { font-size: .92rem; }
  .ranking tr > :nth-child(n+6) { display: none; }
  th, td { padding-right: .5rem; }
}
@media print {
  html { font-size: 13px; }
  body { font-size: 1rem; margin: 0; }
  details:not([open]) { display: none; }
}
"""
# In inches: the plot's own height, its margins at the left and right, and a line of its title.
_PLOT_HEIGHT, _LEFT, _RIGHT, _TITLE_LINE = 2.7, 0.8, 0.3, 0.2
# The widest that a character of a tick's label is likely to be, in inches.
_CHARACTER = 0.078
# Text stays text, which is quicker and lets the browser find any script's letters. The salt makes
# the same report give the same page.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "statsmodels_aging"}


def write_page(report: Report, path: str | os.PathLike[str] | None, title: str | None) -> str:
    answer = report._answer(Depth.PAGE)
    tested = [m.group for m in answer.members if m.group and m.group.is_tested]
    components = report._components if isinstance(report, RepairReport) else []
    plotted = tested[:_MOST_PLOTTED]

    def plots_of(group: GroupFindings | None, among: Sequence[GroupFindings] = ()) -> list[str]:
        component = next((each for each in components if each.parts is group), None)
        if component is None:
            return _sample_plots(group, among)
        return [_image(partial(draw, component)) for draw in (draw_machines, draw_parts)]

    if not answer.members:
        plots = plots_of(answer.group)
    elif isinstance(report, AgingReport):
        plots = _comparison_plots(report, tested)
    else:
        plots = [_image(partial(draw_parts, c)) for c in ranked(components) if c.parts in plotted]
    members: list[str] = []
    for row, member in enumerate(answer.members, 1):
        members.append(element("h2", member.heading, id=f"group-{row}"))
        members += _body(member, plots_of(member.group, plotted) if member.group in plotted else [])
    title = answer.heading if title is None else title
    body = [element("h1", title), *_body(answer, plots), _folded("Each of them in full", members)]
    head = element("head", _META, element("title", title), element("style", Html(_CSS)))
    page = f"<!DOCTYPE html>\n{element('html', head, element('body', *body), lang='en')}\n"
    if path is not None:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    return page


def _body(answer: Answer, plots: Sequence[str]) -> list[str]:
    first, *later = map(_card, answer.lines_of(Kind.DECISION) + answer.lines_of(Kind.VERDICT))
    warnings = [
        element("p", element("b", "Warning:"), line.words(remedy=False), class_="warning")
        for line in answer.lines_of(Kind.WARNING)
    ]
    about = " ".join(line.claim for line in answer.lines_of(Kind.CONTEXT))
    tests = [
        _labeled(answer.lines_of(Kind.VERDICT, Kind.FINDING, Kind.DETAIL), evidence=True),
        *map(_table, answer.tables_of(Kind.FINDING, Kind.DETAIL)),
        *_sentences(answer.lines_of(Kind.KEY)),
    ]
    return [
        element("p", about, class_="quiet"),
        element("div", first, *warnings, *later, class_="cards"),
        *(part for table in answer.tables_of(Kind.FINDING) for part in _ranking(table)),
        _labeled(answer.lines_of(Kind.FINDING), evidence=False),
        element("div", *plots, class_="plots"),
        *(_folded(table.caption, [_table(table)]) for table in answer.tables_of(Kind.CONTEXT)),
        _folded("Notes and caveats", _sentences(answer.lines_of(Kind.READING, Kind.NOTE))),
        _folded("Tests and p-values", tests),
    ]


def _card(line: Line) -> str:
    """A box with a headline. Only advice adds its claim, since a verdict's says the same."""
    is_decision = line.kind is Kind.DECISION
    claim = line.claim if is_decision and line.claim != line.headline else ""
    heading = element("h2", line.headline[:1].upper() + line.headline[1:])
    sentences = [element("p", words) for words in (claim, line.explanation) if words]
    kind = "card decision" if is_decision else "card"
    return element("section", heading, *sentences, class_=kind)


def _labeled(lines: Iterable[Line], evidence: bool) -> str:
    parts = []
    for line in lines:
        parts += [element("dt", line.label), element("dd", line.words(evidence, remedy=False))]
    return element("dl", *parts) if parts else ""


def _sentences(lines: Iterable[Line]) -> list[str]:
    return [
        element("p", f"{line.label}: {line.claim}" if line.label else line.claim)
        for line in lines
        if line.claim
    ]


def _folded(title: str, parts: Sequence[str]) -> str:
    return element("details", element("summary", title), *parts) if parts else ""


def _table(table: Table) -> str:
    headers, rows = table.without(Kind.CONTEXT)
    return element("div", html_table(rows, headers))


def _ranking(table: Table) -> list[str]:
    """The table of groups without its p-values, each name linked to that group's own answer."""
    headers, rows = table.without(Kind.DETAIL)
    for number, row in enumerate(rows, 1):
        row[0] = element("a", row[0], href=f"#group-{number}")
    shown = max(table.n_notable, MOST_COMPARED)
    parts: list[str] = [element("div", html_table(rows[:shown], headers), class_="ranking")]
    if rest := rows[shown:]:
        others = element("div", html_table(rest, headers), class_="ranking")
        parts.append(_folded(f"The other {len(rest):,}", [others]))
    return [*parts, element("p", table.caption, class_="quiet")]


def _plot(view: View, groups: Sequence[GroupFindings]) -> str:
    return _image(lambda ax: view(Overlay(ax, groups)))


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
        plots = [_image(lambda ax: draw_comparison(ax, tested), height)]
    if pooled and not age_differently(report.difference):
        title = "Hazard of all the groups together"
        plots.append(_plot(partial(draw_hazards, title=title), [pooled]))
    elif tested:
        plots.append(_plot(draw_hazards, tested))
    return plots + [_plot(*eras) for eras in fleet_eras(report)]


def _image(draw: Callable[["Axes"], object], height: float = _PLOT_HEIGHT) -> str:
    """A plot as an inline SVG. Its margins are set here, as a layout pass would double the wait."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter

    figure = Figure()
    figure.set_layout_engine("none")
    draw(ax := figure.add_axes((0, 0, 1, 1)))
    left = _LEFT
    if not ax.get_ylabel() and isinstance(ax.yaxis.get_major_formatter(), FuncFormatter):
        left = _RIGHT + _CHARACTER * max(len(name.get_text()) for name in ax.get_yticklabels())
    below, above = style.inches_below(ax), _TITLE_LINE * (len(ax.get_title().splitlines()) + 0.7)
    width, whole = style.PANEL[0] + max(left - style.PANEL[0] / 2, 0), below + height + above
    figure.set_size_inches(width, whole)
    ax.set_position((left / width, below / whole, 1 - (left + _RIGHT) / width, height / whole))
    with rc_context(_SVG):  # type: ignore[arg-type]
        figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
    content = base64.b64encode(buffer.getvalue()).decode()
    title = escape(one_line(ax.get_title()).replace(r"\$", "$"))
    return Html(f'<img alt="{title}" src="data:image/svg+xml;base64,{content}">')
