import numpy as np
import pytest
from scipy import integrate, stats
from support import FIVE, TESTS, censored, near_share

import statsmodels_aging as aging
from statsmodels_aging import distributions
from statsmodels_aging.curves.population import influence_moments
from statsmodels_aging.measures import REGISTRY, resolve


def test_critical_values_are_quantiles_and_exact_where_the_test_is():
    table = aging.critical_values("ttt", [3, 10**6], [0.05, 0.95])
    assert table.loc[3].tolist() == pytest.approx([np.sqrt(0.1), 2 - np.sqrt(0.1)], rel=1e-9)
    assert table.loc[10**6, 0.95] == pytest.approx(
        499_999.5 + 1.644854 * np.sqrt(999_999 / 12), abs=0.01
    )
    lower = aging.critical_values("hubae", 20, [0.05]).iloc[0, 0]
    assert lower == pytest.approx(
        aging.critical_values("hubae", 20, [0.95], alternative="better").iloc[0, 0], abs=1e-3
    )
    assert lower < 0


@pytest.mark.parametrize(("censor", "limit"), [(0.7, 0.7), (stats.expon(scale=2), None)])
def test_critical_values_under_censoring(censor, limit, rng):
    median = aging.critical_values("nbue", 30, [0.5], censor, n_resamples=20_000).iloc[0, 0]
    found = [
        aging.nbue_test(*censored(rng, 30, limit), n_resamples=1).statistic for _ in range(300)
    ]
    assert near_share(np.mean(np.array(found) > median), 0.5, 300)


@pytest.mark.parametrize("alternative", ["better", "worse", "two-sided"])
def test_power_at_the_null_is_the_level(alternative):
    table = aging.power(
        TESTS, stats.expon(scale=7), 25, alternative=alternative, signif=0.1, n_resamples=39_999
    )
    assert near_share(table.power, 0.1, 8000)
    np.testing.assert_allclose(table.se, np.sqrt(table.power * (1 - table.power) / 10_000))


def test_censored_power_is_that_of_the_real_test(rng):
    table = aging.power(["nbue", "ttt"], {"wear": stats.weibull_min(1.4)}, 60, 0.7, n_samples=1000)
    assert table.distribution.tolist() == ["wear", "wear"]
    for row in table.itertuples():
        studies = [censored(rng, 60, 0.7, shape=1.4) for _ in range(250)]
        found = [
            aging.aging_test(*s, test=row.test, n_resamples=499, rng=rng).pvalue <= 0.05
            for s in studies
        ]
        assert near_share(np.mean(found), row.power, 200)


@pytest.mark.parametrize(
    ("life", "wanted"), [(stats.weibull_min(1.3), 0.8), (distributions.makeham(1), 0.9)]
)
def test_sample_size_gives_the_power(life, wanted, rng):
    n = aging.sample_size("hubae", life, wanted)
    assert isinstance(n, int)

    def second_moments(distribution, count):
        x = distribution.rvs((count, n), random_state=rng)
        return np.mean(x**2, axis=1) / np.mean(x, axis=1) ** 2

    critical = np.quantile(second_moments(stats.expon(), 60_000), 0.05)
    assert np.mean(second_moments(life, 20_000) < critical) == pytest.approx(wanted, abs=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: aging.sample_size("nbue", stats.weibull_min(0.7)), "cannot be reached"),
        (lambda: aging.sample_size("nbue", stats.expon()), "cannot be reached"),
        (lambda: aging.sample_size("nbue", stats.weibull_min(1.2), max_nobs=30), "max_nobs=30"),
        (lambda: aging.sample_size("nbue", stats.weibull_min(2), power=1), "power must be"),
        (lambda: aging.power("nbue", stats.norm(), 10), "negative ages"),
        (lambda: aging.power("nbue", stats.weibull_min, 10), "parameters given"),
        (lambda: aging.power("nbue", stats.geom(0.1), 10), "discrete"),
        (lambda: aging.power("nbue", stats.expon(), 1), "nobs"),
        (lambda: aging.power("nbue", stats.expon(), 10, censor=-1), "censor"),
        (lambda: aging.power("nbue", stats.expon(), 10, n_jobs=0), "n_jobs"),
        (lambda: aging.critical_values("nbue", 10, [95]), "level"),
        (lambda: aging.critical_values("nbue", 10, censor=1e-6), "hardly any sample"),
        (lambda: aging.pitman_efficiency("hnbue", "weibull"), "no normal limit"),
        (lambda: distributions.makeham(-1), "theta"),
        (
            lambda: aging.replacement_age([1.37, 2.9], planned_cost=0, failure_cost=1),
            "planned_cost",
        ),
    ],
)
def test_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: aging.power("nbue", stats.gamma(2), 10, **options),
        lambda **options: aging.sample_size("nbue", stats.gamma(2), **options),
        lambda **options: aging.critical_values("nbue", 10, **options),
        lambda **options: aging.describe_test("nbue", **options),
    ],
)
def test_only_a_function_s_own_keywords_are_suggested(call):
    with pytest.raises(TypeError, match=r"'method'\. Check its spelling"):
        call(method="exact")
    with pytest.raises(TypeError, match="Did you mean censor"):
        call(censro=1)
    with pytest.raises(TypeError, match="Did you mean rng"):
        call(seed=1)


