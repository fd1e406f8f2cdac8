"""The ages by which 1%, 10% and 50% have failed."""

import numpy as np
import pandas as pd
import pytest
from hazard_fleets import AWKWARD, WAYS, design_of, in_unit, weibull
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter

from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.fitted import fit_hazard
from statsmodels_aging.hazard.life import SHARES, life_quantiles

pytestmark = pytest.mark.filterwarnings("ignore:Approximating using")


def life_of(data, signif=0.05):
    design = design_of(**data)
    return life_quantiles(design, fit_hazard(design, 0), signif).set_index("share")


def by_lifelines(fitter):
    ages = [fitter.percentile(1 - share) for share in SHARES]
    return np.where(np.isinf(ages), np.nan, ages)


@pytest.mark.parametrize("way", ["complete", "censored", "late entry"])
@pytest.mark.parametrize("n, signif", [(10, 0.05), (50, 0.2), (100, 0.05), (2000, 0.01)])
def test_ages_are_those_of_lifelines(way, n, signif):
    data = WAYS[way](np.random.default_rng(n), weibull(1.5), n)
    fitter = KaplanMeierFitter(alpha=signif).fit(**data)
    np.testing.assert_array_equal(life_of(data, signif).age, by_lifelines(fitter))


@pytest.mark.parametrize("name", ["two failures", "failures at age 0", "ties", "a billion counted"])
def test_awkward_tables_agree_with_lifelines(name):
    fitter = KaplanMeierFitter().fit(**AWKWARD[name])
    np.testing.assert_array_equal(life_of(AWKWARD[name]).age, by_lifelines(fitter))


def test_the_limits_of_the_earliest_life_hold_with_few_failures(rng):
    truth, found = np.sqrt(-np.log(0.99)), []
    for _ in range(80):
        life = life_of({"durations": rng.weibull(2, 15)}).loc[0.01]
        found.append([life.lower <= truth <= life.upper, life.upper < 0.7])
    holds, is_informative = np.mean(found, axis=0)
    assert holds >= 0.88
    assert is_informative >= 0.88


def test_with_adjust_the_life_is_the_reference_unit_s():
    design = design_of(**WAYS["adjusted"](np.random.default_rng(0), weibull(2), 300))
    found = life_quantiles(design, fit_hazard(design, 0), 0.05).age
    np.testing.assert_allclose(found, by_lifelines(design.kaplan_meier()))


def test_a_share_that_is_not_reached_has_no_age():
    assert life_of(AWKWARD["two failures among many"])["age"].isna().all()
    assert life_of(AWKWARD["a gap in the risk set"]).isna().all(axis=None)
    assert life_of(AWKWARD["two inspections"])["age"].isna().tolist() == [False, False, True]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
def test_limits_enclose_the_age(name):
    life = life_of(AWKWARD[name])
    assert not ((life["lower"] > life["age"]) | (life["age"] > life["upper"])).any()


@pytest.mark.parametrize("way", ["rounded", "shared visits", "own visits", "one visit"])
def test_limits_allow_for_ages_known_only_within_periods(way):
    life = life_of(WAYS[way](np.random.default_rng(1), weibull(2), 5000))
    truth = np.sqrt(-np.log1p(-life.index))
    assert ((life["lower"] <= truth) & (truth <= life["upper"])).all()
    np.testing.assert_allclose(life["age"], truth, atol=0.1)
    assert (life["upper"] - life["lower"]).max() < 0.7


def test_an_age_before_the_first_visit_is_only_bounded_by_it():
    life = life_of(WAYS["own visits"](np.random.default_rng(2), weibull(0.6), 500))
    assert life.loc[0.01, "lower"] == 0
    assert life.loc[0.01, "upper"] == pytest.approx(0.1, abs=0.01)


@settings(max_examples=16, deadline=None, derandomize=True)
@given(st.sampled_from(list(WAYS)), st.integers(0, 1000), st.sampled_from([1e-9, 1 / 7, 1e12]))
def test_the_unit_changes_nothing(way, seed, factor):
    data = WAYS[way](np.random.default_rng(seed), weibull(2), 100)
    pd.testing.assert_frame_equal(life_of(in_unit(data, factor)) / factor, life_of(data), rtol=1e-4)


@pytest.mark.parametrize("step", [1, 30.4369, 30.4375, 1 / 12])
def test_printed_limits_go_outward_to_whole_steps(step):
    scale = AgeScale("", step, 100 * step)
    shown = [scale.number(steps * step) for steps in (3, 1, 4)]
    assert scale.estimate(2.5 * step, 1.9 * step, 3.1 * step) == "{} ({} to {})".format(*shown)
