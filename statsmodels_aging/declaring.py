"""The mechanism behind `options`, where each option is declared once.

A declaration is a key of a TypedDict, ``name: Annotated[type, Option(...), doc]``. Type checkers
and editors read the type through ``**options: Unpack[...]``. At run time, `shows_options` writes
the option into a function's signature and docstring, `Values` holds and checks its value, and
`cli.arguments` makes its flag. In a flag's help, each `keyword` of the doc is shown as its flag.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache
from itertools import groupby
from typing import Any, ClassVar, Literal, TypeVar, get_args, get_origin

from statsmodels_aging.caller import option

# Type checkers cannot see fields that are made at run time, and allow any on a subclass of Any.
_Untyped: Any = object
_Function = TypeVar("_Function", bound=Callable[..., Any])

# In a docstring, this entry stands for the options.
_PLACEHOLDER = "**options\n    Listed by ``help``."
_PARAMETERS = "Parameters\n----------\n"
_LIFETIME_ARGUMENTS = """\
durations : array-like, frame, str, path or survival object
    Each unit's age at failure or censoring. Also a frame, a file, a formula such as
    ``"Surv(time, status == 2)"`` with `data`, a fitted lifelines fitter, a statsmodels
    SurvfuncRight or PHReg, a SciPy CensoredData or a scikit-survival array.
event_observed : array-like, optional
    True or 1 for a failure, or words such as "failed" and "censored". By default all failed.
*columns : str
    As in lifelines, a frame may be followed by the names of its duration and status columns.
"""
_OWN_PARAMETERS = "**params\n    The parameters of a `Measure` of your own."


class Topic(Enum):
    """The headings of ``help`` and ``--help``, in their order."""

    COMMON = "Common options"
    ADVICE = "Advice on replacement"
    COLUMNS = "More about the table"
    COVARIATES = "Covariates"
    COARSE = "Rounded ages, inspections and life tables"
    LOG = "A log of repairs, with a row for each failure"
    FILE = "The layout of a file, where it does not show"
    TESTS = "The tests"


@dataclass(frozen=True)
class Option:
    """How an option is shown, and its default.

    Attributes
    ----------
    kind : the type in words, for the docstring. Choices need none.
    flag : the flag's argument, such as "COL", or "COL..." if the flag can be repeated.
        `cli.arguments` says how each is parsed. Choices and booleans always have a flag; any
        other option without one is for Python alone.
    flag_names : the flag's spellings, if they do not follow from the keyword.
    doc, choices : filled in by `declared`, the choices from a `Literal` type.
    """

    topic: Topic
    kind: str = ""
    default: Any = None
    flag: str = ""
    flag_names: tuple[str, ...] = ()
    doc: str = ""
    choices: tuple[str, ...] = ()


@cache
def declared(keywords: type) -> Mapping[str, Option]:
    """The options of a TypedDict and its bases, in the order of their topics."""
    found = {}
    for name, annotation in keywords.__annotations__.items():
        hint, declaration, doc = get_args(annotation)
        literals = [each for each in (hint, *get_args(hint)) if get_origin(each) is Literal]
        choices = get_args(literals[0]) if literals else ()
        found[name] = replace(declaration, doc=doc, choices=choices)
    return dict(sorted(found.items(), key=lambda item: list(Topic).index(item[1].topic)))


def matching(given: Any, names: Iterable[str]) -> str | None:
    """The name that differs from `given` only in case and punctuation, as "two.sided" does."""
    if not isinstance(given, str):
        return None
    by_letters = {_letters(name): name for name in names}
    return given if given in names else by_letters.get(_letters(given))


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower()) or name


class Values(_Untyped):
    """``class Settings(Values, of=Keywords)`` is a frozen dataclass with a field for each option.

    It checks choices and booleans. A subclass adds its own checks in `__post_init__`.
    """

    _keywords: ClassVar[Any]

    def __init_subclass__(cls, of: Any) -> None:
        cls._keywords, cls.__annotations__ = of, dict.fromkeys(declared(of), Any)
        for name, declaration in declared(of).items():
            setattr(cls, name, declaration.default)
        dataclass(frozen=True, kw_only=True)(cls)

    def __post_init__(self) -> None:
        for name, declaration in declared(self._keywords).items():
            if (value := getattr(self, name)) is not declaration.default:
                object.__setattr__(self, name, _checked(name, declaration, value))

    @classmethod
    def popped(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Take this class's options out of a call's keywords."""
        return {name: given.pop(name) for name in declared(cls._keywords) if name in given}


def _checked(name: str, declaration: Option, value: Any) -> Any:
    if isinstance(declaration.default, bool) and not isinstance(value, bool):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    if not declaration.choices:
        return value
    if (choice := matching(value, declaration.choices)) is None:
        listed = ", ".join(map(repr, declaration.choices))
        doc = re.sub(r"`(\w+)`", lambda keyword: option(keyword[1]), declaration.doc)
        raise ValueError(f"{option(name)} must be one of {listed}; got {value!r}. {doc}")
    return choice


def shows_options(rest_as: str = "") -> Callable[[_Function], _Function]:
    """Spell out ``**options: Unpack[...]`` for help() and notebooks, which read no annotations.

    `rest_as` keeps a ``**`` parameter of that name in the signature. "params" stands for the
    parameters of a user's measure.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *parameters, rest = signature.parameters.values()
        options = declared(get_args(rest.annotation)[0])
        parameters += [
            inspect.Parameter(name, rest.KEYWORD_ONLY, default=declaration.default)
            for name, declaration in options.items()
        ]
        entries = _entries(options)
        if rest_as:
            parameters.append(inspect.Parameter(rest_as, rest.VAR_KEYWORD))
        if rest_as == "params":
            entries += f"\n{_OWN_PARAMETERS}"
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        if function.__doc__:  # python -OO has none
            doc = inspect.cleandoc(function.__doc__).replace(_PLACEHOLDER, entries)
            if "durations" in signature.parameters:
                doc = doc.replace(_PARAMETERS, _PARAMETERS + _LIFETIME_ARGUMENTS)
            function.__doc__ = doc
        return function

    return decorate


def _entries(options: Mapping[str, Option]) -> str:
    lines = []
    for topic, group in groupby(options.items(), key=lambda item: item[1].topic):
        lines += ["", f"[{topic.value}]"]
        lines += [_entry(name, declaration) for name, declaration in group]
    return "\n".join(lines)


@cache
def _entry(name: str, declaration: Option) -> str:
    kind = declaration.kind
    if declaration.choices:
        kind = "{" + ", ".join(f'"{choice}"' for choice in declaration.choices) + "}"
    default = "optional" if declaration.default is None else f"default {declaration.default!r}"
    text = textwrap.indent(textwrap.fill(declaration.doc, 92, break_on_hyphens=False), "    ")
    return f"{name} : {kind}, {default}\n{text}"
