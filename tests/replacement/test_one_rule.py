"""The one rule that decides, on the fleets that a rule for each case got wrong."""

import numpy as np
import pytest
from fleets import CostCurve, seen, weibull
from scipy import stats
from support import DATA, flat

import statsmodels_aging as aging
from statsmodels_aging.hazard.fitted import HazardDraws
from statsmodels_aging.replacement.policy import Costs

QUICK = {"n_resamples": 199}
READINGS = DATA / "readings"


def quantiles(life, n):
    return life.ppf((np.arange(n) + 0.5) / n)


def test_the_cost_of_a_draw_is_that_of_its_definition():
    edges, hazards = np.array([0.2, 1, 1.5]), np.array([[0.5, 2.0]])
    draws = HazardDraws(edges, hazards, np.array([3.0]), 1.5)
    ages = np.linspace(0, 20, 400_001)
    hazard = np.select([ages < 0.2, ages < 1, ages < 1.5], [0, 0.5, 2], 3)
    working = np.exp(-np.cumsum(hazard) * ages[1])
    direct = (1 * working + 8 * (1 - working)) / (np.cumsum(working) * ages[1])
    found = Costs(1, 8).rates(draws, np.array([0.1, 0.7, 1.2, 2, np.inf]))[0]
    np.testing.assert_allclose(found, np.interp([0.1, 0.7, 1.2, 2, 20], ages, direct), rtol=1e-3)


def test_a_few_failures_that_may_well_age_are_not_left_to_fail(rng):
    found = [
        aging.replacement_age(rng.weibull(1.9, 10), planned_cost=1, failure_cost=30, **QUICK)
        for _ in range(25)
    ]
    waiting = [advice for advice in found if advice.decision == "too early to say"]
    assert len(waiting) >= 5
    assert len(waiting) + sum(advice.decision == "replace" for advice in found) == 25
    truth = CostCurve(weibull(1.9), 30)
    assert np.median([a.possible_saving for a in waiting]) > truth.saving(truth.best_age) - 0.1
    assert "too few to show a saving, or to rule one out" in waiting[0].advice
    assert f"might save up to {waiting[0].possible_saving:.0%}" in waiting[0].advice


def test_many_random_failures_are_left_to_fail():
    advice = aging.replacement_age(quantiles(stats.expon(), 300), planned_cost=1, failure_cost=5)
    assert (advice.verdict, advice.decision) == ("no evidence", "run to failure")


def test_the_floor_holds_for_belts_that_are_replaced_at_a_scattered_age(rng):
    truth, held = CostCurve(weibull(4), 6.25), []
    for _ in range(30):
        data = seen(rng.weibull(4, 1500), 0.3 * rng.normal(1, 0.06, 1500))
        asked = {"planned_cost": 1, "failure_cost": 6.25, "current_age": 0.3, "n_bootstrap": 199}
        advice = aging.replacement_age(**data, **asked, n_resamples=99)
        held.append(advice.saving_interval[0] <= 1 - truth.rate(advice.age) / truth.rate(0.3))
        assert advice.age >= 0.3
    assert np.mean(held) >= 0.9


def test_a_trifling_saving_is_no_reason_to_replace():
    advice = aging.replacement_age(READINGS / "slight_saving.csv", planned_cost=1, failure_cost=1.2)
    assert (advice.verdict, advice.decision) == ("aging", "run to failure")


@pytest.mark.parametrize("life", [stats.expon(), weibull(0.6)], ids=["constant", "falling"])
@pytest.mark.parametrize("today", [0.1, 1, 50])
def test_todays_age_never_weakens_a_clear_run_to_failure(life, today):
    asked = {"planned_cost": 1, "failure_cost": 5, **QUICK}
    advice = aging.replacement_age(quantiles(life, 400), **asked, current_age=today)
    assert advice.decision == "run to failure"


def test_the_cost_of_running_allows_for_a_hazard_that_goes_on_falling():
    data = seen(quantiles(weibull(0.6), 3000), 0.3)
    advice = aging.replacement_age(**data, planned_cost=1, failure_cost=5, **QUICK)
    assert advice.cost_rate_interval[0] < 5 / weibull(0.6).mean() < advice.cost_rate


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_advice_that_is_withheld_says_so():
    visits = np.array([100, 250, 300, 700, 800, 1000, 1500])
    ages = visits[np.searchsorted(visits, 600 * quantiles(weibull(3), 200))]
    advice = aging.replacement_age(ages, planned_cost=1, failure_cost=10, **QUICK)
    assert advice.advice.startswith("Advice is withheld: the failure ages look like inspection")
    assert "older" not in advice.advice
    assert np.isnan(advice.running_pays_until)


def test_todays_age_is_repeated_as_it_was_given():
    data = seen(2000 * quantiles(stats.expon(), 200), 1095)
    advice = aging.replacement_age(**data, planned_cost=1, failure_cost=5, current_age=1095)
    labels = [text.get_text() for text in advice.plot().get_legend().get_texts()]
    assert "1,095" in advice.advice
    assert "today: replace at 1,095" in labels
    assert "1,100" not in flat(advice.summary())


