"""What the author of a new test gets: functions as tests, efficiencies and a paper's tables."""

import pickle
import warnings
from functools import partial

import numpy as np
import pytest
from scipy import stats
from support import censored, flat, near_share
from typesetting import typeset

import statsmodels_aging as aging
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.measures.direction import is_a_distance

BEARINGS = aging.datasets.load_ball_bearings()


def second_moment(lives):
    return np.dot(lives, lives) / len(lives)


class MeanLog(aging.Measure):
    def statistic(self, curves):
        return curves.expect(np.log)


class Survivors(aging.Measure):
    def statistic(self, curves):
        return curves.survival(0.5)


def test_a_function_is_the_test_that_it_computes(rng):
    for data in ([rng.weibull(1.2, 30)], censored(rng, 150, shape=1.2)):
        options = {"censoring": "exposure", "n_resamples": 999}
        ours = aging.hubae_test(*data, **options)
        theirs = aging.aging_test(*data, test=second_moment, **options)
        assert theirs.statistic - 2 == pytest.approx(ours.statistic)
        # The two share small null samples, but a function gets large ones of its own.
        assert theirs.pvalue == ours.pvalue or len(data) == 2
        assert near_share(theirs.pvalue, ours.pvalue, 999 / 2)
    assert theirs.test == "second_moment"
    assert np.isnan(theirs.class_pvalue)
    assert str(pickle.loads(pickle.dumps(theirs))) == str(theirs)
    report = aging.aging_report(BEARINGS, tests=["ttt", second_moment], n_resamples=99)
    assert report.summary_frame().test.tolist() == ["ttt", "second_moment"]
    assert aging.pitman_efficiency(second_moment, "makeham") == pytest.approx(0.25, abs=0.01)


def test_a_function_gets_tied_lives_one_by_one():
    found = aging.aging_test([1.13, 2.9, 5.4], weights=[3, 1, 2], test=np.std, n_resamples=19)
    lives = np.repeat([1.13, 2.9, 5.4], [3, 1, 2])
    assert found.statistic == pytest.approx(lives.std() / lives.mean())


def test_a_function_of_spacings_keeps_its_size_in_a_large_sample():
    def squared_spacings(lives):
        return np.sum((np.diff(lives, prepend=0) * np.arange(len(lives), 0, -1)) ** 2)

    with pytest.warns(aging.AgingWarning, match="distance from the exponential"):
        size = aging.power(squared_spacings, stats.expon(), 600, n_samples=2000, n_resamples=3999)
    assert near_share(size.power[0], 0.05, 1300)


def test_a_function_keeps_its_size_with_few_failures():
    size = aging.power(second_moment, stats.expon(), 20, censor=1.0, n_samples=200, signif=0.2)
    assert near_share(size.power[0], 0.2, 200, sigmas=3)


@pytest.mark.parametrize(
    ("function", "message"),
    [(np.mean, "must measure their shape"), (np.sqrt, "must return one number")],
)
def test_functions_that_are_no_tests(function, message):
    with pytest.raises(ValueError, match=message):
        aging.aging_test(BEARINGS, test=function)


def test_a_measure_that_declares_the_wrong_direction_is_warned_about():
    class Wrong(MeanLog):
        aging_makes_it = "small"

    with pytest.warns(aging.AgingWarning, match='Set aging_makes_it = "large"'):
        result = aging.aging_test(BEARINGS, test=Wrong, n_resamples=99)
    assert "wrong tail" in flat(result)
    with warnings.catch_warnings(action="error"):
        assert not aging.aging_test(BEARINGS, test=MeanLog, n_resamples=99).notes


def test_the_survival_function():
    curve = LifeCurves.of_sample(np.array([[1.0, 2, 2, 3]]))
    assert [curve.survival(t)[0] for t in (0, 0.5, 0.9, 1, 1.5, 9)] == [1, 0.75, 0.75, 0.25, 0, 0]
    tailed = LifeCurves.of_survival(np.array([[1.0, 2]]), np.array([[0.8, 0.5]]), 10)
    ages = np.array([0.5, 1.5, 4]) / tailed.original_mean[0]
    assert [tailed.survival(t)[0] for t in ages] == pytest.approx([1, 0.8, 0.25])


def test_the_survival_function_has_its_limit_distribution():
    share = np.exp(-0.5)
    sd = np.sqrt(share * (1 - share) - (share / 2) ** 2)
    slope = share / 2 * (np.log(2) + 1 - np.euler_gamma)
    assert aging.pitman_efficiency(Survivors, "weibull") == pytest.approx(slope / sd, rel=0.005)
    points = aging.critical_values(Survivors, 100_000, [0.05, 0.95], n_resamples=1999).iloc[0]
    assert list((points - share) * np.sqrt(100_000) / sd) == pytest.approx([-1.64, 1.64], abs=0.2)


def test_the_mean_log_is_the_best_test_against_gamma():
    bound = np.sqrt(np.pi**2 / 6 - 1)
    assert aging.pitman_efficiency(MeanLog, "gamma") == pytest.approx(bound, abs=2e-5)


def test_a_family_of_ones_own():
    for name, family in [
        ("weibull", lambda theta: stats.weibull_min(1 + theta, scale=1000)),
        ("makeham", aging.distributions.makeham),
        ("linear_failure_rate", lambda x, theta: np.exp(-x - theta * x**2 / 2)),
    ]:
        expected = aging.pitman_efficiency("nbue", name)
        assert aging.pitman_efficiency("nbue", family) == pytest.approx(expected, abs=1e-5)
    for family in (stats.weibull_min, lambda theta: stats.weibull_min(2 + theta)):
        with pytest.raises(ValueError, match="exponential at theta = 0"):
            aging.pitman_efficiency("nbue", family)


