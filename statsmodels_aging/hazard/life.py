"""The ages by which given shares of the units have failed, such as the B10 life."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.hazard.curve import smoothed
from statsmodels_aging.hazard.spline import product

SHARES = (0.01, 0.1, 0.5)
_SURVIVING = 1 - np.array(SHARES)


def life_quantiles(design: Design, signif: float) -> pd.DataFrame:
    """`share`, `age`, `lower` and `upper` by Kaplan–Meier, with NaN for an age not reached.

    If failures are known only within periods, the limits reach to the ends of theirs.
    """
    if isinstance(design.recorded, Intervals) and design.periods.covariance is not None:
        return _from_smooth_hazard(design, design.recorded.ages[0], signif)
    try:
        curve = design.life_curve()
    except LifetimeDataError:
        # With late entry, all units at risk failed before others entered: there is no life curve.
        return pd.DataFrame({"share": SHARES, "age": np.nan, "lower": np.nan, "upper": np.nan})
    survival, least, most = _survival_with_limits(curve, signif)
    if design.life_curve_is_coarse:
        ages = _within_periods(curve, survival, design.weibull.shape)
    else:
        ages = _first_reaching(survival, curve.ages)
    lower = _first_reaching(least, np.maximum(curve.ages - curve.half_widths, 0))
    upper = _first_reaching(most, curve.ages + curve.half_widths)
    return pd.DataFrame({"share": SHARES, "age": ages, "lower": lower, "upper": upper})


def _from_smooth_hazard(design: Design, first_visit: float, signif: float) -> pd.DataFrame:
    """Units inspected at their own ages have no life table, and Turnbull's curve has no limits."""
    bins, at_bins, mean, draws = smoothed(design, seed=0)
    logs = product((mean + np.vstack([0 * mean, draws])).T, at_bins.T)
    steps = np.exp(np.minimum(logs, 100)) * np.diff(bins.edges) / bins.axis.oldest
    reached = np.cumsum(steps, axis=1)
    limits = np.quantile(reached[1:], [1 - signif / 2, signif / 2], axis=0)
    ages, lower, upper = (
        np.interp(-np.log(_SURVIVING), np.append(0, cumulative), bins.edges, right=np.nan)
        for cumulative in (reached[0], *limits)
    )
    # Nothing is known of when the failures before the first visit happened.
    lower = np.where(lower < first_visit, 0, np.fmin(lower, ages))
    upper = np.maximum(np.maximum(upper, ages), first_visit)
    return pd.DataFrame({"share": SHARES, "age": ages, "lower": lower, "upper": upper})


def _survival_with_limits(curve: StepCurve, signif: float) -> tuple[Array, Array, Array]:
    """The limits come from Greenwood's variance of log(−log S)."""
    failures = np.round(curve.hazards * curve.at_risk, 6).clip(max=curve.at_risk)
    survivors = curve.at_risk - failures
    with np.errstate(divide="ignore", invalid="ignore"):
        # In lifelines' order of operations, so that both agree when S lands exactly on a share.
        logs = np.cumsum(np.where(failures > 0, np.log(survivors) - np.log(curve.at_risk), 0))
        variance = np.cumsum(np.where(failures > 0, failures / (curve.at_risk * survivors), 0))
        spread = ndtri(1 - signif / 2) * np.sqrt(variance) / -logs
    power, survival = np.exp(np.nan_to_num(spread).clip(max=100)), np.exp(logs)
    # Greenwood sees no doubt before the first failure, where a wide period may hide many.
    unharmed = np.exp(np.log(signif / 2) / np.maximum(curve.at_risk, 1e-9))
    least = np.where((logs == 0) & (curve.half_widths > 0), unharmed, survival**power)
    return survival, least, survival ** (1 / power)


def _first_reaching(survival: Array, ages: Array) -> Array:
    rows = np.searchsorted(np.maximum.accumulate(-survival), -_SURVIVING)
    return np.append(ages, np.nan)[rows]


def _within_periods(curve: StepCurve, survival: Array, shape: float) -> Array:
    """Between two inspections, the cumulative hazard is taken to grow as a Weibull's does."""
    ends = np.append(curve.ages[0] - curve.half_widths[0], curve.ages + curve.half_widths)
    reached = np.append(0, -np.log(np.maximum(survival, 1e-300)))
    powers = (ends.clip(0) / ends[-1]) ** shape
    found = ends[-1] * np.interp(-np.log(_SURVIVING), reached, powers) ** (1 / shape)
    start = _first_reaching(survival, ends[:-1])
    return np.clip(found, start, _first_reaching(survival, ends[1:]))
