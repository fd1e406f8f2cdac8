"""The hazard by age within each vintage, or each era of the calendar."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammaincinv

from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import Overlay
from statsmodels_aging.hazard.clock_tables import VINTAGE
from statsmodels_aging.report.topics import period_text, telling_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A hazard from fewer failures is mostly chance, and does not set the scale.
_FEW_FAILURES = 3
_HEADROOM = 1.6
# The eras' intervals stand this share of the axis apart, so that none hides another.
_DODGE = 0.012


def draw_eras(panel: Overlay) -> "Axes":
    """One group's hazard by age, within each vintage or each period of the calendar."""
    ax, group, found = panel.ax, panel.first, telling_clock(panel.first)
    assert found
    table, signif = found.hazards, group.settings.signif
    oldest, is_vintage = table[:, 3].max(), found.clock == VINTAGE
    eras = np.unique(table[:, :2], axis=0)
    for position, (first, last) in enumerate(eras):
        start, end, failures, exposure = table[table[:, 0] == first, 2:].T
        ages = (start + end) / 2 + _DODGE * oldest * (position - (len(eras) - 1) / 2)
        color, label = style.PALETTE[position], period_text(first, last)
        ax.plot(ages, failures / exposure, marker="osD"[position % 3], color=color, label=label)
        # Garwood's interval for a count.
        lower = np.nan_to_num(gammaincinv(failures, signif / 2))
        upper = gammaincinv(failures + 1, 1 - signif / 2)
        ax.vlines(ages, lower / exposure, upper / exposure, color=color, alpha=0.45)
    failures, exposure = table[:, 4:].T
    counted = failures >= min(_FEW_FAILURES, failures.max())
    ax.set(xlim=(0, oldest), ylim=(0, _HEADROOM * np.max((failures / exposure)[counted])))
    title = "Hazard by year of installation" if is_vintage else "Hazard by calendar period"
    title += f", with {format_percent(1 - signif)} intervals"
    rate_label = style.rate_axis(ax.yaxis, "Failures", group.ages)
    return panel.finish(title, style.age_label(group.lifetimes.origin), rate_label)
