"""The options that every test takes, checked and sorted by who needs them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from statsmodels_aging.calibration.simulation import seed_from
from statsmodels_aging.errors import check_between, check_choice, check_integer
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.limits import MAX_RESAMPLES
from statsmodels_aging.storage import stored_as

ALTERNATIVES = ("better", "worse", "two-sided")
METHODS = ("auto", "exact", "simulation", "asymptotic")
ROUTES = ("auto", "kaplan-meier", "exposure")


@stored_as("settings")
@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to test. Once checked, `rng` is a plain seed."""

    alternative: str = "better"
    method: str = "auto"
    censoring: str = "auto"
    signif: float = 0.05
    n_resamples: int = 9999
    rng: Any = 0

    @classmethod
    def checked(cls, **options: Any) -> "Settings":
        given = cls(**options)
        check_choice("alternative", given.alternative, ALTERNATIVES)
        check_choice("method", given.method, METHODS)
        check_choice("censoring", given.censoring, ROUTES)
        return cls(
            alternative=given.alternative,
            method=given.method,
            censoring=given.censoring,
            signif=check_between("signif", given.signif, 0, 1),
            n_resamples=check_integer("n_resamples", given.n_resamples, 1, MAX_RESAMPLES),
            rng=seed_from(given.rng),
        )


def split_options(options: Mapping[str, Any]) -> tuple[DataOptions, Settings, dict[str, Any]]:
    """The options for reading, those for testing, and the rest: the measures' parameters."""
    rest = dict(options)

    def take(holder: Any) -> dict[str, Any]:
        return {field.name: rest.pop(field.name) for field in fields(holder) if field.name in rest}

    return DataOptions(**take(DataOptions)), Settings.checked(**take(Settings)), rest


SETTING_NAMES = tuple(field.name for field in fields(Settings))
OPTION_NAMES = (
    "durations",
    "event_observed",
    *(field.name for field in fields(DataOptions)),
    *SETTING_NAMES,
)
