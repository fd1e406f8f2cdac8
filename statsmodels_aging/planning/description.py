"""The tables that a paper on a test has, for any test."""

import inspect
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging import datasets
from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.distributions import linear_failure_rate, makeham
from statsmodels_aging.errors import check_integer
from statsmodels_aging.inference.engine import routes_for, weigh
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.limits import MAX_RESAMPLES
from statsmodels_aging.measures import (
    REGISTRY,
    FunctionMeasure,
    Measure,
    MeasureLike,
    resolve,
    resolve_one,
)
from statsmodels_aging.planning.critical import quantile_table
from statsmodels_aging.planning.description_tables import TestDescription
from statsmodels_aging.planning.efficiency import (
    FAMILIES,
    Family,
    efficiency_bound,
    efficiency_of,
    has_efficiency,
    survival_of,
)
from statsmodels_aging.planning.inputs import Life, censoring_rule, labeled_lives, sample_sizes
from statsmodels_aging.planning.power import MAX_NOBS, Study, names_of

EXAMPLES = (
    "blood_cancer", "melanoma", "granulocytic_leukemia", "goldfish", "ball_bearings",
    "liver_cancer", "insulation",
)  # fmt: skip
LEVELS = (0.9, 0.95, 0.99)
# A censored study needs a simulation of its own, so there is one for this many complete ones.
_CENSORED_COST = 20
_FEWEST_CENSORED = 50
# This censors a fifth of the unit exponential lives.
_CENSORING_MEAN = 4