@pytest.mark.parametrize("theta", [0, 0.5, 3, 1e4])
def test_distributions(theta, rng):
    x, levels = np.linspace(0, 3, 7) / np.sqrt(1 + theta), np.array([1e-12, 0.01, 0.5, 1 - 1e-9])
    for life, cumulative in [
        (distributions.linear_failure_rate(theta), x + theta * x**2 / 2),
        (distributions.makeham(theta), x + theta * (x + np.exp(-x) - 1)),
    ]:
        np.testing.assert_allclose(life.sf(x), np.exp(-cumulative), rtol=1e-9)
        np.testing.assert_allclose(life.sf(life.isf(levels)), levels, rtol=1e-9)
        assert integrate.quad(life.pdf, 0, x[3])[0] == pytest.approx(life.cdf(x[3]))
        assert life.mean() == pytest.approx(
            integrate.quad(life.sf, 0, life.isf(1e-15))[0], rel=1e-6
        )
        assert stats.kstest(life.rvs(5000, random_state=rng), life.cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    "measure", [*resolve([*FIVE, "dmrl"], {}), *resolve(FIVE, {"j": 2, "r": 1, "lam": 0.1})]
)
def test_stated_null_variances_match_the_measures(measure):
    assert influence_moments(measure.statistic)[1] == pytest.approx(measure.null_variance, rel=2e-3)


def test_efficiencies_of_the_classical_tests():
    # From the tests' weight functions: V* has slope 1/16 on the linear failure rate family.
    assert aging.pitman_efficiency("dmrl", "linear_failure_rate") == pytest.approx(
        np.sqrt(210) / 16, abs=1e-3
    )
    assert aging.pitman_efficiency("nbu", "weibull") == pytest.approx(
        np.sqrt(432 / 5) / 8, abs=5e-3
    )
    assert aging.relative_efficiency("ttt", "nbue", "gamma") == pytest.approx(1, abs=1e-5)


class Spread(aging.Measure):
    """hubae again, but with nothing declared."""

    aging_makes_it = "small"

    def statistic(self, curves):
        return curves.expect(np.square)


def test_a_users_measure_gets_everything(rng):
    data, life = censored(rng, 40), stats.weibull_min(1.5)
    for options in (
        {},
        {"censoring": "exposure"},
        {"censoring": "exposure", "method": "asymptotic"},
    ):
        ours, theirs = (
            aging.hubae_test(*data, **options),
            aging.aging_test(*data, test=Spread, **options),
        )
        assert (theirs.statistic - 2, theirs.pvalue) == pytest.approx(tuple(ours), abs=1e-3)
    assert aging.pitman_efficiency(Spread(), "weibull") == pytest.approx(1, abs=0.001)
    assert aging.power([Spread, "hubae"], life, 20, n_samples=500).power.nunique() == 1
    np.testing.assert_allclose(
        aging.critical_values(Spread, 10) - 2, aging.critical_values("hubae", 10)
    )


