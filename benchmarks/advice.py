"""What following the replacement advice truly costs, and whether its intervals hold."""

from itertools import product

import numpy as np
from scipy import stats

import statsmodels_aging as aging
from benchmarks.studies import Table, main, repeat
from tests.fleets import CostCurve, Lesser, inspect, own_visits, seen, weibull

# The life, the units, the end of the uniform censoring law, and the cost of a failure.
CASES = {
    "Weibull(3.5)": (weibull(3.5), 2000, 0.58, 10),
    "Weibull(2.5), young": (weibull(2.5), 500, 0.7, 10),
    "Weibull(2.5), older": (weibull(2.5), 100, 1.8, 5),
    "Weibull(2.5), complete": (weibull(2.5), 30, None, 5),
    "bathtub": (Lesser(weibull(0.5, scale=20), weibull(5)), 300, 1.5, 10),
    "lognormal(0.8)": (stats.lognorm(0.8), 300, 2, 5),
    "exponential": (stats.expon(), 100, None, 10),
    "exponential, young": (stats.expon(), 1000, 0.1, 10),
}
OUTCOMES = ["replace", "cost", "Weibull's cost", "floor holds", "age covered"]


def outcome(data, failure_cost, truth, n_resamples=999):
    """Advice that is "too early to say" is costed as running to failure for ever."""
    data = data | {"planned_cost": 1, "failure_cost": failure_cost, "n_resamples": n_resamples}
    ours, fitted = aging.replacement_age(**data), aging.replacement_age(**data, model="weibull")
    replaces = ours.decision == "replace"
    low, high = ours.age_interval
    return [
        replaces,
        truth.rate(ours.age) / truth.least,
        truth.rate(fitted.age) / truth.least,
        ours.saving_interval[0] <= truth.saving(ours.age) + 1e-9,
        low <= truth.best_age <= high if replaces else np.nan,
    ]


def replacement(options):
    rows = []
    for name, case in CASES.items():
        truth = CostCurve(case[0], case[3])

        def trial(rng, case=case, truth=truth):
            life, n, horizon, failure_cost = case
            lives = life.rvs(n, random_state=rng)
            data = seen(lives, rng.uniform(0, horizon, n) if horizon else np.inf)
            return [1 - data["event_observed"].mean(), *outcome(data, failure_cost, truth)]

        found = np.nanmean(repeat(trial, 400, f"replacement {name}", options), axis=0)
        if name.startswith("exponential"):
            found[-1] = np.nan
        rows.append([name, f"{case[1]:,}", f"{found[0]:.0%}", case[3], *found[1:]])
        print(rows[-1], flush=True)
    return Table(["life", "n", "running", "failure cost", *OUTCOMES], rows)


def replacement_inspected(options):
    """Weibull(3) lives, and a failure that costs 10."""
    schedules = {
        "every 0.125": lambda rng, n: np.arange(1, 13) / 8,
        "four visits each": own_visits,
        "one inspection each": lambda rng, n: rng.uniform(0, 1.5, (n, 1)),
    }
    truth, rows = CostCurve(weibull(3), 10), []
    for (name, visits), n in product(schedules.items(), (100, 600)):

        def trial(rng, visits=visits, n=n):
            data = inspect(rng.weibull(3, n), visits(rng, n))
            return outcome(data, 10, truth, n_resamples=199)

        found = np.nanmean(repeat(trial, 300, f"replacement {name} {n}", options), axis=0)
        rows.append([name, n, *found])
    return Table(["inspections", "n", *OUTCOMES], rows)


if __name__ == "__main__":
    main(__doc__, [replacement, replacement_inspected])
