"""The solver and the fits that rest on it, against other libraries and plain likelihoods."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from lifelines import CoxPHFitter, WeibullFitter
from scipy.optimize import minimize
from scipy.special import gammaln

from statsmodels_aging.curves.cox import Guess, fit_cox
from statsmodels_aging.curves.poisson import RateModel, TableModel, maximize_one
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.curves.weibull import AlikeProfile
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.units import Covariates, Units


@pytest.fixture
def fleet(rng):
    """120 units in four strata, with one number."""
    x, stratum = rng.normal(size=120), np.repeat(np.arange(4), 30)
    life, limit = rng.weibull(1.5, 120) * np.exp(x / 2 + stratum / 4), rng.uniform(0, 4, 120)
    return np.minimum(life, limit), life <= limit, x, stratum


def test_the_solver_halves_a_step_on_which_newton_would_diverge():
    def likelihood(point):
        return -np.log(np.cosh(point[0])), -np.tanh(point), np.cosh(point)[None] ** -2

    found, loglik, _ = maximize_one(likelihood, np.array([3.0]), 1e-14)
    assert (found[0], loglik) == pytest.approx((0, 0), abs=1e-9)


def test_rates_are_those_of_a_poisson_regression(fleet):
    duration, failed, x, stratum = fleet
    terms = np.column_stack([x, np.eye(4)[stratum]])
    theirs = sm.GLM(1.0 * failed, terms, sm.families.Poisson(), exposure=duration).fit(tol=1e-12)
    ours = RateModel(x[None], np.full(4, 30)).fit(1.0 * failed[None], duration[None])
    np.testing.assert_allclose(ours.rates[0] * duration, theirs.mu, rtol=1e-6)
    assert ours.covariance.item() == pytest.approx(theirs.bse[0] ** 2, rel=1e-5)


def test_a_table_gives_the_fit_of_its_cells(rng):
    x, exposure = np.arange(5.0), rng.uniform(5, 20, (5, 3))
    failures = 1.0 * rng.poisson(exposure * np.exp(x / 5)[:, None])
    model = TableModel(x[:, None], exposure, failures.sum(axis=1)[None], failures.sum(axis=0))
    cells = RateModel(np.tile(x, 3)[None], np.full(3, 5))
    by_cell = cells.fit(failures.T.reshape(1, -1), exposure.T.reshape(1, -1))
    assert model.fit()[0].item() == pytest.approx(by_cell.slopes.item())


def test_the_cox_fit_is_that_of_lifelines(fleet):
    duration, failed, x, _ = fleet
    covariates = Covariates(x[:, None], ("x",), np.zeros(120, int))
    regression = Regression(Units(duration, failed, np.ones(120), 0 * x, covariates, Origin()))
    theirs = CoxPHFitter().fit(pd.DataFrame({"t": duration, "e": failed, "x": x}), "t", "e")
    slope = regression.effects(regression.cox).slopes.item()
    assert slope == pytest.approx(theirs.params_["x"], abs=0.1 * theirs.standard_errors_["x"])


def test_the_frailty_fit_maximizes_its_marginal_likelihood(fleet):
    duration, failed, x, _ = fleet
    stratum = np.arange(120) // 4
    failures = np.bincount(stratum, failed)

    def loss(point):
        logs, k = point[0] * x + point[1], np.exp(point[2])
        totals = np.bincount(stratum, np.exp(logs) * duration)
        terms = gammaln(k + failures) - gammaln(k) + k * np.log(k)
        prior = ((point[2] - 1) / 2.5) ** 2 / 2
        return prior - logs[failed].sum() - np.sum(terms - (k + failures) * np.log(k + totals))

    spells = Spells(0 * x, duration, np.array([0, duration.max()]))
    fit = fit_cox(spells, 1.0 * failed, x[None], stratum, Guess(np.zeros(1), np.ones(120), 1.0))
    found = [*fit.slopes, *fit.log_hazards, np.log(fit.precision)]
    np.testing.assert_allclose(found, minimize(loss, [0, 0, 0]).x, atol=1e-3)


def test_the_weibull_profile_has_the_fit_of_lifelines_and_limits_at_its_own_drop(fleet):
    profile, theirs = (
        AlikeProfile.of(Lifetimes.from_rows(*fleet[:2])),
        WeibullFitter().fit(*fleet[:2]),
    )
    best = profile.at(profile.shape)
    found = profile.shape, np.exp(best.log_scale)
    assert found == pytest.approx((theirs.rho_, theirs.lambda_), rel=1e-4)
    drops = [best.loglik - profile.at(shape).loglik for shape in profile.interval(2)]
    assert drops == pytest.approx([2, 2], abs=1e-3)
