"""The error, coverage and speed of the smooth hazard, and the coverage of the life's limits."""

import time

import numpy as np
from lifelines import NelsonAalenFitter, WeibullFitter

from benchmarks.studies import Table, main, repeat
from statsmodels_aging.hazard.curve import hazard_curve, hazard_levels
from statsmodels_aging.hazard.life import life_quantiles
from tests.hazard_fleets import HAZARDS, WAYS, censored, design_of, weibull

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
        return judged(hazard_curve(design_of(**data), 0.05, 0), life, middle_ages(data))

    error, *held = repeat(ours, 300, f"{name} {n}", options).mean(axis=0)
    kernel = repeat(lambda r: kernel_errors(censored(r, life, n), life), 50, f"{name} {n}", options)
    return [name, n, error, kernel.mean(axis=0).min(), *held]


def curve_error(options):
    rows = [_censored_row(*case, n, options) for case in HAZARDS.items() for n in (100, 1000)]
    headers = ["hazard", "units", "error", "lifelines' error", "band holds", "at all its ages"]
    return Table(headers, [*rows, ["mean", "", *np.mean([row[2:] for row in rows], axis=0)]])


def _way_cell(way, name, options):
    def trial(rng):
        design = design_of(**WAYS[way](rng, HAZARDS[name], 500))
        curve = hazard_curve(design, 0.05, 0)
        levels = hazard_levels(design, curve)
        return judged(curve, HAZARDS[name], np.linspace(levels.young.age, levels.old.age, 60))

    error, holds, _ = repeat(trial, 60, f"{way} {name}", options).mean(axis=0)
    return f"{error:.2f}; {holds:.2f}"


def curve_designs(options):
    names = ["Weibull(2.5)", "Weibull(0.6)", "bathtub"]
    ways = ["late entry", "rounded", "shared visits", "own visits", "one visit", "adjusted"]
    rows = [[way, *(_way_cell(way, name, options) for name in names)] for way in ways]
    return Table(["units seen", *names], rows)


def _life_row(way, options):
    def trial(rng):
        life = life_quantiles(design_of(**WAYS[way](rng, weibull(2), 500)), 0.05)
        truth = np.sqrt(-np.log1p(-life["share"]))
        return ~((life["lower"] > truth) | (life["upper"] < truth))

    return [way, *repeat(trial, 600, f"life {way}", options).mean(axis=0)]


def life_coverage(options):
    ways = ["censored", "rounded", "shared visits", "own visits", "one visit"]
    return Table(["units seen", "1%", "10%", "50%"], [_life_row(way, options) for way in ways])


def _seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def _speed_cell(way, n):
    data = WAYS[way](np.random.default_rng(n), weibull(1.5), n)
    fit = WeibullFitter.fit if way == "censored" else WeibullFitter.fit_interval_censoring
    designs = [design_of(**data) for _ in range(3)]
    ours = min(_seconds(lambda d=design: hazard_curve(d, 0.05, 0)) for design in designs)
    return f"{ours / min(_seconds(lambda: fit(WeibullFitter(), **data)) for _ in range(2)):.2f}"


def curve_speed(options):
    sizes = [50, 1000, 10_000, 100_000]
    rows = [[way, *(_speed_cell(way, n) for n in sizes)] for way in ("censored", "own visits")]
    return Table(["units seen", *(f"{n:,} units" for n in sizes)], rows)


if __name__ == "__main__":
    main(__doc__, [curve_error, curve_designs, life_coverage, curve_speed])
