"""The parametric models: their fits against lifelines', their tests, and the one that is named."""

import pickle
from functools import cache

import lifelines
import numpy as np
import pandas as pd
import pytest
from fleets import eight_strata, rounded_up
from hazard_fleets import (
    AWKWARD,
    HAZARDS,
    MODEL_LIVES,
    WAYS,
    design_of,
    in_unit,
    pvalue_of,
    rows_of,
    weibull,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import eval_sh_legendre
from statsmodels.tools.numdiff import approx_hess

from statsmodels_aging.hazard.models import fit_models, model_advice, model_hazard, ranking
from statsmodels_aging.hazard.models.families import FAMILIES
from statsmodels_aging.hazard.models.gompertz import GompertzFitter
from statsmodels_aging.hazard.models.maximum import maximum_likelihood

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:statsmodels_aging")


@cache
def fleet(way):
    data = WAYS[way](np.random.default_rng(0), weibull(2), 200)
    design = design_of(**data)
    return data, design, fit_models(design).set_index("model")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("way", ["late entry", "own visits"])
def test_aics_are_those_of_lifelines_from_its_own_start(way):
    data, _, models = fleet(way)
    assert models["aic"].is_monotonic_increasing
    assert set(models.index) == set(FAMILIES)
    # From its own start, lifelines takes seconds to fit a generalized gamma to intervals.
    for row in models.drop([] if way == "late entry" else ["generalized gamma"]).itertuples():
        fresh = type(row.fitter)()
        fit = fresh.fit if "durations" in data else fresh.fit_interval_censoring
        assert row.aic == row.fitter.AIC_ == pytest.approx(fit(**data).AIC_, abs=0.01)


@pytest.mark.filterwarnings("ignore")
def test_with_adjust_the_fitters_are_regressions():
    data, design, models = fleet("adjusted")
    frame = pd.DataFrame({"t": data["durations"], "e": data["event_observed"], "x": data["adjust"]})
    for name in ("weibull", "lognormal", "loglogistic"):
        fresh = getattr(lifelines, FAMILIES[name].regression_fitter)().fit(frame, "t", "e")
        assert models.loc[name, "aic"] == pytest.approx(fresh.AIC_, abs=0.01)
        expected = fresh.predict_hazard(pd.DataFrame({"x": [0.0]}), times=[0.5, 1])
        found = model_hazard(design, models.loc[name, "fitter"], [0.5, 1])
        np.testing.assert_allclose(found, expected.iloc[:, 0], rtol=1e-2)


@pytest.mark.filterwarnings("ignore")
def test_a_model_without_a_regression_fitter_keeps_its_row():
    data, _, models = fleet("adjusted")
    ages, failed, x = data["durations"], data["event_observed"], data["adjust"]

    def loss(point):
        distribution = stats.gompertz(np.exp(point[0]), scale=np.exp(point[1] + point[2] * x))
        return -np.where(failed, distribution.logpdf(ages), distribution.logsf(ages)).sum()

    row = models.loc["gompertz"]
    assert row.aic == pytest.approx(6 + 2 * optimize.minimize(loss, np.zeros(3)).fun, abs=1e-3)
    assert row.fitter is None and row.pvalue >= 0
    assert "no regression fitter" in row.note
    table = models.reset_index().assign(pvalue=0.3 * (models.index == "gompertz"))
    assert "Gompertz, which lifelines cannot fit" in model_advice(table, "rising", 0.05)


def test_a_fit_that_lifelines_cuts_off_keeps_our_aic_and_has_no_fitter(monkeypatch):
    """lifelines keeps a scale above 1e-9, and returns that bound as if it had converged."""
    monkeypatch.setattr(ranking, "FAMILIES", {"exponential": FAMILIES["exponential"]})
    lives = 1e-10 * np.random.default_rng(0).exponential(size=50)
    row = fit_models(design_of(lives)).iloc[0]
    assert row.aic == pytest.approx(2 + 2 * 50 * (np.log(lives.mean()) + 1))
    assert row.fitter is None
    assert "does not reach" in row.note


def test_the_generalized_gamma_s_standard_errors_are_those_of_its_likelihood():
    data, _, models = fleet("adjusted")
    fitter = models.fitter["generalized gamma"]
    names = [
        ("mu_", "covariate 1"),
        *((name, "Intercept") for name in ("mu_", "sigma_", "lambda_")),
    ]

    def loglik(point):
        slope, intercept, log_sigma, skew = point
        power = skew / np.exp(log_sigma)
        scale = np.exp(intercept + slope * data["adjust"]) * skew ** (2 / power)
        distribution, ages = stats.gengamma(skew**-2, power, scale=scale), data["durations"]
        return np.where(
            data["event_observed"], distribution.logpdf(ages), distribution.logsf(ages)
        ).sum()

    covariance = np.linalg.inv(-approx_hess(fitter.params_[names].to_numpy(), loglik))
    np.testing.assert_allclose(fitter.standard_errors_[names], covariance.diagonal() ** 0.5, 0.01)


def test_fitters_predict_on_the_user_s_frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"site": rng.choice(["a", "b + `c`"], 600), "load": rng.normal(size=600)})
    frame["old design"] = rng.random(600) < 0.4
    scale = np.exp(0.3 * frame.load + (frame.site == "a") - 0.5 * frame["old design"])
    frame["hours"] = scale * rng.weibull(2, 600)
    design = design_of(frame, duration_col="hours", all_failed=True, adjust=list(frame)[:3])
    fitters = pickle.loads(pickle.dumps(fit_models(design))).set_index("model").fitter.dropna()
    assert len(fitters) == 5
    for fitter in fitters:
        survival = fitter.predict_survival_function(frame[:40], times=[1.0]).iloc[0]
        assert np.corrcoef(survival, np.exp(-(scale[:40] ** -2)))[0, 1] > 0.95
    medians = fitters["weibull"].predict_median(frame)
    np.testing.assert_allclose(medians, scale * np.log(2) ** 0.5, rtol=0.2)
    with pytest.raises(ValueError, match="no rate for site, old design = 'z, False'"):
        fitters["weibull"].predict_median(frame[:1].assign(site="z", **{"old design": False}))


