"""The range of true sizes in each study of results/, for the calibration page."""

import pandas as pd

from benchmarks.studies import RESULTS, TESTS, Table, main

STUDIES = {
    "complete": ("complete, n = 5 to 1,000", "both"),
    "censored": ("censored or stopped", "aging"),
    "entry": ("late entry", "aging"),
    "rounded": ("rounded", "aging"),
    "rounded_censored": ("rounded and censored", "aging"),
    "rounded_stopped": ("rounded and stopped", "aging"),
    "adjusted": ("covariates and strata", "both"),
    "inspected": ("inspections", "both"),
    "large": ("at each approximation, and to n = 100,000", "aging"),
}


def size_ranges(options):
    rows = []
    for name, (design, directions) in STUDIES.items():
        sizes = pd.read_csv(RESULTS / f"size_{name}.csv")[TESTS].stack()
        link = f"[{design}](../benchmarks/results/size_{name}.csv)"
        rows.append([link, directions, len(sizes), sizes.min(), sizes.median(), sizes.max()])
    return Table(["design", "direction", "sizes", "least", "median", "greatest"], rows)


if __name__ == "__main__":
    main(__doc__, [size_ranges])
