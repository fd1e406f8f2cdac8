"""Exact distributions against exact arithmetic, and every p-value by its size under the null."""

from dataclasses import replace

import definitions
import numpy as np
import pytest
from scipy import stats
from support import EXACT, FIVE, TESTS, censored, near_share

import statsmodels_aging as aging
from statsmodels_aging.calibration import exact
from statsmodels_aging.calibration.cache import BoundedCache
from statsmodels_aging.calibration.cells import binned_sampler
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.designs.stopped import StoppedSampler
from statsmodels_aging.calibration.null_model import NullModel, exact_null
from statsmodels_aging.calibration.samplers import CensoredSampler, Censoring, CompleteSampler
from statsmodels_aging.calibration.simulation import complete_nulls, null_sampler, simulate
from statsmodels_aging.curves.steps import Precision
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.inference.engine import routes_for, weigh
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.intake.request import DataOptions
from statsmodels_aging.measures import resolve, resolve_one


@pytest.mark.parametrize("n", [2, 3, 72, 200, 201, 600, 1501])
@pytest.mark.parametrize("z", [0.1, 1.7, 8, 20])
def test_ttt_is_irwin_hall_far_into_the_tail(n, z):
    value = min(round((n - 1) / 2 + z * np.sqrt((n - 1) / 12), 0) + 0.25, n - 1.25)
    distribution, expected = (
        exact_null(resolve_one("ttt", {}), n),
        definitions.irwin_hall_upper(n - 1, value),
    )
    assert distribution.tails(value)[0] == pytest.approx(expected, rel=1e-9, abs=0)
    assert distribution.tails(n - 1 - value)[1] == pytest.approx(expected, rel=1e-9, abs=0)


def test_recurrence_against_the_alternating_sum(rng):
    weights = rng.normal(size=30)
    distribution = exact.ExactNull(lambda at_risk: weights, 30)
    for value in (-1, 0, 0.4, weights.max() - 0.01):
        assert distribution.tails(value)[0] == pytest.approx(
            definitions.upper_tail(weights, value), rel=1e-11, abs=0
        )


@pytest.mark.parametrize("n", [10, 400])
def test_tied_weights_give_a_beta_distribution(n):
    distribution = exact.ExactNull(lambda at_risk: 1.0 * (at_risk <= 3), n)
    for value in (0.001, 0.02, 0.5):
        assert distribution.tails(value) == pytest.approx(
            (stats.beta.sf(value, 3, n - 3), stats.beta.cdf(value, 3, n - 3)), rel=1e-9, abs=0
        )


@pytest.mark.parametrize(
    "measure", [*resolve(EXACT, {}), *resolve("nbue", {"j": 0.25, "estimator": "u"})]
)
def test_contour_integral_against_the_recurrence(measure):
    n = np.array(1600.0)
    weights = measure.spacing_weight(np.arange(1, n + 1), n)
    for z in (0.5, 10):
        value = weights.mean() + z * measure.null_sd(n)
        expected = exact._by_recurrence(weights - value)
        assert exact_null(measure, 1600).tails(value)[0] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("test", EXACT)
def test_exact_distribution_of_a_billion_units_is_normal(test):
    measure, n = resolve_one(test, {}), np.array(1e9)
    value = measure.null_mean(n) + 2 * measure.null_sd(n)
    assert exact_null(measure, 10**9).tails(value)[0] == pytest.approx(stats.norm.sf(2), rel=1e-3)


def rejections(rng, draw, count, tests=TESTS, censoring="auto", shared=False):
    """By alternative and test, the share of `count` samples rejected at 5%."""
    measures, pvalues = resolve(tests, {}), []
    for _ in range(count):
        durations, events, options = draw()
        design = design_for(load_lifetimes(durations, events, DataOptions(**options)))
        null = NullModel(design, 9999, 0) if shared else NullModel(design, 99, rng.integers(2**62))
        rows = weigh(null, routes_for(measures, design, censoring), "auto")
        pvalues.append(
            [[row.pvalue(side) for row in rows] for side in ("better", "worse", "two-sided")]
        )
    return np.mean(np.array(pvalues) <= 0.05, axis=0)


@pytest.mark.filterwarnings("ignore:The failure ages cluster")
@pytest.mark.parametrize("n", [5, 20])
def test_size_on_complete_data(n, rng):
    tests = [test for test in TESTS if n > 5 or test != "nbu"]
    found = rejections(rng, lambda: (rng.exponential(size=n), None, {}), 3000, tests, shared=True)
    assert near_share(found, 0.05, 1 / (1 / 3000 + 1 / 9999))


