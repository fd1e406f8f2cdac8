"""The failures of a forecast, as they add up from now to its horizon."""

from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging.graphics import style
from statsmodels_aging.report.forecast import Forecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_forecast(forecast: Forecast, ax: "Axes | None") -> "Axes":
    ax = style.axes(ax)
    expected, lower, upper = np.pad(forecast._path, [(0, 0), (1, 0)])
    times, color = np.linspace(0, forecast.horizon, len(expected)), style.PALETTE[len(ax.lines) % 8]
    frame = style.Frame(ax)
    ax.plot(times, expected, color=color, lw=2, label="expected")
    ax.fill_between(
        times, lower, upper, color=color, alpha=0.15, lw=0, label=f"{forecast._level} limits"
    )
    frame.show((0, forecast.horizon), (0, 1.05 * max(upper[-1], expected[-1], 1)))
    ax.locator_params(axis="y", integer=True)
    unit = f" ({style.literal(forecast._time_unit)})" if forecast._time_unit else ""
    title = f"Forecast for {style.literal(forecast._period)}"
    return style.finish(ax, title, f"Time from now{unit}", "Failures so far")
