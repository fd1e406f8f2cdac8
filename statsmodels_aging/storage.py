"""Results pickle as plain data with a format number, so that classes are free to move."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import pandas as pd

# Release 0.1.0, whose pickles name classes by their modules, counts as format 1.
FORMAT = 4
_KIND = "statsmodels_aging kind"
_Class = TypeVar("_Class", bound=type)
_CLASSES: dict[str, Any] = {}
_KINDS: dict[type, str] = {}


def stored_as(kind: str) -> Callable[[_Class], _Class]:
    """Let a class be part of a stored result. Its `kind` must never change.

    What is stored is its `_state()` or else its fields, and `__setstate__` can migrate that.
    A class that cannot be built empty has a class method `_from_state` instead.
    """

    def register(cls: _Class) -> _Class:
        _CLASSES[kind], _KINDS[cls] = cls, kind
        return cls

    return register


class Stored:
    """A result that users may pickle."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        if type(self) not in _KINDS:
            return super().__reduce_ex__(protocol)
        return _restore, (FORMAT, _to_plain(self))


def _to_plain(value: Any, seen: dict[int, Any] | None = None) -> Any:
    seen = {} if seen is None else seen
    if type(value) in _KINDS:
        # The tests of a report share their data, which are stored once.
        if id(value) not in seen:
            state = _to_plain(_state_of(value), seen)
            seen[id(value)] = value, {_KIND: _KINDS[type(value)], **state}
        return seen[id(value)][1]
    if isinstance(value, pd.Series):
        index = value.index
        parts = [value.to_numpy(), value.name, index.to_numpy(), index.name]
        return {_KIND: "series", "parts": parts}
    if type(value) is dict:
        return {key: _to_plain(item, seen) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_to_plain(item, seen) for item in value)
    return value


def _state_of(value: Any) -> dict[str, Any]:
    if hasattr(value, "_state"):
        return value._state()
    names = [field.name for field in fields(value)] if is_dataclass(value) else vars(value)
    return {name: getattr(value, name) for name in names}


def _from_plain(value: Any, seen: dict[int, Any]) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_from_plain(item, seen) for item in value)
    if type(value) is not dict:
        return value
    if id(value) not in seen:
        state = {key: _from_plain(item, seen) for key, item in value.items()}
        seen[id(value)] = _build(state.pop(_KIND), state) if _KIND in state else state
    return seen[id(value)]


def _build(kind: str, state: dict[str, Any]) -> Any:
    if kind == "series":
        values, name, index, index_name = state["parts"]
        return pd.Series(values, pd.Index(index, name=index_name), name=name)
    if hasattr(_CLASSES[kind], "_from_state"):
        return _CLASSES[kind]._from_state(state)
    built: Any = object.__new__(_CLASSES[kind])
    if hasattr(built, "__setstate__"):
        built.__setstate__(state)
    else:
        vars(built).update(state)
    return built


def _restore(format_number: int, plain: Any) -> Any:
    if format_number > FORMAT:
        raise ValueError(
            f"This result was stored in format {format_number} by a later release, and this one "
            f"reads up to format {FORMAT}. Upgrade statsmodels-aging."
        )
    return _from_plain(plain, {})


# The one name that a pickle holds.
_restore.__module__ = "statsmodels_aging"
