"""Failures that are found at inspections."""

import numpy as np
import pandas as pd
import pytest
from fleets import INSPECTED, CostCurve, bathtub, inspect, own_visits, seen, weibull
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter, WeibullFitter
from scipy import stats
from support import TESTS, censored, counts, flat, holds_its_level, near_share

import statsmodels_aging as aging
from statsmodels_aging import LifetimeDataError
from statsmodels_aging.curves.turnbull import turnbull
from statsmodels_aging.data.intervals import Intervals

QUICK = {"tests": ["ttt"], "n_resamples": 199}
VISITS = np.array([3.0, 6, 12, 18, 24, 36, 48])
LIVES = 30 * np.random.default_rng(0).weibull(1.5, 80)
LOWER, UPPER = inspect(LIVES, VISITS).values()
FAILED = np.isfinite(UPPER)
FRAME = pd.DataFrame({"left": LOWER, "right": UPPER})


def ttt(*arguments, **options):
    return aging.ttt_test(*arguments, **{"n_resamples": 199} | options)


def bounded(lower, upper, **options):
    return ttt(lower_bound=lower, upper_bound=upper, **options)


@pytest.mark.parametrize(
    "way",
    [
        lambda: ttt(FRAME, lower_bound_col="left", upper_bound_col="right"),
        lambda: ttt(
            'Surv(left, right, type = "interval2")', data=FRAME.replace([0, np.inf], np.nan)
        ),
        lambda: ttt(stats.CensoredData(interval=FRAME[FAILED], right=LOWER[~FAILED])),
        lambda: ttt(KaplanMeierFitter().fit_interval_censoring(LOWER, UPPER)),
        lambda: ttt(pd.IntervalIndex.from_arrays(LOWER, UPPER)),
        lambda: ttt(np.where(FAILED, UPPER, LOWER), FAILED, inspections=VISITS),
        lambda: bounded(LOWER, [age if age < np.inf else "*" for age in UPPER]),
    ],
    ids=["columns", "formula", "scipy", "lifelines", "pandas", "inspections", "stars"],
)
def test_ways_in(way):
    assert tuple(way()) == pytest.approx(tuple(bounded(LOWER, UPPER)))


def test_a_left_censored_fitter():
    ages, exact = np.maximum(LIVES, 12), LIVES > 12
    found = ttt(WeibullFitter().fit_left_censoring(ages, exact))
    assert tuple(found) == pytest.approx(tuple(bounded(np.where(exact, ages, 0), ages)))


@pytest.mark.parametrize("row", ["{},", ",{}", "{0},{0}"])
def test_left_and_right_rows_hold_their_age_in_either_column(row, command):
    lines = [
        f"{row.format(lower)},Right" if upper == np.inf
        else f"{row.format(upper)},Left" if lower == 0
        else f"{lower},{upper},Interval"
        for lower, upper in zip(LOWER, UPPER, strict=True)
    ]  # fmt: skip
    code, output, _ = command("\n".join(["from,to,status", *lines]), "--test ttt --format csv")
    assert code == 0
    assert f"{bounded(LOWER, UPPER).statistic:.6f}"[:-1] in output


def test_bad_rows_are_named():
    with pytest.raises(LifetimeDataError, match=r"above the upper one at .*\b2\b"):
        bounded([0, 1, 5, 2], [1, 2, 3, 4])
    with pytest.raises(LifetimeDataError, match=r"contradicts the bounds at .*\b1\b"):
        bounded(
            [0, 1, 2, 3], [1, 2, 3, 4], event_observed=["Left", "Exact", "Interval", "Interval"]
        )


@pytest.mark.parametrize("option", ["adjust", "entry"])
def test_what_cannot_be_calibrated_is_refused_by_name(option):
    with pytest.raises(LifetimeDataError, match=option):
        bounded(LOWER, UPPER, **{option: LOWER / 2})


def test_one_inspection_age_shows_no_trend():
    report = aging.aging_report(**inspect(LIVES, [20.0]))
    assert report.verdict == "not testable"
    assert "inspected at one age" in report.verdicts.note[0]


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_a_few_single_inspections_can_be_tested(rng):
    samples = [INSPECTED["one inspection each, n = 30"](rng, 1.5) for _ in range(30)]
    assert all(aging.aging_report(**data, **QUICK).pvalue > 0 for data in samples)


