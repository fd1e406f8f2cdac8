"""What is asked of the advice: the costs, the model, and the age at which units go today."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from statsmodels_aging.caller import option
from statsmodels_aging.errors import check_between
from statsmodels_aging.formatting import listing
from statsmodels_aging.options import Cost, Model
from statsmodels_aging.replacement.costs import Costs

SMOOTH, KAPLAN_MEIER, WEIBULL = MODELS = get_args(Model)


@dataclass(frozen=True)
class Policy:
    costs: Costs
    model: str = SMOOTH
    current_age: float | None = None

    def __post_init__(self) -> None:
        if self.current_age is not None:
            check_between(option("current_age"), self.current_age, 0)


def policy_for(
    planned_cost: Cost | None,
    failure_cost: Cost | None,
    model: str = SMOOTH,
    current_age: float | None = None,
    mode: Hashable = None,
    modes: Sequence[Hashable] = (),
) -> Policy | None:
    """The policy for one sample, or for one `mode` among `modes`. Without costs there is none."""
    if planned_cost is not None and failure_cost is not None:
        planned = _cost_of("planned_cost", planned_cost, mode, modes)
        failure = _cost_of("failure_cost", failure_cost, mode, modes)
        return Policy(Costs(planned, failure), model, current_age)
    if (planned_cost, failure_cost, current_age) != (None,) * 3 or model != SMOOTH:
        raise ValueError(
            f"{option('planned_cost')} and {option('failure_cost')} go together, and "
            f"{option('model')} and {option('current_age')} need them. Give both."
        )
    return None


def _cost_of(name: str, cost: Any, mode: Hashable, modes: Sequence[Hashable]) -> float:
    if not hasattr(cost, "keys"):
        return cost
    if not modes:
        raise ValueError(
            f"{option(name)} has a cost for each failure mode, but no modes were named. Give one "
            f"number, or name the modes with {option('modes')} in a report."
        )
    by_name = {_spelling(key): cost[key] for key in dict(cost)}
    known = {_spelling(other): other for other in modes}
    if unknown := [key for key in dict(cost) if _spelling(key) not in known]:
        raise ValueError(
            f"{option(name)} names {listing(unknown)}, but the modes are: {listing(modes, 20)}."
        )
    if lacking := [other for spelling, other in known.items() if spelling not in by_name]:
        raise ValueError(
            f"{option(name)} has no cost for {listing(lacking)}. Give one for each mode."
        )
    return by_name[_spelling(mode)]


def _spelling(mode: Hashable) -> str:
    """The command gives every mode as text, and a column with blanks gives 1 as 1.0."""
    return str(mode).removesuffix(".0")
