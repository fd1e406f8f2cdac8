"""The aging classes, a file each, and the registry that finds them by name."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from statsmodels_aging.declaring import matching
from statsmodels_aging.errors import unexpected_argument
from statsmodels_aging.measures import (
    dmrl,
    ebumgf,
    hnbue,
    hnbuet,
    hubae,
    ifr,
    ifra,
    nbu,
    nbua,
    nbue,
    ttt,
)
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.of_function import FunctionMeasure
from statsmodels_aging.notes import issue

MeasureLike = str | Measure | type[Measure] | Callable[[Any], Any]
_MeasureClass = TypeVar("_MeasureClass", bound=type[Measure])

BUILT_IN: tuple[type[Measure], ...] = (
    nbua.NBUA,
    nbue.NBUE,
    hnbuet.HNBUET,
    hubae.HUBAE,
    ebumgf.EBUMGF,
    ttt.TTT,
    ifr.IFR,
    ifra.IFRA,
    nbu.NBU,
    dmrl.DMRL,
    hnbue.HNBUE,
)
REGISTRY = {measure.name: measure for measure in BUILT_IN}
CLASSES = {each.name: each for measure in BUILT_IN if (each := measure.life_class)}


def classes_around(name: str) -> set[str]:
    """The class itself, and every class that holds it."""
    found, new = set(), {name}
    while new:
        found |= new
        new = {wider for each in new for wider in CLASSES[each].within} - found
    return found


def register_measure(measure: _MeasureClass) -> _MeasureClass:
    """Make a `Measure` subclass known by its name, and give it a row in every report.

    It can be used as a class decorator. Running the same definition again, as notebooks do,
    replaces the earlier one.
    """
    if not (isinstance(measure, type) and issubclass(measure, Measure)):
        raise TypeError(f"register_measure takes a subclass of Measure; got {measure!r}.")
    known = REGISTRY.get(measure.name, measure)
    if (known.__module__, known.__qualname__) != (measure.__module__, measure.__qualname__):
        raise ValueError(f"A test named {measure.name!r} exists already. Choose another name.")
    REGISTRY[measure.name] = measure
    return measure


def resolve(
    tests: Any, parameters: Mapping[str, Any], options: Collection[str] = ()
) -> list[Measure]:
    """The measures for one test, a list of tests or all (None), each with its own parameters.

    `options` are the caller's other keywords, to suggest in place of an unknown parameter.
    """
    if tests is None:
        tests = list(REGISTRY)
    tests = [tests] if isinstance(tests, str | Measure) or callable(tests) else list(tests)
    if not tests:
        raise ValueError(f"No test was named. Choose from: {', '.join(REGISTRY)}.")
    measures: list[Measure] = []
    known = set()
    for test in tests:
        if name := matching(test, REGISTRY):
            test = REGISTRY[name]
        if callable(test) and not isinstance(test, Measure | type):
            measures.append(FunctionMeasure(test))
            continue
        if not (
            isinstance(test, Measure) or (isinstance(test, type) and issubclass(test, Measure))
        ):
            raise ValueError(f"There is no test {test!r}. Choose from: {', '.join(REGISTRY)}.")
        names = {field.name for field in fields(test)}
        own = {name: value for name, value in parameters.items() if name in names}
        measures.append(replace(test, **own) if isinstance(test, Measure) else test(**own))
        known |= names
    if unknown := sorted(set(parameters) - known):
        if not known and any(isinstance(measure, FunctionMeasure) for measure in measures):
            error = unexpected_argument(unknown[0], options)
            raise TypeError(
                f"{error} A test function gets the lives alone, so fix its other arguments with "
                "functools.partial."
            )
        elsewhere = {field.name for measure in BUILT_IN for field in fields(measure)}
        if unknown[0] in elsewhere:
            raise TypeError(
                f"Unexpected argument {unknown[0]!r}. The parameters of the chosen tests are: "
                f"{', '.join(sorted(known)) or 'none'}."
            )
        raise unexpected_argument(unknown[0], [*options, *known])
    issue(*(measure.direction_notes for measure in measures))
    return list(dict.fromkeys(measures))


def resolve_one(
    test: MeasureLike, parameters: Mapping[str, Any], options: Collection[str] = ()
) -> Measure:
    return resolve([test], parameters, options)[0]
