"""Fleets whose hazard is known, seen in each way, for the curve's and the models' studies."""

import warnings

import numpy as np
from scipy import stats

import statsmodels_aging as aging
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.hazard.fitted import fit_hazard
from statsmodels_aging.hazard.models.families import FAMILIES
from statsmodels_aging.hazard.models.goodness import fit_pvalue
from statsmodels_aging.hazard.models.maximum import maximum_likelihood
from statsmodels_aging.hazard.models.rows import likelihood_rows
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.intake.request import DataOptions

_AGES = np.append(0, np.geomspace(1e-12, 1e4, 20_001))


class Life:
    """A life with this hazard and this cumulative hazard."""

    def __init__(self, hazard, cumulative):
        self.hazard, self.cumulative = hazard, cumulative
        with np.errstate(over="ignore", divide="ignore"):
            self._reached = np.minimum(cumulative(_AGES), 1e300)

    @classmethod
    def of(cls, distribution):
        return cls(
            lambda t: np.exp(distribution.logpdf(t) - distribution.logsf(t)),
            lambda t: -distribution.logsf(t),
        )

    def draw(self, rng, n, entry=0.0):
        """The lives of units that were working at `entry`."""
        return np.interp(self.cumulative(entry) + rng.exponential(size=n), self._reached, _AGES)


def weibull(shape):
    return Life(lambda t: shape * t ** (shape - 1), lambda t: t**shape)


def _past_one(t):
    return np.maximum(t - 1, 0)


HAZARDS = {
    "constant": weibull(1),
    "Weibull(2.5)": weibull(2.5),
    "Weibull(0.6)": weibull(0.6),
    "flat, then wear": Life(
        lambda t: 0.3 + 6 * _past_one(t) ** 2, lambda t: 0.3 * t + 2 * _past_one(t) ** 3
    ),
    "bathtub": Life(
        lambda t: 0.15 + 2 * np.exp(-10 * t) + 3 * _past_one(t) ** 2,
        lambda t: 0.15 * t - 0.2 * np.expm1(-10 * t) + _past_one(t) ** 3,
    ),
    "lognormal(0.8)": Life.of(stats.lognorm(0.8)),
}


# A life from each model.
MODEL_LIVES = {
    "exponential": weibull(1),
    "weibull": weibull(1.5),
    "gompertz": Life(lambda t: 0.4 * np.exp(1.5 * t), lambda t: 0.4 * np.expm1(1.5 * t) / 1.5),
    "lognormal": HAZARDS["lognormal(0.8)"],
    "loglogistic": Life(lambda t: 2.5 * t**1.5 / (1 + t**2.5), lambda t: np.log1p(t**2.5)),
    "generalized gamma": Life.of(stats.gamma(2.5, scale=0.4)),
}


