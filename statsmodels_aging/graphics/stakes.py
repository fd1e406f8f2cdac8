"""The one chart that compares groups, in order of what is at stake."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import short_names
from statsmodels_aging.hazard.trends import AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.group_answer import at_stake

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
