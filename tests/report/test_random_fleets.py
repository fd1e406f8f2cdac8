"""A small part of the study of random fleets. Each bound is three standard errors from its aim."""

import numpy as np
import pandas as pd
import pytest
from random_fleets import DESIGNS, PLAIN, draw_fleet, judge

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
INTERVALS = ["band", "old over young", "1% life", "10% life", "50% life", "floor", "cost rate"]


def judged(designs):
    fleets = [draw_fleet(np.random.default_rng(i), design, 300) for i, design in enumerate(designs)]
    found = [judge(fleet, fleet.report(tests=["ttt", "ifr"], n_resamples=99)) for fleet in fleets]
    return pd.DataFrame([claims for claims in found if claims])


def holds(claims, aim):
    claims = claims.dropna().astype(float)
    return len(claims) > 20 and claims.mean() >= aim - 3 * np.sqrt(aim * (1 - aim) / len(claims))


@pytest.mark.parametrize("designs", [[PLAIN] * 150, DESIGNS * 12], ids=["plain", "other designs"])
def test_the_claims_hold(designs):
    found = judged(designs)
    assert [claim for claim in INTERVALS if not holds(found[claim], 0.93)] == []
    wrong = found["wrong run"].combine_first(found["wrong replace"])
    assert holds(1 - wrong.astype(float), 0.95)
    assert found["cost"].median() < 1.02
    assert {"replace", "run to failure", "too early to say"} <= set(found["decision"])


def test_a_report_with_no_evidence_refutes_no_class():
    quiet = 0
    for seed in range(40):
        report = draw_fleet(np.random.default_rng(seed), most_failures=40).report(tests=["ttt"])
        if report.verdict == "no evidence":
            quiet += 1
            assert "refuted" not in set(report.classes.status)
    assert quiet >= 10
