"""A log's plots: the failures by the machines' age, and the hazard by the parts' age."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from statsmodels_aging.formatting import format_percent, label_text
from statsmodels_aging.graphics import style
from statsmodels_aging.graphics.hazard_plot import draw_hazards
from statsmodels_aging.graphics.traces import Overlay
from statsmodels_aging.repairs.answers import ranked
from statsmodels_aging.repairs.component import Component
from statsmodels_aging.repairs.mean_failures import mean_failures
from statsmodels_aging.repairs.repair_result import RepairReport

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS = 8


def plot_repairs(report: RepairReport, figure: "Figure | None" = None) -> "Figure":
    shown = ranked(report._components)[:_MOST_ROWS]
    figure = figure or style.new_figure()
    figure.set_size_inches(2 * style.PANEL[0], len(shown) * style.PANEL[1])
    rows = figure.subplots(len(shown), 2, squeeze=False)
    for component, (machines, parts) in zip(shown, rows, strict=True):
        draw_machines(component, machines)
        draw_parts(component, parts)
    return figure


def _title(component: Component, subject: str, verdict: str) -> str:
    name = textwrap.shorten(label_text(component.parts.label), 24) if component.parts.name else ""
    return f"{subject} ({style.literal(name)}): {verdict}" if name else f"{subject}: {verdict}"


def draw_machines(component: Component, ax: "Axes") -> "Axes":
    """The mean cumulative failures. Without a trend, they keep near a straight line."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

    history, signif = component.history, component.parts.settings.signif
    table = mean_failures(history, signif)
    title = _title(component, "Machines", component.trend_verdict)
    if table.empty:
        return _say(ax, title, "No failure falls within a watch.")
    ages = np.concatenate([[history.start.min()], table["age"], [history.end.max()]])
    places = ages if history.epoch is None else ages + date2num(history.epoch)
    mean, lower, upper = (
        np.concatenate([[0], table[name], table[name].iloc[-1:]])
        for name in ("mean", "lower", "upper")
    )
    label = "failures" if history.n_machines == 1 else "mean"
    panel = style.Panel(ax)
    panel.curve(places, mean, label, style.DATA, drawstyle="steps-post", zorder=3)
    interval = f"{format_percent(1 - signif)} interval"
    panel.band(places, lower, upper, style.DATA, step="post", label=interval)
    rate = history.counts.sum() / np.sum(history.end - history.start)
    steady = [0, rate * (ages[-1] - ages[0])]
    ax.plot(places[[0, -1]], steady, label="steady rate", **style.CONSTANT)
    ax.set(xlim=places[[0, -1]], ylim=(0, None))
    clock = style.with_unit("Age of the machine", history.origin)
    on_calendar = history.epoch is not None
    panel.finish(title, "Date" if on_calendar else clock, "Failures so far, per machine")
    if on_calendar:
        locator = AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    return ax


def draw_parts(component: Component, ax: "Axes") -> "Axes":
    parts, history = component.parts, component.history
    title = _title(component, "Parts", parts.verdict)
    if not parts.is_tested:
        return _say(ax, title, "The log has too few failures to show the parts' hazard.")
    draw_hazards(Overlay(ax, [parts]), title=title)
    if history.shows_repairs:
        clock = "Age of the part" if history.n_planned else "Time since repair"
        ax.set_xlabel(style.with_unit(clock, history.origin))
    return ax


def _say(ax: "Axes", title: str, sentence: str) -> "Axes":
    ax.text(0.5, 0.5, textwrap.fill(sentence, 36), ha="center", va="center", color=style.REFERENCE)
    ax.set_title(title)
    ax.set_axis_off()
    return ax
