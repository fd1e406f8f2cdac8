"""A penalized spline for the log hazard, fitted at each of a range of penalties.

The log hazard is B(t)′c, for cubic B-splines B. The coefficients c maximize the log likelihood less
c′Pc / 2, where P sums the squared second differences of c over roughness². That is a normal prior
on the curve's bends. A roughness is then weighed by its marginal likelihood, whose log is, by
Laplace's approximation,

    the penalized log likelihood + ½ log |P| − ½ log |P + the information|.

After Eilers and Marx, "Flexible Smoothing with B-splines and Penalties".
"""

from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import ROUGH, maximize_one
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.hazard.bins import BinLikelihood

# For 20 segments. The least gives a straight line, and the greatest allows a sudden step.
ROUGHNESSES = 0.02 * 1.5 ** np.arange(19)
# Above this roughness, its prior falls off, so that a few failures are not each given a peak.
_USUAL_ROUGHNESS = 1.5
# A weak prior on the log hazard's whole rise keeps it finite when all failures lie at one end.
_SPREAD_OF_RISE = 10.0
# Rougher fits are skipped once the log of their weight is this far below the best.
_NEGLIGIBLE = 8.0


@dataclass(frozen=True, eq=False)
class SplineFit:
    """The coefficients, the Cholesky factor of their precision, and the log of the fit's weight."""

    coefficients: Array
    root: Array
    evidence: float


def basis(positions: Array, segments: int) -> Array:
    """Cubic B-splines on equal segments of 0 to 1, a column for each."""
    distance = np.abs(positions[:, None] * segments - np.arange(-1, segments + 2))
    return (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6


def product(left: Array, right: Array) -> Array:
    """left′ right, without BLAS, whose rounding can depend on the number of threads."""
    return np.einsum("ki,kj->ij", left, right)


def fit_splines(bins: BinLikelihood, splines: Array) -> list[SplineFit]:
    """A fit for each roughness that the data allow. `splines` is the basis at the bins."""
    size = splines.shape[1]
    bends = np.diff(np.eye(size), 2, axis=0)
    rises = np.diff(np.eye(size), axis=0)
    bending, rising = product(bends, bends), product(rises, rises) * size / _SPREAD_OF_RISE**2
    within = row_dot(bins.failures * bins.inspected, bins.reach.sum(axis=1)) / 2
    coefficients = np.full(size, np.log(bins.failures.sum() / (bins.survived.sum() + within)))
    fits: list[SplineFit] = []
    for roughness in ROUGHNESSES:
        # The same curve has smaller second differences on more segments.
        penalty = bending * ((size - 3) / 20) ** 3 / roughness**2 + rising
        coefficients, root, loglik = fit_log_hazard(bins, splines, penalty, coefficients)
        # The level has no penalty. Holding it adds the same constant to every determinant.
        prior = np.linalg.slogdet(penalty + 1)[1] / 2
        evidence = loglik + prior - np.log(root.diagonal()).sum()
        evidence -= roughness / _USUAL_ROUGHNESS
        fits.append(SplineFit(coefficients, root, evidence))
        if evidence < max(fit.evidence for fit in fits) - _NEGLIGIBLE:
            break
    return fits


def fit_log_hazard(
    bins: BinLikelihood, splines: Array, penalty: Array, start: Array
) -> tuple[Array, Array, float]:
    """For a log hazard that is linear in `splines`, by penalized maximum likelihood: the
    coefficients, the Cholesky factor of their precision, and the penalized log likelihood."""

    def likelihood(coefficients: Array) -> tuple[float, Array, Array]:
        hazard = np.exp(np.minimum(row_dot(splines, coefficients), 100))
        slopes, curvatures = bins.derivatives(hazard)
        surplus, pull = (
            hazard * (slopes @ bins.reach - bins.survived),
            row_dot(penalty, coefficients),
        )
        gradients = bins.reach @ (hazard[:, None] * splines)
        information = penalty + product(gradients * curvatures[:, None], gradients)
        return (
            bins.loglik(hazard) - float(row_dot(coefficients, pull)) / 2,
            row_dot(splines.T, surplus) - pull,
            information - product(splines * surplus[:, None], splines),
        )

    coefficients, loglik, information = maximize_one(likelihood, start, ROUGH)
    return coefficients, np.linalg.cholesky(information), loglik
