"""Options as the caller writes them, and the caller's own call written out again with others."""

import inspect
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from itertools import pairwise
from typing import Any

from statsmodels_aging.caller import flag_for, in_command, option
from statsmodels_aging.declaring import declared
from statsmodels_aging.formatting import holding
from statsmodels_aging.options import LifetimeKeywords, RepairOptions, ReportOptions

# In a call that is offered, these stand for what only the user knows.
A_CODE, A_COLUMN, A_DATE = "CODE", "COLUMN", "YYYY-MM-DD"
_TYPED = ContextVar[Sequence[str]]("typed", default=("FILE",))
# A longer list is data, and is shown by its name.
_MOST_LISTED = 12
_PACKAGE = "statsmodels_aging."
_FLAGS_WITHOUT_VALUE = ("--all-failed", "--models")


def typed_as(arguments: Sequence[str]) -> AbstractContextManager[None]:
    return holding(_TYPED, arguments)


def as_typed(number: float) -> float:
    """A number to put in an option: short, and whole if it can be."""
    number = float(f"{number:.6g}")
    return int(number) if number.is_integer() else number


def keywords_of(is_log: bool) -> set[str]:
    """The options of the report on a log, or on lives."""
    return set(declared(RepairOptions if is_log else ReportOptions))


def whole_call(changes: Mapping[str, Any], is_log: bool, as_keywords: Mapping[str, Any]) -> str:
    """The call for a log or for lives. It loses the options that are None or do not apply.

    `as_keywords` replace a formula or names given by position, so that a change can override them.
    """
    added = [option(keyword, value) for keyword, value in changes.items() if value is not None]
    foreign = keywords_of(not is_log) - keywords_of(is_log)
    if in_command():
        dropped = {flag_for(keyword) for keyword in {*changes, *foreign}}
        if is_log:
            dropped |= {"--test", "--models", "--j", "--r", "--lam", "--estimator"}
        return " ".join(["statsmodels-aging", *map(shlex.quote, _typed_without(dropped)), *added])
    function, positional, keywords = user_call()
    if as_keywords or is_log:
        positional = [keywords.pop("data") if "data" in keywords else positional[0]]
        keywords = {**as_keywords, **keywords}
    was_log = function in ("repair_report", "trend_test")
    # Only a report takes groups and modes.
    needs_report = was_log or changes.get("by") or changes.get("modes")
    if is_log and not was_log:
        function = "repair_report"
        keywords = {name: value for name, value in keywords.items() if name in keywords_of(True)}
    elif not is_log and function != "aging_report" and needs_report:
        function, kept = "aging_report", declared(LifetimeKeywords)
        keywords = {name: value for name, value in keywords.items() if name in kept}
    names = ["durations" if "data" in keywords else "data", "event_observed"]
    written = [*map(_literal, positional, names)]
    written += [f"{key}={_literal(v, key)}" for key, v in keywords.items() if key not in changes]
    return f"{function}({', '.join([*written, *added])})"


def file_option(name: str, value: Any = None) -> str:
    """A file's option as the caller writes it: a flag, a keyword or a key of `file_options`."""
    if in_command():
        return "--monthfirst" if (name, value) == ("dayfirst", False) else option(name, value)
    if user_call()[0] == "read_lifetimes":
        return option(name, value)
    return f"file_options[{name!r}]" if value is None else option("file_options", {name: value})


def _typed_without(flags: set[str]) -> Iterator[str]:
    for before, word in pairwise(["", *_TYPED.get()]):
        is_their_value = before in flags and before not in _FLAGS_WITHOUT_VALUE
        if word.partition("=")[0] not in flags and not is_their_value:
            yield word


def user_call() -> tuple[str, list[Any], dict[str, Any]]:
    """The function of ours that the user called, with its positional and keyword arguments."""
    frame: Any = inspect.currentframe()
    while frame.f_back and frame.f_back.f_globals.get("__name__", "").startswith(_PACKAGE):
        frame = frame.f_back
    function, (names, more, rest, values) = frame.f_code.co_name, inspect.getargvalues(frame)
    defaults = getattr(frame.f_globals.get(function), "__kwdefaults__", None) or {}
    given = {name: values.get(name) for name in names} | dict(values.get(rest or "", {}))
    if columns := values.get(more or ""):
        # Columns named by position become keywords, which an answer can then replace.
        named = {"duration_col": given["event_observed"], "event_col": columns[0]}
        given |= named | {"event_observed": None}
    positional = []
    for name in names[: frame.f_code.co_argcount]:
        if given[name] is None:
            break
        positional.append(given.pop(name))
    keywords = {name: value for name, value in given.items() if value is not defaults.get(name)}
    return function, positional, keywords


def _literal(value: Any, name: str) -> str:
    """The value as Python code if that is short, and otherwise its name."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    items = [value]
    if isinstance(value, list | tuple | dict) and len(value) <= _MOST_LISTED:
        items = list(value.values() if isinstance(value, dict) else value)
    return repr(value) if all(type(v) in (str, int, float, bool) for v in items) else name


def keyword_for(role: str) -> str:
    """The option that names the column of a role: `event_col`, `lower_bound_col` or `modes`."""
    spellings = (f"{role}_col", f"{role}_bound_col")
    return next((keyword for keyword in spellings if keyword in declared(ReportOptions)), role)


def option_for(role: str) -> str:
    """The same, as the caller writes it."""
    return option(keyword_for(role))
