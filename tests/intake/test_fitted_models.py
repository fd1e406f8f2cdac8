"""Regression models, each fitted by the call that its own documentation shows first."""

import lifelines
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from lifelines import datasets
from statsmodels.duration.hazard_regression import PHReg
from support import counts

import statsmodels_aging as aging
from statsmodels_aging import AgingWarning, LifetimeDataError
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.intake.request import DataOptions

ROSSI = datasets.load_rossi()
WEEKS = {"resolution": 1, "rounding": "up"}


def load(model, data=None, **options):
    return load_lifetimes(model, None, DataOptions(data=data, **options))


@pytest.fixture
def fleet(rng):
    frame = pd.DataFrame({"t": rng.exponential(50, 120), "e": [1, 0] * 60})
    return frame.assign(load=rng.normal(size=120), site=[*"aabbcc"] * 20)


@pytest.mark.filterwarnings("ignore::lifelines.exceptions.ApproximationWarning")
@pytest.mark.parametrize(
    ("fitter", "effect"),
    [
        (lifelines.CoxPHFitter(), "proportional"),
        (
            lifelines.CoxPHFitter(baseline_estimation_method="spline", n_baseline_knots=3),
            "proportional",
        ),
        (
            lifelines.CoxPHFitter(baseline_estimation_method="piecewise", breakpoints=[20, 35]),
            "proportional",
        ),
        (lifelines.WeibullAFTFitter(), ""),
        (lifelines.LogNormalAFTFitter(), ""),
        (lifelines.LogLogisticAFTFitter(), ""),
    ],
    ids=["cox", "spline", "piecewise", "weibull", "log-normal", "log-logistic"],
)
def test_a_model_of_rossi_is_its_columns(fitter, effect):
    units = load(fitter.fit(ROSSI, "week", "arrest"), ROSSI, **WEEKS)
    assert (units.nobs, units.n_events, units.covariates.implied_effect) == (432, 114, effect)
    assert sorted(units.covariates.names) == sorted(ROSSI.columns[2:])
    np.testing.assert_array_equal(units.covariates.numbers, ROSSI[list(units.covariates.names)])
    assert not units.origin.notes


@pytest.mark.parametrize("formula", [None, "load + C(site)"])
def test_a_file_gives_what_its_frame_does(formula, fleet, tmp_path):
    fleet = fleet if formula else fleet.drop(columns="site")
    fleet.to_csv(tmp_path / "fleet.csv", index=False)
    cox = lifelines.CoxPHFitter().fit(fleet, "t", "e", formula=formula)
    filed, framed = (
        aging.ttt_test(cox, data=d, n_resamples=19) for d in (str(tmp_path / "fleet.csv"), fleet)
    )
    assert counts(filed) == (120, 60)
    assert filed.statistic == pytest.approx(framed.statistic)


def test_a_status_stored_as_text_keeps_its_zeros(fleet):
    cox = lifelines.CoxPHFitter().fit(fleet, "t", "e", formula="load")
    assert load(cox, fleet.astype({"e": str})).n_events == 60


def test_a_name_with_a_dot():
    lung = datasets.load_lung().dropna(subset="ph.ecog")
    cox = lifelines.CoxPHFitter().fit(lung, "time", "status", formula="age + ph.ecog")
    units = load(cox, lung)
    assert units.covariates.names == ("age", "ph.ecog")
    assert dict(units.origin.columns)["ph.ecog"] == "adjust"


def test_an_ancillary_frame_is_left_out_with_a_note(fleet):
    frame = fleet.drop(columns="site")
    ancillary = pd.DataFrame({"other": np.arange(120) % 3})
    units = load(lifelines.WeibullAFTFitter().fit(frame, "t", "e", ancillary=ancillary), frame)
    assert units.covariates.names == ("load",)
    assert [note.kind for note in units.origin.notes] == ["scale covariates"]


