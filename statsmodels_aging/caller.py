"""Whether the command, a notebook or a program is calling, and how it would write an option."""

import shlex
import sys
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Any

from statsmodels_aging.formatting import holding

_IN_COMMAND = ContextVar("in_command", default=False)


def in_command() -> bool:
    return _IN_COMMAND.get()


def called_from(command: bool) -> AbstractContextManager[None]:
    return holding(_IN_COMMAND, command)


def notebook_shell() -> Any:
    """The IPython shell of the notebook in which we run, or None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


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
