"""Where the hazard rises and falls, and by how much, against the truth that made the data."""

import numpy as np
import pandas as pd
import pytest
from fleets import bathtub, flat_then_wear, seen
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import WeibullFitter
from scipy import stats
from support import EXPORTS, censored, flat, near_share

import statsmodels_aging as aging
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.hazard.windows import windows_for

QUICK = {"tests": ["ttt"], "n_resamples": 199}


def test_window_scores_match_their_definition(rng):
    lives = np.sort(rng.weibull(1.5, 30))
    sums = np.append(0, np.cumsum(np.diff(lives, prepend=0) * np.arange(30, 0, -1)))
    windows = windows_for(30)
    (found,) = windows.scores(Periods.of(Lifetimes.from_rows(lives, np.ones(30, bool))).curve)
    assert len(found) > 30
    for j, k, score, penalty in zip(
        windows.first.astype(int), windows.last.astype(int), found, windows.penalty, strict=True
    ):
        inner = (sums[j + 1 : k] - sums[j]) / (sums[k] - sums[j])
        assert score == pytest.approx(np.sqrt(3 / (k - j - 1)) * np.sum(2 * inner - 1))
        assert penalty == pytest.approx(np.sqrt(2 * np.log(np.e * 30 / (k - j))))


def test_the_devices_have_a_bathtub():
    report = aging.aging_report(aging.datasets.load_devices())
    assert (report.verdict, report.shape) == ("mixed", "bathtub")
    falls, rises = report.trends.itertuples()
    assert (falls.direction, rises.direction) == ("falls", "rises")
    assert falls.start == 0
    assert falls.end <= 50
    assert rises.end == 86
    assert report.verdicts.weibull_shape[0] == pytest.approx(0.95, abs=0.005)
    assert "misleads here" in flat(report)


def test_a_hump_is_not_called_aging(rng):
    reports = [aging.aging_report(rng.lognormal(0, 0.8, 1000)) for _ in range(30)]
    assert np.mean([report.shape == "hump" for report in reports]) >= 0.8


def test_three_humps_are_irregular():
    report = aging.aging_report(EXPORTS / "three_stresses.csv")
    assert report.shape == "irregular"
    assert report.trends.start.is_monotonic_increasing


@pytest.mark.parametrize("life", [flat_then_wear, stats.weibull_min(0.7), stats.gamma(3)])
def test_a_monotone_hazard_is_seldom_mixed(life, rng):
    verdicts = [aging.aging_report(life.rvs(200, random_state=rng)).verdict for _ in range(200)]
    assert verdicts.count("mixed") <= 12


@pytest.mark.parametrize("way", ["censored", "entry", "rounded", "counted"])
def test_a_bathtub_shows_however_it_is_observed(way, rng):
    lives = bathtub.rvs(800, random_state=rng)
    entry = rng.uniform(-0.5, 0.5, 800).clip(0)
    steps, units = np.unique(np.ceil(20 * lives), return_counts=True)
    data = {
        "censored": seen(lives, rng.uniform(0, 2, 800)),
        "entry": seen(lives[lives > entry], np.inf, entry=entry[lives > entry]),
        "rounded": seen(np.ceil(20 * lives), np.inf, resolution=1, rounding="up"),
        "counted": seen(steps, np.inf, weights=units, resolution=1, rounding="up"),
    }[way]
    report = aging.aging_report(**data, **QUICK)
    assert report.shape == "bathtub"
    if "resolution" in data:
        assert not (report.trends[["start", "end"]] % 1).any(axis=None)


def test_a_trend_is_claimed_only_where_it_is(rng):
    report = aging.aging_report(flat_then_wear.rvs(5000, random_state=rng))
    (trend,) = report.trends.itertuples()
    assert trend.direction == "rises"
    assert 0.3 < trend.start < 0.9 < trend.end


def test_no_shape_without_evidence():
    report = aging.aging_report(aging.datasets.load_insulation())
    assert report.shape is None
    assert report.trends.empty


def test_the_table_and_the_ratio_match_their_definitions(rng):
    durations, events = censored(rng, 300, shape=2)
    entry = durations * rng.uniform(-1, 1, 300).clip(0)
    report = aging.aging_report(durations, events, entry=entry, **QUICK)

    def observed(start, end):
        failures = np.sum(events & (durations > start) & (durations <= end))
        return failures, np.sum(durations.clip(start, end) - entry.clip(start, end))

    assert report.hazard.failures.sum() == events.sum()
    for band in report.hazard.itertuples():
        failures, exposure = observed(band.start, band.end)
        assert (band.failures, band.exposure) == pytest.approx((failures, exposure))
        limits = stats.chi2.ppf([0.025, 0.975], [2 * failures, 2 * failures + 2]) / 2
        assert [band.lower, band.upper] == pytest.approx(limits / exposure)

    split = report.findings[0].size.split_age
    (young, before), (old, after) = observed(0, split), observed(split, np.inf)
    assert before == pytest.approx(after)
    shares = np.array(stats.binomtest(old, old + young).proportion_ci())
    row = report.verdicts.iloc[0]
    assert row.hazard_ratio == pytest.approx(old / young)
    assert [row.hazard_ratio_lower, row.hazard_ratio_upper] == pytest.approx(shares / (1 - shares))


@pytest.mark.parametrize("extra", [None, "entry", "weights"])
def test_the_weibull_shape_agrees_with_lifelines(extra, rng):
    durations, events = censored(rng, 200, shape=1.8)
    choices = {"entry": durations * rng.uniform(0, 0.5, 200), "weights": rng.integers(1, 3, 200)}
    options = {extra: choices[extra]} if extra else {}
    report = aging.aging_report(durations, events, **options, **QUICK)
    theirs = WeibullFitter().fit(durations, events, **options).rho_
    assert report.verdicts.weibull_shape[0] == pytest.approx(theirs, abs=1e-3)


def test_intervals_cover_when_most_units_are_running(rng):
    def covers():
        data = seen(rng.weibull(1, 600), rng.uniform(0, 0.2, 600))
        row = aging.aging_report(**data, **QUICK).verdicts.iloc[0]
        return [
            row[f"{n}_lower"] <= 1 <= row[f"{n}_upper"] for n in ("hazard_ratio", "weibull_shape")
        ]

    assert near_share(np.mean([covers() for _ in range(300)], axis=0), 0.955, 300)


def test_a_trivial_trend_reads_as_trivial(rng):
    report = aging.aging_report(rng.weibull(1.01, 1_000_000), **QUICK)
    assert report.verdict == "aging"
    assert 1 < report.verdicts.hazard_ratio[0] < 1.03
    assert "a constant rate would still serve" in flat(report)


@settings(max_examples=10)
@given(seed=st.integers(0, 999), unit=st.sampled_from([1e-6, 24.0, 3e7]))
def test_unit_order_and_container_change_no_shape_or_size(seed, unit):
    rng = np.random.default_rng(seed)
    durations, events = censored(rng, 120, shape=2)
    order = rng.permutation(120)
    first = aging.aging_report(durations, events, **QUICK)
    second = aging.aging_report(pd.Series(unit * durations[order]), list(events[order]), **QUICK)
    in_unit = first.verdicts.assign(weibull_scale=unit * first.verdicts.weibull_scale)
    pd.testing.assert_frame_equal(in_unit, second.verdicts, rtol=1e-4, atol=0)
    np.testing.assert_allclose(first.trends.end * unit, second.trends.end)
    np.testing.assert_allclose(first.hazard.hazard / unit, second.hazard.hazard)
