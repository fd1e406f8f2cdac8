"""The ages by which 1%, 10% and 50% have failed."""

import numpy as np
import pandas as pd
import pytest
from hazard_fleets import AWKWARD, WAYS, design_of, in_unit, weibull
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from lifelines.utils import qth_survival_time

from statsmodels_aging.hazard.life import SHARES, life_quantiles

pytestmark = pytest.mark.filterwarnings("ignore:Approximating using")


def life_of(data, signif=0.05):
    return life_quantiles(design_of(**data), signif).set_index("share")


def by_lifelines(fitter):
    band = fitter.confidence_interval_
    rows = [
        [fitter.percentile(1 - share), *(qth_survival_time(1 - share, band[c]) for c in band)]
        for share in SHARES
    ]
    return np.where(np.isinf(rows), np.nan, rows)


@pytest.mark.parametrize("way", ["complete", "censored", "late entry"])
@pytest.mark.parametrize("n, signif", [(10, 0.05), (50, 0.2), (100, 0.05), (2000, 0.01)])
def test_ages_and_limits_are_those_of_lifelines(way, n, signif):
    data = WAYS[way](np.random.default_rng(n), weibull(1.5), n)
    fitter = KaplanMeierFitter(alpha=signif).fit(**data)
    np.testing.assert_array_equal(life_of(data, signif), by_lifelines(fitter))


@pytest.mark.parametrize("name", ["two failures", "failures at age 0", "ties", "a billion counted"])
def test_awkward_tables_agree_with_lifelines(name):
    fitter = KaplanMeierFitter().fit(**AWKWARD[name])
    np.testing.assert_array_equal(life_of(AWKWARD[name]), by_lifelines(fitter))


def test_with_adjust_the_life_is_the_reference_unit_s():
    design = design_of(**WAYS["adjusted"](np.random.default_rng(0), weibull(2), 300))
    found = life_quantiles(design, 0.05).set_index("share")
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
