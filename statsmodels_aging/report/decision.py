"""From the verdict, the draws of the hazard and the costs, to a decision on replacing.

The model proposes an age. By default it is the one with the least mean log cost over the draws. One
rule then judges it, by what it saves in each draw:

1. Run to failure, if no replacing is shown to pay, nine draws in ten leave little to save at their
   own best age, and either most lives have been seen or the hazard falls.
2. Otherwise replace, if the units are shown to age and the median saving over today's policy is
   more than a trifle.
3. Otherwise, if there is a `current_age` and nine draws in ten leave little to save by replacing
   earlier: keep it if the units age, and try a longer interval if they are not shown to.
4. Otherwise it is too early to say.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.formatting import format_rough
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.trends import AGING, FALLING, FALLS, MIXED, RISING, Trend, shape_of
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
from statsmodels_aging.replacement.lives import LifeModels
from statsmodels_aging.replacement.policy import KAPLAN_MEIER, SMOOTH, WEIBULL, Interval, Policy

# Running to failure may give up this saving, in all but this share of the draws.
_LITTLE, _UNLIKELY = 0.15, 0.1
# Ages within this factor are near. A longer interval is tried if one so near would save this share.
_NEAR, _STILL_FALLING = 1.1, 0.005


@dataclass(frozen=True)
class Case:
    """What was found about some units.

    Attributes
    ----------
    lives, verdict, pvalue, trends : their own, or those of the groups whose shape they take.
    obstacle : the doubt for which any decision is withheld.
    """

    data: Recorded
    lives: LifeModels
    verdict: str
    pvalue: float
    pvalue_is_bound: bool
    trends: Sequence[Trend]
    settings: Settings
    obstacle: str = ""


class _Prospects:
    """What each policy costs in each draw."""

    def __init__(self, case: Case, policy: Policy) -> None:
        self.costs, self._signif = policy.costs, case.settings.signif
        self.hazard = hazard = case.lives.draws(policy.model == WEIBULL, case.settings.rng)
        self._scale = AgeScale.of(case.data) if case.data.origin.rounding else None
        self.ages = self.in_steps(hazard.edges[hazard.edges > 0])
        self.rates, self.running = self.costs.rates(hazard, self.ages), self.at(math.inf)
        # A Weibull says what happens beyond the data, which the other models leave open.
        self._is_open = policy.model != WEIBULL
        # A draw's best age is known to within a bin. If that is the last, it may lie beyond.
        best, around = self.rates.argmin(axis=1), np.concatenate([[0], self.ages, [math.inf]])
        is_later = (best == len(self.ages) - 1) | (self.rates.min(axis=1) >= self.running)
        earliest, latest = (np.where(is_later, math.inf, around[best + i]) for i in (0, 2))
        self.best_ages = self.interval(earliest, latest)
        self.outliving = np.exp(-hazard.cumulative(np.array([hazard.oldest]))[:, 0])

    def in_steps(self, ages: Array) -> Array:
        """No age is advised more finely than the ages were recorded."""
        return np.unique([self._scale.earlier(age) or age for age in ages]) if self._scale else ages

    def at(self, age: float) -> Array:
        return self.costs.rates(self.hazard, np.array([age]))[:, 0]

    def at_worst(self, age: float) -> Array:
        """The cost rate if the units that outlive the data fail at once."""
        if age <= self.hazard.oldest or not self._is_open:
            return self.at(age)
        return self.costs.failure / self.hazard.time_lived(np.array([self.hazard.oldest]))[:, 0]

    def interval(self, least: Array, most: Array) -> Interval:
        low = np.quantile(least, self._signif / 2, method="lower")
        return float(low), float(np.quantile(most, 1 - self._signif / 2, method="higher"))

    def saving(self, age: float, today: float) -> float:
        return float(np.median(1 - self.at(age) / self.at(today)))

    def possible_saving(self, baseline: Array, up_to: float = math.inf) -> float:
        """What nine draws in ten stay below, each at its own best age `up_to` this one."""
        least = self.rates[:, self.ages <= up_to].min(axis=1, initial=math.inf)
        return float(np.quantile((1 - least / baseline).clip(0), 1 - _UNLIKELY))

    def at_stake(self, today: float) -> float:
        """What replacing earlier than today might save, even if wear sets in beyond the data."""
        is_seen = today <= _NEAR * self.hazard.oldest
        return self.possible_saving(self.at(today) if is_seen else self.at_worst(today), today)

    def has_fallen(self) -> bool:
        """Whether the hazard at the oldest ages is surely below its mean over the ages seen."""
        mean = -np.log(np.maximum(self.outliving, 1e-300)) / self.hazard.oldest
        return bool(np.mean(self.hazard.beyond >= mean) < self._signif / 2) and self._is_open


def advise(case: Case, policy: Policy) -> ReplacementResults:
    prospects, today = _Prospects(case, policy), policy.current_age or math.inf
    curve, proposed = _proposal(case.lives, policy, prospects)
    falls = prospects.has_fallen() or any(trend.direction == FALLS for trend in case.trends[-1:])
    decision, age = _decide(case, prospects, proposed, falls, today)
    running, current = (float(np.median(prospects.at(each))) for each in (math.inf, today))
    rates, saving = prospects.at(age), prospects.saving(age, today)
    # For each draw, the least and the greatest saving. What is unseen costs more at worst.
    savings = 1 - rates / prospects.at(today), 1 - rates / prospects.at_worst(today)
    if math.isinf(age):
        savings = 1 - prospects.at_worst(age) / prospects.at_worst(today), savings[0]
        # Running is cheaper still if a falling hazard goes on falling.
        later = case.lives.draws(policy.model == WEIBULL, case.settings.rng, going_on=True)
        rates = np.minimum(rates, policy.costs.rates(later, np.array([age]))[:, 0])
    youngest, oldest = prospects.best_ages
    is_kept = math.isfinite(today) and decision != TOO_EARLY and age != math.inf
    advice = ReplacementResults(
        age=age if decision != TOO_EARLY else math.inf,
        cost_rate=current * (1 - saving),
        saving=saving,
        age_interval=(min(youngest, age), max(oldest, age)),
        cost_rate_interval=prospects.interval(rates, prospects.at_worst(age)),
        saving_interval=prospects.interval(*savings) if age != today else (0.0, 0.0),
        run_to_failure_cost_rate=running,
        raw_age=float(curve.idxmin()),
        raw_saving=float(1 - curve.min() / running),
        verdict=case.verdict,
        pvalue=case.pvalue,
        pvalue_is_bound=case.pvalue_is_bound,
        level=1 - case.settings.signif,
        costs=policy.costs,
        notes=[],
        cost_curve=curve.rename_axis(case.data.origin.label),
        lifetimes=case.data,
        decision=decision,
        saving_is_floor=policy.model != WEIBULL
        and case.data.n_censored > 0
        and today > prospects.hazard.oldest * (1 + 1e-9),
        running_pays_until=math.nan if case.obstacle else min(youngest, prospects.hazard.oldest),
        model=policy.model,
        reference=adjustment.reference if (adjustment := case.lives.design.adjustment) else "",
        obstacle=case.obstacle if decision == TOO_EARLY else "",
        has_slowed=falls and case.verdict in (AGING, MIXED),
        current_age=today,
        current_cost_rate=current,
        try_longer=decision == TRY_LONGER or (is_kept and _is_still_falling(prospects, age)),
        possible_saving=prospects.at_stake(today),
        outliving=float(np.median(prospects.outliving)),
    )
    if decision in (RUN_TO_FAILURE, TOO_EARLY):
        advice = replace(advice, age_interval=(math.inf, math.inf))
    return replace(advice, notes=[*case.data.origin.notes, *_notes(case, advice, prospects)])


def _proposal(lives: LifeModels, policy: Policy, prospects: _Prospects) -> tuple[pd.Series, float]:
    """The model's cost curve, and the age that it proposes."""
    ages, rates = prospects.ages, np.median(prospects.rates, axis=0)
    if policy.model == SMOOTH:
        age = ages[np.argmin(np.log(prospects.rates).mean(axis=0))]
    elif policy.model == KAPLAN_MEIER:
        ages, rates = lives.kaplan_meier_costs(policy.costs)
        age = ages[np.argmin(rates)]
    else:
        age = lives.best_weibull_age(policy.costs)
        shown = ages <= max(prospects.hazard.oldest, 1.5 * age if age < math.inf else 0)
        ages, rates = ages[shown], rates[shown]
    return pd.Series(rates, ages, name="cost_rate"), float(prospects.in_steps(np.array([age]))[0])


