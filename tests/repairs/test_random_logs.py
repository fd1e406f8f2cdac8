"""Wear in parts that seldom fail, planned work and first gaps, against logs of known truth."""

import zlib

import numpy as np
import pandas as pd
import pytest
from random_logs import draw_log, judge_verdicts
from repair_fleets import COLUMNS, bursts, repair_log
from scipy import stats
from support import DATA, near_share

from statsmodels_aging import repair_report, trend_test
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.intake.log import LogOptions
from statsmodels_aging.repairs.part_lives import part_lives
from statsmodels_aging.repairs.reading import read_history
from statsmodels_aging.repairs.same_age import SameAgeTest

QUICK = COLUMNS | {"n_resamples": 199}


def lives_of(log):
    return read_history(log, LogOptions(**COLUMNS)).lives


def test_the_same_age_test_follows_its_definition(rng):
    lives = lives_of(repair_log(rng, 12, 3, 1.5))
    excess = variance = 0
    for age, own in zip(lives.end[lives.failed], lives.length[lives.failed], strict=True):
        ages = (age - lives.start)[(lives.start < age - 1e-6) & (lives.end >= age - 1e-6)]
        excess, variance = excess + own - ages.mean(), variance + ages.var()
    assert SameAgeTest.of(lives).statistic == pytest.approx(excess / np.sqrt(variance))


@pytest.mark.parametrize("size", [(150, 0.7), (15, 6)])
def test_the_same_age_test_keeps_its_size_under_a_trend(rng, size):
    logs = (repair_log(rng, *size, trend="log-linear", spread=0) for _ in range(200))
    pvalues = np.array([SameAgeTest.of(lives_of(log)).pvalue for log in logs])
    assert near_share(np.mean(pvalues <= 0.2), 0.2, 200)


def test_wear_is_found_in_parts_that_seldom_fail(rng):
    logs = [repair_log(rng, 150, 1.0, 2.2, spread=0.2) for _ in range(4)]
    reports = [repair_report(log, planned_cost=1, failure_cost=9, **QUICK) for log in logs]
    assert all(report.verdicts.n_events[0] < 150 for report in reports)
    assert {(r.parts.verdict, r.parts.shape) for r in reports} == {("aging", "rising")}
    assert sum(report.verdicts.decision[0] == "replace" for report in reports) >= 3


def test_without_a_second_life_the_part_is_not_told_from_its_machine(rng):
    ages = 100 * rng.weibull(3, 80)
    log = pd.DataFrame({"machine": range(80), "hours": ages.clip(0, 100), "failed": ages < 100})
    report = repair_report(log, **QUICK)
    assert report.parts.verdict == "aging"
    assert "cannot tell the age of a part from that of its machine" in " ".join(str(report).split())


@pytest.mark.parametrize("work", ["planned by age", "planned by calendar"])
def test_rescaled_lives_are_unit_exponentials_under_any_schedule(rng, work):
    """Then the failures lie evenly over the total time on test."""
    shares = []
    for _ in range(25):
        log = draw_log(rng, 1.0, work=work, machines="unlike machines")
        tested = part_lives(read_history(log.orders, LogOptions(**log.options)), False)[0].tested
        table = Lifetimes.from_rows(tested.length, tested.failed)
        lived = table.exposure_until(tested.length[tested.failed])
        shares += list(lived / tested.length.sum())
    assert stats.kstest(shares, "uniform").statistic < 0.03


def test_random_logs_get_their_true_verdicts(rng):
    def verdicts(shape, count):
        logs = [draw_log(rng, shape) for _ in range(count)]
        return pd.DataFrame([judge_verdicts(log, log.report()) for log in logs])

    random, wearing = verdicts(1.0, 40), verdicts(2.5, 10)
    assert np.sum(random.parts != "no evidence") <= 6 and not random.doubted.any()
    assert np.sum(wearing.parts == "aging") >= 8


def test_a_trend_that_rests_on_the_first_gaps_says_so(rng):
    options = {"unit": "node", "at": "day", "event_col": "failed", "n_resamples": 999}
    found = trend_test(DATA / "readings" / "bursts.csv", **options)
    assert (found.verdict, found.conclusion) == ("first gaps differ", "reject")
    verdicts = [trend_test(bursts(rng), **QUICK).verdict for _ in range(40)]
    assert verdicts.count("worsening") <= 5 and verdicts.count("first gaps differ") >= 28
    logs = (repair_log(rng, 15, 7, trend="log-linear") for _ in range(20))
    assert [trend_test(log, **QUICK).verdict for log in logs].count("worsening") >= 18


def test_a_late_export_date_is_a_doubt_with_planned_work_too(rng):
    log = draw_log(rng, 2.5, work="planned by age", clock="dates", trend="no trend")
    log.options["as_of"] += pd.Timedelta(365, "D")
    with pytest.warns(match="The log stops at"):
        assert log.report(planned_cost=1, failure_cost=8).verdicts.decision[0] == "withheld"


def test_a_frailty_does_not_run_off_to_where_its_likelihood_is_rounding_error():
    """In this log, Newton's method would overshoot to a precision of 1e126."""
    rng = np.random.default_rng([zlib.crc32(b"logs, sizes"), 38])
    log = draw_log(rng, rng.choice([0.7, 1, 1.5, 2, 3]), trend="no trend")
    found = log.report().verdicts.iloc[0]
    assert found["weibull_shape_lower"] < log.shape < found["weibull_shape_upper"] < 3
