"""Cox's model, in which covariates multiply a hazard that may change with age in any way.

The hazard is constant within bands. Many small strata share a gamma frailty of variance v = 1 / k,
since a free rate for each would bias the hazard's trend upward. A stratum with d failures and the
cumulative hazard H then adds

    log Γ(k + d) − log Γ(k) + k log k − (k + d) log(k + H)

to the log likelihood, and its rate is (k + d) / (k + H). Free rates are the case k = 0. See Klein,
"Semiparametric Estimation of Random Effects Using the Cox Model Based on the EM Algorithm". The
fit is tested against lifelines', which is too slow for a million rows or a thousand strata.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.poisson import maximize_one
from statsmodels_aging.curves.spells import Spells

# A log rate ratio with a greater variance is on its way to infinity.
MOST_VARIANCE = 1e3
# A weak normal prior on log k keeps it finite where the strata are alike.
_USUAL_LOG_PRECISION, _SPREAD_OF_LOG_PRECISION = 1.0, 2.5
_TOLERANCE = 1e-8
# Beyond this k, the terms of the likelihood cancel to rounding error, so a step there is refused.
_MOST_PRECISION = 1e7


@dataclass(frozen=True, eq=False)
class Guess:
    """The slopes, each row's relative hazard, and k, which is 0 for a free rate in each stratum."""

    slopes: Array
    rates: Array
    precision: float


@dataclass(frozen=True, eq=False)
class CoxFit(Guess):
    """The parameters are the slopes, the bands' log hazards and, with a frailty, log k.

    Attributes
    ----------
    levels, failures : each stratum's log rate, and its failures plus k.
    centers : for each stratum, how fast its level falls as each parameter grows.
    in_band : the failures in each band.
    """

    log_hazards: Array
    loglik: float
    covariance: Array
    levels: Array
    failures: Array
    centers: Array
    in_band: Array

    @property
    def is_finite(self) -> bool:
        """False if some units all fail before the others, so that a ratio has no bound."""
        gaps = self.centers - self.centers[0]
        of_levels = np.sum(gaps @ self.covariance * gaps, axis=1)
        of_slopes = self.covariance.diagonal()[: len(self.slopes)]
        return bool(np.all(np.abs(np.append(of_slopes, of_levels)) < MOST_VARIANCE))

    def level_variances(self, reference: Array) -> Array:
        """Those of each stratum's level less a mean of the levels, with the weights `reference`."""
        gaps = self.centers - reference @ self.centers
        given_rest = (1 - 2 * reference) / self.failures + np.sum(reference**2 / self.failures)
        return given_rest + np.sum(gaps @ self.covariance * gaps, axis=1)

    def hazard_covariance(self, reference: Array) -> Array:
        """What the fitted rates add to the covariance of the log hazards at that mean level.

        Were the rates known, each band's variance would be one over its failures.
        """
        bands = np.eye(len(self.covariance))[len(self.slopes) :][: len(self.in_band)]
        gaps = bands - reference @ self.centers
        whole = gaps @ self.covariance @ gaps.T + np.sum(reference**2 / self.failures)
        return whole - np.diag(1 / self.in_band)


def fit_cox(
    spells: Spells, failed: Array, covariates: Array, stratum: Array, guess: Guess
) -> CoxFit:
    """`covariates` has a row for each covariate, and `stratum` numbers the strata from 0."""
    has_frailty = guess.precision > 0
    width, bands, strata = len(covariates), spells.bands, int(stratum.max()) + 1
    failures, in_band = np.bincount(stratum, failed), spells.tally(spells.last_band, failed)[0]
    observed = np.append(covariates @ failed, in_band)
    latest: dict[str, Array] = {}

    def likelihood(parameters: Array) -> tuple[float, Array, Array]:
        hazards = np.exp(parameters[width : width + bands])
        k = np.exp(parameters[-1]) if has_frailty else 0.0
        relative, lived = np.exp(parameters[:width] @ covariates), spells.accumulated(hazards)
        totals = np.maximum(k + np.bincount(stratum, relative * lived), 1e-300)
        counts = k + failures
        levels = counts / totals
        rates = relative * levels[stratum]
        weighted = covariates * (rates * lived)
        due = spells.exposure(rates, stratum, strata) * hazards
        cross = (
            np.reshape([spells.exposure(rates * x) for x in covariates], (width, bands)) * hazards
        )
        sums = np.column_stack([*(np.bincount(stratum, row) for row in weighted), due])
        centers = sums / counts[:, None]

        loglik = observed @ parameters[: width + bands] - counts @ np.log(totals)
        score = observed - sums.sum(axis=0)
        information = np.block([[weighted @ covariates.T, cross], [cross.T, np.diag(due.sum(0))]])
        information -= sums.T @ centers
        if has_frailty:
            surplus = k * (1 - levels)
            value, slope, bend = _frailty_terms(k, failures, totals)
            loglik, score, mixed = loglik + value, np.append(score, slope), surplus @ centers
            information = np.block([[information, mixed[:, None]], [mixed, bend]])
            centers = np.column_stack([centers, -surplus / counts])
        else:
            # The strata's levels set the scale, which leaves the bands one direction too many.
            information[width:, width:] += 1 / bands
        latest.update(rates=rates, levels=np.log(levels), failures=counts, centers=centers)
        return float(loglik), score, information

    exposure = np.maximum(spells.exposure(guess.rates)[0], 1e-300)
    start = np.append(guess.slopes, np.log(in_band / exposure))
    if has_frailty:
        start = np.append(start, np.log(guess.precision))
    found, loglik, information = maximize_one(likelihood, start, _TOLERANCE)
    return CoxFit(
        slopes=found[:width],
        precision=float(np.exp(found[-1])) if has_frailty else 0.0,
        log_hazards=found[width : width + bands],
        loglik=loglik,
        covariance=np.linalg.inv(information),
        in_band=in_band,
        **latest,
    )


def _frailty_terms(k: float, failures: Array, totals: Array) -> tuple[float, float, float]:
    """The rest of the log likelihood, with the prior, and the score and information of log k."""
    counts, rates = k + failures, (k + failures) / totals
    value = np.sum(gammaln(counts) - gammaln(k) + k * np.log(k))
    value = value if k < _MOST_PRECISION else -np.inf
    slope = k * np.sum(digamma(counts) - digamma(k) + np.log(k / totals) + 1 - rates)
    bend = k**2 * np.sum(polygamma(1, counts) - polygamma(1, k) + 1 / k - (2 - rates) / totals)
    gap, weight = np.log(k) - _USUAL_LOG_PRECISION, _SPREAD_OF_LOG_PRECISION**-2
    return value - weight * gap**2 / 2, slope - weight * gap, weight - bend - slope
