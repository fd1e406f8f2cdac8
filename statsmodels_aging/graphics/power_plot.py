"""Power against the number of units, for planning a study."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from statsmodels_aging.graphics import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
