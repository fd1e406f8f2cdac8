"""Three diagnostic plots: total time on test, cumulative hazard and mean residual life."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.observed import StepCurve
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import Overlay, Trace, read_groups
from statsmodels_aging.inference.band import ttt_band
from statsmodels_aging.options import Options

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A long curve is thinned to this many points, but keeps its last steps, which are the large ones.
_MOST_POINTS, _LAST_STEPS = 2000, 200
_FEWEST_AT_RISK = 5
_REPLICATES = 999
# The whole life is drawn if no more than this share of the units outlive the ages seen well, and
# only at ages where no more than this share of it lies beyond the data.
_MOST_UNSEEN = 0.4
# If more than this share outlive them, even the restricted life is little but a straight line.
_MOST_OUTLIVING = 0.6
# A smaller assumed share of the mean life would read as 0%.
_LEAST_MENTIONED = 0.005
# The band is cut off at this multiple of the curve's top.
_HEADROOM = 3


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
    return draw_ttt(Overlay(ax, groups, label, color))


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
    return draw_mean_residual_life(Overlay(ax, groups, label, color))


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
    return draw_cumulative_hazard(Overlay(ax, groups, label, color))


def draw_ttt(panel: Overlay) -> "Axes":
    for trace in panel.traces:
        group = trace.group
        band = group.band or ttt_band(group._null(), group.settings.signif)
        panel.draw(trace, band.share, band.height, trace.label or "data", zorder=3)
        if panel.has_bands:
            color, alpha = (trace.color, 0.1) if trace.label else (style.REFERENCE, 0.2)
            chance = f"{format_percent(band.level)} band of chance"
            panel.band(band.share, band.lower, band.upper, color, alpha=alpha, label=chance)
    panel.ax.plot([0, 1], [0, 1], label="constant hazard", **style.CONSTANT)
    panel.ax.set(xlim=(0, 1), ylim=(0, 1.01))
    at_risk = f"Share of total {style.time_name(panel.first.lifetimes.origin)} at risk"
    return panel.finish("Total time on test", "Share of the failures, in order of age", at_risk)


def draw_cumulative_hazard(panel: Overlay) -> "Axes":
    corners = []
    for trace in panel.traces:
        design = trace.group.design
        ages, hazard = design.cumulative_hazard()
        rows = np.unique(np.linspace(0, len(ages) - 1, _MOST_POINTS).astype(int))
        rows = np.union1d(rows, np.arange(len(ages))[-_LAST_STEPS:])
        panel.draw(trace, ages[rows], hazard[rows], trace.label or "data", drawstyle="steps-post")
        corners.append((ages[-1], hazard[np.isfinite(hazard)].max()))
        if not trace.label:
            ends, rate = design.periods.edges[[0, -1]], design.periods.mean_hazard
            panel.ax.plot(ends, rate * (ends - ends[0]), label="constant hazard", **style.CONSTANT)
            corners.append((ends[1], rate * np.ptp(ends)))
    oldest, highest = 1.03 * np.max(corners, axis=0)
    panel.show((0, oldest), (0, highest))
    return panel.finish("Cumulative hazard", panel.age_label, "Cumulative hazard")


def _outliving(curve: StepCurve, design: Design) -> float:
    return float(curve.well_observed().survival()[0, -1]) if design.recorded.n_censored else 0.0


def is_informative(design: Design) -> bool:
    try:
        return _outliving(design.life_curve(), design) <= _MOST_OUTLIVING
    except LifetimeDataError:
        return False


def draw_mean_residual_life(panel: Overlay) -> "Axes":
    oldest, highest, caveats = zip(*(_draw(panel, trace) for trace in panel.traces), strict=True)
    panel.show((0, 1.03 * max(oldest) or 1), (0, 1.05 * max(highest)))
    title = "Mean residual life" + ("" if panel.is_labeled else f"\n{caveats[0]}")
    remaining = style.with_unit("Mean remaining life", panel.first.lifetimes.origin)
    return panel.finish(title, panel.age_label, remaining)


def _draw(panel: Overlay, trace: Trace) -> tuple[float, float, str]:
    """Draw one group's mean residual life, e(t) = ∫ₜ S / S(t), where enough units are left.

    If too much of the life lies past the data, the integral stops at the last age seen well.
    Returns the oldest age and the longest life to show, and what was assumed or left out.
    """
    design, settings = trace.group.design, trace.group.settings
    curve, caveat = design.life_curve().thinned(), ""
    rng = np.random.default_rng(settings.rng)
    (area,), (mean,) = curve.areas(curve.survival())
    is_whole = max(_outliving(curve, design), 1 - area[-1] / mean) <= _MOST_UNSEEN
    if is_whole:
        beyond = mean - area[-1]
        if beyond > _LEAST_MENTIONED * mean:
            caveat = f"{beyond / mean:.0%} of the mean life is assumed, past the data"
    else:
        curve = curve.well_observed()
        (area,), beyond = curve.areas(curve.survival())[0], 0.0
        last = style.literal(trace.group.ages.text(curve.ages[-1]))
        caveat = f"restricted to the ages seen: up to {last}"
    limits = curve.remaining_life_interval(
        settings.signif, _REPLICATES, rng, restricted=not is_whole
    )

    (survival,), total = curve.survival(), area[-1] + beyond
    left = curve.at_risk - curve.failures
    enough = left >= min(_FEWEST_AT_RISK, max(left.max(), 1)) - 1e-6
    enough &= beyond <= _MOST_UNSEEN * (total - area)
    shown = slice(np.flatnonzero(enough)[-1] + 1 if enough.any() else 0)
    # Rounded failures belong to a whole step, so their survivors are counted from its end.
    late = np.append(0, curve.half_widths[shown])
    ages = np.append(0, curve.ages[shown]) + late
    remaining = np.maximum(np.append(total, (total - area[shown]) / survival[shown]) - late, 0)
    low, high = np.maximum(limits[:, : len(ages)] - late, 0)

    label = ", ".join(filter(None, [trace.label, caveat])) if trace.label else "data"
    panel.draw(trace, ages, remaining, label, zorder=3)
    top = remaining.max()
    if not trace.label:
        level = np.full(len(ages), mean) if is_whole else _if_constant(design, ages, curve.ages[-1])
        panel.ax.plot(ages, level, label="constant hazard", **style.CONSTANT)
        top = max(top, level.max())
    if panel.has_bands:
        interval = f"{format_percent(1 - settings.signif)} interval at each age"
        panel.band(ages, low, high, trace.color, label=interval)
        top = np.clip(high.max(), top, _HEADROOM * top)
    return ages[-1], top, caveat


def _if_constant(design: Design, ages: Array, end: float) -> Array:
    rate = design.periods.mean_hazard
    return -np.expm1(-rate * np.maximum(end - ages, 0)) / rate
