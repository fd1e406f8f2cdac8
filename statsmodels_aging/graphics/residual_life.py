"""The mean residual life, drawn only as far as the data bear it out."""

from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import format_percent, format_rough, format_share
from statsmodels_aging.graphics import style
from statsmodels_aging.inference.settings import Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_AT_RISK = 5
_COPIES = 999
# The whole life is drawn if no more than this share of the units outlive the ages seen well, and
# only at ages where no more than this share of it lies beyond the data.
_MOST_UNSEEN = 0.4


def _outliving(curve: StepCurve, design: Design) -> float:
    return float(curve.well_observed().survival()[0, -1]) if design.recorded.n_censored else 0.0


def require_informative(design: Design) -> None:
    """A report leaves the plot out where even the restricted one would be a straight line."""
    if (share := _outliving(design.life_curve(), design)) > 0.6:
        raise NotTestableError(
            f"Mean residual life is left out: {format_share(share)} of the units would outlive "
            "the ages seen, so it would be mostly assumption."
        )


def draw_mean_residual_life(ax: "Axes", design: Design, settings: Settings) -> "Axes":
    curve = design.life_curve().thinned()
    rng = np.random.default_rng(settings.rng)
    (area,), (mean,) = curve.areas(curve.survival())
    is_whole = max(_outliving(curve, design), 1 - area[-1] / mean) <= _MOST_UNSEEN
    if is_whole:
        title, constant = "Mean residual life", mean
        beyond = mean - area[-1]
        limits = curve.remaining_life_interval(settings.signif, _COPIES, rng)
        if beyond > 0.005 * mean:
            title += f"\n({beyond / mean:.0%} of the mean life is assumed, past the data)"
    else:
        curve = curve.well_observed()
        (area,), beyond = curve.areas(curve.survival())[0], 0.0
        last = format_rough(curve.ages[-1])
        title = f"Mean residual life, restricted\nto the ages seen: up to {last}"
        limits = curve.remaining_life_interval(settings.signif, _COPIES, rng, restricted=True)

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

    ax.plot(ages, remaining, color=style.DATA, lw=2, label="data", zorder=3)
    level = np.full(len(ages), constant) if is_whole else _if_constant(design, ages, curve.ages[-1])
    ax.plot(ages, level, "--", color=style.REFERENCE, lw=1, label="constant hazard")
    label = f"{format_percent(1 - settings.signif)} interval at each age"
    ax.fill_between(ages, low, high, color=style.DATA, alpha=0.15, lw=0, label=label)
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.25 * min(high.max(), 3 * remaining.max()))
    if is_whole:
        style.hint(ax, "Rising: early failures", style.EARLY, top=True, left=True)
        style.hint(ax, "Falling: wear-out", style.WEAR_OUT, top=False, left=True)
    else:
        style.hint(ax, "Below the dashes at old ages: wear-out", style.WEAR_OUT, False, True)
    name = style.time_name(design.origin)
    return style.finish(ax, title, style.age_axis(design), f"Mean remaining {name}", 3)


def _if_constant(design: Design, ages: Array, end: float) -> Array:
    rate = design.periods.failures.sum() / design.periods.exposure.sum()
    return -np.expm1(-rate * np.maximum(end - ages, 0)) / rate
