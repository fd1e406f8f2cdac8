"""How much the hazard changes: its level in bands of age, one ratio, and the Weibull shape.

All rest on counts of failures being Poisson, given the time at risk. A band's hazard is its
failures over its time at risk, with Garwood's exact limits. The ratio compares the older half of
the time at risk with the younger: given their sum, the older half's failures are binomial, so
Clopper and Pearson's limits for its share p give limits for the ratio p / (1 − p). The Weibull
shape has the limits of its profile likelihood.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betaincinv, gammaincinv, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.storage import stored_as

HAZARD_COLUMNS = ("start", "end", "failures", "exposure", "hazard", "lower", "upper")
_MOST_BANDS = 20
# Up to this many inspection periods or steps are few enough to show one by one.
_FEW_PERIODS = 12
_BARTLETT = 3


@stored_as("estimate")
@dataclass(frozen=True)
class Estimate:
    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


@stored_as("size")
@dataclass(frozen=True)
class Size:
    """`ratio` is the hazard after `split_age` over the hazard before it."""

    ratio: Estimate
    split_age: float
    weibull_shape: Estimate

    @classmethod
    def of(cls, design: Design, signif: float) -> "Size":
        # The likelihood ratio runs high with few failures, which a Bartlett factor allows for.
        z = ndtri(1 - signif / 2) * math.sqrt(1 + _BARTLETT / design.recorded.n_events)
        shape = Estimate(design.weibull.shape, *design.weibull.interval(z))
        ratio, split = hazard_ratio(design.periods, signif)
        return cls(_with_rate_error(ratio, split, design, signif), split, shape)


def poisson_limits(count: Array | float, signif: float) -> Array:
    """Garwood's exact lower and upper limits for the mean of each count."""
    lower = np.nan_to_num(gammaincinv(count, signif / 2))
    return np.array([lower, gammaincinv(count + 1, 1 - signif / 2)])


def covariate_variance(
    design: Design, stretch: Sequence[float], other: Sequence[float] | None = None
) -> float:
    """The variance that fitted covariates add to the mean log hazard of a stretch of ages, or to
    its excess over that of an `other`. A stretch runs between two shares of the failures."""
    if design.rate_error is None:
        return 0.0
    shares, covariance = design.rate_error
    edges = np.array([0, *(shares[1:] + shares[:-1]) / 2, 1])

    def weights(start: float, end: float) -> Array:
        return np.diff(edges.clip(start, end)) / max(end - start, 1e-300)

    contrast = weights(*stretch) - (0 if other is None else weights(*other))
    return max(float(contrast @ covariance @ contrast), 0)


def _with_rate_error(ratio: Estimate, split: float, design: Design, signif: float) -> Estimate:
    """The ratio, with limits that allow for the error in the covariates' fitted effects."""
    if design.rate_error is None or not 0 < ratio.value < math.inf:
        return ratio
    periods = design.periods
    young = periods.failures[periods.edges[1:] <= split].sum() / periods.failures.sum()
    error = ndtri(1 - signif / 2) * math.sqrt(covariate_variance(design, (young, 1), (0, young)))
    below, above = np.hypot(np.log([ratio.lower, ratio.upper]) - math.log(ratio.value), error)
    return Estimate(ratio.value, ratio.value * math.exp(-below), ratio.value * math.exp(above))


def hazard_ratio(periods: Periods, signif: float) -> tuple[Estimate, float]:
    """The hazard in the older half of the time at risk over that in the younger, and the split.

    Where failure ages are not exact, the split moves to the nearest end of a period.
    """
    halves = periods.in_equal_parts(2)
    if len(halves.failures) < 2:
        return Estimate(), math.nan
    split, (young, old) = float(halves.edges[1]), halves.failures
    is_young = periods.edges[1:] <= split * (1 + TIE_TOLERANCE)
    kept = periods.kept(np.where(is_young, -1 / (young + 0.5), 1 / (old + 0.5)))
    young, old = young * kept, old * kept
    # Clopper and Pearson's limits for the older half's share of the failures.
    lower = betaincinv(old, young + 1, signif / 2) if old > 0 else 0.0
    upper = betaincinv(old + 1, young, 1 - signif / 2) if young > 0 else 1.0
    shares = np.array([old / (old + young), lower, upper])
    with np.errstate(divide="ignore"):
        ratios = shares / (1 - shares) * halves.exposure[0] / halves.exposure[1]
    return Estimate(*ratios.tolist()), split


def hazard_table(periods: Periods, signif: float, is_stepwise: bool = False) -> pd.DataFrame:
    """A row for each band of ages, with Garwood's interval for its failures per time at risk."""
    starts = _band_starts(periods, is_stepwise)
    failures = np.add.reduceat(periods.failures, starts)
    exposure = np.add.reduceat(periods.exposure, starts)
    band = np.searchsorted(starts, np.arange(len(periods.failures)), side="right") - 1
    kept = np.array([periods.kept(1.0 * (band == i)) for i in range(len(starts))])
    limits = poisson_limits(failures * kept, signif) / kept
    edges = periods.edges[np.append(starts, len(band))]
    columns = [edges[:-1], edges[1:], failures, exposure, failures / exposure, *limits / exposure]
    return pd.DataFrame(dict(zip(HAZARD_COLUMNS, columns, strict=True)))


def _band_starts(periods: Periods, is_stepwise: bool) -> Array:
    """The first period of each band. Bands hold about equally many failures."""
    ranks, reached = np.cumsum(periods.failures), np.cumsum(periods.exposure)
    if is_stepwise or (not periods.exact_ages and len(ranks) <= _FEW_PERIODS):
        starts = np.arange(1, len(ranks))
    else:
        bands = int(np.clip(round(0.8 * np.sqrt(ranks[-1])), 2, _MOST_BANDS))
        cuts = np.rint(np.arange(1, bands) / bands * ranks[-1])
        starts = np.unique(np.searchsorted(ranks, cuts - 1e-6)) + 1
    # Every band must have time at risk.
    before = reached[starts - 1]
    is_new = np.diff(before, prepend=0) > 0
    return np.append(0, starts[is_new & (before < reached[-1] * (1 - 1e-12))])
