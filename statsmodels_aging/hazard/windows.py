"""The hazard's trend in windows of failures, at every position and of every length.

Let Sᵢ be the total time at risk up to the i-th of m failures. Where the hazard rises, the spacings
early in a window are longer than the late ones. The window from failure j to failure k has the
score

    z = √(3 / (k − j − 1)) × Σ (2 (Sᵢ − Sⱼ) / (Sₖ − Sⱼ) − 1),    over j < i < k,

which is about standard normal under a constant hazard. Short windows are many, so each score is
reduced by the penalty √(2 log(e m / (k − j))), and the greatest result is compared with its
simulated null distribution. After Dümbgen and Walther, "Multiscale Inference about a Density".
Beyond 100 failures, the spacings are first joined into blocks.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.samplers import PERIOD_BLOCKS
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.periods import block_edges, interpolate_rows
from statsmodels_aging.measures.base import Measure

FEWEST_SPACINGS = 3
# A smaller share of the time at risk is rounding error.
_NO_EXPOSURE = 1e-12


@dataclass(frozen=True, eq=False)
class Windows:
    """Window i holds the spacings after rank `first[i]`, up to rank `last[i]`.

    `edges` are the ranks that part the blocks of spacings, and `starts` and `stops` are positions
    among them. The penalty puts windows of all lengths on an equal footing.
    """

    edges: Array
    starts: Array
    stops: Array
    null_sd: Array
    penalty: Array

    @property
    def first(self) -> Array:
        return self.edges[self.starts]

    @property
    def last(self) -> Array:
        return self.edges[self.stops]

    def scores(self, curves: LifeCurves, rows: Array | slice = slice(None)) -> Array:
        """For each curve and window, a standard score that a rising hazard makes large."""
        reached = np.pad(curves.v_at_times[rows], [(0, 0), (1, 0)])
        mass = curves.mass if len(curves.mass) == 1 else curves.mass[rows]
        shares = np.cumsum(np.pad(mass, [(0, 0), (1, 0)]), axis=1)
        wanted = self.edges[None] / self.edges[-1]
        if shares.shape != wanted.shape or np.abs(shares - wanted).max() > 1e-12:
            reached = interpolate_rows(wanted, shares / shares[:, -1:], reached)
        # With a row for each edge, a window's sums are the differences of two whole rows.
        sums = np.zeros((2, len(self.edges), len(reached)))
        sums[0] = reached.T
        centers = (self.edges[1:] + self.edges[:-1])[:, None] / 2
        np.cumsum(np.diff(sums[0], axis=0) * centers, axis=0, out=sums[1, 1:])
        to_exposure, to_lead = self._differences
        scores = to_lead @ sums.reshape(-1, len(reached))
        exposure = to_exposure @ sums[0]
        # A window of tied failures has no exposure, and its score is 0.
        if exposure.min() < _NO_EXPOSURE:
            exposure[exposure < _NO_EXPOSURE] = np.inf
        scores /= exposure
        return scores.T

    @cached_property
    def _differences(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The maps from running sums to each window's exposure, and to its score times that."""
        ends, signs = np.column_stack([self.starts, self.stops]), np.array([-1.0, 1.0])
        # The mean rank of a window's exposure lies before its middle if the hazard rises.
        middle, scaled = (self.first + self.last)[:, None] / 2, signs / self.null_sd[:, None]
        width = len(self.edges)
        return (
            _matrix(np.broadcast_to(signs, ends.shape), ends, width),
            _matrix(
                np.hstack([middle * scaled, -scaled]), np.hstack([ends, ends + width]), 2 * width
            ),
        )


def _matrix(values: Array, columns: Array, width: int) -> sparse.csr_array:
    """Each row has its `values` in its `columns`."""
    starts = np.arange(0, values.size + 1, values.shape[1])
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(values), width))


@lru_cache(maxsize=32)
def _spans(blocks: int) -> tuple[Array, Array]:
    """The first block of each window, and the one after its last."""
    lengths = [2]
    while lengths[-1] < blocks:
        lengths.append(min(max(lengths[-1] + 1, round(1.2 * lengths[-1])), blocks))
    spans = [
        (start, start + length)
        for length in lengths
        for start in sorted({*range(0, blocks - length, max(length // 6, 1)), blocks - length})
    ]
    starts, stops = np.transpose(spans)
    return starts, stops


@lru_cache(maxsize=48)
def windows_for(count: int) -> Windows:
    edges = block_edges(count, PERIOD_BLOCKS)
    starts, stops = _spans(len(edges) - 1)
    long_enough = edges[stops] - edges[starts] >= FEWEST_SPACINGS
    starts, stops = starts[long_enough], stops[long_enough]
    length = edges[stops] - edges[starts]
    # Under the null, the blocks' shares of a window's exposure have a Dirichlet distribution.
    cubes = np.append(0, np.cumsum(np.diff(edges) ** 3))
    spread_of_centers = (length**3 - (cubes[stops] - cubes[starts])) / 12
    null_sd = np.sqrt(spread_of_centers / (length * (length + 1)))
    penalty = np.sqrt(2 * np.log(np.e * count / length))
    return Windows(edges, starts, stops, null_sd, penalty)


def _strongest(curves: LifeCurves) -> Array:
    """The greatest penalized score of each curve: a row for rises and a row for falls."""
    if "windows" not in curves.shared:
        counts = np.rint(curves.nobs).astype(np.int64)
        found = np.zeros((2, len(curves.times)))
        for count in np.unique(counts[counts >= FEWEST_SPACINGS]):
            rows = np.flatnonzero(counts == count) if len(counts) > 1 else slice(None)
            windows = windows_for(int(count))
            scores = windows.scores(curves, rows)
            found[0, rows] = np.max(scores - windows.penalty, axis=1)
            found[1, rows] = -np.min(scores + windows.penalty, axis=1)
        curves.shared["windows"] = found
    return curves.shared["windows"]


class StrongestWindow(Measure):
    """The strongest sign of a rise in any window, of a fall, or the sum of those two."""

    needs_complete_sample = True
    asymptotically_normal = False
    min_nobs = FEWEST_SPACINGS

    looks_for: str = "rises"

    def statistic(self, curves: LifeCurves) -> Array:
        rise, fall = _strongest(curves)
        return {"rises": rise, "falls": fall, "turns": rise + fall}[self.looks_for]


RISE, FALL, TURN = map(StrongestWindow, ("rises", "falls", "turns"))
