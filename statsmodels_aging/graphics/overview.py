"""A report's plots, put together: four views of each of a few groups, or a comparison of many."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np

from statsmodels_aging.formatting import format_percent, listing
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.diagnostics import (
    draw_cumulative_hazard,
    draw_mean_residual_life,
    draw_ttt,
    is_informative,
)
from statsmodels_aging.graphics.hazard_plot import draw_eras, draw_hazards
from statsmodels_aging.graphics.planning_plots import plot_replacement
from statsmodels_aging.graphics.probability import draw_probability
from statsmodels_aging.graphics.traces import Overlay, pooled_group, short_names, tested_groups
from statsmodels_aging.hazard.trends import AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE
from statsmodels_aging.inference.difference import age_differently
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.findings import GroupFindings, in_natural_order
from statsmodels_aging.report.group_answer import at_stake, ranked
from statsmodels_aging.report.sample_answer import short_verdict, verdict_with_pvalue
from statsmodels_aging.report.topics import telling_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More groups than this get one small panel each, in a grid that is at most so many wide.
_MOST_IN_FULL, _GRID_COLUMNS = 4, 6
# In inches.
_SMALL_PANEL, _LEAST_HEIGHT = (2.3, 1.8), 5

View = Callable[[Overlay], object]
# More rows than this would not fit on a printed page.
MOST_COMPARED = 36
_COLORS = {
    AGING: style.WEAR_OUT, MIXED: style.PALETTE[-1], EARLY_FAILURES: style.EARLY,
    NO_EVIDENCE: style.REFERENCE,
}  # fmt: skip
# A ratio with no failure on one side has no bound, so it is shown at this factor from 1.
_WIDEST_RATIO, _RATIO_MARGIN = 1000, 1.2
# The longest bar takes this share of the axis, which leaves room for its words.
_LONGEST_BAR = 0.75


def plot_report(
    report: AgingReport, groups: Sequence[Hashable] | None, figure: "Figure | None" = None
) -> "Figure":
    tested = in_natural_order(tested_groups(report))
    drawn = tested if groups is None else _chosen(tested, groups)
    figure = figure or style.new_figure()
    if groups is None and len(drawn) > _MOST_IN_FULL:
        _draw_many(figure, report, drawn)
    else:
        _draw_in_full(figure, report, drawn)
    return figure


def _chosen(tested: Sequence[GroupFindings], groups: Any) -> list[GroupFindings]:
    by_label = {group.label: group for group in tested}
    is_one = isinstance(groups, str) or not hasattr(groups, "__iter__")
    wanted = [groups] if is_one else list(groups)
    unknown = [label for label in wanted if label not in by_label]
    if unknown or not wanted:
        fault = f"No tested group is called {listing(unknown)}" if unknown else "groups is empty"
        raise ValueError(f"{fault}. Choose from: {listing(by_label)}.")
    return [by_label[label] for label in wanted]


def _draw_cost(panel: Overlay) -> None:
    assert panel.first.advice
    plot_replacement(panel.first.advice, panel.ax)


def supporting_views(group: GroupFindings) -> list[View]:
    """The plots that a group's answer rests on, besides its hazard."""
    views: list[View] = [draw_eras] if telling_clock(group) else []
    if group.advice and np.isfinite(group.advice.cost_curve).any():
        views.append(_draw_cost)
    return views


def fleet_eras(report: AgingReport) -> list[tuple[View, Sequence[GroupFindings]]]:
    """The plot of all the groups' vintages or calendar periods, if the answer names those."""
    pooled = pooled_group(report)
    return [(draw_eras, [pooled])] if pooled and telling_clock(pooled) else []


def _views(group: GroupFindings, among: Sequence[GroupFindings]) -> list[View]:
    """The three views that follow the hazard."""
    if not (last := supporting_views(group)):
        has_lives = all(is_informative(other.design) for other in among)
        last = [draw_mean_residual_life if has_lives else draw_cumulative_hazard]
    usual: list[View] = [draw_probability, draw_ttt]
    return usual[: 3 - len(last)] + last


def _draw_in_full(figure: "Figure", report: AgingReport, drawn: Sequence[GroupFindings]) -> None:
    """A row for each group, beneath one that overlays them if they are modes or have eras."""
    above: list[tuple[View, Sequence[GroupFindings]]] = []
    if len(drawn) > 1:
        above = [(draw_probability, drawn)] if report.are_modes else fleet_eras(report)
    rows, columns = (2, 2) if len(drawn) == 1 else (1, 4)
    count = len(drawn) + len(above)
    figure.set_size_inches(style.PANEL[0] * columns, style.PANEL[1] * rows * count)
    parts = list(figure.subfigures(count, 1, squeeze=False)[:, 0])
    for view, groups in above:
        left, right = parts.pop(0).subplots(1, 2)
        draw_hazards(Overlay(left, drawn))
        view(Overlay(right, groups))
    alike: dict[View, list[Axes]] = {}
    for group, part in zip(drawn, parts, strict=True):
        name = style.literal(group.name or group.lifetimes.origin.label)
        part.suptitle(f"{name}: {verdict_with_pvalue(group)}", fontweight="bold", fontsize=13)
        first, *others = part.subplots(rows, columns).ravel()
        draw_hazards(Overlay(first, [group]), among=drawn)
        for ax, view in zip(others, _views(group, drawn), strict=True):
            view(Overlay(ax, [group]))
            alike.setdefault(view, []).append(ax)
    for panels in alike.values():
        _share_scales(panels)


