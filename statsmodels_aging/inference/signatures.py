"""The shared options, written once and shown by help() on every function that takes them."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from statsmodels_aging.data.sources import DataOptions
from statsmodels_aging.inference.options import Settings

_Function = TypeVar("_Function", bound=Callable[..., Any])

_DATA_DOC = """\
durations : array-like, DataFrame, str or survival object
    Each unit's age at failure or censoring. Also a frame, a formula such as
    ``"Surv(time, status == 2)"`` with `data`, a fitted lifelines fitter, a statsmodels
    SurvfuncRight, a SciPy CensoredData or a scikit-survival array.
event_observed : array-like, optional
    True or 1 for a failure, or words such as "failed" and "censored". By default all failed.
data : DataFrame, optional
    The frame that a formula or column names refer to.
entry, weights : array-like, optional
    Each unit's age when it came under observation, and the number of units in each row.
duration_col, event_col, entry_col, weights_col : str, optional
    The columns of the frame that hold the above.
event_value : scalar or list, optional
    The code or codes that mean failure. Every other code is censored.
resolution : float or timedelta, optional
    The step to which the times were rounded.
rounding : {"nearest", "up", "down"}
    The direction in which they were rounded.
nan_policy : {"raise", "omit"}
    Whether rows with missing values are an error, or are left out and counted."""

_SETTINGS_DOC = """\
alternative : {"better", "worse", "two-sided"}
    "better" is aging and "worse" the dual class, in which units improve with age.
method : {"auto", "exact", "simulation", "asymptotic"}
    How to get the p-value. "auto" is exact where that is possible, and otherwise simulates.
censoring : {"auto", "kaplan-meier", "exposure"}
    The route for censored data. "auto" is Kaplan-Meier, but exposure with late entry or
    for a statistic that needs a complete sample.
signif : float
    The significance level.
n_resamples : int
    The number of simulated samples.
rng : int, Generator or None
    The seed. The default makes results repeatable; None draws a fresh one."""


def shows_options(*extra: Any, params: bool = False) -> Callable[[_Function], _Function]:
    """Spell out a function's ``**options`` in its signature and at ``{options}`` in its docstring.

    `extra` are dataclasses whose fields are options too, such as a measure. With `params`, the
    function also takes any measure's parameters.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        shared = [
            inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for holder in (*extra, DataOptions, Settings)
            for field in fields(holder)
        ]
        rest = [inspect.Parameter("params", inspect.Parameter.VAR_KEYWORD)] * params
        function.__signature__ = signature.replace(parameters=[*own, *shared, *rest])  # type: ignore[attr-defined]
        doc = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = doc.replace("{options}", f"{_DATA_DOC}\n{_SETTINGS_DOC}")
        return function

    return decorate
