"""The caller's own command or call, written out again with other options."""

import inspect
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from typing import Any

from statsmodels_aging.caller import flag_for, in_command, option
from statsmodels_aging.intake.options import DataOptions

_TYPED = ContextVar[Sequence[str]]("typed", default=("FILE",))
# A longer list is data, and is shown by its name.
_MOST_LISTED = 12
_FOR_REPAIRS_TOO = (
    "event_col", "event_value", "censored_value", "as_of", "planned_cost", "failure_cost",
    "time_unit", "file_options",
)  # fmt: skip


@contextmanager
def typed_as(arguments: Sequence[str]) -> Iterator[None]:
    token = _TYPED.set(arguments)
    try:
        yield
    finally:
        _TYPED.reset(token)


def as_typed(number: float) -> float:
    """A number to put in an option: short, and whole if it can be."""
    number = float(f"{number:.6g}")
    return int(number) if number.is_integer() else number


def options_text(options: Mapping[str, Any]) -> str:
    written = [option(keyword, value) for keyword, value in options.items() if value is not None]
    return (" " if in_command() else ", ").join(written)


def whole_call(changes: Mapping[str, Any], repairs: bool = False) -> str:
    """An option that is changed to None is left out. `repairs` asks for the report on repairs."""
    if in_command():
        typed = _without(_TYPED.get(), {flag_for(keyword) for keyword in changes})
        return f"statsmodels-aging {shlex.join(typed)} {options_text(changes)}"
    function, positional, keywords = _python_call()
    if repairs:
        function = "repair_report"
        positional = [_literal(keywords["data"], "data")] if "data" in keywords else positional[:1]
        keywords = {name: keywords[name] for name in _FOR_REPAIRS_TOO if name in keywords}
    elif function != "aging_report" and (changes.get("by") or changes.get("modes")):
        # Only a report takes groups and modes.
        function, on_data = "aging_report", {field.name for field in fields(DataOptions)}
        keywords = {name: value for name, value in keywords.items() if name in on_data}
    kept = [f"{name}={_literal(v, name)}" for name, v in keywords.items() if name not in changes]
    return f"{function}({', '.join([*positional, *kept, options_text(changes)])})"


def file_option(name: str, value: Any = None) -> str:
    """Only `read_lifetimes` and the command take a file's options directly."""
    if in_command():
        return "--monthfirst" if (name, value) == ("dayfirst", False) else option(name, value)
    if _python_call()[0] == "read_lifetimes":
        return option(name, value)
    return f"file_options[{name!r}]" if value is None else option("file_options", {name: value})


def _without(arguments: Sequence[str], flags: set[str]) -> list[str]:
    takes_value = flags - {flag_for("all_failed")}
    return [
        word
        for before, word in zip(["", *arguments], arguments, strict=False)
        if word.partition("=")[0] not in flags and before not in takes_value
    ]


def _python_call() -> tuple[str, list[str], dict[str, Any]]:
    """The function that the user called, its positional arguments as text, and its keywords."""
    frame: Any = inspect.currentframe()
    while frame.f_back and _is_ours(frame.f_back):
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
        positional.append(_literal(given.pop(name), "data" if name == "durations" else name))
    keywords = {name: value for name, value in given.items() if value is not defaults.get(name)}
    return function, positional, keywords


def _is_ours(frame: Any) -> bool:
    return frame.f_globals.get("__name__", "").startswith("statsmodels_aging.")


def _literal(value: Any, name: str) -> str:
    """The value as Python code if that is short, and otherwise its name."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    items = [value]
    if isinstance(value, list | tuple | dict) and len(value) <= _MOST_LISTED:
        items = list(value.values() if isinstance(value, dict) else value)
    return repr(value) if all(type(v) in (str, int, float, bool) for v in items) else name
