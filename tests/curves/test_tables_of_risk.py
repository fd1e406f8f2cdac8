"""The tables of failures and time at risk, and the curves from them, against their definitions."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter, NelsonAalenFitter
from scipy.integrate import quad

from statsmodels_aging.curves.observed import StepCurve, nelson_aalen
from statsmodels_aging.curves.periods import Periods, mean_position
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.curves.tables import EXPOSURE, LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes

EDGES = np.array([0, 0.3, 0.8, 1.5, 9])


@pytest.fixture
def rows(rng):
    """Durations, failures and entries, of which half are late."""
    entry = rng.uniform(-0.5, 0.5, 80).clip(0)
    life, limit = rng.exponential(size=(2, 80))
    return entry + np.minimum(life, limit), life <= limit, entry


def table_of(duration, failed, entry):
    return Lifetimes.from_rows(duration, failed, entry=entry)


def time_in_bands(duration, entry):
    return np.diff(EDGES.clip(entry[:, None], duration[:, None]))


def test_periods_hold_the_failures_and_the_time_at_risk(rows):
    duration, failed, entry = rows
    periods = Periods.of(table_of(*rows)).between(EDGES)
    np.testing.assert_array_equal(periods.failures, np.histogram(duration[failed], EDGES)[0])
    np.testing.assert_allclose(periods.exposure, time_in_bands(duration, entry).sum(axis=0))


def test_spells_weight_the_time_at_risk_of_each_level(rows, rng):
    duration, _, entry = rows
    weights, level, hazards = rng.random(80), rng.integers(0, 3, 80), rng.random(4)
    spells, lived = Spells(entry, duration, EDGES), time_in_bands(duration, entry)
    expected = [(weights * (level == each)) @ lived for each in range(3)]
    np.testing.assert_allclose(spells.exposure(weights, level, 3), expected, atol=1e-12)
    np.testing.assert_allclose(spells.accumulated(hazards), lived @ hazards)


@pytest.mark.parametrize("hazard", [0.01, 1, 8])
def test_the_mean_position_is_that_of_an_exponential_life_cut_off(hazard):
    moment, mass = (quad(lambda t, k=k: t**k * np.exp(-hazard * t), 0, 1)[0] for k in (1, 0))
    assert mean_position(np.array(hazard)) == pytest.approx(moment / mass)


def test_the_exposure_route_has_the_time_at_risk_between_failures_as_its_spacings(rows):
    duration, failed, entry = rows
    ends = np.unique([*duration[failed], duration.max()])
    spacings = np.diff([np.sum(age.clip(entry, duration) - entry) for age in ends], prepend=0)
    lives = np.cumsum(spacings / np.arange(len(ends), 0, -1))
    curve = LifeTables.of(table_of(*rows)).curves(EXPOSURE)
    np.testing.assert_allclose(curve.times[0], lives / lives.mean())


def test_the_product_limit_and_cumulative_hazard_are_those_of_lifelines(rows):
    duration, failed, entry = rows
    curve, (ages, hazard) = StepCurve.of(table_of(*rows)), nelson_aalen(table_of(*rows))
    survival = KaplanMeierFitter().fit(duration, failed, entry=entry).predict(curve.ages)
    np.testing.assert_allclose(curve.survival()[0], survival)
    reached = NelsonAalenFitter().fit(duration, failed, entry=entry).predict(ages)
    np.testing.assert_allclose(hazard, reached)
