"""From a group's findings and the costs to a decision on replacing."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.errors import check_choice, check_integer
from statsmodels_aging.hazard.trends import FALLING, RISES, RISING, shape_of
from statsmodels_aging.inference.verdict import AGING, MIXED, GroupFindings, examine
from statsmodels_aging.measures import resolve
from statsmodels_aging.replacement.advice import (
    REPLACE,
    RUN_TO_FAILURE,
    TOO_EARLY,
    ReplacementResults,
)
from statsmodels_aging.replacement.costs import Costs, Optimum
from statsmodels_aging.replacement.observed_optimum import observed_optimum
from statsmodels_aging.replacement.weibull_optimum import weibull_optimum

N_BOOTSTRAP = 999
MODELS = ("kaplan-meier", "weibull")
# Where the hazard is rising at the end, a later age is worth waiting for if it could save this.
_WORTH_WAITING = 0.1
_CLUSTERED = (
    "the failure ages look like inspection ages, which alone can pass for aging. Say how they "
    "were recorded, as the warning explains."
)


@dataclass(frozen=True)
class Policy:
    """What is asked of the advice."""

    costs: Costs
    model: str = MODELS[0]
    n_bootstrap: int = N_BOOTSTRAP

    def __post_init__(self) -> None:
        check_choice("model", self.model, MODELS)
        check_integer("n_bootstrap", self.n_bootstrap, 99, 10_000)


def advise(findings: GroupFindings, pvalue: float, policy: Policy) -> ReplacementResults:
    """The advice for one group of a report, given its p-value after any adjustment."""
    settings, costs, design = findings.settings, policy.costs, findings.design
    verdict = findings.verdict(pvalue, settings.signif)
    shape = shape_of(findings.trends_for(verdict))
    effort = settings.signif, int(policy.n_bootstrap), settings.rng
    if policy.model == "weibull":
        best = weibull_optimum(design, costs, *effort)
    else:
        best = observed_optimum(design, costs, shape == RISING, *effort)
    decision, obstacle = _decide(findings, verdict, best, costs), ""
    if decision == REPLACE and _rests_on_clusters(findings):
        decision, obstacle = TOO_EARLY, _CLUSTERED

    notes = [*design.origin.notes, *best.notes]
    if policy.model == "weibull" and (doubt := weibull_doubt(shape)):
        notes.append(doubt)
    if decision == REPLACE and best.age == best.last_age:
        notes.append("The best age is the last one seen well, and a later one may be better still.")
    if first_age := design.periods.edges[0]:
        gap = (
            "the model fills that gap"
            if policy.model == "weibull"
            else "none is taken to fail earlier"
        )
        notes.append(f"No unit was seen before age {first_age:g}; {gap}.")
    index = pd.Index(best.ages, name=findings.lifetimes.origin.label)
    running = ReplacementResults(
        age=math.inf,
        cost_rate=best.baseline,
        saving=0.0,
        age_interval=(math.inf, math.inf),
        cost_rate_interval=best.baseline_interval,
        saving_interval=(0.0, 0.0),
        run_to_failure_cost_rate=best.baseline,
        raw_age=best.age,
        raw_saving=best.raw_saving,
        verdict=verdict,
        pvalue=pvalue,
        pvalue_is_bound=findings.overall.is_bound,
        level=1 - settings.signif,
        costs=costs,
        notes=notes,
        cost_curve=pd.Series(best.rates, index, name="cost_rate"),
        lifetimes=findings.lifetimes,
        decision=decision,
        saving_is_floor=best.rests_on_unseen_ages,
        running_pays_until=math.nan if obstacle else min(best.age_interval[0], best.last_age),
        model=policy.model,
        reference=design.adjustment.reference if design.adjustment else "",
        obstacle=obstacle,
    )
    if decision != REPLACE:
        return running
    return replace(
        running,
        age=best.age,
        cost_rate=best.baseline * (1 - best.saving),
        saving=best.saving,
        age_interval=best.age_interval,
        cost_rate_interval=best.rate_interval,
        saving_interval=best.saving_interval,
    )


def weibull_doubt(shape: str | None) -> str:
    if shape in (None, RISING, FALLING):
        return ""
    return (
        f"The hazard's shape is {shape!r}, which no Weibull has, so this advice may be far off. "
        "Use model='kaplan-meier', or separate the failure modes."
    )


def _decide(findings: GroupFindings, verdict: str, best: Optimum, costs: Costs) -> str:
    if costs.failure <= costs.planned:
        return RUN_TO_FAILURE
    if verdict in (AGING, MIXED) and best.saving > 1e-9:
        return REPLACE
    trends = findings.trends_for(verdict)
    # The most that a later age could save, were every survivor about to fail.
    most = best.outliving * (1 - costs.planned / costs.failure)
    still_rising = bool(trends) and trends[-1].direction == RISES
    if best.outliving > 0.5 or (still_rising and most > _WORTH_WAITING):
        return TOO_EARLY
    return RUN_TO_FAILURE


def _rests_on_clusters(findings: GroupFindings) -> bool:
    """Whether the aging may be no more than failures being recorded when they were found."""
    data = findings.lifetimes
    origin = data.origin
    if not origin.clustered or origin.grid_step is None:
        return origin.clustered
    # Of the readings of an even step, rounding up is the one that looks most like aging.
    rounded = replace(data, origin=replace(origin, rounding=Rounding(origin.grid_step, "up")))
    settings = replace(findings.settings, method="auto", censoring="auto")
    again = examine(findings.label, rounded, resolve(["ttt", "ifr"], {}), settings)
    return again.verdict(again.overall.pvalue, settings.signif) not in (AGING, MIXED)
