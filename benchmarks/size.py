"""The true size of every test at the 5% level: how often it rejects exponential lives."""

from itertools import product

import numpy as np
from scipy import stats

from benchmarks.studies import DESIGNS, KAPLAN_MEIER_TESTS, TESTS, Table, censor, main, repeat
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.inference.engine import routes_for, weigh
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.measures import resolve

ROUND = {"up": np.ceil, "down": np.floor, "nearest": np.rint}

ALTERNATIVES = ("better", "worse", "two-sided")


def pvalues(rng, durations, events, tests, censoring="auto", **options):
    """The p-values of `aging_test` for each alternative and test, with the simulation shared.

    A null that depends on n alone is simulated once, at length. One that is resampled for each
    data set gets 99 resamples and a fresh seed, which is as valid and much quicker.
    """
    try:
        data = Call(durations, events, (), options).lives()
        design = design_for(data)
        routes = routes_for(resolve(tests, {}), design, censoring)
        null = NullModel(design, 99, int(rng.integers(2**63)))
        if data.is_complete and not options:
            null = NullModel(design, 49_999, 0)
        evidence = {row.measure.name: row for row in weigh(null, routes, "auto")}
    except NotTestableError:
        return None
    return [
        [evidence[name].pvalue(side) if name in tests else np.nan for name in TESTS]
        for side in ALTERNATIVES
    ]


def sizes(trial, count, label, options):
    found = repeat(trial, count, label, options)
    rates = np.where(np.isnan(found[0]), np.nan, np.mean(found <= 0.05, axis=0))
    print(label, len(found), np.round(rates, 3).tolist(), flush=True)
    return rates


def size_complete(options):
    rows = []
    for n in (5, 20, 100, 1000):

        def trial(rng, n=n):
            return pvalues(rng, rng.exponential(size=n), None, TESTS)

        rates = sizes(trial, 10_000, f"complete {n}", options)
        rows += [[n, side, *rate] for side, rate in zip(ALTERNATIVES, rates, strict=True)]
    return Table(["n", "alternative", *TESTS], rows)


def censored_rows(designs, options, chosen=TESTS, count=2000):
    for name, n, rule in designs:
        for route in ["kaplan-meier", "exposure"] if rule is not None else ["auto"]:
            if route == "exposure" and n in (250, 251, 100_000):
                continue  # this route switches on the number of failures, as complete data do
            tests = KAPLAN_MEIER_TESTS if route == "kaplan-meier" else chosen

            def trial(rng, n=n, rule=rule, route=route, tests=tests):
                return pvalues(rng, *censor(rng.exponential(size=n), rule, rng), tests, route)

            rates = sizes(trial, count if n < 100_000 else 1000, f"{name} {n} {route}", options)
            yield [name, f"{n:,}", route if rule is not None else "", *rates[0]]


def size_censored(options):
    designs = [(name, *design) for name, design in DESIGNS.items()]
    designs += [
        ("stop at the 30th failure", 60, (None, 30)),
        ("stop at the 10th failure", 5000, (None, 10)),
        ("exponential, mean 1, and stop at the 20th failure", 60, (stats.expon(), 20)),
    ]
    # Few failures, and both sides of the 40 at which the exposure route stops resampling.
    designs += [("fixed at 0.7", n, 0.7) for n in (10, 20, 70, 90)]
    return Table(["censoring", "n", "route", *TESTS], censored_rows(designs, options))


def size_entry(options):
    rows = []
    for n, follow_up, steps in [(20, 1, None), (50, 2, None), (200, 2, None), (200, 2, 5)]:

        def trial(rng, n=n, follow_up=follow_up, steps=steps):
            entered = rng.uniform(0, 1, n) * (rng.random(n) < 0.7)
            seen, events = censor(rng.exponential(size=n), stats.uniform(0, follow_up), rng)
            if not steps:
                return pvalues(rng, entered + seen, events, TESTS, entry=entered)
            start, stop = np.ceil(entered * steps), np.ceil((entered + seen) * steps)
            return pvalues(rng, stop, events, TESTS, entry=start, resolution=1, rounding="up")

        rates = sizes(trial, 2000, f"entry {n} {follow_up} {steps}", options)
        rows.append([n, f"uniform on 0-{follow_up}", f"up, {steps}" if steps else "", *rates[0]])
    return Table(["n", "follow-up", "rounding, steps", *TESTS], rows)


def size_rounded(options, name="none", rule=None, directions=ROUND):
    rows = []
    for steps, n, direction in product((2, 5, 20), (50, 200), directions):

        def trial(rng, n=n, steps=steps, direction=direction):
            times, events = censor(rng.exponential(size=n), rule, rng)
            recorded = ROUND[direction](times * steps)
            return pvalues(rng, recorded, events, TESTS, resolution=1, rounding=direction)

        label = f"rounded {name} {steps} {n} {direction}"
        rows.append([steps, n, direction, *sizes(trial, 2000, label, options)[0]])
    return Table(["steps", "n", "rounding", *TESTS], rows)


def size_rounded_censored(options):
    return size_rounded(options, "exponential, mean 2", stats.expon(scale=2))


def size_rounded_stopped(options):
    return size_rounded(options, "fixed at 1.53", 1.53, ["up"])


def size_large(options):
    """Both sides of each switch to a grid, to time bins or to a contour integral, and beyond."""
    exact = ["nbue", "ttt", "ifr", "ifra", "dmrl"]
    rows = []
    for last, tests in [(12, ["nbua"]), (200, exact), (1500, exact)]:
        rows += censored_rows([("none", n, None) for n in (last, last + 1)], options, tests, 4000)
    rows += censored_rows([("none", n, None) for n in (80, 81, 400, 5000, 100_000)], options)
    halved = [("exponential, mean 1", n, stats.expon()) for n in (250, 251, 2000, 100_000)]
    others = [("fixed at 0.7", 251, 0.7), ("uniform on 0-0.4", 251, stats.uniform(0, 0.4))]
    rows += censored_rows(halved + others, options)
    stops = [(f"stop at failure {r:,}", 4000, (None, r)) for r in (2000, 2001)]
    rows += censored_rows(stops, options)
    return Table(["censoring", "n", "route", *TESTS], rows)


if __name__ == "__main__":
    rounded = [size_rounded, size_rounded_censored, size_rounded_stopped]
    main(__doc__, [size_complete, size_censored, size_entry, *rounded, size_large])