def _decide(
    case: Case, prospects: _Prospects, proposed: float, falls: bool, today: float
) -> tuple[str, float]:
    """The decision, and the age at which units are replaced under it."""
    if prospects.costs.failure <= prospects.costs.planned:
        return RUN_TO_FAILURE, math.inf
    if case.obstacle:
        return TOO_EARLY, today
    does_age = case.verdict in (AGING, MIXED)
    pays = does_age and prospects.saving(proposed, math.inf) > LEAST_SAVING
    is_settled = falls or np.median(prospects.outliving) < 0.5
    if not pays and is_settled and prospects.possible_saving(prospects.running) < _LITTLE:
        return RUN_TO_FAILURE, math.inf
    if does_age and prospects.saving(proposed, today) > LEAST_SAVING:
        return REPLACE, proposed
    if math.isinf(today) or prospects.at_stake(today) >= _LITTLE:
        return TOO_EARLY, today
    return REPLACE if does_age else TRY_LONGER, today


def _is_still_falling(prospects: _Prospects, age: float) -> bool:
    """Whether the cost falls past this age, which hardly a unit has passed."""
    is_last = _NEAR * age > prospects.hazard.oldest
    return is_last and prospects.saving(_NEAR * age, age) > _STILL_FALLING


def _notes(case: Case, advice: ReplacementResults, prospects: _Prospects) -> list[Note]:
    notes, oldest = [], prospects.hazard.oldest
    if advice.model == WEIBULL:
        shape, scale = map(format_rough, case.lives.weibull)
        text = (
            f"The lives are taken to be Weibull, with shape {shape} and scale {scale}, at the ages "
            "seen and beyond them."
        )
        notes.append(Note("weibull assumed", text))
        if (found := shape_of(case.trends)) not in (None, RISING, FALLING):
            text = f"The hazard's shape is {found!r}, which no Weibull has, so this may be far off."
            remedy = f"Use {option('model', SMOOTH)}, or separate the failure modes."
            notes.append(Note("not weibull", text, WARNING, remedy))
    if advice.decision == REPLACE and oldest < advice.age != advice.current_age:
        text = f"No unit has reached this age: the oldest is {format_rough(oldest)}."
        notes.append(Note("unseen age", text))
    if _NEAR * oldest < advice.current_age < math.inf:
        text = "No unit has reached today's age, so its cost rests on ages beyond the data."
        notes.append(Note("unseen current age", text))
    periods = case.lives.design.periods
    is_waiting = advice.decision == TOO_EARLY and math.isinf(advice.current_age)
    if is_waiting and not case.obstacle and _ends_at_one_age(periods):
        remedy = (
            f"If they are replaced there, give that age as {option('current_age')} to learn "
            "whether it is the right one."
        )
        notes.append(Note("fixed age", "Most units leave working at about one age.", remedy=remedy))
    if first_age := periods.edges[0]:
        gap = (
            "the model fills that gap"
            if advice.model == WEIBULL
            else "none is taken to fail earlier"
        )
        notes.append(Note("late entry", f"No unit was seen before age {first_age:g}; {gap}."))
    return notes


def _ends_at_one_age(periods: Periods) -> bool:
    """Whether over half as many units are at risk near the oldest age as at any other."""
    exposure = periods.between(np.linspace(periods.edges[0], periods.edges[-1], 9)).exposure
    return bool(exposure[-2] > exposure.max() / 2)
