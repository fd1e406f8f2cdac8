"""Failure modes, the pooled verdict of groups, and the mistakes that they invite."""

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_waltons
from support import flat

import statsmodels_aging as aging

QUICK = {"tests": ["ttt"], "n_resamples": 199}
PUMPS = aging.datasets.load_pump_fleet()


def test_each_mode_has_the_others_as_censoring():
    report = aging.aging_report(PUMPS, modes="mode")
    table = report.verdicts.set_index("group")
    assert table.verdict.to_dict() == {"bearing": "aging", "seal": "no evidence"}
    assert table.nobs.tolist() == [2000, 2000]
    assert table.weibull_shape_lower["bearing"] < 3.5 < table.weibull_shape_upper["bearing"]
    assert table.weibull_shape_lower["seal"] < 1 < table.weibull_shape_upper["seal"]
    assert (
        table.pvalue["seal"] == aging.aging_report(PUMPS.duration, PUMPS["mode"] == "seal").pvalue
    )
    assert report.pooled is None
    legend = report.plot().axes[0].get_legend()
    assert all(mode in str([t.get_text() for t in legend.get_texts()]) for mode in table.index)


@pytest.mark.parametrize("running", [None, "", " ", "Running", "suspended", "censored", 0])
def test_words_for_still_running(running):
    modes = PUMPS["mode"].where(PUMPS.event == 1, running)
    table = aging.aging_report(PUMPS.duration, modes=modes, **QUICK).verdicts
    assert table.n_events.sum() == PUMPS.event.sum()
    assert table.group.tolist() == ["bearing", "seal"]


def test_grouping_by_mode_points_to_modes():
    with pytest.warns(aging.AgingWarning, match="use modes"):
        report = aging.aging_report(PUMPS, by="mode", **QUICK)
    assert "aging" not in report.verdicts.verdict.tolist()


def test_tiny_groups_point_to_adjust(rng):
    frame = pd.DataFrame(
        {"t": rng.exponential(size=200), "age": rng.integers(40, 80, 200), "sex": [1, 2] * 100}
    )
    with pytest.warns(aging.AgingWarning, match="adjust"):
        aging.aging_report("Surv(t) ~ age + sex", data=frame, **QUICK)


def test_pooling_finds_what_small_groups_cannot(rng):
    site = np.repeat(np.arange(40), 8)
    lives = rng.weibull(1.4, 320) * np.exp(site / 8)
    report = aging.aging_report(lives, by=pd.Series(site, name="site"), n_resamples=999)
    assert (report.verdicts.verdict == "no evidence").mean() > 0.9
    assert report.pooled.verdict == "aging"
    assert flat(report).index("Pooled: aging") < flat(report).index("no evidence")
    assert "age differently" not in flat(report)
    strata = aging.aging_report(lives, adjust=site.astype(str), n_resamples=999)
    assert report.pooled.pvalue == strata.pvalue


def test_early_failures_mention_unlike_units(rng):
    report = aging.aging_report(rng.exponential(np.repeat([1, 20], 100)))
    assert report.verdict == "early failures"
    for text in (report, report.verdicts.note[0], report.to_html()):
        assert "A mix of unlike units gives the same" in flat(text)


def test_groups_that_age_differently_are_not_summed_up():
    recorded = {"resolution": 1, "rounding": "up", "n_resamples": 999}
    report = aging.aging_report("Surv(T, E) ~ group", data=load_waltons(), **recorded)
    assert report.verdicts.verdict.tolist() == ["aging", "aging"]
    assert "The groups age differently" in report.pooled.verdicts.note[0]
    assert "the groups age differently" in flat(report)
    assert "falls" not in flat(report)
