"""lifelines' own fitter for each model, started at our estimate, in the data's own time unit."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs.base import Design
from statsmodels_aging.hazard.models.maximum import ModelFit
from statsmodels_aging.hazard.models.rows import LikelihoodRows, likelihood_rows

_TIMELINE_POINTS = 200


@contextmanager
def _quietly() -> Iterator[None]:
    """Convergence is judged by the likelihood, so lifelines' warnings add nothing."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def fitted(estimate: ModelFit, rows: LikelihoodRows, signif: float) -> Any:
    """The fitter, or None if lifelines gives up."""
    with _quietly():
        from lifelines.exceptions import ConvergenceError

        fit = _regression if len(estimate.slopes) else _univariate
        try:
            fitter = fit(estimate, rows, signif)
        except (ConvergenceError, ValueError, np.linalg.LinAlgError):
            return None
    if rows.strata:
        # Every prediction passes through this. A formula would evaluate the user's text.
        fitter.regressors.transform_df = partial(rows.strata.transform, copy(fitter.regressors))
    return fitter


def _univariate(estimate: ModelFit, rows: LikelihoodRows, signif: float) -> Any:
    import lifelines

    from statsmodels_aging.hazard.models.gompertz import GompertzFitter

    family = estimate.family
    kind = GompertzFitter if family.name == "gompertz" else getattr(lifelines, family.fitter)
    options = {
        "entry": rows.entry,
        "weights": rows.count,
        "label": family.name,
        "timeline": _timeline(rows),
        "initial_point": np.array(family.parameters(estimate.level, estimate.shape, rows.oldest)),
    }
    if rows.within.any():
        return kind(alpha=signif).fit_interval_censoring(rows.lower, rows.upper, **options)
    return kind(alpha=signif).fit(rows.lower, rows.failed, **options)


def _regression(estimate: ModelFit, rows: LikelihoodRows, signif: float) -> Any:
    import lifelines

    family, frame = estimate.family, rows.covariates.copy()
    assert family.regression_fitter
    breakpoints: dict[str, Any] = {"breakpoints": []} if family.name == "exponential" else {}
    fitter = getattr(lifelines, family.regression_fitter)(alpha=signif, **breakpoints)
    # lifelines searches on columns of spread 1, and puts the intercept last.
    intercept = estimate.level + np.log(rows.oldest) - estimate.slopes @ rows.reference
    start = {name: np.array([value]) for name, value in family.ancillary(estimate.shape).items()}
    start[family.primary] = np.append(estimate.slopes * frame.std(), intercept)
    options: dict[str, Any] = {"initial_point": start, "timeline": _timeline(rows)}
    if family.name == "generalized gamma":
        # By default the covariates would move its two shape parameters too. The keys must be in
        # alphabetical order, as lifelines' Hessian is, or the standard errors change places.
        fitter.fit_intercept = True
        options["regressors"] = {"lambda_": [], "mu_": list(frame), "sigma_": []}

    def added(name: str, values: Array) -> str:
        while name in frame:
            name += "_"
        frame[name] = values
        return name

    if np.any(rows.count != 1):
        options["weights_col"] = added("weights", rows.count)
    if rows.entry.any():
        options["entry_col"] = added("entry", rows.entry)
    if rows.within.any():
        # The derivatives have no value at age 0.
        lower = added("lower_bound", np.maximum(rows.lower, 1e-50 * rows.oldest))
        upper, event = added("upper_bound", rows.upper), added("event", rows.exact)
        return fitter.fit_interval_censoring(frame, lower, upper, event, **options)
    return fitter.fit(frame, added("duration", rows.lower), added("event", rows.failed), **options)


def _timeline(rows: LikelihoodRows) -> Array:
    return np.linspace(0, rows.oldest, _TIMELINE_POINTS + 1)[1:]


def model_hazard(design: Design, fitter: Any, ages: Array) -> Array:
    """The hazard of a fitter of `fit_models(design)`. With covariates, the reference unit's."""
    ages = np.asarray(ages, dtype=float)
    with _quietly():
        if hasattr(fitter, "hazard_at_times"):
            return fitter.hazard_at_times(ages).to_numpy()
        rows = likelihood_rows(design.modeled)
        unit = pd.DataFrame([rows.reference], columns=rows.covariates.columns)
        # Not every regression fitter can predict its hazard, but all can predict its integral.
        before, after = (
            fitter.predict_cumulative_hazard(unit, times=ages * (1 + nudge)).to_numpy()[:, 0]
            for nudge in (-1e-5, 1e-5)
        )
    return (after - before) / (2e-5 * ages)
