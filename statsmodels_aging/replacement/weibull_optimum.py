"""The cheapest age if the lives are Weibull."""

import numpy as np
from scipy.special import gamma, gammainc, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.weibull import LEAST_SHAPE, MOST_SHAPE
from statsmodels_aging.formatting import format_rough
from statsmodels_aging.notes import Note
from statsmodels_aging.replacement.costs import Costs, Optimum, central
from statsmodels_aging.replacement.lives import Lives

# Hardly a unit reaches this cumulative hazard, so replacing later is running to failure.
_NEVER = 30.0


def _time_used(hazard: Array, shape: Array) -> Array:
    """∫S up to the age with this cumulative hazard, for a scale of 1."""
    return gamma(1 + 1 / shape) * gammainc(1 / shape, hazard)


def _cost_rate(age: Array | float, shape: Array, scale: Array, costs: Costs) -> Array:
    with np.errstate(over="ignore"):
        hazard = (age / scale) ** shape
    # Long before a steep rise, the cumulative hazard underflows and no time is lost.
    return costs.rate(np.exp(-hazard), np.where(hazard > 0, scale * _time_used(hazard, shape), age))


def best_weibull_age(shape: Array, costs: Costs) -> Array:
    """For a scale of 1: the age at which a little more running costs as much as the average."""

    def is_too_late(hazard: Array) -> Array:
        marginal = (costs.failure - costs.planned) * shape * hazard ** (1 - 1 / shape)
        return marginal > costs.rate(np.exp(-hazard), _time_used(hazard, shape))

    shape = np.maximum(shape, 1)
    low, high = np.full(len(shape), -40.0), np.full(len(shape), np.log(_NEVER))
    pays = is_too_late(np.exp(high))
    for _ in range(50):
        middle = (low + high) / 2
        late = is_too_late(np.exp(middle))
        low, high = np.where(late, low, middle), np.where(late, middle, high)
    return np.where(pays, np.exp(high / shape), np.inf)


def weibull_saving(shape: float, costs: Costs) -> float:
    """The share of the cost of running to failure that the best age saves."""
    shapes, scale = np.array([shape]), np.ones(1)
    best, never = (
        _cost_rate(at, shapes, scale, costs) for at in (best_weibull_age(shapes, costs), np.inf)
    )
    return float(1 - best[0] / never[0])


def _draws(lives: Lives, size: int, seed: int) -> tuple[Array, Array]:
    """Shapes from the profile likelihood, and a scale to go with each."""
    profile, (first, second) = lives.weibull, np.random.default_rng(seed).normal(size=(2, size))
    z = float(ndtri(0.975))
    low, high = np.clip(profile.interval(z), LEAST_SHAPE, MOST_SHAPE)
    reach = np.where(first < 0, np.log(profile.shape / low), np.log(high / profile.shape))
    shapes = np.clip(profile.shape * np.exp(first / z * reach), 0.1, MOST_SHAPE)
    grid = np.geomspace(shapes.min(), shapes.max(), 15)
    fits = [profile.at(shape) for shape in grid]
    # Shape × log(scale) is nearly straight in the shape, so it interpolates well.
    level = np.interp(shapes, grid, grid * [fit.log_scale for fit in fits])
    spread = np.sqrt(np.interp(shapes, grid, [fit.variance for fit in fits]))
    return shapes, np.exp(np.clip((level + second * spread) / shapes, -600, 600))


def weibull_optimum(
    lives: Lives, costs: Costs, current: float, signif: float, size: int, seed: int
) -> Optimum:
    shape = np.array([lives.weibull.shape])
    scale = np.exp(np.array([lives.weibull.at(shape[0]).log_scale]))
    age = float((scale * best_weibull_age(shape, costs))[0])
    (baseline,), (rate,) = (_cost_rate(at, shape, scale, costs) for at in (current, age))

    shapes, scales = _draws(lives, size, seed)
    rates, baselines = (_cost_rate(at, shapes, scales, costs) for at in (age, current))
    last_age = float(lives.periods.edges[-1])
    assumed = (
        f"The lives are taken to be Weibull, with shape {format_rough(shape[0])} and scale "
        f"{format_rough(scale[0])}, at the ages seen and beyond them."
    )
    notes = [Note("weibull assumed", assumed)]
    if last_age < age < np.inf:
        unseen = f"No unit has reached this age: the oldest is {format_rough(last_age)}."
        notes.append(Note("unseen age", unseen))
    ages = np.linspace(0, max(last_age, 1.5 * age if age < np.inf else 0), 401)[1:]
    return Optimum(
        age=age,
        age_interval=central(scales * best_weibull_age(shapes, costs), signif),
        saving=float(1 - rate / baseline),
        saving_interval=central(1 - rates / baselines, signif),
        raw_saving=float(1 - rate / baseline),
        rate_interval=central(rates, signif),
        baseline=float(baseline),
        baseline_interval=central(baselines, signif),
        rests_on_unseen_ages=False,
        outliving=float(np.exp(-((last_age / scale[0]) ** shape[0]))),
        last_age=last_age,
        last_hazard=float((shape / scale * (last_age / scale) ** (shape - 1))[0]),
        ages=ages,
        rates=_cost_rate(ages, shape, scale, costs),
        notes=tuple(notes),
    )
