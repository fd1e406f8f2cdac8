"""The hazard by age: the smooth curve with its band and marks, or rates within each era."""

import math
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from statsmodels_aging.data.recorded import at_risk
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.errors import AgingWarning, check_between, check_choice
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.traces import Overlay, Trace, read_groups
from statsmodels_aging.hazard.clock_tables import VINTAGE
from statsmodels_aging.hazard.constancy import TOLERANCE
from statsmodels_aging.hazard.effect_size import poisson_limits
from statsmodels_aging.hazard.models import model_hazard
from statsmodels_aging.hazard.models.families import FAMILIES
from statsmodels_aging.hazard.trends import FALLS, RISES
from statsmodels_aging.options import GroupPlotOptions
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sample_answer import short_verdict
from statsmodels_aging.report.topics import period_text, telling_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Past this ratio of the highest hazard to a typical one, a plain scale would flatten the rest.
_WIDE_RANGE = 25
# Where few units are left the band explodes, so it is cut off at this multiple of the curve's top.
_HEADROOM = 1.5
# In points, of a row of the numbers at risk.
_ROW_HEIGHT = 13
# The group id that marks those numbers.
_AT_RISK = "at risk"
_TURNS = {RISES: ("rise", "^", style.WEAR_OUT), FALLS: ("fall", "v", style.EARLY)}
# A hazard from fewer failures is mostly chance, and does not set the scale.
_FEW_FAILURES = 3
_ERA_HEADROOM = 1.6
# The eras' intervals stand this share of the axis apart, so that none hides another.
_DODGE = 0.012


@shows_options()
def plot_hazard(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    models: bool | str | Sequence[str] = False,
    ax: "Axes | None" = None,
    label: str | None = None,
    color: Any = None,
    useful_life: bool | float = False,
    max_hazard: float | None = None,
    at_risk_counts: bool = False,
    markers: bool = True,
    max_age: float | None = None,
    **options: Unpack[GroupPlotOptions],
) -> "Axes":
    """Plot the smooth hazard with its band, and mark by what age it has begun to rise or fall.

    An `AgingReport` can stand in place of the data. The lines hold the values of its
    `hazard_curve`, and the axis shows them per a round number, such as a million hours.
    Groups or failure modes are overlaid. Of more than 8, those with the least p-values are drawn.

    Parameters
    ----------
    models : bool, str or list of str
        The fitted models to draw over the curve, by their names in `AgingReport.models`, or True
        for all that could be fitted.
    ax : Axes, optional
    label : str, optional
        The curve's name in the legend.
    color : color, list or mapping, optional
        The curve's color, or one for each group.
    useful_life : bool or float, default False
        Mark the age of `AgingReport.useful_life`. A number is its tolerance.
    max_hazard : float, optional
        Mark the useful life for this limit instead, and draw the limit.
    at_risk_counts : bool, default False
        Print the number of units at risk beneath each tick of the ages.
    markers : bool, default True
        Whether to mark by what age the hazard has begun to rise or fall.
    max_age : float, optional
        The age at which the plot stops. The curve is still fitted to all the data.
    **options
        Listed by ``help``.

    Returns
    -------
    Axes
    """
    names = _model_names(models)
    own = "models", "useful_life", "max_hazard", "at_risk_counts", "markers", "max_age"
    groups = read_groups(durations, event_observed, columns, options, True, own)
    max_age = math.inf if max_age is None else check_between("max_age", max_age, 0)
    panel = Overlay(ax, groups, label, color)
    ax = draw_hazards(panel, markers=markers, max_age=max_age)
    if useful_life is not False or max_hazard is not None:
        tolerance = TOLERANCE if isinstance(useful_life, bool) else useful_life
        _mark_useful_life(panel, tolerance, max_hazard)
    if at_risk_counts:
        _print_at_risk(panel)
    for trace in panel.traces if names else ():
        _draw_models(panel, trace, names, says_why=not isinstance(models, bool))
    style.legend(ax, is_narrow=at_risk_counts)
    return ax


def _model_names(models: bool | str | Sequence[str] | None) -> list[str]:
    if models is None or isinstance(models, bool):
        return list(FAMILIES) if models else []
    names = [models] if isinstance(models, str) or not np.iterable(models) else list(models)
    for name in names:
        check_choice("models", name, list(FAMILIES))
    return names


