"""Three more views of how the hazard changes with age."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.residual_life import draw_mean_residual_life
from statsmodels_aging.graphics.traces import Traces, read_groups
from statsmodels_aging.inference.band import ttt_band
from statsmodels_aging.options import Options

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A long curve is thinned to this many points, but keeps its last steps, which are the large ones.
_MOST_POINTS, _LAST_STEPS = 2000, 200


@shows_options()
def plot_ttt(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the scaled total-time-on-test curve, which rises above the diagonal with wear-out.

    With a constant hazard, the whole curve stays in the band with probability 1 − `signif`.
    Censored data are drawn on the exposure route.
    An `AgingReport` can stand in place of the data, and its groups are then overlaid.

    Parameters
    ----------
    ax : Axes, optional
    label : str, optional
        The curve's name in the legend.
    color : color, list or mapping, optional
        The curve's color, or one for each group.
    **options
        Listed by ``help``.

    Returns
    -------
    Axes
    """
    groups = read_groups(durations, event_observed, columns, options, with_tests=False)
    ax = style.axes(ax)
    return draw_ttt(ax, Traces.of(groups, ax, label, color))


@shows_options()
def plot_mean_residual_life(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the mean remaining life at each age, which falls with wear-out.

    The band is a pointwise fiducial interval at the level 1 − `signif`. Where many units
    outlive the data, only the life up to the last age seen is counted, and the title says so.
    An `AgingReport` can stand in place of the data, and its groups are then overlaid.

    Parameters
    ----------
    ax : Axes, optional
    label : str, optional
        The curve's name in the legend.
    color : color, list or mapping, optional
        The curve's color, or one for each group.
    **options
        Listed by ``help``.

    Returns
    -------
    Axes
    """
    groups = read_groups(durations, event_observed, columns, options, with_tests=False)
    ax = style.axes(ax)
    return draw_mean_residual_life(ax, Traces.of(groups, ax, label, color))


@shows_options()
def plot_cumulative_hazard(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the cumulative hazard, which bends upward with wear-out.

    It is the Nelson–Aalen estimate, or Turnbull's for failures found at inspections.
    An `AgingReport` can stand in place of the data, and its groups are then overlaid.

    Parameters
    ----------
    ax : Axes, optional
    label : str, optional
        The curve's name in the legend.
    color : color, list or mapping, optional
        The curve's color, or one for each group.
    **options
        Listed by ``help``.

    Returns
    -------
    Axes
    """
    groups = read_groups(durations, event_observed, columns, options, with_tests=False)
    ax = style.axes(ax)
    return draw_cumulative_hazard(ax, Traces.of(groups, ax, label, color))


def draw_ttt(ax: "Axes", traces: Traces) -> "Axes":
    for trace in traces.drawn:
        group, settings = trace.group, trace.group.settings
        band = group.band or ttt_band(
            NullModel(group.design, settings.n_resamples, settings.rng), settings.signif
        )
        ax.plot(band.share, band.height, zorder=3, **trace.line(trace.label or "data"))
        if traces.has_bands:
            ax.fill_between(
                band.share, band.lower, band.upper, lw=0, alpha=0.1 if trace.label else 0.2,
                color=trace.color if trace.label else style.REFERENCE,
                label=f"{format_percent(band.level)} band of chance",
            )  # fmt: skip
    ax.plot([0, 1], [0, 1], label="constant hazard", **style.CONSTANT)
    ax.set(xlim=(0, 1), ylim=(0, 1.01))
    at_risk = f"Share of total {style.time_name(traces.first.lifetimes.origin)} at risk"
    title = traces.title("Total time on test")
    return style.finish(ax, title, "Share of the failures, in order of age", at_risk)


def draw_cumulative_hazard(ax: "Axes", traces: Traces) -> "Axes":
    frame, corners = style.Frame(ax), []
    for trace in traces.drawn:
        design = trace.group.design
        ages, hazard = design.cumulative_hazard()
        rows = np.unique(np.linspace(0, len(ages) - 1, _MOST_POINTS).astype(int))
        rows = np.union1d(rows, np.arange(len(ages))[-_LAST_STEPS:])
        ax.step(ages[rows], hazard[rows], where="post", **trace.line(trace.label or "data"))
        corners.append((ages[-1], hazard[np.isfinite(hazard)].max()))
        if not trace.label:
            ends, rate = design.periods.edges[[0, -1]], design.periods.mean_hazard
            ax.plot(ends, rate * (ends - ends[0]), label="constant hazard", **style.CONSTANT)
            corners.append((ends[1], rate * np.ptp(ends)))
    oldest, highest = 1.03 * np.max(corners, axis=0)
    frame.show((0, oldest), (0, highest))
    name = "Cumulative hazard"
    return style.finish(ax, traces.title(name), traces.age_label, name)
