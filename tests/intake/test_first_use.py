"""What new users stumbled on."""

import re

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from support import flat

import statsmodels_aging as aging

QUICK = {"tests": ["ttt"], "n_resamples": 99}


def test_labels_that_differ_only_in_case_are_named(rng):
    with pytest.warns(aging.AgingWarning, match="'NORTH', 'North', 'north '"):
        aging.aging_report(
            rng.weibull(2, 120), by=["North", "NORTH", "north ", "South"] * 30, **QUICK
        )


def test_a_stratified_model_says_that_its_strata_share_a_shape(rng):
    frame = pd.DataFrame(
        {"t": rng.weibull(2, 80), "e": 1, "x": rng.normal(size=80), "arm": [0, 1] * 40}
    )
    fitter = CoxPHFitter().fit(frame, "t", "e", strata="arm")
    assert "opposite trends can cancel" in flat(aging.aging_report(fitter, data=frame, **QUICK))


def test_an_offered_call_keeps_columns_that_were_named_by_position(rng):
    middle, end = np.sort(rng.uniform(1, 9, (2, 40)), axis=0)
    data = pd.DataFrame(
        {
            "id": [*range(40)] * 2,
            "start": [0] * 40 + [*middle],
            "stop": [*middle, *end],
            "status": [0] * 40 + [1] * 40,
        }
    )
    with pytest.warns(aging.AgingWarning) as caught:
        aging.aging_report(data, "stop", "status", **QUICK)
    call = re.search(r"aging_report\([^`]*entry_col='start'\)", str(caught[0].message))[0]
    assert (
        eval(call, {"aging_report": aging.aging_report, "data": data})
        .findings[0]
        .lifetimes.has_late_entry
    )


def test_two_orders_on_one_day_are_one_failure_though_they_carry_times(rng):
    days = np.rint(40 * rng.weibull(3, (6, 12))).cumsum(axis=1).ravel()
    log = pd.DataFrame(
        {
            "machine": np.repeat(range(6), 12),
            "at": pd.Timestamp("2020-01-01 08:00") + pd.to_timedelta(days, "D"),
        }
    )
    twice = pd.concat([log, log[1::6].assign(at=log["at"][1::6] + pd.Timedelta(2, "h"))])
    once, again = (
        aging.repair_report(table, unit="machine", at="at", n_resamples=99)
        for table in (log, twice)
    )
    assert again.parts.verdicts.weibull_shape[0] == pytest.approx(
        once.parts.verdicts.weibull_shape[0], rel=0.01
    )
    assert "count as one" in flat(again.summary())


def test_the_plausible_column_is_offered_first(command, rng):
    ages = pd.DataFrame(
        {"Tag": range(40), "TSN": rng.integers(900, 9000, 40), "TSO": rng.integers(90, 900, 40)}
    )
    errors = command(ages.to_csv(index=False))[2]
    assert "--duration TSN" in errors and "--duration Tag" not in errors
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(9, 900, 40), "D")
    log = pd.DataFrame(
        {"Asset": ["P-1", "P-2"] * 20, "Bought": ["2019-01-14", "2019-03-15"] * 20, "Date": dates}
    )
    assert "--at Date" in command(log.to_csv(index=False))[2]


def test_modes_that_differ_only_in_case_are_named(rng):
    with pytest.warns(aging.AgingWarning, match="'Seal', 'seal'"):
        aging.aging_report(rng.weibull(2, 120), modes=["Seal", "seal", "motor"] * 40, **QUICK)


def test_stretches_given_as_start_and_end_are_offered_as_one_life(rng):
    middle, end = np.sort(rng.uniform(1, 9, (2, 40)), axis=0)
    data = pd.DataFrame({"id": [*range(40)] * 2, "a": [0] * 40 + [*middle], "b": [*middle, *end]})
    columns = {"start_col": "a", "end_col": "b", "event_col": "status", **QUICK}
    data["status"] = [0] * 40 + [1] * 40
    with pytest.warns(aging.AgingWarning, match="stretches of one life") as caught:
        aging.aging_report(data, **columns)
    call = re.search(r"`(aging_report\([^`]*)`", str(caught[0].message))[1]
    report = eval(call, {"aging_report": aging.aging_report, "data": data})
    whole = aging.aging_report(end, **QUICK)
    assert report.life.age.tolist() == pytest.approx(whole.life.age.tolist())
    parts = aging.aging_report(data.assign(status=1), **columns)
    assert "one part of a machine" in " ".join(parts.findings[0].notes)


def test_swapped_columns_are_named_as_such(rng):
    frame = pd.DataFrame({"months": rng.exponential(size=30), "died": [0, 1] * 15})
    with pytest.raises(aging.LifetimeDataError, match=r"swapped:\s.*duration_col='months'"):
        aging.aging_report(frame, "died", "months")
    with pytest.raises(aging.LifetimeDataError, match="the duration comes first"):
        aging.aging_report(frame.died, frame.months)


