"""The cost of replacing at each age."""

from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.replacement.advice import REPLACE, ReplacementResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_replacement(result: ReplacementResults, ax: "Axes | None") -> "Axes":
    ax = style.axes(ax)
    curve, baseline = result.cost_curve, result.run_to_failure_cost_rate
    curve = curve[np.isfinite(curve)].iloc[:: max(1, len(curve) // 2000)]
    how = "assumed Weibull" if result.model == "weibull" else "uncorrected"
    label = f"replace at this age ({how})"
    ax.plot(curve.index, curve, color=style.DATA, lw=2, label=label)
    running = "run to failure"
    if result.saving_is_floor:
        running += ", if the hazard rises no further"
    ax.axhline(baseline, ls="--", lw=1, color=style.REFERENCE, label=running)
    title = f"Advice: {style.literal(result.headline)}"
    if result.saving:
        title += f"\nSaving: {result.sure_saving}"
    if result.decision == REPLACE:
        label = f"{format_percent(result.level)} interval for the age"
        ages = np.minimum(result.age_interval, max(curve.index[-1], result.age))
        ax.axvspan(*ages, color=style.BAND, alpha=0.6, lw=0, label=label)
        ax.plot(result.age, result.cost_rate, "o", color=style.WEAR_OUT, label="advice (corrected)")
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.8 * max(baseline, curve.min()))
    origin = result.lifetimes.origin
    age = style.age_label(origin, result.reference).replace("Age", "Replacement age", 1)
    return style.finish(ax, title, age, f"Cost per unit of {style.time_name(origin)}")
