"""What the plots have in common: the panel, its colors, its axes' units, and its legend."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from statsmodels_aging.data.origin import Origin
from statsmodels_aging.formatting import listing, one_line
from statsmodels_aging.hazard.ages import AgeScale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

DATA = "#0b5cad"
REFERENCE = "#555555"
BAND = "#d9d9d9"
WEAR_OUT = "#b3400b"
EARLY = "#1b7551"
# After Okabe and Ito's colors, which readers with any color vision can tell apart.
PALETTE = (DATA, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#7b4b9e")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
CONSTANT: dict[str, Any] = {"color": REFERENCE, "ls": "--", "lw": 1}

# A panel's size in inches, and the sizes of its text in points.
PANEL = (5.2, 4.4)
_TITLE_SIZE, _LEGEND_SIZE = 11, 9
# Characters that fit across a panel, in a title or label and in the legend.
_LINE_WIDTH, _LEGEND_WIDTH = 50, 68
# A legend's handle and gaps are as wide as this many characters.
_HANDLE_WIDTH = 7
# Points taken by the tick labels, and by each line of an axis's label and of the legend.
_TICKS_HEIGHT, _LABEL_HEIGHT, _LEGEND_ROW_HEIGHT = 20, 13, 14.5
AGE_TICKS = 6
# A log axis has ticks at 1, 2 and 5 only between these ratios of its ends.
_NARROW, _WIDE = 8, 100
# The group id that marks a main line.
_CURVE = "trace"


class Panel:
    """One plot in the making, on the given axes or on new ones.

    Several can be drawn in turn on the same axes. Each keeps the earlier ones in view, and takes
    the next colors.
    """

    def __init__(self, ax: "Axes | None") -> None:
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(figsize=PANEL, layout="constrained")[1]
        self.ax, self.is_new = ax, not list(ax.lines)
        self._before = ax.get_xlim(), ax.get_ylim()

    def colors(self, keys: Sequence[Any], color: Any = None) -> list[Any]:
        """A color for each key, from one color, a list or a mapping. By default, the next ones."""
        from matplotlib.colors import is_color_like, to_rgba

        if color is None:
            used = sum(line.get_gid() == _CURVE for line in self.ax.lines)
            return [PALETTE[(used + i) % len(PALETTE)] for i in range(len(keys))]
        if isinstance(color, Mapping):
            colors: list[Any] = [color.get(key) for key in keys]
        elif is_color_like(color) or isinstance(color, str) or not np.iterable(color):
            colors = [color] * len(keys)
        else:
            colors = list(color)[: len(keys)]
        if len(colors) < len(keys) or not all(map(is_color_like, colors)):
            raise ValueError(
                f"color must be a Matplotlib color, or a list or mapping with one for each of "
                f"{listing(keys)}, not {color!r}."
            )
        return [to_rgba(each) for each in colors]

    def curve(self, x: Any, y: Any, label: str, color: Any, lw: float = 2, **look: Any) -> None:
        """Draw a main line. The next one on these axes gets another color by default."""
        self.ax.plot(x, y, label=visible(label), color=color, lw=lw, gid=_CURVE, **look)

    def band(self, x: Any, lower: Any, upper: Any, color: Any, **look: Any) -> None:
        look.setdefault("alpha", 0.15)
        self.ax.fill_between(x, lower, upper, color=color, lw=0, **look)

    def show(self, x: Sequence[float], y: Sequence[float]) -> None:
        """Set the limits to hold these values, and whatever the axes showed before."""
        if not self.is_new:
            x, y = (*x, *self._before[0]), (*y, *self._before[1])
        self.ax.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))

    def finish(self, title: str, xlabel: str, ylabel: str) -> "Axes":
        ax, lines = self.ax, [textwrap.fill(line, _LINE_WIDTH) for line in title.splitlines()]
        # A title at a given height spares Matplotlib a search for one.
        ax.set_title("\n".join(lines), fontsize=_TITLE_SIZE, y=1)
        ax.set(xlabel=xlabel, ylabel=ylabel)
        ax.spines[["top", "right"]].set_visible(False)
        ax.xaxis.set_major_formatter(_tick)
        if ax.get_xscale() == "linear":
            ax.locator_params(axis="x", nbins=AGE_TICKS)
        legend(ax)
        return ax


def new_figure() -> "Figure":
    """A pyplot figure that a notebook shows once, whether or not it is a cell's value."""
    import matplotlib.pyplot as plt

    figure: Any = plt.figure(layout="constrained")
    figure._repr_mimebundle_ = partial(_close_if_inline, figure)
    return figure