@pytest.fixture(scope="module")
def described():
    return aging.describe_test("nbue", [10, 30], 2000, n_resamples=999, j=0.5)


def test_the_description_agrees_with_the_single_functions(described):
    expected = aging.critical_values("nbue", [10, 30], alternative="better", j=0.5)
    np.testing.assert_array_equal(described.critical_values, expected)
    power = aging.power("nbue", stats.gamma(2), [10, 30], n_samples=2000, j=0.5).power
    assert described.power.query("distribution == 'gamma(2)'").power.tolist() == power.tolist()
    assert near_share(described.size["size"], 0.05, 2000)
    assert (described.censored["size"] < 0.14).all()
    assert 0.5 < described.censored.power[30] < 0.9
    table = described.efficiency
    assert table.weibull[["nbue", "nbue (default)"]].tolist() == pytest.approx(
        [1.1468, 1.2006], abs=1e-4
    )
    bounds = [1, np.sqrt(1 / 12), np.pi / np.sqrt(6), np.sqrt(np.pi**2 / 6 - 1)]
    assert table.loc["best possible"].tolist() == pytest.approx(bounds, abs=2e-4)
    result = aging.nbue_test(aging.datasets.load_melanoma(), j=0.5, n_resamples=999)
    row = described.examples.set_index("data").loc["melanoma"]
    assert (row.statistic, row.pvalue) == pytest.approx(tuple(result))


def test_rivals_join_the_table_of_power(described):
    lives, quick = {"a": stats.gamma(2), "b": stats.weibull_min(3)}, {"n_resamples": 199}
    rivals = ["dmrl", aging.measures.nbue.NBUE(j=2), "nbue"]
    found = aging.describe_test("nbue", [8, 15], 200, distribution=lives, rivals=rivals, **quick)
    expected = aging.power(["nbue", *rivals], lives, [8, 15], n_samples=200, **quick)
    assert found.power.power.tolist() == expected.power.tolist()
    assert list(found.size.test.unique()) == ["nbue", "dmrl", "NBUE(j=2, estimator='plugin')"]
    size = found.size.query("test == 'dmrl' and nobs == 15")["size"]
    powers = expected.query("test == 'dmrl' and nobs == 15").power
    assert "15 dmrl " + " ".join(f"{share:.3f}" for share in [*size, *powers]) in flat(found)
    assert "n size Weibull(1.5)" in flat(described)


def test_the_description_is_shown_stored_and_typeset(described, tmp_path):
    assert "Critical values of the NBUE test (j=0.5" in str(described)
    assert described.summary().as_html().count("<table") == 5
    assert str(pickle.loads(pickle.dumps(described))) == str(described)
    typeset(described.to_latex(standalone=True), tmp_path)


def test_a_test_without_a_normal_limit_is_described():
    described = aging.describe_test("hnbue", 10, 100, n_resamples=199, censor=2.0)
    assert described.efficiency.loc["hnbue"].isna().all()
    assert "no normal limit" in flat(described)
    assert "a stop at age 2" in flat(described)


def kolmogorov(lives):
    return stats.ks_1samp(lives, stats.expon.cdf, method="asymp").statistic


class AbsoluteGap(aging.Measure):
    def statistic(self, curves):
        return np.abs(curves.moment(2) - 2)


@pytest.mark.parametrize("test", [kolmogorov, AbsoluteGap])
def test_a_distance_does_not_call_early_failures_aging(test, rng):
    lives, quick = rng.weibull(0.5, 60), {"n_resamples": 99}
    with pytest.warns(aging.AgingWarning, match="cannot say whether the hazard rises or falls"):
        result = aging.aging_test(lives, test=test, **quick)
        report = aging.aging_report(lives, tests=[test], **quick)
        with pytest.raises(ValueError, match="no Pitman efficiency"):
            aging.pitman_efficiency(test, "weibull")
    assert result.conclusion == "reject"
    assert result.interpretation.endswith("in no known direction.")
    assert "aging, toward" not in flat(result.summary())
    assert report.verdict == "early failures"


@pytest.mark.parametrize("measure", aging.measures.REGISTRY.values())
def test_no_test_of_a_class_passes_for_a_distance(measure):
    assert not is_a_distance(measure().statistic)


def test_the_censored_power_does_not_depend_on_the_time_unit():
    quick = {"nobs": 30, "n_samples": 100, "n_resamples": 99}
    plain, in_hours = (
        aging.describe_test("ttt", distribution=stats.weibull_min(2, scale=scale), **quick).censored
        for scale in (1, 1000)
    )
    assert in_hours.power.iloc[0] == plain.power.iloc[0] > 0.8


@pytest.mark.parametrize("order", [-0.5, 0.5, 1.5, 2.0])
def test_moments_of_any_order(order, rng):
    lives = np.sort(rng.weibull(2, 40))
    (found,) = LifeCurves.of_sample(lives[None]).moment(order)
    assert found == pytest.approx(np.mean((lives / lives.mean()) ** order))


def test_a_functions_own_arguments_are_fixed_with_partial():
    def moment(lives, order=2):
        return np.mean(lives**order)

    with pytest.raises(TypeError, match=r"functools\.partial"):
        aging.aging_test(BEARINGS, test=moment, order=3)
    result = aging.aging_test(BEARINGS, test=partial(moment, order=3), n_resamples=99)
    assert result.statistic == pytest.approx(
        moment(BEARINGS.duration / BEARINGS.duration.mean(), 3)
    )
