"""Groups in order of what is at stake, and the one chart that compares them."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import short_names
from statsmodels_aging.hazard.verdicts import AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE
from statsmodels_aging.replacement.advice import LEAST_SAVING
from statsmodels_aging.report.findings import GroupFindings, in_natural_order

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


def _cost_today(group: GroupFindings) -> float:
    assert group.advice
    data = group.lifetimes
    return group.advice.current_cost_rate * (data.origin.n_units or data.nobs)


def at_stake(group: GroupFindings) -> float:
    """What the advice surely saves per unit of time, over all the group's units."""
    advice = group.advice
    if advice and advice.saving and advice.saving_interval[0] >= LEAST_SAVING:
        return advice.saving_interval[0] * _cost_today(group)
    return 0.0


def calls_for_action(group: GroupFindings) -> bool:
    return bool(group.advice and group.advice.calls_for_action)


def _weight(group: GroupFindings) -> tuple[float, ...]:
    saving = group.advice.saving if group.advice else 0
    expected = saving * _cost_today(group) if saving > 0 else 0
    ratio = group.size.ratio
    sure_change = max(ratio.lower, 1 / ratio.upper) if ratio.upper > 0 else 0
    return at_stake(group), expected, calls_for_action(group), group.changes, sure_change


def ranked(groups: Sequence[GroupFindings]) -> list[GroupFindings]:
    """By the sure saving, then the expected one, and then by how much the hazard surely changes."""
    return sorted(in_natural_order(groups), key=_weight, reverse=True)


def draw_comparison(ax: "Axes", groups: Sequence[GroupFindings]) -> "Axes":
    """The savings of ranked groups or, if none has one, how much their hazards change."""
    shown = groups[:MOST_COMPARED]
    ax.set_yticks(range(len(shown)), short_names(shown), fontsize=9)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    part = f"\nThe first {len(shown)} of {len(groups):,}" if len(shown) < len(groups) else ""
    if any(map(at_stake, shown)):
        _draw_savings(ax, shown)
        style.finish(ax, f"What the advice surely saves{part}", "", "")
        ax.set_xlabel(style.rate_axis(ax.xaxis, "Cost saved", shown[0].ages))
        return ax
    _draw_ratios(ax, shown)
    level = format_percent(1 - shown[0].settings.signif)
    title = f"How the hazard changes with age{part}"
    return style.finish(ax, title, f"Hazard, old over young ({level} interval)", "")


def _draw_savings(ax: "Axes", groups: Sequence[GroupFindings]) -> None:
    stakes = [at_stake(group) for group in groups]
    ax.barh(range(len(groups)), stakes, height=0.7, color=style.DATA)
    for row, (group, stake) in enumerate(zip(groups, stakes, strict=True)):
        advice = group.advice
        words = (advice.sure_saving if advice.saving else advice.headline) if advice else ""
        words = f"\N{NO-BREAK SPACE}{style.literal(words or group.verdict)}"
        ax.text(stake, row, words, va="center", fontsize=9)
    ax.set_xlim(0, max(stakes) / _LONGEST_BAR)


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
