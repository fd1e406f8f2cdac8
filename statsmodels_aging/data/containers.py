"""Other libraries' survival objects, taken apart into columns."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import CensoredData

from statsmodels_aging.data.columns import unsupported_censoring
from statsmodels_aging.errors import LifetimeDataError


def unpack(source: Any) -> dict[str, Any] | None:
    """The columns of a survival object by role, or None if `source` is not one."""
    # Classes are known by name, so that looking costs no import.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(source).__mro__}
    if ("lifelines", "BaseFitter") in classes:
        columns = _lifelines(source, ("lifelines", "UnivariateFitter") in classes)
    elif ("statsmodels", "SurvfuncRight") in classes:
        columns = _statsmodels(source)
    elif isinstance(source, CensoredData):
        columns = _scipy(source)
    elif _is_scikit_survival(source):
        event, duration = sorted(source.dtype.names, key=lambda n: source.dtype[n].kind != "b")
        columns = {
            "duration": pd.Series(source[duration], name=duration),
            "event": pd.Series(source[event], name=event),
        }
    else:
        return None
    return {role: values for role, values in columns.items() if values is not None}


def _lifelines(fitter: Any, univariate: bool) -> dict[str, Any]:
    kind = type(fitter).__name__
    if not univariate:
        raise LifetimeDataError(
            f"A {kind} is a regression model. Pass its data, or a fitted KaplanMeierFitter."
        )
    if getattr(fitter, "_censoring_type", None) is None:
        raise LifetimeDataError(f"This {kind} has not been fitted. Call its fit method first.")
    censoring = fitter._censoring_type.value
    if censoring != "right":
        raise unsupported_censoring(f"This {kind} was fitted to {censoring}-censored data")
    raw = {
        "duration": fitter.durations,
        "event": fitter.event_observed,
        "entry": getattr(fitter, "entry", None),
        "weights": getattr(fitter, "weights", None),
    }
    # The fitter paired its columns by position, so their labels must not pair them anew.
    return {role: np.asarray(values) for role, values in raw.items() if values is not None}


def _statsmodels(estimate: Any) -> dict[str, Any]:
    if hasattr(estimate, "exog"):
        raise LifetimeDataError(
            "This SurvfuncRight adjusts for dependent censoring (exog), which the tests cannot. "
            "Pass its time and status if the censoring is independent."
        )
    return {
        "duration": estimate.time,
        "event": estimate.status,
        "entry": getattr(estimate, "entry", None),
        "weights": getattr(estimate, "freq_weights", None),
    }


def _scipy(data: Any) -> dict[str, Any]:
    # CensoredData has no public accessors.
    if len(data._left) or len(data._interval):
        raise unsupported_censoring("This CensoredData has left- or interval-censored values")
    return {
        "duration": np.concatenate([data._uncensored, data._right]),
        "event": np.repeat([True, False], [len(data._uncensored), len(data._right)]),
    }


def _is_scikit_survival(source: Any) -> bool:
    if not isinstance(source, np.ndarray) or source.dtype.names is None or source.ndim != 1:
        return False
    kinds = [source.dtype[name].kind for name in source.dtype.names]
    return len(kinds) == 2 and kinds.count("b") == 1