@pytest.mark.parametrize("way", ["late entry", "adjusted"])
def test_fitters_pickle_and_give_their_hazard(way):
    _, design, models = fleet(way)
    fitters = pickle.loads(pickle.dumps(models))["fitter"]
    for name in ("weibull", "generalized gamma"):
        np.testing.assert_allclose(model_hazard(design, fitters[name], [0.5, 1]), [1, 2], rtol=0.25)


@pytest.mark.filterwarnings("ignore")
def test_the_gompertz_fitter_is_scipy_s_and_its_hazard_can_fall():
    lives = stats.gompertz(0.2, scale=3).rvs(300, random_state=0)
    shape, _, scale = stats.gompertz.fit(lives, floc=0)
    fitter = GompertzFitter().fit(lives)
    assert fitter.log_likelihood_ == pytest.approx(
        stats.gompertz.logpdf(lives, shape, 0, scale).sum()
    )
    # The chance of failing halves from one inspection to the next.
    left = 1000 * np.exp(-np.array([0, 0.4, 0.6, 0.7]))
    counts = -np.diff(left, append=0)
    fitter = GompertzFitter().fit_interval_censoring(
        [0, 1, 2, 3], [1, 2, 3, np.inf], weights=counts
    )
    assert fitter.growth_ == pytest.approx(-np.log(2), abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name, note",
    [
        ("two tied failures", "did not converge"),
        ("all fail in one period", "did not converge"),
        ("failures only at age 0", "3 failures at age 0"),
        ("failure on entry", "not tested"),
        ("two inspections", "too coarse"),
        ("ties", "fitted as exact"),
    ],
)
def test_trouble_is_a_note_and_not_a_warning(name, note):
    before, models = np.geterr(), fit_models(design_of(**AWKWARD[name]))
    assert np.geterr() == before
    assert any(note in text for text in models["note"])
    assert models.loc[models["aic"].isna(), "fitter"].isna().all()
    assert (models.loc[models["pvalue"].isna() | models["fitter"].isna(), "note"] != "").all()


def test_censoring_within_rounded_steps_does_not_bias_a_large_fit():
    rows = rows_of(WAYS["rounded"](np.random.default_rng(0), weibull(1), 300_000))
    assert pvalue_of("weibull", rows) > 0.001


def test_rounded_ages_with_covariates_fit_in_lifelines(monkeypatch):
    monkeypatch.setattr(ranking, "FAMILIES", dict(list(FAMILIES.items())[:2]))
    models = fit_models(design_of(**rounded_up(np.random.default_rng(1), 1.5)))
    assert models["aic"].notna().all()


def test_many_small_strata_are_not_tested(monkeypatch):
    monkeypatch.setattr(ranking, "FAMILIES", {"weibull": FAMILIES["weibull"]})
    row = fit_models(design_of(**eight_strata(np.random.default_rng(0), 1.5))).iloc[0]
    assert np.isfinite(row["aic"]) and np.isnan(row["pvalue"])
    assert "takes 49 failures" in row["note"]


def test_pooling_rows_leaves_the_aic(monkeypatch):
    data = WAYS["censored"](np.random.default_rng(1), weibull(2), 5000)
    monkeypatch.setattr(ranking, "_MOST_ROWS", 1000)
    monkeypatch.setattr(ranking, "FAMILIES", {"weibull": FAMILIES["weibull"]})
    row = fit_models(design_of(**data)).iloc[0]
    assert "pooled" in row["note"]
    assert row["aic"] == pytest.approx(lifelines.WeibullFitter().fit(**data).AIC_, abs=0.01)
    assert row["pvalue"] == pytest.approx(pvalue_of("weibull", rows_of(data)), abs=0.01)


