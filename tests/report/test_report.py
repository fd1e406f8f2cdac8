import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests
from support import TESTS, censored, holds_its_level, near_share

import statsmodels_aging as aging


@pytest.mark.parametrize("case", ["complete", "few failures", "many failures", "entry", "rounded"])
def test_each_row_agrees_with_its_single_call(case, rng):
    durations, events = censored(
        rng, 120 if case == "many failures" else 30, np.inf if case == "complete" else None
    )
    options = {"n_resamples": 499, "rng": 5, "alternative": "two-sided"}
    if case == "entry":
        options["entry"] = durations / 4
    if case == "rounded":
        durations, options["resolution"] = np.rint(durations * 6), 1
    frame = aging.aging_report(durations, events, **options).summary_frame()
    assert frame.test.tolist() == TESTS
    for row in frame.itertuples():
        aging.clear_cache()
        single = aging.aging_test(durations, events, test=row.test, **options)
        assert (row.statistic, row.pvalue, row.method) == (*single, single.method)


def verdicts(draw, count, **options):
    reports = [aging.aging_report(*draw(), **options) for _ in range(count)]
    return np.array([report.verdict for report in reports]), [r.findings[0].band for r in reports]


def test_false_alarms_and_band_coverage(rng):
    found, bands = verdicts(lambda: [rng.exponential(size=40)], 1500)
    assert near_share(np.mean(found != "no evidence"), 0.05, 1500)
    assert near_share(
        np.mean([band.leaves_above or band.leaves_below for band in bands]), 0.05, 1500
    )


def test_false_alarms_with_censoring(rng):
    reports = [aging.aging_report(*censored(rng, 40), n_resamples=199, rng=rng) for _ in range(300)]
    assert near_share(np.mean([r.verdict != "no evidence" for r in reports]), 0.05, 300)
    assert holds_its_level([report.pvalue for report in reports])


def test_the_size_check_fails_on_both_sides():
    even = np.linspace(0, 1, 150)
    assert holds_its_level(even)
    assert not holds_its_level(np.ones(150))
    assert not holds_its_level(even / 3)


def test_verdicts_follow_the_hazard(rng):
    def bathtub():
        return [np.where(rng.random(200) < 0.3, rng.weibull(0.7, 200) / 10, rng.weibull(5, 200))]

    assert np.mean(verdicts(lambda: [rng.weibull(2, 100)], 100)[0] == "aging") >= 0.9
    assert np.mean(verdicts(lambda: [rng.weibull(0.6, 100)], 100)[0] == "early failures") >= 0.9
    assert np.mean(verdicts(bathtub, 300)[0] == "mixed") >= 0.8


def test_a_few_ties_do_not_decide(rng):
    def tied(shape):
        x = np.sort(rng.weibull(shape, 100))
        x[:3], x[-3:] = 0, x[-2]
        return [x]

    assert np.mean(verdicts(lambda: tied(1), 200)[0] == "no evidence") >= 0.9
    assert set(verdicts(lambda: tied(2), 50)[0]) == {"aging"}


@pytest.fixture
def fleet(rng):
    lives = np.r_[rng.weibull(3, 60), rng.weibull(0.5, 60), rng.weibull(3, 60), 1.0]
    supplier = ["a"] * 60 + ["b"] * 60 + [None, " "] * 30 + ["c"]
    return pd.DataFrame({"t": lives, "supplier": supplier, "site": np.arange(181) % 2 + 10})


def test_groups(fleet):
    report = aging.aging_report(
        fleet, duration_col="t", by="supplier", ignore="site", n_resamples=999
    )
    table = report.verdicts
    assert list(table)[:7] == [
        "group",
        "nobs",
        "n_events",
        "verdict",
        "pvalue",
        "pvalue_adjusted",
        "note",
    ]
    assert table.group.tolist() == ["a", "b", "c", "(no label)"]
    assert table.verdict.tolist() == ["aging", "early failures", "not testable", "aging"]
    assert table.nobs.sum() == len(fleet)
    assert "two failures" in table.note[2]
    tested = table.dropna(subset="pvalue")
    np.testing.assert_allclose(
        tested.pvalue_adjusted, multipletests(tested.pvalue, method="holm")[1]
    )
    assert table.pvalue[0] == aging.aging_report(fleet.t[:60], n_resamples=999).pvalue
    assert len(report.summary_frame()) == 3 * 11 + 1
    with pytest.raises(AttributeError, match="verdicts"):
        _ = report.verdict


def test_ways_to_name_groups(fleet):
    options = {"tests": ["ttt"], "n_resamples": 99}
    expected = aging.aging_report("Surv(t) ~ supplier + site", data=fleet, **options).verdicts
    assert expected.group[:2].tolist() == [("a", 10), ("a", 11)]
    for by in (["supplier", "site"], [fleet.supplier[::-1], fleet.site.to_numpy()]):
        pd.testing.assert_frame_equal(
            aging.aging_report("t", data=fleet, by=by, **options).verdicts, expected
        )


def test_one_aging_group_stands_out_among_more_groups_than_resamples(rng):
    lives = np.r_[rng.weibull(3, 30), rng.exponential(size=30 * 199)]
    report = aging.aging_report(lives, by=np.repeat(range(200), 30), n_resamples=199)
    assert report.verdicts.verdict[0] == "aging"
    assert (report.verdicts.verdict[1:] != "no evidence").sum() <= 1


def test_too_few_failures():
    assert aging.aging_report([1.5, 2.5], [1, 0]).verdict == "not testable"
    report = aging.aging_report([1.37, 2.91], n_resamples=99)
    assert "Too few failures for nbu." in report.verdicts.note[0]
    assert len(report.summary_frame()) == 10


def test_no_evidence_is_not_proof():
    report = aging.aging_report(aging.datasets.load_insulation())
    assert report.verdict == "no evidence"
    assert "Constant: not shown, as 11 failures are too few" in " ".join(str(report).split())
