"""The smooth hazard: its likelihood, its accuracy, its band and its levels."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hazard_fleets import AWKWARD, HAZARDS, WAYS, censored, design_of, fitted_of, in_unit, weibull
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import BSpline
from scipy.optimize import minimize
from support import ROOT

from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.hazard import spline
from statsmodels_aging.hazard.bins import binned
from statsmodels_aging.hazard.curve import hazard_curve, hazard_levels
from statsmodels_aging.hazard.fitted import fit_hazard


def curve_of(data, signif=0.05, seed=0):
    return hazard_curve(fitted_of(data, seed), signif)


def test_the_basis_is_that_of_cubic_b_splines():
    positions = np.linspace(0, 1, 37)
    expected = BSpline.design_matrix(positions, np.arange(-3, 24) / 20, 3).toarray()
    np.testing.assert_allclose(spline.basis(positions, 20), expected, atol=1e-12)


@pytest.mark.parametrize("way", ["late entry", "shared visits"])
def test_the_bins_have_the_likelihood_of_the_rows(way):
    rng = np.random.default_rng(0)
    data = WAYS[way](rng, HAZARDS["bathtub"], 200)
    bins = binned(design_of(**data), 120)

    def by_rows(hazard):
        reached = np.append(0, np.cumsum(hazard * np.diff(bins.edges))) / bins.axis.oldest

        def total(ages):
            return np.where(np.isinf(ages), np.inf, np.interp(ages, bins.edges, reached))

        if "entry" not in data:
            lower, upper = total(data["lower_bound"]), total(data["upper_bound"])
            return np.log(np.exp(-lower) - np.exp(-upper)).sum()
        failed = np.searchsorted(bins.edges, data["durations"][data["event_observed"]]) - 1
        return (
            np.log(hazard[failed]).sum() - (total(data["durations"]) - total(data["entry"])).sum()
        )

    one, other = rng.uniform(0.5, 3, (2, len(bins.survived)))
    assert bins.loglik(one) - bins.loglik(other) == pytest.approx(by_rows(one) - by_rows(other))


@pytest.mark.parametrize("way", ["censored", "rounded", "own visits"])
def test_a_fit_is_the_peak_of_the_penalized_likelihood(way):
    bins = binned(design_of(**WAYS[way](np.random.default_rng(1), weibull(2), 200)), 120)
    splines = spline.basis(bins.axis.position((bins.edges[1:] + bins.edges[:-1]) / 2), 20)
    fit, roughness = spline.fit_splines(bins, splines)[5], spline.ROUGHNESSES[5]

    def cost(b):
        penalty = np.sum(np.diff(b, 2) ** 2) / roughness**2 + np.sum(np.diff(b) ** 2) * 23 / 100
        return penalty / 2 - bins.loglik(np.exp(splines @ b))

    np.testing.assert_allclose(fit.coefficients, minimize(cost, np.zeros(23)).x, atol=0.01)
    nudge = 1e-2 * np.sin(np.arange(23))
    bend = (
        cost(fit.coefficients + nudge) + cost(fit.coefficients - nudge) - 2 * cost(fit.coefficients)
    )
    assert bend == pytest.approx(np.sum((fit.root.T @ nudge) ** 2), rel=0.02)


@pytest.mark.parametrize("way", sorted(set(WAYS) - {"mostly censored", "stopped"}))
def test_the_curve_finds_the_hazard_however_it_was_seen(way):
    life = weibull(2)
    design = design_of(**WAYS[way](np.random.default_rng(2), life, 20_000))
    curve = hazard_curve(fit_hazard(design, 0), 0.05).query("0.3 < age < 1.6")
    np.testing.assert_allclose(curve["hazard"], life.hazard(curve["age"]), rtol=0.15)
    assert (curve["upper"] / curve["lower"]).median() < 1.5


def test_the_band_holds_at_all_ages_at_once_and_narrows_with_its_level():
    rng, life, held = np.random.default_rng(3), HAZARDS["bathtub"], []
    for seed in range(50):
        design = design_of(**censored(rng, life, 300))
        curves = [hazard_curve(fit_hazard(design, seed), signif) for signif in (0.05, 0.95)]
        held.append([life.hazard(c["age"]).between(c["lower"], c["upper"]).all() for c in curves])
    wide, narrow = np.mean(held, axis=0)
    assert wide >= 0.86
    assert narrow <= 0.3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_finite_curve_within_the_ages_seen(name):
    data = AWKWARD[name]
    design = design_of(**data)
    curve = hazard_curve(fit_hazard(design, 0), 0.05)
    assert np.isfinite(curve.to_numpy()).all()
    assert ((curve["lower"] < curve["hazard"]) & (curve["hazard"] < curve["upper"])).all()
    assert (curve["age"].diff().dropna() > 0).all()
    seen = np.concatenate(
        [data.get(key, []) for key in ("durations", "lower_bound", "upper_bound")]
    )
    assert curve["age"].min() > np.min(data.get("entry", 0))
    assert curve["age"].max() == seen[np.isfinite(seen)].max()
    levels = hazard_levels(fit_hazard(design, 0), curve)
    assert levels.young.age <= levels.lowest.age <= levels.old.age <= curve["age"].max()


def test_a_long_stretch_without_failures_has_a_low_upper_limit():
    curve = curve_of(AWKWARD["none late"])
    assert curve.query("5 < age < 40")["upper"].max() < 0.01


def test_ties_do_not_make_spikes():
    days = np.ceil(np.random.default_rng(4).exponential(4, 50_000))
    curve = curve_of({"durations": days}).query("age < 12")
    np.testing.assert_allclose(curve["hazard"], -np.expm1(-1 / 4), rtol=0.05)


def test_weighted_exposure_scales_the_hazard():
    data = censored(np.random.default_rng(5), weibull(2), 300)
    design = design_of(**data)
    periods = design.periods
    design.periods = Periods(periods.edges, periods.failures, 0.37 * periods.exposure, True)
    weighted = hazard_curve(fit_hazard(design, 0), 0.05)
    np.testing.assert_allclose(0.37 * weighted["upper"], curve_of(data)["upper"], rtol=1e-6)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(WAYS)), st.integers(0, 1000), st.sampled_from([1e-9, 1 / 7, 3600, 1e12])
)
def test_unit_and_row_order_change_nothing(way, seed, factor):
    data = WAYS[way](np.random.default_rng(seed), HAZARDS["bathtub"], 80)
    other = {key: value[::-1] if np.ndim(value) else value for key, value in data.items()}
    scaled = curve_of(in_unit(other, factor)) * [1 / factor, factor, factor, factor]
    pd.testing.assert_frame_equal(scaled, curve_of(data), rtol=1e-3)


def test_levels_are_those_of_the_true_bathtub():
    life = HAZARDS["bathtub"]
    data = censored(np.random.default_rng(6), life, 50_000)
    design = design_of(**data)
    levels = hazard_levels(fit_hazard(design, 0), hazard_curve(fit_hazard(design, 0), 0.05))
    ends = np.quantile(data["durations"][data["event_observed"]], [0.05, 0.95])
    assert [levels.young.age, levels.old.age] == pytest.approx(ends, rel=0.01)
    assert [levels.young.hazard, levels.old.hazard] == pytest.approx(life.hazard(ends), rel=0.1)
    assert levels.lowest.hazard == pytest.approx(0.15, rel=0.1)
    assert 0.4 < levels.lowest.age < 1.05
    assert levels.highest == levels.old


def test_threads_change_nothing_and_lifelines_is_not_loaded():
    code = """
import sys, numpy as np, hazard_fleets as f
from statsmodels_aging.hazard.curve import hazard_curve
from statsmodels_aging.hazard.fitted import fit_hazard
from statsmodels_aging.hazard.life import life_quantiles
for way in (f.censored, f.own_visits):
    design = f.design_of(**way(np.random.default_rng(0), f.weibull(2), 20_000))
    print(hazard_curve(fit_hazard(design, 0), 0.05).to_numpy().tobytes())
design = f.design_of([1.3, 2.9, 3.4])
life_quantiles(design, fit_hazard(design, 0), 0.05)
assert "lifelines" not in sys.modules
"""
    path = os.pathsep.join([str(ROOT), str(ROOT / "tests")])
    one, four = (
        subprocess.check_output(
            [sys.executable, "-c", code],
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": n, "OMP_NUM_THREADS": n},
        )
        for n in "14"
    )
    assert one == four
