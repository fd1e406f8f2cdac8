"""Simulated fleets whose truth is known, for the studies and the tests.

A design takes a generator and a Weibull shape, and returns the arguments of a test.
"""

import numpy as np
from scipy import stats

from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.units import Covariates, Units
from statsmodels_aging.inference.difference import compare_groups


class Bathtub(stats.rv_continuous):
    """A 30:70 mixture of Weibull(0.7, scale 0.1) and Weibull(5)."""

    def _cdf(self, x):
        return 1 - 0.3 * np.exp(-((10 * x) ** 0.7)) - 0.7 * np.exp(-(x**5))

    def _rvs(self, size=None, random_state=None):
        early = random_state.random(size) < 0.3
        return np.where(early, random_state.weibull(0.7, size) / 10, random_state.weibull(5, size))


class Lesser:
    """The life of a unit that fails in the first of two ways."""

    def __init__(self, *lives):
        self.lives = lives

    def rvs(self, size, random_state):
        return np.min([life.rvs(size, random_state=random_state) for life in self.lives], axis=0)

    def sf(self, ages):
        return np.prod([life.sf(ages) for life in self.lives], axis=0)


weibull = stats.weibull_min
bathtub = Bathtub(a=0, name="bathtub")()
flat_then_wear = Lesser(stats.expon(), weibull(2, loc=0.8, scale=0.4))


def seen(lives, limits, **options):
    return {"durations": np.minimum(lives, limits), "event_observed": lives <= limits, **options}


def _lives(rng, shape, log_rates):
    return (rng.exponential(size=len(log_rates)) / np.exp(log_rates)) ** (1 / shape)


def _normal_and_binary(rng, n):
    return np.column_stack([rng.normal(size=n), rng.integers(0, 2, n)])


def two_covariates(rng, shape):
    x = _normal_and_binary(rng, 60)
    return seen(_lives(rng, shape, x.sum(axis=1)), rng.uniform(0, 2, 60), adjust=x)


def four_stresses(rng, shape):
    x = np.repeat(np.arange(4.0), 10)
    return seen(_lives(rng, shape, x - 1.5), 1.5, adjust=x)


def in_strata(rng, shape, count, size):
    labels = np.repeat([f"site {i}" for i in range(count)], size)
    lives = _lives(rng, shape, np.repeat(np.linspace(-2, 2, count), size))
    return seen(lives, np.inf, adjust=labels)


def eight_strata(rng, shape):
    return in_strata(rng, shape, 8, 5)


def fifty_strata(rng, shape):
    return in_strata(rng, shape, 50, 4)


def censored_by_covariate(rng, shape):
    x = rng.normal(size=80)
    return seen(_lives(rng, shape, x), rng.uniform(0, 2 * np.exp(-x)), adjust=x)


def entering_late(rng, shape):
    x = _normal_and_binary(rng, 80)
    entry = rng.uniform(0, 0.5, 80) * (rng.random(80) < 0.7)
    lives = (entry**shape + _lives(rng, 1, x.sum(axis=1))) ** (1 / shape)
    return seen(lives, entry + rng.uniform(0, 2, 80), adjust=x, entry=entry)


def rounded_up(rng, shape):
    x = rng.normal(size=80)
    data = seen(_lives(rng, shape, x), rng.uniform(0, 3, 80), adjust=x)
    steps = np.ceil(data["durations"] * 10)
    return data | {"durations": steps, "resolution": 1, "rounding": "up"}


ADJUSTED = {
    "a normal and a binary covariate, n = 60": two_covariates,
    "four stresses, n = 40": four_stresses,
    "8 strata of 5": eight_strata,
    "censoring that follows the covariate, n = 80": censored_by_covariate,
    "late entry, n = 80": entering_late,
    "rounded up to tenths, n = 80": rounded_up,
    "50 strata of 4": fifty_strata,
}


def inspect(lives, visits):
    """The bounds on each life, given the ages of its visits: one row for all, or a row each."""
    visits = np.broadcast_to(visits, (len(lives), np.shape(visits)[-1]))
    passed = visits < lives[:, None]
    return {
        "lower_bound": np.where(passed, visits, 0).max(axis=1),
        "upper_bound": np.where(passed, np.inf, visits).min(axis=1),
    }


def _inspected(n, visits):
    return lambda rng, shape: inspect(rng.weibull(shape, n), visits(rng, n))


def own_visits(rng, n, count=4):
    return rng.uniform(0.1, 0.7, (n, count)).cumsum(axis=1)


def _one_visit(rng, n):
    return rng.uniform(0, 2, (n, 1))


def a_third_exact(rng, shape):
    lives = rng.weibull(shape, 60)
    bounds = inspect(lives, own_visits(rng, 60))
    exact = (np.arange(60) < 20) & np.isfinite(bounds["upper_bound"])
    return {name: np.where(exact, lives, ages) for name, ages in bounds.items()}


INSPECTED = {
    "six shared inspections, n = 30": _inspected(30, lambda *_: [0.15, 0.4, 0.6, 1, 1.3, 2]),
    "four early inspections, n = 360": _inspected(360, lambda *_: [0.05, 0.1, 0.15, 0.2]),
    "one inspection each, n = 30": _inspected(30, _one_visit),
    "one inspection each, n = 120": _inspected(120, _one_visit),
    "four visits each, n = 30": _inspected(30, own_visits),
    "two visits each, n = 120": _inspected(
        120, lambda rng, n: rng.exponential(0.6, (n, 2)).cumsum(axis=1)
    ),
    "a third exact, n = 60": a_third_exact,
}


