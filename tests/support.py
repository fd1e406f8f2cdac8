"""What several test files use."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
INPUTS = DATA / "inputs"
EXPORTS = DATA / "exports"
REFERENCE = json.loads((DATA / "reference.json").read_text())
FIVE = ["nbua", "nbue", "hnbuet", "hubae", "ebumgf"]
EXACT = ["nbue", "ttt", "ifr", "ifra", "dmrl"]
TESTS = [*FIVE, "ttt", "ifr", "ifra", "nbu", "dmrl", "hnbue"]
CLEAN_NBUE = 0.124911816


def clean():
    return pd.read_csv(INPUTS / "clean.csv")


def censored(rng, n, limit=None, shape=1):
    """Weibull lives, censored at a fixed time or by an exponential of mean 2."""
    lives = rng.weibull(shape, n)
    limit = rng.exponential(2, n) if limit is None else limit
    return np.minimum(lives, limit), lives <= limit


def near_share(found, expected, count, sigmas=4):
    """Whether a share of `count` trials is within simulation error of the expected one."""
    error = np.sqrt(max(expected * (1 - expected), 1 / count) / count)
    return np.all(np.abs(np.asarray(found) - expected) <= sigmas * error)


def holds_its_level(pvalues, level=0.05):
    """Whether null p-values, a column a test, reject neither too often nor too seldom.

    A few hundred trials cannot tell a size of 5% from none, so 20% and 50% are checked too.
    """
    pvalues = np.asarray(pvalues)
    return all(
        near_share(np.mean(pvalues <= cut, axis=0), cut, len(pvalues)) for cut in (level, 0.2, 0.5)
    )


def flat(text):
    """Printed text on one line, so that wrapping does not matter."""
    return " ".join(str(text).split())


def counts(result):
    """The units and the failures of a test, or of a report on one sample."""
    row = result.summary_frame().iloc[0]
    return row["nobs"], row["n_events"]
