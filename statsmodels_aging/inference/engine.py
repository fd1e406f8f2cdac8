"""From a sample and a measure to a statistic and its p-values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from statsmodels_aging.calibration.laws import Law
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import evaluate
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.errors import LifetimeDataError, NotTestableError
from statsmodels_aging.measures.base import Measure


@dataclass(frozen=True)
class Side:
    """The evidence in one direction: a statistic, its null law, and the tail that counts."""

    statistic: float
    law: Law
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


def censored_route(measure: Measure, censoring: str) -> str:
    if censoring == KAPLAN_MEIER and measure.needs_complete_sample:
        variant = " with estimator='u'" * (measure.parameters.get("estimator") == "u")
        raise ValueError(
            f"{measure.name}{variant} needs a complete sample, so it has no Kaplan-Meier route. "
            "Use censoring='exposure' or 'auto'."
        )
    return EXPOSURE if censoring == EXPOSURE or measure.needs_complete_sample else KAPLAN_MEIER


def choose_route(measure: Measure, data: Lifetimes, censoring: str) -> str:
    if data.is_complete:
        return COMPLETE
    if not data.has_late_entry:
        return censored_route(measure, censoring)
    if censoring == KAPLAN_MEIER:
        raise LifetimeDataError(
            "These data have late entry, which the Kaplan-Meier route cannot calibrate. "
            "Use censoring='exposure' or 'auto'."
        )
    return EXPOSURE


def require_enough(measure: Measure, count: int) -> None:
    if count < measure.min_nobs:
        raise NotTestableError(
            f"{measure.name} needs at least {measure.min_nobs} failures with these parameters. "
            "Use another test, or more data."
        )


def with_duals(routes: Mapping[Measure, str]) -> dict[Measure, str]:
    return {side: route for measure, route in routes.items() for side in (measure, measure.dual)}


def routes_for(measures: Iterable[Measure], data: Lifetimes, censoring: str) -> dict[Measure, str]:
    return {measure: choose_route(measure, data, censoring) for measure in measures}


def weigh(null: NullModel, routes: Mapping[Measure, str], method: str) -> Sequence[Evidence]:
    """The evidence of each measure, on its route, in both directions."""
    for measure in routes:
        if measure.min_nobs > 2:
            require_enough(measure, null.spacings)
    laws = null.laws(with_duals(routes), method)
    evidence = []
    for measure, route in routes.items():
        curve = null.sample.curve(route)
        curve.approximations.clear()
        values = {side: float(evaluate(side, curve)[0]) for side in {measure, measure.dual}}
        tails = {side: laws[side].tails(value) for side, value in values.items()}
        sides = []
        for side, for_aging in ((measure, True), (measure.dual, False)):
            upper = counts_upper_tail(side, for_aging)
            sides.append(Side(values[side], laws[side], upper, tails[side][0 if upper else 1]))
        evidence.append(Evidence(measure, route, sides[0], sides[1], tuple(curve.approximations)))
    return evidence
