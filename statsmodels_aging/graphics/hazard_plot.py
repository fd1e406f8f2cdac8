"""The hazard by age, with its intervals and the rises and falls that the data show."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.graphics import style
from statsmodels_aging.hazard.trends import RISES
from statsmodels_aging.inference.option_docs import shows_options
from statsmodels_aging.inference.option_types import Options
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.building import aging_report
from statsmodels_aging.report.findings import GroupFindings, in_natural_order
from statsmodels_aging.report.sections.verdict import short_verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_OVERLAID = 10
# Past this ratio of the highest band to the typical one, a plain scale would flatten the rest.
_WIDE_RANGE = 25


@shows_options()
def plot_hazard(
    durations: Any = None,
    event_observed: Any = None,
    *,
    by: Any = None,
    modes: Any = None,
    ax: "Axes | None" = None,
    **options: Unpack[Options],
) -> "Axes":
    """Plot the hazard in bands of age, with intervals, and mark where it rises and falls.

    Parameters
    ----------
    by, modes : str or array-like, optional
        Groups or failure modes to overlay, as for `aging_report`. Of more than 10, those with the
        least p-values are drawn.
    ax : Axes, optional
    **options
        How to read the data, as for `aging_test`.

    Returns
    -------
    Axes
    """
    report = durations
    if not isinstance(report, AgingReport):
        report = aging_report(durations, event_observed, by=by, modes=modes, **options)
    if not any(group.is_tested for group in report.findings):
        raise NotTestableError(" ".join(report.findings[0].notes))
    return draw_hazards(style.axes(ax), report.findings)


def strongest(entries: Sequence[GroupFindings], most: int) -> list[GroupFindings]:
    """The tested groups in natural order: all, or those with the least p-values."""
    tested = [entry for entry in entries if entry.is_tested]
    return in_natural_order(sorted(tested, key=lambda e: e.overall.pvalue)[:most])


def draw_hazards(ax: "Axes", entries: Sequence[GroupFindings]) -> "Axes":
    drawn = strongest(entries, _MOST_OVERLAID)
    design, alone = drawn[0].design, len(drawn) == 1
    level = format_percent(1 - drawn[0].settings.signif)
    for position, entry in enumerate(drawn):
        table = entry.hazard
        edges = np.append(table["start"], table["end"].iloc[-1])
        hazard, lower, upper = (
            np.append(table[name], table[name].iloc[-1]) for name in ("hazard", "lower", "upper")
        )
        color = style.DATA if alone else f"C{position}"
        label = (
            "hazard"
            if alone
            else f"{style.literal(entry.name, 30).lstrip('_')}: {short_verdict(entry)}"
        )
        ax.step(edges, hazard, where="post", color=color, lw=2, label=label, zorder=3)
        ax.fill_between(
            edges, lower, upper, step="post", color=color, alpha=0.15 if len(drawn) < 5 else 0.06,
            lw=0, label=f"{level} interval" if alone else None,
        )  # fmt: skip
    if alone:
        table = drawn[0].hazard
        rate = table["failures"].sum() / table["exposure"].sum()
        ax.plot(
            edges[[0, -1]], [rate, rate], "--", color=style.REFERENCE, lw=1, label="constant hazard"
        )
    _scale(ax, drawn, rows=_mark_trends(ax, drawn))

    title = "Hazard" if alone else f"Hazard, with {level} intervals"
    if len(drawn) < (tested := sum(entry.is_tested for entry in entries)):
        title += f"\n(the {len(drawn)} of {tested:,} groups with the least p-values)"
    name = style.time_name(design.origin)
    age = style.age_axis(design) if alone else style.age_label(design.origin)
    return style.finish(ax, title, age, f"Failures per unit of {name}", 3 if alone else 2)


def _mark_trends(ax: "Axes", drawn: Sequence[GroupFindings]) -> int:
    """A bracket along the top for each trend. Returns the number of rows that they take."""
    rows = 0
    for position, entry in enumerate(drawn):
        for order, trend in enumerate(entry.trends):
            rises = trend.direction == RISES
            color = style.WEAR_OUT if rises else style.EARLY
            text = "rises in here: wear-out" if rises else "falls in here"
            height = 0.93 - 0.085 * (rows + order % 2)
            if len(drawn) > 1:
                color, text, height = f"C{position}", trend.direction, 0.94 - 0.06 * rows
            place: dict[str, Any] = {"color": color, "transform": ax.get_xaxis_transform()}
            ax.plot(
                [trend.start, trend.end], [height] * 2, marker="|", lw=1.5, clip_on=False, **place
            )
            # The label keeps to the side of its bracket that has room.
            is_late = trend.start + trend.end > entry.design.periods.edges[-1]
            ax.text(
                trend.end if is_late else trend.start, height + 0.008, f" {text} ", fontsize=9,
                ha="right" if is_late else "left", va="bottom", fontweight="bold", **place,
            )  # fmt: skip
        rows += min(len(entry.trends), 2 if len(drawn) == 1 else 1)
    if not rows:
        style.hint(ax, "No rise (wear-out) or fall is shown", style.REFERENCE, top=True, left=True)
    return max(rows, 1)


def _scale(ax: "Axes", drawn: Sequence[GroupFindings], rows: int) -> None:
    """Limits that leave the top free for the brackets."""
    hazard, upper = (
        np.concatenate([entry.hazard[name] for entry in drawn]) for name in ("hazard", "upper")
    )
    top, room = min(upper.max(), 2.5 * hazard.max()), max(0.96 - 0.075 * rows, 0.35)
    positive = hazard[hazard > 0]
    ax.set_xlim(left=0)
    if hazard.max() > _WIDE_RANGE * np.quantile(positive, 0.35):
        bottom = positive.min() / 3
        ax.set_yscale("log")
        ax.set_ylim(bottom, bottom * (top / bottom) ** (1 / room))
    else:
        ax.set_ylim(0, top / room)
