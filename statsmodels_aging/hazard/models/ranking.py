"""The table of models, ranked by AIC and each with a test of its fit, and which one to use.

AIC = 2 × (parameters − log-likelihood). It names a winner even if every model is wrong, so the
advice is the simplest model that passes its test and can have the hazard's shape.
"""

from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.hazard.models.families import FAMILIES, Family
from statsmodels_aging.hazard.models.fitters import fitted
from statsmodels_aging.hazard.models.goodness import fit_pvalue
from statsmodels_aging.hazard.models.maximum import ModelFit, maximum_likelihood
from statsmodels_aging.hazard.models.rows import LikelihoodRows, likelihood_rows

# The test's size was measured from the second of these numbers of failures up.
_FEWEST_TESTED, _FEWEST_CALIBRATED = 10, 30
# lifelines takes minutes on more rows than this, so it gets them pooled.
_MOST_ROWS = 50_000
# If lifelines' AIC is further from ours than this, its limits on parameters cut its search off.
_SAME_AIC, _SAME_AIC_A_FAILURE = 0.05, 1e-5

_PIECEWISE = "lifelines' PiecewiseExponentialFitter"
_SPLINE = "lifelines' SplineFitter"
_CALLS_FOR = {
    "bathtub": "a bathtub calls for one model of the early failures and another of the late ones, "
    f"or for {_PIECEWISE}",
    "hump": f"a hump suggests a mix of weak and strong units, and calls for {_SPLINE} or "
    "MixtureCureFitter",
    "rising": f"a rise of another form calls for {_SPLINE}",
    "falling": f"a falling hazard suggests a mix of weak and strong units, and calls for {_SPLINE} "
    "or MixtureCureFitter",
    "irregular": f"a hazard with several turns calls for {_PIECEWISE}",
    None: f"these lives call for a flexible one, such as {_SPLINE}",
}
_HAZARDS = {
    "bathtub": "a bathtub hazard",
    "hump": "a hump in the hazard",
    "rising": "a rising hazard",
    "falling": "a falling hazard",
    "irregular": "a hazard with several turns",
}


def fit_models(design: Design, signif: float = 0.05) -> pd.DataFrame:
    """`model`, `aic`, `pvalue`, `fitter` and `note`, best first. `signif` sets the fitters' alpha.

    A model that lifelines cannot fit has our own AIC, no fitter and a note. One whose likelihood
    has no maximum comes last, with NaN.
    """
    rows = likelihood_rows(design.modeled)
    is_large = len(rows.count) > _MOST_ROWS and not len(rows.reference)
    handed = rows.pooled() if is_large else rows
    records = [_row(family, rows, handed, signif) for family in FAMILIES.values()]
    table = pd.DataFrame(records, columns=["model", "aic", "pvalue", "fitter", "note"])
    if design.recorded.origin.bands:
        text = "The fit is rough and not tested, since an exposure table has no exact ages."
        table.loc[table["aic"].notna(), ["pvalue", "note"]] = np.nan, text
    return table.sort_values("aic", kind="stable", ignore_index=True)


def _row(
    family: Family, rows: LikelihoodRows, handed: LikelihoodRows, signif: float
) -> tuple[Any, ...]:
    estimate = maximum_likelihood(family, handed)
    if estimate is None:
        note = "The fit did not converge: these data do not settle its parameters."
        return family.name, np.nan, np.nan, None, note
    fitter, fitter_note = _fitter(estimate, handed, signif)
    pvalue, test_note = _tested(estimate, handed)
    notes = [fitter_note, rows.note, test_note]
    if len(handed.count) < len(rows.count):
        notes.append(f"Nearly equal ages were pooled, into {len(handed.count):,} weighted rows.")
    aic = estimate.aic if fitter is None else float(fitter.AIC_)
    return family.name, aic, pvalue, fitter, " ".join(filter(None, notes))


def _fitter(estimate: ModelFit, rows: LikelihoodRows, signif: float) -> tuple[Any, str]:
    """lifelines' fitter if it reaches the same maximum, and otherwise a note."""
    if len(rows.reference) and not estimate.family.regression_fitter:
        return None, "lifelines has no regression fitter for this model."
    fitter = fitted(estimate, rows, signif)
    slack = _SAME_AIC + _SAME_AIC_A_FAILURE * rows.n_events
    if fitter is None or not abs(fitter.AIC_ - estimate.aic) < slack:
        return None, "lifelines does not reach this fit, so there is no fitter."
    return fitter, ""


def _tested(estimate: ModelFit, rows: LikelihoodRows) -> tuple[float, str]:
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


def _simplest(models: pd.DataFrame, shape: str | None, signif: float) -> str | None:
    """Of the models that pass their test and can have the `shape`: fewest parameters, least AIC.

    A test of fit looks in every direction, so it can pass a model that the shape rules out.
    """
    passing = _with_shape(models[models["pvalue"] > signif], shape)
    return min(passing, key=lambda name: len(FAMILIES[name].start), default=None)


def model_advice(models: pd.DataFrame, shape: str | None, signif: float) -> str:
    """One sentence on a table of `fit_models`, given the hazard's shape if one was found."""
    if name := _simplest(models, shape, signif):
        unshaped = _simplest(models, None, signif)
        allows = f" and allows {_HAZARDS[shape]}" if shape and unshaped != name else ""
        return f"The simplest model that fits{allows} is the {_with_fitter(models, name)}."
    fitted = models[models["aic"].notna()]
    if fitted.empty:
        return "No model could be fitted to these data."
    untested = _with_shape(fitted[fitted["pvalue"].isna()], shape)
    if fitted["pvalue"].isna().all():
        best = (
            f"AIC favors the {_with_fitter(models, untested[0])}" if untested else _CALLS_FOR[shape]
        )
        return f"The data are too few or too coarse to test any model, and {best}."
    if untested:
        best = _with_fitter(models, untested[0])
        return f"No model that could be tested fits, and of the others AIC favors the {best}."
    allows = f" and allows {_HAZARDS[shape]}" if shape and (fitted["pvalue"] > signif).any() else ""
    return f"None of the models fits{allows}: {_CALLS_FOR[shape]}."


def _with_shape(models: pd.DataFrame, shape: str | None) -> list[str]:
    names = models.sort_values("aic")["model"]
    return [name for name in names if shape is None or shape in FAMILIES[name].shapes]


def _with_fitter(models: pd.DataFrame, name: str) -> str:
    if (found := models.set_index("model").loc[name, "fitter"]) is None:
        return f"{FAMILIES[name].title}, which lifelines cannot fit to these data"
    fitter = type(found).__name__
    if name == "gompertz":
        return f"Gompertz ({fitter}, a lifelines fitter that this package adds)"
    return f"{FAMILIES[name].title} (lifelines' {fitter})"
