"""A report on a log as one self-contained page: the answers first, and the tests folded below."""

import os
from functools import partial

from statsmodels_aging.formatting import format_rough
from statsmodels_aging.graphics import markup
from statsmodels_aging.graphics.repair_plot import draw_machines, draw_parts
from statsmodels_aging.repairs.answers import WITHHELD, Answer, fleet_sentence
from statsmodels_aging.repairs.phrases import describe_log, short_pvalue
from statsmodels_aging.repairs.repair_result import RepairReport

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
        about += f" {markup.costs_sentence(figures['planned_cost'], figures['failure_cost'])}"
    first, *later = (
        markup.card(
            answer.headline, [answer.detail], label == "Advice" and answer.verdict != WITHHELD
        )
        for label, answer in sorted(answers.items(), key=lambda item: item[0] != "Advice")
    )
    warnings = [markup.warning(note) for note in report.notes if note.is_warning]
    images = [
        markup.image(partial(draw_machines, report), "A machine's failures so far, by its age"),
        markup.image(partial(draw_parts, report), "The parts' hazard, by the time since a repair"),
    ]
    body = [
        markup.paragraph(about, "quiet"),
        markup.block("cards", [first, *warnings, *later]),
        markup.block("plots", images),
    ]
    if figures["machines_differ"]:
        body.append(markup.folded("How the machines differ", _machines(report)))
    caveats = [f"The watch runs {report.watch}.", *report._remarks()]
    body.append(markup.folded("How the log was read", map(markup.paragraph, caveats)))
    body.append(markup.folded("Tests and p-values", _tests(report, answers)))
    return markup.write("Repair report" if title is None else title, body, path)


def _machines(report: RepairReport) -> list[str]:
    machines = report.machines.sort_values("life_ratio", kind="stable")
    columns = [name for name in _MACHINE_HEADERS if name in machines]
    rows = [
        [markup.text(unit), f"{failures:,}", *map(format_rough, sizes)]
        for unit, failures, *sizes in machines[columns].head(_MOST_LISTED).itertuples(index=False)
    ]
    text = fleet_sentence(report._figures)
    if len(machines) > _MOST_LISTED:
        text += f" These are the {_MOST_LISTED} with the shortest lives."
    table = markup.table(rows, [_MACHINE_HEADERS[name] for name in columns])
    return [markup.paragraph(text), table]


def _tests(report: RepairReport, answers: dict[str, Answer]) -> list[str]:
    verdicts = [
        markup.paragraph(
            f"{label}: {answer.verdict} ({short_pvalue(answer.pvalue, answer.is_bound)})."
        )
        for label, answer in answers.items()
        if answer.is_tested
    ]
    has_tests = len(report.summary_frame()) > 0
    return [*verdicts, report._tests_table("", [], []).as_html()] if has_tests else verdicts