def test_registration(rng):
    class Nbue(Spread):
        pass

    with pytest.raises(ValueError, match="exists already"):
        aging.register_measure(Nbue)
    aging.register_measure(Spread)
    try:
        assert (
            aging.aging_report(rng.random(20), n_resamples=99).summary_frame().test.iloc[-1]
            == "spread"
        )
    finally:
        del REGISTRY["spread"]


def test_a_measure_that_changes_does_not_get_a_stale_distribution(rng):
    age, x = [1.0], rng.exponential(size=20)

    class Capped(aging.Measure):
        def statistic(self, curves):
            return curves.v(age[0])

    aging.aging_test(x, test=Capped)
    age[0] = 2.0
    warm = aging.aging_test(x, test=Capped)
    assert warm.statistic == pytest.approx(np.minimum(x / x.mean(), 2).mean())
    aging.clear_cache()
    assert warm.pvalue == aging.aging_test(x, test=Capped).pvalue


COSTS = {"planned_cost": 1, "failure_cost": 5}


def test_replacement_finds_the_known_optimum(rng):
    found = aging.replacement_age(1000 * rng.weibull(2.5, 20_000), n_resamples=199, **COSTS)
    assert found.cost_rate == pytest.approx(0.003462, rel=0.03)
    assert found.age == pytest.approx(493, rel=0.2)
    for name in ("age", "cost_rate", "saving"):
        low, high = getattr(found, f"{name}_interval")
        assert low < getattr(found, name) < high


def test_replacement_minimizes_its_definition(rng):
    x = rng.weibull(3, 40)
    found = aging.replacement_age(x, model="kaplan-meier", **COSTS)

    def rate(age):
        return (np.mean(x > age) + 5 * np.mean(x <= age)) / np.minimum(x, age).mean()

    assert rate(found.age) <= min(map(rate, np.linspace(0.01, x.max(), 2000)))
    assert found.raw_saving == pytest.approx(1 - rate(found.age) / found.run_to_failure_cost_rate)
    assert 0 < found.saving < found.raw_saving
    scaled = aging.replacement_age(x * 1e6, model="kaplan-meier", **COSTS)
    assert scaled.saving == pytest.approx(found.saving)


def test_replacement_uses_entry_and_rounding(rng):
    lives, entry = 1000 * rng.weibull(2.5, 40_000), rng.uniform(-300, 900, 40_000).clip(0)
    late = aging.replacement_age(
        lives[lives > entry], entry=entry[lives > entry], n_resamples=199, **COSTS
    )
    coarse = aging.replacement_age(
        np.ceil(lives / 100) * 100, resolution=100, rounding="up", n_resamples=199, **COSTS
    )
    assert [late.cost_rate, coarse.cost_rate] == pytest.approx([0.003462] * 2, rel=0.03)
    assert coarse.age == pytest.approx(500)


def test_the_cost_of_running_to_failure_is_covered_under_heavy_censoring(rng):
    costs = {"planned_cost": 5, "failure_cost": 5, "n_resamples": 99, "n_bootstrap": 199}
    samples = (censored(rng, 40, rng.exponential(size=40)) for _ in range(200))
    low, high = np.transpose(
        [aging.replacement_age(*sample, **costs).cost_rate_interval for sample in samples]
    )
    assert np.mean((low <= 5) & (high >= 5)) >= 0.93


def test_exponential_lives_run_to_failure(rng):
    found = [
        aging.replacement_age(rng.exponential(size=50), n_bootstrap=99, **COSTS) for _ in range(400)
    ]
    assert np.mean([result.age == np.inf for result in found]) >= 0.93
    assert any(result.raw_saving > 0.05 and result.age == np.inf for result in found)
    assert all(result.saving == 0 for result in found if result.age == np.inf)
    assert aging.replacement_age(rng.weibull(5, 50), planned_cost=5, failure_cost=5).age == np.inf
