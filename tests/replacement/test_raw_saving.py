"""The minimum of the cost curve is what it says, and shows savings that are not there."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import statsmodels_aging as aging

ASKED = {"planned_cost": 1, "failure_cost": 5, "n_resamples": 199}


def empirical_cost_rates(lives):
    """The cost rate of replacing just before each failure."""
    return np.array(
        [
            (np.mean(lives >= t) + 5 * np.mean(lives < t)) / np.minimum(lives, t).mean()
            for t in lives
        ]
    )


@pytest.mark.parametrize("shape", [1, 3])
def test_the_raw_saving_is_that_of_the_draws_by_quadrature(shape, rng):
    (group,) = aging.aging_report(rng.weibull(shape, 50), **ASKED).findings
    draws, rates, running = group.fitted, [], []
    ages = np.union1d(draws.edges, np.linspace(0, draws.oldest, 4000))
    bins = np.searchsorted(draws.edges[1:-1], (ages[1:] + ages[:-1]) / 2)
    for hazards, beyond in zip(draws.hazards, draws.beyond, strict=True):
        working = np.exp(-np.cumsum(hazards[bins] * np.diff(ages)))
        lived = cumulative_trapezoid(np.append(1, working), ages)
        rates.append((working + 5 * (1 - working)) / lived)
        running.append(5 / (lived[-1] + working[-1] / beyond))
    curve = np.median(rates, axis=0)[np.isin(ages[1:], draws.edges)]
    assert group.advice.raw_age == draws.edges[1:][curve.argmin()]
    assert group.advice.raw_saving == pytest.approx(1 - curve.min() / np.median(running), abs=1e-5)


@pytest.mark.parametrize(("model", "least_bias"), [("smooth", 0), ("kaplan-meier", 0.05)])
def test_on_exponential_lives_it_is_biased_upward_and_the_advice_is_not(model, least_bias, rng):
    samples = rng.exponential(size=(400, 50))
    found = [aging.replacement_age(x, **ASKED, model=model, n_bootstrap=99) for x in samples]
    savings = np.array([advice.raw_saving for advice in found])
    # No age saves anything on these lives.
    assert savings.mean() > least_bias + 4 * savings.std() / np.sqrt(len(savings))
    kept = [advice for advice in found if advice.decision != "replace"]
    assert len(kept) >= 0.95 * len(found)
    assert {(advice.age, advice.saving) for advice in kept} == {(np.inf, 0)}
    if model == "kaplan-meier":
        least = np.array([empirical_cost_rates(lives).min() for lives in samples])
        running = np.array([advice.run_to_failure_cost_rate for advice in found])
        np.testing.assert_allclose(savings, 1 - least / running, atol=1e-9)
