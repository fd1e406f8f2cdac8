"""Remarks on the route and the method by which a test got its p-value."""

from collections.abc import Iterator

from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.caller import option
from statsmodels_aging.curves.tables import EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.formatting import format_share
from statsmodels_aging.notes import Note

# From about this share of censored units on, the exposure route has the more power.
_HEAVY_CENSORING = 0.35


def calibration_notes(
    design: Design, route: str, method: str, can_reach_level: bool
) -> Iterator[Note]:
    data = design.recorded
    if route == KAPLAN_MEIER and data.n_censored >= _HEAVY_CENSORING * data.nobs:
        yield Note(
            "heavy censoring",
            f"With {format_share(data.n_censored / data.nobs)} of the units censored, the "
            f"exposure route ({option('censoring', EXPOSURE)}) usually has more power than "
            "this one.",
        )
    if method == "exact" and route == EXPOSURE and design.needs_resampling(EXPOSURE):
        yield Note(
            "liberal exact law",
            "With so few failures and units still running, this exact law of a complete "
            f"sample can reject too often. {option('method', 'auto')} simulates the "
            "censoring.",
        )
    if method == "asymptotic":
        yield Note(
            "asymptotic",
            "The normal approximation can be far off in small samples; "
            f"{option('method', 'auto')} is not.",
        )
    if not can_reach_level:
        yield Note(
            "few resamples",
            f"No p-value can reach this significance level. Raise {option('n_resamples')}.",
        )
