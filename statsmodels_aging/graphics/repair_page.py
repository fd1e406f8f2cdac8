"""A report on a log as one self-contained page: the answers first, and the tests folded below."""

import base64
import io
import os
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from statsmodels_aging.formatting import format_rough, one_line
from statsmodels_aging.graphics.repair_plot import PANEL, draw_machines, draw_parts
from statsmodels_aging.repairs.answers import WITHHELD, Answer, fleet_sentence
from statsmodels_aging.repairs.phrases import describe_log, short_pvalue
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.summary_table import html_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LISTED = 50
_MACHINE_HEADERS = {
    "unit": "machine",
    "failures": "failures",
    "life_ratio": "part life, over typical",
    "replacement_age": "replace after",
}


def write_repair_page(
    report: RepairReport, path: str | os.PathLike[str] | None, title: str | None
) -> str:
    answers = report._answers()
    about, figures = f"{describe_log(report._history)}.", report._figures
    if "Advice" in answers:
        planned, failure = (
            format_rough(figures[f"{name}_cost"], 6) for name in ("planned", "failure")
        )
        about += f" A failure costs {failure}, and a planned replacement {planned}."
    body = [_paragraph(about, "quiet")]
    leading = sorted(answers.items(), key=lambda item: item[0] != "Advice")
    body += ['<div class="answers">', *(_card(*item) for item in leading), "</div>"]
    body += [_paragraph(f"Warning: {note}", "warning") for note in report.notes if note.is_warning]
    body += [
        '<div class="plots">',
        _image(report, draw_machines, "A machine's failures so far, by its age"),
        _image(report, draw_parts, "The parts' hazard, by the time since a repair"),
        "</div>",
    ]
    if figures["machines_differ"]:
        body.append(_folded("How the machines differ", _machines(report)))
    caveats = [f"The watch runs {report.watch}.", *report._remarks()]
    body.append(_folded("How the log was read", map(_paragraph, caveats)))
    body.append(_folded("Tests and p-values", _tests(report, answers)))
    page = framed("Repair report" if title is None else title, body)
    if path is not None:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    return page


def framed(title: str, body: Iterable[str]) -> str:
    """A whole page around parts that are HTML already."""
    heading, content = escape(one_line(title)), "\n".join(body)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{heading}</title>
<style>
body {{ font: 16px/1.4 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 68rem; margin: 1rem auto; padding: 0 1rem; overflow-wrap: break-word; }}
h1 {{ font-size: 1.5rem; margin: 0; }}
h2 {{ font-size: 1.15rem; line-height: 1.25; margin: 0; }}
p {{ margin: .3rem 0; }}
.quiet {{ color: #555; }}
.answers, .plots {{ display: grid; gap: .6rem; margin: .7rem 0;
  grid-template-columns: repeat(auto-fit, minmax(min(19rem, 100%), 1fr)); }}
.answer, .warning {{ border-left: 6px solid #0b5cad; background: #f1f6fb; padding: .5rem .8rem; }}
.answer p {{ font-size: .92rem; }}
.decision {{ border-color: #1b7551; background: #eef7f2; }}
.warning {{ border-color: #b3400b; background: #fdf3ec; }}
img {{ width: 100%; }}
details div {{ overflow-x: auto; }}
summary {{ cursor: pointer; font-weight: 600; padding: .4rem 0; }}
table {{ font-size: .85rem; border-collapse: collapse; margin: .5rem 0;
  font-variant-numeric: tabular-nums; }}
th, td {{ padding: .2rem .8rem .2rem 0; border-bottom: 1px solid #e3e3e3; }}
</style>
</head>
<body>
<h1>{heading}</h1>
{content}
</body>
</html>
"""


def _paragraph(text: str, kind: str = "") -> str:
    opening = f'<p class="{kind}">' if kind else "<p>"
    return f"{opening}{escape(one_line(text))}</p>"


def _card(label: str, answer: Answer) -> str:
    kind = "answer decision" if label == "Advice" and answer.verdict != WITHHELD else "answer"
    headline = escape(one_line(answer.headline))
    return f'<section class="{kind}"><h2>{headline}</h2>{_paragraph(answer.detail)}</section>'


def _folded(title: str, parts: Iterable[str]) -> str:
    return "\n".join([f"<details><summary>{escape(title)}</summary>", *parts, "</details>"])


def _image(report: RepairReport, draw: Callable[[RepairReport, "Axes"], "Axes"], alt: str) -> str:
    from matplotlib.figure import Figure

    figure = Figure(figsize=PANEL, layout="constrained")
    draw(report, figure.subplots())
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=130)
    content = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{content}">'


def _machines(report: RepairReport) -> list[str]:
    machines = report.machines.sort_values("life_ratio", kind="stable")
    columns = [name for name in _MACHINE_HEADERS if name in machines]
    rows = [
        [escape(one_line(unit)), f"{failures:,}", *map(format_rough, sizes)]
        for unit, failures, *sizes in machines[columns].head(_MOST_LISTED).itertuples(index=False)
    ]
    text = fleet_sentence(report._figures)
    if len(machines) > _MOST_LISTED:
        text += f" These are the {_MOST_LISTED} with the shortest lives."
    table = html_table(rows, [_MACHINE_HEADERS[name] for name in columns])
    return [_paragraph(text), f"<div>{table}</div>"]


def _tests(report: RepairReport, answers: dict[str, Answer]) -> list[str]:
    verdicts = [
        _paragraph(f"{label}: {answer.verdict} ({short_pvalue(answer.pvalue, answer.is_bound)}).")
        for label, answer in answers.items()
        if answer.is_tested
    ]
    has_tests = len(report.summary_frame()) > 0
    return [*verdicts, report._tests_table("", [], []).as_html()] if has_tests else verdicts
