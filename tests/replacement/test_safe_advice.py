"""Advice for weak batches, falling hazards, modes, and fleets that are already replaced."""

import json
import re

import numpy as np
import pytest
from fleets import CostCurve, inspect, seen, weak_batch, weibull
from scipy import stats
from support import DATA, flat

import statsmodels_aging as aging

COSTS = {"planned_cost": 1, "failure_cost": 5}
QUICK = {"n_resamples": 199}
READINGS = DATA / "readings"
PUMPS = aging.datasets.load_pump_fleet()


def test_failures_that_have_stopped():
    advice = aging.replacement_age(READINGS / "failures_stop.csv", **COSTS, **QUICK)
    assert (advice.decision, advice.age, advice.saving) == ("run to failure", np.inf, 0)
    assert "slow or stop" in advice.advice


@pytest.mark.parametrize("share", [0.15, 0.35])
def test_a_weak_batch_is_not_replaced(share, rng):
    life = weak_batch(share)

    def age():
        data = seen(life.rvs(1000, rng), rng.exponential(1, 1000))
        options = {"planned_cost": 1, "failure_cost": 10, "n_bootstrap": 99}
        return aging.replacement_age(**data, **options, n_resamples=99).age

    truth = CostCurve(life, 10, horizon=400)
    assert np.mean([truth.rate(age()) for _ in range(25)]) <= 1.05 * truth.least


@pytest.mark.parametrize("model", ["smooth", "kaplan-meier"])
def test_a_short_lull_by_chance_does_not_stop_the_advice(model):
    advice = aging.replacement_age(PUMPS, planned_cost=1, failure_cost=10, model=model, **QUICK)
    assert advice.decision == "replace"
    assert advice.age_interval[0] < 18_600 < advice.age_interval[1]
    assert (round(advice.age, -2) == 18_600) == (model == "kaplan-meier")


def test_a_falling_hazard_runs_to_failure_though_most_units_still_run(rng):
    advice = aging.replacement_age(
        **seen(rng.weibull(0.5, 3000), rng.uniform(0, 0.05, 3000)), **COSTS, **QUICK
    )
    assert (advice.verdict, advice.decision) == ("early failures", "run to failure")
    assert "does not pay at any age seen" in advice.advice
    assert "early failures are the thing to look into" in advice.advice


def replaced_at_half(life, failure_cost, **options):
    """The exact quantiles of a life, so that the answer is known."""
    data = seen(life.ppf((np.arange(4000) + 0.5) / 4000), 0.5)
    return aging.replacement_age(
        **data, planned_cost=1, failure_cost=failure_cost, **QUICK, **options
    )


@pytest.mark.parametrize("model", ["kaplan-meier", "weibull"])
def test_the_saving_is_against_todays_age(model):
    truth = CostCurve(weibull(3), 30)
    advice = replaced_at_half(weibull(3), 30, current_age=0.5, model=model)
    assert (advice.decision, advice.saving_is_floor, advice.try_longer) == ("replace", False, False)
    assert advice.age == pytest.approx(truth.best_age, rel=0.05)
    assert advice.current_cost_rate == pytest.approx(truth.rate(0.5), rel=0.005)
    assert advice.saving == pytest.approx(1 - truth.least / truth.rate(0.5), abs=0.03)
    assert "over replacing at 0.5" in advice.advice


def test_an_age_that_is_too_young_gets_a_trial_of_a_longer_one():
    assert CostCurve(weibull(3), 2.5).best_age > 0.65
    advice = replaced_at_half(weibull(3), 2.5, current_age=0.5)
    assert (advice.decision, advice.age, advice.saving) == ("replace", 0.5, 0)
    assert advice.try_longer
    assert "try a longer interval" in advice.advice
    assert "current_age" in " ".join(replaced_at_half(weibull(3), 2.5).notes)


def test_replacing_units_that_show_no_aging_is_questioned():
    advice = replaced_at_half(stats.expon(), 5, current_age=0.5)
    assert (advice.decision, advice.calls_for_action) == ("try a longer interval", True)


@pytest.mark.parametrize("age", [0, -1, np.inf, "old"])
def test_a_bad_current_age(age):
    with pytest.raises(ValueError, match="current_age must be"):
        aging.aging_report(PUMPS, **COSTS, current_age=age)


