"""Costs and today's age for each group or mode."""

import numpy as np
import pandas as pd
import pytest
from support import flat

import statsmodels_aging as aging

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
