"""How often the report's verdict and shape are right."""

import numpy as np
from scipy import stats

import statsmodels_aging as aging
from benchmarks.studies import DESIGNS, TESTS, Table, censor, main, repeat
from statsmodels_aging.curves.observed import StepCurve
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.intake.request import DataOptions
from tests.fleets import Lesser, bathtub, flat_then_wear, seen, weibull

TURNING = {
    "bathtub": bathtub,
    "lesser of Weibull(0.5, 4) and Weibull(4)": Lesser(weibull(0.5, scale=4), weibull(4)),
    "log-logistic(2)": stats.fisk(2),
    "lognormal(0.8)": stats.lognorm(0.8),
}
MONOTONE = {
    "exponential": stats.expon(),
    "Weibull(1.5)": weibull(1.5),
    "Weibull(0.7)": weibull(0.7),
    "gamma(3)": stats.gamma(3, scale=1 / 3),
    "flat, then wear-out": flat_then_wear,
}


def complete(life, n, rng):
    return seen(life.rvs(n, random_state=rng), np.inf)


def censored(life, n, rng):
    return seen(life.rvs(n, random_state=rng), rng.uniform(0, 3, n))


def entering_late(life, n, rng):
    lives, entry = life.rvs(4 * n, random_state=rng), rng.uniform(-0.2, 0.6, 4 * n).clip(0)
    lives, entry = lives[lives > entry][:n], entry[lives > entry][:n]
    return seen(lives, entry + rng.uniform(0, 3, n), entry=entry)


def rounded(life, n, rng):
    tenths = np.ceil(10 * life.rvs(n, random_state=rng))
    return seen(tenths, np.inf, resolution=1, rounding="up")


def report(rng, data, **options):
    """Data that are resampled for each report get few resamples, and a fresh seed."""
    if not np.all(data.get("event_observed")) or len(data) > 2:
        options |= {"n_resamples": 399, "rng": rng}
    return aging.aging_report(**data, **options)


def false_alarms(options):
    rows = []
    designs = [("none", n, None) for n in (10, 50, 81, 200, 5000)]
    for name, n, rule in designs + [(name, *design) for name, design in DESIGNS.items()]:

        def trial(rng, n=n, rule=rule):
            durations, events = censor(rng.exponential(size=n), rule, rng)
            found = report(rng, {"durations": durations, "event_observed": events})
            if band := found.findings[0].band:
                leaves = band.leaves_above or band.leaves_below
                return found.verdict != "no evidence", not leaves

        rows.append([name, n, *repeat(trial, 1000, f"alarms {name} {n}", options).mean(axis=0)])
    return Table(["censoring", "n", "false alarms", "band covers"], rows)


def called_mixed(options):
    columns = [(complete, 50), (complete, 200), (censored, 200), (entering_late, 200)]
    columns.append((rounded, 200))
    rows = []
    for name, life in (TURNING | MONOTONE).items():
        rows.append([name])
        for observe, n in columns:

            def trial(rng, life=life, observe=observe, n=n):
                return report(rng, observe(life, n, rng)).verdict == "mixed"

            count = 500 if observe is complete else 100
            rows[-1].append(repeat(trial, count, f"{name} {observe.__name__} {n}", options).mean())
        print(rows[-1], flush=True)
    return Table(["life", "n = 50", "n = 200", "censored", "late entry", "rounded"], rows)


def report_power(options):
    """Against Weibull(1.4), beside the best two-sided test, chosen afterward."""
    rows, life = [], weibull(1.4)
    for name, (n, rule) in DESIGNS.items():

        def trial(rng, n=n, rule=rule):
            data = censor(life.rvs(n, random_state=rng), rule, rng)
            found = aging.aging_report(*data, alternative="two-sided", n_resamples=999, rng=rng)
            tests = [row.pvalue for row in found.findings[0].evidence]
            return [found.pvalue, *tests] if len(tests) == len(TESTS) else None

        own, *single = np.mean(repeat(trial, 1000, f"report power {name}", options) <= 0.05, axis=0)
        rows.append([name, n, own, TESTS[np.argmax(single)], max(single)])
    return Table(["censoring", "n", "report", "best single test", "its power"], rows)


def remaining_life(options):
    rows = []
    designs = [("none", n, None) for n in (30, 300)]
    for name, n, rule in designs + [(name, *design) for name, design in DESIGNS.items()]:

        def trial(rng, n=n, rule=rule):
            sample = censor(rng.exponential(size=n), rule, rng)
            if sample[1].sum() < 2:
                return np.nan, np.nan, np.nan
            curve = StepCurve.of(load_lifetimes(*sample, DataOptions()))
            low, high = curve.remaining_life_interval(0.05, 999, rng)
            drawn = np.count_nonzero(curve.at_risk * (1 - curve.hazards) >= 5)
            return ((low <= 1) & (high >= 1))[[0, drawn // 2, drawn]]

        covers = repeat(trial, 1000, f"remaining {name} {n}", options)
        rows.append([name, n, *np.nanmean(covers, axis=0)])
    return Table(["censoring", "n", "at age 0", "halfway", "at the last age drawn"], rows)


if __name__ == "__main__":
    main(__doc__, [called_mixed, false_alarms, report_power, remaining_life])
