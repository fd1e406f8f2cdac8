"""Each statistic against its definition, and the fast paths against the direct one."""

from dataclasses import replace

import definitions
import numpy as np
import pytest
from scipy import stats
from support import FIVE, TESTS, censored

import statsmodels_aging as aging
from statsmodels_aging.calibration.samplers import CensoredSampler, Censoring, CompleteSampler
from statsmodels_aging.curves import sums
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.steps import EXACT
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.measures import resolve_one

pytestmark = pytest.mark.filterwarnings("ignore:The failure times are all multiples")


def statistic(*data, **options):
    return aging.aging_test(*data, n_resamples=1, **options).statistic


def samples(rng):
    yield rng.weibull(1.5, 17)
    yield rng.lognormal(0, 1.5, 25)
    yield np.append(rng.integers(0, 6, 18) / 10, [0, 0, 0])
    yield np.array([0.1, 0.2, 0.3])


@pytest.mark.parametrize("test", TESTS)
def test_complete_samples(test, rng):
    for x in samples(rng):
        assert statistic(x, test=test) == pytest.approx(definitions.of_sample(test, x), abs=1e-11)


@pytest.mark.parametrize(
    ("test", "params"), [("nbue", {"j": 0.3}), ("hubae", {"r": 2}), ("ebumgf", {"lam": 0.4})]
)
def test_parameters(test, params, rng):
    x = rng.weibull(1.2, 20)
    assert statistic(x, test=test, **params) == pytest.approx(
        definitions.of_sample(test, x, **params)
    )


def test_u_statistics(rng):
    for x in samples(rng):
        assert statistic(x, test="nbua", estimator="u") == pytest.approx(definitions.nbua_u(x))
        for j in (1, 2):
            found = statistic(x, test="nbue", estimator="u", j=j)
            assert found == pytest.approx(definitions.nbue_u(x, j))


def test_hnbue_has_its_own_statistic_for_the_dual_class(rng):
    x = rng.weibull(0.6, 40)
    expected = pytest.approx(definitions.of_sample("hnwue", x), abs=1e-7)
    for alternative in ("worse", "two-sided"):
        result = aging.hnbue_test(x, alternative=alternative, n_resamples=999)
        assert result.statistic == expected
        assert result.conclusion == "reject"


@pytest.mark.parametrize("test", [*FIVE, "hnbue"])
@pytest.mark.parametrize("limit", [None, 0.7])
def test_kaplan_meier_route_with_its_tail(test, limit, rng):
    durations, events = censored(rng, 40, limit)
    durations = durations.round(2)  # ties between deaths and censorings
    expected = definitions.of_curve(test, *definitions.kaplan_meier(durations, events))
    assert statistic(durations, events, test=test) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("late", [False, True])
def test_exposure_route(test, late, rng):
    seen, events = censored(rng, 30, 1.2)
    entry = late * rng.random(30).round(1)
    durations = (entry + seen + 0.01).round(2)
    expected = definitions.of_sample(test, definitions.equivalent_sample(durations, events, entry))
    found = statistic(durations, events, entry=entry, test=test, censoring="exposure")
    assert found == pytest.approx(expected, abs=1e-10)


def test_batched_product_limit_agrees_with_lifelines(rng):
    durations, events = censored(rng, 200)
    data = Lifetimes.from_rows(durations.round(1), events)
    ours, theirs = LifeTables.of(data).curves("kaplan-meier"), Sample(data).curve("kaplan-meier")
    for name in ("times", "level", "tail_mass", "tail_mean"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-12)


def test_ebumgf_is_minus_infinity_when_the_tail_is_too_heavy():
    durations, events = np.r_[np.linspace(0.01, 0.1, 98), 50, 50], np.r_[[1] * 98, 0, 0]
    result = aging.ebumgf_test(durations, events, alternative="worse", n_resamples=199)
    assert result.statistic == -np.inf
    assert result.pvalue <= 0.05
    assert statistic([1e-6, 1], weights=[10**5, 1], test="ebumgf") == -np.inf


def test_nbu_never_ties_a_life_with_itself():
    assert statistic([1e-13, 1, 2.5, 4], test="nbu") == 4


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.exponential(size=2100),
        lambda rng: rng.weibull(0.2, 2100),
        lambda rng: np.ceil(400 * rng.exponential(size=100_000)),
        lambda rng: np.r_[rng.exponential(size=2100), [1, 2] * 900, [0] * 50, 1e5],
    ],
)
def test_fine_grids_are_right_to_a_millionth(draw, rng, monkeypatch):
    times, counts = np.unique(draw(rng), return_counts=True)
    curve = LifeCurves.of_sample(times[None], counts[None] * 1.0)
    on_grid = curve.min_with_sum(), curve.triples_above_sum()
    assert curve.approximations
    monkeypatch.setattr(sums, "MAX_DIRECT", 10**6)
    assert on_grid[0] == pytest.approx(curve.min_with_sum(), abs=5e-7)
    assert on_grid[1] == pytest.approx(curve.triples_above_sum(), rel=1e-6)


def test_a_result_says_when_a_grid_took_over(rng):
    result = aging.nbua_test(rng.exponential(size=2001), n_resamples=99)
    assert "grid" in result.notes[0]
    assert "time bins" in result.method_description
    assert not aging.nbua_test(rng.exponential(size=12), n_resamples=99).notes


@pytest.mark.parametrize("n", [12, 13, 40, 180, 181, 600])
@pytest.mark.parametrize(
    ("test", "censor", "route"),
    [
        ("nbua", None, "none"),
        ("nbua", 0.7, "kaplan-meier"),
        ("nbua", stats.expon(scale=2), "kaplan-meier"),
        ("nbu", None, "none"),
        ("nbu", 2.0, "exposure"),
    ],
)
def test_replicates_are_right_to_a_hundredth_of_the_null_deviation(n, test, censor, route, rng):
    """For units drawn one by one. Time bins are judged in test_pvalues.py."""
    sampler = CensoredSampler(n, Censoring.known(censor)) if censor else CompleteSampler(n)
    tables = sampler.draw(rng, 12)
    measure = resolve_one(test, {})
    draft, exact = (
        measure.statistic(t.curves(route)) for t in (tables, replace(tables, precision=EXACT))
    )
    assert np.abs(draft - exact).max() <= 0.01 * measure.null_sd(np.array(float(n)))
