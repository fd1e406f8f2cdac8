"""The fitted hazard as a curve, with a band that holds at all its ages at once.

The band is the least multiple of the draws' spread about the curve that holds the share 1 − signif
of them entirely. That is on a scale on which they are nearly normal, which is mostly the log.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.hazard.effect_size import poisson_limits
from statsmodels_aging.hazard.fitted import FittedHazard
from statsmodels_aging.hazard.spline import product
from statsmodels_aging.storage import stored_as

_POINTS = 100
# The hazard is well estimated between these shares of the failures.
_WELL_ESTIMATED = np.array([0.05, 0.95])
_BISECTIONS = 12


def hazard_curve(fitted: FittedHazard, signif: float) -> pd.DataFrame:
    """`age`, `hazard`, `lower` and `upper`, from the first failure to the oldest age seen."""
    columns = _in_steps(fitted, signif) if fitted.steps else _smooth(fitted, signif)
    return pd.DataFrame(dict(zip(("age", "hazard", "lower", "upper"), columns, strict=True)))


def _band(deviations: Array, signif: float) -> tuple[Array, float]:
    """The draws' spread at each age, and the multiple of it that holds enough of them entirely."""
    spread = np.sqrt(np.mean(deviations**2, axis=0))
    return spread, float(np.quantile(np.max(np.abs(deviations) / spread, axis=1), 1 - signif))


def _in_steps(fitted: FittedHazard, signif: float) -> list[Array]:
    """A point at the middle of each step.

    A step's level has a gamma distribution. With few failures its log is far from symmetric, and
    a band in logs would reach hazards at which every unit had failed. Its cube root is nearly
    normal, as Wilson and Hilferty showed. The levels' prior shrinks a spike that rests on few
    failures, so the band also reaches each step's own exact upper limit, by Bonferroni's rule.
    """
    steps = fitted.steps
    assert steps
    shown = np.cumsum(steps.failures) > 0
    ages = (steps.edges[1:] + steps.edges[:-1])[shown] / 2
    roots = np.cbrt(fitted.in_steps()[:, shown])
    center, (spread, critical) = roots[0], _band(roots[1:] - roots[0], signif)
    lower, upper = np.maximum(center - critical * spread, 0), center + critical * spread
    exposure = np.where(steps.exposure > 0, steps.exposure, np.inf)
    own_upper = (poisson_limits(steps.failures, signif / len(ages))[1] / exposure)[shown]
    return [ages, center**3, lower**3, np.maximum(upper**3, own_upper)]


def _smooth(fitted: FittedHazard, signif: float) -> list[Array]:
    axis, middles = fitted.axis, fitted.middles
    logs = np.log(np.maximum(np.vstack([fitted.best, fitted.hazards]), 1e-300))
    # If all failures came at the oldest age, the curve would be one point.
    start = axis.first_failure if axis.first_failure < axis.oldest else middles[-1]
    ages = axis.ages(_POINTS, start)
    left = np.searchsorted(middles[1:-1], ages)
    share = (ages - middles[left]) / np.diff(middles)[left]
    at_ages = logs[:, left] * (1 - share) + logs[:, left + 1] * share
    center, deviations = at_ages[0], at_ages[1:] - at_ages[0]
    spread, critical = _band(deviations, signif)

    empty = fitted.failures == 0
    covariance = product(deviations, logs[1:, empty] - logs[0, empty]) / len(deviations)
    expected = (fitted.exposure * fitted.best)[empty]
    above = _allowed_rise(expected, covariance / spread[:, None], critical)
    return [ages, *np.exp([center, center - critical * spread, center + above * spread])]


def _allowed_rise(expected: Array, shifts: Array, critical: float) -> Array:
    """How many standard deviations, up to `critical`, the curve can rise at each age.

    Where no unit failed, a normal posterior allows hazards at which thousands would have. A rise
    stops once the likelihood that the normal distribution overlooks would alone rule it out.
    `shifts` has, for each age, the change in each bin's log hazard that goes with one standard
    deviation.
    """
    rise = np.full(len(shifts), critical)
    for halving in range(1, _BISECTIONS + 1):
        change = np.minimum(rise[:, None] * shifts, 100)
        overlooked = row_dot(np.expm1(change) - change - change**2 / 2, expected)
        step = np.where(overlooked > critical**2 / 2, -critical, critical) / 2**halving
        rise = np.minimum(rise + step, critical)
    return rise


@stored_as("hazard level")
@dataclass(frozen=True)
class Level:
    """A point of the curve, with its band."""

    age: float
    hazard: float
    lower: float
    upper: float


@stored_as("hazard levels")
@dataclass(frozen=True)
class Levels:
    """The curve where 5% and 95% of the failures had happened, and its extremes between them."""

    young: Level
    old: Level
    lowest: Level
    highest: Level


def hazard_levels(fitted: FittedHazard, curve: pd.DataFrame) -> Levels:
    ages = curve["age"].to_numpy()
    young, old = fitted.age_at(_WELL_ESTIMATED, fitted.failures).clip(ages[0], ages[-1])
    between = np.concatenate([[young], ages[(young < ages) & (ages < old)], [old]])
    columns = [np.interp(between, ages, curve[name]) for name in ("hazard", "lower", "upper")]
    points = np.column_stack([between, *columns])
    rows = 0, -1, np.argmin(columns[0]), np.argmax(columns[0])
    return Levels(*(Level(*points[row].tolist()) for row in rows))