def _draw_models(panel: Overlay, trace: Trace, names: Sequence[str], says_why: bool) -> None:
    group = trace.group
    ages = group.curve["age"].to_numpy()
    ages = ages[ages > 0]
    for model, _, _, fitter, note in group.models.itertuples(index=False):
        if model not in names:
            continue
        if fitter is None:
            if says_why:
                text = f"The {model} model is not drawn for {group.name or 'these data'}. {note}"
                warnings.warn(text, AgingWarning, stacklevel=3)
            continue
        position = list(FAMILIES).index(model)
        panel.ax.plot(
            ages, model_hazard(group.design, fitter, ages), lw=1.3,
            color=style.PALETTE[position + 1] if panel.is_alone else trace.color,
            ls=style.DASHES[1 + position % (len(style.DASHES) - 1)],
            label=f"{trace.label}, {model}" if trace.label else model,
        )  # fmt: skip


def draw_hazards(
    panel: Overlay,
    among: Sequence[GroupFindings] = (),
    title: str = "Hazard",
    markers: bool = True,
    max_age: float = math.inf,
) -> "Axes":
    """With `among`, the scales suit all those groups, so that their panels can be compared."""
    ax, first = panel.ax, panel.first
    band = f"{format_percent(1 - first.settings.signif)} band"
    for trace in panel.traces:
        group, curve = trace.group, trace.group.curve
        label = f"{trace.label}: {short_verdict(group)}" if len(panel.groups) > 1 else trace.label
        label = label or ("hazard in each step" if group.fitted.steps else "smoothed hazard")
        panel.draw(trace, curve["age"], curve["hazard"], label, zorder=3)
        if panel.has_bands:
            name = None if trace.label else band
            panel.band(curve["age"], curve["lower"], curve["upper"], trace.color, label=name)
    if not panel.is_labeled:
        ends, rate = first.design.periods.edges[[0, -1]], first.design.periods.mean_hazard
        ax.plot(ends, [rate, rate], label="constant hazard", **style.CONSTANT)
    for trace in panel.traces if markers else ():
        _mark_trends(ax, trace, max_age)
    _scale(panel, among or [trace.group for trace in panel.traces], max_age)

    if panel.is_labeled and panel.has_bands:
        title += f", with {band}s"
    if panel.is_alone and first.is_not_age:
        cause = "vintage" if first.clocks[0].clock == VINTAGE else "the calendar"
        title += f"\n(by age alone: {cause} explains the change)"
    return panel.finish(title, panel.age_label, style.rate_axis(ax.yaxis, "Failures", first.ages))


def _mark_trends(ax: "Axes", trace: Trace, max_age: float) -> None:
    group, curve = trace.group, trace.group.curve
    for trend in (trend for trend in group.trends if trend.begun_by <= max_age):
        verb, marker, color = _TURNS[trend.direction]
        age = style.literal(group.ages.text(trend.begun_by, math.ceil))
        if trace.label:
            age, color = "this age", trace.color
        ax.plot(
            trend.begun_by, np.interp(trend.begun_by, curve["age"], curve["hazard"]), marker,
            color=color, mec="white", ms=10, zorder=4, label=f"has begun to {verb} by {age}",
        )  # fmt: skip


def _mark_useful_life(panel: Overlay, tolerance: float, max_hazard: float | None) -> None:
    for trace in panel.traces:
        age, ages = trace.group.useful_life(tolerance, max_hazard), trace.group.ages
        text = style.literal(ages.text(age, math.floor)) if age > 0 else "none is shown"
        label = ", ".join(filter(None, [trace.label, f"useful life: {text}"]))
        panel.ax.axvline(age, color=trace.color, ls=":", lw=1.5 * (age > 0), label=label)
    if max_hazard is not None:
        panel.ax.axhline(max_hazard, color=style.WEAR_OUT, ls="-.", lw=1, label="the limit")


