"""Replacement advice for fleets whose true costs are known."""

import numpy as np
import pytest
from fleets import CostCurve, bathtub, seen, weibull
from support import flat

import statsmodels_aging as aging

COSTS = {"planned_cost": 1, "failure_cost": 10}
QUICK = {"n_resamples": 199, "n_bootstrap": 199}


def young_fleet(rng, n=2000, oldest=0.58):
    return seen(rng.weibull(3.5, n), rng.uniform(0, oldest, n))


def test_a_fleet_that_is_mostly_running_is_told_to_replace():
    rng = np.random.default_rng(0)
    data = seen(45_000 * rng.weibull(3.5, 2000), rng.uniform(0, 26_000, 2000))
    advice = aging.replacement_age(**data, **COSTS)
    truth = CostCurve(weibull(3.5), 10)
    assert (advice.decision, advice.saving_is_floor) == ("replace", True)
    assert truth.rate(advice.age / 45_000) <= 1.05 * truth.least
    assert advice.saving_interval[0] <= truth.saving(advice.age / 45_000)
    assert "if the hazard stays as it is now" in flat(advice)


@pytest.mark.parametrize(("model", "most"), [("kaplan-meier", 1.05), ("weibull", 1.02)])
def test_the_advice_costs_little_more_than_the_best(model, most, rng):
    truth = CostCurve(weibull(3.5), 10)
    found = [
        aging.replacement_age(**young_fleet(rng), **COSTS, **QUICK, model=model) for _ in range(40)
    ]
    assert np.mean([truth.rate(advice.age) for advice in found]) <= most * truth.least
    assert sum(a.saving_interval[0] > truth.saving(a.age) for a in found) <= 4


@pytest.mark.parametrize("oldest", [np.inf, 0.1], ids=["complete", "95% running"])
def test_units_that_fail_at_random_are_seldom_replaced(oldest, rng):
    def decision():
        n = 100 if oldest == np.inf else 1000
        data = seen(rng.exponential(size=n), rng.uniform(0, 1, n) * oldest)
        return aging.replacement_age(**data, **COSTS, n_resamples=199, n_bootstrap=99).decision

    assert np.mean([decision() == "replace" for _ in range(200)]) <= 0.05


def test_too_early_when_the_best_age_is_beyond_the_data(rng):
    truth = CostCurve(weibull(3.5), 2)
    data = young_fleet(rng, 20_000, 0.3)
    advice = aging.replacement_age(**data, planned_cost=1, failure_cost=2)
    assert (advice.verdict, advice.decision, advice.age) == ("aging", "too early to say", np.inf)
    assert 0.2 < advice.running_pays_until <= 0.3 < truth.best_age
    assert "Running pays up to age" in flat(advice)


def test_the_weibull_model_finds_the_known_optimum():
    lives = weibull(2.5, scale=1000).ppf((np.arange(20_000) + 0.5) / 20_000)
    advice = aging.replacement_age(lives, planned_cost=1, failure_cost=5, model="weibull", **QUICK)
    assert advice.age == pytest.approx(493.04696, rel=1e-3)
    assert advice.cost_rate == pytest.approx(0.003462043, rel=1e-3)
    assert advice.age_interval[0] < 493.04696 < advice.age_interval[1]


def test_the_weibull_model_warns_of_a_bathtub(rng):
    with pytest.warns(aging.AgingWarning, match="'bathtub', which no Weibull has"):
        aging.replacement_age(bathtub.rvs(300, random_state=rng), **COSTS, model="weibull")


def test_complete_data_keep_the_age_of_the_first_release():
    bearings = aging.datasets.load_ball_bearings()
    advice = aging.replacement_age(bearings, planned_cost=1, failure_cost=5, model="kaplan-meier")
    assert (advice.age, advice.saving_is_floor) == (pytest.approx(41.52), False)


def test_a_report_advises_each_group(rng):
    lives, groups = np.r_[rng.weibull(3, 80), rng.weibull(0.7, 80), 1], [*"a" * 80, *"b" * 80, "c"]
    report = aging.aging_report(lives, by=groups, **COSTS)
    assert report.advice.decision.tolist() == ["replace", "run to failure", "too early to say"]
    assert report.advice.age[0] == aging.replacement_age(lives[:80], **COSTS).age
    assert aging.aging_report(lives).advice is None
    with pytest.raises(ValueError, match="go together"):
        aging.aging_report(lives, planned_cost=1)
