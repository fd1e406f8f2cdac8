"""The Weibull probability plot: log(−log(1 − F)) against log(age), for the share failed F.

Weibull lives lie along a straight line, whose slope is their shape.
"""

import math
from dataclasses import astuple
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import format_estimate, format_rough
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import Overlay, Trace, read_groups
from statsmodels_aging.options import GroupPlotOptions
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.topics import why_misleading

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PERCENTS = (1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 50, 90, 99)
# The scale has no place for 0% or 100%.
_LEAST, _MOST = 1e-12, 100 - 1e-12
# More points than this would only overlap.
_MOST_POINTS = 300
# The room around the points: a factor on the ages, and a distance on Weibull's scale.
_AGE_MARGIN, _HEIGHT_MARGIN = 1.25, 0.4
_MARKERS = "osD^vP<>"


@shows_options()
def plot_probability(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
    **options: Unpack[GroupPlotOptions],
) -> "Axes":
    """Plot the percent failed against age on Weibull paper, with the fitted line and the B10 life.

    An `AgingReport` can stand in place of the data. Each point is halfway up a step of the
    Kaplan–Meier curve or, where failures are known only within periods, at the end of one. The
    line is the maximum-likelihood fit. The B10 life, by which a tenth have failed, is that of
    `AgingReport.life`: it follows the points, and does not assume the line.
    Groups or failure modes are overlaid. Of more than 8, those with the least p-values are drawn.

    Parameters
    ----------
    ax : Axes, optional
    label : str, optional
        The sample's name in the legend.
    color : color, list or mapping, optional
        The sample's color, or one for each group.
    **options
        Listed by ``help``.

    Returns
    -------
    Axes
    """
    groups = read_groups(durations, event_observed, columns, options, with_tests=True)
    return draw_probability(Overlay(ax, groups, label, color))


def _height(percent: Any) -> Array:
    return np.log(-np.log1p(-np.clip(percent, _LEAST, _MOST) / 100))


def _percent(height: Any) -> Array:
    return -100 * np.expm1(-np.exp(np.minimum(height, _height(_MOST))))


def _points(design: Design) -> tuple[Array, Array]:
    """Ages, and the percent failed at each."""
    try:
        curve = design.life_curve()
    except LifetimeDataError:
        # With late entry, the units at risk can all fail before others enter. Nelson and Aalen's
        # curve goes on past that.
        ages, hazard = design.cumulative_hazard()
        failed, widths = -np.expm1(-hazard), np.zeros(len(ages))
    else:
        ages, failed, widths = curve.ages, 1 - curve.survival()[0], curve.half_widths
    steps = np.diff(failed, prepend=0)
    ages, percent = ages + widths, 100 * np.where(widths > 0, failed, failed - steps / 2)
    rows = np.flatnonzero((steps > 0) & (ages > 0) & (percent < _MOST))
    if len(rows) > _MOST_POINTS:
        heights = _height(percent[rows])
        evenly = np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS))
        rows = rows[np.unique(evenly)]
    return ages[rows], percent[rows]


def draw_probability(panel: Overlay) -> "Axes":
    ax, first = panel.ax, panel.first
    ax.set_xscale("log")
    ax.set_yscale("function", functions=(_height, _percent))
    drawn = [_draw(panel, trace, _MARKERS[i]) for i, trace in enumerate(panel.traces)]
    ages, percent = np.concatenate(drawn, axis=1)
    heights = _height([percent.min(), percent.max()]) + np.array([-1, 1]) * _HEIGHT_MARGIN
    ax.set_yticks(_PERCENTS, [f"{percent:g}" for percent in _PERCENTS])
    panel.show((ages.min() / _AGE_MARGIN, ages.max() * _AGE_MARGIN), list(_percent(heights)))
    style.log_ticks(ax.xaxis)
    ax.grid(color=style.BAND, lw=0.5)
    ax.set_axisbelow(True)
    failed = "Percent failed"
    if any(trace.group.design.periods.edges[0] for trace in panel.traces):
        entry = first.ages.text(first.design.periods.edges[0])
        failed += f" since {style.literal(entry) if panel.is_alone else 'the first entry'}"
    return panel.finish("Weibull probability plot", panel.age_label, failed)


def _draw(panel: Overlay, trace: Trace, marker: str) -> Array:
    """Draw one group's points, line and B10 life. Returns the ages and percents to keep in view."""
    ax, group = panel.ax, trace.group
    ages, percent = _points(group.design)
    label = None if trace.label else "failures"
    ax.plot(ages, percent, marker, color=trace.color, ms=4, mfc="none", alpha=0.8, label=label)
    entry, oldest = group.design.periods.edges[[0, -1]]
    line = np.geomspace(ages.min(initial=oldest) / _AGE_MARGIN, oldest * _AGE_MARGIN)
    line = line[line > entry]
    fitted = _fitted_percent(group, line, entry)
    panel.draw(trace, line, fitted, _fit_label(trace))
    in_view = [*zip(ages, percent, strict=True), *_mark_life(ax, trace)]
    return np.transpose(in_view or [*zip(line, fitted, strict=True)])


def _fitted_percent(group: GroupFindings, ages: Array, entry: float) -> Array:
    """The fitted Weibull's percent failed by each age, among units that reach the age `entry`."""
    shape, scale = group.size.weibull_shape.value, group.weibull_scale
    with np.errstate(over="ignore"):
        return -100 * np.expm1((ages / scale) ** shape * ((entry / ages) ** shape - 1))


def _fit_label(trace: Trace) -> str:
    group, shape = trace.group, trace.group.size.weibull_shape
    scale = style.literal(f"{format_rough(group.weibull_scale)} {group.ages.unit}".strip())
    if trace.label:
        label = f"{trace.label}: shape {format_rough(shape.value, 2)}, scale {scale}"
    else:
        label = f"Weibull shape {format_estimate(*astuple(shape))}, scale {scale}"
    if reason := why_misleading(group):
        return f"{label}\n(misleading, as {reason})"
    return label


def _mark_life(ax: "Axes", trace: Trace) -> list[tuple[float, float]]:
    """The B10 life or, if that is not reached, the B1 life. Returns the point that was marked."""
    life = trace.group.life.query("share <= 0.1 and age > 0")
    if life.empty:
        return []
    share, age, lower, upper = life.iloc[-1]
    percent = 100 * share
    label, color = f"B{percent:g} life", trace.color
    if trace.label:
        label = f"{trace.label}: {label} {style.literal(trace.group.ages.text(age))}"
    else:
        label += f" {style.literal(trace.group.ages.estimate(age, lower, upper))}"
        color = style.WEAR_OUT
        ends = max(lower, age * _LEAST), upper if math.isfinite(upper) else age / _LEAST
        ax.plot(ends, [percent] * 2, "|-", color=color, lw=1.5, zorder=4)
    ax.plot(age, percent, "*", color=color, mec="white", mew=0.6, ms=14, zorder=5, label=label)
    return [(age, percent)]
