"""Draws docs/classes.png: an arrow from each class to the next wider ones."""

import matplotlib.pyplot as plt

from benchmarks.studies import DOCS
from statsmodels_aging.inference.classes import class_title
from statsmodels_aging.measures import CLASSES

PLACES = {
    "ifr": (0, 0), "ifra": (1, 0), "nbu": (2, 0), "nbua": (3, 0), "nbue": (4, 0), "hnbue": (5, 0),
    "hnbuet": (6, 0), "dmrl": (2, -1), "hubae": (4, -1), "ebumgf": (4, 1),
}  # fmt: skip
PAPERS = ("nbua", "nbue", "hnbuet", "hubae", "ebumgf")
BLUE, GRAY = "#0b5cad", "#555555"


def draw():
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


if __name__ == "__main__":
    draw().savefig(DOCS / "classes.png", dpi=130)