def test_the_plot_does_not_show_running_as_cheap_when_that_is_unknown():
    life = weibull(3)
    data = seen(quantiles(life, 1000), 0.17)
    advice = aging.replacement_age(**data, planned_cost=1, failure_cost=10, **QUICK)
    (unknown,) = advice.plot().patches
    assert advice.decision == "too early to say"
    assert unknown.get_label() == "what running to failure might cost"
    assert advice.run_to_failure_cost_rate < 10 / life.mean() < advice.cost_rate_interval[1]


def test_an_age_that_no_unit_has_reached_is_not_endorsed(rng):
    life, age = 1000 * rng.weibull(3, 3000), rng.uniform(0, 400, 3000)
    asked = {"planned_cost": 1, "failure_cost": 10, "current_age": 900, "n_resamples": 199}
    advice = aging.replacement_age(np.minimum(life, age), life <= age, **asked)
    assert advice.decision == "too early to say" or advice.age < 500
    assert not advice.try_longer
    assert "unseen current age" in [note.kind for note in advice.notes]


def test_few_failures_are_no_reason_to_lengthen_an_interval():
    life = np.array([310, 450, 560, 640, 790, 850, *[900] * 6])
    asked = {"planned_cost": 1, "failure_cost": 10, "current_age": 900, "n_resamples": 199}
    advice = aging.replacement_age(life, life < 900, **asked)
    assert (advice.verdict, advice.decision) == ("no evidence", "too early to say")
    assert "Replacing earlier might save up to" in advice.advice


def test_the_plot_has_no_cost_of_running_for_units_that_never_ran_out(rng):
    life, limit = 600 * rng.weibull(3, 1500), rng.normal(300, 20, 1500)
    asked = {"planned_cost": 1, "failure_cost": 10, "current_age": 300, "n_resamples": 199}
    ax = aging.replacement_age(np.minimum(life, limit), life <= limit, **asked).plot()
    assert [line for line in ax.lines if "run to failure" in line.get_label()] == []


def test_equal_costs_by_group_give_what_one_cost_does(rng):
    lives, site = rng.weibull(2, 60), np.repeat(["a", "b"], 30)
    one, each = (
        aging.aging_report(lives, by=site, planned_cost=1, failure_cost=cost, n_resamples=99).advice
        for cost in (8, {"a": 8, "b": 8})
    )
    assert one.equals(each)
    assert set(each.basis) == {"fleet"}


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize(("shape", "is_withheld"), [(1, True), (4, False)])
def test_aging_on_a_coarse_grid_must_show_with_the_ages_rounded_up(shape, is_withheld):
    ages = np.ceil(4 * quantiles(weibull(shape), 1000))
    advice = aging.replacement_age(ages, planned_cost=1, failure_cost=10, **QUICK)
    assert advice.verdict in ("aging", "mixed")
    assert (advice.decision != "replace") == bool(advice.obstacle) == is_withheld


def test_a_group_whose_curve_breaks_off_does_not_stop_the_report():
    lives, entry = quantiles(weibull(3), 60), np.zeros(60)
    entry[2:] = 1.01 * lives[1]
    asked = {"planned_cost": 1, "failure_cost": 5, "model": "kaplan-meier", **QUICK}
    report = aging.aging_report(lives, entry=entry, **asked)
    assert report.verdict == "aging" and report.findings[0].advice is None
    assert "No replacement age can be given. Every unit at risk had failed" in flat(report)


def test_a_group_is_advised_on_its_false_discovery_rate_where_holm_is_stricter():
    shapes, size = [1.45] * 6 + [0.5], 30
    # At scales so far apart, no group takes the pooled shape.
    lives = np.concatenate([1e4**i * quantiles(weibull(k), size) for i, k in enumerate(shapes)])
    site = np.repeat(range(7), size)
    report = aging.aging_report(lives, by=site, planned_cost=1, failure_cost=20, n_resamples=999)
    first = report.findings[0]
    assert first.advice.pvalue <= 0.05 < first.pvalue
    assert (first.verdict, first.advice.verdict) == ("no evidence", "aging")
    assert first.advice.decision == "replace"
    assert "The advice rests on this group's own test" in flat(report[0])


def test_a_weibull_age_beyond_the_data_says_so():
    data = seen(quantiles(weibull(3), 3000), 0.4)
    advice = aging.replacement_age(**data, planned_cost=1, failure_cost=3, model="weibull", **QUICK)
    assert advice.decision == "replace" and advice.age > 0.4
    assert "unseen age" in [note.kind for note in advice.notes]


@pytest.mark.parametrize(("today", "is_noted"), [(250, True), (2500, False), (None, False)])
def test_an_age_for_today_that_the_units_outlive_is_pointed_out(today, is_noted):
    data = seen(3000 * quantiles(weibull(3), 500), 2500)
    asked = {"planned_cost": 1, "failure_cost": 8, "current_age": today, **QUICK}
    assert ("ran far past" in flat(aging.aging_report(**data, **asked))) == is_noted
    by_site = flat(aging.aging_report(**data, by=["a", "b"] * 250, **asked))
    assert ("ran far past" in by_site, "verdict today" in by_site) == (is_noted, bool(today))
