"""Pitman's asymptotic efficiency, computed from a test's own measure.

For a family of lives S_θ that is exponential at θ = 0, a measure Δ, and the null standard deviation
σ of √n Δ,

    efficiency = (dΔ(S_θ) / dθ at θ = 0) / σ.

The five papers define it so; others call it the efficacy. The slope is a second-order difference
quotient. No test can exceed the root of the Fisher information for θ with the scale unknown, which
is `efficiency_bound`. A plain function has that bound times its correlation with the score.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincc

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.simulation import evaluate
from statsmodels_aging.curves.population import POPULATION_SIZE, population_curve, scores_of
from statsmodels_aging.errors import check_choice
from statsmodels_aging.measures import REGISTRY, FunctionMeasure, Measure, MeasureLike, resolve_one

# Survival functions that are the unit exponential at theta = 0, and age for theta above it.
FAMILIES: dict[str, Callable[[Array, float], Array]] = {
    "linear_failure_rate": lambda x, theta: np.exp(-x - theta * x**2 / 2),
    "makeham": lambda x, theta: np.exp(-x - theta * (x + np.expm1(-x))),
    "weibull": lambda x, theta: np.exp(-(x ** (1 + theta))),
    "gamma": lambda x, theta: gammaincc(1 + theta, x),
}
Family = str | Callable[..., Any]
_STEP = 1e-4
# A plain function's efficiency is simulated, from this many samples of this size.
_SAMPLES, _NOBS = 3000, 1000


def pitman_efficiency(test: MeasureLike, family: Family, **params: Any) -> float:
    """The slope of a test's measure along a family of lives, over its null standard deviation.

    Parameters
    ----------
    test : str, Measure or function
        A plain function's efficiency is simulated, and is good to about 0.01.
    family : {"linear_failure_rate", "makeham", "weibull", "gamma"} or function
        Your own family is a survival function of ``(x, theta)``, or a function from `theta` to a
        SciPy distribution. It must be an exponential at ``theta = 0``.
    **params
        The test's parameters.

    Returns
    -------
    float
        Negative if the test points away from the family.

    Examples
    --------
    >>> round(pitman_efficiency("nbue", "weibull"), 3)
    1.201
    """
    survival, measure = survival_of(family), resolve_one(test, params)
    if not has_efficiency(measure):
        raise ValueError(
            f"{measure.name} has no normal limit, so it has no Pitman efficiency. "
            "Compare it with other tests by its power."
        )
    return efficiency_of(measure, survival)


def has_efficiency(measure: Measure) -> bool:
    may_be_normal = measure.asymptotically_normal or isinstance(measure, FunctionMeasure)
    return may_be_normal and measure.has_direction


def efficiency_of(measure: Measure, survival: Callable[[Array, float], Array]) -> float:
    sign = 1 if measure.aging_makes_it == "large" else -1
    if isinstance(measure, FunctionMeasure):
        # The efficiency is the bound times the statistic's correlation with the best one.
        ages, scores, bound = scores_of(lambda x: survival(x, _STEP), _STEP)
        spacings = np.random.default_rng(0).standard_exponential((_SAMPLES, _NOBS))
        samples = np.cumsum(spacings / np.arange(_NOBS, 0, -1), axis=1)
        best = np.interp(samples, ages, scores).sum(axis=1)
        values = [measure.of_lives(lives) for lives in samples]
        return sign * bound * float(np.corrcoef(values, best)[0, 1])
    at_zero, near, far = (
        evaluate(measure, population_curve(lambda x, k=k: survival(x, k * _STEP)))[0]  # type: ignore[misc]
        for k in range(3)
    )
    slope = (4 * near - 3 * at_zero - far) / (2 * _STEP)
    null_sd = measure.null_sd(np.array(POPULATION_SIZE)) * math.sqrt(POPULATION_SIZE)
    return sign * float(slope / null_sd)


def efficiency_bound(survival: Callable[[Array, float], Array]) -> float:
    """The efficiency of the best test for a family."""
    near, far = (scores_of(lambda x, s=s: survival(x, s), s)[2] for s in (_STEP, 2 * _STEP))  # type: ignore[misc]
    return 2 * near - far


def survival_of(family: Family) -> Callable[[Array, float], Array]:
    """The family's survival function, on the time scale on which it starts with mean 1."""
    if not callable(family):
        check_choice("family, unless it is a function,", family, tuple(FAMILIES))
        return FAMILIES[family]
    parameters = inspect.signature(family).parameters.values()
    takes_ages = (
        sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters) == 2
    )

    def survival(ages: Array, theta: float) -> Array:
        if takes_ages:
            return np.asarray(family(ages, theta), float)
        life = family(theta)
        if not hasattr(life, "sf") and not hasattr(life, "ccdf"):
            raise ValueError(f"family(theta) must return a SciPy distribution; got {life!r}.")
        return life.sf(ages) if hasattr(life, "sf") else life.ccdf(ages)

    ages = np.geomspace(1e-12, 1e12, 200)
    with np.errstate(all="ignore"):
        heights = -np.log(survival(ages, 0.0))
    means = (ages / np.maximum(heights, 1e-300))[(heights > 0.01) & (heights < 10)]
    if len(means) < 2 or not np.allclose(means, means[0], rtol=1e-6, atol=0):
        raise ValueError(
            "family must be an exponential at theta = 0. Shift its parameter, as in "
            "lambda theta: scipy.stats.weibull_min(1 + theta)."
        )
    return lambda x, theta: survival(x * means[0], theta)


def relative_efficiency(
    test: MeasureLike, reference: MeasureLike, family: Family, **params: Any
) -> float:
    """The ratio of two tests' Pitman efficiencies. `params` belong to `test`.

    Its square is how many times more units `reference` needs for the same power. Hollander and
    Proschan's V* is "dmrl", and their K* is "nbue".

    Examples
    --------
    >>> round(relative_efficiency("nbua", "nbue", "makeham"), 3)
    0.894
    """
    return pitman_efficiency(test, family, **params) / pitman_efficiency(reference, family)


def efficiency_table(measure: Measure, more: Mapping[str, Family] | None) -> pd.DataFrame:
    """A row for the test, each other test and the bound, and a column for each family."""
    if not isinstance(more, Mapping | None):
        raise TypeError("families must be a dict by label, such as {'mine': my_family}.")
    families = {name: name for name in FAMILIES} | dict(more or {})
    others = {name: other() for name, other in REGISTRY.items() if other.asymptotically_normal}
    measures = {measure.name: measure} | {
        f"{name} (default)" if name == measure.name else name: other
        for name, other in others.items()
        if other != measure
    }
    rows = {
        name: [_table_cell(each, family) for family in families.values()]
        for name, each in measures.items()
    }
    rows["best possible"] = [efficiency_bound(survival_of(each)) for each in families.values()]
    return pd.DataFrame.from_dict(rows, "index", columns=list(families)).rename_axis("test")


def _table_cell(measure: Measure, family: Family) -> float:
    if not has_efficiency(measure):
        return math.nan
    if not isinstance(family, str):
        return efficiency_of(measure, survival_of(family))
    key = "efficiency", identity(measure), family
    return CACHE.get(key) or CACHE.put(key, efficiency_of(measure, survival_of(family)))
