"""What the studies share: censoring designs, parallel runs, and saving their tables."""

import argparse
import csv
import re
import warnings
import zlib
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

import statsmodels_aging as aging

DOCS = Path(__file__).parent.parent / "docs"
RESULTS = Path(__file__).parent / "results"
TESTS = list(aging.measures.REGISTRY)
KAPLAN_MEIER_TESTS = [*TESTS[:5], "hnbue"]

# Units on test, and a censoring distribution or a fixed stopping time, for lives of scale 1.
DESIGNS = {
    "exponential, mean 4": (60, stats.expon(scale=4)),
    "exponential, mean 1": (60, stats.expon()),
    "uniform on 0-2": (60, stats.uniform(0, 2)),
    "fixed at 0.7": (60, 0.7),
    "uniform on 0-0.4": (150, stats.uniform(0, 0.4)),
}


def censor(lives, rule, rng):
    """Durations and events. `rule` is a distribution or a time, or that and a last failure."""
    rule, last = rule if isinstance(rule, tuple) else (rule, None)
    rule = np.inf if rule is None else rule
    limits = rule if isinstance(rule, float) else rule.rvs(len(lives), random_state=rng)
    if last:
        limits = np.minimum(limits, np.sort(lives[lives <= limits])[:last][-1])
    return np.minimum(lives, limits), lives <= limits


def repeat(trial, count, label, options):
    """Run `trial(rng)` `count` times, or as --scale says. The label alone fixes the seeds."""
    count = round(count * options.scale)

    def chunk(start):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            seeds = ([zlib.crc32(label.encode()), i] for i in range(start, min(start + 100, count)))
            return [trial(np.random.default_rng(seed)) for seed in seeds]

    chunks = Parallel(options.jobs)(delayed(chunk)(start) for start in range(0, count, 100))
    return np.array([result for results in chunks for result in results if result is not None])


def _cell(value):
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.3f}"
    return str(value)


class Table:
    def __init__(self, headers, rows):
        # The rows are read twice, to print and to save them, which would empty a generator.
        self.headers, self.rows = headers, list(rows)

    def markdown(self):
        lines = [self.headers, ["---"] * len(self.headers), *self.rows]
        return "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)


def publish(name, result):
    """Put a result between its markers in docs/ or, if no page has them, in a CSV file."""
    text = result if isinstance(result, str) else result.markdown()
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for path in DOCS.glob("*.md"):
        page, found = pattern.subn(lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"))
        if found:
            path.write_text(page, "utf-8")
            return
    with (RESULTS / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        lines = [result.headers, *(map(_cell, row) for row in result.rows)]
        csv.writer(file, lineterminator="\n").writerows(lines)


def main(description, parts):
    """The command line of a study made of parts, each a function of the parsed options."""
    parts = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--write", action="store_true", help="update docs/ and results/")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of samples")
    options = parser.parse_args()
    for name in options.parts or parts:
        result = parts[name](options)
        print(f"\n{name}\n{result if isinstance(result, str) else result.markdown()}", flush=True)
        if options.write:
            publish(name, result)
