"""Costs and today's age for each group or mode."""

import numpy as np
import pandas as pd
import pytest
from random_logs import PUMP_OPTIONS, pump_exports
from support import flat

import statsmodels_aging as aging
from statsmodels_aging.report.group_answer import at_stake

QUICK = {"duration_col": "days", "all_failed": True, "n_resamples": 199}


@pytest.fixture(scope="module")
def lives():
    rng = np.random.default_rng(0)
    days = np.repeat([100, 300], 150) * rng.weibull(3, 300)
    return pd.DataFrame({"days": days, "part": np.repeat(["belt", "gear"], 150), "site": 1})


def test_each_group_is_advised_as_it_is_alone_and_nothing_is_pooled(lives):
    costs = {"planned_cost": {"belt": 1, "gear": 20}, "failure_cost": {"belt": 10, "gear": 60}}
    report = aging.aging_report(lives, by="part", current_age={"gear": 400}, **costs, **QUICK)
    for part, today in (("belt", None), ("gear", 400)):
        own = {name: cost[part] for name, cost in costs.items()}
        alone = aging.aging_report(lives[lives.part == part], current_age=today, **own, **QUICK)
        pd.testing.assert_frame_equal(
            report[part].advice.drop(columns="group"), alone.advice.drop(columns="group")
        )
    assert report.pooled.findings[0].advice is None
    assert "Typical" not in str(report) and "400" in flat(report)


def test_a_label_of_several_parts_is_found_by_any_of_them(lives):
    costs = {"planned_cost": {1: 2}, "failure_cost": {"belt": 10, (1, "gear"): 30}}
    ages = pd.Series({"belt": np.nan, "gear": 250})
    report = aging.aging_report(lives, by=["site", "part"], current_age=ages, **costs, **QUICK)
    given = [(g.advice.costs.failure, g.advice.current_age) for g in report.findings]
    assert given == [(10, np.inf), (30, 250)]


def test_labels_that_are_spelled_alike_keep_their_own_costs(lives):
    versions = lives.assign(part=lives.part.map({"belt": "1", "gear": "1.0"}))
    costs = {"planned_cost": 1, "failure_cost": {"1": 10, "1.0": 30}}
    report = aging.aging_report(versions, by="part", **costs, **QUICK)
    assert [group.advice.costs.failure for group in report.findings] == [10, 30]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"failure_cost": {"belt": 5}}, "no cost for 'gear'"),
        ({"current_age": {"bolt": 5}}, "names 'bolt', but"),
        ({"current_age": {"belt": -5}}, "current_age"),
    ],
)
def test_bad_mappings_are_refused(lives, terms, message):
    with pytest.raises(ValueError, match=message):
        aging.aging_report(
            lives, by="part", **{"planned_cost": 1, "failure_cost": 5} | terms, **QUICK
        )


def test_groups_that_fail_at_quite_different_ages_get_no_typical_age(lives):
    apart = lives.assign(days=lives.days * np.where(lives.part == "gear", 100, 1))
    report = aging.aging_report(apart, by="part", planned_cost=1, failure_cost=9, **QUICK)
    assert set(report.advice.decision) == {"replace"} and "Typical" not in str(report)


@pytest.mark.parametrize("code", ["preventive", "censored"])
def test_what_is_at_stake_counts_the_units_in_service_and_not_past_lives(code):
    orders, register = pump_exports()
    options = {
        name: PUMP_OPTIONS[name] for name in PUMP_OPTIONS if not name.endswith(("cost", "age"))
    }
    bearings = orders.query("component == 'bearing'")
    gaps = aging.repair_report(bearings, register=register, n_resamples=19, **options).gaps
    status = np.where(
        gaps.event, "failed", np.where(gaps.unit.duplicated("last"), code, "censored")
    )
    (group,) = aging.aging_report(
        gaps.duration + 0.5, pd.Series(status), event_value="failed", planned_cost=400,
        failure_cost=4000, current_age=730, n_resamples=199,
    ).findings  # fmt: skip
    of_one = group.advice.saving_interval[0] * group.advice.current_cost_rate
    assert len(gaps) > 400 and at_stake(group) / of_one == pytest.approx(150, rel=0.15)
