"""How often each class is refuted: for lives that are in it, and for lives that are not."""

import zlib
from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.studies import Table, main, repeat
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.refutation import (
    SCALING_TAIL,
    exponential_paths,
)
from statsmodels_aging.curves.hazard_paths import SeenHazard
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.inference.classes import NAMED, ClassJudge, class_title
from statsmodels_aging.inference.settings import Settings
from tests.class_lives import DUALS, LIVES, classes_of, draw, observe

SIZES = (20, 50, 300)
LIMIT = 0.065
# A cell gets more samples until its worst class is two errors under the limit, or it has the most.
BATCH, MOST = 200, 2000
COMPLETE_SAMPLES = 4000


def judge(rng, durations, event_observed, entry=None, resolution=None):
    origin = Origin(rounding=resolution and Rounding(resolution, "nearest"))
    design = design_for(Lifetimes.from_rows(durations, event_observed, None, entry, origin))
    return ClassJudge(design.plain_sample, Settings.checked(rng=rng))


def worst_size(life, design, n, options, least=BATCH):
    """The greatest share of samples in which one of the life's own classes is refuted."""
    names = sorted(classes_of(life))

    def trial(rng):
        try:
            found = judge(rng, **observe(life, design, rng, n))
        except NotTestableError:
            return None
        found.n_replicates = 99  # as valid with a fresh seed for each sample, and much quicker
        return [not found.obstacle(c) and found.contradiction(c).pvalues[0] <= 0.05 for c in names]

    refuted = np.empty((0, len(names)))
    for start in range(0, MOST, BATCH):
        refuted = np.vstack(
            [refuted, repeat(trial, BATCH, f"{life} {design} {n} {start}", options)]
        )
        worst = refuted.mean(axis=0).max()
        if start + BATCH >= least and worst + 2 * np.sqrt(0.05 / len(refuted)) < LIMIT:
            break
    print(life, design, n, len(refuted), names[refuted.mean(axis=0).argmax()], worst, flush=True)
    return float(worst)


@cache
def complete_null(n):
    """A curve with the knots of any complete sample of n, and many copies of it."""
    seen = SeenHazard.of(Lifetimes.from_rows(np.arange(1.0, n + 1), np.ones(n, bool)))
    return seen.path(), exponential_paths(seen, 9999, n)


@cache
def complete_test(name, n):
    """The class's test on a batch of complete samples, where its null depends on n alone."""
    life_class, is_dual = NAMED[name]

    def excesses(paths):
        return life_class.violations(paths).excesses * (-1 if is_dual else 1)

    def statistics(values):
        return np.maximum((values / scales).max(axis=0), (values / scales).mean(axis=0) / of_mean)

    replicates = excesses(complete_null(n)[1])
    scales = np.quantile(replicates, 1 - SCALING_TAIL, axis=1, keepdims=True)
    of_mean = np.quantile((replicates / scales).mean(axis=0), 1 - SCALING_TAIL)
    critical = np.quantile(statistics(replicates), 0.95)

    def refutes(paths):
        if is_dual and life_class.uses_mean:
            paths = replace(paths, tail_mean=paths.knots[-1] / paths.heights[-1])
        return statistics(excesses(paths)) > critical

    return refutes


def worst_complete_size(life, n):
    rng = np.random.default_rng(zlib.crc32(f"{life} {n}".encode()))
    lives = np.sort(draw(life, rng, (n, COMPLETE_SAMPLES)), axis=0)
    paths = replace(complete_null(n)[0], knots=np.vstack([0 * lives[:2], lives]))
    return max(float(complete_test(name, n)(paths).mean()) for name in classes_of(life))


def narrowest(life):
    """The life's classes, less those that hold another of them."""
    chains = [["ifr", "ifra", "nbu", "nbua", "nbue", "hnbue", "hnbuet"], ["ifr", "dmrl", "nbue"]]
    chains += [[DUALS[name] for name in chain] for chain in chains]
    own = classes_of(life)
    wider = {name for chain in chains for name in [c for c in chain if c in own][1:]}
    return ", ".join(map(class_title, sorted(own - wider - {"ebumgf", "ewumgf"})))


def class_size(options):
    rows = []
    for life in LIVES:
        least = MOST if life == "exponential" else BATCH
        complete = [worst_complete_size(life, n) for n in SIZES]
        print(life, "complete", complete, flush=True)
        censored = [worst_size(life, "censored", n, options, least) for n in SIZES]
        rows.append([life, narrowest(life), *complete, *censored])
    cells = [f"{design}, {n}" for design in ("complete", "censored") for n in SIZES]
    return Table(["life", "its classes", *cells], rows)


def class_size_by_design(options):
    designs = ("stopped", "late entry, censored", "rounded", "rounded, censored")
    rows = [[d, *(worst_size("exponential", d, n, options) for n in (50, 300))] for d in designs]
    return Table(["design", "n = 50", "n = 300"], rows)


def class_power(options):
    cases = [
        ("exponential", 50), ("bathtub", 50), ("bathtub", 300), ("lognormal(0.8)", 300),
        ("Weibull(0.7)", 50),
    ]  # fmt: skip
    rows = []
    for life, n in cases:

        def trial(rng, life=life, n=n):
            lives = draw(life, rng, n) if life in LIVES else rng.lognormal(0, 0.8, n)
            found = judge(rng, lives, np.ones(n, bool))
            return [[found.finding(c, way).pvalue <= 0.05 for c in DUALS] for way in (False, True)]

        alone, jointly = repeat(trial, 600, f"{life} {n}", options).mean(axis=0)
        rows += [[life, n, "alone", *map("{:.2f}".format, alone)]]
        rows += [["", "", "in a report", *map("{:.2f}".format, jointly)]]
    return Table(["life", "n", "tested", *map(class_title, DUALS)], rows)


if __name__ == "__main__":
    main(__doc__, [class_size, class_power, class_size_by_design])
