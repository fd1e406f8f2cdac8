"""Plots to plan by: the cost of replacing at each age, a forecast, and the power of a study."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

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
from statsmodels_aging.report.forecast import Forecast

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


def plot_forecast(forecast: Forecast, ax: "Axes | None") -> "Axes":
    panel = style.Panel(ax)
    expected, lower, upper = np.pad(forecast._path, [(0, 0), (1, 0)])
    times = np.linspace(0, forecast.horizon, len(expected))
    (color,) = panel.colors(["expected"])
    panel.curve(times, expected, "expected", color)
    panel.band(times, lower, upper, color, label=f"{forecast._level} limits")
    panel.show((0, forecast.horizon), (0, 1.05 * max(upper[-1], expected[-1], 1)))
    panel.ax.locator_params(axis="y", integer=True)
    unit = f" ({style.literal(forecast._time_unit)})" if forecast._time_unit else ""
    title = f"Forecast for {style.literal(forecast._period)}"
    return panel.finish(title, f"Time from now{unit}", "Failures so far")


def plot_power(
    table: pd.DataFrame,
    *,
    target: float | None = 0.8,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
) -> "Axes":
    """Plot power against the number of units, with a color for each test.

    Each distribution has its own dashes.

    Parameters
    ----------
    table : DataFrame
        What `power` returned, best for several values of `nobs`.
    target : float, optional
        A power to mark with a line.
    ax : Axes, optional
    label : str, optional
        A name to put before each test's in the legend.
    color : color, list or mapping, optional
        One color, or one for each test.

    Returns
    -------
    Axes
    """
    if not {"test", "distribution", "nobs", "power", "se"} <= set(getattr(table, "columns", ())):
        raise ValueError("plot_power takes the table that power returns: plot_power(power(...)).")
    panel = style.Panel(ax)
    tests, lives = (list(table[name].unique()) for name in ("test", "distribution"))
    ax, colors = panel.ax, panel.colors(tests, color)
    for (test, life), rows in table.groupby(["test", "distribution"], sort=False):
        rows, own = rows.sort_values("nobs"), colors[tests.index(test)]
        name = style.literal(test if label is None else f"{label}, {test}")
        panel.curve(rows["nobs"], rows["power"], name, own, **_pattern(lives.index(life)))
        low, high = rows["power"] - 2 * rows["se"], rows["power"] + 2 * rows["se"]
        panel.band(rows["nobs"], low, high, own)
    for position, life in enumerate(lives if len(lives) > 1 else ()):
        name = style.visible(style.literal(life, 56))
        ax.plot([], [], color="gray", label=name, **_pattern(position))
    if target is not None:
        ax.axhline(target, lw=0.8, color=style.REFERENCE, label=f"power {target:g}")
    ax.set_ylim(0, 1.02)
    title = f"Power against {style.literal(lives[0])}" if len(lives) == 1 else "Power"
    return panel.finish(title, "Units on test", "Chance of detecting the change")


def _pattern(position: int) -> dict[str, Any]:
    """The dashes and marker of a distribution."""
    return {"ls": style.dashes(position), "marker": "osD^v"[position % 5], "ms": 4, "lw": 1.5}
