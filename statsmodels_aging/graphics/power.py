"""Power against the number of units, for planning a study."""

from typing import TYPE_CHECKING

import pandas as pd

from statsmodels_aging.graphics import style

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
