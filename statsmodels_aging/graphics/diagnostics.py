"""Three views of how the hazard changes with age."""

from typing import TYPE_CHECKING, Any

import numpy as np

from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.data.intake import load_lifetimes
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import at_midpoints
from statsmodels_aging.display import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.inference.band import TTTBand, ttt_band
from statsmodels_aging.inference.options import Settings, split_options
from statsmodels_aging.inference.signatures import shows_options

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_AT_RISK = 5


def _read(
    durations: Any, event_observed: Any, options: dict[str, Any]
) -> tuple[Lifetimes, Settings]:
    data_options, settings, unknown = split_options(options)
    if unknown:
        raise TypeError(f"Unexpected argument {next(iter(unknown))!r}. Check its spelling.")
    return load_lifetimes(durations, event_observed, data_options), settings


@shows_options()
def plot_ttt(
    durations: Any = None, event_observed: Any = None, *, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Plot the scaled total-time-on-test curve, which rises above the diagonal with wear-out.

    With a constant hazard, the whole curve stays in the band with probability 1 − `signif`.
    Censored data are drawn on the exposure route.

    Parameters
    ----------
    {options}
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    data, settings = _read(durations, event_observed, options)
    null = NullModel(Sample(data), settings.n_resamples, settings.rng)
    return draw_ttt(style.axes(ax), data, ttt_band(null, settings.signif))


@shows_options()
def plot_mean_residual_life(
    durations: Any = None, event_observed: Any = None, *, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Plot the mean remaining life at each age, which falls with wear-out.

    The band is a pointwise fiducial interval at the level 1 − `signif`. If units are still
    running at the end, their lives go on as an exponential, which pulls the curve's end up.

    Parameters
    ----------
    {options}
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    data, settings = _read(durations, event_observed, options)
    return draw_mean_residual_life(style.axes(ax), data, settings)


@shows_options()
def plot_cumulative_hazard(
    durations: Any = None, event_observed: Any = None, *, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Plot the Nelson–Aalen cumulative hazard, which bends upward with wear-out.

    Parameters
    ----------
    {options}
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    return draw_cumulative_hazard(style.axes(ax), _read(durations, event_observed, options)[0])


def draw_ttt(ax: "Axes", data: Lifetimes, band: TTTBand) -> "Axes":
    ax.plot(band.share, band.height, color=style.DATA, lw=2, label="data", zorder=3)
    ax.plot([0, 1], [0, 1], "--", color=style.REFERENCE, lw=1, label="constant hazard")
    label = f"{format_percent(band.level)} band of chance"
    ax.fill_between(band.share, band.lower, band.upper, color=style.BAND, lw=0, label=label)
    ax.set(xlim=(0, 1), ylim=(0, 1.01))
    style.hint(ax, "Above the band: wear-out", style.WEAR_OUT, top=True, left=True)
    style.hint(ax, "Below the band: early failures", style.EARLY, top=False, left=False)
    name = style.literal(data.origin.label, 30)
    return style.finish(
        ax,
        "Total time on test",
        "Share of the failures, in order of age",
        f"Share of total {name} at risk",
        3,
    )


def draw_mean_residual_life(ax: "Axes", recorded: Lifetimes, settings: Settings) -> "Axes":
    data = at_midpoints(recorded)
    curve = StepCurve.of(data).thinned()
    (survival,) = curve.survival()
    (area,), (mean,) = curve.areas(curve.survival())
    limits = curve.remaining_life_interval(
        settings.signif, 999, np.random.default_rng(settings.rng)
    )
    # Rounded failures belong to a whole step, so their survivors are counted from its end.
    late = recorded.origin.rounding.step / 2 if recorded.origin.rounding else 0.0
    left = (data.at_risk - data.failures)[np.searchsorted(data.times, curve.ages * (1 - 1e-9))]
    enough = np.flatnonzero(left >= min(_FEWEST_AT_RISK, max(left.max(), 1)))
    shown = slice(enough[-1] + 1 if len(enough) else 0)
    ages = np.append(0, curve.ages[shown] + late)
    remaining = np.append(mean, (mean - area[shown]) / survival[shown] - late)
    low, high = np.maximum(limits[:, : len(ages)] - late * (ages > 0), 0)

    ax.plot(ages, remaining, color=style.DATA, lw=2, label="data", zorder=3)
    ax.axhline(mean, ls="--", color=style.REFERENCE, lw=1, label="constant hazard")
    label = f"{format_percent(1 - settings.signif)} interval at each age"
    ax.fill_between(ages, low, high, color=style.DATA, alpha=0.15, lw=0, label=label)
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.25 * min(high.max(), 3 * remaining.max()))
    style.hint(ax, "Rising: early failures", style.EARLY, top=True, left=True)
    style.hint(ax, "Falling: wear-out", style.WEAR_OUT, top=False, left=True)
    name = style.literal(recorded.origin.label, 30)
    return style.finish(ax, "Mean residual life", f"Age: {name}", f"Mean remaining {name}", 3)


def draw_cumulative_hazard(ax: "Axes", recorded: Lifetimes) -> "Axes":
    from scipy.special import digamma

    data = at_midpoints(recorded)
    # Tied failures leave the risk set one at a time.
    hazard = np.cumsum(digamma(data.at_risk + 1) - digamma(data.at_risk - data.failures + 1))
    rows = np.unique(np.linspace(0, len(hazard) - 1, 2000).astype(int))
    if len(rows) < len(hazard):
        rows = np.union1d(rows, np.arange(len(hazard) - 200, len(hazard)))
    ages, hazard = np.append(0, data.times[rows]), np.append(0, hazard[rows])
    ax.step(ages, hazard, where="post", color=style.DATA, lw=2, label="data", zorder=3)
    line = np.array([data.entry_times[0] if data.entry_counts.sum() == data.nobs else 0, ages[-1]])
    rate = data.n_events / data.exposure
    ax.plot(
        line, rate * (line - line[0]), "--", color=style.REFERENCE, lw=1, label="constant hazard"
    )
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    style.hint(ax, "Getting steeper: wear-out", style.WEAR_OUT, top=True, left=True)
    style.hint(ax, "Leveling off: early failures", style.EARLY, top=False, left=False)
    name = style.literal(recorded.origin.label, 30)
    return style.finish(ax, "Cumulative hazard", f"Age: {name}", "Cumulative hazard")
