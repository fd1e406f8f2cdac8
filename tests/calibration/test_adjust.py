"""Units that are not alike: covariates, strata and models that were already fitted."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from fleets import ADJUSTED, bathtub, in_strata, seen
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import CoxPHFitter, WeibullAFTFitter
from support import EXPORTS, TESTS, flat, holds_its_level

import statsmodels_aging as aging
from statsmodels_aging import LifetimeDataError

QUICK = {"tests": ["ttt"], "n_resamples": 199}
SURV = "Surv(hours, failed)"


def make_fleet(rng, n=150, shape=1):
    load, site = rng.normal(size=n), rng.choice(["east", "north", "west"], n)
    lives = (rng.exponential(size=n) / np.exp(load + (site == "west"))) ** (1 / shape)
    limits = rng.uniform(0, 2, n)
    return pd.DataFrame(
        {"hours": np.minimum(lives, limits), "failed": lives <= limits, "load": load, "site": site}
    )


@pytest.fixture
def fleet(rng):
    return make_fleet(rng)


def statistic(frame, adjust, **options):
    return aging.ttt_test(SURV, data=frame, adjust=adjust, n_resamples=99, **options).statistic


def poisson_fit(frame):
    reference = frame.groupby("site").failed.sum().idxmax()
    dummies = pd.get_dummies(frame.site, dtype=float).drop(columns=reference)
    terms = sm.add_constant(pd.concat([frame.load, dummies], axis=1))
    exposure = frame.hours.to_numpy()  # the oldest statsmodels gives NaN for a Series
    return sm.GLM(1.0 * frame.failed, terms, sm.families.Poisson(), exposure=exposure).fit()


def test_the_rates_agree_with_the_cox_fit(fleet):
    found = aging.aging_report(SURV, data=fleet, adjust=["load", "site"], **QUICK).rate_ratios
    reference = fleet.groupby("site").failed.sum().idxmax()
    table = pd.get_dummies(fleet, dtype=float).drop(columns=f"site_{reference}")
    fit = CoxPHFitter().fit(table, "hours", "failed")
    np.testing.assert_allclose(found.rate_ratio, fit.hazard_ratios_, rtol=1e-4)
    np.testing.assert_allclose(found[["lower", "upper"]], np.exp(fit.confidence_intervals_), 1e-4)


@pytest.mark.parametrize("test", TESTS)
def test_a_statistic_is_that_of_the_rescaled_ages(test, fleet):
    options = {"test": test, "n_resamples": 99}
    adjusted = aging.aging_test(SURV, data=fleet, adjust=["load", "site"], **options)
    rescaled = aging.aging_test(
        poisson_fit(fleet).mu, fleet.failed, censoring="exposure", **options
    )
    assert adjusted.statistic == pytest.approx(rescaled.statistic, rel=1e-5)


@pytest.mark.parametrize("design", ADJUSTED)
def test_size(design, rng):
    def pvalues():
        result = aging.ttt_test(**ADJUSTED[design](rng, 1), n_resamples=99, rng=rng)
        return result.pvalue_better, result.pvalue_worse

    assert holds_its_level([pvalues() for _ in range(250)])


def test_the_motors_age_given_their_temperature():
    motors = aging.datasets.load_motor_insulation()
    report = aging.aging_report(motors, adjust="celsius")
    assert report.verdict == "aging"
    cox = CoxPHFitter().fit(motors, "duration", "event")
    error = np.log(report.rate_ratios.rate_ratio[0]) - cox.params_.iloc[0]
    assert abs(error) < 0.1 * cox.standard_errors_.iloc[0]
    assert report.verdicts.weibull_shape[0] == pytest.approx(2.991, abs=1e-3)
    assert "a unit with celsius = 182.5" in flat(report)
    pooled = aging.aging_report(motors, **QUICK)
    assert pooled.verdicts.weibull_shape[0] == pytest.approx(0.779, abs=1e-3)
    assert aging.ttt_test(motors, adjust="celsius").pvalue < 0.002


def test_three_stresses_age_once_adjusted():
    path = EXPORTS / "three_stresses.csv"
    assert "'stress'" in aging.aging_report(path).verdicts.note[0]
    assert aging.aging_report(path, adjust="stress").verdict == "aging"


def test_advice_and_plots_are_for_the_reference_unit(rng):
    load = rng.normal(size=3000)
    lives = 1000 * (rng.exponential(size=3000) / np.exp(load - load.mean())) ** (1 / 2.5)
    data = seen(lives, rng.uniform(0, 1000, 3000), adjust=pd.Series(load, name="load"))
    advice = aging.replacement_age(**data, planned_cost=1, failure_cost=5, model="weibull")
    assert advice.age == pytest.approx(493, rel=0.06)
    assert advice.reference.startswith("load = ")
    for plot in (aging.plot_hazard, aging.plot_ttt, aging.plot_cumulative_hazard):
        assert plot(**data, n_resamples=99).has_data()


@settings(max_examples=15)
@given(
    seed=st.integers(0, 999),
    scale=st.sampled_from([-1e-6, 3, 1e9]),
    shift=st.sampled_from([0, 2000]),
    rounded=st.booleans(),
)
def test_scale_shift_labels_and_order_change_nothing(seed, scale, shift, rounded):
    frame = make_fleet(np.random.default_rng(seed), 60)
    options = {"resolution": 1, "rounding": "up"} if rounded else {}
    if rounded:
        frame["hours"] = np.ceil(10 * frame.hours)
    other = frame.assign(
        load=scale * (frame.load + shift),
        site=frame.site.map({"east": "z", "north": "y", "west": "a"}),
    ).sample(frac=1, random_state=seed)
    first, second = (statistic(data, ["load", "site"], **options) for data in (frame, other))
    assert first == pytest.approx(second, rel=1e-6)


def test_ways_to_give_covariates(fleet):
    expected = statistic(fleet, ["load", "site"])
    numbered = pd.Series(pd.Categorical(pd.factorize(fleet.site)[0]))
    for adjust in (fleet[["load", "site"]], [fleet.load[::-1], "site"], ["load", numbered]):
        assert statistic(fleet, adjust) == pytest.approx(expected)


def test_counts_are_repeated_rows(fleet, rng):
    units = rng.integers(1, 3, len(fleet))
    repeated = fleet.loc[fleet.index.repeat(units)].reset_index(drop=True)
    assert statistic(fleet, "load", weights=units) == pytest.approx(statistic(repeated, "load"))


def test_each_group_is_adjusted_by_itself(fleet):
    report = aging.aging_report(SURV, data=fleet, adjust="load", by="site", **QUICK)
    east = fleet[fleet.site == "east"]
    assert report.summary_frame().statistic[0] == pytest.approx(statistic(east, "load"))


def test_columns_that_add_nothing_are_noted(fleet):
    frame = fleet.assign(twice=2 * fleet.load + 1, same=7.0)
    result = aging.ttt_test(SURV, data=frame, adjust=["load", "twice", "same"], n_resamples=99)
    assert result.statistic == pytest.approx(statistic(fleet, "load"))
    assert all(name in " ".join(result.notes) for name in ("'twice'", "'same'"))


def test_a_stratum_without_failures_tells_nothing(fleet):
    spare = fleet[:9].assign(site="spare", failed=False)
    both = pd.concat([fleet, spare], ignore_index=True)
    assert statistic(both, "site") == pytest.approx(statistic(fleet, "site"))


def test_what_cannot_be_adjusted_is_refused(fleet, rng):
    gaps = fleet.assign(load=fleet.load.mask(fleet.index == 4))
    assert statistic(gaps, "load", nan_policy="omit") == statistic(fleet.drop(index=4), "load")
    for frame, adjust, options, message in [
        (gaps, "load", {}, "'load' has missing"),
        (fleet[:20], rng.normal(size=(20, 12)), {}, "failures"),
        (fleet, 1.0 * fleet.failed, {}, "one extreme"),
        (fleet, "load", {"censoring": "kaplan-meier"}, "adjust"),
        (fleet, "load", {"method": "exact"}, "adjust"),
    ]:
        with pytest.raises(ValueError, match=message):
            statistic(frame, adjust, **options)


@pytest.mark.parametrize(
    ("fitter", "options"),
    [
        (CoxPHFitter, {"strata": "site"}),
        (CoxPHFitter, {"formula": "load + site"}),
        (WeibullAFTFitter, {"formula": "load + site"}),
    ],
)
def test_a_fitted_model_supplies_its_columns(fitter, options, fleet):
    model = fitter().fit(fleet, "hours", "failed", **options)
    found = aging.ttt_test(model, data=fleet, n_resamples=99)
    assert found.statistic == pytest.approx(statistic(fleet, ["load", "site"]))
    with pytest.raises(LifetimeDataError, match="fitted to as data"):
        aging.ttt_test(model)


def test_a_fitted_model_knows_its_status(fleet):
    frame = fleet.assign(cens=1 * fleet.failed)
    model = CoxPHFitter().fit(frame, "hours", "cens", formula="load")
    found = aging.ttt_test(model, data=frame, n_resamples=99)
    assert found.statistic == pytest.approx(statistic(fleet, "load"))


def test_tied_failures_make_no_turns(rng):
    days = 7 * np.ceil(rng.weibull(3, 400) * 5)
    recorded = {"resolution": 1, "rounding": "up", "adjust": rng.choice(["a", "b"], 400)}
    with warnings.catch_warnings(action="ignore"):
        report = aging.aging_report(days, **recorded, **QUICK)
    assert report.verdict == "aging"
    assert "not counted as a turn" in report.verdicts.note[0]


@pytest.mark.parametrize("effect", ["proportional", "accelerated"])
def test_many_small_strata_do_not_pass_for_a_rising_hazard(effect, rng):
    options = {"effect": effect, "tests": ["ttt"], "n_resamples": 19}
    reports = [
        aging.aging_report(**ADJUSTED["50 strata of 4"](rng, 1), **options) for _ in range(20)
    ]
    lower = np.array([report.verdicts.hazard_ratio_lower[0] for report in reports])
    assert np.mean(lower > 1) <= 0.15
    assert np.median(lower) > 0.5


def test_among_many_small_strata_the_reference_is_typical(rng):
    sites = np.repeat([f"site {i}" for i in range(60)], 3)
    reports = [
        aging.aging_report(rng.exponential(size=180), adjust=sites, **QUICK) for _ in range(5)
    ]
    ratios = pd.concat([report.rate_ratios for report in reports])
    assert 0.6 < ratios.rate_ratio.median() < 1.6
    assert np.mean((ratios.lower > 1) | (ratios.upper < 1)) < 0.2


@pytest.mark.parametrize(("count", "size", "shape"), [(60, 3, 0.8), (300, 11, 0.95)])
def test_many_fitted_rates_do_not_turn_a_fall_into_aging(count, size, shape, rng):
    options = {"tests": ["ttt"], "n_resamples": 99, "effect": "proportional"}
    verdicts = [
        aging.aging_report(**in_strata(rng, shape, count, size), **options).verdict
        for _ in range(10)
    ]
    assert "aging" not in verdicts
    assert verdicts.count("early failures") >= 4


def test_a_bathtub_shows_through_many_small_strata(rng):
    sites = np.repeat([f"site {i}" for i in range(60)], 3)
    report = aging.aging_report(bathtub.rvs(180, random_state=rng), adjust=sites, **QUICK)
    assert report.shape == "bathtub"
