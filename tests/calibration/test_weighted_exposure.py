"""Covariates that multiply the hazard, and the choice between the two effects."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from fleets import ADJUSTED, SMOOTH_BATHTUB, SMOOTH_HUMP, weibull_hazard, with_covariate
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import CoxPHFitter, CoxTimeVaryingFitter
from lifelines.datasets import load_gbsg2, load_rossi, load_stanford_heart_transplants
from support import flat, holds_its_level

import statsmodels_aging as aging

QUICK = {"tests": ["ttt"], "n_resamples": 199}


def weighted(**data):
    return aging.ttt_test(**data, effect="proportional", n_resamples=99)


@pytest.mark.parametrize("late", [False, True])
def test_the_statistic_is_that_of_the_weighted_spacings(late, rng):
    data = with_covariate(rng, weibull_hazard(1.5), "proportional", 60)
    ages, failed, x = data.values()
    entry = late * ages * rng.uniform(0, 0.8, 60)
    fit = sm.GLM(
        1.0 * failed, sm.add_constant(x), sm.families.Poisson(), exposure=ages - entry
    ).fit()
    rates = fit.mu / (ages - entry)
    ends = np.unique([*ages[failed], ages.max()])
    reached = np.array([rates @ (np.clip(end, entry, ages) - entry) for end in ends])
    assert weighted(**data, entry=entry).statistic == pytest.approx(
        reached[:-1].sum() / reached[-1]
    )


@pytest.mark.parametrize("design", ADJUSTED)
def test_size(design, rng):
    def pvalues():
        result = weighted(**ADJUSTED[design](rng, 1), rng=rng)
        return result.pvalue_better, result.pvalue_worse

    assert holds_its_level([pvalues() for _ in range(120)])


@settings(max_examples=10)
@given(seed=st.integers(0, 999), unit=st.sampled_from([1e-6, 24.0, 3e7]))
def test_unit_order_and_container_change_nothing(seed, unit):
    rng = np.random.default_rng(seed)
    ages, failed, x = with_covariate(rng, SMOOTH_BATHTUB, "proportional", 80).values()
    order = rng.permutation(80)
    first = weighted(durations=ages, event_observed=failed, adjust=x)
    second = weighted(
        durations=pd.Series(unit * ages[order]), event_observed=list(failed[order]), adjust=x[order]
    )
    assert tuple(second) == pytest.approx(tuple(first))
    pd.testing.assert_frame_equal(first.rate_ratios, second.rate_ratios)


@pytest.mark.parametrize("effect", ["proportional", "accelerated"])
@pytest.mark.parametrize(("life", "shape"), [(SMOOTH_BATHTUB, "bathtub"), (SMOOTH_HUMP, "hump")])
def test_a_turn_shows_under_either_effect(life, shape, effect, rng):
    reports = [
        aging.aging_report(**with_covariate(rng, life, effect), n_resamples=199) for _ in range(5)
    ]
    assert sum((report.shape, report.effect) == (shape, effect) for report in reports) >= 4
    assert f"Effect: {reports[0].effect}" in flat(reports[0])


def test_a_report_keeps_the_statistics_of_single_tests(rng):
    data = with_covariate(rng, SMOOTH_BATHTUB, "proportional", 200)
    for effect in (None, "proportional", "accelerated"):
        single = aging.ttt_test(**data, effect=effect, n_resamples=199)
        (row,) = aging.aging_report(**data, effect=effect, **QUICK).summary_frame().itertuples()
        assert (row.statistic, row.pvalue) == tuple(single)
    assert aging.ttt_test(**data, n_resamples=199).statistic == single.statistic


def test_the_curve_is_that_of_the_reference_unit(rng):
    data = with_covariate(rng, SMOOTH_BATHTUB, "proportional", 8000)
    fitter = weighted(**data).kaplan_meier
    ages = np.array([0.2, 1, 1.6])
    np.testing.assert_allclose(fitter.predict(ages), SMOOTH_BATHTUB.sf(ages), atol=0.02)


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_a_study_of_52_weeks_names_no_later_age():
    rossi = load_rossi()
    for effect in (None, "proportional"):
        report = aging.aging_report(
            rossi, "week", "arrest", adjust=["age", "prio"], effect=effect, **QUICK
        )
        assert max(report.trends.end.max(), report.hazard_curve.age.max()) <= 52


def near_cox(found, fitter):
    errors = np.log(found.set_index("covariate").rate_ratio) - fitter.params_
    return np.all(np.abs(errors) < 0.1 * fitter.standard_errors_.reindex(errors.index))


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_rate_ratios_are_those_of_lifelines():
    heart = load_stanford_heart_transplants()[["id", "start", "stop", "event", "age", "transplant"]]
    fitter = CoxTimeVaryingFitter().fit(heart, "event", id_col="id")
    report = aging.aging_report(fitter, data=heart, **QUICK)
    assert report.effect == "proportional"
    ratios = report.rate_ratios.set_index("covariate").loc["transplant", "rate_ratio":]
    np.testing.assert_allclose(ratios.astype(float), [0.996, 0.540, 1.836], atol=1e-3)
    assert near_cox(report.rate_ratios, fitter)

    patients = pd.get_dummies(load_gbsg2(), drop_first=True, dtype=float)
    for frame, names in ((load_rossi(), ("week", "arrest")), (patients, ("time", "cens"))):
        adjust = list(frame.columns.drop(list(names)))
        found = aging.ttt_test(
            frame, *names, adjust=adjust, event_value=1, n_resamples=9
        ).rate_ratios
        assert near_cox(found, CoxPHFitter().fit(frame, *names))


def test_strata_that_fail_one_after_another_get_a_weibull_ratio(rng):
    lives, stress = (
        np.r_[rng.uniform(1, 2, 20), rng.uniform(5, 9, 20)],
        ["high"] * 20 + ["low"] * 20,
    )
    report = aging.aging_report(lives, adjust=stress, **QUICK)
    assert (report.verdict, report.effect) == ("aging", "accelerated")
    assert np.isfinite(report.rate_ratios[["lower", "upper"]].to_numpy()).all()
    assert "by a Weibull model" in flat(report)
