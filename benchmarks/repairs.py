"""A report on a log, held against the truth of logs that are drawn at random, and its speed."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.studies import Table, main, repeat
from benchmarks.timing import process_megabytes, row
from statsmodels_aging import repair_report, trend_test
from statsmodels_aging.errors import NotTestableError
from tests.random_logs import (
    KINDS,
    PUMP_OPTIONS,
    draw_log,
    judge_sizes,
    judge_verdicts,
    pump_exports,
)
from tests.repair_fleets import COLUMNS, bursts, repair_log

_studied = {}


def _logs(name, count, trial, options):
    if name not in _studied:
        _studied[name] = pd.DataFrame(list(repeat(trial, count, f"logs, {name}", options)))
    return _studied[name]


def _of_shape(least, most, count, options):
    def trial(rng):
        log = draw_log(rng, rng.uniform(least, most))
        return judge_verdicts(log, log.report())

    return _logs(f"shape {least} to {most}", count, trial, options)


def _kinds():
    yield "all", lambda found: found
    for column, kinds in KINDS.items():
        for kind in dict.fromkeys(kinds):
            yield kind, lambda found, column=column, kind=kind: found[found[column] == kind]


def log_verdicts(options):
    """What is said of parts that fail at random, wear out and fail young, by the kind of log."""
    random, wearing = _of_shape(1, 1, 3000, options), _of_shape(1.5, 3, 500, options)
    young, rows = _of_shape(0.5, 0.8, 500, options), []
    for kind, chosen in _kinds():
        parts = chosen(random)["parts"]
        shares = [
            parts.isin(["aging", "mixed"]),
            parts == "early failures",
            chosen(wearing)["parts"] == "aging",
            chosen(young)["parts"] == "early failures",
        ]
        rows.append([kind, len(parts), *(float(share.mean()) for share in shares)])
    headers = ["false aging", "false early failures", "finds wear", "finds early failures"]
    return Table(["kind of log", "random logs", *headers], rows)


def log_trends(options):
    """What is said of the machines, in the same logs and in logs of bursts."""
    shapes = [(1, 1, 3000), (1.5, 3, 500), (0.5, 0.8, 500)]
    found = pd.concat([_of_shape(*shape, options) for shape in shapes], ignore_index=True)
    truth = found["trend"].where(found["trend"] != "no trend", "no trend; " + found["work"])

    def trial(rng):
        return trend_test(bursts(rng), n_resamples=199, **COLUMNS).verdict

    verdicts = dict(list(found["trend found"].groupby(truth)))
    verdicts["no trend; bursts"] = pd.Series(repeat(trial, 400, "bursts", options))
    names = ["worsening", "improving", "first gaps differ"]
    rows = [
        [name, len(each), *(float(np.mean(each == verdict)) for verdict in names)]
        for name, each in sorted(verdicts.items(), key=lambda item: "no trend" not in item[0])
    ]
    return Table(["truth", "logs", *names], rows)


def log_sizes(options):
    """The estimates, the advice and the forecast, in logs without a trend."""

    def trial(rng):
        return judge_sizes(draw_log(rng, rng.choice([0.7, 1, 1.5, 2, 3]), trend="no trend"))

    found, rows = _logs("sizes", 500, trial, options), []
    for machines, each in found.groupby("machines"):
        shares = each[["differ", "shape holds", "forecast holds", "cost", "saving error"]]
        rows.append([machines, len(each), *shares.astype(float).mean().tolist()])
    headers = ["shown to differ", "the shape's interval holds", "the forecast holds"]
    return Table(["machines", "logs", *headers, "cost over the best", "bias of the saving"], rows)


def seldom_failing(options):
    """150 machines with about 0.7 failures each."""

    def line(shape, spread):
        def trial(rng):
            # A watch of 0.7 mean lives holds fewer failures if the parts wear out.
            lives = {1: 0.7, 1.5: 0.95, 2.2: 1.07}[shape]
            log = repair_log(rng, 150, lives, shape, spread=spread)
            verdict = repair_report(log, n_resamples=199, **COLUMNS).parts.verdict
            return log["failed"].sum() / 150, verdict == "aging"

        found = repeat(trial, 500, f"seldom {shape} {spread}", options).mean(axis=0)
        return [f"{shape:g}", "unlike" if spread else "alike", f"{found[0]:.2f}", float(found[1])]

    rows = [line(*truth) for truth in [(1, 0), (1, 0.5), (1.5, 0), (2.2, 0), (2.2, 0.25)]]
    return Table(["Weibull shape", "machines", "failures each", "called aging"], rows)


def classical_trend_tests(options):
    """How often a one-sided test at 5% finds worsening, and improvement, where there is neither."""

    def line(shape, size):
        def trial(rng):
            try:
                found = trend_test(repair_log(rng, *size, shape), n_resamples=199, **COLUMNS)
            except NotTestableError:
                return None
            usual = np.outer([found.laplace_statistic, found.lewis_robinson_statistic], [1, -1])
            own = np.array([found.pvalue_worsening, found.pvalue_improving])
            return *(own <= 0.05), *(usual.ravel() > 1.645)

        shares = repeat(trial, 1000, f"trend {shape} {size}", options).mean(axis=0).reshape(3, 2)
        return [f"{shape:g}", "{} × {}".format(*size), *(f"{a:.3f}, {b:.3f}" for a, b in shares)]

    rows = [line(shape, size) for shape in (0.6, 1, 2.5) for size in [(1, 25), (15, 7), (100, 1.5)]]
    headers = ["Weibull shape", "machines × failures", "trend_test", "Laplace", "Lewis–Robinson"]
    return Table(headers, rows)


def _cpu_seconds(function, *args):
    start = time.process_time()
    function(*args)
    return time.process_time() - start


def repair_speed(options):
    """From two CSV files to the printed table of five components, with costs and forecasts."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path, register = Path(folder) / "orders.csv", Path(folder) / "register.csv"
        keywords = PUMP_OPTIONS | {"register": str(register)}
        for machines, spread in (("alike", 0), ("unlike", 0.2)):
            seconds = []
            for count in (10**5, 10**6):
                orders, pumps = pump_exports(math.ceil(count / 17), spread)
                assert len(orders) >= count
                orders.to_csv(path, index=False)
                pumps.to_csv(register, index=False)
                seconds.append(_cpu_seconds(lambda: str(repair_report(path, **keywords))))
            reading = min(_cpu_seconds(pd.read_csv, path) for _ in range(3))
            code = "from statsmodels_aging import repair_report\n"
            peak = process_megabytes(f"{code}str(repair_report({str(path)!r}, **{keywords}))")
            work = f"a million orders on {machines} machines"
            rows += [
                row(work, seconds[1] / reading, "`pandas.read_csv`"),
                row(work, seconds[1] / seconds[0], "a tenth of the orders"),
                row(work, peak / 1000, "a gigabyte of memory"),
            ]
    return Table(["work", "yardstick", "ratio"], rows)


if __name__ == "__main__":
    studies = [log_verdicts, log_trends, log_sizes, seldom_failing, classical_trend_tests]
    main(__doc__, [*studies, repair_speed])
