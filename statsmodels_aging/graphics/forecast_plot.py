"""The failures of a forecast, as they add up from now to its horizon."""

from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging.graphics import style
from statsmodels_aging.report.forecast import Forecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
