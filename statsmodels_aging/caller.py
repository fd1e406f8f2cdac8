"""Options as the caller writes them: Python's keywords, or the command's flags."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_IN_COMMAND = ContextVar("in_command", default=False)


def in_command() -> bool:
    return _IN_COMMAND.get()


@contextmanager
def called_from(command: bool) -> Iterator[None]:
    token = _IN_COMMAND.set(command)
    try:
        yield
    finally:
        _IN_COMMAND.reset(token)


def flag_for(keyword: str) -> str:
    """`event_col` is ``--event``, and `lower_bound_col` is ``--lower``."""
    return "--" + keyword.removesuffix("_col").removesuffix("_bound").replace("_", "-")


def option(keyword: str, value: Any = None) -> str:
    """The option with this Python name, and any value, ready to be typed by the caller."""
    if not in_command():
        return keyword if value is None else f"{keyword}={value!r}"
    flag = flag_for(keyword)
    if value is None or value is True:
        return flag
    values = value if isinstance(value, list | tuple) else [value]
    return " ".join(f"{flag} {shlex.quote(str(each))}" for each in values)
