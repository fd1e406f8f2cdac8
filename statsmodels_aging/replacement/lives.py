"""The lives that a piece of advice is for, under each of the three models.

The smooth and the Weibull model each give draws of the hazard. The Kaplan–Meier model proposes its
age from that curve, and is judged on the smooth draws.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma, gammainc, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.curves.weibull import LEAST_SHAPE, MOST_SHAPE
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.hazard.fitted import FittedHazard, HazardDraws
from statsmodels_aging.replacement.policy import WEIBULL, Costs

# Hardly a unit reaches this cumulative hazard, so replacing later is running to failure.
_NEVER = 30.0
# The bins are fine between these cumulative hazards of the best fit, and coarse out to any draw's.
_FIRST, _LAST = 1e-5, 30.0
_FINE_BINS, _COARSE_BINS = 300, 100


@dataclass(frozen=True, eq=False)
class Borrower:
    """A group that takes the pooled hazard's shape, at a rate that its own failures give.

    Its rows are at risk from `entry` to `exit` on the pooled clock, with these `weights`, and its
    own clock runs at `speed`. Its rate has a gamma `prior` of shape a and rate b. With d failures,
    where a draw of the hazard expects e, the rate is drawn from Gamma(a + d) / (b + e).
    """

    data: Recorded
    entry: Array
    exit: Array
    weights: Array
    speed: float
    prior: tuple[float, float]

    def expected(self, hazard: HazardDraws) -> Array:
        """The failures that each draw expects of the group at a rate of 1."""
        edges = np.append(hazard.edges, max(self.exit.max(), hazard.edges[-1]) * 2)
        spells = Spells(self.entry.clip(edges[0]), self.exit.clip(edges[0]), edges)
        (exposure,) = spells.exposure(self.weights)
        return row_dot(hazard.hazards, exposure[:-1]) + hazard.beyond * exposure[-1]


@dataclass(frozen=True, eq=False)
class LifeModel:
    """The lives of a design under one `model`, or those of a `borrower` of their shape."""

    model: str
    design: Design
    smooth: FittedHazard
    seed: int
    borrower: Borrower | None = None

    def draws(self, going_on: bool = False) -> HazardDraws:
        """Beyond the data, the smooth hazard stays level unless it is `going_on` with its trend."""
        size = len(self.smooth.beyond)
        hazard = self.smooth.going_on() if going_on else self.smooth
        hazard = weibull_draws(self.design, self.seed, size) if self.model == WEIBULL else hazard
        if (group := self.borrower) is None:
            # A copy, so that what it caches does not stay with each of a thousand groups.
            return hazard.scaled()
        rng = np.random.default_rng(self.seed + 1)
        counts = rng.gamma(group.prior[0] + group.data.n_events, size=size)
        return hazard.scaled(counts / (group.prior[1] + group.expected(hazard)), group.speed)

    @property
    def _rate_and_speed(self) -> tuple[float, float]:
        if (group := self.borrower) is None:
            return 1.0, 1.0
        expected = np.median(group.expected(self.smooth))
        return (group.prior[0] + group.data.n_events) / (group.prior[1] + expected), group.speed

    def kaplan_meier_costs(self, costs: Costs) -> tuple[Array, Array]:
        """The ages just before each failure, while enough units are left, and their cost rates."""
        curve, (rate, speed) = self.design.life_curve(), self._rate_and_speed
        curve = curve.well_observed() if self.design.recorded.n_censored else curve
        working = np.append(1, curve.survival()[0, :-1] ** rate)
        gaps = np.diff(curve.ages, prepend=0)
        # A rounded curve is known where a step starts, half a step before its failures.
        used = np.cumsum(working * gaps) - working * np.minimum(curve.half_widths, gaps)
        ages = np.nextafter(np.maximum(curve.ages - curve.half_widths, 0), 0)
        return ages / speed, costs.rate(working, used / speed)

    @property
    def weibull(self) -> tuple[float, float]:
        """The fitted Weibull's shape and scale, at a borrower's own rate if there is one."""
        profile, (rate, speed) = self.design.weibull, self._rate_and_speed
        log_scale = profile.at(profile.shape).log_scale - np.log(rate) / profile.shape
        return profile.shape, float(np.exp(min(log_scale, 700)) / speed)

    def best_weibull_age(self, costs: Costs) -> float:
        """The root of (failure − planned) × h(T) = the cost rate at T, or inf if there is none.

        The left side is what running a little longer costs, so the cost rate is least where they
        meet.
        """
        shape, scale = self.weibull

        def excess(log_reached: float) -> float:
            reached = np.exp(log_reached)
            marginal = (costs.failure - costs.planned) * shape * reached ** (1 - 1 / shape)
            used = gamma(1 + 1 / shape) * gammainc(1 / shape, reached)
            return float(marginal - costs.rate(np.exp(-reached), used))

        if shape <= 1 or excess(np.log(_NEVER)) <= 0:
            return np.inf
        return float(scale * np.exp(brentq(excess, -100, np.log(_NEVER)) / shape))


def weibull_draws(design: Design, seed: int, size: int) -> HazardDraws:
    """Draws of the hazard if the lives are Weibull, at the ages seen and beyond them.

    Shapes come from the profile likelihood, and each has a normal log scale to go with it.
    """
    profile, noise = design.weibull, np.random.default_rng(seed).normal(size=(2, (size + 1) // 2))
    first, second = np.hstack([noise, -noise])[:, :size]
    z = float(ndtri(0.975))
    low, high = np.clip(profile.interval(z), LEAST_SHAPE, MOST_SHAPE)
    reach = np.where(first < 0, np.log(profile.shape / low), np.log(high / profile.shape))
    shapes = np.clip(profile.shape * np.exp(first / z * reach), 0.1, MOST_SHAPE)
    grid, oldest = np.geomspace(shapes.min(), shapes.max(), 15), float(design.periods.edges[-1])
    fits = [profile.at(shape) for shape in grid]
    # The log cumulative hazard at the oldest age is nearly straight in the shape.
    at_oldest = np.interp(shapes, grid, grid * [np.log(oldest) - fit.log_scale for fit in fits])
    at_oldest += second * np.sqrt(np.interp(shapes, grid, [fit.variance for fit in fits]))

    ends = ((np.log([[_FIRST], [_LAST]]) - at_oldest) / shapes).clip(-40, 40)
    fine = np.linspace(np.median(ends[0]), np.median(ends[1]), _FINE_BINS)
    logs = np.union1d(fine, np.linspace(ends.min() - 1, ends.max() + 1, _COARSE_BINS))
    reached = np.exp(np.minimum(at_oldest[:, None] + shapes[:, None] * logs, np.log(10 * _LAST)))
    edges = np.append(0, oldest * np.exp(logs))
    hazards = np.diff(reached, axis=1, prepend=0) / np.diff(edges)
    return HazardDraws(edges, hazards, np.maximum(hazards[:, -1], 1 / edges[-1]), oldest)
