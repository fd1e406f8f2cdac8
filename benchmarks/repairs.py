"""The size and power of the tests on logs of repairs, and their speed."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.studies import Table, main, repeat
from benchmarks.timing import process_megabytes, row
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import seed_from
from statsmodels_aging.curves.tables import EXPOSURE
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.inference.engine import weigh
from statsmodels_aging.intake.log import LogOptions
from statsmodels_aging.measures import resolve
from statsmodels_aging.repairs import repair_report, trend_test
from statsmodels_aging.repairs.part_lives import part_lives
from statsmodels_aging.repairs.reading import read_history
from tests.repair_fleets import COLUMNS, FLEETS, dated, in_steps, repair_log

# Few copies keep the studies short. A simulated p-value's size does not depend on their number.
COPIES = 199
LEVEL = 0.05


def _trend_row(label, fleet, count, options, **truth):
    def trial(rng):
        log = repair_log(rng, *FLEETS[fleet], **truth)
        try:
            found = trend_test(log, n_resamples=COPIES, rng=rng, **COLUMNS)
        except NotTestableError:
            return None
        usual = np.outer([found.laplace_statistic, found.lewis_robinson_statistic], [1, -1]) > 1.645
        return found.pvalue_worsening <= LEVEL, found.pvalue_improving <= LEVEL, *usual.ravel()

    shares = repeat(trial, count, f"trend {label} {fleet}", options).mean(axis=0)
    return [label, fleet, *(f"{worse:.3f}, {better:.3f}" for worse, better in shares.reshape(3, 2))]


_TREND_HEADERS = ["truth", "machines × failures", "`trend_test`", "Laplace", "Lewis–Robinson"]


def trend_size(options):
    rows = [
        _trend_row(f"Weibull({shape:g}) gaps", fleet, 1500, options, shape=shape)
        for shape in (0.6, 1, 2.5)
        for fleet in FLEETS
    ]
    return Table(_TREND_HEADERS, rows)


def trend_power(options):
    rows = [_trend_row("power law", fleet, 1500, options, trend="power law") for fleet in FLEETS]
    return Table(_TREND_HEADERS, rows)


def _ttt_row(label, size, count, copies, options, **truth):
    """One test by itself is cheap, so its size and power can be known closely."""
    (ttt,) = resolve(["ttt"], {})

    def trial(rng):
        history = read_history(repair_log(rng, *size, **truth), LogOptions(**COLUMNS))
        try:
            design = design_for(part_lives(history, has_trend=False)[0])
        except NotTestableError:
            return None
        (found,) = weigh(NullModel(design, copies, seed_from(rng)), {ttt: EXPOSURE}, "auto")
        return found.better.pvalue <= LEVEL, found.worse.pvalue <= LEVEL

    shares = repeat(trial, count, f"ttt {label} {size}", options).mean(axis=0)
    return [label, f"{size[0]} × {size[1]:g}", *shares.tolist()]


_TTT_HEADERS = ["truth", "machines × failures", "finds aging", "finds early failures"]
_PARTS_FLEETS = [(1, 25), (15, 7), (60, 1.5)]
_NULLS = {"no trend": "none", "power law": "power law", "log-linear": "log-linear"}


def parts_size(options):
    rows = [
        _ttt_row(label, size, 700, 99, options, trend=trend)
        for label, trend in _NULLS.items()
        for size in _PARTS_FLEETS
    ]
    return Table(_TTT_HEADERS, rows)


def parts_power(options):
    sizes = [*_PARTS_FLEETS, (60, 2)]
    rows = [_ttt_row("Weibull(1.3)", size, 600, COPIES, options, shape=1.3) for size in sizes]
    return Table(_TTT_HEADERS, rows)


def _verdict_row(label, sizes, count, options, recorded=lambda log: (log, COLUMNS), **truth):
    """Each log is of one of the `sizes`, drawn at random."""

    def trial(rng):
        log, columns = recorded(repair_log(rng, *sizes[rng.integers(len(sizes))], **truth))
        verdict = repair_report(log, n_resamples=COPIES, rng=rng, **columns).parts.verdict
        return [verdict == name for name in ("aging", "early failures", "mixed")]

    found = repeat(trial, count, f"verdict {label} {sizes}", options)
    fleets = "; ".join(f"{machines} × {failures:g}" for machines, failures in sizes)
    return [label, fleets, len(found), *found.mean(axis=0).tolist()]


_VERDICT_HEADERS = ["truth", "machines × failures", "logs", "aging", "early failures", "mixed"]


def parts_verdicts(options):
    rows = [
        _verdict_row(label, _PARTS_FLEETS, 300, options, trend=trend)
        for label, trend in _NULLS.items()
    ]
    rows += [
        _verdict_row(f"Weibull({shape:g})", [size], 50, options, shape=shape)
        for shape in (0.6, 2.5)
        for size in [(15, 7), (300, 1.5)]
    ]
    return Table(_VERDICT_HEADERS, rows)


def parts_strained(options):
    def coarse(log):
        return in_steps(log, 40), COLUMNS

    def dates(log):
        return dated(log), {"unit": "machine", "at": "date"}

    sizes = [(15, 7)]
    rows = [
        _verdict_row("the rate triples at once", sizes, 200, options, trend="step"),
        _verdict_row("failures grow as age^0.6", sizes, 200, options, trend="falling power law"),
        _verdict_row("25 snapshots a machine", sizes, 200, options, coarse),
        _verdict_row("dates of failures alone", sizes, 200, options, dates),
    ]
    return Table(_VERDICT_HEADERS, rows)


def parts_shape(options):
    """The estimate for a typical machine, beside that from the gaps as they are."""
    from lifelines import WeibullFitter

    def line(shape, size):
        def trial(rng):
            report = repair_report(repair_log(rng, *size, shape), n_resamples=19, **COLUMNS)
            found, gaps = report.verdicts.iloc[0], report.gaps
            holds = found["weibull_shape_lower"] <= shape <= found["weibull_shape_upper"]
            pooled = WeibullFitter().fit(gaps["duration"], gaps["event"]).rho_
            return pooled, found["weibull_shape"], holds

        found = repeat(trial, 100, f"shape {shape} {size}", options)
        return [f"{shape:g}", f"{size[0]} × {size[1]:g}", *found.mean(axis=0).tolist()]

    rows = [line(shape, size) for shape in (1, 2.5) for size in _PARTS_FLEETS[1:]]
    headers = ["true shape", "machines × failures", "gaps pooled", "typical machine"]
    return Table([*headers, "its interval holds"], rows)


def _cpu_seconds(function, *args, **options):
    start = time.process_time()
    function(*args, **options)
    return time.process_time() - start


def repair_speed(options):
    """Logs of 20 failures a machine, in no order, read from a file and given costs."""
    rng, rows = np.random.default_rng(0), []
    forms = {
        "meter readings": (lambda log: log.round(2), COLUMNS),
        "dates": (
            lambda log: dated(log).assign(machine=lambda rows: "M" + rows["machine"].astype(str)),
            {"unit": "machine", "at": "date"},
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for form, (recorded, columns) in forms.items():
            keywords, seconds = columns | {"planned_cost": 1, "failure_cost": 5}, []
            for count in (10**5, 10**6):
                log = recorded(repair_log(rng, math.ceil(count / 19.5), 20, shape=2, spread=0.3))
                log.sample(frac=1, random_state=rng).to_csv(path, index=False)
                seconds.append(_cpu_seconds(lambda k=keywords: str(repair_report(path, **k))))
            reading = min(_cpu_seconds(pd.read_csv, path) for _ in range(3))
            code = "from statsmodels_aging.repairs import repair_report\n"
            peak = process_megabytes(f"{code}str(repair_report({str(path)!r}, **{keywords}))")
            work = f"a million rows of {form}"
            rows += [
                row(work, seconds[1] / reading, "`pandas.read_csv`"),
                row(work, seconds[1] / seconds[0], "a tenth of the rows"),
                row(work, peak / 1000, "a gigabyte of memory"),
            ]
    return Table(["work", "yardstick", "ratio", "target", "met"], rows)


if __name__ == "__main__":
    studies = [trend_size, trend_power, parts_size, parts_power, parts_verdicts, parts_strained]
    main(__doc__, [*studies, parts_shape, repair_speed])