def _share_scales(panels: Sequence["Axes"]) -> None:
    x = [end for ax in panels for end in ax.get_xlim()]
    y = [end for ax in panels for end in ax.get_ylim()]
    for ax in panels:
        ax.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))
        if ax.get_xscale() == "log":
            style.log_ticks(ax.xaxis)


def _draw_many(figure: "Figure", report: AgingReport, tested: Sequence[GroupFindings]) -> None:
    """Each group's hazard on one scale, in order of what is at stake, beside their comparison."""
    in_order, pooled = ranked(tested), pooled_group(report)
    drawn, eras = in_order[:MOST_COMPARED], fleet_eras(report)
    columns = min(math.ceil(math.sqrt(len(drawn))), _GRID_COLUMNS)
    rows = math.ceil(len(drawn) / columns)
    widths = [_SMALL_PANEL[0] * columns, *[style.PANEL[0]] * (1 + len(eras))]
    figure.set_size_inches(sum(widths), max(_SMALL_PANEL[1] * rows + 1, _LEAST_HEIGHT))
    grid, side, *more = figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths)[0]
    for position, (group, name) in enumerate(zip(drawn, short_names(drawn), strict=True)):
        ax = grid.add_subplot(rows, columns, position + 1)
        draw_hazards(Overlay(ax, [group]), among=drawn)
        rate_label = ax.get_ylabel()
        if legend := ax.get_legend():
            legend.remove()
        found = group.advice.headline if group.advice else short_verdict(group)
        ax.set_title(f"{name}\n{style.literal(found)}", fontsize=9, y=1)
        ax.set(xlabel="", ylabel="")
        ax.locator_params(axis="x", nbins=3)
        is_lowest = position + columns >= len(drawn)
        ax.tick_params(labelsize=8, labelleft=position % columns == 0, labelbottom=is_lowest)
    key = "Dashes: a constant hazard. Shade: the band. Triangles: a rise or fall has begun."
    grid.supxlabel(f"{Overlay(ax, drawn).age_label}\n{key}", fontsize=10)
    grid.supylabel(rate_label, fontsize=10)
    draw_comparison(side.subplots(), in_order)
    for part, (view, groups) in zip(more, eras, strict=True):
        view(Overlay(part.subplots(), groups))

    title = style.literal(f"{drawn[0].lifetimes.origin.label}, by {report.group_name}")
    if len(drawn) < len(tested):
        title += f" (the first {len(drawn)} of {len(tested):,})"
    if age_differently(report.difference):
        title += ": the groups age differently"
    elif pooled:
        title += f": {verdict_with_pvalue(pooled)}, for all the groups together"
    figure.suptitle(title, fontweight="bold", fontsize=13)


def draw_comparison(ax: "Axes", groups: Sequence[GroupFindings]) -> "Axes":
    """The savings of ranked groups or, if none has one, how much their hazards change."""
    panel, shown = style.Panel(ax), groups[:MOST_COMPARED]
    ax.set_yticks(range(len(shown)), short_names(shown), fontsize=9)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    part = f"\nThe first {len(shown)} of {len(groups):,}" if len(shown) < len(groups) else ""
    if any(map(at_stake, shown)):
        _draw_savings(ax, shown)
        panel.finish(f"What the advice surely saves{part}", "", "")
        ax.set_xlabel(style.rate_axis(ax.xaxis, "Cost saved", shown[0].ages))
        return ax
    _draw_ratios(ax, shown)
    level = format_percent(1 - shown[0].settings.signif)
    title = f"How the hazard changes with age{part}"
    return panel.finish(title, f"Hazard, old over young ({level} interval)", "")


def _draw_savings(ax: "Axes", groups: Sequence[GroupFindings]) -> None:
    stakes = [at_stake(group) for group in groups]
    ax.barh(range(len(groups)), stakes, height=0.7, color=style.DATA)
    for row, (group, stake) in enumerate(zip(groups, stakes, strict=True)):
        advice = group.advice
        words = (advice.sure_saving if advice.saving else advice.headline) if advice else ""
        words = f"\N{NO-BREAK SPACE}{style.literal(words or group.verdict)}"
        ax.text(stake, row, words, va="center", fontsize=9)
    ax.set_xlim(0, max(stakes) / _LONGEST_BAR)
    ax.locator_params(axis="x", nbins=3)


def _draw_ratios(ax: "Axes", groups: Sequence[GroupFindings]) -> None:
    ratios = np.array([astuple(group.size.ratio) for group in groups])
    ratios = ratios.clip(1 / _WIDEST_RATIO, _WIDEST_RATIO)
    value, lower, upper = ratios.T
    ax.set_xscale("log")
    for verdict, color in _COLORS.items():
        if rows := [row for row, group in enumerate(groups) if group.verdict == verdict]:
            ax.hlines(rows, lower[rows], upper[rows], color=color, lw=1.2)
            ax.plot(value[rows], rows, "o", color=color, ms=5, label=verdict)
    ax.axvline(1, **style.CONSTANT)
    ends = np.append(1, ratios)
    ax.set_xlim(np.nanmin(ends) / _RATIO_MARGIN, np.nanmax(ends) * _RATIO_MARGIN)
    style.log_ticks(ax.xaxis)