def test_each_mode_has_its_own_costs(command):
    costs = {"planned_cost": {"seal": 1, "bearing": 2}, "failure_cost": {"seal": 3, "bearing": 30}}
    found = aging.aging_report(PUMPS, modes="mode", **costs, **QUICK).advice.set_index("group")
    failed = PUMPS["mode"] == "bearing"
    alone = aging.replacement_age(PUMPS.duration, failed, planned_cost=2, failure_cost=30, **QUICK)
    assert (found.age["bearing"], found.cost_rate["bearing"]) == (alone.age, alone.cost_rate)
    flags = "--modes mode --planned-cost 2 --failure-cost seal=3 --failure-cost bearing=30"
    rows = json.loads(command("--example=pump_fleet", f"{flags} --format json")[1])
    assert rows[0]["replacement_age"] == pytest.approx(alone.age)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"modes": "mode", "failure_cost": {"seal": 3}}, "no cost for 'bearing'"),
        (
            {"modes": "mode", "failure_cost": {"seals": 3}},
            "names 'seals', but the groups or modes are",
        ),
        ({"failure_cost": {"seal": 3}}, "no groups or modes were named"),
    ],
)
def test_costs_that_do_not_match_the_modes(options, message):
    with pytest.raises(ValueError, match=message):
        aging.aging_report(PUMPS, planned_cost=1, **options)


def test_every_claim_of_a_saving_is_the_floor(rng):
    options = {"planned_cost": 1, "failure_cost": 10, "time_unit": "hours", **QUICK}
    advice = aging.replacement_age(**seen(4e4 * rng.weibull(3, 300), 4e4), **options)
    floor = f"at least {int(100 * advice.saving_interval[0])}%"
    assert f"saves {floor}" in advice.advice
    assert f"saves {floor}" in flat(advice.summary())
    assert floor in advice.plot().get_title()
    now, advised = (f"{1e4 * rate:.3g}" for rate in (advice.current_cost_rate, advice.cost_rate))
    assert f"from {now} to {advised} per 10,000 hours" in advice.advice


def test_a_saving_without_a_floor_is_not_called_sure():
    advice = aging.replacement_age(PUMPS, planned_cost=1, failure_cost=10, **QUICK)
    assert advice.saving_interval[0] < 0 < advice.saving
    assert "but it could be none" in advice.advice
    assert "at least" not in flat(advice.summary()) + advice.plot().get_title()


def test_advice_without_survivors_says_what_it_assumes():
    advice = aging.replacement_age(READINGS / "breaks_only.csv", **COSTS, **QUICK)
    assert advice.decision == "replace"
    assert "missing survivors would look the same" in advice.advice


@pytest.mark.parametrize("rounding", ["nearest", "up", "down"])
def test_no_age_is_finer_than_the_step_or_beyond_the_oldest_unit(rounding, rng):
    weeks = np.ceil(rng.weibull(3, 400) * 20)
    report = aging.aging_report(weeks, resolution=1, rounding=rounding, **COSTS, **QUICK)
    columns = [
        report.trends[["start", "end", "begun_by"]],
        report.advice[["age", "age_lower", "age_upper"]],
    ]
    for ages in (frame.to_numpy() for frame in columns):
        assert not np.any(ages % 1)
        assert ages.max() <= weeks.max()
    assert not re.search(r"ages? \d+\.\d", flat(report.summary()))


def test_a_fall_inside_the_first_rise_is_no_bathtub():
    report = aging.aging_report(READINGS / "false_bathtub.csv", resolution=1, **QUICK)
    assert report.shape != "bathtub"
    assert report.trends.direction[0] == "rises"


def test_a_fleet_replaced_before_any_failure_is_told_to_try_longer():
    report = aging.aging_report([0.1] * 200, [False] * 200, **COSTS, current_age=0.1)
    assert "try a longer interval" in flat(report)


def test_the_hazard_of_a_weak_batch_is_quoted_after_its_fall(rng):
    report = aging.aging_report(**seen(weak_batch(0.35).rvs(2000, rng), 6), **QUICK)
    figures = report.figures.iloc[0]
    assert report.shape == "hump"
    assert figures.hazard_old == pytest.approx(1 / 20, rel=0.5)


def test_wear_out_seen_at_one_inspection_each_is_never_left_to_fail(rng):
    def decision():
        data = inspect(rng.weibull(3, 600), rng.uniform(0, 1.5, (600, 1)))
        options = {"planned_cost": 1, "failure_cost": 10, "n_bootstrap": 99, "n_resamples": 99}
        return aging.replacement_age(**data, **options).decision

    decisions = [decision() for _ in range(12)]
    assert decisions.count("replace") >= 11
    assert "run to failure" not in decisions
