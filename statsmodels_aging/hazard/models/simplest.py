"""Which model to use, in a sentence."""

import pandas as pd

from statsmodels_aging.hazard.models.families import FAMILIES

_PIECEWISE = "lifelines' PiecewiseExponentialFitter"
_SPLINE = "lifelines' SplineFitter"
_CALLS_FOR = {
    "bathtub": "a bathtub calls for one model of the early failures and another of the wear-out, "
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


def simplest_model(models: pd.DataFrame, shape: str | None, signif: float) -> str | None:
    """Of the models that pass their test and can have the `shape`: fewest parameters, least AIC.

    A test of fit looks in every direction, so it can pass a model that the shape rules out.
    """
    passing = _with_shape(models[models["pvalue"] > signif], shape)
    return min(passing, key=lambda name: len(FAMILIES[name].start), default=None)


def model_advice(models: pd.DataFrame, shape: str | None, signif: float) -> str:
    """One sentence on a table of `fit_models`, given the hazard's shape if one was found."""
    if name := simplest_model(models, shape, signif):
        unshaped = simplest_model(models, None, signif)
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
    fitter = type(models.set_index("model").loc[name, "fitter"]).__name__
    if name == "gompertz":
        return f"Gompertz ({fitter}, a lifelines fitter that this package adds)"
    return f"{FAMILIES[name].title} (lifelines' {fitter})"
