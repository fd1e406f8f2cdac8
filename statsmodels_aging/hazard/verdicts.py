"""The five answers, and the one that a shape stands for."""

from collections.abc import Sequence

from statsmodels_aging.hazard.trends import FALLING, RISING, Trend, shape_of

AGING = "aging"
EARLY_FAILURES = "early failures"
MIXED = "mixed"
NO_EVIDENCE = "no evidence"
NOT_TESTABLE = "not testable"
VERDICTS = (AGING, MIXED, EARLY_FAILURES, NO_EVIDENCE, NOT_TESTABLE)


def verdict_of(trends: Sequence[Trend]) -> str:
    """For data that do show a change."""
    return {RISING: AGING, FALLING: EARLY_FAILURES}.get(shape_of(trends) or "", MIXED)
