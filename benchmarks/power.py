"""The power of every test, beside three tests from other libraries."""

import numpy as np
from lifelines import WeibullFitter
from lifelines.exceptions import ConvergenceError
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

import statsmodels_aging as aging
from benchmarks.studies import DESIGNS, KAPLAN_MEIER_TESTS, TESTS, Table, censor, main, repeat
from tests.fleets import bathtub

LIVES = {
    "exponential (size)": stats.expon(),
    "Weibull(1.3)": stats.weibull_min(1.3),
    "gamma(1.5)": stats.gamma(1.5, scale=2 / 3),
    "linear failure rate(1)": aging.distributions.linear_failure_rate(1, scale=1.5),
    "Makeham(2)": aging.distributions.makeham(2, scale=1.7),
    "bathtub": bathtub,
}
NOBS = 50
OTHERS = ["Lilliefors", "Anderson-Darling", "Weibull shape, one-sided", "Weibull shape, two-sided"]


def others(durations, events):
    """Whether each outside test rejects at 5%. Two of them cannot take censored data."""
    try:
        fit = WeibullFitter().fit(durations, events)
        z = (fit.rho_ - 1) / fit.summary.loc["rho_", "se(coef)"]
    except ConvergenceError:
        z = 0.0
    shape = [z > stats.norm.isf(0.05), abs(z) > stats.norm.isf(0.025)]
    if not events.all():
        return [np.nan, np.nan, *shape]
    darling = stats.anderson(durations, "expon")
    beyond = darling.statistic > darling.critical_values[list(darling.significance_level).index(5)]
    return [lilliefors(durations, "exp")[1] <= 0.05, beyond, *shape]


def power_by_test(options):
    rows, count = [], round(2000 * options.scale)
    for censoring, rule in [("none", None), ("uniform on 0-2", stats.uniform(0, 2))]:
        runs = [(TESTS, "exposure", "")]
        if rule is not None:
            runs = [(TESTS, "exposure", ", exposure")]
            runs.append((KAPLAN_MEIER_TESTS, "kaplan-meier", ", Kaplan-Meier"))
        for tests, route, suffix in runs:
            table = aging.power(tests, LIVES, NOBS, rule, count, options.jobs, censoring=route)
            rows += [[censoring, t + suffix, *table.power[table.test == t]] for t in tests]
        columns = []
        for name, life in LIVES.items():

            def trial(rng, life=life, rule=rule):
                return others(*censor(life.rvs(size=NOBS, random_state=rng), rule, rng))

            found = repeat(trial, 1000, f"others {name} {censoring}", options)
            columns.append(found.mean(axis=0))
        for name, powers in zip(OTHERS, np.transpose(columns), strict=True):
            if not np.isnan(powers).all():
                rows.append([censoring, name, *powers])
    return Table(["censoring", "test", *LIVES], rows)


def power_by_route(options):
    rows, life = [], stats.weibull_min(1.4)
    for name, (n, rule) in DESIGNS.items():
        count = round(3000 * options.scale)
        powers = [
            aging.power("nbua", life, n, rule, count, options.jobs, censoring=route).power[0]
            for route in ("kaplan-meier", "exposure")
        ]
        rows.append([name, n, *powers])
    return Table(["censoring", "n", "Kaplan-Meier", "exposure"], rows)


if __name__ == "__main__":
    main(__doc__, [power_by_route, power_by_test])