class CostCurve:
    """What replacing at any age truly costs, when a planned replacement costs 1."""

    def __init__(self, life, failure_cost, horizon=60):
        self.ages = np.geomspace(1e-6, 1, 20_001) * horizon
        working = life.sf(self.ages)
        area = np.cumsum(np.diff(self.ages, prepend=0) * (working + np.append(1, working[:-1])) / 2)
        self.rates = (working + failure_cost * (1 - working)) / area
        self.best_age, self.least = self.ages[self.rates.argmin()], self.rates.min()

    def rate(self, age):
        return np.interp(age, self.ages, self.rates)

    def saving(self, age):
        return 1 - self.rate(age) / self.rates[-1]


class Mixture:
    """A `share` of weak units among sound ones."""

    def __init__(self, share, weak, sound):
        self.share, self.weak, self.sound = share, weak, sound

    def rvs(self, size, random_state):
        weak, sound = (
            life.rvs(size, random_state=random_state) for life in (self.weak, self.sound)
        )
        return np.where(random_state.random(size) < self.share, weak, sound)

    def sf(self, ages):
        return self.share * self.weak.sf(ages) + (1 - self.share) * self.sound.sf(ages)


def weak_batch(share, shape=4):
    """Some units wear out near age 1, and the rest fail at random with a mean life of 20."""
    return Mixture(share, weibull(shape), stats.expon(scale=20))


class Hazard:
    """A life given by its hazard, which may be multiplied by a rate for each unit."""

    _AGES = np.append(0, np.geomspace(1e-7, 400, 40_000))

    def __init__(self, hazard):
        middles = (self._AGES[1:] + self._AGES[:-1]) / 2
        self._cumulative = np.append(0, np.cumsum(hazard(middles) * np.diff(self._AGES)))

    def rvs(self, size, random_state, rates=1):
        return np.interp(random_state.exponential(size=size) / rates, self._cumulative, self._AGES)

    def sf(self, ages):
        return np.exp(-np.interp(ages, self._AGES, self._cumulative))


SMOOTH_BATHTUB = Hazard(lambda t: 0.15 + 2 * np.exp(-10 * t) + 3 * np.maximum(t - 1, 0) ** 2)
SMOOTH_HUMP = Hazard(lambda t: 0.1 + 1.2 * np.exp(-(((t - 0.7) / 0.3) ** 2)))
SITE_BATHTUB = Lesser(weibull(0.5, scale=20), weibull(5))


def weibull_hazard(shape):
    return Hazard(lambda t: shape * t ** (shape - 1))


def with_covariate(rng, life, effect, n=600):
    """A normal covariate that multiplies the hazard, or speeds up the clock, by exp(x)."""
    x = rng.normal(size=n)
    lives = (
        life.rvs(n, rng, np.exp(x)) if effect == "proportional" else life.rvs(n, rng) / np.exp(x)
    )
    return seen(lives, rng.uniform(0, 3, n), adjust=x)


def sites(rng, lives, size, oldest=1.5):
    """A site for each of `lives`."""
    ages = np.concatenate([life.rvs(size, random_state=rng) for life in lives])
    return seen(ages, rng.uniform(0, oldest, len(ages)), by=np.repeat(range(len(lives)), size))


def over_ten_years(rng, shape=1, vintage=lambda year: 1, calendar=lambda year: 1, n=1500):
    """Units installed from 2015 to 2025, with ages in years. Both effects take years since 2015."""
    start, steps = rng.uniform(0, 10, (n, 1)), np.linspace(0, 10, 481)
    grown = np.diff((steps / 15) ** shape) * vintage(start) * calendar(start + steps[1:] - 1 / 96)
    grown = np.broadcast_to(grown, (n, 480))
    reached, drawn = np.cumsum(grown, axis=1), rng.exponential(size=(n, 1))
    step = np.minimum((reached < drawn).sum(axis=1), 479)
    rows = np.arange(n)
    lives = steps[step + 1] - (reached[rows, step] - drawn[:, 0]) / grown[rows, step] / 48
    return seen(lives, 10 - start[:, 0], installed=2015 + start[:, 0], time_unit="years")


OTHER_CLOCKS = {
    "each vintage 18% better": {"vintage": lambda year: 2 * 0.82**year},
    "the first 18 months' units three times worse": {
        "vintage": lambda year: 0.4 + 0.8 * (year < 1.5)
    },
    "all units 25% worse each year": {"calendar": lambda year: 1.25 ** (year - 7)},
    "all units four times worse in the last year": {"calendar": lambda year: 1 + 3 * (year > 9)},
}


def difference_pvalue(data, group, rng):
    """That of `report.difference`, without the wait for each group's own tests."""
    ones = np.ones(len(group))
    units = Units(*data.values(), ones, 0 * ones, Covariates.none(len(group)), Origin())
    found = compare_groups(units, group, ones, 99, int(rng.integers(2**63)))
    return found.pvalue if found else 1.0
