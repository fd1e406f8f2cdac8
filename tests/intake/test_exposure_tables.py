"""Tables of failures and time at risk by band of age."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_forecasts import EXPOSURE, draw_table, tabulated
from scipy.optimize import minimize_scalar
from statsmodels.formula.api import poisson

import statsmodels_aging as aging

FILE = "../readings/exposure.csv"
FLAGS = "--duration age_years --failures failures --exposure unit_days --exposure-scale 365"
TABLE = pd.DataFrame(
    {"age": [0, 1, 2, 4], "exposure": [90, 70, 99, 31.5], "failures": [5, 6, 9, 8]}
)


def report_on(table, **options):
    return aging.aging_report(table, **EXPOSURE, n_resamples=199, **options)


def test_the_command_offers_the_reading_and_gives_it(command):
    code, _, errors = command(FILE)
    assert code == 2
    assert errors.strip().endswith(FLAGS) and errors.count("--duration") == 1
    code, output, _ = command(FILE, FLAGS)
    text = " ".join(output.split())
    assert code == 0 and "713 failures" in text and "Verdict: aging" in text
    young, old = re.search(r"rises from (\S+) to (\S+) failures per 100 years", text).groups()
    assert (round(float(young)), round(float(old))) == (1, 7)
    assert "On average, 4,500 units were at risk" in text
    assert "1,640,000 units were at risk" in " ".join(command(FILE, FLAGS[:-21])[1].split())
    assert "as in an exposure table" in command(FILE, "--duration age_years")[2]


@given(st.integers(0, 999), st.sampled_from([20, 300, 5000]))
def test_the_lives_have_the_tables_failures_and_time_at_risk(seed, failures):
    rng = np.random.default_rng(seed)
    table = draw_table(rng, 8, failures)
    table.loc[3, ["exposure", "failures"]] = [(0, 0), (0.01, 3), (2.0, 0)][seed % 3]
    # Rows in another order, some of them in two parts.
    parts = pd.concat([table, table.assign(failures=0)]).sample(frac=1, random_state=seed)
    result = aging.ttt_test(parts, **EXPOSURE, exposure_scale=2, n_resamples=19)
    periods = aging.calibration.designs.design_for(result._data).periods
    assert periods.edges[:-1] == pytest.approx(table.age)
    assert periods.failures == pytest.approx(table.failures)
    assert periods.exposure == pytest.approx(table.exposure, rel=1e-5, abs=1e-6)
    assert result.statistic == pytest.approx(aging.ttt_test(table, **EXPOSURE, n_resamples=19)[0])


def test_false_alarms_are_rare_and_aging_is_found(rng):
    tables = [draw_table(rng, rng.choice([4, 20, 60]), rng.choice([60, 600])) for _ in range(150)]
    assert 0.005 < np.mean([report_on(table).pvalue <= 0.05 for table in tables]) <= 0.065
    aged = tables[0].assign(
        failures=lambda t: rng.poisson(200 * t.exposure * t.age / (t.exposure @ t.age))
    )
    assert report_on(aged).verdict == "aging"


def test_a_fine_table_gives_the_verdict_and_advice_of_its_lives(rng):
    lives, limits = rng.weibull(2.5, 3000), rng.uniform(0, 1.5, 3000)
    ages, failed = np.minimum(lives, limits), lives < limits
    costs = {"planned_cost": 1, "failure_cost": 10}
    own = aging.aging_report(ages, failed, n_resamples=199, **costs)
    banded = pickle.loads(
        pickle.dumps(report_on(tabulated(ages, failed, np.linspace(0, 1.5, 41)), **costs))
    )
    assert banded.verdict == own.verdict == "aging"
    assert own.advice.age_lower[0] < banded.advice.age[0] < own.advice.age_upper[0]
    assert banded.life.age.to_numpy() == pytest.approx(own.life.age, rel=0.1)
    with pytest.raises(aging.LifetimeDataError, match="give each unit's present age"):
        banded.forecast(0.2)
    chance = banded.forecast(0.2, ages=[0.5]).units.probability[0]
    assert chance == pytest.approx(1 - np.exp(0.5**2.5 - 0.7**2.5), rel=0.15)


def test_the_weibull_shape_is_that_of_the_bands():
    """Evenly spaced failures would give 0.74, as the first band's are really much earlier."""
    failures = np.rint(1000 * np.diff(np.arange(5) ** 0.5))
    table = pd.DataFrame({"age": range(4), "exposure": 1e4, "failures": failures})

    def loss(shape):
        return -failures @ np.log(np.diff(np.arange(5) ** shape) / 4**shape)

    best = minimize_scalar(loss, bounds=(0.1, 3)).x
    report = report_on(table)
    assert report.verdicts.weibull_shape[0] == pytest.approx(best, rel=1e-3)
    assert report.models.pvalue.isna().all()
    (points, *_) = aging.plot_probability(report).lines
    assert points.get_xdata().tolist() == [1, 2, 3, 4]


def test_adjust_and_by_remove_a_trend_that_is_a_mix(rng):
    table = draw_table(rng, 10, 3000, kinds=3)
    assert report_on(table).verdict == "aging"
    adjusted = report_on(table, adjust="kind")
    assert adjusted.verdict == report_on(table, by="kind").pooled.verdict == "no evidence"
    fit = poisson("failures ~ C(age) + kind", table, exposure=table.exposure).fit(disp=0)
    assert adjusted.rate_ratios.rate_ratio[0] == pytest.approx(np.exp(fit.params["kind"]), rel=0.01)


def test_each_group_has_its_own_bands():
    both = pd.concat([TABLE.assign(site="a"), TABLE.assign(site="b", age=5 * TABLE.age)])
    assert report_on(both, by="site").hazard.groupby("group").end.max().tolist() == [6, 30]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"exposure": [9, 0, 9, 9]}, {}, r"has failures without exposure at row 1 \(6\)"),
        ({"exposure": [9, 9, -1, 9]}, {}, r"'exposure' is negative at row 2 \(-1\)"),
        ({"failures": [1, 1, 1, -2]}, {}, r"'failures' is negative at row 3"),
        ({"age": [-1, 1, 2, 3]}, {}, r"'age' is negative at row 0"),
        ({"exposure": [9, None, 9, 9]}, {}, "is missing at row 1"),
        ({"failures": [1, 0.5, 1, 1]}, {}, "is fractional at row 1"),
        ({"age": 0}, {}, "two bands of age or more"),
        ({}, {"exposure_scale": 0}, "exposure_scale must be a finite number above 0"),
        ({}, {"resolution": 1}, "Leave them out"),
        ({}, {"failures_col": None}, "its count of failures in failures_col"),
        ({"left": 1}, {"suspensions_col": "left"}, "cannot be used together"),
        ({}, {"exposure_col": None}, "or exposure_col for the time at risk"),
        ({}, {"exposure_col": None, "exposure_scale": 2}, "needs exposure_col too"),
    ],
)
def test_a_bad_table_is_refused(change, options, message):
    with pytest.raises(ValueError, match=message):
        aging.aging_report(TABLE.assign(**change), **EXPOSURE | options)