def test_a_step_is_named_in_its_unit_and_may_bias_either_way(rng):
    months, options = np.floor(rng.exponential(3, 300)), {"time_unit": "months", "n_resamples": 99}
    with pytest.warns(aging.AgingWarning, match=r"of 1 month, .*rounded down like early failures"):
        aging.ttt_test(months, **options)
    declared = aging.ttt_test(months, resolution=1, rounding="down", **options)
    assert "rounded down to 1 month " in flat(declared.summary())


@pytest.mark.parametrize(("unit", "per"), [("hours", "per hour"), ("ms", "per ms")])
def test_a_unit_loses_only_the_s_of_a_plural(unit, per, rng):
    report = aging.aging_report(rng.exponential(0.2, 30), time_unit=unit, n_resamples=99)
    assert re.search(rf"failures {per}\b", flat(report))


def months_in_days(rng, n):
    """Exponential lives that are counted from the first of one month to the first of another."""
    months, limits = np.ceil(rng.exponential(10, n)).astype(int), rng.integers(1, 37, n)
    starts = np.datetime64("2018-01") + rng.integers(0, 24, n)
    ends = starts + np.minimum(months, limits)
    return (ends.astype("M8[D]") - starts.astype("M8[D]")).astype(float), months <= limits


@pytest.mark.parametrize("n", [300, 2000, 20_000])
def test_calendar_months_in_days_get_no_advice_at_any_size(n, rng):
    costs = {"planned_cost": 1, "failure_cost": 10, "n_resamples": 99}
    with pytest.warns(aging.AgingWarning, match="cluster near.*whole months"):
        report = aging.aging_report(*months_in_days(rng, n), **costs)
    assert report.advice.decision[0] != "replace"
    assert "longer step" not in flat(report)


def test_mean_months_in_whole_days_make_no_spikes(rng):
    days = np.rint(np.ceil(rng.exponential(10, 3000)) * 30.4375)
    with pytest.warns(aging.AgingWarning, match="multiples of 30.4"):
        assert "Spikes" not in str(aging.aging_report(days, n_resamples=99))


def test_units_that_start_after_the_date_of_the_data_are_named():
    frame = pd.DataFrame({"a": ["2020-01-13", "2021-01-13"], "b": ["2020-03-13", None]})
    with pytest.raises(aging.LifetimeDataError, match="'a' is after the as-of date at row 1"):
        aging.aging_report(frame, start_col="a", end_col="b", as_of="2020-12-31")


def test_a_code_of_the_modes_does_not_call_for_a_status(command, rng):
    reason = rng.choice(["resigned", "dismissed", "retired", ""], 120)
    status = np.where(reason == "", "Active", "Terminated")
    frame = pd.DataFrame({"years": rng.exponential(size=120), "why": reason, "Status": status})
    flags = "--duration years --modes why --censored-value retired --brief"
    code, output, _ = command(frame.to_csv(index=False), flags)
    assert code == 0
    assert "resigned" in output
    assert "retired" not in output


def timed_lives(rng, mean_days, n=1000):
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.uniform(0, 180, n), "D")
    life = pd.to_timedelta(rng.exponential(mean_days, n), "D")
    return pd.DataFrame({"a": start, "b": start + life})


def test_starts_that_lost_their_time_of_day_do_not_pass_for_aging(rng):
    asked = {"start_col": "a", "end_col": "b", "planned_cost": 1, "failure_cost": 8, **QUICK}
    whole = timed_lives(rng, 3)
    cut = whole.assign(a=whole.a.dt.normalize())
    with pytest.warns(aging.AgingWarning, match="'a' have no time of day.*resolution=1"):
        assert aging.aging_report(cut, **asked).advice.decision[0] == "too early to say"
    # Each remedy settles the doubt, and long lives never raise it.
    aging.aging_report(whole, **asked)
    assert aging.aging_report(cut, ignore="a", **asked).verdict == "aging"
    in_days = aging.aging_report(cut.assign(b=cut.b.dt.normalize()), resolution=1, **asked)
    assert in_days.advice.decision[0] != "replace"
    long = timed_lives(rng, 200, 100)
    assert (
        not aging.aging_report(long.assign(a=long.a.dt.normalize()), **asked).findings[0].warnings
    )


def test_ends_that_lost_their_time_of_day_are_doubted_too(rng):
    frame = timed_lives(rng, 3).assign(b=lambda lives: lives.b.dt.ceil("D"))
    with pytest.warns(aging.AgingWarning, match="'b' have no time of day"):
        aging.ttt_test(frame, start_col="a", end_col="b")
