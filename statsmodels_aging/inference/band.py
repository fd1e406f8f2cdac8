"""The scaled total-time-on-test curve, and its simultaneous band under the null."""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging.calibration.cells import bin_edges
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import MAX_UNITS_DRAWN
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.inference.engine import choose_route
from statsmodels_aging.measures.base import Measure

# Large samples are read where the bins of their simulated copies end.
_BIN_SHARES = -np.expm1(-bin_edges(1))[1:]
_BIN_SHARES = _BIN_SHARES[_BIN_SHARES < 0.995]


def _spread(share: Array, n: Array | float) -> Array:
    """The curve's null standard deviation, with a floor so that a few end points cannot decide."""
    return np.sqrt(np.maximum(share * (1 - share), 0) / n + 1 / n**2)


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
        return np.max(np.abs(height - share) / _spread(share, curves.nobs[:, None]), axis=1)

    def null_sd(self, n: Array) -> Array:
        return np.ones_like(n)


@dataclass(frozen=True, eq=False)
class TTTBand:
    """The curve from (0, 0) to (1, 1), and how far from the diagonal the band reaches."""

    share: Array
    height: Array
    half_width: Array
    level: float

    @property
    def leaves_above(self) -> bool:
        return bool(np.any(self.height - self.share > self.half_width * (1 + 1e-9)))

    @property
    def leaves_below(self) -> bool:
        return bool(np.any(self.share - self.height > self.half_width * (1 + 1e-9)))


def band_measure(null: NullModel) -> tuple[BandDistance, str]:
    """The band's measure for this sample, and its route."""
    data = null.sample.analyzed
    measure = BandDistance(thinned=null.spacings > MAX_UNITS_DRAWN and not data.origin.rounding)
    return measure, choose_route(measure, data, "auto")


def ttt_band(null: NullModel, signif: float) -> TTTBand:
    measure, route = band_measure(null)
    reach = null.laws({measure: route})[measure].critical_value(signif, upper=True)
    share, height = (values[0] for values in measure.points(null.sample.curve(route)))
    inner = (share > 0) & (share < 1 - 1e-12)
    share, height = (np.concatenate([[0], values[inner], [1]]) for values in (share, height))
    return TTTBand(share, height, reach * _spread(share, null.spacings), 1 - signif)
