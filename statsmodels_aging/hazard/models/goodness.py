"""The test of a model's fit: Neyman's smooth test, applied to the hazard.

The alternative multiplies the fitted hazard by exp(Σ θₖ Pₖ(u)), for k = 1 to 4. Pₖ is a Legendre
polynomial, and u is the share of the expected failures that comes before an age. Combinations of
the Pₖ that the model's own parameters can nearly reproduce are left out, and the rest give the
degrees of freedom. With exact ages, θ = 0 gets the score test, whose scores are Σ Pₖ(uᵢ) over the
failures. With intervals it gets the likelihood ratio test. Both use the chi-square limit.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.special import chdtrc

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.periods import mean_position
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.hazard.bins import BinLikelihood
from statsmodels_aging.hazard.models.maximum import ModelFit
from statsmodels_aging.hazard.models.rows import LikelihoodRows
from statsmodels_aging.hazard.spline import fit_log_hazard, product

_DEGREE = 4
# A departure is left out if it keeps less of its information once the parameters are fitted.
_LEAST_KEPT = 0.2
_NODES, _WEIGHTS = legendre.leggauss(64)
_SHARES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_BINS = 48
_NUDGE = 1e-5
# A unit-free floor for ages, far below the first failure, from which expected failures are summed.
_YOUNGEST = 1e-12


def fit_pvalue(estimate: ModelFit, observed: LikelihoodRows) -> float:
    """NaN if the data cannot tell any departure from the model itself."""
    rows = observed.scaled(np.exp(-estimate.shifts) / observed.oldest)
    with np.errstate(all="ignore"):
        expected = _Expected(estimate, rows)
        test = _likelihood_ratio if rows.within.any() else _score_statistic
        statistic, degrees = test(expected, rows)
    return float(chdtrc(degrees, max(statistic, 0))) if degrees else np.nan


class _Expected:
    """The failures that the model expects of the units at risk, by its cumulative hazard."""

    def __init__(self, estimate: ModelFit, rows: LikelihoodRows) -> None:
        self._family, self._point = estimate.family, np.append(estimate.level, estimate.shape)
        self.entry, self.lower = self.cumulative(rows.entry), self.cumulative(rows.lower)
        self.upper = self.cumulative(np.where(rows.failed, rows.upper, rows.lower)).clip(max=1e3)
        widths = self.upper - self.lower
        self.exits = self.lower + np.minimum(widths * mean_position(widths), 1)
        self.knots, self.reached = _time_at_risk(self.entry, self.exits, rows.count)
        self.total = self.reached[-1]
        ends = np.concatenate([rows.entry, rows.lower, rows.upper[rows.failed]])
        ends = np.sort(ends[ends > 0])
        # Ages among the data's and below them, between which the cumulative hazard is inverted.
        among = ends[np.linspace(0, len(ends) - 1, 200).astype(int)]
        self._ages = np.union1d(np.geomspace(_YOUNGEST * ends[0], ends[-1], 300), among)

    def cumulative(self, ages: Array, move: Array | float = 0.0) -> Array:
        point, values = self._point + move, np.zeros(len(ages))
        values[ages > 0] = self._family.cumulative(ages[ages > 0], point[0], point[1:])
        return values

    def ages(self, cumulative: Array) -> Array:
        known = np.log(self.cumulative(self._ages).clip(1e-300, 1e300))
        return np.exp(np.interp(np.log(cumulative), known, np.log(self._ages)))

    def cumulative_at(self, shares: Array) -> Array:
        return np.interp(shares * self.total, self.reached, self.knots)

    def own_scores(self, ages: Array) -> Array:
        """How the log hazard at these ages moves with each of the model's parameters."""

        def log_hazard(move: Array) -> Array:
            point = self._point + move
            return self._family.log_density(ages, point[0], point[1:]) + self.cumulative(ages, move)

        moves = _NUDGE * np.eye(len(self._point))
        return np.column_stack([log_hazard(move) - log_hazard(-move) for move in moves])

    def own_scores_between(self, edges: Array) -> Array:
        """The same for the whole hazard between these ages."""
        moves = _NUDGE * np.eye(len(self._point))
        changes = [self.cumulative(edges, move) - self.cumulative(edges, -move) for move in moves]
        return (np.diff(changes) / np.maximum(np.diff(self.cumulative(edges)), 1e-300)).T


