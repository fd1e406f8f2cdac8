"""Values computed independently of this package."""

import numpy as np
import pytest
from support import FIVE, REFERENCE, near_share

import statsmodels_aging as aging

RESAMPLES = 49_999


def draws_in_effect(theirs):
    return 1 / (1 / RESAMPLES + 1 / theirs)


@pytest.mark.parametrize("name", REFERENCE["complete"])
def test_complete_data(name):
    frame, entries = aging.datasets.load(name), dict(REFERENCE["complete"][name])
    for entry in entries.pop("nbue family"):
        result = aging.nbue_test(frame, j=entry["j"], estimator=entry["estimator"])
        assert result.statistic == pytest.approx(entry["statistic"], rel=1e-9)
        assert result.pvalue == pytest.approx(entry["exact_pvalue"], rel=1e-9, abs=0)
    for key, entry in entries.items():
        test, *settings = key.replace("=", " ").split()
        params = (
            {settings[0]: "u" if settings[1] == "u" else float(settings[1])} if settings else {}
        )
        resamples = RESAMPLES if "pvalue" in entry else 19
        result = aging.aging_test(frame, test=test, n_resamples=resamples, **params)
        assert result.statistic == pytest.approx(entry["statistic"], rel=1e-9)
        if "pvalue" in entry:
            assert near_share(result.pvalue, entry["pvalue"], draws_in_effect(200_000))


@pytest.mark.parametrize("route", ["kaplan-meier", "exposure"])
@pytest.mark.parametrize("name", REFERENCE["censored"])
def test_censored_data(name, route):
    frame = aging.datasets.load_melanoma()
    cut = 150 if "cut" in name else np.inf
    data = np.minimum(frame.duration, cut), frame.event * (frame.duration <= cut)
    for test, entry in REFERENCE["censored"][name][route].items():
        result = aging.aging_test(*data, test=test, censoring=route, n_resamples=RESAMPLES)
        assert result.statistic == pytest.approx(entry["statistic"], rel=1e-9)
        theirs = 20_000 if route == "kaplan-meier" else 200_000
        assert near_share(result.pvalue, entry["pvalue"], draws_in_effect(theirs))


@pytest.mark.parametrize("test", FIVE)
def test_critical_values(test):
    # The 95% point lies between our 94.6% and 95.4% points: about 4.5 standard errors.
    table = aging.critical_values(test, [5, 10, 20, 50], [0.946, 0.954], alternative="better")
    for n, values in REFERENCE["critical_values_95"].items():
        assert table.loc[int(n)].min() < values[test] < table.loc[int(n)].max()


@pytest.mark.parametrize(
    ("name", "statistics", "pvalue"),
    [
        ("granulocytic_leukemia", [24.107793, 1.078830, 1.359105, 0.014608, 8327], 0.048387),
        ("ball_bearings", [15.648776, 2.075013, 4.507469, 0.017912, 678], 2.24102e-4),
    ],
)
def test_values_from_nsm3(name, statistics, pvalue):
    frame = aging.datasets.load(name)
    tests = ["ttt", "ifr", "ifra", "dmrl", "nbu"]
    found = [aging.aging_test(frame, test=test, n_resamples=19).statistic for test in tests]
    assert found == pytest.approx(statistics, abs=5e-7)
    assert aging.ttt_test(frame).pvalue == pytest.approx(pvalue, rel=1e-5)


@pytest.mark.parametrize(
    ("test", "params", "expected"),
    [
        ("nbua", {}, [0.5809, 0.2582, 1.1619, 0.7131]),
        ("nbue", {"j": 0.25}, [0.9798, 0.2722, 1.0932, 0.5669]),
        ("nbue", {}, [0.8660, 0.2887, 1.2006, 0.6691]),
        ("ttt", {}, [0.8660, 0.2887, 1.2006, 0.6691]),
        ("hnbuet", {}, [0.9966, 0.2373, 0.9416, 0.4595]),
        ("hubae", {}, [1.0000, 0.2500, 1.0000, 0.5000]),
        ("hubae", {"r": 1}, [0.9487, 0.1976, 0.7906, 0.3689]),
        ("ebumgf", {}, [0.9875, 0.2596, 1.0619, 0.5503]),
    ],
)
def test_pitman_efficiencies(test, params, expected):
    families = ["linear_failure_rate", "makeham", "weibull", "gamma"]
    found = [aging.pitman_efficiency(test, family, **params) for family in families]
    assert found == pytest.approx(expected, abs=0.001)


def test_power_against_weibull():
    from scipy import stats

    table = aging.power(["nbue", "hnbuet", "hubae", "ebumgf"], stats.weibull_min(1.5), 20)
    assert table.power.tolist() == pytest.approx([0.645, 0.589, 0.614, 0.643], abs=0.015)