def test_too_little_information_is_a_warning():
    with pytest.warns(aging.AgingWarning, match=r"kept about \d+%.*too little"):
        bounded([0, 0, 0, 1.0, 1.2, 1.4], [1.1, 1.3, 1.5, np.inf, np.inf, np.inf])


@pytest.mark.parametrize(
    ("name", "failures", "shape", "scale"),
    [("part_cracks", 94, 1.48477, 2182.0), ("turbine_wheels", 106, 2.17578, 4677.7)],
)
def test_the_published_inspections_age(name, failures, shape, scale):
    report = aging.aging_report(aging.datasets.load(name))
    assert (report.verdict, counts(report)[1]) == ("aging", failures)
    assert report.verdicts.weibull_shape[0] == pytest.approx(shape, abs=1e-4)
    fit = report.findings[0].design.weibull.at(shape)
    assert np.exp(fit.log_scale) == pytest.approx(scale, abs=0.1)
    assert report.hazard.failures.sum() == pytest.approx(failures, rel=0.01)
    assert report.summary_frame().test.tolist() == TESTS
    assert "of the information" in flat(report)
    assert all(ax.has_data() or ax.texts for ax in report.plot().axes)


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize("design", INSPECTED)
def test_size(design, rng):
    def pvalues():
        result = ttt(**INSPECTED[design](rng, 1), n_resamples=99, rng=rng)
        return result.pvalue_better, result.pvalue_worse

    assert holds_its_level([pvalues() for _ in range(150)])


@pytest.mark.parametrize("test", ["ttt", "nbua", "hubae"])
def test_narrow_intervals_approach_exact_ages(test, rng):
    durations, events = censored(rng, 100, shape=1.1)
    exact = aging.aging_test(durations, events, test=test, censoring="exposure")
    upper = np.where(events, durations * 1.0001, np.inf)
    narrow = aging.aging_test(lower_bound=durations, upper_bound=upper, test=test)
    assert narrow.statistic == pytest.approx(exact.statistic, rel=0.01)
    assert near_share(narrow.pvalue, exact.pvalue, 9999)


def test_even_steps_agree_with_resolution(rng):
    gaps = []
    for _ in range(8):
        steps = np.ceil(8 * rng.weibull(1.1, 150))
        rounded = aging.ttt_test(steps, resolution=1, rounding="up")
        gaps.append(bounded(steps - 1, steps, n_resamples=9999).pvalue - rounded.pvalue)
    # Two simulations of 9,999 differ with a standard error of up to 0.007.
    assert np.abs(gaps).max() <= 4 * 0.007


def test_turnbull_agrees_with_lifelines(rng):
    lower, upper = inspect(rng.weibull(2, 60), own_visits(rng, 60).round(1)).values()
    ages, survival = turnbull(Intervals.from_rows(lower, upper, np.ones(60)))
    # lifelines' intervals are closed at both ends, and ours are open below.
    theirs = KaplanMeierFitter().fit_interval_censoring(lower + 1e-6, upper, tol=1e-8)
    expected = theirs.survival_function_.min(axis=1).asof(ages[1:] + 1e-7)
    np.testing.assert_allclose(survival[1:], expected, atol=2e-3)


def test_ten_million_counted_units_and_groups():
    ends = np.append(0, VISITS)
    shares = [-np.diff(np.exp(-((ends / 30) ** shape)), append=0) for shape in (1, 1.05)]
    report = aging.aging_report(
        lower_bound=np.tile(ends, 2),
        upper_bound=np.tile([*VISITS, np.inf], 2),
        weights=np.rint(1e7 * np.concatenate(shares)),
        by=np.repeat(["flat", "rising"], 8),
        n_resamples=999,
    )
    assert report.verdicts.verdict.tolist() == ["no evidence", "aging"]
    assert report.verdicts.weibull_shape.tolist() == pytest.approx([1, 1.05], abs=1e-4)


def test_shape_and_advice_follow_the_truth(rng):
    visits = np.arange(1, 13) / 8
    assert (
        aging.aging_report(**inspect(bathtub.rvs(600, random_state=rng), visits)).shape == "bathtub"
    )
    truth = CostCurve(weibull(3), 5)
    for schedule in (visits, own_visits(rng, 600)):
        data = inspect(rng.weibull(3, 600), schedule)
        advice = aging.replacement_age(**data, planned_cost=1, failure_cost=5, n_resamples=199)
        assert truth.rate(advice.age) <= 1.1 * truth.least


