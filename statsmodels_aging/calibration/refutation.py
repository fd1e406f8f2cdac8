"""How strongly data contradict an inequality that the exponential meets exactly.

A class is defined by an inequality that holds at every age, and the exponential lies on its
boundary. So the test is calibrated there:

1. The inequality's violation is computed at each of a few ages, for the data and for simulated
   exponential samples.
2. At each age, the violations are divided by the point that 1.5% of the simulated ones exceed.
3. The statistic is the greatest of those scores and of their mean, scaled in the same way. Its
   p-value is the share of the samples, with the data among them, whose statistic is as large.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import STRETCH_STARTS, HazardPaths, SeenHazard
from statsmodels_aging.measures.base import Violations

Inequality = Callable[[HazardPaths], Violations]

# A replicate has this many pieces between two marks, and so keeps nearly all the noise within them.
_PIECES = 3
# The shortest stretches of ages would still lose theirs, so pieces also end this far after each
# start of a stretch, in units of H at the first mark.
_SHORT_PIECES = 2.0 ** np.arange(-2, 3)
# Among the last failures, a piece ends whenever those still to come have fallen by this ratio.
_TAIL_RATIO = 1.3
# Violations are skewed in small samples, so each is scaled by the point that this share of its
# replicates exceed. That is about the level at which the strongest of them is significant.
SCALING_TAIL = 0.015


def exponential_paths(seen: SeenHazard, size: int, seed: int) -> HazardPaths:
    """Exponential samples that reach the data's heights of H, with as many units at risk.

    Only the age that each rise takes is drawn, so the cost does not grow with the units. Where the
    data's tail is unseen, the replicates have their true one: the data's violations, with the tail
    that suits the class best, can only be smaller than with their own true tail.
    """
    marked, heights = seen.ranks[seen.marks], seen.heights[seen.marks]
    between = np.linspace(marked[:-1], marked[1:], _PIECES + 1).ravel()
    short = np.add.outer(np.append(0, heights[STRETCH_STARTS]), heights[1] * _SHORT_PIECES).ravel()
    near = np.interp(short, seen.heights, seen.ranks)
    last = seen.last_ranks(_TAIL_RATIO)
    kept = seen.knots_at(np.concatenate([between, near, last[last > marked[-2]]]).round(3))
    rises, variances = np.diff(seen.heights[kept]), np.diff(seen.variances[kept])
    # Rounded, so that the draws are the same in any time unit.
    shapes = np.round(rises**2 / np.maximum(variances, 1e-12 * rises**2), 3)
    knots, rng = np.zeros((len(kept), size)), np.random.default_rng(seed)
    for piece, (shape, rise) in enumerate(zip(shapes, rises, strict=True)):
        knots[piece + 1] = knots[piece] + rng.gamma(shape, rise / shape, size)
    marks = np.searchsorted(kept, seen.marks)
    # A piece that stands for several of the data's is not straight, as they would not be.
    roughness = np.sqrt(np.maximum(variances, 0) * (1 - 1 / np.diff(kept)))
    tail_mean = 0.0 if seen.end_is_seen else 1.0
    return HazardPaths(knots, seen.heights[kept], marks, tail_mean, roughness, seed + 1)


@dataclass(frozen=True, eq=False)
class Contradiction:
    """The evidence against one inequality.

    `scores` are the data's `violations`, each scaled by its replicates. `strongest` has the data's
    statistic, and then each replicate's: the greatest of the scores and of their mean, scaled
    alike.
    """

    violations: Violations
    scores: Array
    strongest: Array

    @cached_property
    def pvalues(self) -> Array:
        return upper_pvalues(self.strongest)


def upper_pvalues(values: Array) -> Array:
    """For each value, the share of all that are at least as large."""
    return (len(values) - np.searchsorted(np.sort(values), values)) / len(values)


class Refuter:
    """The data and their exponential replicates, on which each inequality is evaluated once."""

    def __init__(self, seen: SeenHazard, size: int, seed: int) -> None:
        self._seen, self._replicates = seen, exponential_paths(seen, size, seed)
        self._paths: dict[float, HazardPaths] = {}
        self._of_replicates: dict[Inequality, Array] = {}

    def contradiction(
        self, inequality: Inequality, reverse: bool, tail_mean: float = 0.0
    ) -> Contradiction:
        """With survivors that go on for `tail_mean` after the last age."""
        if tail_mean not in self._paths:
            self._paths[tail_mean] = self._seen.path(tail_mean)
        with np.errstate(all="ignore"):
            if inequality not in self._of_replicates:
                self._of_replicates[inequality] = inequality(self._replicates).excesses
            violations = inequality(self._paths[tail_mean])
        # The data are scaled as one of the replicates, which keeps the p-value exact.
        excesses = np.hstack(
            [violations.excesses, self._of_replicates[inequality]], dtype=np.float32
        )
        excesses[~np.isfinite(excesses)] = 0
        scores = _scaled(-excesses if reverse else excesses)
        overall = _scaled(scores.mean(axis=0, keepdims=True))[0]
        return Contradiction(violations, scores[:, 0], np.maximum(scores.max(axis=0), overall))


def _scaled(excesses: Array) -> Array:
    place = int((1 - SCALING_TAIL) * excesses.shape[1])
    scale = np.partition(excesses, place, axis=1)[:, place, None]
    return excesses / np.where(scale > 0, scale, np.inf)
