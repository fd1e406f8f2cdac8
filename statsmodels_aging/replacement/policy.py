"""What is asked of the advice: the costs, the model, and the age at which units go today.

Replacing at the age T, or at failure if that comes first, costs

    (planned × S(T) + failure × (1 − S(T))) / ∫₀ᵀ S

for each unit of time. See Barlow and Proschan, "Mathematical Theory of Reliability".
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import check_between
from statsmodels_aging.formatting import listing
from statsmodels_aging.hazard.fitted import HazardDraws
from statsmodels_aging.options import Age, Cost, Model
from statsmodels_aging.storage import stored_as

Interval = tuple[float, float]
SMOOTH, KAPLAN_MEIER, WEIBULL = MODELS = get_args(Model)


@stored_as("costs")
@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float

    def __post_init__(self) -> None:
        check_between("planned_cost", self.planned, 0)
        check_between("failure_cost", self.failure, 0)

    def rate(self, working: Array, time_used: Array) -> Array:
        """The cost per unit of time, when the share `working` is replaced before it fails."""
        with np.errstate(divide="ignore"):
            return (self.planned * working + self.failure * (1 - working)) / np.maximum(
                time_used, 0
            )

    def rates(self, hazard: HazardDraws, ages: Array) -> Array:
        """A row for each draw, and a column for each age. An infinite age is running to failure."""
        return self.rate(np.exp(-hazard.cumulative(ages)), hazard.time_lived(ages))


@stored_as("policy")
@dataclass(frozen=True)
class Policy:
    costs: Costs
    model: str = SMOOTH
    current_age: float | None = None

    def __post_init__(self) -> None:
        if self.current_age is not None:
            check_between(option("current_age"), self.current_age, 0)


def policies_for(
    planned_cost: Cost | None,
    failure_cost: Cost | None,
    model: str = SMOOTH,
    current_age: Age | None = None,
    labels: Sequence[Hashable] = (),
) -> list[Policy | None]:
    """The policy for each of the groups or modes with these labels, or else for one sample."""
    if planned_cost is None or failure_cost is None:
        if any(x is not None for x in (planned_cost, failure_cost, current_age)) or model != SMOOTH:
            raise ValueError(
                f"{option('planned_cost')} and {option('failure_cost')} go together, and "
                f"{option('model')} and {option('current_age')} need them. Give both."
            )
        return [None] * max(len(labels), 1)
    terms = zip(
        _for_each("planned_cost", planned_cost, labels),
        _for_each("failure_cost", failure_cost, labels),
        _for_each("current_age", current_age, labels),
        strict=True,
    )
    return [Policy(Costs(planned, failure), model, age) for planned, failure, age in terms]


def by_label(
    name: str, given: Any, labels: Sequence[Hashable], why_not: str = ""
) -> dict[Hashable, Any]:
    """An option's value for each label, from one value for all or a mapping that may omit some.

    A label of several parts, such as (site, mode), is found by the whole or by any one part.
    `why_not` explains the refusal of any other name, if a list of the labels would not.
    """
    if not hasattr(given, "keys"):
        return {} if given is None else dict.fromkeys(labels, given)
    values = {_spelling(key): value for key, value in dict(given).items()} | dict(given)
    names = {x: [x, *reversed(x)] if isinstance(x, tuple) else [x] for x in labels}
    known = {_spelling(each) for own in names.values() for each in own}
    if unknown := [key for key in dict(given) if _spelling(key) not in known]:
        why_not = why_not or f"the groups or modes are: {listing(labels, 20)}"
        raise ValueError(f"{option(name)} names {listing(unknown)}, but {why_not}.")
    found = {}
    for label, own in names.items():
        # The label itself comes first, since "1" and "1.0" are spelled alike.
        if keys := [key for key in (label, *map(_spelling, own)) if key in values]:
            found[label] = values[keys[0]]
    return found


def _for_each(name: str, given: Any, labels: Sequence[Hashable]) -> list[Any]:
    """A group may be left out of `current_age`, or be None or NaN there, if it runs to failure."""
    if not hasattr(given, "keys"):
        return [given] * max(len(labels), 1)
    if not labels:
        raise ValueError(
            f"{option(name)} has a value for each group or mode, but no groups or modes were "
            f"named. Give one number, or name them with {option('by')} or {option('modes')} in a "
            "report."
        )
    found = {x: value for x, value in by_label(name, given, labels).items() if not pd.isna(value)}
    if name != "current_age" and (lacking := [label for label in labels if label not in found]):
        raise ValueError(f"{option(name)} has no cost for {listing(lacking)}. Give one for each.")
    return [found.get(label) for label in labels]


def _spelling(label: Hashable) -> str:
    """The command gives every label as text, and a column with blanks gives 1 as 1.0."""
    parts = label if isinstance(label, tuple) else (label,)
    return ", ".join(str(part).removesuffix(".0") for part in parts)
