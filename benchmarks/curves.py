"""The error of the fitted hazard: beside lifelines' kernel, and with many small strata."""

import numpy as np
from lifelines import NelsonAalenFitter

from benchmarks.studies import Table, main, repeat
from statsmodels_aging.hazard.curve import hazard_curve
from statsmodels_aging.hazard.fitted import fit_hazard
from tests.hazard_fleets import (
    HAZARDS,
    SMALL_STRATA,
    censored,
    design_of,
    overstated_rise,
    small_strata,
)

BANDWIDTHS = np.geomspace(0.07, 1.6, 10)


def middle_ages(data):
    return np.linspace(*np.quantile(data["durations"][data["event_observed"]], [0.05, 0.95]), 60)


def judged(curve, life, ages):
    """The error at these ages, and whether the band holds at them, and at all of its own."""
    hazard, lower, upper = (
        np.interp(ages, curve["age"], np.log(curve[name])) for name in ("hazard", "lower", "upper")
    )
    truth = np.log(life.hazard(ages))
    holds = np.all((lower <= truth) & (truth <= upper))
    own = life.hazard(curve["age"].to_numpy())
    everywhere = np.all((curve["lower"] <= own) & (own <= curve["upper"]))
    return np.sqrt(np.mean((hazard - truth) ** 2)), holds, everywhere


def kernel_errors(data, life):
    """Those of lifelines' smoothed Nelson–Aalen hazard, at each bandwidth."""
    ages, timeline = middle_ages(data), np.linspace(0, data["durations"].max(), 200)
    fitter = NelsonAalenFitter().fit(**data, timeline=timeline)
    curves = [np.interp(ages, timeline, fitter.smoothed_hazard_(b).iloc[:, 0]) for b in BANDWIDTHS]
    with np.errstate(divide="ignore"):
        return np.sqrt(np.mean(np.log(curves / life.hazard(ages)) ** 2, axis=1))


def _censored_row(name, life, n, options):
    def ours(rng):
        data = censored(rng, life, n)
        return judged(hazard_curve(fit_hazard(design_of(**data), 0), 0.05), life, middle_ages(data))

    error, *held = repeat(ours, 300, f"{name} {n}", options).mean(axis=0)
    kernel = repeat(lambda r: kernel_errors(censored(r, life, n), life), 50, f"{name} {n}", options)
    return [name, n, error, kernel.mean(axis=0).min(), *held]


def curve_error(options):
    rows = [_censored_row(*case, n, options) for case in HAZARDS.items() for n in (100, 1000)]
    headers = ["hazard", "units", "error", "lifelines' error", "band holds", "at all its ages"]
    return Table(headers, [*rows, ["mean", "", *np.mean([row[2:] for row in rows], axis=0)]])


def frailty(options):
    rows = []
    for strata, units, shape, variance in SMALL_STRATA:

        def trial(rng, case=(strata, units, shape, variance)):
            return overstated_rise(small_strata(rng, *case), case[2])

        ratio, holds = repeat(trial, 100, f"frailty {strata}", options).T
        typical = f"{np.exp(np.log(ratio).mean()):.2f}"
        rows.append([f"{strata} × {units}", str(shape), str(variance), typical, holds.mean()])
    return Table(["strata × units", "shape", "v", "rise over the true one", "band holds"], rows)


if __name__ == "__main__":
    main(__doc__, [curve_error, frailty])