@pytest.mark.filterwarnings("ignore::lifelines.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("level", ["a", "c"])
@pytest.mark.parametrize("library", ["lifelines", "statsmodels"])
def test_a_level_without_failures_is_left_out(level, library, fleet):
    fleet.loc[fleet.site == level, "e"] = 0
    if library == "lifelines":
        model = lifelines.CoxPHFitter(penalizer=0.01).fit(fleet, "t", "e", formula="load + site")
    else:
        model = smf.phreg("t ~ load + site", fleet, status="e")
    found = aging.ttt_test(model, data=fleet, n_resamples=19)
    expected = aging.ttt_test("Surv(t, e)", data=fleet, adjust=["load", "site"], n_resamples=19)
    assert found.statistic == pytest.approx(expected.statistic)
    assert "have no failure" in " ".join(found.notes)


def test_phreg_keeps_its_own_data(fleet):
    fleet["since"] = fleet.t / 4
    fleet.loc[3, "load"] = np.nan
    model = smf.phreg("t ~ load", fleet, status="e", entry="since", strata="site", ties="efron")
    options = {"adjust": ["load", "site"], "nan_policy": "omit", "n_resamples": 19}
    expected = aging.ttt_test("Surv(since, t, e)", data=fleet, **options)
    for source in (model, model.fit()):
        found = aging.ttt_test(source, n_resamples=19)
        assert (counts(found), found.statistic) == ((119, 60), pytest.approx(expected.statistic))
    assert load(model).covariates.implied_effect == "proportional"


@pytest.mark.parametrize(
    "other", [lambda f: f[:100], lambda f: f.assign(t=f.t * 7), lambda f: f.assign(e=1 - f.e)]
)
def test_another_frame_than_the_fitted_one_is_warned_of(other, fleet):
    cox = lifelines.CoxPHFitter().fit(fleet, "t", "e", formula="load", strata="site")
    assert load(cox, fleet[::-1]).origin.notes == load(cox, fleet).origin.notes
    with pytest.warns(AgingWarning, match=r"fitted to other lives \(120 rows, 60 failures"):
        load(cox, other(fleet))
    with pytest.raises(LifetimeDataError, match="cannot be built"):
        load(cox, fleet.drop(columns="load"))


def test_clusters_are_warned_of(fleet):
    fleet["id"] = np.arange(120) // 4
    cox = lifelines.CoxPHFitter().fit(fleet, "t", "e", formula="load", cluster_col="id")
    phreg = PHReg(fleet.t, fleet[["load"]], fleet.e).fit(groups=fleet.id)
    for model, data in ((cox, fleet), (phreg, None)):
        with pytest.warns(AgingWarning, match="p-values are too small") as caught:
            load(model, data)
        assert [warning.message.kind for warning in caught] == ["clusters"]


def test_a_result_is_a_pair_as_in_statsmodels(fleet):
    result = aging.ttt_test(fleet.t)
    assert (len(result), result[0], result[1]) == (2, result.statistic, result.pvalue)


@pytest.mark.parametrize("formula", ["C(grade) + load", "C(flag)", "coded + load", "C(half)"])
def test_a_file_keeps_the_factors_of_its_frame(formula, fleet, rng, tmp_path):
    grade = rng.integers(1, 4, len(fleet))
    fleet = fleet.assign(grade=grade, coded=pd.Categorical(grade), flag=grade > 1, half=grade / 2)
    fleet.to_csv(tmp_path / "fleet.csv", index=False)
    cox = lifelines.CoxPHFitter().fit(fleet, "t", "e", formula=formula)
    filed, framed = (load(cox, data).covariates for data in (tmp_path / "fleet.csv", fleet))
    assert filed.names == framed.names == tuple(cox.params_.index)
    np.testing.assert_allclose(filed.numbers, framed.numbers)
    assert np.ptp(filed.numbers, axis=0).all()


def test_a_regularized_fit_says_what_to_pass(fleet):
    fit = PHReg(fleet.t, fleet[["load"]], fleet.e).fit_regularized(alpha=0.01)
    with pytest.raises(LifetimeDataError, match=r"regularized fit.*model attribute"):
        load(fit)
    assert load(fit.model).n_events == 60
