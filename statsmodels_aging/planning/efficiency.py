"""Pitman efficiency, computed from a test's own measure."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import gammaincc

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.simulation import evaluate
from statsmodels_aging.curves.population import POPULATION_SIZE, population_curve
from statsmodels_aging.errors import check_choice
from statsmodels_aging.measures import MeasureLike, resolve_one

# Survival functions that are the unit exponential at theta = 0, and age for theta above it.
FAMILIES: dict[str, Callable[[Array, float], Array]] = {
    "linear_failure_rate": lambda x, theta: np.exp(-x - theta * x**2 / 2),
    "makeham": lambda x, theta: np.exp(-x - theta * (x + np.expm1(-x))),
    "weibull": lambda x, theta: np.exp(-(x ** (1 + theta))),
    "gamma": lambda x, theta: gammaincc(1 + theta, x),
}
_STEP = 1e-4


def pitman_efficiency(test: MeasureLike, family: str, **params: Any) -> float:
    """The slope of a test's measure along a family of lives, over its null standard deviation.

    Parameters
    ----------
    test : str or Measure
    family : {"linear_failure_rate", "makeham", "weibull", "gamma"}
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
    check_choice("family", family, tuple(FAMILIES))
    measure = resolve_one(test, params)
    if not measure.asymptotically_normal:
        raise ValueError(
            f"{measure.name} has no normal limit, so it has no Pitman efficiency. "
            "Compare it with other tests by its power."
        )
    at_zero, near, far = (
        evaluate(measure, population_curve(lambda x, k=k: FAMILIES[family](x, k * _STEP)))[0]  # type: ignore[misc]
        for k in range(3)
    )
    slope = (4 * near - 3 * at_zero - far) / (2 * _STEP)
    null_sd = measure.null_sd(np.array(POPULATION_SIZE)) * math.sqrt(POPULATION_SIZE)
    return float(slope / null_sd) * (1 if measure.aging_makes_it == "large" else -1)


def relative_efficiency(
    test: MeasureLike, reference: MeasureLike, family: str, **params: Any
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
