"""The fitted hazard where a smooth curve with a free rate for each stratum would mislead."""

import numpy as np
import pandas as pd
import pytest
from fleets import seen
from hazard_fleets import SMALL_STRATA, design_of, overstated_rise, small_strata
from lifelines.datasets import load_waltons
from scipy import stats
from support import flat

import statsmodels_aging as aging
from statsmodels_aging.hazard.curve import hazard_curve
from statsmodels_aging.hazard.fitted import fit_hazard

QUICK = {"tests": ["ttt"], "n_resamples": 99}


@pytest.mark.parametrize("case", SMALL_STRATA, ids=str)
def test_many_small_strata_do_not_steepen_the_hazard(case, rng):
    ratios = [overstated_rise(small_strata(rng, *case), case[2])[0] for _ in range(8)]
    assert 1 / 1.2 < stats.gmean(ratios) < 1.2


def test_the_limits_of_the_first_percent_hold_with_few_failures(rng):
    limits = [aging.aging_report(rng.weibull(2, 15), **QUICK).life.iloc[0] for _ in range(60)]
    truth = np.sqrt(-np.log(0.99))
    assert np.mean([row.lower <= truth <= row.upper for row in limits]) >= 0.88
    assert all(row.lower <= row.age <= row.upper < 1 for row in limits)


def test_contracts_that_renew_each_year_get_a_level_for_each_month(rng):
    chances = np.where(np.arange(1, 49) % 12 == 0, 0.25, 0.02)
    leaves = rng.random((6000, 48)) < chances
    months = np.where(leaves.any(axis=1), leaves.argmax(axis=1) + 1, 49)
    report = aging.aging_report(months, leaves.any(axis=1), resolution=1, rounding="up", **QUICK)
    truth, curve, table = -np.log1p(-chances), report.hazard_curve, report.hazard
    assert curve.age.tolist() == table.start.add(0.5).tolist() == list(np.arange(48) + 0.5)
    assert np.mean((curve.lower <= truth) & (truth <= curve.upper)) >= 0.97
    assert "bunch at ages such as 12, 24, 36, 48," in flat(report)
    np.testing.assert_allclose(table.hazard[11::12], truth[11::12], rtol=0.15)


def test_spikes_that_average_out_are_no_slight_change(rng):
    leaves = rng.random((6000, 96)) < np.where(np.arange(1, 97) % 4 == 0, 0.04, 0.002)
    months = np.where(leaves.any(axis=1), leaves.argmax(axis=1) + 1, 97)
    report = aging.aging_report(months, months < 97, resolution=1, rounding="up", n_resamples=999)
    assert report.verdict != "no evidence" and report.verdicts.constant_within[0] < 1.5
    assert "Spikes" in flat(report) and "slight" not in flat(report)


def test_steps_with_their_own_levels_have_a_band_after_a_long_quiet_start(rng):
    months = 100 + np.where(rng.random(2000) < 0.5, 12, rng.integers(1, 25, 2000))
    curve = aging.aging_report(months, resolution=1, rounding="up", **QUICK).hazard_curve
    assert curve.age.tolist() == list(np.arange(100, 124) + 0.5)
    assert ((curve.lower > 0) & (curve.lower < curve.hazard) & (curve.hazard <= curve.upper)).all()


def test_the_band_holds_spikes_that_rest_on_few_failures(rng):
    chances, holds = np.where(np.arange(1, 49) % 12 == 0, 0.25, 0.02), []
    for seed in range(150):
        leaves = rng.random((150, 48)) < chances
        months = np.where(leaves.any(axis=1), leaves.argmax(axis=1) + 1, 49)
        design = design_of(**seen(months, 48), resolution=1, rounding="up")
        curve = hazard_curve(fit_hazard(design, seed), 0.05)
        truth = -np.log1p(-chances[curve.age.astype(int)])
        holds.append(((curve.lower <= truth) & (truth <= curve.upper)).all())
    assert np.mean(holds) >= 0.9


def test_a_step_without_failures_has_a_band_that_its_time_at_risk_allows():
    flies = load_waltons().query("group == 'control'")
    report = aging.aging_report(flies, "T", "E", resolution=1, rounding="up", **QUICK)
    steps = report.hazard.tail(len(report.hazard_curve)).reset_index()
    empty = (steps.failures == 0) & (steps.exposure > 20)
    # At its upper limit, such a step expects a handful of failures, and not all of its units.
    assert empty.sum() >= 10
    assert (report.hazard_curve.upper * steps.exposure)[empty].max() < 15
    assert "Spikes" in str(report)

    weeks = flies.assign(T=7 * np.ceil(flies["T"] / 7))
    assert "Spikes" not in str(aging.aging_report(weeks, "T", "E", resolution=7, **QUICK))


def test_smooth_lives_in_steps_keep_a_smooth_curve(rng):
    months = np.ceil(20 * rng.weibull(2, 6000))
    assert fit_hazard(design_of(durations=months, resolution=1, rounding="up"), 0).steps is None


@pytest.mark.parametrize("shape", [0.6, 1, 2.5])
def test_a_draw_goes_on_as_the_power_that_it_last_followed(shape):
    lives = stats.weibull_min(shape).ppf((np.arange(50_000) + 0.5) / 50_000)
    later = fit_hazard(design_of(**seen(lives, 1.0)), 0).going_on()
    ages = np.array([0.5, 1, 1.1, 1.5])
    np.testing.assert_allclose(np.median(later.cumulative(ages), axis=0), ages**shape, rtol=0.05)


@pytest.mark.parametrize("covariate", ["lognormal load", "rare flag"])
def test_a_skewed_covariate_is_fitted_and_not_blamed(covariate, rng):
    for _ in range(5):
        x = rng.lognormal(0, 1, 3000) if "load" in covariate else 10.0 * (rng.random(3000) < 0.01)
        data = seen(rng.exponential(size=3000) / np.exp(0.4 * x), rng.uniform(0, 0.03, 3000))
        report = aging.aging_report(**data, adjust=pd.DataFrame({"x": x}), **QUICK)
        assert report.verdict != "not testable"
        assert report.rate_ratios.rate_ratio[0] == pytest.approx(np.exp(0.4), rel=0.15)


def test_adjusted_groups_have_their_curves_at_the_same_covariates(rng):
    site = np.repeat(["hot", "cold"], 1500)
    load = rng.normal(size=3000) + 1.5 * (site == "hot")
    lives = (rng.exponential(size=3000) / np.exp(load)) ** 0.5
    report = aging.aging_report(lives, by=site, adjust=pd.DataFrame({"load": load}), **QUICK)
    hot, cold = report.life.query("share == 0.5").age
    assert hot == pytest.approx(cold, rel=0.1)


def test_a_frailty_keeps_a_covariate_that_is_constant_within_each_stratum(rng):
    patient = np.repeat(np.arange(300), 2)
    treated = patient % 2
    rates = rng.gamma(2, 0.5, 300)[patient] * np.exp(-1.5 * treated)
    lives = (rng.exponential(size=600) / rates) ** (1 / 1.3)
    covariates = pd.DataFrame({"patient": patient.astype(str), "treated": treated})
    report = aging.aging_report(lives, adjust=covariates, **QUICK)
    ratio, found = report.rate_ratios.set_index("covariate").loc["treated"], report.verdicts.iloc[0]
    assert ratio.lower < np.exp(-1.5) < ratio.upper < 0.4
    assert found.weibull_shape == pytest.approx(1.3, abs=0.15)
    assert "No rate ratio is fitted" not in str(report)
