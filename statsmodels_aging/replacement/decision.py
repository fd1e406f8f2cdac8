"""From what the tests found, and the costs, to a decision on replacing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from statsmodels_aging.caller import option
from statsmodels_aging.curves.weibull import MOST_SHAPE
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.trends import FALLING, RISES, RISING, Trend, shape_of
from statsmodels_aging.hazard.verdicts import AGING, MIXED, NO_EVIDENCE
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.notes import WARNING, Note
from statsmodels_aging.replacement.advice import (
    LEAST_SAVING,
    REPLACE,
    RUN_TO_FAILURE,
    TOO_EARLY,
    TRY_LONGER,
    ReplacementResults,
)
from statsmodels_aging.replacement.costs import Costs, Optimum
from statsmodels_aging.replacement.lives import Lives
from statsmodels_aging.replacement.observed_optimum import observed_optimum
from statsmodels_aging.replacement.policy import WEIBULL, Policy
from statsmodels_aging.replacement.weibull_optimum import weibull_optimum, weibull_saving

# A saving of this share is worth waiting for, if older units or more failures could show it.
_WORTH_WAITING = 0.1
# If more than this share outlive the data, wear-out may well be still to come.
_MOSTLY_UNSEEN = 0.5
# A longer interval is worth trying if the advised age is within this share of the oldest seen.
_NEAR_THE_END = 0.85
# If a moment more costs over this share of the average, a longer interval saves about 1% at most.
_STILL_FALLING = 0.8
_NOT_SURE = (
    "replacing probably saves, but failures seem to slow at the oldest ages, so no saving is sure. "
    "Look again when more units have reached those ages."
)
_FEW_FAILURES = (
    "there are too few failures to rule out wear-out that would be worth preventing. Look again "
    "when there are more."
)


@dataclass(frozen=True)
class Case:
    """What was found about some units.

    Attributes
    ----------
    lives, verdict, pvalue, trends : their own, or those of the fleet whose shape they take.
    obstacle : why the data cannot support any decision.
    is_one_of_many : whether they are a group, which may be small only because it was split off.
    """

    data: Recorded
    lives: Lives
    verdict: str
    pvalue: float
    pvalue_is_bound: bool
    trends: Sequence[Trend]
    settings: Settings
    obstacle: str = ""
    is_one_of_many: bool = False


def advise(case: Case, policy: Policy) -> ReplacementResults:
    best = _optimum(case, policy, math.inf)
    decision, obstacle = _decide(case, best, policy.costs)
    design = case.lives.design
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
        verdict=case.verdict,
        pvalue=case.pvalue,
        pvalue_is_bound=case.pvalue_is_bound,
        level=1 - case.settings.signif,
        costs=policy.costs,
        notes=[*case.data.origin.notes, *_notes(case, policy, best, decision)],
        cost_curve=pd.Series(
            best.rates, pd.Index(best.ages, name=case.data.origin.label), name="cost_rate"
        ),
        lifetimes=case.data,
        decision=decision,
        saving_is_floor=best.rests_on_unseen_ages,
        running_pays_until=math.nan if obstacle else min(best.age_interval[0], best.last_age),
        model=policy.model,
        reference=design.adjustment.reference if design.adjustment else "",
        obstacle=obstacle,
        has_slowed=best.has_slowed,
        current_age=policy.current_age or math.inf,
        current_cost_rate=best.baseline,
    )
    if policy.current_age is not None:
        return _against_today(running, case, policy)
    return _replacing(running, best) if decision == REPLACE else running


def _optimum(case: Case, policy: Policy, current: float) -> Optimum:
    effort = case.settings.signif, int(policy.n_bootstrap), case.settings.rng
    if policy.model == WEIBULL:
        return weibull_optimum(case.lives, policy.costs, current, *effort)
    is_rising = shape_of(case.trends) == RISING
    return observed_optimum(case.lives, policy.costs, current, is_rising, *effort)


def _decide(case: Case, best: Optimum, costs: Costs) -> tuple[str, str]:
    """The decision against running to failure, and any obstacle to one."""
    if costs.failure <= costs.planned:
        return RUN_TO_FAILURE, ""
    if case.obstacle:
        return TOO_EARLY, case.obstacle
    ends_falling = best.has_slowed or (bool(case.trends) and case.trends[-1].direction != RISES)
    # A hazard that has begun to fall may go on falling, so a likely saving is not enough.
    saving = best.saving_interval[0] if ends_falling else best.saving
    if case.verdict in (AGING, MIXED) and saving > 1e-9:
        return REPLACE, ""
    if case.trends and ends_falling:
        is_likely = case.verdict in (AGING, MIXED) and best.saving > _WORTH_WAITING
        return (TOO_EARLY, _NOT_SURE) if is_likely else (RUN_TO_FAILURE, "")
    # The most that a later age could save, were every survivor about to fail.
    most = best.outliving * (1 - costs.planned / costs.failure)
    if best.outliving > _MOSTLY_UNSEEN or (case.trends and most > _WORTH_WAITING):
        return TOO_EARLY, ""
    if case.is_one_of_many and case.verdict == NO_EVIDENCE and _may_wear_out(case, costs):
        return TOO_EARLY, _FEW_FAILURES
    return RUN_TO_FAILURE, ""


def _may_wear_out(case: Case, costs: Costs) -> bool:
    steepest = case.lives.weibull.interval(ndtri(1 - case.settings.signif))[1]
    return weibull_saving(min(steepest, MOST_SHAPE), costs) > _WORTH_WAITING


def _replacing(advice: ReplacementResults, best: Optimum) -> ReplacementResults:
    age, (lower, upper) = best.age, best.age_interval
    if advice.lifetimes.origin.rounding:
        scale = AgeScale.of(advice.lifetimes)
        age, lower = scale.earlier(age) or age, scale.earlier(lower)
        upper = max(scale.later(upper), age)
    return replace(
        advice,
        decision=REPLACE,
        age=age,
        cost_rate=best.baseline * (1 - best.saving),
        saving=best.saving,
        age_interval=(lower, upper),
        cost_rate_interval=best.rate_interval,
        saving_interval=best.saving_interval,
    )


def _against_today(running: ReplacementResults, case: Case, policy: Policy) -> ReplacementResults:
    """The advice for a fleet that is already replaced at a fixed age."""
    today, costs = running.current_age, policy.costs
    best = _optimum(case, policy, today)
    advice = replace(
        running, current_cost_rate=best.baseline, saving_is_floor=best.rests_on_unseen_ages
    )
    if case.obstacle and running.decision == TOO_EARLY:
        return replace(advice, cost_rate=best.baseline)
    ages = case.verdict in (AGING, MIXED)
    # Running to failure is a guess about the tail, unless most lives have been seen.
    if running.decision == RUN_TO_FAILURE and (
        best.outliving <= _MOSTLY_UNSEEN or costs.failure <= costs.planned
    ):
        saving, *limits = (
            1 - np.array([advice.cost_rate, *advice.cost_rate_interval]) / best.baseline
        )
        return replace(advice, saving=float(saving), saving_interval=(min(limits), max(limits)))
    if ages and best.saving > LEAST_SAVING and math.isfinite(best.age):
        advice = _replacing(advice, best)
    else:
        ranged = min(best.age_interval[0], today), max(best.age_interval[1], today)
        kept = replace(best, age=today, age_interval=ranged, saving=0.0, saving_interval=(0.0, 0.0))
        advice = replace(_replacing(advice, kept), age=today)
    # Running longer pays while a moment more costs less than the average so far.
    pays = (costs.failure - costs.planned) * best.last_hazard < _STILL_FALLING * advice.cost_rate
    is_last = min(today, advice.age) >= _NEAR_THE_END * best.last_age and advice.age <= today
    if not ages:
        return replace(advice, decision=TRY_LONGER, try_longer=True, obstacle="")
    return replace(advice, try_longer=bool(pays and is_last), obstacle="")


def _notes(case: Case, policy: Policy, best: Optimum, decision: str) -> list[Note]:
    notes, shape, is_weibull = list(best.notes), shape_of(case.trends), policy.model == WEIBULL
    if is_weibull and shape not in (None, RISING, FALLING):
        text = (
            f"The hazard's shape is {shape!r}, which no Weibull has, so this advice may be far "
            f"off. Use {option('model', 'kaplan-meier')}, or separate the failure modes."
        )
        notes.append(Note("not weibull", text, WARNING))
    if policy.current_age is None and decision == REPLACE and best.age == best.last_age:
        text = "The best age is the last one seen well, and a later one may be better still."
        notes.append(Note("last age", text))
    if policy.current_age is None and decision == TOO_EARLY and _ends_at_one_age(case):
        text = (
            "Most units leave working at one age. If they are replaced there, give that age as "
            f"{option('current_age')} to learn whether it is the right one."
        )
        notes.append(Note("fixed age", text))
    if first_age := case.lives.periods.edges[0]:
        gap = "the model fills that gap" if is_weibull else "none is taken to fail earlier"
        notes.append(Note("late entry", f"No unit was seen before age {first_age:g}; {gap}."))
    return notes


def _ends_at_one_age(case: Case) -> bool:
    curve = case.lives.curve
    return not case.obstacle and bool(curve.at_risk[-1] > _MOSTLY_UNSEEN * curve.at_risk.max())