@pytest.mark.parametrize("route", ["kaplan-meier", "exposure"])
@pytest.mark.parametrize(("n", "limit"), [(60, None), (20, 0.7)])
def test_size_on_censored_data(route, n, limit, rng):
    tests = TESTS if route == "exposure" else [*FIVE, "hnbue"]
    found = rejections(rng, lambda: (*censored(rng, n, limit), {}), 600, tests, route)
    assert near_share(found, 0.05, 600)


@pytest.mark.parametrize(("n", "withdrawal"), [(20, np.inf), (40, 1), (5000, 0.005)])
def test_size_when_the_study_stops_at_a_failure(n, withdrawal, rng):
    def draw():
        lives, limits = rng.exponential(size=(2, n)) * [[1], [withdrawal]]
        limits = np.minimum(limits, np.sort(lives[lives <= limits])[:8][-1])
        return np.minimum(lives, limits), lives <= limits, {}

    assert near_share(rejections(rng, draw, 600, [*FIVE, "hnbue"], "kaplan-meier"), 0.05, 600)


def test_copies_of_a_stopped_study_keep_its_order_and_mean_exposure(rng):
    ages, events = np.array([[1, 1, 2, 3, 3, 4, 7, 7, 7], [1, 0, 0, 1, 1, 0, 1, 0, 0]])
    data = Lifetimes.from_rows(ages.astype(float), events == 1)
    tables = StoppedSampler(data).draw(rng, 40_000)
    assert tables.failures[0].tolist() == [1, 0, 1, 1, 0, 1]
    assert tables.exits[0].tolist() == [1, 2, 1, 1, 1, 3]
    # The data have 9, 7 - 1/2, 5 and 3 + 1/4 units at risk, on average, in their four gaps.
    gaps = np.diff(tables.times[:, [0, 2, 3, 5]], prepend=0).mean(axis=0)
    assert gaps == pytest.approx(1 / np.array([9, 6.5, 5, 3.25]), rel=0.02)


def test_beyond_2000_failures_a_stop_at_a_failure_is_like_a_fixed_one(rng):
    lives = np.sort(rng.exponential(size=4000))
    data = Lifetimes.from_rows(np.minimum(lives, lives[2000]), lives <= lives[2000])
    routes = dict.fromkeys(resolve(["nbue", "hnbuet"], {}), "kaplan-meier")
    stopped = simulate(StoppedSampler(data), routes, 20_000, 1)
    for measure, distribution in (
        NullModel(design_for(data), 20_000, 0).distributions(routes).items()
    ):
        size = np.mean(stopped[measure].replicates > distribution.critical_value(0.05, upper=True))
        assert "time bins" in distribution.description
        assert near_share(size, 0.05, 10_000)


def test_size_with_late_entry(rng):
    def draw():
        (seen, events), entry = censored(rng, 40), rng.random(40)
        return entry + seen, events, {"entry": entry}

    assert near_share(rejections(rng, draw, 600), 0.05, 600)


@pytest.mark.parametrize(
    ("rounding", "rounder", "limit"),
    [
        ("up", np.ceil, np.inf),
        ("down", np.floor, None),
        ("nearest", np.rint, 1.26),
        ("up", np.ceil, 1.03),
    ],
)
def test_size_with_rounded_times(rounding, rounder, limit, rng):
    def draw():
        durations, events = censored(rng, 200, limit)
        return rounder(5 * durations), events, {"resolution": 1, "rounding": rounding}

    assert near_share(rejections(rng, draw, 400, [*FIVE, "ttt"]), 0.05, 400)


def test_rounding_costs_a_study_with_a_fixed_stop_little_power(rng):
    samples = [censored(rng, 200, 1, shape=1.3) for _ in range(100)]
    exact = iter([(times, events, {}) for times, events in samples])
    options = {"resolution": 1, "rounding": "up"}
    # Survivors are recorded in the sixth step, so that all five before it count.
    rounded = iter([(np.ceil(5 * times) + ~events, events, options) for times, events in samples])
    ideal, found = (rejections(rng, data.__next__, 100) for data in (exact, rounded))
    assert np.all(found[0] >= 0.75 * ideal[0])
    assert np.all(found[1] <= 0.05)


def test_size_of_a_life_table_of_ten_million_units(rng):
    chances = -np.diff(np.exp(-np.arange(11) / 8), append=0)

    def draw():
        options = {"weights": rng.multinomial(10**7, chances), "resolution": 1, "rounding": "up"}
        return [*range(1, 11), 10], [1] * 10 + [0], options

    assert near_share(rejections(rng, draw, 300, [*FIVE, "ttt"]), 0.05, 300)


