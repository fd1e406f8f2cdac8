"""`trend_test` against its definition, and by its true size and power."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from repair_fleets import COLUMNS, repair_log
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults
from support import flat, near_share

from statsmodels_aging import LifetimeDataError
from statsmodels_aging.repairs import trend_test


def whole_gaps(log):
    failures = log[log["failed"] == 1].groupby("machine")["hours"]
    return [np.diff(sorted(ages), prepend=0) for _, ages in failures]


def direct_score(machines):
    total = variance = 0
    for gaps in machines:
        if (m := len(gaps)) > 1:
            a = [i - (m + 1) / 2 for i in range(1, m + 1)]
            y = [gap / np.mean(gaps) - 1 for gap in gaps]
            total -= np.dot(a, y) / m
            variance += np.dot(a, a) * np.dot(y, y) / ((m - 1) * m**2)
    return total / np.sqrt(variance)


def log_of(*machines):
    rows = [(i, age, 1) for i, gaps in enumerate(machines) for age in np.cumsum(gaps)]
    return pd.DataFrame(rows, columns=["machine", "hours", "failed"])


def test_the_score_follows_its_definition(rng):
    log = repair_log(rng, 20, 3, trend="power law")
    found = trend_test(log, **COLUMNS)
    assert found.statistic == pytest.approx(direct_score(whole_gaps(log)))
    assert found.n_machines_tested == sum(len(gaps) > 1 for gaps in whole_gaps(log)) < 20
    assert f"from {20 - found.n_machines_tested} machines with under two" in flat(found)


@pytest.mark.parametrize("ends_at_failure", [False, True])
def test_the_usual_tests_follow_their_definitions(rng, ends_at_failure):
    log = repair_log(rng, 1, 30)
    ages, (gaps,) = log["hours"].to_numpy()[:-1], whole_gaps(log)
    free, end = (ages[:-1], ages[-1]) if ends_at_failure else (ages, 1000)
    laplace = (free.mean() - end / 2) / (end / np.sqrt(12 * len(free)))
    found = trend_test(log[:-1] if ends_at_failure else log, **COLUMNS)
    assert found.laplace_statistic == pytest.approx(laplace)
    assert found.lewis_robinson_statistic == pytest.approx(laplace * gaps.mean() / gaps.std(ddof=1))


def test_the_pvalue_is_the_share_of_all_orders():
    machines = [9.1, 4.3, 6.2, 1.7], [5.3, 7.9, 2.2]
    orders = itertools.product(*map(itertools.permutations, machines))
    scores = np.array([direct_score(order) for order in orders])
    found = trend_test(log_of(*machines), as_of=25, **COLUMNS)
    assert np.var(scores) == pytest.approx(1)
    assert near_share(found.pvalue_worsening, np.mean(scores >= found.statistic - 1e-9), 9999)
    assert near_share(found.pvalue_improving, np.mean(scores <= found.statistic + 1e-9), 9999)
    assert found.pvalue == 2 * found.pvalue_worsening


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize(("machines", "failures", "shape"), [(15, 7, 0.6), (100, 1.5, 2.5)])
def test_the_size_holds_where_laplaces_does_not(rng, machines, failures, shape):
    logs = (repair_log(rng, machines, failures, shape) for _ in range(150))
    found = [trend_test(log, n_resamples=39, rng=rng, **COLUMNS) for log in logs]
    for side in ("pvalue_worsening", "pvalue_improving"):
        assert near_share(np.mean([getattr(each, side) <= 0.2 for each in found]), 0.2, 150, 3)
    assert np.mean([each.laplace_pvalue <= 0.05 for each in found]) > 0.25


@pytest.mark.parametrize(
    ("trend", "verdict", "other"),
    [("power law", "worsening", "improving"), ("falling power law", "improving", "worsening")],
)
def test_a_trend_is_found_in_its_own_direction(rng, trend, verdict, other):
    log = repair_log(rng, 40, 8, trend=trend)
    found = trend_test(log, n_resamples=199, **COLUMNS)
    assert (found.verdict, found.conclusion, found.pvalue_is_bound) == (verdict, "reject", True)
    assert (found.gap_ratio < 1) == (verdict == "worsening")
    assert abs(found.statistic) > abs(found.crit_value) > 1.5
    assert trend_test(log, alternative=other, n_resamples=199, **COLUMNS).verdict == "no trend"


def test_the_normal_limit_agrees_with_shuffling(rng):
    log = repair_log(rng, 60, 8)
    shuffled, normal = (trend_test(log, method=m, **COLUMNS) for m in ("auto", "asymptotic"))
    assert (shuffled.method, normal.method) == ("simulation", "asymptotic")
    assert normal.pvalue == pytest.approx(shuffled.pvalue, abs=0.04)
    assert trend_test(repair_log(rng, 500, 8), **COLUMNS).method == "asymptotic"


def test_equal_gaps_have_no_trend():
    found = trend_test({"age": 0.1 * np.arange(1, 30)}, at="age")
    assert tuple(found) == (0, 1)


def test_the_result_is_a_statsmodels_result_that_unpacks_and_pickles(rng):
    found = trend_test(repair_log(rng, 5, 6), n_resamples=99, **COLUMNS)
    statistic, pvalue = found
    assert isinstance(found, HypothesisTestResults)
    assert (statistic, pvalue) == (found[0], found[-1]) == (found.test_statistic, found.pvalue)
    stored = pickle.dumps(found)
    assert b"statsmodels_aging.repairs" not in stored
    assert str(pickle.loads(stored)) == str(found)
    assert found.summary_frame().loc[0, "laplace_pvalue"] == found.laplace_pvalue


def test_bad_calls_are_refused():
    with pytest.raises(LifetimeDataError, match="No machine has two whole gaps"):
        trend_test(log_of([3.0], [4.0]), **COLUMNS)
    with pytest.raises(ValueError, match="'worsening', 'improving'"):
        trend_test(log_of([3.0, 4.0]), alternative="better", **COLUMNS)
    with pytest.raises(TypeError, match="Did you mean signif"):
        trend_test(log_of([3.0, 4.0]), alpha=0.1, **COLUMNS)


def test_the_sentence_never_quotes_a_ratio_against_its_verdict():
    found = trend_test(log_of(*[[30, 30, 2, 2, 2, 26, 26, 26, 1, 1]] * 20), **COLUMNS)
    assert found.verdict == "worsening"
    assert found.gap_ratio > 1
    assert found.interpretation.endswith("faster as time goes on, but not steadily.")
