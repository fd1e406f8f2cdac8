"""The scaled total-time-on-test curve, and its simultaneous band under the null.

At the i-th of n failures, the curve has the point (i / n, Tᵢ / Tₙ), where Tᵢ is the total time at
risk so far. For exponential lives the heights are ordered uniform variables, so the curve follows
the diagonal. The arcsine transform

    z(u) = 2 √(n + 4) arcsin √((nu + 2) / (n + 4))

gives them about unit variance everywhere. The band is z(i / n) ± c, where c is the simulated
critical value of the greatest |z(Tᵢ / Tₙ) − z(i / n)|.
"""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cells import bin_edges
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.tables import EXPOSURE
from statsmodels_aging.measures.base import Measure

# Large samples are read where the bins of their null replicates end.
_BIN_SHARES = -np.expm1(-bin_edges(1))[1:]
# The bins beyond this share of the failures hold too few of them to be read.
_LAST_SHARE = 0.995
_BIN_SHARES = _BIN_SHARES[_BIN_SHARES < _LAST_SHARE]
# Units added at both ends of the scale, so that the first or last failure alone cannot decide.
_PADDING = 2
# The band is widened for up to _FEW_TIES ties among this many first or last failures.
_END_RANKS, _FEW_TIES = 8, 5


def _to_score(height: Array, n: Array | float) -> Array:
    """A scale on which the curve's null spread is near 1, and symmetric, all along."""
    padded = n + 2 * _PADDING
    return 2 * np.sqrt(padded) * np.arcsin(np.sqrt((n * height + _PADDING) / padded))


def _from_score(score: Array, n: float) -> Array:
    padded = n + 2 * _PADDING
    angle = np.clip(score / (2 * np.sqrt(padded)), 0, np.pi / 2)
    return (padded * np.sin(angle) ** 2 - _PADDING) / n


def _allowance_for_ties(curves: LifeCurves) -> tuple[Array, Array]:
    """How far ties among the first failures pull the curve down, and among the last push it up."""
    n = curves.nobs[:, None]
    extra = np.maximum(np.rint(curves.mass * n) - 1, 0) * (curves.precision.knots is None)
    first = (1 - curves.level) * n < _END_RANKS - 0.5
    last = (curves.level - curves.mass) * n < _END_RANKS - 0.5
    down, up = (np.sum(extra * end, axis=1, keepdims=True) for end in (first, last))
    return np.minimum(down, _FEW_TIES) / n, np.minimum(up, _FEW_TIES) / n


class BandDistance(Measure):
    """The curve's greatest distance from the diagonal, in standard deviations."""

    needs_complete_sample = True
    asymptotically_normal = False

    thinned: bool = False

    def points(self, curves: LifeCurves) -> tuple[Array, Array]:
        """The share of failures so far, and the share of the total time on test."""
        height, knots = curves.v_at_times, curves.precision.knots
        if knots and self.thinned:
            count = len(_BIN_SHARES) + 1
            return 1 - curves.level[:, knots][:, :count], height[:, knots][:, :count]
        # Tied failures stand at their mean rank, so that a tie makes no stair.
        share = 1 - curves.level + (curves.mass + 1 / curves.nobs[:, None]) / 2
        if self.thinned and len(height) == 1:
            thin = np.interp(_BIN_SHARES, np.append(0, share), np.append(0, height))
            return _BIN_SHARES[None], thin[None]
        return np.where(curves.mass > 0, share, 0), np.where(curves.mass > 0, height, 0)

    def statistic(self, curves: LifeCurves) -> Array:
        share, height = self.points(curves)
        down, up = _allowance_for_ties(curves)
        height = height - np.minimum(np.maximum(height - share, -down), up)
        n = curves.nobs[:, None]
        return np.max(np.abs(_to_score(height, n) - _to_score(share, n)), axis=1)

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)


@dataclass(frozen=True, eq=False)
class TTTBand:
    """The curve from (0, 0) to (1, 1), and the edges of its band."""

    share: Array
    height: Array
    lower: Array
    upper: Array
    level: float

    @property
    def leaves_above(self) -> bool:
        return bool(np.any(self.height > self.upper + 1e-12))

    @property
    def leaves_below(self) -> bool:
        return bool(np.any(self.height < self.lower - 1e-12))


def ttt_band(null: NullModel, signif: float) -> TTTBand:
    design = null.design
    route = design.route(BandDistance(), EXPOSURE)
    measure = BandDistance(thinned=design.draws_in_bins(route))
    reach = null.distributions({measure: route})[measure].critical_value(signif, upper=True)
    curve, n = design.curve(route), design.spacings
    share, height = (values[0] for values in measure.points(curve))
    inner = (share > 0) & (share < 1 - 1e-12)
    share, height = (np.concatenate([[0], values[inner], [1]]) for values in (share, height))
    down, up = (allowance[0] for allowance in _allowance_for_ties(curve))
    lower = _from_score(_to_score(share, n) - reach, n) - down
    upper = _from_score(_to_score(share, n) + reach, n) + up
    return TTTBand(share, height, lower.clip(0, 1), upper.clip(0, 1), 1 - signif)
