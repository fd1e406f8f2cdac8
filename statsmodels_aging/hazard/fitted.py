"""The one fitted hazard, as draws, from which the curve, the life and the advice are read.

A draw is one plausible hazard, constant within each of many narrow bins of age. It is made so:

1. The failures and the time at risk are put in bins (`bins`).
2. A spline for the log hazard is fitted at each of a range of penalties (`spline`).
3. A penalty is picked in proportion to its marginal likelihood, and the spline's coefficients are
   drawn from their normal posterior.
4. With covariates, the error that their fitted effects add to the log hazard is drawn too.
5. If steps of age hold failures that no smooth curve fits, each step also gets its own level.

Any quantity that is a function of the hazard is computed on every draw, and the quantiles of the
results are its interval.

A bin is our own division of the ages. A step is the user's: the month, say, to which ages were
rounded. Beyond the data a draw stays level, which is cautious for advice. A forecast needs the
likelier course, in which the draw is `going_on` with its trend.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import exprel, gammaln, xlogy

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.hazard.bins import Axis, Bins, binned, steps_of
from statsmodels_aging.hazard.spline import SplineFit, basis, fit_splines, product

N_DRAWS = 999
# Fewer segments cut the sharp bend where a weak batch dies out.
_SEGMENTS, _BINS = 40, 160
# Beyond the data, a draw keeps the hazard that it has once this share of the exposure has passed.
# At the very last age it is too uncertain.
_SEEN_WELL = 0.98
# The steps get their own levels if that raises the log of the evidence by this much, at one of
# these precisions of the levels.
_CLEAR_GAIN, _PRECISIONS = 5.0, 4.0 ** np.arange(6)
_MOST_LOG = 100
# A draw that goes on follows its trend over this last share of the ages, within these powers, out
# to these multiples of the oldest age, which are close together at first and end at 1,000.
_RECENT, _POWERS, _LATER = 0.3, (-0.95, 8), np.geomspace(1, 1000, 40) ** np.linspace(0, 1, 40)


@dataclass(frozen=True, eq=False)
class HazardDraws:
    """`hazards` has a row for each draw, and a column for each bin between `edges`.

    No unit fails before the first edge, and each draw has the hazard `beyond` after the last.
    The data reach the age `oldest`.
    """

    edges: Array
    hazards: Array
    beyond: Array
    oldest: float

    def scaled(self, rates: Array | float = 1.0, speed: float = 1.0) -> "HazardDraws":
        """Each draw multiplied by its rate, on a clock that runs at this speed."""
        factors = np.broadcast_to(rates * speed, self.beyond.shape)
        hazards, beyond = self.hazards * factors[:, None], self.beyond * factors
        return HazardDraws(self.edges / speed, hazards, beyond, self.oldest / speed)

    @cached_property
    def _at_edges(self) -> tuple[Array, Array, Array]:
        """The hazard after each edge, and the cumulative hazard and ∫S up to it."""
        widths = np.diff(self.edges)
        rises = self.hazards * widths
        reached = np.pad(np.cumsum(rises, axis=1), [(0, 0), (1, 0)])
        lived = np.exp(-reached[:, :-1]) * widths * exprel(-rises)
        lived = self.edges[0] + np.pad(np.cumsum(lived, axis=1), [(0, 0), (1, 0)])
        return np.column_stack([self.hazards, self.beyond]), reached, lived

    def _located(self, ages: Array) -> tuple[Array, Array]:
        edge = (np.searchsorted(self.edges, ages, side="right") - 1).clip(0)
        return edge, np.maximum(ages - self.edges[edge], 0)

    def cumulative(self, ages: Array) -> Array:
        """H, with a row for each draw and a column for each age."""
        (hazards, reached, _), (edge, since) = self._at_edges, self._located(ages)
        return reached[:, edge] + hazards[:, edge] * since

    def cumulative_of(self, draws: Array, ages: Array) -> Array:
        """H of each of these draws, at its own age."""
        (hazards, reached, _), (edge, since) = self._at_edges, self._located(ages)
        return reached[draws, edge] + hazards[draws, edge] * since

    def age_reaching(self, draws: Array, cumulative: Array) -> Array:
        """The inverse of `cumulative_of`, by bisection over the edges."""
        hazards, reached, _ = self._at_edges
        edge, last = np.zeros(len(draws), dtype=int), len(self.edges) - 1
        for power in reversed(range(last.bit_length())):
            later = np.minimum(edge + 2**power, last)
            edge = np.where(reached[draws, later] <= cumulative, later, edge)
        since = (cumulative - reached[draws, edge]) / np.maximum(hazards[draws, edge], 1e-200)
        return self.edges[edge] + since

    def time_lived(self, ages: Array) -> Array:
        """∫S from 0 to each age, which at an infinite age is the mean life."""
        (hazards, reached, lived), (edge, since) = self._at_edges, self._located(ages)
        hazards = np.maximum(hazards[:, edge], 1e-300)
        later = np.exp(-reached[:, edge]) * -np.expm1(-hazards * since) / hazards
        return lived[:, edge] + later + np.minimum(ages - self.edges[0], 0)


@dataclass(frozen=True, eq=False)
class FittedHazard(HazardDraws):
    """The draws of one group, with the `best` estimate and the data behind each bin.

    Attributes
    ----------
    failures : each bin's, with those that are known only within an interval shared out.
    steps : the steps of age, if they have their own levels.
    """

    best: Array
    failures: Array
    exposure: Array
    axis: Axis
    steps: Periods | None = None

    @property
    def middles(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def age_at(self, shares: Array, amounts: Array) -> Array:
        """The ages by which these shares of the bins' failures, or exposure, have passed."""
        return np.interp(shares, np.append(0, np.cumsum(amounts)) / amounts.sum(), self.edges)

    def going_on(self) -> HazardDraws:
        """The draws continued beyond the data, each as the power of age that it last followed."""
        ages = np.linspace(max((1 - _RECENT) * self.oldest, self.edges[0]), self.oldest, 9)
        logs = np.log(np.maximum(np.diff(self.cumulative(ages)) / np.diff(ages), 1e-300))
        x = np.log((ages[1:] + ages[:-1]) / 2 / self.oldest)
        powers = (row_dot(logs, x - x.mean()) / np.var(x) / len(x)).clip(*_POWERS)[:, None]
        level = np.exp(logs.mean(axis=1, keepdims=True) - powers * x.mean())
        later = level * np.diff(_LATER ** (powers + 1)) / (powers + 1) / np.diff(_LATER)
        edges = np.append(self.edges, self.oldest * _LATER[1:])
        return HazardDraws(edges, np.hstack([self.hazards, later]), later[:, -1], self.oldest)

    def in_steps(self) -> Array:
        """The mean hazard in each step: a row for the best estimate, and then one for each draw."""
        assert self.steps
        return _mean_in_steps(np.vstack([self.best, self.hazards]), self.edges, self.steps)

    def with_own_levels(self, steps: Periods, rng: np.random.Generator) -> Self:
        """The draws, with each step's hazard multiplied by a level of its own.

        The levels have a gamma prior of mean 1 and variance 1. With d failures in a step, where the
        smooth draw expects e, its level is drawn from Gamma(1 + d) / (1 + e).
        """
        edges = np.union1d(self.edges, steps.edges.clip(self.edges[0], self.edges[-1]))
        middles = (edges[1:] + edges[:-1]) / 2
        bin_of = np.searchsorted(self.edges[1:-1], middles)
        step = np.searchsorted(steps.edges[1:-1], middles)
        smooth = np.vstack([self.best, self.hazards])
        due = _mean_in_steps(smooth, self.edges, steps) * steps.exposure
        counts = np.broadcast_to(1 + steps.failures, due.shape)
        hazards = (np.vstack([counts[0], rng.gamma(counts[1:])]) / (1 + due))[:, step]
        hazards *= smooth[:, bin_of]
        exposure = (steps.exposure / np.diff(steps.edges))[step] * np.diff(edges)
        # Beyond the data, the steps' levels average out.
        recent = steps.edges[1:] > (steps.edges[0] + steps.edges[-1]) / 2
        level = (1 + steps.failures[recent].sum()) / (1 + due[1:, recent].sum(axis=1))
        return replace(
            self,
            edges=edges,
            hazards=hazards[1:],
            beyond=self.beyond * level,
            best=hazards[0],
            failures=hazards[0] * exposure,
            exposure=exposure,
            steps=steps,
        )


