"""The test of constancy, its line in the report, and the useful life."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import statsmodels_aging as aging


def report_on(*data, **options):
    return aging.aging_report(*data, n_resamples=199, **options)


def words(shown):
    return " ".join(str(shown).split())


def direct_pvalue(counts, shares, tolerance):
    total = sum(counts)
    return max(
        max(
            stats.binomtest(count, total, share / tolerance, "greater").pvalue,
            stats.binomtest(count, total, share * tolerance, "less").pvalue,
        )
        for count, share in zip(counts, shares, strict=True)
    )


def test_the_pvalue_and_factor_match_their_definition(rng):
    entry = rng.uniform(0, 1, 300) * (rng.random(300) < 0.5)
    lives, limits = entry + rng.exponential(size=300), entry + rng.uniform(0, 3, 300)
    ages, failed = np.minimum(lives, limits), lives < limits
    at_risk_before = np.array([np.sum(np.minimum(ages, t) - np.minimum(entry, t)) for t in ages])
    quarter = np.minimum(4 * at_risk_before / np.sum(ages - entry), 3).astype(int)
    counts = np.bincount(quarter[failed]).tolist()
    result = aging.constancy_test(ages, failed, entry=entry, tolerance=1.7)
    assert result.pvalue == pytest.approx(direct_pvalue(counts, [0.25] * 4, 1.7))
    assert direct_pvalue(counts, [0.25] * 4, result.factor) == pytest.approx(0.05)
    assert (result.conclusion == "reject") == (result.factor < 1.7)
    exposure, total = np.sum(ages - entry), failed.sum()
    limits = stats.chi2.ppf([0.025, 0.975], [2 * total, 2 * total + 2]) / 2 / exposure
    assert (result.rate, *result.rate_interval) == pytest.approx([total / exposure, *limits])
    assert result.mtbf_interval == pytest.approx(1 / limits[::-1])


def test_whole_steps_keep_their_real_shares():
    years = np.repeat([1, 2, 3, 3], [300, 200, 150, 350])
    failed = np.repeat([True, False], [650, 350])
    with pytest.warns(aging.AgingWarning, match="multiples"):
        result = aging.constancy_test(years, failed, tolerance=1.3)
    shares = np.array([1000, 700, 500]) / 2200
    assert result.pvalue == pytest.approx(direct_pvalue([300, 200, 150], shares, 1.3))


@pytest.mark.parametrize("ratio", [1.5, 1 / 1.5])
def test_the_size_at_the_edge_of_the_null(rng, ratio):
    """One quarter of the time at risk has exactly the tolerated ratio."""
    chances = np.array([ratio, *[(4 - ratio) / 3] * 3]) / 4

    def rejects():
        on_test = np.sort(rng.choice(4, 1500, p=chances) + rng.random(1500))
        ages = np.cumsum(np.diff(on_test, prepend=0) / np.arange(1500, 0, -1))
        return aging.constancy_test(ages).pvalue <= 0.05

    assert 0.02 < np.mean([rejects() for _ in range(400)]) < 0.08


@given(st.integers(0, 1000), st.sampled_from([1e-3, 24.0, 1e6]))
def test_unit_and_row_order_change_nothing(seed, unit):
    rng = np.random.default_rng(seed)
    ages, failed = rng.exponential(size=120), rng.random(120) < 0.8
    first = aging.constancy_test(ages, failed)
    assert tuple(aging.constancy_test(unit * ages[::-1], failed[::-1])) == pytest.approx(
        tuple(first)
    )


def test_a_covariate_that_goes_with_age_widens_the_factor(rng):
    entry = rng.uniform(0, 5, 3000)
    lives = rng.exponential(size=3000)
    data = entry + np.minimum(lives, 0.3), lives < 0.3
    plain = aging.constancy_test(*data, entry=entry).factor
    assert plain < 1.3
    assert aging.constancy_test(*data, entry=entry, adjust=entry).factor > 1.3 * plain


def test_the_failures_that_are_asked_for_usually_suffice(rng):
    text = words(report_on(stats.expon.ppf((np.arange(17) + 0.5) / 17)))
    assert "17 failures are too few. It would take about 230 more" in text
    shown = [aging.constancy_test(rng.exponential(size=247)).pvalue <= 0.05 for _ in range(200)]
    assert 0.7 < np.mean(shown) < 0.92


def test_a_report_says_what_was_shown():
    quantiles = stats.expon.ppf((np.arange(2000) + 0.5) / 2000)
    report = report_on(800 * quantiles, time_unit="hours")
    assert "Constant: within a factor of 1.07, on average in each of 4 bands" in words(report)
    assert "mean time between failures is 800 hours (766 to 836)" in words(report)
    assert "does not prove" not in words(report)
    assert report.verdicts.columns[-1] == report.to_frame().columns[-1] == "constant_within"
    assert report.verdicts.constant_within[0] == aging.constancy_test(800 * quantiles).factor
    assert "a constant rate would still serve" in words(report_on(quantiles ** (1 / 1.12)))
    assert "Constant:" not in words(report_on(quantiles ** (1 / 2)))
    grouped = report_on(np.append(quantiles, quantiles[::100]), by=["big"] * 2000 + ["small"] * 20)
    assert "constant within a factor of 1.5 in 'big'." in words(grouped)


def test_inspections_have_no_factor(rng):
    found = np.ceil(rng.exponential(3, 200))
    bounds = {"lower_bound": found - 1, "upper_bound": found}
    with pytest.raises(aging.LifetimeDataError, match="needs the time at risk"):
        aging.constancy_test(**bounds)
    report = report_on(**bounds)
    assert math.isnan(report.verdicts.constant_within[0])
    assert "does not prove that it is constant" in words(report)


def test_a_band_without_failures_shows_nothing():
    result = pickle.loads(pickle.dumps(aging.constancy_test([10.1, 10.2, 10.4, 10.7])))
    assert tuple(result) == (math.inf, 1)
    assert "4 failures are too few" in words(result)


def test_the_useful_life_ends_before_the_wear(rng):
    """The hazard is 0.1, plus 3 (t − 2)² after age 2. It passes 0.15 at 2.13, and 0.4 at 2.32."""
    report = report_on(np.minimum(rng.exponential(10, 5000), 2 + rng.weibull(3, 5000)))
    (age,) = report.useful_life().age
    assert 1.7 < age < 2.14
    assert age < report.useful_life(4).age[0] < 2.36
    assert age < report.useful_life(max_hazard=0.4).age[0] < 2.32
    assert math.isnan(report.useful_life(max_hazard=0.08).age[0])


def test_a_limit_must_hold_at_every_earlier_age(rng):
    lives = np.where(rng.random(4000) < 0.3, rng.normal(5, 0.5, 4000), rng.exponential(50, 4000))
    assert 3 < report_on(np.minimum(lives, 20), lives < 20).useful_life(max_hazard=0.1).age[0] < 4.4


def test_too_few_failures_give_no_useful_life():
    report = report_on([1.5, 2.2, 3.1, 4.7, 2.6], by=[0, 0, 0, 0, 1])
    assert report.useful_life(10).age.isna().tolist() == [True, True]


@pytest.mark.parametrize("bad", [1, 0.5, math.nan, math.inf, "2", True])
def test_a_bad_tolerance_or_limit_is_refused(bad):
    report = report_on([1.5, 2.2, 3.1])
    for call in (report.useful_life, lambda t: aging.constancy_test([1.5, 2.2], tolerance=t)):
        with pytest.raises(ValueError, match="tolerance must be a finite number above 1"):
            call(bad)
    with pytest.raises(ValueError, match="max_hazard must be a finite number above 0"):
        report.useful_life(max_hazard=-1)
