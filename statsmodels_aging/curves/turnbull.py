"""The life curve and the hazard of inspected units, without a parametric model.

A unit that failed in (l, u] has the likelihood S(l) − S(u). Both estimates maximize the product of
those by the EM algorithm, which shares each failure among the ages of its interval in proportion to
the current fit, and then fits again. `turnbull` lets S be any curve; see Turnbull, "The Empirical
Distribution Function with Arbitrarily Grouped, Censored and Truncated Data". `fitted_periods` holds
the hazard constant in a few bands, for the tests of its trend.
"""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.expected_sample import Outcomes
from statsmodels_aging.curves.periods import Periods, mean_position
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE, time_at_risk

_MOST_KNOTS = 300
_MOST_BANDS = 6
_FEWEST_IN_BAND = 4


def turnbull(data: Intervals) -> tuple[Array, Array]:
    """Ages, and Turnbull's estimate of the survival at each.

    lifelines' own takes minutes on a few thousand rows, so this one is tested against it.
    """
    data = data.coarsened(_MOST_KNOTS)
    outcomes = Outcomes.of(data.lower, data.upper)
    # Cell 2k is knot k itself, and cell 2k + 1 the ages between it and the next.
    cells = 2 * len(outcomes.knots)
    first = 2 * outcomes.start + ~data.exact
    end = np.where(data.failed, 2 * outcomes.stop + 1, cells)
    # Only a cell that opens one interval and closes another can hold any mass.
    opens, closes = np.unique(first), np.unique(end)
    following = closes[np.searchsorted(closes, opens, side="right")]
    innermost = np.unique(following[np.append(opens[1:], cells) >= following]) - 1
    first, end = np.searchsorted(innermost, first), np.searchsorted(innermost, end)
    mass, size = np.full(len(innermost), 1 / len(innermost)), len(innermost) + 1
    for _ in range(20_000):
        total = np.append(0, np.cumsum(mass))
        weights = data.count / data.nobs / np.maximum(total[end] - total[first], 1e-300)
        gain = np.cumsum(np.bincount(first, weights, size) - np.bincount(end, weights, size))[:-1]
        mass *= gain
        if gain.max() < 1 + 1e-6:
            break
    failed = np.cumsum(np.bincount(innermost, mass, cells))[::2]
    return outcomes.knots, np.clip(1 - failed, 0, 1)


def fitted_periods(data: Intervals) -> Periods:
    """The failures and exposure in a few bands of age."""
    # Failures count late in their intervals, or the last band would hold most of the inspections.
    edges = _band_edges(data, _even_ranks(data), position=0.75)
    # A hazard held constant over whole bands would misplace failures, so halves are fitted.
    halves = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
    fitted = _piecewise_constant(data.coarsened(_MOST_KNOTS), halves)
    joining = np.repeat(np.eye(len(edges) - 1), 2, axis=1)
    assert fitted.covariance is not None
    covariance = joining @ fitted.covariance @ joining.T
    return Periods(
        edges, joining @ fitted.failures, joining @ fitted.exposure, covariance=covariance
    )


def early_periods(data: Intervals) -> Periods:
    """The same in bands that are finest early in life, for the plots of the life curve."""
    ranks = _even_ranks(data)
    halvings = ranks[0] / 2 ** np.arange(1, 5)
    edges = _band_edges(data, np.append(halvings[halvings >= _FEWEST_IN_BAND], ranks), position=0.5)
    return _piecewise_constant(data.coarsened(_MOST_KNOTS), edges)


def _piecewise_constant(data: Intervals, edges: Array) -> Periods:
    """A hazard that is constant between the edges, by maximum likelihood."""
    survived = np.diff(time_at_risk(edges, data.lower, data.count))
    band = (np.searchsorted(edges, data.upper[data.exact]) - 1).clip(0, len(edges) - 2)
    seen = np.bincount(band, data.count[data.exact], len(edges) - 1)
    spread = data.failed & ~data.exact
    overlap = np.diff(edges.clip(data.lower[spread, None], data.upper[spread, None]))
    count = data.count[spread]

    rates = np.full(len(seen), data.n_events / (survived.sum() + count @ overlap.sum(axis=1) / 2))
    for _ in range(2000):
        hazard = overlap * rates
        # The chance of working at the start of each band's part, given a failure in the interval.
        working = np.exp(hazard - np.cumsum(hazard, axis=1))
        chance = -np.expm1(-hazard.sum(axis=1, keepdims=True))
        fails = working * -np.expm1(-hazard) / chance
        later = fails.sum(axis=1, keepdims=True) - np.cumsum(fails, axis=1)
        failures = seen + count @ fails
        exposure = survived + count @ (overlap * (later + fails * mean_position(hazard)))
        exposure = np.maximum(exposure, 1e-12 * exposure.sum())
        previous, rates = rates, np.minimum(failures / exposure, 20 / np.diff(edges))
        if np.max(np.abs(rates - previous) * exposure / np.sqrt(failures + 1)) < 1e-4:
            break

    # Half a failure more in each band keeps the information finite where a rate is 0.
    rates = (failures + 0.5) / exposure
    total = np.minimum(overlap @ rates, 300)
    curvature = count * np.exp(total) / np.expm1(total) ** 2
    information = (overlap.T * curvature) @ overlap + np.diag((seen + 0.05) / rates**2)
    covariance = np.linalg.inv(information / np.outer(exposure, exposure))
    return Periods(edges, failures, exposure, covariance=covariance)


def _even_ranks(data: Intervals) -> Array:
    bands = int(np.clip(np.sqrt(data.n_events) / 2.5, 2, _MOST_BANDS))
    return np.arange(1, bands) / bands * data.n_events


def _band_edges(data: Intervals, ranks: Array, position: float) -> Array:
    """The inspection ages nearest to the failures of these ranks, each put within its interval."""
    lower, upper, count = (values[data.failed] for values in (data.lower, data.upper, data.count))
    guesses = lower + position * (upper - lower)
    order = np.argsort(guesses)
    wanted = guesses[order][np.searchsorted(np.cumsum(count[order]), ranks)]
    ages = data.ages[:-1]
    # The slack settles a tie between two ages the same way in any unit.
    nearest = np.searchsorted((ages[1:] + ages[:-1]) / 2, wanted * (1 + TIE_TOLERANCE))
    return np.unique([0, *ages[nearest], data.last_age])
