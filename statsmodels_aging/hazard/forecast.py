"""The failures to come among running units, simulated once for each draw of the fitted hazard.

A unit of age a fails within the next t with the chance 1 − exp(−Σ [Hₘ(a + t) − Hₘ(a)]), where Hₘ
is its cumulative hazard of failure mode m. Each draw gives one count, so the counts vary both by
chance and with the doubt about the hazard. They are a Bayesian predictive distribution, and their
quantiles a prediction interval.

The simulation goes by generations: first the present units, then their replacements, and so on.
In each, the number that fail is binomial, and the age and mode of each failure come from inverting
H. To bound the work, like units share a row, and a sample of many failures stands for them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.data.units import Running
from statsmodels_aging.hazard.fitted import FittedHazard, HazardDraws

# The failures are tallied in this many equal parts of the horizon.
N_PARTS = 24
# For each draw, about this many rows of present units, and this many failures, are followed.
_MOST_ROWS = 500
_COVARIATE_CLASSES = 12
# Only a wild draw has more, and by then its count is far above any limit that is reported.
_MOST_GENERATIONS = 1000
# This is added to rises of H, so that two of 0 have the ratio 1.
_NO_RISE = 1e-12


@dataclass(frozen=True, eq=False)
class Risk:
    """One failure mode. Unit i has the cumulative hazard `rates[i]` × H(`speeds[i]` × age).

    The data cover the ages from `youngest` to the hazard's `oldest`.
    """

    hazard: HazardDraws
    rates: Array
    speeds: Array
    youngest: float

    @classmethod
    def of(cls, design: Design, fitted: FittedHazard, units: Running, order: Array) -> Self:
        """`order` shuffles the draws, since all groups and modes were drawn from one seed."""
        later, youngest = fitted.going_on(), float(design.periods.edges[0])
        # If no unit was seen new, the youngest hazard that was seen is carried back to age 0.
        hazards = np.hstack([later.hazards[:, :1] * (youngest > 0), later.hazards])
        edges = np.append(0, later.edges)
        hazard = HazardDraws(edges, hazards[order], later.beyond[order], later.oldest)
        factors = design.factors(units.covariates) if units.covariates else (1.0, 1.0)
        rates, speeds = (np.broadcast_to(each, units.count.shape) for each in factors)
        return cls(hazard, rates, speeds, youngest)

    def typical(self) -> Self:
        """With one draw, which is the median hazard at each age."""
        hazards, beyond = np.median(self.hazard.hazards, axis=0), np.median(self.hazard.beyond)
        return replace(
            self, hazard=replace(self.hazard, hazards=hazards[None], beyond=beyond[None])
        )

    def reached(self, draw: Array, unit: Array, age: Array) -> Array:
        return self.rates[unit] * self.hazard.cumulative_of(draw, self.speeds[unit] * age)

    def age_reaching(self, draw: Array, unit: Array, reached: Array) -> Array:
        return self.hazard.age_reaching(draw, reached / self.rates[unit]) / self.speeds[unit]

    def is_unseen(self, unit: Array, age: Array) -> Array:
        age = age * self.speeds[unit]
        return (age < self.youngest) | (age > self.hazard.oldest)


class Plan(NamedTuple):
    """With `renew`, a new unit with the same covariates follows each one that leaves."""

    horizon: float
    renew: bool
    replace_at: float


class _Rows(NamedTuple):
    """In a `draw`, `number` units like `unit` have this `age` when this much time is `left`."""

    draw: Array
    unit: Array
    age: Array
    left: Array
    number: Array

    def sampled(self, counts: Array, most: int, rng: np.random.Generator) -> tuple[Array, "_Rows"]:
        """A row for each counted unit or, if they are over `most`, for every k-th, counting k.

        It returns the positions of those rows too.
        """
        step = max(-(-int(counts.sum()) // most), 1)
        picks = np.diff((np.cumsum(counts) + rng.integers(step)) // step, prepend=0)
        at = np.repeat(np.arange(len(counts)), picks)
        return at, _Rows(*(column[at] for column in self))._replace(number=np.full(len(at), step))


@dataclass(frozen=True, eq=False)
class Prediction:
    """What the simulation found for one group of units.

    Attributes
    ----------
    failures : by mode, draw and part of the horizon.
    expected, unseen : for each mode, the mean number of failures, and the share of them at ages
        that the data do not cover.
    planned : the mean number of planned replacements.
    probability : each present unit's chance of failing, in any mode.
    """

    failures: Array
    expected: Array
    unseen: Array
    planned: float
    probability: Array


def predict(
    risks: Sequence[Risk], units: Running, plan: Plan, rng: np.random.Generator
) -> Prediction:
    ages, n_draws = units.age.to_numpy(), len(risks[0].hazard.beyond)
    each = np.arange(len(ages))
    present = _Rows(0 * each, each, ages, np.full(len(ages), plan.horizon), units.count)
    typical = _rises([risk.typical() for risk in risks], present, plan)[1].sum(axis=0) + _NO_RISE
    row = _like_units(risks, present, typical)
    counts = np.bincount(row, units.count)
    of_row = np.bincount(row, units.count * typical) / counts
    # A row takes the age and covariates of its unit whose hazard is nearest to their mean.
    middle = pd.Series(np.abs(typical - of_row[row])).groupby(row).idxmin().to_numpy()
    draw, unit = np.repeat(np.arange(n_draws), len(middle)), np.tile(middle, n_draws)
    rows = _Rows(draw, unit, ages[unit], present.left[unit], np.tile(counts, n_draws).astype(int))

    failures, unseen = np.zeros((len(risks), n_draws, N_PARTS)), np.zeros(len(risks))
    expected = planned = 0.0
    for generation in range(_MOST_GENERATIONS if plan.renew else 1):
        before, rises = _rises(risks, rows, plan)
        chance = -np.expm1(-rises.sum(axis=0))
        if generation == 0:
            probability = _own_chances(chance.reshape(n_draws, -1), typical, row, middle)
        is_due = plan.replace_at - rows.age <= rows.left
        expected += np.sum(rows.number * chance) / n_draws
        planned += np.sum(rows.number * (1 - chance) * is_due) / n_draws

        n_failed = rng.binomial(rows.number, chance)
        at, failed = rows.sampled(n_failed, _MOST_ROWS * n_draws, rng)
        mode, age = _first_failures(risks, failed, before[:, at], rises[:, at], rng)
        failed = _renewed(failed, age)
        part = np.minimum((1 - failed.left / plan.horizon) * N_PARTS, N_PARTS - 1).astype(int)
        np.add.at(failures, (mode, failed.draw, part), failed.number)
        for m, risk in enumerate(risks):
            unseen[m] += failed.number[(mode == m) & risk.is_unseen(failed.unit, age)].sum()

        _, replaced = rows.sampled((rows.number - n_failed) * is_due, _MOST_ROWS * n_draws, rng)
        successors = zip(failed, _renewed(replaced, plan.replace_at), strict=True)
        rows = _Rows(*map(np.concatenate, successors))
        if not len(rows.number):
            break
    tallies = failures.sum(axis=(1, 2)) + 1e-9
    by_mode = expected * tallies / tallies.sum()
    return Prediction(failures, by_mode, unseen / tallies, planned, probability)


def _own_chances(chances: Array, typical: Array, row: Array, middle: Array) -> Array:
    """Each unit's chance: its row's mean over the draws, scaled to its own `typical` rise of H."""
    rises = -np.log1p(-np.minimum(chances.mean(axis=0), 1 - 1e-15))
    own = (rises + _NO_RISE)[row] * typical / typical[middle][row] - _NO_RISE
    return -np.expm1(-np.maximum(own, 0))


def _rises(risks: Sequence[Risk], rows: _Rows, plan: Plan) -> tuple[Array, Array]:
    """By mode and row: H now, and its rise until the horizon or the planned replacement."""
    until = np.clip(plan.replace_at, rows.age, rows.age + rows.left)
    before, after = (
        np.array([risk.reached(rows.draw, rows.unit, age) for risk in risks])
        for age in (rows.age, until)
    )
    return before, np.maximum(after - before, 0)


def _first_failures(
    risks: Sequence[Risk], rows: _Rows, before: Array, rises: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The mode and age of each row's failure, given that one comes within these rises of H.

    Each mode strikes when its H has risen by an exponential amount. With the rises laid end to
    end, one exponential that is held below their sum gives the first mode in the list to strike.
    The modes after it draw afresh, and the youngest age of all wins.
    """
    first = -np.log1p(rng.random(rises.shape[1]) * np.expm1(-rises.sum(axis=0)))
    into = first - (np.cumsum(rises, axis=0) - rises)
    reached = before + np.where(into >= 0, into, rng.standard_exponential(rises.shape))
    ages = [risk.age_reaching(rows.draw, rows.unit, reached[m]) for m, risk in enumerate(risks)]
    return np.argmin(ages, axis=0), np.min(ages, axis=0)


def _renewed(rows: _Rows, age: Array | float) -> _Rows:
    """New units in the places of these, from when they reach this age."""
    return rows._replace(age=0 * rows.age, left=rows.left - np.clip(age - rows.age, 0, rows.left))


def _like_units(risks: Sequence[Risk], units: _Rows, typical: Array) -> Array:
    """Each unit's row. Few units have a row each.

    Many are put in order of covariates and age, and cut into runs that each hold a small share
    both of the units and of their `typical` failures.
    """
    logs = sum(np.log(risk.rates * risk.speeds) for risk in risks)
    classes = np.rint((logs - np.min(logs)) / (np.ptp(logs) or 1) * _COVARIATE_CLASSES)
    order = np.lexsort([units.age, classes])
    failing = units.number * -np.expm1(-typical)
    shares = (units.number / units.number.sum() + failing / failing.sum())[order] / 2
    runs = np.floor(np.cumsum(shares) * _MOST_ROWS) if len(order) > _MOST_ROWS else order
    is_first = np.append(True, (np.diff(runs) != 0) | (np.diff(classes[order]) != 0))
    row = np.empty_like(order)
    row[order] = np.cumsum(is_first) - 1
    return row
