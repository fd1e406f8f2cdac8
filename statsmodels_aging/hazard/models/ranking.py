"""The table of models, ranked by AIC, each with the test of its fit."""

from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.hazard.models.families import FAMILIES, Family
from statsmodels_aging.hazard.models.fitters import fitted
from statsmodels_aging.hazard.models.goodness import fit_pvalue
from statsmodels_aging.hazard.models.maximum import Estimate, maximum_likelihood
from statsmodels_aging.hazard.models.rows import LikelihoodRows, likelihood_rows

# The test's size was measured from the second of these numbers of failures up.
_FEWEST_TESTED, _FEWEST_CALIBRATED = 10, 30
# lifelines takes minutes on more rows than this, so it gets them pooled.
_MOST_ROWS = 50_000
# An AIC of lifelines' that is further from the estimate's, for each failure, was cut off by its limits.
_SAME_AIC, _SAME_AIC_A_FAILURE = 0.05, 1e-5


def fit_models(design: Design, signif: float = 0.05) -> pd.DataFrame:
    """`model`, `aic`, `pvalue`, `fitter` and `note`, best first. `signif` sets the fitters' alpha.

    A model without a fit comes last, with NaN, no fitter, and a note that says why.
    """
    rows = likelihood_rows(design.recorded)
    is_large = len(rows.count) > _MOST_ROWS and not len(rows.reference)
    handed = rows.pooled() if is_large else rows
    records = [_row(family, rows, handed, signif) for family in FAMILIES.values()]
    table = pd.DataFrame(records, columns=["model", "aic", "pvalue", "fitter", "note"])
    return table.sort_values("aic", kind="stable", ignore_index=True)


def _row(
    family: Family, rows: LikelihoodRows, handed: LikelihoodRows, signif: float
) -> tuple[Any, ...]:
    def without_fit(note: str) -> tuple[Any, ...]:
        return family.name, np.nan, np.nan, None, note

    if len(rows.reference) and not family.regression_fitter:
        return without_fit("lifelines has no regression fitter for this model.")
    estimate = maximum_likelihood(family, handed)
    if estimate is None:
        return without_fit("The fit did not converge: these data do not settle its parameters.")
    fitter = fitted(estimate, handed, handed.oldest, signif)
    slack = _SAME_AIC + _SAME_AIC_A_FAILURE * rows.n_events
    if fitter is None or not abs(fitter.AIC_ - estimate.aic) < slack:
        return without_fit(
            "The fit did not converge in lifelines, whose limits on ages and parameters it reached."
        )
    pvalue, test_note = _tested(estimate, handed)
    notes = [rows.note, test_note]
    if len(handed.count) < len(rows.count):
        notes.append(f"Nearly equal ages were pooled, into {len(handed.count):,} weighted rows.")
    return family.name, float(fitter.AIC_), pvalue, fitter, " ".join(filter(None, notes))


def _tested(estimate: Estimate, rows: LikelihoodRows) -> tuple[float, str]:
    """The p-value of the fit, and a note if it is missing or approximate."""
    # Each fitted term biases the score alike, and its noise grows as the root of the failures.
    needed = max(_FEWEST_TESTED, len(estimate.slopes) ** 2)
    if rows.n_events < needed:
        terms = (
            f" with {len(estimate.slopes)} covariates and strata" if needed > _FEWEST_TESTED else ""
        )
        return np.nan, f"The fit is not tested, which{terms} takes {needed:,} failures."
    pvalue = fit_pvalue(estimate, rows)
    if np.isnan(pvalue):
        return pvalue, "The fit is not tested: the ages are too coarse to show a departure from it."
    if rows.n_events < _FEWEST_CALIBRATED:
        return pvalue, f"With fewer than {_FEWEST_CALIBRATED} failures, the p-value is approximate."
    return pvalue, ""