def _recorded(durations=None, event_observed=None, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return load_lifetimes(durations, event_observed, DataOptions(**options))


def rows_of(data):
    return likelihood_rows(_recorded(**data))


def pvalue_of(model, rows):
    """The test of a model's fit, without lifelines' slow search."""
    estimate = maximum_likelihood(FAMILIES[model], rows)
    return fit_pvalue(estimate, rows) if estimate else np.nan


def design_of(*columns, **options):
    return design_for(_recorded(*columns, **options))


def fitted_of(data, seed=0):
    return fit_hazard(design_of(**data), seed)


def _seen(lives, limits, **options):
    return {"durations": np.minimum(lives, limits), "event_observed": lives <= limits, **options}


def complete(rng, life, n):
    return _seen(life.draw(rng, n), np.inf)


def censored(rng, life, n):
    return _seen(life.draw(rng, n), rng.uniform(0, 3, n))


def mostly_censored(rng, life, n):
    return _seen(life.draw(rng, n), rng.uniform(0, 0.6, n))


def stopped(rng, life, n):
    lives = life.draw(rng, n)
    return _seen(lives, np.sort(lives)[n // 2 - 1])


def late_entry(rng, life, n):
    entry = rng.uniform(0, 1, n) * (rng.random(n) < 0.7)
    return _seen(life.draw(rng, n, entry), entry + rng.uniform(0, 3, n), entry=entry)


def rounded(rng, life, n):
    data = censored(rng, life, n)
    steps = np.ceil(data["durations"] / 0.2)
    return data | {"durations": 0.2 * steps, "resolution": 0.2, "rounding": "up"}


def _inspected(lives, visits):
    passed = visits < lives[:, None]
    return {
        "lower_bound": np.where(passed, visits, 0).max(axis=1),
        "upper_bound": np.where(passed, np.inf, visits).min(axis=1),
    }


def shared_visits(rng, life, n):
    return _inspected(life.draw(rng, n), np.arange(1, 9) / 4)


def own_visits(rng, life, n):
    return _inspected(life.draw(rng, n), rng.uniform(0.1, 0.7, (n, 5)).cumsum(axis=1))


def one_visit(rng, life, n):
    return _inspected(life.draw(rng, n), rng.uniform(0, 2.5, (n, 1)))


def adjusted(rng, life, n):
    """A covariate of mean 0 that speeds up the clock."""
    x = rng.normal(size=n)
    x -= x.mean()
    return _seen(life.draw(rng, n) * np.exp(-x / 2), rng.uniform(0, 3, n), adjust=x)


WAYS = {
    way.__name__.replace("_", " "): way
    for way in (
        complete,
        censored,
        mostly_censored,
        stopped,
        late_entry,
        rounded,
        shared_visits,
        own_visits,
        one_visit,
        adjusted,
    )
}


def in_unit(data, factor):
    """The same data, with all ages multiplied by `factor`."""
    timed = ("durations", "entry", "resolution", "lower_bound", "upper_bound")
    return {name: value * factor if name in timed else value for name, value in data.items()}


def _awkward():
    rng = np.random.default_rng(0)
    lives = rng.exponential(size=200)
    return {
        "two failures": {"durations": [1.3, 2.9]},
        "two failures among many": _seen(np.array([1.3, 2.9] + [99.0] * 500), 10.0),
        "two tied failures": {"durations": [5.0, 5.0]},
        "failures only at the end": _seen(
            np.array([9.0] * 3 + [99.0] * 50), np.linspace(9, 1, 53) + 9.0 * (np.arange(53) < 3)
        ),
        "failures at age 0": {"durations": np.append(np.zeros(30), lives)},
        "failures only at age 0": _seen(np.array([0.0] * 3 + [9.0] * 20), 4.0),
        "ties": {"durations": np.ceil(4 * lives)},
        "none late": _seen(np.where(lives < 0.3, lives, np.inf), 50.0),
        "none early": {"durations": 1000 + lives},
        "twelve decades": {"durations": np.exp(5 * rng.normal(size=200))},
        "a gap in the risk set": {
            "durations": np.append(lives, 20 + lives),
            "entry": np.repeat([0.0, 20.0], 200),
        },
        "all enter late": {"durations": 50 + lives, "entry": np.full(200, 50.0)},
        "failure on entry": {"durations": [1.0, 2.2, 3.1, 7.0], "entry": [0.0, 0.0, 0.0, 7.0]},
        "a billion counted": {
            "durations": [1.0, 2, 3, 4, 4],
            "event_observed": [1, 1, 1, 1, 0],
            "weights": [1e6, 2e6, 3e6, 4e6, 9.9e8],
        },
        "two inspections": {
            "lower_bound": [0.0, 1, 2],
            "upper_bound": [1, 2, np.inf],
            "weights": [3, 9, 20],
        },
        "all fail in one period": {"lower_bound": [1.0, 1, 1], "upper_bound": [2.0, 2, 2]},
        "inspected, some exact": {
            "lower_bound": [0.0, 0, 1, 1.5, 2, 3],
            "upper_bound": [0, 1, 2, 1.5, 4, np.inf],
        },
    }


AWKWARD = _awkward()


# The strata, the units in each, their Weibull shape, and the variance of the strata's rates.
SMALL_STRATA = [(200, 5, 1.3, 1), (300, 3, 1, 0.5), (60, 4, 2, 0.5)]


def small_strata(rng, strata, units, shape, variance):
    site = np.repeat(np.arange(strata), units)
    rates = rng.gamma(1 / variance, variance, strata)[site]
    lives, limits = (
        (rng.exponential(size=len(site)) / rates) ** (1 / shape),
        rng.uniform(0, 3, len(site)),
    )
    return {
        "durations": np.minimum(lives, limits),
        "event_observed": lives <= limits,
        "adjust": site.astype(str),
    }


def overstated_rise(data, shape):
    """The curve's rise from the 10% to the 90% point of the failures over the true one, and
    whether the band holds the true hazard at both."""
    ages = np.quantile(data["durations"][data["event_observed"]], [0.1, 0.9])
    curve = aging.aging_report(**data, tests=["ttt"], n_resamples=99).hazard_curve
    hazard, lower, upper = (
        np.interp(ages, curve.age, curve[x]) for x in ("hazard", "lower", "upper")
    )
    truth = shape * ages ** (shape - 1)
    return hazard[1] / hazard[0] * truth[0] / truth[1], np.all((lower <= truth) & (truth <= upper))
