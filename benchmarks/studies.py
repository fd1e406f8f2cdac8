"""What the studies share: censoring designs, parallel runs, and writing figures into docs/."""

import argparse
import re
import warnings
import zlib
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

import statsmodels_aging as aging

DOCS = Path(__file__).parent.parent / "docs"
TESTS = list(aging.measures.REGISTRY)
KAPLAN_MEIER_TESTS = [*TESTS[:5], "hnbue"]

# Units on test, and a censoring law or a fixed stopping time, for lives of scale 1.
DESIGNS = {
    "exponential, mean 4": (60, stats.expon(scale=4)),
    "exponential, mean 1": (60, stats.expon()),
    "uniform on 0-2": (60, stats.uniform(0, 2)),
    "fixed at 0.7": (60, 0.7),
    "uniform on 0-0.4": (150, stats.uniform(0, 0.4)),
}


class Bathtub(stats.rv_continuous):
    """A 30:70 mixture of Weibull(0.7, scale 0.1) and Weibull(5)."""

    def _cdf(self, x):
        return 1 - 0.3 * np.exp(-((10 * x) ** 0.7)) - 0.7 * np.exp(-(x**5))

    def _rvs(self, size=None, random_state=None):
        early = random_state.random(size) < 0.3
        return np.where(early, random_state.weibull(0.7, size) / 10, random_state.weibull(5, size))


bathtub = Bathtub(a=0, name="bathtub")()


def censor(lives, rule, rng):
    """Durations and events under a law, a fixed time, or a pair: such a rule and a last failure."""
    rule, last = rule if isinstance(rule, tuple) else (rule, None)
    rule = np.inf if rule is None else rule
    limits = rule if isinstance(rule, float) else rule.rvs(len(lives), random_state=rng)
    if last:
        limits = np.minimum(limits, np.sort(lives[lives <= limits])[:last][-1])
    return np.minimum(lives, limits), lives <= limits


def repeat(trial, count, label, n_jobs):
    """Run `trial(rng)` `count` times. The label alone fixes the seeds."""

    def chunk(start):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            seeds = ([zlib.crc32(label.encode()), i] for i in range(start, min(start + 100, count)))
            return [trial(np.random.default_rng(seed)) for seed in seeds]

    chunks = Parallel(n_jobs)(delayed(chunk)(start) for start in range(0, count, 100))
    return np.array([result for results in chunks for result in results if result is not None])


def markdown(headers, rows):
    def cell(value):
        if isinstance(value, float):
            return "" if np.isnan(value) else f"{value:.3f}"
        return str(value)

    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)


def publish(page, name, text, write):
    """Print a block of results and, if asked, put it between its markers in a page of docs/."""
    print(f"\n{name}\n{text}", flush=True)
    if write:
        path = DOCS / page
        pattern = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
        new, found = re.subn(
            pattern, lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"), flags=re.DOTALL
        )
        if not found:
            raise SystemExit(f"{path} has no block named {name}")
        path.write_text(new, "utf-8")


def main(description, page, parts):
    """The command line of a study made of named parts, each a function of the parsed options."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--write", action="store_true", help=f"update docs/{page}")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of samples")
    options = parser.parse_args()
    for name in options.parts or parts:
        publish(page, name, parts[name](options), options.write)