def describe_test(
    test: MeasureLike,
    nobs: Any = (10, 20, 30, 50),
    n_samples: int = 10_000,
    *,
    distribution: Any = None,
    rivals: Any = None,
    families: Mapping[str, Family] | None = None,
    censor: Any = None,
    signif: float = 0.05,
    n_resamples: int = 19_999,
    n_jobs: int | None = None,
    rng: Any = 0,
    **params: Any,
) -> TestDescription:
    """Describe a test as a paper would: critical values, efficiency, size, power and examples.

    Parameters
    ----------
    test : str, Measure or function
    nobs : int or list of int
        The sample sizes of the tables.
    n_samples : int
        The number of simulated studies behind each size and power. A twentieth as many, and at
        least 50, are behind those for censored data.
    distribution : SciPy distribution, a list of them, or a dict of them by label
        The lives of the power table. By default Weibull, gamma, linear failure rate and Makeham.
        The first, scaled to mean 1, is also the life of the censored power.
    rivals : str, Measure, function or a list of them, optional
        Other tests for the table of size and power, which are run on the same samples.
    families : dict, optional
        More families for the efficiency table, by label, as for `pitman_efficiency`.
    censor : float or SciPy distribution, optional
        The censoring, for lives of mean 1. By default it is exponential, and censors a fifth.
    signif, n_resamples, n_jobs, rng
        As for `power`.
    **params
        The test's parameters.

    Returns
    -------
    TestDescription

    Examples
    --------
    >>> described = describe_test("nbue", nobs=20, n_samples=1000, n_resamples=999)
    >>> print(f"{described.efficiency.loc['nbue', 'weibull']:.3f}")
    1.201
    """
    from scipy import stats

    settings = Settings.checked(signif=signif, n_resamples=n_resamples, rng=rng)
    measure = resolve_one(test, params, inspect.signature(describe_test).parameters)
    tested = list(dict.fromkeys([measure, *(resolve(rivals, {}) if rivals else [])]))
    sizes = list(dict.fromkeys(sample_sizes(nobs, max(m.min_nobs for m in tested), MAX_NOBS)))
    n_samples = check_integer("n_samples", n_samples, 1, MAX_RESAMPLES)
    usual = {
        "Weibull(1.5)": stats.weibull_min(1.5),
        "gamma(2)": stats.gamma(2),
        "linear failure rate(2)": linear_failure_rate(2),
        "Makeham(2)": makeham(2),
    }
    labels, lives = zip(
        *labeled_lives(usual if distribution is None else distribution), strict=True
    )
    if families is not None and not isinstance(families, Mapping):
        raise TypeError("families must be a dict by label, such as {'mine': my_family}.")
    efficiency = _efficiencies(measure, {name: name for name in FAMILIES} | dict(families or {}))
    rule = censoring_rule(stats.expon(scale=_CENSORING_MEAN) if censor is None else censor)
    null, n_censored = Life(stats.expon()), max(n_samples // _CENSORED_COST, _FEWEST_CENSORED)

    shares = Study(tested, None, settings, n_jobs).run([null, *lives], sizes, n_samples)
    names = [measure.name, *names_of(tested)[1:]]
    scaled = [null, lives[0].with_unit_mean()]
    if_censored = Study([measure], rule, settings, n_jobs).run(scaled, sizes, n_censored)
    censored = quantile_table(measure, sizes, LEVELS, rule, "better", settings)
    censored = censored.assign(size=if_censored[0, :, 0], power=if_censored[1, :, 0])
    return TestDescription(
        test=measure.name,
        parameters=measure.parameters,
        critical_values=quantile_table(measure, sizes, LEVELS, None, "better", settings),
        efficiency=efficiency,
        size=_shares_frame("size", shares[0], n_samples, test=names, nobs=sizes),
        power=_shares_frame(
            "power", shares[1:], n_samples, test=names, distribution=labels, nobs=sizes
        ),
        censored=censored.rename_axis(columns=None),
        examples=pd.DataFrame([_example(name, measure, settings) for name in EXAMPLES]),
        method={
            "aging_makes_it": measure.aging_makes_it,
            "is_exact": measure.has_exact_law,
            "is_efficiency_simulated": isinstance(measure, FunctionMeasure),
            "signif": settings.signif,
            "n_resamples": settings.n_resamples,
            "n_samples": n_samples,
            "n_censored_samples": n_censored,
            "censor": rule.label if isinstance(rule, Life) else f"a stop at age {rule:g}",
            "route": censored_route(measure, "auto"),
        },
    )


def _shares_frame(name: str, shares: Array, n_samples: int, **axes: Sequence[Any]) -> pd.DataFrame:
    """A row for each combination of the `axes`, of which `test` is the last axis of `shares`."""
    frame = pd.DataFrame(product(*axes.values()), columns=list(axes))
    frame[name] = shares = np.moveaxis(shares, -1, 0).ravel()
    frame["se"] = np.sqrt(shares * (1 - shares) / n_samples)
    frame["test"] = frame.pop("test")
    return frame


def _efficiencies(measure: Measure, families: Mapping[str, Family]) -> pd.DataFrame:
    """The test's own row, the other tests', and the bound."""
    others = {name: other() for name, other in REGISTRY.items() if other.asymptotically_normal}
    measures = {measure.name: measure} | {
        f"{name} (default)" if name == measure.name else name: other
        for name, other in others.items()
        if other != measure
    }
    rows = {
        name: [_efficiency(each, family) for family in families.values()]
        for name, each in measures.items()
    }
    rows["best possible"] = [efficiency_bound(survival_of(each)) for each in families.values()]
    return pd.DataFrame.from_dict(rows, "index", columns=list(families)).rename_axis("test")


def _efficiency(measure: Measure, family: Family) -> float:
    if not has_efficiency(measure):
        return math.nan
    if not isinstance(family, str):
        return efficiency_of(measure, survival_of(family))
    key = "efficiency", identity(measure), family
    return CACHE.get(key) or CACHE.put(key, efficiency_of(measure, survival_of(family)))


def _example(name: str, measure: Measure, settings: Settings) -> dict[str, Any]:
    frame = datasets.load(name)
    design = design_for(Lifetimes.from_rows(frame.duration.to_numpy(), frame.event.to_numpy() == 1))
    row = {"data": name, "nobs": design.recorded.nobs, "n_censored": design.recorded.n_censored}
    if design.spacings < measure.min_nobs:
        return row | {"conclusion": "too few failures"}
    # No more resamples than `aging_test` takes, so that the two agree by default.
    settings = replace(settings, n_resamples=min(settings.n_resamples, Settings.n_resamples))
    null = NullModel(design, settings.n_resamples, settings.rng)
    (evidence,) = weigh(null, routes_for([measure], design, "auto"), "auto")
    result = AgingTestResults(evidence, null, settings)
    columns = ("statistic", "pvalue", "pvalue_is_bound", "conclusion", "class_pvalue")
    return row | {column: getattr(result, column) for column in columns}
