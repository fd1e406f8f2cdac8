"""A report gives one answer, and the same figures in every form."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullFitter
from support import flat

import statsmodels_aging as aging
from statsmodels_aging.formatting import format_pvalue, format_rough

PUMPS = aging.datasets.load_pump_fleet()
ASKED = {"planned_cost": 1, "failure_cost": 10, "time_unit": "hours", "n_resamples": 199}
QUICK = {"tests": ["ttt"], "n_resamples": 199}


@pytest.fixture(scope="module")
def pumps():
    return aging.aging_report(PUMPS, **ASKED)


def test_printing_gives_the_answer_alone(pumps):
    assert len([line for line in str(pumps).splitlines() if line]) <= 13
    for answer in (str(pumps), repr(pumps), pumps._repr_html_()):
        assert "Replace working units at age 16,800 hours" in flat(answer)
        assert "nbua" not in answer


def test_the_frame_has_both_routes_and_the_summary_shows_them(pumps):
    frame = pumps.summary_frame().set_index("test")
    own, by_exposure = (
        aging.nbue_test(PUMPS, censoring=route, n_resamples=199) for route in ("auto", "exposure")
    )
    assert tuple(frame.loc["nbue", ["statistic", "pvalue"]]) == tuple(own)
    assert tuple(frame.loc["nbue", ["statistic_exposure", "pvalue_exposure"]]) == tuple(by_exposure)
    assert by_exposure.pvalue == pytest.approx(9.88e-19, rel=1e-3, abs=0)
    printed = {line.split()[0]: line for line in str(pumps.summary()).splitlines() if line}
    for test, row in frame.iterrows():
        pvalues = row[
            ["pvalue_better", "pvalue_worse", "pvalue_better_exposure", "pvalue_worse_exposure"]
        ]
        shown = printed[test].replace("<=", "").split()[2:6]
        assert shown == [format_pvalue(pvalue) for pvalue in pvalues]
    assert "so the two differ" in flat(pumps.summary())


def test_each_printed_figure_is_in_a_frame_and_in_every_export(pumps, command):
    figures = pumps.figures.iloc[0]
    expected = [
        f"by age {format_rough(np.ceil(figures.trend_1_begun_by / 100) * 100)} hours",
        f"from {format_rough(1e6 * figures.hazard_young, 2)} to "
        f"{format_rough(1e6 * figures.hazard_old, 2)}",
        f"a tenth fail by age {format_rough(figures.b10_life)} hours",
        f"scale {format_rough(figures.weibull_scale)} hours",
        f"at age {format_rough(figures.replacement_age)} hours",
    ]
    flags = "--planned-cost 1 --failure-cost 10 --time-unit hours --format"
    text, csv, as_json = (
        command("--example=pump_fleet", f"{flags} {form}")[1] for form in ("text", "csv", "json")
    )
    for form in (pumps, pumps._repr_html_(), pumps.to_html(), text):
        assert [phrase for phrase in expected if phrase not in flat(form)] == []
    numbers = pumps.to_frame().select_dtypes(float).replace(np.inf, np.nan).dropna(axis=1)
    assert {"b10_life", "hazard_old", "pvalue_exposure", "replacement_cost_rate"} <= set(numbers)
    for table in (pd.read_csv(io.StringIO(csv)), pd.DataFrame(json.loads(as_json))):
        np.testing.assert_allclose(table[list(numbers)], numbers, rtol=1e-9)


def test_the_weibull_scale_is_that_of_lifelines(pumps):
    fit = WeibullFitter().fit(PUMPS.duration, PUMPS.event)
    assert pumps.verdicts.weibull_scale[0] == pytest.approx(fit.lambda_, rel=1e-4)


def test_printing_and_exporting_change_nothing(rng):
    report = aging.aging_report(rng.weibull([1, 3] * 60), by=["a", "b"] * 60, **QUICK)
    before = report.verdicts
    assert str(report) and report.to_html() and pickle.dumps(report)
    pd.testing.assert_frame_equal(report.verdicts, before)


def test_one_group_by_its_label():
    report = aging.aging_report(PUMPS, modes="mode", **ASKED)
    bearing = report["bearing"]
    assert (bearing.verdict, bearing.pvalue) == ("aging", report.verdicts.pvalue_adjusted[0])
    assert str(bearing).startswith("mode = bearing, 2,000 units")
    assert bearing.advice.age[0] == report.advice.age[0]
    with pytest.raises(KeyError, match="Choose from: 'bearing', 'seal'"):
        report["shaft"]


def test_groupby_apply_gives_a_tidy_frame():
    halves = PUMPS.groupby(PUMPS.index % 2)
    table = halves.apply(
        lambda half: aging.aging_report(half, "duration", "event", **QUICK).verdicts
    )
    assert table.verdict.tolist() == ["aging", "aging"]


def test_classes_and_models_are_frames():
    report = aging.aging_report(aging.datasets.load_devices(), n_resamples=999)
    classes = report.classes.set_index("aging_class")
    assert classes.status[["nbua", "nbue", "hubae"]].tolist() == [
        "refuted",
        "refuted",
        "cannot be judged",
    ]
    assert report.summary_frame().set_index("test").class_pvalue["nbue"] == classes.pvalue["nbue"]
    assert list(report.models)[:5] == ["group", "model", "aic", "pvalue", "fitter"]
    assert report.model_advice.startswith("None of the models fits")
    assert report.model_advice in flat(report.models_summary())


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_warning_is_issued_once_with_its_kind_and_in_its_callers_form(n_jobs, command, rng):
    frame = pd.DataFrame({"days": np.ceil(rng.exponential(3, 300)), "site": ["a", "b", "c"] * 100})
    with pytest.warns(aging.AgingWarning) as caught:
        aging.aging_report(frame, duration_col="days", by="site", n_jobs=n_jobs, **QUICK)
    (warning,) = (each.message for each in caught)
    assert warning.kind == "coarse ages"
    assert "resolution=1" in str(warning) and "--" not in str(warning)
    flags = (
        f"--duration days --by site --resolution 1 --n-resamples 9 --n-jobs {n_jobs} --format csv"
    )
    output = command(frame.to_csv(index=False), flags)[1]
    assert "--n-resamples" in output and "n_resamples" not in output


def test_the_lines_and_summaries_of_groups_are_parts_of_the_report(rng):
    report = aging.aging_report(rng.weibull(3, 120), by=["a", "b"] * 60, **QUICK)
    brief, detailed = report.fleet_lines(), report.fleet_lines(with_details=True)
    assert brief == [line for line in detailed if not line.is_detail] != detailed
    assert all(f"{line.label}: {line.text}" in flat(report) for line in brief)
    summaries = [str(report[label].summary()) for label in "ab"]
    assert list(map(str, report.group_summaries())) == summaries
