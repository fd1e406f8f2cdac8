"""The hazard as a smooth curve, with a band that holds at all its ages at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.hazard.bins import Bins, binned
from statsmodels_aging.hazard.spline import SplineFit, basis, fit_splines, product
from statsmodels_aging.storage import stored_as

_POINTS, _DRAWS = 100, 1000
_BINS_A_SEGMENT = 6
# With thousands of failures the band is so narrow that 20 segments would miss a sharp bend.
_FEWEST_SEGMENTS, _MOST_SEGMENTS = 20, 40
# The hazard is well estimated between these shares of the failures.
_WELL_ESTIMATED = np.array([0.05, 0.95])
_BISECTIONS = 12


def hazard_curve(design: Design, signif: float, seed: int) -> pd.DataFrame:
    """`age`, `hazard`, `lower` and `upper`, from the first failure to the oldest age seen.

    The seed moves only the band.
    """
    bins, at_bins, mean, draws = smoothed(design, seed)
    axis = bins.axis
    # If all failures came at the oldest age, the curve would be one point.
    start = axis.first_failure if axis.first_failure < axis.oldest else bins.middles[-1]
    ages = axis.ages(_POINTS, start)
    splines = basis(axis.position(ages), len(mean) - 3)
    center = row_dot(splines, mean)
    deviations = product(draws.T, splines.T)
    spread = np.sqrt(np.mean(deviations**2, axis=0))
    critical = float(np.quantile(np.max(np.abs(deviations) / spread, axis=1), 1 - signif))

    covariance = product(product(product(draws, draws) / _DRAWS, splines.T), at_bins.T)
    without_failures = bins.reach.sum(axis=0) == 0
    expected = bins.survived * without_failures * np.exp(row_dot(at_bins, mean))
    above = _allowed_rise(expected, covariance / spread[:, None], critical)
    logs = [center, center - critical * spread, center + above * spread]
    hazard, lower, upper = np.exp(logs) / axis.oldest
    return pd.DataFrame({"age": ages, "hazard": hazard, "lower": lower, "upper": upper})


class Smoothed(NamedTuple):
    """The splines `at_bins`, their `mean` coefficients, and plausible departures from those."""

    bins: Bins
    at_bins: Array
    mean: Array
    draws: Array


def smoothed(design: Design, seed: int) -> Smoothed:
    bins, segments = _binned(design)
    at_bins = basis(bins.axis.position(bins.middles), segments)
    fits = fit_splines(bins, at_bins)
    evidence = np.array([fit.evidence for fit in fits])
    weights = np.exp(evidence - evidence.max())
    weights /= weights.sum()
    mean = row_dot(np.array([fit.coefficients for fit in fits]).T, weights)
    # Smoothing cuts corners. Drawing from fits one step rougher puts that bias within the band.
    return Smoothed(bins, at_bins, mean, _draws([*fits[1:], fits[-1]], weights, seed) - mean)


def _binned(design: Design) -> tuple[Bins, int]:
    segments = int(np.clip(3 * design.recorded.n_events**0.25, _FEWEST_SEGMENTS, _MOST_SEGMENTS))
    return binned(design, _BINS_A_SEGMENT * segments), segments


def _draws(fits: list[SplineFit], weights: Array, seed: int) -> Array:
    """Coefficients from each fit's normal posterior, in proportion to its weight."""
    counts = np.diff(np.rint(np.cumsum(weights) * _DRAWS), prepend=0).astype(int)
    rng, draws = np.random.default_rng(seed), []
    for fit, count in zip(fits, counts, strict=True):
        noise = rng.standard_normal((count, len(fit.coefficients)))
        draws.append(fit.coefficients + product(noise.T, np.linalg.inv(fit.root)))
    return np.concatenate(draws)


def _allowed_rise(expected: Array, shifts: Array, critical: float) -> Array:
    """How many standard deviations, up to `critical`, the curve can rise at each age.

    Where no unit failed, a normal posterior allows hazards at which thousands would have. A rise
    stops once the likelihood that the normal law overlooks would alone rule it out. `shifts` has,
    for each age, the change in each bin's log hazard that goes with one standard deviation.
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


def hazard_levels(design: Design, curve: pd.DataFrame) -> Levels:
    """The levels of `curve`, which is this design's `hazard_curve`."""
    bins, _ = _binned(design)
    ages = curve["age"].to_numpy()
    hazard = np.interp(bins.middles, ages, curve["hazard"])
    young, old = bins.failure_ages(hazard, _WELL_ESTIMATED).clip(ages[0], ages[-1])
    between = np.concatenate([[young], ages[(young < ages) & (ages < old)], [old]])
    columns = [np.interp(between, ages, curve[name]) for name in ("hazard", "lower", "upper")]
    points = np.column_stack([between, *columns])
    rows = 0, -1, np.argmin(columns[0]), np.argmax(columns[0])
    return Levels(*(Level(*points[row].tolist()) for row in rows))
