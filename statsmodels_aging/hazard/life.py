"""The ages by which given shares of the units have failed, such as the B10 life.

The ages are Kaplan and Meier's. Their limits come from the draws of the fitted hazard, since
Greenwood's formula sees no doubt about the ages before the first failure.
"""

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.hazard.fitted import FittedHazard

SHARES = (0.01, 0.1, 0.5)
_SURVIVING = 1 - np.array(SHARES)


def life_quantiles(design: Design, fitted: FittedHazard, signif: float) -> pd.DataFrame:
    """`share`, `age`, `lower` and `upper`, with NaN for an age beyond the data."""
    edges = fitted.edges
    reached = np.cumsum(np.vstack([fitted.best, fitted.hazards]) * np.diff(edges), axis=1)
    limits = np.quantile(reached[1:], [1 - signif / 2, signif / 2], axis=0)
    smooth, lower, upper = (
        np.interp(-np.log(_SURVIVING), np.append(0, each), edges, right=np.nan)
        for each in (reached[0], *limits)
    )
    try:
        ages = smooth if design.life_curve_is_coarse else _kaplan_meier_ages(design)
    except LifetimeDataError:
        # With late entry, all units at risk failed before others entered: there is no life curve.
        return pd.DataFrame({"share": SHARES, "age": np.nan, "lower": np.nan, "upper": np.nan})
    # Nothing is known of when the failures before the first inspection, or step, happened.
    blind = design.first_resolved_age
    lower = np.where(lower < blind, edges[0], np.fmin(lower, ages))
    upper = np.maximum(np.maximum(upper, blind), np.nan_to_num(ages))
    return pd.DataFrame({"share": SHARES, "age": ages, "lower": lower, "upper": upper})


def _kaplan_meier_ages(design: Design) -> Array:
    curve = design.life_curve()
    rows = np.searchsorted(-curve.survival()[0], -_SURVIVING)
    return np.append(curve.ages, np.nan)[rows]