def fit_hazard(design: Design, seed: int, size: int = N_DRAWS) -> FittedHazard:
    """Fit the hazard of a design. The seed moves the draws, but not the best estimate."""
    bins = binned(design, _BINS)
    splines = basis(bins.axis.position(bins.middles), _SEGMENTS)
    fits = fit_splines(bins, splines)
    smooth = np.exp(product(np.array([fit.coefficients for fit in fits]).T, splines.T))
    evidence, rng = np.array([fit.evidence for fit in fits]), np.random.default_rng(seed)

    if steps := steps_of(design):
        due = _mean_in_steps(smooth / bins.axis.oldest, bins.edges, steps) * steps.exposure
        stepwise = evidence + _gain_of_own_levels(steps.failures, due)
        if stepwise.max() > evidence.max() + _CLEAR_GAIN:
            evidence = stepwise
        else:
            steps = None
    weights = np.exp(evidence - evidence.max())
    weights /= weights.sum()
    best = np.exp(row_dot(np.log(smooth).T, weights))
    failures = bins.shared_out(best)
    # Smoothing cuts corners. Drawing from fits one step rougher puts that bias among the draws.
    logs = product(_coefficients([*fits[1:], fits[-1]], weights, size, rng).T, splines.T)
    if design.rate_error:
        logs += _rate_errors(*design.rate_error, failures, size, rng)
    fitted = _on_real_ages(bins, best, np.exp(np.minimum(logs, _MOST_LOG)), failures)
    return fitted.with_own_levels(steps, rng) if steps else fitted


