from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import FIVE, ROOT, flat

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


def test_worked_examples_have_the_printed_figures_beside_the_recomputed_ones():
    table = published.examples(n_resamples=999)
    rows = table[table.j.isna() | (table.j == 1)].round(3).drop(columns="j")
    assert list(rows.itertuples(index=False, name=None)) == [
        ("nbua", "blood_cancer", 1.29, "reject", 1.344, "reject"),
        ("nbua", "melanoma, deaths alone", 1.062, "reject", 12.554, "reject"),
        ("nbua", "melanoma", -2.525, "fail to reject", 16.75, "reject"),
        ("nbue", "granulocytic_leukemia", 1.686, "reject", 1.681, "reject"),
        ("nbue", "goldfish", -1.719, "fail to reject", 3.953, "reject"),
        ("hnbuet", "blood_cancer", 15.903, "reject", 15.919, "reject"),
        ("hnbuet", "ball_bearings", 158.66, "reject", 158.308, "reject"),
        ("hubae", "blood_cancer", -0.007, "fail to reject", -0.825, "fail to reject"),
        ("ebumgf", "liver_cancer", 0.052, "reject", 0.052, "reject"),
        ("ebumgf", "insulation", 0.011, "fail to reject", 0.049, "fail to reject"),
    ]


def test_a_summary_says_what_the_paper_prints_for_its_own_data_only():
    def summary(data, test, **params):
        return flat(published.aging_test(data, test=test, n_resamples=99, **params).summary())

    days = datasets.load_blood_cancer().duration
    printed = "the paper prints 1.29 and rejects it; recomputed, the value is"
    assert f"{printed} 1.344. Do not" in summary(days[::-1] / 365, "nbua")
    assert "but the paper divides these times by 365." in summary(days, "nbua")
    assert "prints -0.0072 and does not reject it" in summary(days, "hubae")
    assert "prints -1.2424" in summary(datasets.load_goldfish(), "nbue", j=0.5)
    for other in (summary(days, "hubae", r=1), summary(days + 50, "nbua"), summary(days, "nbue")):
        assert "prints" not in other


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


def test_the_censored_procedure_is_not_said_to_have_our_tail():
    result = published.aging_test(datasets.load_melanoma(), test="nbua", n_resamples=99)
    for text in (flat(result), flat(result.summary())):
        assert "curve without a tail" in text and "exponential tail" not in text
