"""The size and power of the tests of the models' fit.

The fits are the package's own, from which lifelines starts, and which the tests compare with it.
"""

import numpy as np
from scipy import stats

from benchmarks.studies import Table, main, repeat
from tests.hazard_fleets import HAZARDS, MODEL_LIVES, WAYS, Life, pvalue_of, rows_of, weibull

# The failures that each way of observing is planned to give, and the number of samples.
SIZES = [
    ("complete", 30, 1000),
    ("censored", 30, 1000),
    ("mostly censored", 30, 400),
    ("stopped", 30, 400),
    ("late entry", 30, 400),
    ("rounded", 30, 400),
    ("shared visits", 30, 400),
    ("own visits", 30, 400),
    ("one visit", 30, 400),
    ("adjusted", 30, 400),
    ("censored", 300, 400),
]


def pvalues(way, life, n, models, count, options):
    def trial(rng):
        rows = rows_of(WAYS[way](rng, life, n))
        return [pvalue_of(model, rows) for model in models]

    return repeat(trial, count, f"{way} {n} {models}", options)


def rejected(found):
    """Among the samples in which the model was fitted and tested."""
    tested = found[~np.isnan(found)]
    return float(np.mean(tested <= 0.05)) if len(tested) else np.nan


def model_size(options):
    rows = []
    for way, failures, count in SIZES:
        cells, pooled = [], []
        for model, life in MODEL_LIVES.items():
            if (way, model) == ("adjusted", "gompertz"):
                cells.append("")
                continue
            share = rows_of(WAYS[way](np.random.default_rng(0), life, 5000)).n_events / 5000
            found = pvalues(way, life, round(failures / share), [model], count, options)
            pooled.append(found)
            tested = np.mean(~np.isnan(found))
            cells.append(f"{rejected(found):.3f}" + (f" ({tested:.0%})" if tested < 0.95 else ""))
        rows.append([way, failures, len(found), *cells, rejected(np.concatenate(pooled))])
    return Table(["units seen", "failures", "samples", *MODEL_LIVES, "all"], rows)


def model_power(options):
    models = ["weibull", "lognormal", "loglogistic"]
    lives = [
        ("lognormal(0.8)", Life.of(stats.lognorm(0.8)), 400),
        ("Weibull(1.5)", weibull(1.5), 400),
        ("bathtub", HAZARDS["bathtub"], 50),
    ]
    rows = [
        [name, n, *map(rejected, pvalues("censored", life, n, models, 300, options).T)]
        for name, life, n in lives
    ]
    return Table(["true life", "units", *models], rows)


if __name__ == "__main__":
    main(__doc__, [model_size, model_power])
