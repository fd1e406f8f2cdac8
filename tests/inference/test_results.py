import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from statsmodels.iolib.table import SimpleTable
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults
from support import DATA, TESTS

import statsmodels_aging as aging

BLOOD, MELANOMA = aging.datasets.load_blood_cancer(), aging.datasets.load_melanoma()


def test_it_is_a_statsmodels_result():
    result = aging.nbua_test(MELANOMA, n_resamples=999)
    assert isinstance(result, HypothesisTestResults)
    assert isinstance(result.summary(), SimpleTable)
    assert isinstance(result.kaplan_meier, KaplanMeierFitter)
    assert tuple(result) == (result.test_statistic, result.p_value)
    assert (result.method, result.censoring) == ("simulation", "kaplan-meier")
    assert result.pvalue_se == pytest.approx(np.sqrt(result.pvalue * (1 - result.pvalue) / 999))
    assert result.summary_frame().loc[0, ["test", "nobs", "n_events"]].tolist() == ["nbua", 76, 42]
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert str(copy) == str(result)
    assert copy.kaplan_meier.median_survival_time_ == result.kaplan_meier.median_survival_time_


def test_results_stored_by_the_first_release_still_open():
    result, report, advice = pickle.loads((DATA / "stored-0.1.0.pickle").read_bytes())
    assert result.statistic == pytest.approx(0.1260532572837757)
    assert result.kaplan_meier.event_table.observed.sum() == 42
    assert "42 failures, 34 censored" in str(result.summary())
    assert (report.verdict, len(report.summary_frame())) == ("aging", 11)
    assert "<img" in report.to_html()
    assert "Replace working units at age 41.5 (" in str(advice)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("alternative", ["better", "worse", "two-sided"])
def test_conclusion_pvalue_and_critical_value_agree(test, alternative, rng):
    for shape in (0.5, 0.8, 1, 1.3, 2.5):
        result = aging.aging_test(
            rng.weibull(shape, 30), test=test, alternative=alternative, n_resamples=999
        )
        assert (result.conclusion == "reject") == (result.pvalue <= 0.05)
        if alternative != "two-sided":
            small_for_aging = test in ("hubae", "nbu")
            lower = small_for_aging == (alternative == "better") and test != "hnbue"
            beyond = (result.statistic - result.crit_value) * (-1 if lower else 1) > 0
            assert beyond == (result.conclusion == "reject")
    assert (result.pvalue < 0.5) == (alternative != "worse")


def test_a_pvalue_equal_to_the_level_rejects():
    assert aging.nbua_test(BLOOD, n_resamples=19).conclusion == "reject"
    assert "Raise n_resamples" in aging.nbua_test(BLOOD, n_resamples=9).notes[0]


def test_summary_wording():
    text = str(aging.hubae_test(BLOOD, signif=0.025).summary())
    assert "<= 0.0001 (no simulated sample was as extreme)" in text
    assert "2.5% level" in text
    assert "40 failures, 0 censored" in text
    assert "does not prove that the lives belong" in " ".join(text.split())
    assert "p-value = 3.46e-09" in str(aging.nbue_test(BLOOD))
    assert "does not show that the hazard is constant" in aging.ttt_test(MELANOMA).interpretation


def test_users_text_stays_text():
    summary = aging.nbue_test(BLOOD.duration.rename("=<b>&_%\\input{x}\x1b[0m")).summary()
    assert "=&lt;b&gt;&amp;" in summary.as_html()
    assert r"\&\_\%\textbackslash{}input\{x\}" in summary.as_latex_tabular()
    assert "Data,'=<b>" in summary.as_csv()
    assert "\x1b" not in summary.as_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "nbue", "j": 0}, "j must be"),
        ({"test": "nbue", "j": np.nan}, "j must be"),
        ({"test": "hubae", "r": 0.5}, "r must be a whole"),
        ({"test": "ebumgf", "lam": 0.5}, "between 0 and 0.5"),
        ({"test": "nbua", "estimator": "v"}, "'plugin', 'u'"),
        ({"test": "wear"}, "Choose from: nbua"),
        ({"alternative": "greater"}, "'better', 'worse'"),
        ({"signif": 5}, "signif"),
        ({"n_resamples": 10**8}, "10,000,000"),
        ({"rng": "x"}, "rng"),
        ({"rounding": "up"}, "needs the step.*resolution=1"),
        ({"resolution": pd.Timedelta(1, "D")}, "durations are not"),
        ({"method": "exact"}, "Use 'simulation', or pass censoring='exposure'"),
        ({"test": "nbu", "method": "exact"}, "'simulation' or 'asymptotic'"),
        ({"test": "hnbue", "method": "asymptotic", "censoring": "exposure"}, "Use 'simulation'"),
        ({"estimator": "u", "censoring": "kaplan-meier"}, "needs a complete sample"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        aging.aging_test(MELANOMA, **options)


def test_typos_are_not_swallowed():
    for call in (aging.nbua_test, aging.aging_report, aging.plot_ttt):
        with pytest.raises(TypeError, match="'event_cols'"):
            call(BLOOD, event_cols="event")


@pytest.mark.parametrize("test", TESTS)
def test_help_shows_every_option(test):
    function = getattr(aging, f"{test}_test")
    parameters = inspect.signature(function).parameters
    assert {"entry", "weights_col", "resolution", "n_resamples", "nan_policy"} <= set(parameters)
    assert all(name in function.__doc__ for name in parameters)
    assert pickle.loads(pickle.dumps(function))(BLOOD, n_resamples=19).test == test


@pytest.mark.parametrize("name", aging.datasets.NAMES)
def test_data_sets(name):
    frame = getattr(aging.datasets, f"load_{name}")()
    assert list(frame.columns[:2]) in (["duration", "event"], ["lower", "upper"])
    assert aging.aging_report(frame, tests=["ttt"], n_resamples=99).verdict != "not testable"
    assert frame.attrs["unit"]
    assert frame.attrs["source"]
