"""The speed and memory of single tests, each as a ratio to a yardstick measured in the same run."""

import compileall
import subprocess
import sys
from itertools import product

import numpy as np
from joblib.externals.loky import get_reusable_executor
from lifelines import KaplanMeierFitter
from scipy import stats

import statsmodels_aging as aging
from benchmarks.studies import TESTS, main
from benchmarks.timing import RNG, lives, peak_bytes, process_megabytes, ratios, row, seconds

RESAMPLES = 9999


def floor(n):
    """F(n) in the table: the time to draw the random numbers alone."""
    return seconds(RNG.standard_exponential, (RESAMPLES, n), repeats=7)


def triple_sum(x, axis=-1):
    y = x / x.mean(axis=-1, keepdims=True)
    a, b, c = y[..., :, None, None], y[..., None, :, None], y[..., None, None, :]
    return 3 * np.minimum(a, b).mean(axis=(-3, -2, -1)) - 2 * np.minimum(a, b + c).mean(
        axis=(-3, -2, -1)
    )


def small_samples():
    for test, n in product(("hnbuet", "hubae", "ebumgf"), (100, 200)):
        ratio = seconds(aging.aging_test, *lives(n), test=test) / floor(n)
        yield row(f"`{test}`, n = {n}", ratio, f"F({n})")
    for n, resamples, batch in [(40, 999, 10), (200, 20, 1)]:
        (x,) = lives(n)
        options = {"n_resamples": resamples, "batch": batch, "vectorized": True}
        theirs = seconds(stats.monte_carlo_test, x, RNG.standard_exponential, triple_sum, **options)
        ratio = theirs * RESAMPLES / resamples / seconds(aging.nbua_test, x)
        yield row(f"`nbua`, n = {n}", ratio, "speed-up over SciPy on the triple sum")
    yield row(
        "`nbua`, n = 1,000",
        seconds(aging.nbua_test, *lives(1000)) / floor(1000),
        "F(1000)",
    )
    worst = []
    for test in TESTS:
        complete = seconds(aging.aging_test, *lives(200), test=test, method="simulation")
        censored = seconds(aging.aging_test, *lives(200, True), test=test)
        worst.append((censored / max(4 * complete, 15 * floor(200)), test))
    ratio, test = max(worst)
    yardstick = "4 × its complete call, or 15 × F(200)"
    yield row(f"n = 200, half censored (worst: `{test}`)", ratio, yardstick)


def tests_megabytes(n, censored, tests):
    return process_megabytes(f"""
x, limit = np.random.default_rng(0).exponential(size=(2, {n}))
data = (np.minimum(x, limit), x <= limit) if {censored} else (x,)
for test in {tests}: aging.aging_test(*data, test=test)""")


def large_samples():
    sizes = (1000, 10_000, 100_000, 1_000_000)
    for censored in (False, True):
        kind, data = "censored" if censored else "complete", {n: lives(n, censored) for n in sizes}
        times = {
            t: [seconds(aging.aging_test, *data[n], test=t, repeats=2) for n in sizes]
            for t in TESTS
        }
        peaks = {t: [peak_bytes(aging.aging_test, *data[n], test=t) for n in sizes] for t in TESTS}
        fit = seconds(lambda rows=data[sizes[-1]]: KaplanMeierFitter().fit(*rows))
        test = max(TESTS, key=lambda t, times=times: times[t][-1])
        work = f"a million rows, {kind}"
        yield row(f"{work} (worst: `{test}`)", times[test][-1] / fit, "one Kaplan-Meier fit")
        yield row(
            f"{work}, memory",
            tests_megabytes(sizes[-1], censored, TESTS) / 1500,
            "1.5 GB",
        )
        for name, costs in [("time", times), ("memory", peaks)]:
            ratio, test = max((max(np.divide(c[1:], c[:-1])), t) for t, c in costs.items())
            yield row(
                f"ten times the rows, {kind}, {name} (worst: `{test}`)",
                ratio,
                "a tenth of the rows",
            )
    yield row(
        "`nbua`, n = 1,000, memory",
        tests_megabytes(1000, False, ["nbua"]) / 500,
        "500 MB",
    )


def power_study(n_jobs):
    """Seconds, with the time that the workers take to start."""
    get_reusable_executor().shutdown()
    study = (["nbua", "nbue", "hubae"], stats.weibull_min(1.3), [50, 100], stats.expon(), 2500)
    return seconds(aging.power, *study, n_jobs=n_jobs, repeats=1)


def many_calls():
    (x,), groups = lives(50_000), np.repeat(np.arange(1000), 50)
    ratio = seconds(aging.aging_report, x, by=groups, repeats=2) / seconds(
        aging.aging_report, x[:50]
    )
    yield row("a report on 1,000 groups of 50", ratio, "the report on one")

    # pip compiles what it installs, the yardstick included, but not a checkout.
    compileall.compile_dir(aging.__path__[0], quiet=1)
    base = "import pandas, scipy.stats, statsmodels.tsa.vector_ar.hypothesis_test_results"
    pairs = [
        [
            seconds(subprocess.check_call, [sys.executable, "-c", code], repeats=1)
            for code in ("import statsmodels_aging", base)
        ]
        for _ in range(9)
    ]
    ours, theirs = np.min(pairs, axis=0)
    yield row("importing the package", ours / theirs, "importing what it builds on")

    one, two = np.min([[power_study(n_jobs) for n_jobs in (1, 2)] for _ in range(3)], axis=0)
    yield row(
        f"a power study of {one:.0f} s with `n_jobs=2`",
        one / two,
        "speed-up over one job",
    )


def speed_of_tests(options):
    return ratios(small_samples, large_samples, many_calls)


if __name__ == "__main__":
    main(__doc__, [speed_of_tests])
