"""Spelling out ``**options`` for help() and notebooks, which do not read type annotations."""

import inspect
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from statsmodels_aging.inference.option_types import Options
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.options import DataOptions

_Function = TypeVar("_Function", bound=Callable[..., Any])

_DATA_DOC = """\
durations : array-like, frame, str, path or survival object
    Each unit's age at failure or censoring. Also a frame, a file, a formula such as
    ``"Surv(time, status == 2)"`` with `data`, a fitted lifelines fitter, a statsmodels
    SurvfuncRight or PHReg, a SciPy CensoredData or a scikit-survival array.
event_observed : array-like, optional
    True or 1 for a failure, or words such as "failed" and "censored". By default all failed.
"""
_PARAMS_DOC = """
**params
    `j`, `r`, `lam` or `estimator`, for the tests that take them."""


def shows_options(*extra: Any, params: bool = False) -> Callable[[_Function], _Function]:
    """Put each option in a function's signature, and in its docstring's entry for ``**options``.

    `extra` are dataclasses whose fields are options too, such as a measure. With `params`, the
    function also takes any measure's parameters.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        shared = inspect.cleandoc(Options.__doc__ or "")
        # The signature lists the options as their doc does, the common ones first.
        order = ", ".join(re.findall(r"^(\w[\w, ]*) : ", shared, re.MULTILINE)).split(", ")
        common = sorted(
            [*fields(DataOptions), *fields(Settings)], key=lambda f: order.index(f.name)
        )
        parameters += [
            inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for field in [*(field for holder in extra for field in fields(holder)), *common]
        ]
        if params:
            parameters.append(inspect.Parameter("params", inspect.Parameter.VAR_KEYWORD))
            shared += _PARAMS_DOC
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        doc = inspect.cleandoc(function.__doc__ or "")
        doc = doc.replace("Parameters\n----------\n", f"Parameters\n----------\n{_DATA_DOC}")
        function.__doc__ = re.sub(r"\*\*options(\n    .*)+", lambda _: shared, doc)
        return function

    return decorate