def test_the_exponential_s_test_is_neyman_s_on_the_total_time_on_test():
    lives = np.sort(np.random.default_rng(2).weibull(1.2, 60))
    # The last share is always 1, and is left out.
    shares = np.minimum(lives[:-1, None], lives).sum(axis=1) / lives.sum()
    statistic = sum((2 * k + 1) * eval_sh_legendre(k, shares).sum() ** 2 for k in range(1, 5)) / 60
    found = pvalue_of("exponential", rows_of({"durations": lives}))
    assert found == pytest.approx(stats.chi2.sf(statistic, 4), rel=1e-3)


def test_with_three_periods_the_exponential_s_test_is_that_of_their_counts():
    counts = np.array([300, 270, 150, 280])
    data = {"lower_bound": [0, 1, 2, 3], "upper_bound": [1, 2, 3, np.inf], "weights": counts}
    survivors = counts[::-1].cumsum()[::-1][1:]
    expected = stats.chi2_contingency([counts[:3], survivors], lambda_="log-likelihood").pvalue
    assert pvalue_of("exponential", rows_of(data)) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("way", ["censored", "own visits"])
def test_pvalues_of_true_models_are_uniform(way):
    rng = np.random.default_rng(3)
    cases = list(MODEL_LIVES.items()) * 35
    found = np.array([pvalue_of(name, rows_of(WAYS[way](rng, life, 60))) for name, life in cases])
    found = found[~np.isnan(found)]
    assert len(found) > 200
    assert 0.01 < np.mean(found <= 0.05) < 0.1
    assert stats.kstest(found, "uniform").pvalue > 0.001


@pytest.mark.parametrize("way", ["censored", "rounded", "own visits"])
def test_a_bathtub_rejects_the_monotone_and_humped_models(way):
    rows = rows_of(WAYS[way](np.random.default_rng(4), HAZARDS["bathtub"], 400))
    assert all(pvalue_of(name, rows) < 0.01 for name in list(FAMILIES)[:5])


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(WAYS)), st.sampled_from(list(FAMILIES)[:5]), st.sampled_from([1e-6, 1e9])
)
def test_unit_and_row_order_leave_the_test(way, name, factor):
    data = WAYS[way](np.random.default_rng(5), weibull(1.5), 150)
    other = {key: value[::-1] if np.ndim(value) else value for key, value in data.items()}
    one, two = rows_of(data), rows_of(in_unit(other, factor))
    assert pvalue_of(name, two) == pytest.approx(pvalue_of(name, one), abs=1e-3, nan_ok=True)
    change = 2 * one.count[one.exact].sum() * np.log(factor)
    assert maximum_likelihood(FAMILIES[name], two).aic == pytest.approx(
        maximum_likelihood(FAMILIES[name], one).aic + change
    )


def test_lifelines_fits_every_model_in_a_small_unit():
    factor = 1e8
    data, _, models = fleet("late entry")
    scaled = fit_models(design_of(**in_unit(data, factor))).set_index("model")
    change = 2 * data["event_observed"].sum() * np.log(factor)
    pd.testing.assert_series_equal(scaled["aic"] - change, models["aic"], atol=0.01)


@pytest.mark.parametrize(
    "passing, shape, expected",
    [
        (
            ["weibull", "generalized gamma"],
            "rising",
            "fits is the Weibull (lifelines' WeibullFitter).",
        ),
        (
            ["exponential", "weibull"],
            None,
            "fits is the exponential (lifelines' ExponentialFitter).",
        ),
        (["exponential", "weibull"], "rising", "fits and allows a rising hazard is the Weibull"),
        (["weibull", "lognormal"], "hump", "is the lognormal"),
        (["gompertz"], "rising", "Gompertz (GompertzFitter"),
        (["weibull"], "bathtub", "None of the models fits and allows a bathtub hazard: a bathtub"),
        ([], "irregular", "None of the models fits: a hazard with several turns"),
        ([], None, "SplineFitter"),
    ],
)
def test_the_advice_names_the_simplest_model_that_fits(passing, shape, expected):
    models = fleet("late entry")[2].reset_index()
    models["pvalue"] = np.where(models["model"].isin(passing), 0.3, 0.01)
    assert expected in model_advice(models, shape, 0.05)


def test_an_untested_model_is_not_said_to_fit():
    models = fleet("late entry")[2].reset_index().assign(pvalue=np.nan)
    assert "too few or too coarse" in model_advice(models, "rising", 0.05)
    assert "too few or too coarse" in model_advice(models, "irregular", 0.05)
    assert model_advice(models.assign(aic=np.nan), None, 0.05).startswith("No model could")
