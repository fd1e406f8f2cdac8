"""From a sample and its measures to statistics and p-values.

Each measure gets a one-sided p-value toward aging ("better") and one toward its dual ("worse").
The two-sided p-value is twice the smaller, and at most 1.
"""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.calibration.null_distributions import NullDistribution
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import evaluate, shares_samples
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.measures.base import Measure

# A p-value that would underflow to 0 is given as this bound.
LEAST_PVALUE = sys.float_info.min


@dataclass(frozen=True)
class Side:
    """The evidence in one direction: a statistic, its null distribution and its tail."""

    statistic: float
    distribution: NullDistribution
    upper: bool
    pvalue: float


@dataclass(frozen=True)
class Evidence:
    measure: Measure
    route: str
    better: Side
    worse: Side
    approximations: tuple[str, ...]

    def side(self, alternative: str) -> Side:
        if alternative == "two-sided":
            return min(self.better, self.worse, key=lambda side: side.pvalue)
        return self.better if alternative == "better" else self.worse

    def pvalue(self, alternative: str) -> float:
        return min(1.0, self.side(alternative).pvalue * (2 if alternative == "two-sided" else 1))


def counts_upper_tail(measure: Measure, for_aging: bool) -> bool:
    return (measure.aging_makes_it == "large") == for_aging


def require_enough(measure: Measure, count: int) -> None:
    if count < measure.min_nobs:
        raise NotTestableError(
            f"{measure.name} needs at least {measure.min_nobs} failures with these parameters. "
            "Use another test, or more data."
        )


def with_duals(routes: Mapping[Measure, str]) -> dict[Measure, str]:
    return {side: route for measure, route in routes.items() for side in (measure, measure.dual)}


def routes_for(measures: Iterable[Measure], design: Design, censoring: str) -> dict[Measure, str]:
    return {measure: design.route(measure, censoring) for measure in measures}


def weigh(null: NullModel, routes: Mapping[Measure, str], method: str) -> Sequence[Evidence]:
    """Each measure's statistic and p-values, computed on its route's life curve."""
    for measure in routes:
        if measure.min_nobs > 2:
            require_enough(measure, null.design.spacings)
    nulls: dict[Measure, NullDistribution] = {}
    # Asked for apart, so that a test's p-value does not depend on which others are run.
    for shared in (True, False):
        part = {m: route for m, route in routes.items() if shares_samples(m) == shared}
        nulls |= null.distributions(with_duals(part), method)
    evidence = []
    for measure, route in routes.items():
        curve = null.design.curve(route)
        curve.approximations.clear()
        values = {side: float(evaluate(side, curve)[0]) for side in {measure, measure.dual}}
        tails = {side: nulls[side].tails(value) for side, value in values.items()}
        sides = []
        for side, for_aging in ((measure, True), (measure.dual, False)):
            upper = counts_upper_tail(side, for_aging)
            pvalue = max(tails[side][0 if upper else 1], LEAST_PVALUE)
            sides.append(Side(values[side], nulls[side], upper, pvalue))
        evidence.append(Evidence(measure, route, sides[0], sides[1], tuple(curve.approximations)))
    return evidence