def _time_at_risk(entry: Array, exits: Array, count: Array) -> tuple[Array, Array]:
    """Ordered times, and the total time at risk up to each."""
    times, moves = np.append(entry, exits), np.append(count, -count)
    order = np.argsort(times, kind="stable")
    at_risk = np.cumsum(moves[order])[:-1]
    return times[order], np.append(0, np.cumsum(at_risk * np.diff(times[order])))


def _polynomials(shares: Array) -> Array:
    """Orthonormal on 0 to 1, a column for each degree from 1."""
    scale = np.sqrt(2 * np.arange(_DEGREE + 1) + 1)
    return (legendre.legvander(2 * shares - 1, _DEGREE) * scale)[:, 1:]


def _new_directions(departures: Array, own: Array) -> tuple[Array, Array]:
    """The mixes of `departures` that `own` cannot mimic, and the information that each keeps.

    The rows of both are weighted so that their products are informations.
    """
    own = own / np.maximum(np.linalg.norm(own, axis=0), 1e-300)
    mimicked = np.linalg.pinv(product(own, own), 1e-12, hermitian=True) @ product(own, departures)
    rest = departures - product(own.T, mimicked)
    kept, mixes = np.linalg.eigh(product(rest, rest))
    enough = kept > _LEAST_KEPT * np.sum(departures**2) / _DEGREE
    return mixes[:, enough], kept[enough]


def _score_statistic(expected: _Expected, rows: LikelihoodRows) -> tuple[float, int]:
    own = expected.own_scores(expected.ages(expected.cumulative_at(_SHARES)))
    if not np.isfinite(own).all():
        return np.nan, 0
    roots = np.sqrt(expected.total * _WEIGHTS)[:, None]
    mixes, kept = _new_directions(roots * _polynomials(_SHARES), roots * own)
    shares = (
        np.interp(expected.exits[rows.exact], expected.knots, expected.reached) / expected.total
    )
    # The polynomials' expected sums are 0, and so are the model's own scores at its maximum.
    score = row_dot(_polynomials(shares).T, rows.count[rows.exact])
    if shares.max() > 1 - TIE_TOLERANCE:
        # A failure that ends the observation has the share 1 whatever the hazard, so tells nothing.
        score -= _polynomials(np.ones(1))[0]
    return float(np.sum((score @ mixes) ** 2 / kept)), len(kept)


def _likelihood_ratio(expected: _Expected, rows: LikelihoodRows) -> tuple[float, int]:
    """A score test's variance would need the ages of the inspections that found nothing."""
    shares = np.linspace(0, 1, _BINS + 1)
    edges = expected.cumulative_at(shares)
    edges[-1] = expected.upper.max()
    likelihood = _in_bins(expected, rows, edges)
    departures = _polynomials((shares[1:] + shares[:-1]) / 2)
    own = expected.own_scores_between(np.where(edges > 0, expected.ages(edges), 0))
    if not np.isfinite(own).all():
        return np.nan, 0
    own /= np.maximum(own.std(axis=0) + np.abs(own.mean(axis=0)), 1e-300)
    roots = np.sqrt(likelihood.derivatives(np.ones(_BINS))[1])[:, None]
    mixes, _ = _new_directions(
        roots * (likelihood.reach @ departures), roots * (likelihood.reach @ own)
    )

    def loglik(columns: Array) -> float:
        # The slight penalty ends the search when a period without failures draws its hazard to 0.
        size = columns.shape[1]
        return fit_log_hazard(likelihood, columns, 1e-3 * np.eye(size), np.zeros(size))[2]

    return 2 * (loglik(np.hstack([own, departures @ mixes])) - loglik(own)), mixes.shape[1]


def _in_bins(expected: _Expected, rows: LikelihoodRows, edges: Array) -> BinLikelihood:
    """The rows with the cumulative hazard as their clock, on which the model's hazard is 1."""
    survived = np.diff(np.interp(edges, *_time_at_risk(expected.entry, expected.lower, rows.count)))
    lower, upper = expected.lower[rows.failed], expected.upper[rows.failed]
    reach = np.diff(edges.clip(lower[:, None], upper[:, None]))
    exact = rows.exact[rows.failed]
    reach[exact] = np.eye(_BINS)[np.searchsorted(edges, lower[exact]).clip(1, _BINS) - 1]
    return BinLikelihood(survived, rows.count[rows.failed], sparse.csr_array(reach.clip(0)), ~exact)
