"""What the plots have in common."""

from typing import TYPE_CHECKING

from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.formatting import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DATA = "#0b5cad"
REFERENCE = "#555555"
BAND = "#d9d9d9"
WEAR_OUT = "#b3400b"
EARLY = "#1b7551"


def axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(5.6, 4.4), layout="constrained")[1]
    return ax


def literal(text: object, most: int = 70) -> str:
    """A user's text, safe from Matplotlib's math mode and short enough to fit."""
    text = one_line(text)
    return (text if len(text) <= most else text[: most - 3] + "...").replace("$", r"\$")


def time_name(origin: Origin) -> str:
    """What the ages are measured in, as far as their column's name tells."""
    return "time" if origin.label == "duration" else literal(origin.label, 30)


def age_label(origin: Origin, reference: str = "") -> str:
    name = time_name(origin)
    label = "Age" if name.casefold() in ("time", "age") else f"Age: {name}"
    return f"{label}, for a unit with\n{literal(reference, 56)}" if reference else label


def age_axis(design: Design) -> str:
    return age_label(design.origin, design.adjustment.reference if design.adjustment else "")


def hint(ax: "Axes", text: str, color: str, top: bool, left: bool) -> None:
    """Say in a corner what it means for the curve to be on that side."""
    ax.text(
        0.03 if left else 0.97,
        0.97 if top else 0.03,
        text.replace(": ", ":\n"),
        transform=ax.transAxes,
        color=color,
        fontsize=9,
        fontweight="bold",
        ha="left" if left else "right",
        va="top" if top else "bottom",
        bbox={"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1.5},
        zorder=1.5,  # over the band, but never over the data
    )


def _tick(value: float, position: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 and value % 1 == 0 else f"{value:.6g}"


def finish(ax: "Axes", title: str, xlabel: str, ylabel: str, columns: int = 2) -> "Axes":
    ax.set(title=title, xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    ax.xaxis.set_major_formatter(_tick)
    ax.locator_params(axis="x", nbins=6)
    # Below the plot, where it can hide neither the data nor the hints.
    below = -0.16 - 0.06 * xlabel.count("\n")
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, below), ncols=columns, frameon=False, fontsize=8
    )
    return ax
