"""The mean residual life, drawn only as far as the data bear it out."""

from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import Trace, Traces

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_AT_RISK = 5
_COPIES = 999
# The whole life is drawn if no more than this share of the units outlive the ages seen well, and
# only at ages where no more than this share of it lies beyond the data.
_MOST_UNSEEN = 0.4
# If more than this share outlive them, even the restricted life is little but a straight line.
_MOST_OUTLIVING = 0.6
# A smaller assumed share of the mean life would read as 0%.
_LEAST_MENTIONED = 0.005
# The band is cut off at this multiple of the curve's top.
_HEADROOM = 3


def _outliving(curve: StepCurve, design: Design) -> float:
    return float(curve.well_observed().survival()[0, -1]) if design.recorded.n_censored else 0.0


def is_informative(design: Design) -> bool:
    try:
        return _outliving(design.life_curve(), design) <= _MOST_OUTLIVING
    except LifetimeDataError:
        return False


def draw_mean_residual_life(ax: "Axes", traces: Traces) -> "Axes":
    frame = style.Frame(ax)
    oldest, highest, caveats = zip(*(_draw(ax, t, traces) for t in traces.drawn), strict=True)
    frame.show((0, 1.03 * max(oldest) or 1), (0, 1.05 * max(highest)))
    title = "Mean residual life" + ("" if traces.drawn[0].label else f"\n{caveats[0]}")
    remaining = style.with_unit("Mean remaining life", traces.first.lifetimes.origin)
    return style.finish(ax, traces.title(title), traces.age_label, remaining)


def _draw(ax: "Axes", trace: Trace, traces: Traces) -> tuple[float, float, str]:
    """Returns the oldest age and the longest life to show, and what was assumed or left out."""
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
    limits = curve.remaining_life_interval(settings.signif, _COPIES, rng, restricted=not is_whole)

    (survival,), total = curve.survival(), area[-1] + beyond
    left = curve.at_risk * (1 - curve.hazards)
    enough = left >= min(_FEWEST_AT_RISK, max(left.max(), 1)) - 1e-6
    enough &= beyond <= _MOST_UNSEEN * (total - area)
    shown = slice(np.flatnonzero(enough)[-1] + 1 if enough.any() else 0)
    # Rounded failures belong to a whole step, so their survivors are counted from its end.
    late = np.append(0, curve.half_widths[shown])
    ages = np.append(0, curve.ages[shown]) + late
    remaining = np.maximum(np.append(total, (total - area[shown]) / survival[shown]) - late, 0)
    low, high = np.maximum(limits[:, : len(ages)] - late, 0)

    label = ", ".join(filter(None, [trace.label, caveat])) if trace.label else "data"
    ax.plot(ages, remaining, zorder=3, **trace.line(label))
    top = remaining.max()
    if not trace.label:
        level = np.full(len(ages), mean) if is_whole else _if_constant(design, ages, curve.ages[-1])
        ax.plot(ages, level, label="constant hazard", **style.CONSTANT)
        top = max(top, level.max())
    if traces.has_bands:
        interval = f"{format_percent(1 - settings.signif)} interval at each age"
        ax.fill_between(ages, low, high, color=trace.color, alpha=0.15, lw=0, label=interval)
        top = np.clip(high.max(), top, _HEADROOM * top)
    return ages[-1], top, caveat


def _if_constant(design: Design, ages: Array, end: float) -> Array:
    rate = design.periods.mean_hazard
    return -np.expm1(-rate * np.maximum(end - ages, 0)) / rate