def _print_at_risk(panel: Overlay) -> None:
    """Print each curve's numbers at risk in a row, between the ticks and the axis's label.

    The rows of earlier plots on these axes are printed anew, since the ticks may have moved.
    """
    from matplotlib.ticker import AutoLocator

    ax = panel.ax
    rows = vars(ax).setdefault("_rows_at_risk", [])
    if rows:
        for text in [text for text in ax.texts if text.get_gid() == _AT_RISK]:
            text.remove()
        ax.xaxis.set_major_locator(AutoLocator())
        ax.locator_params(axis="x", nbins=style.AGE_TICKS)
    rows += [(trace.label, trace.color, trace.group.lifetimes) for trace in panel.traces]
    young, old = ax.get_xlim()
    ages = np.array([age for age in ax.get_xticks() if young <= age <= old])
    ax.set_xticks(ages)
    for row, (label, color, data) in enumerate(rows):
        below = -_ROW_HEIGHT * (row + 2.3)
        look = {"textcoords": "offset points", "color": color, "size": 9, "gid": _AT_RISK}
        name = f"{label} at risk".strip()
        ax.annotate(name, (0, 0), (-22, below), "axes fraction", ha="right", **look)
        for age, count in zip(ages, at_risk(data, ages), strict=True):
            place = ("data", "axes fraction")
            ax.annotate(f"{count:,.0f}", (age, 0), (0, below), place, ha="center", **look)
    ax.xaxis.labelpad += _ROW_HEIGHT * len(panel.traces)


def _scale(panel: Overlay, groups: Sequence[GroupFindings], max_age: float) -> None:
    # Each curve keeps its first point past the last age, so that it runs to the edge.
    curves = [group.curve[: group.curve["age"].searchsorted(max_age) + 1] for group in groups]
    right = max_age if max_age < math.inf else 1.02 * max(c["age"].iloc[-1] for c in curves)
    # A spike among the very first failures may leave the plot, or it would flatten all the rest.
    highest = max(
        curve["hazard"][curve["age"] >= group.levels.young.age]
        .to_numpy()
        .max(initial=group.levels.young.hazard)
        for group, curve in zip(groups, curves, strict=True)
    )
    usual_band = max(curve["upper"].median() for curve in curves)
    top = min(max(curve["upper"].max() for curve in curves), _HEADROOM * max(highest, usual_band))
    typical = min(_mean_over_ages(group) for group in groups)
    if panel.is_new and highest > _WIDE_RANGE * typical:
        panel.ax.set_yscale("log")
    if panel.ax.get_yscale() != "log":
        panel.show((0, right), (0, 1.05 * top))
        return
    lowest = max(min(curve["hazard"].min() for curve in curves), typical / _WIDE_RANGE)
    panel.show((0, right), (lowest / _HEADROOM**2, top))
    style.log_ticks(panel.ax.yaxis)


def _mean_over_ages(group: GroupFindings) -> float:
    ages, hazard = group.curve["age"], group.curve["hazard"]
    return float(np.interp(np.linspace(ages.iloc[0], ages.iloc[-1])[1:], ages, hazard).mean())


def draw_eras(panel: Overlay) -> "Axes":
    """One group's hazard by age, within each vintage or each period of the calendar."""
    ax, group, found = panel.ax, panel.first, telling_clock(panel.first)
    assert found
    table, signif = found.hazards, group.settings.signif
    oldest, is_vintage = table[:, 3].max(), found.clock == VINTAGE
    eras = np.unique(table[:, :2], axis=0)
    for position, (first, last) in enumerate(eras):
        start, end, failures, exposure = table[table[:, 0] == first, 2:].T
        ages = (start + end) / 2 + _DODGE * oldest * (position - (len(eras) - 1) / 2)
        color, label = style.PALETTE[position], period_text(first, last)
        ax.plot(ages, failures / exposure, marker="osD"[position % 3], color=color, label=label)
        lower, upper = poisson_limits(failures, signif) / exposure
        ax.vlines(ages, lower, upper, color=color, alpha=0.45)
    failures, exposure = table[:, 4:].T
    counted = failures >= min(_FEW_FAILURES, failures.max())
    ax.set(xlim=(0, oldest), ylim=(0, _ERA_HEADROOM * np.max((failures / exposure)[counted])))
    title = "Hazard by year of installation" if is_vintage else "Hazard by calendar period"
    title += f", with {format_percent(1 - signif)} intervals"
    rate_label = style.rate_axis(ax.yaxis, "Failures", group.ages)
    return panel.finish(title, style.age_label(group.lifetimes.origin), rate_label)
