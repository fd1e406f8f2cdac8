"""A report's plots, put together."""

import textwrap
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from statsmodels_aging.errors import LifetimeDataError, NotTestableError
from statsmodels_aging.formatting import listing
from statsmodels_aging.graphics import diagnostics, residual_life, style
from statsmodels_aging.graphics.hazard_plot import draw_hazards, strongest
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.verdict import verdict_with_pvalue

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_GROUPS = 12
PANEL_WIDTH, PANEL_HEIGHT = 4.8, 4.4


def selection_note(entries: Sequence[GroupFindings], drawn: Sequence[GroupFindings]) -> str:
    tested = sum(entry.is_tested for entry in entries)
    if len(drawn) == tested:
        return ""
    return f"Plots are drawn for the {len(drawn)} of {tested:,} groups with the least p-values."


def plot_report(
    report: AgingReport, groups: Sequence[Hashable] | None, figure: "Figure | None" = None
) -> "Figure":
    entries = report.findings
    drawn = strongest(entries, MAX_GROUPS) if groups is None else _chosen(entries, groups)
    if not drawn:
        raise NotTestableError(
            "No group could be tested, so there is nothing to plot. See verdicts."
        )
    if figure is None:
        from statsmodels_aging.graphics.notebook import new_figure

        figure = new_figure()
    overlaid = report.are_modes and len(drawn) > 1
    rows, columns = (2, 2) if len(drawn) == 1 else (1, 4)
    count = len(drawn) + overlaid
    figure.set_size_inches(PANEL_WIDTH * columns, PANEL_HEIGHT * rows * count)
    panels = list(figure.subfigures(count, 1, squeeze=False)[:, 0])
    if overlaid:
        draw_hazards(panels.pop(0).subplots(), drawn)
    for entry, panel in zip(drawn, panels, strict=True):
        name = entry.name or entry.lifetimes.origin.label
        heading = f"{style.literal(name)}: {verdict_with_pvalue(entry)}"
        panel.suptitle(heading, fontweight="bold", fontsize=13)
        first, *others = panel.subplots(rows, columns).ravel()
        draw_hazards(first, [entry])
        draw_diagnostics(others, entry)
    if groups is None and (note := selection_note(entries, drawn)):
        figure.suptitle(note)
    return figure


def _chosen(entries: Sequence[GroupFindings], groups: Any) -> list[GroupFindings]:
    tested = {entry.label: entry for entry in entries if entry.is_tested}
    wanted = [groups] if isinstance(groups, str) else list(groups)
    if unknown := [label for label in wanted if label not in tested]:
        raise ValueError(
            f"No tested group is called {listing(unknown)}. Choose from: {listing(tested)}."
        )
    return [tested[label] for label in wanted]


def draw_diagnostics(axes: Sequence["Axes"], entry: GroupFindings) -> None:
    group, (ttt, cumulative, residual) = entry, axes
    assert group.band
    diagnostics.draw_ttt(ttt, group.design, group.band)
    diagnostics.draw_cumulative_hazard(cumulative, group.design)
    try:
        residual_life.require_informative(group.design)
        residual_life.draw_mean_residual_life(residual, group.design, group.settings)
    except LifetimeDataError as reason:
        residual.set_axis_off()
        residual.text(0.5, 0.5, textwrap.fill(str(reason), 40), ha="center", va="center")
