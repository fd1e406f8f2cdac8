"""The wait for a report, each as a ratio to a yardstick measured in the same run."""

import tempfile
import warnings
from functools import partial
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from lifelines import CoxPHFitter, WeibullFitter
from lifelines.datasets import load_gbsg2

import statsmodels_aging as aging
from benchmarks.studies import TESTS, main
from benchmarks.timing import RNG, lives, peak_bytes, process_megabytes, ratios, row, seconds
from tests.fleets import inspect, own_visits, seen

COSTS = {"planned_cost": 1, "failure_cost": 10}
COSTED = "a printed report with costs"
MILLION = """
rng = np.random.default_rng(0)
x, site = rng.normal(size=(10**6, 10)), rng.integers(0, 1000, 10**6).astype(str)
life, limit = rng.exponential(size=(2, 10**6))
life /= np.exp(x.sum(axis=1) / 10)
data = np.minimum(life, limit), life <= limit
"""


def printed_report(*data, **options):
    return str(aging.aging_report(*data, **options))


def weibull_fit(*data):
    return WeibullFitter().fit(*data)


def reports():
    works = {
        "a printed report": printed_report,
        COSTED: partial(printed_report, **COSTS),
        "`summary()`": lambda *data: str(aging.aging_report(*data).summary()),
        "a page": lambda *data: aging.aging_report(*data).to_html(),
    }
    found = {work: {} for work in works}
    # Each switch to an approximation lies just beyond one of these sizes.
    for n in (50, 75, 100, 150, 250, 380, 780, 2000, 3000, 10_000, 100_000):
        data = lives(n, censored=True)
        for work, function in works.items():
            found[work][n] = seconds(function, *data) / seconds(weibull_fit, *data)
    print(found)
    for work in works:
        worst = max(found[work], key=found[work].get)
        name = f"{work}, half censored, at the worst n from 50 to 100,000 ({worst:,})"
        yield row(name, found[work][worst], "a Weibull fit")

    yield row("a printed report with costs, n = 2,000", found[COSTED][2000], "a Weibull fit")


def groups():
    works = [("a printed report on", 5, size, str) for size in (100, 400, 2000)]
    for work, count, size, ask in [*works, ("the verdicts of", 100, 100, attrgetter("verdicts"))]:
        data, by = lives(count * size, censored=True), np.repeat(np.arange(count), size)
        ours = seconds(lambda *data, ask=ask, by=by: ask(aging.aging_report(*data, by=by)), *data)
        each = list(zip(*(column.reshape(count, size) for column in data), strict=True))
        theirs = seconds(lambda each=each: [weibull_fit(*data) for data in each])
        yield row(f"{work} {count} groups of {size:,}", ours / theirs, "a Weibull fit of each")


def covariates():
    x = RNG.normal(size=(200, 5))
    data = seen(RNG.exponential(size=200) / np.exp(x.sum(axis=1) / 4), RNG.exponential(size=200))
    # The exact tests simulate nothing unless adjusted, so all are held to a simulated call.
    plain = seconds(aging.nbua_test, **data)
    ratio, test = max((seconds(aging.aging_test, **data, test=t, adjust=x), t) for t in TESTS)
    work = f"five covariates, n = 200 (worst: `{test}`)"
    yield row(work, ratio / plain, "`nbua` without them")

    patients = load_gbsg2()
    columns = list(patients.columns.drop(["time", "cens"]))
    ours = seconds(printed_report, patients, "time", "cens", event_value=1, adjust=columns)
    coded = pd.get_dummies(patients, drop_first=True, dtype=float)
    fit = seconds(lambda: CoxPHFitter().fit(coded, "time", "cens"))
    yield row("a report on GBSG2 with all its covariates", ours / fit, "a Cox fit")

    names = {"np": np}
    exec(MILLION, names)
    (durations, events), terms = names["data"], sm.add_constant(names["x"])
    glm = sm.GLM(1.0 * events, terms, sm.families.Poisson(), exposure=durations)
    fit = seconds(glm.fit, repeats=2)
    for work, name in [("ten covariates", "x"), ("1,000 strata", "site")]:
        ours = seconds(aging.nbua_test, durations, events, adjust=names[name], repeats=1)
        yield row(f"a million rows, {work}", ours / fit, "a Poisson GLM fit")
        megabytes = process_megabytes(f"{MILLION}aging.nbua_test(*data, adjust={name})")
        yield row(f"a million rows, {work}, memory", megabytes / 3000, "3 GB")


def inspections():
    schedules = {
        "shared": lambda n: np.arange(1, 9) / 4,
        "single": lambda n: RNG.uniform(0, 2, (n, 1)),
        "own": lambda n: own_visits(RNG, n),
    }
    fits, times, peaks = {}, {}, {}
    for name, visits in schedules.items():
        samples = [inspect(RNG.weibull(1.2, n), visits(n)) for n in (1000, 10_000, 100_000)]
        waits = [seconds(printed_report, **data, repeats=2) for data in samples]
        sizes = [peak_bytes(printed_report, **data) for data in samples]
        lower, upper = samples[0].values()
        fits[name] = waits[0] / seconds(WeibullFitter().fit_interval_censoring, lower + 1e-9, upper)
        times[name], peaks[name] = (max(np.divide(v[1:], v[:-1])) for v in (waits, sizes))
    yardstick = "an interval-censored Weibull fit"
    yield row("a report on 1,000 inspected units", max(fits.values()), yardstick)
    for cost, growth in [("time", times), ("memory", peaks)]:
        work = f"ten times the inspected rows, {cost}"
        yield row(work, max(growth.values()), "a tenth of the rows")

    ages = np.arange(9) / 4
    table = {"lower_bound": ages, "upper_bound": [*ages[1:], np.inf]}
    shares = -np.diff(np.exp(-ages), append=0)
    few, many = (
        peak_bytes(printed_report, **table, weights=np.rint(n * shares)) for n in (1e3, 1e7)
    )
    yield row("ten million counted units, memory", many / few, "a thousand units")


def files():
    durations, events = lives(10**6, censored=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fleet.csv"
        table = {"hours": (1000 * durations).round(2), "status": 1 * events}
        pd.DataFrame(table | {"site": RNG.choice(["north", "south"], 10**6)}).to_csv(path)
        ratio = seconds(aging.read_lifetimes, path) / seconds(pd.read_csv, path)
    yield row("reading a million-row CSV file", ratio, "`pandas.read_csv`")


def waits(options):
    warnings.simplefilter("ignore")
    return ratios(reports, groups, covariates, inspections, files)


if __name__ == "__main__":
    main(__doc__, [waits])
