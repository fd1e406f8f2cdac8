"""Draws the manual's pictures: ``python -m benchmarks.pictures [PAGE ...]``, such as guide.md.

Most are saved by the pages' own examples, so that a picture is what the code beside it gives.
"""

import contextlib
import doctest
import io
import re
import shutil
import sys
import tempfile

import matplotlib.pyplot as plt
import numpy as np

import statsmodels_aging as aging
from benchmarks.studies import DOCS
from statsmodels_aging.inference.classes import class_title
from statsmodels_aging.measures import CLASSES

HAZARDS = {
    "constant": lambda years: np.full_like(years, 0.2),
    "rising": lambda years: 0.02 + 0.008 * years**2,
    "falling": lambda years: 0.05 + 0.4 * np.exp(-years / 1.5),
    "bathtub": lambda years: 0.04 + 0.35 * np.exp(-years / 0.8) + 0.5 * (years / 10) ** 5,
    "hump": lambda years: 0.03 + 0.12 * years**2 * np.exp(-years / 1.5),
}
PLACES = {
    "ifr": (0, 0), "ifra": (1, 0), "nbu": (2, 0), "nbua": (3, 0), "nbue": (4, 0), "hnbue": (5, 0),
    "hnbuet": (6, 0), "dmrl": (2, -1), "hubae": (4, -1), "ebumgf": (4, 1),
}  # fmt: skip
PAPERS = ("nbua", "nbue", "hnbuet", "hubae", "ebumgf")
BLUE, GRAY = "#0b5cad", "#555555"


def draw_classes():
    """An arrow from each class to the next wider ones."""
    figure, ax = plt.subplots(figsize=(9, 3.1), layout="constrained")
    boxes = {}
    for name, life_class in CLASSES.items():
        box = {
            "boxstyle": "round,pad=0.45",
            "facecolor": "#dbe9f7" if name in PAPERS else "white",
            "edgecolor": BLUE,
            "linestyle": "--" if life_class.obstacle else "-",
        }
        label = f"{class_title(name)}\n({class_title(life_class.dual_name)})"
        boxes[name] = ax.text(*PLACES[name], label, ha="center", va="center", bbox=box)
    ax.set(xlim=(-0.45, 6.5), ylim=(-1.4, 1.4))
    ax.axis("off")
    key = (
        "An arrow points to a wider class.\nDuals are in parentheses.\nShaded: the papers' classes."
    )
    ax.text(-0.35, 1.3, key, color=GRAY, va="top")
    ax.text(4.1, 0.5, "the same class", color=GRAY, va="center")
    ax.text(4.5, -1, "no sample can refute it", color=GRAY, va="center")
    figure.draw_without_rendering()
    for name, life_class in CLASSES.items():
        for wider in life_class.within:
            ends = {"patchA": boxes[name].get_bbox_patch(), "patchB": boxes[wider].get_bbox_patch()}
            arrow = {"arrowstyle": "-|>", "color": GRAY, **ends}
            ax.annotate("", PLACES[wider], PLACES[name], arrowprops=arrow)
    return figure


def draw_shape(name):
    """The hazard of 1,000 units that are watched for ten years, beside the truth."""
    years = np.linspace(0, 10, 2001)
    hazard = HAZARDS[name](years)
    drawn = np.random.default_rng(0).exponential(size=1000)
    life = np.interp(drawn, np.cumsum(hazard) * years[1], years + years[1], right=np.inf)
    report = aging.aging_report(np.minimum(life, 10), life <= 10, time_unit="years")
    if (report.shape or "constant") != name:
        raise RuntimeError(f"The sample of a {name} hazard was called {report.shape}.")
    figure, ax = plt.subplots(figsize=(8, 3), layout="constrained")
    aging.plot_hazard(report, ax=ax)
    ax.plot(years, hazard, color="black", linestyle=":", label="true hazard")
    ax.set_title("")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def run_examples(page):
    """Run a page's code, and keep the pictures that it both saves and shows."""
    text, names = page.read_text(encoding="utf-8"), {}
    shown = [page.parent / path for path in re.findall(r"^!\[.*\]\((.+)\)", text, re.MULTILINE)]
    if not (saved := [path for path in shown if f'savefig("{path.name}")' in text]):
        return
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for kind, code in re.findall(r"^```(python|pycon)\n(.*?)^```", text, re.S | re.M):
            with contextlib.redirect_stdout(io.StringIO()):
                exec(doctest.script_from_examples(code) if kind == "pycon" else code, names)
        for path in saved:
            shutil.copyfile(path.name, path)
    plt.close("all")


def main(names):
    plt.rcParams["savefig.dpi"] = 120
    for page in [DOCS / name for name in names] or sorted(DOCS.rglob("*.md")):
        run_examples(page)
        if page == DOCS / "guide" / "classes.md":
            draw_classes().savefig(page.with_suffix(".png"))
        if page == DOCS / "guide" / "shapes.md":
            for name in HAZARDS:
                draw_shape(name).savefig(page.with_name(f"{name}.png"))


if __name__ == "__main__":
    main(sys.argv[1:])
