"""Plots for planning a study and a replacement policy."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from statsmodels_aging.display import format_percent, format_rough
from statsmodels_aging.graphics import style
from statsmodels_aging.inference.advice import REPLACE, ReplacementResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_power(
    table: pd.DataFrame, *, target: float | None = 0.8, ax: "Axes | None" = None
) -> "Axes":
    """Plot power against the number of units, a line for each test and distribution.

    Parameters
    ----------
    table : DataFrame
        What `power` returned, best for several values of `nobs`.
    target : float, optional
        A power to mark with a line.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    if not {"test", "distribution", "nobs", "power", "se"} <= set(getattr(table, "columns", ())):
        raise ValueError("plot_power takes the table that power returns: plot_power(power(...)).")
    ax = style.axes(ax)
    lives = list(table["distribution"].unique())
    for (test, life), rows in table.groupby(["test", "distribution"], sort=False):
        rows = rows.sort_values("nobs")
        label = style.literal(test if len(lives) == 1 else f"{test}, {life}")
        marker = "osD^v"[lives.index(life) % 5]
        (line,) = ax.plot(rows["nobs"], rows["power"], marker=marker, ms=4, label=label)
        low, high = rows["power"] - 2 * rows["se"], rows["power"] + 2 * rows["se"]
        ax.fill_between(rows["nobs"], low, high, color=line.get_color(), alpha=0.2, lw=0)
    if target is not None:
        ax.axhline(target, ls="--", lw=1, color=style.REFERENCE, label=f"power {target:g}")
    ax.set_ylim(0, 1.02)
    title = f"Power against {style.literal(lives[0])}" if len(lives) == 1 else "Power"
    return style.finish(ax, title, "Units on test", "Chance of detecting the change")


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
    title = f"Advice: {result.decision}"
    if result.decision == REPLACE:
        saving = (
            f"{result.saving:.0%} or more" if result.saving_is_floor else f"{result.saving:.0%}"
        )
        title = f"Advice: replace at {format_rough(result.age)}, saving about {saving}"
        label = f"{format_percent(result.level)} interval for the age"
        ages = np.minimum(result.age_interval, max(curve.index[-1], result.age))
        ax.axvspan(*ages, color=style.BAND, alpha=0.6, lw=0, label=label)
        ax.plot(result.age, result.cost_rate, "o", color=style.WEAR_OUT, label="advice (corrected)")
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.8 * max(baseline, curve.min()))
    origin = result.lifetimes.origin
    age = style.age_label(origin, result.reference).replace("Age", "Replacement age", 1)
    return style.finish(ax, title, age, f"Cost per unit of {style.time_name(origin)}")