def _on_real_ages(bins: Bins, best: Array, hazards: Array, failures: Array) -> FittedHazard:
    unit, reached = bins.axis.oldest, np.cumsum(bins.survived)
    seen_well = np.searchsorted(reached, _SEEN_WELL * reached[-1])
    hazards = hazards / unit
    beyond, exposure = hazards[:, seen_well], bins.survived * unit
    return FittedHazard(
        bins.edges, hazards, beyond, unit, best / unit, failures, exposure, bins.axis
    )


def _coefficients(
    fits: list[SplineFit], weights: Array, size: int, rng: np.random.Generator
) -> Array:
    """A row for each draw. Each fit gives its share of them, from its normal posterior."""
    counts = np.diff(np.rint(np.cumsum(weights) * size), prepend=0).astype(int)
    noise = np.split(rng.standard_normal((size, len(fits[0].root))), np.cumsum(counts)[:-1])
    return np.concatenate(
        [
            fit.coefficients + product(part.T, np.linalg.inv(fit.root))
            for fit, part in zip(fits, noise, strict=True)
        ]
    )


def _rate_errors(
    shares: Array, covariance: Array, failures: Array, size: int, rng: np.random.Generator
) -> Array:
    """Normal errors with this covariance at these shares of the failures, carried to the bins."""
    sizes, directions = np.linalg.eigh(covariance)
    root = (directions * np.sqrt(sizes.clip(0))) @ directions.T
    reached = (np.cumsum(failures) - failures / 2) / failures.sum()
    at_bins = np.array([np.interp(reached, shares, row) for row in root])
    return product(rng.standard_normal((len(root), size)), at_bins)


def _mean_in_steps(hazards: Array, edges: Array, steps: Periods) -> Array:
    reached = HazardDraws(edges, hazards, hazards[:, -1], edges[-1]).cumulative(steps.edges)
    return np.diff(reached, axis=1) / np.diff(steps.edges)


def _gain_of_own_levels(failures: Array, due: Array) -> Array:
    """How much better the steps' failures fit with a gamma level for each step than without.

    That is the log likelihood of negative binomial counts less that of Poisson ones, at the best of
    a few variances of the levels. `due` has a row of expected failures for each smooth fit.
    """
    k = _PRECISIONS[:, None, None]
    mixed = gammaln(k + failures) - gammaln(k) + k * np.log(k) - xlogy(k + failures, k + due)
    return np.max(np.sum(mixed + due, axis=2), axis=0)
