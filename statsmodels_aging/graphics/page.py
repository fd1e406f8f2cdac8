"""A report as one self-contained HTML page: the decision first, and the tests folded below."""

import base64
import io
import os
from collections import Counter
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from statsmodels_aging.data.recorded import describe_columns, describe_data
from statsmodels_aging.formatting import format_rough, one_line
from statsmodels_aging.graphics.cost_curve import plot_replacement
from statsmodels_aging.graphics.hazard_plot import draw_hazards, strongest
from statsmodels_aging.graphics.overview import (
    MAX_GROUPS,
    PANEL_HEIGHT,
    PANEL_WIDTH,
    draw_diagnostics,
    selection_note,
)
from statsmodels_aging.hazard.verdicts import VERDICTS
from statsmodels_aging.report import text
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.evidence import table_of_tests
from statsmodels_aging.report.findings import GroupFindings, in_natural_order
from statsmodels_aging.report.pooling import UNLIKE_SHAPES
from statsmodels_aging.report.sections.verdict import (
    meaning,
    remarks,
    short_verdict,
)
from statsmodels_aging.summary_table import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 68rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word; }}
h1 {{ margin-bottom: .3rem; }}
h2 {{ margin-top: 2rem; border-bottom: 1px solid #ccc; }}
div {{ overflow-x: auto; }}
table {{ border-collapse: collapse; margin: .7rem 0; font-variant-numeric: tabular-nums; }}
caption {{ text-align: left; font-weight: 600; }}
th, td {{ padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #e3e3e3; }}
p {{ max-width: 56rem; margin: .5rem 0; }}
img {{ max-width: 100%; }}
summary {{ cursor: pointer; font-weight: 600; margin: .5rem 0; }}
.answer {{ border-left: 6px solid #0b5cad; background: #f1f6fb; padding: .4rem 1rem; }}
.answer strong {{ font-size: 1.3rem; }}
.warning {{ border-left: 6px solid #b3400b; background: #fdf3ec; padding: .4rem 1rem; }}
.lead td:first-child {{ font-weight: 600; white-space: nowrap; }}
</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""


def write_page(report: AgingReport, path: str | os.PathLike[str] | None, title: str | None) -> str:
    entries = report.findings
    data = entries[0].lifetimes
    parts = _groups(report) if report.is_grouped else _section(entries[0], True, False)
    if not report.is_grouped:
        parts += _paragraphs(describe_columns(data.origin))
    heading = f"Aging report for {data.origin.label}" if title is None else title
    page = _PAGE.format(title=escape(one_line(heading)), body="\n".join(parts))
    if path is not None:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    return page


def _paragraphs(sentences: Sequence[str]) -> list[str]:
    return [f"<p>{escape(sentence)}</p>" for sentence in sentences]


def _folded(title: str, parts: Sequence[str]) -> str:
    return "\n".join([f"<details><summary>{escape(title)}</summary>", *parts, "</details>"])


def _image(draw: Callable[["Figure"], object], panels: float, description: str) -> str:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(PANEL_WIDTH * panels, PANEL_HEIGHT), layout="constrained")
    draw(figure)
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=95)
    content = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{content}">'


def _hazard_image(entries: Sequence[GroupFindings], panels: float = 1.6) -> str:
    return _image(lambda figure: draw_hazards(figure.subplots(), entries), panels, "Hazard by age")


def _lead(lines: Sequence[text.Line]) -> list[str]:
    """Warnings stand out, and the other findings make a table."""
    parts = [
        f'<div class="warning"><p><b>Warning:</b> {escape(words)}</p></div>'
        for label, words, _ in lines
        if label == "Warning"
    ]
    rows = [[label, escape(words)] for label, words, _ in lines if label != "Warning"]
    return [*parts, f'<div class="lead">{html_table(rows)}</div>'] if rows else parts


def _answer(entry: GroupFindings) -> str:
    headline, detail = short_verdict(entry).capitalize(), [meaning(entry)]
    if entry.advice:
        headline += f": {entry.advice.headline}"
        costs = entry.advice.costs
        detail.append(
            f"{entry.advice.advice} A failure costs "
            f"{format_rough(costs.failure, 6)}, and a planned replacement "
            f"{format_rough(costs.planned, 6)}."
        )
    return _box(headline, detail)


def _box(headline: str, detail: Sequence[str]) -> str:
    lines = [f"<p><strong>{escape(headline)}</strong></p>", *_paragraphs(detail)]
    return f'<div class="answer">{"".join(lines)}</div>'


def _section(entry: GroupFindings, with_plots: bool, among_groups: bool) -> list[str]:
    group, advice = entry, entry.advice
    parts = [*_paragraphs([describe_data(group.lifetimes)]), _answer(entry)]
    parts += _lead([line for line in text.lines_of(entry, True) if line[0] != "Advice"])
    with_plots = with_plots and group.is_tested
    if with_plots:
        parts.append(_hazard_image([entry], 1.15 if advice else 1.6))
    if with_plots and advice:
        parts.append(_image(lambda f: plot_replacement(advice, f.subplots()), 1.15, "Cost by age"))
    parts += _paragraphs([f"Note: {note}" for note in remarks(entry)])
    if not group.is_tested:
        return parts
    rows = [[format_rough(value, 4) for value in row] for row in group.hazard.to_numpy()]
    folded = [table_of_tests(entry, among_groups).as_html()]
    folded.append(
        f"<div>{html_table(rows, list(group.hazard), '<caption>Hazard by age</caption>')}</div>"
    )
    if with_plots:
        description = "Total time on test, cumulative hazard and mean residual life"
        folded.append(_image(lambda f: draw_diagnostics(f.subplots(1, 3), entry), 3, description))
    return [*parts, _folded("Tests and details", folded)]


def _linked_table(
    entries: Sequence[GroupFindings], anchors: dict[int, str], report: AgingReport
) -> str:
    headers, *rows = text.verdict_rows(entries, report.group_name)
    cells = [
        [f'<a href="#{anchors[id(entry)]}">{escape(label)}</a>', *map(escape, rest)]
        for entry, (label, *rest) in zip(entries, rows, strict=True)
    ]
    return f"<div>{html_table(cells, [escape(header) for header in headers])}</div>"


def needs_action(group: GroupFindings) -> bool:
    return group.advice.calls_for_action if group.advice else group.changes


def _groups(report: AgingReport) -> list[str]:
    entries = in_natural_order(report.findings)
    anchors = {id(entry): f"group-{number}" for number, entry in enumerate(entries, 1)}
    noun = "failure modes" if report.are_modes else "groups"
    acting = [entry for entry in entries if needs_action(entry)]
    others = [entry for entry in entries if not needs_action(entry)]
    counts = Counter(entry.verdict for entry in entries)
    tally = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])
    pooled = report.pooled.findings[0] if report.pooled else None

    parts = [
        _box(
            f"Action is needed for {len(acting):,} of {len(entries):,} {noun}",
            [f"By {report.group_name}: {tally}."],
        ),
        *_lead(report.fleet_lines()),
    ]
    if acting:
        parts += [f"<h2>The {noun} that need action</h2>", _linked_table(acting, anchors, report)]
    if report.are_modes and any(entry.is_tested for entry in entries):
        parts.append(_hazard_image(entries))
    elif pooled and pooled.is_tested and UNLIKE_SHAPES not in pooled.notes:
        parts += [f"<h2>All the {noun} together</h2>", _hazard_image([pooled])]
    if others:
        parts.append(
            _folded(f"The other {len(others):,}", [_linked_table(others, anchors, report)])
        )
    drawn = strongest(entries if len(entries) <= MAX_GROUPS else acting, MAX_GROUPS)
    sentences = text.shared_sentences(entries, report.are_modes, True)
    parts += _paragraphs([*sentences, *filter(None, [selection_note(entries, drawn)])])

    def sections(chosen: Sequence[GroupFindings]) -> list[str]:
        return [
            part
            for entry in chosen
            for part in (
                f'<h2 id="{anchors[id(entry)]}">{escape(entry.name)}</h2>',
                *_section(entry, any(entry is other for other in drawn), len(entries) > 1),
            )
        ]

    if len(entries) <= MAX_GROUPS:
        return parts + sections(entries)
    return [*parts, *sections(acting), _folded(f"Each of the other {noun}", sections(others))]
