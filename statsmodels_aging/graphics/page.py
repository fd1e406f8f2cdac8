"""A report as one self-contained HTML page."""

import base64
import html
import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from statsmodels_aging.display import label_text
from statsmodels_aging.graphics.planning import plot_replacement
from statsmodels_aging.graphics.report import ROW_SIZE, draw_group, groups_to_draw, selection_note
from statsmodels_aging.inference.report import AgingReport
from statsmodels_aging.inference.verdict import MEANINGS
from statsmodels_aging.planning.advice import ReplacementResults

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
  max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }}
h2 {{ margin-top: 2.5rem; border-bottom: 1px solid #ccc; }}
div {{ overflow-x: auto; }}
table {{ border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums; }}
caption {{ text-align: left; font-weight: 600; }}
th, td {{ padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #e3e3e3; }}
p {{ max-width: 50rem; }}
img {{ max-width: 100%; }}
</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""


def _image(figure: "Figure", description: str) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100)
    content = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{html.escape(description)}" src="data:image/png;base64,{content}">'


def write_page(
    report: AgingReport,
    path: str | os.PathLike[str] | None,
    replacements: Mapping[int, ReplacementResults] | None = None,
) -> str:
    """`replacements` holds any advice, by the group's position in the report."""
    from matplotlib.figure import Figure

    drawn = groups_to_draw(report)
    parts = [report.summary().as_html()] if report.is_grouped else []
    if note := selection_note(report, drawn):
        parts.append(f"<p>Plots are not drawn for every group. {note}</p>")
    for row, table in enumerate(report.group_summaries()):
        group, verdict, _ = report.rows[row]
        name = label_text(group.label) if report.is_grouped else "Verdict"
        parts.append(f"<h2>{html.escape(name)}: {verdict}</h2>\n<p>{MEANINGS[verdict]}</p>")
        if row in drawn:
            figure = Figure(figsize=ROW_SIZE, layout="constrained")
            draw_group(figure, report, row)
            parts.append(
                _image(figure, "Total time on test, mean residual life and cumulative hazard")
            )
        parts.append(table.as_html())
        if advice := (replacements or {}).get(row):
            parts.append(advice.summary().as_html())
            if row in drawn:
                figure = Figure(figsize=(6.5, 4.4), layout="constrained")
                plot_replacement(advice, figure.subplots())
                parts.append(_image(figure, "Cost rate against replacement age"))
    title = html.escape(f"Aging report for {report.findings[0].lifetimes.origin.label}")
    page = _PAGE.format(title=title, body="\n".join(parts))
    if path is not None:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    return page
