from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import FIVE, ROOT

from statsmodels_aging import LifetimeDataError, datasets, published

pytestmark = pytest.mark.filterwarnings("ignore:The failure times are all multiples")


def test_statistics_are_the_printed_sums():
    x, lam = np.array([0.5, 1, 1, 1.5, 2, 3.25]), 0.23
    triples = list(product(x, repeat=3))
    nbua = [
        3 * a * (b >= a) + 3 * b * (a >= b) - 2 * a * (b + c >= a) - 2 * (b + c) * (a >= b + c)
        for a, b, c in triples
    ]
    hnbuet = [
        a * b * c - (a + 1) * b**2 / 2 + a * b + (a + 1) * np.exp(-b) - 1 for a, b, c in triples
    ]
    ebumgf = [
        lam * (1 + a) * (1 - np.exp(-b)) - (lam * a - 1) * (1 - np.exp(lam * b))
        for a, b, _ in triples
    ]
    assert published.statistic("nbua", x) == pytest.approx(np.mean(nbua))
    assert published.statistic("hnbuet", x) == pytest.approx(np.mean(hnbuet))
    assert published.statistic("ebumgf", x) == pytest.approx(np.mean(ebumgf) / x.mean() ** 2)
    assert published.statistic("hubae", x) == pytest.approx(
        np.mean(x**2 / x.mean() - 2 * x) / x.mean()
    )


def test_the_censored_statistic_drops_the_leftover_mass():
    # Masses of 1/3 at 1 and 2; v is 1 at 1, 5/3 at 2, 2 at 3 and 7/3 at 4.
    expected = 3 * (1 + 5 / 3) / 3 - 2 * (5 / 3 + 2 * 2 + 7 / 3) / 9
    assert published.statistic("nbua", [1, 2, 4], [1, 1, 0]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("test", "name", "unit", "expected"),
    [
        ("nbua", "blood_cancer", 365, 1.344),
        ("nbue", "granulocytic_leukemia", 1, 1.681),
        ("nbue", "goldfish", 1, 3.953),
        ("hnbuet", "blood_cancer", 365, 15.919),
        ("hubae", "blood_cancer", 1, -0.825),
        ("ebumgf", "liver_cancer", 1, 0.052),
        ("ebumgf", "insulation", 1, 0.049),
    ],
)
def test_worked_examples(test, name, unit, expected):
    assert round(published.statistic(test, datasets.load(name).duration / unit), 3) == expected


def test_the_nbue_papers_variance():
    x = datasets.load_granulocytic_leukemia()
    z = np.sqrt(43 / 8.370) * 0.17867366405226517
    assert published.statistic("nbue", x, j=0.25) == pytest.approx(z, rel=1e-4)
    assert published.aging_test(x, test="nbue").pvalue == pytest.approx(0.0464, abs=1e-4)


@pytest.mark.parametrize("test", ["nbua", "hnbuet", "hubae", "ebumgf"])
def test_tables_are_reproduced(test):
    printed = pd.read_csv(ROOT / "benchmarks" / "printed" / f"{test}.csv", index_col="n")["0.95"]
    # Four standard errors of the level, for the 5,000 samples behind the shortest simulation.
    ours = published.critical_values(test, [5, 10, 20, 40], [0.937, 0.963], n_resamples=40_000)
    assert printed[ours.index].between(ours[0.937], ours[0.963]).all()


@pytest.mark.parametrize("test", FIVE)
def test_the_result_names_the_fault_and_the_remedy(test):
    result = published.aging_test(datasets.load_goldfish(), test=test, n_resamples=999)
    assert f"Use statsmodels_aging.{test}_test instead" in result.notes[0]
    assert "as printed" in str(result.summary())
    assert (result.conclusion == "reject") == (test != "hubae")


def test_only_the_nbua_paper_takes_censored_data():
    assert (
        published.aging_test(datasets.load_melanoma(), test="nbua", n_resamples=99).statistic > 16
    )
    with pytest.raises(LifetimeDataError, match="hubae_test"):
        published.statistic("hubae", datasets.load_melanoma())
