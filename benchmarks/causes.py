"""Is it really age? Groups, covariates, vintages and calendar time, on simulated fleets."""

from itertools import product

import numpy as np

import statsmodels_aging as aging
from benchmarks.studies import Table, main, repeat
from tests.fleets import (
    ADJUSTED,
    OTHER_CLOCKS,
    SMOOTH_BATHTUB,
    SMOOTH_HUMP,
    Hazard,
    difference_pvalue,
    over_ten_years,
    seen,
    weibull_hazard,
    with_covariate,
)

TURNING = {"bathtub": SMOOTH_BATHTUB, "hump": SMOOTH_HUMP}
MONOTONE = {
    "constant": weibull_hazard(1),
    "Weibull(0.7)": weibull_hazard(0.7),
    "Weibull(2)": weibull_hazard(2),
    "flat, then wear-out": Hazard(lambda t: 0.3 + 6 * np.maximum(t - 1, 0) ** 2),
    "falls, then flat": Hazard(lambda t: 0.3 + 2 * np.exp(-5 * t)),
}
EFFECTS = ("proportional", "accelerated")


def difference(options):
    """Censoring is uniform on 0-3, and unequal rates run from 1/e to e."""
    rows = []
    for (groups, size), spread in product([(2, 100), (5, 40), (30, 20)], (0, 1)):
        group = np.repeat(np.arange(groups), size)
        rates = np.exp(spread * np.linspace(-1, 1, groups))[group]
        rows.append([f"{groups} of {size}", "unequal" if spread else "equal"])
        for name, life in (("bathtub", SMOOTH_BATHTUB), ("Weibull", weibull_hazard(1.5))):

            def trial(rng, life=life, group=group, rates=rates):
                data = seen(life.rvs(len(group), rng, rates), rng.uniform(0, 3, len(group)))
                return difference_pvalue(data, group, rng) <= 0.05

            rows[-1].append(
                repeat(trial, 500, f"difference {name} {groups} {spread}", options).mean()
            )
        print(rows[-1], flush=True)
    return Table(["groups", "rates", "bathtub", "Weibull(1.5)"], rows)


def difference_power(options):
    group, rows = np.repeat([0, 1], 100), []
    for name, oldest in (("none", None), ("uniform on 0-3", 3), ("uniform on 0-2", 2)):

        def trial(rng, oldest=oldest):
            limits = rng.uniform(0, oldest, 200) if oldest else np.inf
            return difference_pvalue(seen(rng.weibull(1 + 0.6 * group), limits), group, rng) <= 0.05

        rows.append([name, repeat(trial, 500, f"difference power {name}", options).mean()])
    return Table(["censoring", "power"], rows)


def effects(options):
    rows = []
    for name, life in (TURNING | MONOTONE).items():
        mixed, right = [], []
        for effect in EFFECTS:

            def trial(rng, life=life, effect=effect):
                data = with_covariate(rng, life, effect)
                report = aging.aging_report(**data, n_resamples=199, rng=rng)
                return report.verdict == "mixed", report.effect == effect

            count = 200 if name in TURNING else 100
            found = repeat(trial, count, f"effects {name} {effect}", options).mean(axis=0)
            mixed.append(found[0])
            # A Weibull is both at once, so neither choice is wrong.
            right.append(np.nan if name == "constant" or "Weibull" in name else found[1])
        rows.append([name, *mixed, *right])
        print(rows[-1], flush=True)
    headers = [f"{what}, {effect}" for what in ("mixed", "right effect") for effect in EFFECTS]
    return Table(["hazard", *headers], rows)


def size_weighted(options):
    """`ttt` by weighted exposure, and both effects past the size at which copies become fewer."""
    designs = {(name, "proportional"): (design, 99) for name, design in ADJUSTED.items()}
    for effect in EFFECTS:
        designs["a normal covariate, n = 201", effect] = (
            lambda rng, shape: with_covariate(rng, MONOTONE["constant"], "proportional", 201),
            1599,
        )
    rows = []
    for (name, effect), (design, resamples) in designs.items():

        def trial(rng, design=design, effect=effect, resamples=resamples):
            found = aging.ttt_test(**design(rng, 1), effect=effect, n_resamples=resamples, rng=rng)
            return found.pvalue_better <= 0.05, found.pvalue_worse <= 0.05

        rows.append(
            [name, effect, *repeat(trial, 1500, f"weighted {name} {effect}", options).mean(axis=0)]
        )
        print(rows[-1], flush=True)
    return Table(["design", "effect", "better", "worse"], rows)


def other_clocks(options):
    better = OTHER_CLOCKS["each vintage 18% better"]
    cases = {"a constant hazard": {}, **OTHER_CLOCKS}
    cases |= {"Weibull(1.2)": {"shape": 1.2}, "Weibull(1.6)": {"shape": 1.6}}
    cases["Weibull(1.6), and each vintage 18% better"] = {"shape": 1.6, **better}
    rows = []
    for name, case in cases.items():

        def trial(rng, case=case):
            data = over_ten_years(rng, **case)
            checked = aging.aging_report(**data, n_resamples=199)
            alone = aging.aging_report(**data | {"installed": None}, n_resamples=199)
            return alone.verdict == "aging", checked.verdict == "aging"

        rows.append([name, *repeat(trial, 200, f"clocks {name}", options).mean(axis=0)])
        print(rows[-1], flush=True)
    return Table(["fleet", "by age alone", "with the dates"], rows)


if __name__ == "__main__":
    main(__doc__, [difference, difference_power, effects, size_weighted, other_clocks])