def test_no_failure_late_in_life_leaves_no_gap_in_the_table():
    ages = np.linspace(0.1, 2, 120)
    failed = (ages < 1) & (np.arange(120) % 2 == 0)
    report = aging.aging_report(
        lower_bound=np.where(failed, 0, ages), upper_bound=np.where(failed, ages, np.inf), **QUICK
    )
    assert report.verdict == "early failures"
    assert not report.hazard.isna().any(axis=None)


@pytest.mark.parametrize("even", [True, False])
def test_failures_that_cluster_at_inspections(even, rng):
    visits = np.arange(1, 9) * 182 + rng.uniform(-10, 10, (300, 8)) if even else VISITS
    lower, upper = inspect(rng.exponential(500 if even else 20, 300), visits).values()
    data = {"durations": np.where(upper < np.inf, upper, lower), "event_observed": upper < np.inf}
    with pytest.warns(aging.AgingWarning, match="cluster near.*with inspections") as caught:
        advice = aging.replacement_age(**data, planned_cost=1, failure_cost=10, n_resamples=999)
    assert advice.decision != "replace"
    assert "resolution" not in str(caught[0].message)


def test_exact_ages_do_not_cluster(rng):
    for n in (10, 30, 100, 1000) * 25:
        result = aging.ttt_test(**seen(rng.weibull(rng.uniform(0.5, 4), n), np.inf))
        assert not result.notes


@settings(max_examples=10)
@given(seed=st.integers(0, 999), design=st.sampled_from(list(INSPECTED)), unit=st.floats(1e-3, 1e5))
def test_unit_and_order_change_nothing(seed, design, unit):
    rng = np.random.default_rng(seed)
    lower, upper = INSPECTED[design](rng, 1).values()
    order = rng.permutation(len(lower))
    other = bounded(list(unit * lower[order]), pd.Series(unit * upper[order]))
    assert tuple(other) == pytest.approx(tuple(bounded(lower, upper)), rel=1e-5)


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_three_inspected_units_can_be_plotted():
    ax = aging.plot_mean_residual_life(lower_bound=[0.7, 0.8, 0.9], upper_bound=[1.4, 1.3, np.inf])
    assert 0 < ax.get_ylim()[1] < 10


def test_few_resamples_do_not_change_what_the_inspections_kept(rng):
    """Noise in that share would make the test liberal, so it has its own number of draws."""
    report = aging.aging_report(**INSPECTED["two visits each, n = 120"](rng, 1), **QUICK)
    design, trend = report.findings[0].design, aging.measures.REGISTRY["ttt"]()
    few, many = (design.resampled_nulls({trend: "exposure"}, n, 0)[trend] for n in (99, 1999))
    np.testing.assert_array_equal(few.replicates, many.replicates[:99])


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_advice_from_single_inspections_admits_its_doubt(rng):
    truth, holds = CostCurve(weibull(3), 10), []
    for _ in range(25):
        data = inspect(rng.weibull(3, 100), rng.uniform(0, 1.5, (100, 1)))
        advice = aging.replacement_age(**data, planned_cost=1, failure_cost=10, n_resamples=99)
        youngest, oldest = advice.age_interval
        floor_holds = advice.saving_interval[0] <= truth.saving(advice.age)
        holds.append([floor_holds, youngest <= truth.best_age <= oldest])
    # Of 25 intervals at 95%, five or more miss less than once in a hundred times.
    assert np.sum(holds, axis=0).min() >= 21


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize("unit", [1, 1e-6, 1e9])
def test_the_fitter_knows_that_a_unit_worked_at_its_lower_bound(unit):
    bounds = {"lower_bound": unit * np.arange(4), "upper_bound": unit * np.array([1, 2, 3, np.inf])}
    fitter = ttt(**bounds, weights=[3] * 4, n_resamples=99).kaplan_meier
    found = fitter.survival_function_.loc[unit * np.arange(1, 4)]
    np.testing.assert_allclose(found, [[0.75] * 2, [0.5] * 2, [0.25] * 2], atol=1e-4)
