"""What a result says about the covariates that it allowed for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.formatting import format_estimate
from statsmodels_aging.storage import stored_as

_MOST_LISTED = 8


@stored_as("adjustment")
@dataclass(frozen=True, eq=False)
class Adjustment:
    """Log rate ratios: for one unit more of each number, then for each stratum.

    Strata are compared with the `first_stratum`, and the `reference` unit is described in words.
    `model` gave the ratios. Formats 1 and 2 stored those of a constant hazard.
    """

    terms: tuple[str, ...]
    log_ratios: Array
    errors: Array
    reference: str
    model: str = "constant hazard"
    first_stratum: str = ""

    def lines(self, signif: float) -> list[tuple[str, str]]:
        """Labeled lines for a summary."""
        rows = list(rate_ratios(self, signif).itertuples(index=False))
        listed = [f"{term}: {format_estimate(*values)}" for term, *values in rows[:_MOST_LISTED]]
        if len(rows) > _MOST_LISTED:
            listed = [*listed[: _MOST_LISTED // 2], f"and {len(rows) - _MOST_LISTED // 2:,} more"]
        against = f", with strata against {self.first_stratum}" if self.first_stratum else ""
        how = f"by a {self.model} model{against}"
        return [
            ("Rate ratios", "; ".join([*listed, how]) if listed else "none could be fitted"),
            ("Ages for", f"a unit with {self.reference}"),
        ]


def rate_ratios(adjustment: Adjustment | None, signif: float) -> pd.DataFrame:
    found = adjustment or Adjustment((), np.empty(0), np.empty(0), "")
    reach = ndtri(1 - signif / 2) * found.errors
    with np.errstate(over="ignore"):
        ratios = np.exp([found.log_ratios, found.log_ratios - reach, found.log_ratios + reach])
    columns = dict(zip(("rate_ratio", "lower", "upper"), ratios, strict=True))
    return pd.DataFrame({"covariate": pd.Series(found.terms, dtype=object), **columns})
