"""How much the hazard changes: its level in bands of age, one ratio, and the Weibull shape."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betaincinv, gammaincinv, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.periods import Periods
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


def _with_rate_error(ratio: Estimate, split: float, design: Design, signif: float) -> Estimate:
    """The ratio, with limits that allow for the error in the covariates' fitted effects."""
    if design.rate_error is None or not 0 < ratio.value < math.inf:
        return ratio
    (shares, covariance), periods = design.rate_error, design.periods
    young = periods.failures[periods.edges[1:] <= split].sum() / periods.failures.sum()
    # Each of the two means is that of the log hazard over its own failures.
    edges = np.array([0, *(shares[1:] + shares[:-1]) / 2, 1])
    contrast = np.diff(edges.clip(young)) / (1 - young) - np.diff(edges.clip(0, young)) / young
    error = ndtri(1 - signif / 2) * math.sqrt(max(contrast @ covariance @ contrast, 0))
    below, above = np.hypot(np.log([ratio.lower, ratio.upper]) - math.log(ratio.value), error)
    return Estimate(ratio.value, ratio.value * math.exp(-below), ratio.value * math.exp(above))


def hazard_ratio(periods: Periods, signif: float) -> tuple[Estimate, float]:
    """The hazard in the older half of the time at risk over that in the younger, and the split.

    Where failure ages are not exact, the split moves to the nearest end of a period.
    """
    reached = np.append(0, np.cumsum(periods.exposure))
    total = reached[-1]
    if periods.exact_ages:
        young_exposure = total / 2
        split = float(np.interp(young_exposure, reached, periods.edges))
    else:
        inner = np.flatnonzero((reached > 0) & (reached < total))
        if not len(inner):
            return Estimate(), math.nan
        nearest = inner[np.argmin(np.round(np.abs(reached[inner] / total - 0.5), 9))]
        young_exposure, split = reached[nearest], float(periods.edges[nearest])
    is_young = periods.edges[1:] <= split * (1 + 1e-10)
    young, old = periods.failures[is_young].sum(), periods.failures[~is_young].sum()
    kept = periods.kept(np.where(is_young, -1 / (young + 0.5), 1 / (old + 0.5)))
    young, old = young * kept, old * kept
    # Clopper and Pearson's limits for the older half's share of the failures.
    lower = betaincinv(old, young + 1, signif / 2) if old > 0 else 0.0
    upper = betaincinv(old + 1, young, 1 - signif / 2) if young > 0 else 1.0
    shares = np.array([old / (old + young), lower, upper])
    with np.errstate(divide="ignore"):
        ratios = shares / (1 - shares) * young_exposure / (total - young_exposure)
    return Estimate(*ratios.tolist()), split


def hazard_table(periods: Periods, signif: float, is_stepwise: bool = False) -> pd.DataFrame:
    """A row for each band of ages, with Garwood's interval for its failures per time at risk."""
    starts = _band_starts(periods, is_stepwise)
    failures = np.add.reduceat(periods.failures, starts)
    exposure = np.add.reduceat(periods.exposure, starts)
    band = np.searchsorted(starts, np.arange(len(periods.failures)), side="right") - 1
    kept = np.array([periods.kept(1.0 * (band == i)) for i in range(len(starts))])
    worth = failures * kept
    lower = np.where(worth > 0, gammaincinv(np.maximum(worth, 1e-300), signif / 2), 0)
    upper = gammaincinv(worth + 1, 1 - signif / 2)
    edges = periods.edges[np.append(starts, len(band))]
    rates = [count / kept / exposure for count in (worth, lower, upper)]
    columns = [edges[:-1], edges[1:], failures, exposure, *rates]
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
