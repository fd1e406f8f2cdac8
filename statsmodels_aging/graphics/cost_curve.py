"""The cost of replacing at each age."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.replacement.advice import (
    REPLACE,
    RUN_TO_FAILURE,
    TOO_EARLY,
    ReplacementResults,
)
from statsmodels_aging.replacement.policy import WEIBULL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 2000
# The cost has no bound near age 0, so the axis ends at this multiple of the policies' costs.
_HEADROOM = 1.8


def plot_replacement(
    result: ReplacementResults, ax: "Axes | None", label: str | None = None, color: Any = None
) -> "Axes":
    panel, ages = style.Panel(ax), AgeScale.of(result.lifetimes)
    ax, is_weibull = panel.ax, result.model == WEIBULL
    curve, baseline = result.cost_curve, result.run_to_failure_cost_rate
    curve = curve[np.isfinite(curve)].iloc[:: max(1, len(curve) // _MOST_POINTS)]
    name = "replace at this age" + (" (assumed Weibull)" if is_weibull else "")
    name = name if label is None else style.literal(label)
    panel.curve(curve.index, curve, name, *panel.colors([name], color))
    dearest = np.nanmax([curve.min(), result.current_cost_rate])
    # If most units are replaced before they fail, nothing shows what running them would cost.
    is_hidden = math.isfinite(result.current_age) and result.outliving > 0.5
    if not is_hidden or result.decision == RUN_TO_FAILURE or is_weibull:
        running, dearest = "run to failure", max(dearest, baseline)
        if not is_weibull and result.lifetimes.n_censored:
            running += ", if the hazard stays as it is now"
        ax.axhline(baseline, label=running, **style.CONSTANT)
    if result.decision == TOO_EARLY and math.isinf(result.current_age):
        # What running costs is the very thing that is unknown.
        unknown = "what running to failure might cost"
        ax.axhspan(*result.cost_rate_interval, color=style.BAND, alpha=0.6, lw=0, label=unknown)
    oldest = max(age for age in (curve.index[-1], result.age, result.current_age) if age < math.inf)
    if math.isfinite(result.current_age):
        today = f"today: replace at {style.literal(ages.given(result.current_age))}"
        point = result.current_age, result.current_cost_rate
        ax.plot(*point, "s", color="black", mfc="none", mew=1.5, ms=10, label=today)
    if result.decision == REPLACE:
        ax.plot(result.age, result.cost_rate, "o", color=style.WEAR_OUT, label="the advice")
    if result.decision == REPLACE and result.calls_for_action:
        interval = f"{format_percent(result.level)} interval for the age"
        ends = np.minimum(result.age_interval, oldest)
        ax.axvspan(*ends, color=style.BAND, alpha=0.6, lw=0, label=interval)
    panel.show((0, 1.04 * oldest), (0, _HEADROOM * dearest))

    title = f"Advice: {style.literal(result.headline)}"
    if result.saving:
        title += f"\nSaving: {result.sure_saving}"
    age_label = style.age_label(result.lifetimes.origin, result.reference, "Replacement age")
    return panel.finish(title, age_label, style.rate_axis(ax.yaxis, "Cost", ages))
