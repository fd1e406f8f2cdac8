"""Vintage and calendar time, which can pass for age."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from fleets import OTHER_CLOCKS, over_ten_years, seen
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, flat, holds_its_level

import statsmodels_aging as aging
from statsmodels_aging.hazard.other_clocks import _score

QUICK = {"tests": ["ttt"], "n_resamples": 199}
BETTER = OTHER_CLOCKS["each vintage 18% better"]


def test_the_score_is_that_of_a_poisson_regression(rng):
    exposure = rng.uniform(1, 9, (5, 4))
    failures, years = rng.poisson(exposure), np.arange(5.0)[:, None]
    (score,), ((variance,),) = _score(failures, exposure, years)
    bands = np.tile(np.eye(4), (5, 1))
    fit = sm.GLM(failures.ravel(), bands, sm.families.Poisson(), exposure=exposure.ravel()).fit()
    direct = fit.score_test(exog_extra=np.repeat(years, 4, axis=0), observed=False)[0]
    assert score**2 / variance == pytest.approx(float(np.ravel(direct)[0]))


def test_a_clock_without_effect_is_seldom_blamed(rng):
    reports = [
        aging.aging_report(**over_ten_years(rng, n=500), tests=["ttt"], n_resamples=19)
        for _ in range(150)
    ]
    clocks = pd.concat(report.clocks for report in reports)
    for _, rows in clocks.groupby("clock"):
        assert holds_its_level(rows.age_pvalue)
        assert 0.08 < np.mean(rows.pvalue <= 0.2) < 0.3


@pytest.mark.parametrize("name", OTHER_CLOCKS)
def test_another_clock_is_not_called_aging(name, rng):
    samples = [over_ten_years(rng, **OTHER_CLOCKS[name], n=3000) for _ in range(8)]
    alone = [aging.aging_report(**data | {"installed": None}, **QUICK).verdict for data in samples]
    checked = [aging.aging_report(**data, **QUICK) for data in samples]
    assert alone.count("aging") >= 5
    assert sum(report.verdict == "aging" for report in checked) <= 2
    (clock,) = OTHER_CLOCKS[name]
    assert sum(report.clocks.clock[0] == clock for report in checked) >= 7


def test_real_aging_stays_beside_better_vintages(rng):
    report = aging.aging_report(**over_ten_years(rng, 1.6, **BETTER, n=3000), **QUICK)
    row = report.clocks.set_index("clock").loc["vintage"]
    assert (report.verdict, row.withdraws) == ("aging", False)
    assert row.yearly_ratio_lower < 0.82 < row.yearly_ratio_upper
    assert "at a given age" in flat(report)


def test_the_worse_vintages_are_named_and_nothing_is_replaced():
    dates = {"start_col": "installed", "end_col": "removed", "as_of": "2025-01-01"}
    asked = {"planned_cost": 1, "failure_cost": 50, **dates}
    path = DATA / "readings" / "worse_vintages.csv"
    report = aging.aging_report(path, **asked, n_resamples=999)
    assert (report.verdict, report.shape, report.clocks.clock[0]) == (
        "no evidence",
        None,
        "vintage",
    )
    assert report.pvalue > 0.05
    assert "the year of installation explains that" in flat(report)
    advice = aging.replacement_age(path, **asked, n_resamples=999)
    assert advice.decision != "replace"
    assert "the year of installation explains that" in flat(advice)
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_ages_in_miles_allow_only_the_vintage(rng):
    data = over_ten_years(rng, **BETTER) | {"time_unit": "miles"}
    report = aging.aging_report(**data, **QUICK)
    assert report.clocks.clock.tolist() == ["vintage"]
    assert "calendar time is not checked" in flat(report.summary())


@settings(max_examples=5)
@given(seed=st.integers(0, 999))
def test_unit_and_order_change_no_check(seed):
    rng = np.random.default_rng(seed)
    data, order = over_ten_years(rng, **BETTER, n=400), rng.permutation(400)
    moved = {name: data[name][order] for name in ("durations", "event_observed", "installed")}
    moved |= {"durations": 12 * moved["durations"], "time_unit": "months"}
    first, second = (aging.aging_report(**each, **QUICK).clocks for each in (data, moved))
    pd.testing.assert_frame_equal(first, second, rtol=1e-4)


def test_units_installed_together_cannot_tell_age_from_the_calendar(rng):
    installed, lives = 2020 + rng.uniform(0, 0.01, 300), rng.weibull(3, 300) * 4
    report = aging.aging_report(lives, installed=installed, time_unit="years", **QUICK)
    assert report.verdict == "aging"
    assert "cannot tell age from the calendar year" in flat(report)


@pytest.mark.parametrize("years", [0.01, 0.5])
def test_real_aging_is_not_blamed_on_the_calendar_when_units_start_together(years, rng):
    def report():
        dated = {"installed": 2020 + rng.uniform(0, years, 300), "time_unit": "years"}
        return aging.aging_report(**seen(rng.weibull(3, 300) * 4, 4.5), **dated, **QUICK)

    assert sum(report().verdict == "aging" for _ in range(30)) >= 28


def test_nothing_else_credits_age_with_a_withdrawn_trend():
    path = DATA / "readings" / "worse_vintages.csv"
    dates = {"start_col": "installed", "end_col": "removed", "as_of": "2025-01-01"}
    report = aging.aging_report(path, **dates, n_resamples=199)
    assert set(report.classes.status) == {"cannot be judged"}
    assert "as before. That misleads here, as it credits age" in flat(report.summary())


@pytest.mark.parametrize("test", [aging.ttt_test, aging.class_test])
def test_a_single_test_says_that_it_goes_by_age_alone(test, rng):
    data = over_ten_years(rng, **OTHER_CLOCKS["each vintage 18% better"])
    with pytest.warns(aging.AgingWarning, match="does not use the dates of installation"):
        result = test(**data, n_resamples=99)
    assert "Use aging_report" in flat(result.summary())


def test_a_vintage_is_drawn_at_ages_that_it_has_reached(rng):
    data = over_ten_years(rng, **OTHER_CLOCKS["each vintage 18% better"])
    axes = aging.aging_report(**data, n_resamples=199).plot().axes
    (ax,) = (ax for ax in axes if ax.get_title().startswith("Hazard by year"))
    today = np.max(data["installed"] + data["durations"])
    for line in ax.lines:
        assert max(line.get_xdata()) <= today - int(line.get_label()[:4])
    assert len(ax.lines) == 3


def test_a_hazard_that_really_falls_is_not_blamed_on_vintages_that_differ(rng):
    report = aging.aging_report(**over_ten_years(rng, 0.6, **BETTER, n=3000), **QUICK)
    row = report.clocks.set_index("clock").loc["vintage"]
    assert (report.verdict, row.withdraws) == ("early failures", False)
    assert max(row.pvalue, row.age_pvalue) < 0.001


def test_a_clock_that_age_cannot_be_told_from_needs_stronger_evidence(rng):
    """Units that start together leave age no evidence, so a 5% test would withdraw 5% of trends."""
    doubtful = []
    while len(doubtful) < 3:
        dated = {"installed": 2020 + rng.uniform(0, 0.05, 150), "time_unit": "years"}
        data = seen(rng.weibull(1.6, 150) * 4, 4.5)
        clocks = aging.aging_report(**data, **dated, tests=["ttt"], n_resamples=99).clocks
        row = clocks.set_index("clock").loc["calendar"]
        if 0.005 < row.pvalue <= 0.05 < row.age_pvalue:
            doubtful.append(row.withdraws)
    assert not any(doubtful)
