"""A report's plots, put together."""

import textwrap
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from statsmodels_aging.data.columns import listing
from statsmodels_aging.display import label_text, pvalue_phrase
from statsmodels_aging.errors import LifetimeDataError, NotTestableError
from statsmodels_aging.graphics import diagnostics, style
from statsmodels_aging.inference.report import AgingReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_GROUPS = 12
ROW_SIZE = (13.5, 4.6)


def groups_to_draw(report: AgingReport) -> list[int]:
    tested = [i for i, group in enumerate(report.findings) if group.band]
    return sorted(sorted(tested, key=lambda i: report.findings[i].overall.pvalue)[:MAX_GROUPS])


def selection_note(report: AgingReport, drawn: list[int]) -> str:
    tested = sum(group.band is not None for group in report.findings)
    return f"Shown: the {len(drawn)} of {tested:,} groups with the least p-values." * (
        len(drawn) < tested
    )


def plot_report(
    report: AgingReport, groups: Sequence[Hashable] | None, figure: "Figure | None" = None
) -> "Figure":
    rows = groups_to_draw(report)
    note = selection_note(report, rows)
    if groups is not None:
        tested = {group.label: i for i, group in enumerate(report.findings) if group.band}
        wanted = [groups] if isinstance(groups, str) else list(groups)
        if unknown := [label for label in wanted if label not in tested]:
            raise ValueError(
                f"No tested group is called {listing(unknown)}. Choose from: {listing(tested)}."
            )
        rows, note = [tested[label] for label in wanted], ""
    if not rows:
        raise NotTestableError(
            "No group could be tested, so there is nothing to plot. See verdicts."
        )
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(layout="constrained")
    figure.set_size_inches(ROW_SIZE[0], ROW_SIZE[1] * len(rows))
    for row, panel in zip(rows, figure.subfigures(len(rows), 1, squeeze=False)[:, 0], strict=True):
        draw_group(panel, report, row)
    if note:
        figure.suptitle(note)
    return figure


def draw_group(panel: Any, report: AgingReport, row: int) -> None:
    group, verdict, pvalue = report.rows[row]
    data = group.lifetimes
    name = label_text(group.label) if report.is_grouped else data.origin.label
    heading = f"{style.literal(name)}: {verdict} ({pvalue_phrase(pvalue, group.overall.is_bound)})"
    panel.suptitle(heading, fontweight="bold", fontsize=13)
    left, middle, right = panel.subplots(1, 3)
    if group.band:
        diagnostics.draw_ttt(left, data, group.band)
    try:
        diagnostics.draw_mean_residual_life(middle, data, report.settings)
    except LifetimeDataError as reason:
        middle.set_axis_off()
        middle.text(0.5, 0.5, textwrap.fill(str(reason), 45), ha="center", va="center")
    diagnostics.draw_cumulative_hazard(right, data)
