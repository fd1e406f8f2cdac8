"""What another library's object holds."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.notes import Note


@dataclass(frozen=True)
class Unpacked:
    """Columns or their names by role, and any covariates with the columns that they came from."""

    by_role: dict[str, Any]
    covariates: list[pd.Series] = field(default_factory=list)
    sources: list[Any] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    event_value: list[Any] = field(default_factory=list)
    implied_effect: str = ""


def censoring_of(fitter: Any, *fitted: str) -> str:
    """How a lifelines fitter's data are censored. A fit that failed sets none of `fitted`."""
    if not any(hasattr(fitter, name) for name in fitted):
        raise LifetimeDataError(
            f"This {type(fitter).__name__} has not been fitted, or its fit failed. Call its fit "
            "method, or pass the data themselves."
        )
    # A time-varying Cox model takes only right censoring, and so does not record it.
    return getattr(getattr(fitter, "_censoring_type", None), "value", "right")
