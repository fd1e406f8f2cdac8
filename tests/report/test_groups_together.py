"""Whether groups age alike, and the advice that they share if they do."""

import pickle

import numpy as np
import pandas as pd
import pytest
from fleets import (
    SMOOTH_BATHTUB,
    CostCurve,
    difference_pvalue,
    seen,
    sites,
    weibull,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq
from support import DATA, censored, flat, holds_its_level

import statsmodels_aging as aging

QUICK = {"tests": ["ttt"], "n_resamples": 199}
COSTS = {"planned_cost": 1, "failure_cost": 5}


def direct_score_test(ages, failed, second):
    """Cox's score test of group × rank of age, a failure at a time, for two groups."""
    risk_sets = [(ages >= age, second[ages == age][0]) for age in np.sort(ages[failed])]
    counts = np.array([[second[risk].sum(), (~second[risk]).sum(), own] for risk, own in risk_sets])

    def shares(log_ratio):
        return counts[:, 0] / (counts[:, 0] + counts[:, 1] * np.exp(-log_ratio))

    share = shares(brentq(lambda log_ratio: np.sum(counts[:, 2] - shares(log_ratio)), -5, 5))
    ranks, weights = np.arange(len(share)), share * (1 - share)
    ranks = ranks - np.average(ranks, weights=weights)
    return (ranks @ (counts[:, 2] - share)) ** 2 / (weights @ ranks**2)


@pytest.mark.parametrize(
    ("size", "tolerance"), [(20, 1e-5), (300, 0.01)], ids=["exact", "in bands"]
)
def test_the_statistic_is_the_score_test(size, tolerance, rng):
    second = np.arange(2 * size) >= size
    data = seen(rng.weibull(1 + second), rng.uniform(0, 3, 2 * size))
    statistic, _ = aging.aging_report(**data, by=second, **QUICK).difference
    assert statistic == pytest.approx(direct_score_test(*data.values(), second), rel=tolerance)


@pytest.mark.parametrize(("groups", "size", "spread"), [(2, 60, 0), (5, 30, 1), (30, 12, 1)])
def test_groups_with_one_bathtub_are_seldom_found_to_differ(groups, size, spread, rng):
    group = np.repeat(np.arange(groups), size)
    rates = np.exp(spread * np.linspace(-1, 1, groups))[group]

    def pvalue():
        lives = SMOOTH_BATHTUB.rvs(len(group), rng, rates)
        return difference_pvalue(seen(lives, rng.uniform(0, 3, len(group))), group, rng)

    assert holds_its_level([pvalue() for _ in range(200)])


def test_unlike_shapes_are_found(rng):
    group = np.repeat([0, 1], 100)
    pvalues = [
        difference_pvalue(seen(rng.weibull(1 + 0.6 * group), np.inf), group, rng) for _ in range(60)
    ]
    assert np.mean(np.array(pvalues) <= 0.05) >= 0.8


@settings(max_examples=8)
@given(seed=st.integers(0, 999), unit=st.sampled_from([1e-6, 24.0, 3e7]))
def test_unit_order_and_container_change_no_difference(seed, unit):
    rng = np.random.default_rng(seed)
    (ages, failed), group, order = censored(rng, 90), np.arange(90) % 3, rng.permutation(90)
    first = aging.aging_report(ages, failed, by=group, **QUICK).difference
    moved = pd.Series(unit * ages[order]), list(failed[order])
    assert tuple(aging.aging_report(*moved, by=group[order], **QUICK).difference) == pytest.approx(
        tuple(first)
    )


def test_only_groups_have_a_difference():
    pumps = aging.datasets.load_pump_fleet()
    assert aging.aging_report(pumps, **QUICK).difference is None
    assert aging.aging_report(pumps, modes="mode", **QUICK).difference is None


def test_alike_sites_all_replace():
    report = aging.aging_report(DATA / "readings" / "alike_sites.csv", by="site", **COSTS, **QUICK)
    assert report.difference.pvalue > 0.05
    assert round(report.pooled.advice.age[0], -2) == 11_000
    assert set(report.advice.decision) == {"replace"}
    assert set(report.advice.basis) == {"fleet"}
    assert "if the group ages as the others do" in flat(report["S1"])
    text = flat(report)
    assert text.index("Replace working units at age 11,000") < text.index("S1 ")
    opened = pickle.loads(pickle.dumps(report))
    assert (str(opened), tuple(opened.difference)) == (str(report), tuple(report.difference))


def test_each_site_takes_the_shape_at_its_own_rate(rng):
    scales = np.array([1, 2, 4])
    data = sites(rng, [weibull(3, scale=scale) for scale in scales], 300, oldest=8)
    advice = aging.aging_report(**data, **COSTS, **QUICK).advice
    truth = CostCurve(weibull(3), 5)
    assert np.all(truth.rate(advice.age / scales) <= 1.05 * truth.least)


def test_a_site_without_failures_is_not_told_to_run_to_failure(rng):
    data = sites(rng, [weibull(3)] * 4, 100)
    young = {"durations": [0.05] * 5, "event_observed": [False] * 5, "by": [9] * 5}
    data = {name: np.append(values, young[name]) for name, values in data.items()}
    report = aging.aging_report(**data, **COSTS, **QUICK)
    assert report[9].verdict == "not testable"
    assert report[9].advice.age[0] == pytest.approx(report.pooled.advice.age[0], rel=0.15)


def test_sites_that_differ_get_their_own_advice(rng):
    data = sites(rng, [weibull(3), stats.expon()] * 2, 150, oldest=3)
    report = aging.aging_report(**data, **COSTS, **QUICK)
    assert report.difference.conclusion == "reject"
    assert report.advice.decision.tolist() == ["replace", "run to failure"] * 2


def test_a_small_site_among_unlike_ones_is_not_told_to_run_to_failure(rng):
    few = stats.expon.ppf((np.arange(6) + 0.5) / 6)
    lives, site = (
        np.r_[rng.weibull(4, 200), rng.weibull(0.5, 200), few],
        np.repeat([0, 1, 2], [200, 200, 6]),
    )
    report = aging.aging_report(lives, by=site, **COSTS, **QUICK)
    assert report.difference.conclusion == "reject"
    assert report.advice.decision[2] != "run to failure"


@pytest.mark.parametrize("ratio", [4, 7])
def test_groups_that_hardly_overlap_are_seldom_found_to_differ(ratio, rng):
    group = np.repeat([0, 1], 100)
    samples = (seen(rng.weibull(3, 200) * ratio**group, np.inf) for _ in range(60))
    pvalues = np.array([difference_pvalue(data, group, rng) for data in samples])
    assert np.mean(pvalues <= 0.05) <= 0.15
    assert np.mean(pvalues <= 0.5) >= 0.2


def test_groups_that_cannot_be_compared_get_their_own_advice(rng):
    lives = np.r_[rng.weibull(3, 200), rng.exponential(3000, 200)]
    report = aging.aging_report(lives, by=np.repeat([0, 1], 200), **COSTS, **QUICK)
    assert report.advice.decision.tolist() == ["replace", "run to failure"]
    assert set(report.advice.basis) == {"own"}
