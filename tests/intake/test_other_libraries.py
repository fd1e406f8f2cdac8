"""Objects from other libraries mean here what they mean there."""

import threading

import joblib
import lifelines
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats
from support import CLEAN_NBUE, censored, clean, flat

import statsmodels_aging as aging
from statsmodels_aging import LifetimeDataError
from statsmodels_aging.parallel import run_tasks

FRAME = clean()
HOURS, FAILED = (FRAME[name].to_numpy() for name in FRAME.columns[:2])
NAMED = {"duration_col": FRAME.columns[0], "event_col": FRAME.columns[1]}
LISTS = pa.array([[1, 2]] * len(FRAME))


def structured(flag):
    return np.array(list(zip(FAILED, HOURS, strict=True)), [(flag, bool), ("time", float)])


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ([pl.from_pandas(FRAME)], NAMED),
        ([pa.Table.from_pandas(FRAME)], NAMED),
        ([pl.Series("hours", HOURS), pl.Series("failed", FAILED)], {}),
        ([pa.Table.from_pandas(FRAME).append_column("tags", LISTS)], NAMED),
        ([FRAME.assign(tags=pd.arrays.ArrowExtensionArray(LISTS))], NAMED),
        ([HOURS.astype(">f8"), FAILED.astype(">i4")], {}),
        ([structured("cens")], {}),
        ([np.ma.array(structured("event"))], {}),
        ([[f"{h}{'' if f else '+'}" for h, f in zip(HOURS, FAILED, strict=True)]], {}),
    ],
    ids=[
        "polars", "arrow", "polars series", "arrow lists", "pandas lists", "big-endian",
        "scikit-survival", "masked", "plus marks",
    ],
)  # fmt: skip
def test_containers(arguments, options):
    result = aging.nbue_test(*arguments, **options, n_resamples=99)
    assert result.statistic == pytest.approx(CLEAN_NBUE)


def test_a_masked_record_is_missing():
    records = np.ma.array(structured("event"))
    records["time"][3] = np.ma.masked
    with pytest.raises(LifetimeDataError, match="missing"):
        aging.nbue_test(records)


def test_a_polars_series_keeps_its_name():
    with pytest.raises(LifetimeDataError, match="'censored'"):
        aging.nbue_test(pl.Series("hours", HOURS), pl.Series("censored", 1 - FAILED))


def test_a_multiindex_makes_groups():
    by = pd.MultiIndex.from_arrays([np.arange(24) % 2, ["x"] * 24])
    report = aging.aging_report(HOURS, FAILED, by=by, tests=["ttt"], n_resamples=99)
    assert report.verdicts.group.tolist() == [(0, "x"), (1, "x")]


@pytest.mark.parametrize(
    "lost", [{"weights": np.full(24, 2)}, {"entry": HOURS / 100}], ids=["weights", "entry"]
)
def test_a_fitter_that_lost_its_data_is_refused(lost):
    fitted = lifelines.AalenJohansenFitter().fit(HOURS, FAILED, event_of_interest=1, **lost)
    with pytest.raises(LifetimeDataError, match=f"does not keep the '{next(iter(lost))}'"):
        aging.nbue_test(fitted)


def test_a_fitter_that_may_have_lost_its_weights_is_doubted():
    fitted = lifelines.BreslowFlemingHarringtonFitter().fit(HOURS, FAILED, weights=np.full(24, 2))
    with pytest.warns(aging.AgingWarning, match="drops any weights"):
        aging.nbue_test(fitted, n_resamples=99)


@pytest.mark.parametrize("tick", ["ns", "us", "ms"])
def test_the_unit_of_a_fitter_on_timedeltas_is_not_guessed(tick):
    ages = pd.Series(pd.to_timedelta(HOURS, "D")).dt.as_unit(tick)
    fitted = lifelines.KaplanMeierFitter().fit(ages, FAILED)
    result = aging.ttt_test(fitted, n_resamples=19)
    assert result.kaplan_meier.timeline[-1] == fitted.timeline[-1]
    assert "(days)" not in str(result)
    assert "Pass the timedeltas themselves" in result.notes[0]


def test_large_counts_of_cycles_stay_counts():
    cycles = np.rint(HOURS * 1e10).astype(np.int64)
    result = aging.ttt_test(lifelines.KaplanMeierFitter().fit(cycles, FAILED), n_resamples=19)
    assert result.kaplan_meier.timeline[-1] == cycles.max()


def test_a_fitter_whose_fit_failed():
    fitter = lifelines.WeibullFitter()
    with pytest.raises(ValueError, match="positive"):
        fitter.fit(-HOURS, FAILED)
    with pytest.raises(LifetimeDataError, match="fit"):
        aging.nbue_test(fitter)


def test_entries_tied_to_failures_keep_the_curve_down():
    durations, entry = [3.1, 3.1, 3.1, 6.2, 7.3, 8.7, 9.9, 11.1], [0, 3.1, 3.1, 0, 4, 4, 4, 4]
    curve = aging.ttt_test(durations, entry=entry).kaplan_meier
    # One of the two units at risk fails at 3.1. Just after, two enter and fail among three.
    assert curve.predict(3.2) == pytest.approx(1 / 2 * 1 / 3)


def test_a_risk_set_that_empties_early():
    result = aging.ttt_test([1.1, 5.3, 6.2, 8.9], entry=[0, 4, 4, 4])
    with pytest.raises(LifetimeDataError, match=r"had failed by age 1\.1, before others entered"):
        _ = result.kaplan_meier


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_power_refuses_new_style_discrete_lives():
    with pytest.raises(ValueError, match="continuous"):
        aging.power("ttt", stats.Binomial(n=10, p=0.5), 20)


def test_joblib_settings_are_honored():
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert threading.get_ident() not in run_tasks([threading.get_ident] * 4, None, "")
        assert set(run_tasks([threading.get_ident] * 4, 1, "")) == {threading.get_ident()}


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_the_multiprocessing_backend(n_jobs, rng):
    data, options = censored(rng, 60), {"by": np.arange(60) % 2, "n_resamples": 99}
    with joblib.parallel_config(backend="multiprocessing"):
        found = aging.aging_report(*data, **options, n_jobs=n_jobs).verdicts
    pd.testing.assert_frame_equal(found, aging.aging_report(*data, **options).verdicts)


def test_an_underflow_is_a_bound(rng):
    result = aging.ttt_test(rng.weibull(8, 5000))
    assert 0 < result.pvalue < 1e-299
    assert result.to_dict()["pvalue_is_bound"]
    assert "p-value < 1e-300" in str(result)


def test_a_few_failures_are_not_100_percent_censored(rng):
    result = aging.nbue_test(rng.exponential(size=1703), np.arange(1703) < 6, n_resamples=99)
    assert "99.6% of the units censored" in flat(result)


@pytest.mark.parametrize(
    ("wrong", "right"), [("event", "event_observed"), ("alpha", "signif"), ("groups", "by")]
)
def test_a_wrong_keyword_gets_the_nearest_option(wrong, right):
    with pytest.raises((TypeError, ValueError), match=rf"'{wrong}'.*\b{right}\b"):
        aging.aging_report(HOURS, **{wrong: 1})
