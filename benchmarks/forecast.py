"""Constancy, useful life, forecasts and exposure tables, on fleets that are drawn at random."""

import re
import tempfile
import warnings

import numpy as np
import pandas as pd

import statsmodels_aging as aging
from benchmarks.studies import DOCS, Table, main, repeat
from benchmarks.timing import process_megabytes, seconds
from tests.random_fleets import DESIGNS, PLAIN, draw_fleet
from tests.random_forecasts import (
    EXPOSURE,
    HORIZONS,
    draw_table,
    judge_constancy,
    judge_forecast,
    tabulated,
)

CONSTANCY = {
    "factor": "the factor holds",
    "useful life 1.5": "the useful life is too old: tolerance 1.5",
    "useful life 2": "the same, tolerance 2",
    "useful life, limit": "the same, a limit of twice the early hazard",
}
FORECASTS = {
    "forecast 0.1": "the limits hold: a horizon of 10% of the oldest age",
    "forecast 0.3": "the same, 30%",
    "renewed": "the same, 50%, with renewal",
}
_studied = {}


def fleets(design, claims, options):
    def trial(rng):
        fleet = draw_fleet(rng, design)
        fleet.data.pop("current_age", None)
        report = aging.aging_report(**fleet.data, n_resamples=19, tests=["ttt"])
        if not (group := report.findings[0]).is_tested:
            return None
        found = {"family": fleet.family, "design": design}
        if claims is CONSTANCY:
            return found | judge_constancy(fleet, group)
        return found | judge_forecast(fleet, report, group, rng, with_rivals=design == PLAIN)

    if (key := (design, *claims)) not in _studied:
        found = repeat(trial, 1300 if design == PLAIN else 80, f"forecasts, {design}", options)
        _studied[key] = pd.DataFrame(list(found))
    return _studied[key]


def means(found, claims, by):
    return found.reindex(columns=list(claims)).astype(float).groupby(found[by], sort=False).mean()


def overall_and_worst(claims, options):
    plain = fleets(PLAIN, claims, options)
    others = pd.concat([fleets(design, claims, options) for design in DESIGNS], ignore_index=True)
    rows = []
    for claim, words in claims.items():
        rows.append([words])
        for found, by in ((plain, "family"), (others, "design")):
            each = means(found, claims, by)[claim]
            worst = each.idxmax() if "useful" in claim else each.idxmin()
            rows[-1] += [found[claim].astype(float).mean(), f"{each[worst]:.3f} ({worst})"]
    return Table(["claim", "plain fleets", "worst family", "other designs", "worst design"], rows)


def constancy_claims(options):
    return overall_and_worst(CONSTANCY, options)


def forecast_claims(options):
    return overall_and_worst(FORECASTS, options)


def forecast_by_family(options):
    each = [means(fleets(PLAIN, FORECASTS, options), FORECASTS, "family")]
    each += [means(fleets(design, FORECASTS, options), FORECASTS, "design") for design in DESIGNS]
    rows = pd.concat(each).reset_index().to_numpy().tolist()
    return Table(["family or design", *FORECASTS], rows)


def forecast_rivals(options):
    found, rows = fleets(PLAIN, FORECASTS, options), []
    for name, words in (
        ("forecast", "the fitted hazard"),
        ("Weibull",) * 2,
        ("constant rate",) * 2,
    ):
        figures = [found[f"{name} {h}{kind}"].mean() for kind in ("", ", error") for h in HORIZONS]
        rows.append([words, *(f"{figure:.2f}" for figure in figures)])
    return Table(["forecast from", "holds: 10%", "30%", "error: 10%", "30%"], rows)


def exposure_size(options):
    """False alarms under a constant hazard."""
    cases = [(d, {}, 600 if d < 1e4 else 120) for d in (20, 100, 2000, 10**5, 10**6)]
    cases += [(300, {"adjust": "kind"}, 160), (300, {"by": "kind"}, 160)]
    rows = []
    for failures, keywords, count in cases:

        def trial(rng, failures=failures, keywords=keywords):
            bands = rng.choice([4, 8, 20, 60])
            table = draw_table(rng, bands, failures, 3 if keywords else 1)
            report = aging.aging_report(table, **EXPOSURE, **keywords, n_resamples=199)
            return bands, (report.pooled or report).findings[0].changes

        bands, alarms = repeat(trial, count, f"exposure, {failures}, {keywords}", options).T
        shares = [alarms[bands == each].mean() for each in (4, 8, 20, 60)]
        rows.append([f"{failures:,}", "".join(keywords), len(alarms), alarms.mean(), *shares])
    return Table(["failures", "option", "tables", "all", "4 bands", "8", "20", "60"], rows)


def exposure_agreement(options):
    """Lives against their own table of 60 bands."""

    def trial(rng):
        fleet = draw_fleet(rng)
        ages, failed = fleet.data["durations"], fleet.data["event_observed"]
        edges = np.unique(np.quantile(ages, np.linspace(0, 1, 59), method="lower")[1:])
        edges = np.union1d(np.linspace(0, edges[-1], 31), edges[::2]) * (1 + 1e-9)
        table = tabulated(ages, failed, np.append(edges, 2 * edges[-1] - edges[-2]))
        lives = fleet.report()
        fleet.data = {"data": table, **EXPOSURE}
        banded = fleet.report()
        own, other = lives.findings[0].advice, banded.findings[0].advice
        if not (own and other):
            return None
        both = own.decision == other.decision == "replace"
        inside = own.age_interval[0] <= other.age <= own.age_interval[1] if both else np.nan
        return lives.verdict == banded.verdict, own.decision == other.decision, inside

    found = np.nanmean(repeat(trial, 250, "exposure, agreement", options), axis=0)
    return Table(
        ["same verdict", "same decision", "advised age within the interval"], [list(found)]
    )


_MILLION = """
rng = np.random.default_rng(0)
lives, limits = rng.weibull(2, 1_220_000), rng.uniform(0, 0.8, 1_220_000)
data = np.minimum(lives, limits), lives < limits
"""


def forecast_speed(options):
    names = {"np": np}
    exec(_MILLION, names)
    one_report = seconds(lambda: str(aging.aging_report(*names["data"])))
    rows = []
    for policy in ("", "renew=True, replace_at=0.5"):
        # A fresh report each time, so that fitting its hazard is part of the forecast.
        call = f"aging.aging_report(*data).forecast(0.2, {policy})"
        both = seconds(eval, call, names | {"aging": aging})
        ratio = (both - seconds(aging.aging_report, *names["data"])) / one_report
        megabytes = process_megabytes(_MILLION + call)
        rows.append(
            [f"forecast, a million running units {policy}", f"{ratio:.1f}", round(megabytes)]
        )
    blocks = re.findall(r"```python\n(.*?)```", (DOCS / "recipes.md").read_text("utf-8"), re.DOTALL)
    making, recipe = (next(b for b in blocks if word in b) for word in ("COPY", "exposure_col"))
    with tempfile.TemporaryDirectory() as folder:
        there = f"import os, duckdb; os.chdir({folder!r})\n"
        process_megabytes(there + making.replace("range(20000)", "range(50000000)"))
        megabytes = process_megabytes(f"{there}{recipe}\nstr(report)")
        rows.append(["the recipe, on 50 million rows of Parquet", "", round(megabytes)])
    return Table(["work", "time, in reports", "peak MB"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    studies = [constancy_claims, forecast_claims, forecast_by_family, forecast_rivals]
    main(__doc__, [*studies, exposure_size, exposure_agreement, forecast_speed])
