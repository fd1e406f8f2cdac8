"""Three views of how the hazard changes with age."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.errors import unexpected_argument
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.residual_life import draw_mean_residual_life
from statsmodels_aging.inference.band import TTTBand, ttt_band
from statsmodels_aging.inference.option_docs import shows_options
from statsmodels_aging.inference.option_types import Options
from statsmodels_aging.inference.settings import OPTION_NAMES, Settings, split_options
from statsmodels_aging.intake.loading import load_lifetimes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _read(
    durations: Any, event_observed: Any, options: Mapping[str, Any]
) -> tuple[Design, Settings]:
    data_options, settings, unknown = split_options(options)
    if unknown:
        raise unexpected_argument(next(iter(unknown)), [*OPTION_NAMES, "ax"])
    return design_for(load_lifetimes(durations, event_observed, data_options)), settings


@shows_options()
def plot_ttt(
    durations: Any = None,
    event_observed: Any = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the scaled total-time-on-test curve, which rises above the diagonal with wear-out.

    With a constant hazard, the whole curve stays in the band with probability 1 − `signif`.
    Censored data are drawn on the exposure route.

    Parameters
    ----------
    ax : Axes, optional
    **options
        How to read the data, as for `aging_test`.

    Returns
    -------
    Axes
    """
    design, settings = _read(durations, event_observed, options)
    null = NullModel(design, settings.n_resamples, settings.rng)
    return draw_ttt(style.axes(ax), design, ttt_band(null, settings.signif))


@shows_options()
def plot_mean_residual_life(
    durations: Any = None,
    event_observed: Any = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the mean remaining life at each age, which falls with wear-out.

    The band is a pointwise fiducial interval at the level 1 − `signif`. Where many units
    outlive the data, only the life up to the last age seen is counted, and the title says so.

    Parameters
    ----------
    ax : Axes, optional
    **options
        How to read the data, as for `aging_test`.

    Returns
    -------
    Axes
    """
    design, settings = _read(durations, event_observed, options)
    return draw_mean_residual_life(style.axes(ax), design, settings)


@shows_options()
def plot_cumulative_hazard(
    durations: Any = None,
    event_observed: Any = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the cumulative hazard, which bends upward with wear-out.

    It is the Nelson–Aalen estimate, or Turnbull's for failures found at inspections.

    Parameters
    ----------
    ax : Axes, optional
    **options
        How to read the data, as for `aging_test`.

    Returns
    -------
    Axes
    """
    return draw_cumulative_hazard(style.axes(ax), _read(durations, event_observed, options)[0])


def draw_ttt(ax: "Axes", design: Design, band: TTTBand) -> "Axes":
    ax.plot(band.share, band.height, color=style.DATA, lw=2, label="data", zorder=3)
    ax.plot([0, 1], [0, 1], "--", color=style.REFERENCE, lw=1, label="constant hazard")
    label = f"{format_percent(band.level)} band of chance"
    ax.fill_between(band.share, band.lower, band.upper, color=style.BAND, lw=0, label=label)
    ax.set(xlim=(0, 1), ylim=(0, 1.01))
    style.hint(ax, "Above the band: wear-out", style.WEAR_OUT, top=True, left=True)
    style.hint(ax, "Below the band: early failures", style.EARLY, top=False, left=False)
    name = style.time_name(design.origin)
    return style.finish(
        ax,
        "Total time on test",
        "Share of the failures, in order of age",
        f"Share of total {name} at risk",
        3,
    )


def draw_cumulative_hazard(ax: "Axes", design: Design) -> "Axes":
    ages, hazard = design.cumulative_hazard()
    rows = np.unique(np.linspace(0, len(ages) - 1, 2000).astype(int))
    rows = np.union1d(rows, np.arange(len(ages))[-200:])
    ax.step(ages[rows], hazard[rows], where="post", color=style.DATA, lw=2, label="data", zorder=3)
    periods = design.periods
    line = periods.edges[[0, -1]]
    rate = periods.failures.sum() / periods.exposure.sum()
    ax.plot(
        line, rate * (line - line[0]), "--", color=style.REFERENCE, lw=1, label="constant hazard"
    )
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    style.hint(ax, "Getting steeper: wear-out", style.WEAR_OUT, top=True, left=True)
    style.hint(ax, "Leveling off: early failures", style.EARLY, top=False, left=False)
    return style.finish(ax, "Cumulative hazard", style.age_axis(design), "Cumulative hazard")