def _close_if_inline(figure: "Figure", **options: Any) -> None:
    """A notebook shows a cell's value, and then every figure that pyplot still holds."""
    import matplotlib.pyplot as plt

    if "inline" in plt.get_backend():
        plt.close(figure)


def dashes(position: int) -> Any:
    return DASHES[position % len(DASHES)]


def visible(label: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend."""
    return f" {label}" if label.startswith("_") else label


def literal(text: object, most: int = 70) -> str:
    """A user's text, safe from Matplotlib's math mode and short enough to fit."""
    text = one_line(text)
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[1 - (most - most // 2) :]}"
    return text.replace("$", r"\$")


def time_name(origin: Origin) -> str:
    """What the ages are measured in, as far as their unit or their column's name tells."""
    return literal(origin.unit or ("time" if origin.name == "duration" else origin.name), 30)


def with_unit(quantity: str, origin: Origin) -> str:
    """A label with the unit of time, such as "Age (hours)"."""
    name = time_name(origin)
    return quantity if name.casefold() in ("time", "age") else f"{quantity} ({name})"


def age_label(origin: Origin, reference: str = "", quantity: str = "Age") -> str:
    label = with_unit(quantity, origin)
    return f"{label}, for a unit with\n{literal(reference, _LINE_WIDTH)}" if reference else label


def _tick(value: float, position: float | None = None, factor: float = 1) -> str:
    value = factor * value
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.6g}"


def rate_axis(axis: "Axis", quantity: str, ages: AgeScale) -> str:
    """Show rates per a round number, and return the label for that.

    Only the ticks are scaled, so that lifelines' own curves can be drawn on the same axes.
    """
    low, high = axis.get_view_interval()
    factor, per = ages.per(math.sqrt(low * high) if axis.get_scale() == "log" else high / 2)
    axis.set_major_formatter(partial(_tick, factor=factor))
    return f"{quantity} {literal(per, 40)}"


def log_ticks(axis: "Axis") -> None:
    """A few round ticks, however many powers of ten the axis spans."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    low, high = axis.get_view_interval()
    powers = LogLocator(subs=(1, 2, 5)) if high < _WIDE * low else LogLocator(numticks=7)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5]) if high < _NARROW * low else powers)
    axis.set_minor_locator(NullLocator())


def _entries(ax: "Axes") -> tuple[dict[str, Any], int]:
    """The legend's handles, one for each label, and the columns in which they fit."""
    entries: dict[str, Any] = {}
    artists: list[Any] = [*ax.lines, *ax.collections, *ax.patches, *ax.containers]
    for artist in artists:
        if (label := str(artist.get_label() or "_"))[0] != "_":
            entries.setdefault(label, artist)
    widths = [max(map(len, label.splitlines())) + _HANDLE_WIDTH for label in entries]
    for columns in range(len(widths), 1, -1):
        if sum(map(max, np.array_split(widths, columns))) <= _LEGEND_WIDTH:
            return entries, columns
    return entries, 1


def _axis_height(ax: "Axes") -> float:
    return _TICKS_HEIGHT + ax.xaxis.labelpad + _LABEL_HEIGHT * len(ax.get_xlabel().splitlines())


def legend(ax: "Axes", is_narrow: bool = False) -> None:
    """Put the legend below the plot, where it can hide no data."""
    entries, columns = _entries(ax)
    columns = 1 if is_narrow else columns
    if entries:
        ax.legend(
            entries.values(), entries, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns,
            borderaxespad=_axis_height(ax) / _LEGEND_SIZE, frameon=False, fontsize=_LEGEND_SIZE,
            columnspacing=1.2,
        )  # fmt: skip


def inches_below(ax: "Axes") -> float:
    """The room that the x axis and the legend take."""
    entries, columns = _entries(ax)
    rows = math.ceil(len(entries) / columns) + sum(label.count("\n") for label in entries)
    return (_axis_height(ax) + _LEGEND_ROW_HEIGHT * (rows + 0.5)) / 72