@pytest.mark.parametrize(
    ("n", "censor"),
    [
        (251, None),
        (2001, None),
        (251, 0.7),
        (251, stats.expon()),
        (2001, 0.7),
        (2001, stats.expon()),
    ],
)
def test_time_bins_give_the_distribution_of_single_units(n, censor):
    censoring, size = censor and Censoring.known(censor), 4000
    tests = resolve([*FIVE, "hnbue"] if censor else TESTS, {})
    routes = dict.fromkeys([*tests, tests[-1].dual], "kaplan-meier" if censor else "none")
    units = simulate(
        CensoredSampler(n, censoring) if censor else CompleteSampler(n), routes, size, 1
    )
    bins = simulate(binned_sampler(n, censoring), routes, size, 2)
    for measure in routes:
        pair = np.array([units[measure].replicates, bins[measure].replicates])
        if not measure.asymptotically_normal:
            # A supremum piles up just above 0, within the 1% of a deviation that copies may miss.
            pair = np.maximum(pair, 0.01 * pair.std())
        assert stats.ks_2samp(*pair).pvalue > 1e-4


@pytest.mark.parametrize("n", [85, 133])
def test_samples_of_a_nearby_size_give_the_null_distribution_of_this_one(n):
    measures = resolve(TESTS, {})
    shared = complete_nulls(measures, n, 8000, 1)
    own = simulate(CompleteSampler(n), dict.fromkeys(measures, "none"), 8000, 2)
    for measure in measures:
        assert "rescaled from n" in shared[measure].description
        assert stats.ks_2samp(shared[measure].replicates, own[measure].replicates).pvalue > 1e-4


def test_other_parameters_are_simulated_at_their_own_size_and_change_no_other_test(rng):
    lives = rng.exponential(size=85)
    rows = aging.aging_report(lives, r=20, n_resamples=999).summary_frame().set_index("test")
    high_moment = aging.hubae_test(lives, r=20, n_resamples=999)
    assert "rescaled" not in high_moment.method_description
    assert rows.pvalue["hubae"] == high_moment.pvalue
    assert rows.pvalue["nbua"] == aging.nbua_test(lives, n_resamples=999).pvalue


@pytest.mark.parametrize("test", ["nbua", "nbu"])
def test_the_coarse_grid_is_within_a_hundredth_of_the_null_deviation(test, rng):
    measure, tables = resolve_one(test, {}), null_sampler(200).draw(rng, 50)
    coarse, exact = (
        measure.statistic(each.curves("none"))
        for each in (tables, replace(tables, precision=Precision()))
    )
    assert 0 < np.sqrt(np.mean((coarse - exact) ** 2)) < 0.01 * measure.null_sd(np.array(200.0))


@pytest.mark.parametrize("test", ["nbua", "nbue", "hubae", "ifra", "nbu"])
def test_time_bins_stay_centered_for_a_billion_units(test):
    measure, n = resolve_one(test, {}), np.array(1e9)
    replicates = simulate(binned_sampler(10**9), {measure: "none"}, 4000, 0)[measure].replicates
    scores = (replicates - measure.null_mean(n)) / measure.null_sd(n)
    assert stats.kstest(scores, "norm").pvalue > 1e-4


@pytest.mark.parametrize("test", TESTS[:-1])
def test_asymptotic_pvalue_nears_the_default_in_large_samples(test, rng):
    x = rng.exponential(size=50_000)
    normal = aging.aging_test(x, test=test, method="asymptotic")
    assert normal.method == "asymptotic"
    assert normal.pvalue == pytest.approx(
        aging.aging_test(x, test=test, n_resamples=1999).pvalue, abs=0.05
    )


def test_the_cache_changes_no_result(rng):
    x = rng.exponential(size=30)
    aging.clear_cache()
    cold = aging.hubae_test(x).pvalue
    aging.clear_cache()
    aging.aging_report(rng.exponential(size=30))
    aging.hubae_test(x, r=1)
    assert aging.hubae_test(x).pvalue == cold
    assert aging.hubae_test(x, rng=np.random.default_rng(0)).pvalue == cold
    assert len({aging.hubae_test(x, rng=seed).pvalue for seed in (0, 1, 2, 3)}) > 1


def test_the_cache_is_bounded_and_drops_the_oldest():
    cache = BoundedCache(2_500_000)
    for key in "abc":
        cache.put(key, np.zeros(125_000))
        cache.get("a")
    assert [cache.get(key) is None for key in "abc"] == [False, True, False]
    cache.put("huge", np.zeros(10**6))
    assert cache.nbytes == 2_000_000
