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
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.data.recorded import Recorded, at_risk
from statsmodels_aging.formatting import format_rough
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.trends import FALLING, FALLS, RISING
from statsmodels_aging.measures import resolve
from statsmodels_aging.notes import DOUBT, WARNING, Note
from statsmodels_aging.replacement.advice import (
    LEAST_SAVING,
    REPLACE,
    RUN_TO_FAILURE,
    TOO_EARLY,
    TRY_LONGER,
    ReplacementResults,
)
from statsmodels_aging.replacement.lives import Borrower, LifeModel
from statsmodels_aging.replacement.policy import KAPLAN_MEIER, SMOOTH, WEIBULL, Interval, Policy
from statsmodels_aging.report.examining import examine
from statsmodels_aging.report.findings import GroupFindings

# Running to failure may give up this saving, in all but this share of the draws.
_LITTLE, _UNLIKELY = 0.15, 0.1
# Ages within this factor are near. A longer interval is tried if one so near would save this share.
_NEAR, _STILL_FALLING = 1.1, 0.005
# Planned work may come late, but not by this factor for more than this share of the units.
FAR_OUTLIVED, FEW_OUTLIVING = 1.25, 0.1
_DOUBTED = "there is doubt about what the data are. Settle that first, as the warning explains."
_CLUSTERED = (
    "the failure ages look like inspection ages or rounded ones, which alone can pass for aging. "
    "Say how they were recorded, as the warning explains."
)


def obstacle_to(group: GroupFindings) -> str:
    """The doubt about the data for which any decision is withheld, or "" if there is none."""
    data, origin = group.lifetimes, group.lifetimes.origin
    if any(note.weight == DOUBT for note in group.notes):
        return _DOUBTED
    if not (origin.clustered and group.rises):
        return ""
    if origin.grid_step is None:
        return _CLUSTERED
    # Failures may have been recorded at the end of their step, which looks most like aging.
    rounded = replace(data, origin=replace(origin, rounding=Rounding(origin.grid_step, "up")))
    settings = replace(group.settings, method="auto", censoring="auto")
    again = examine(group.label, rounded, resolve(["ttt", "ifr"], {}), settings)
    return "" if again.rises else _CLUSTERED


class _Prospects:
    """The cost rate of each replacement age, in each draw of the hazard.

    Attributes
    ----------
    ages, rates : the ages that are tried, and their cost rates, with a row for each draw.
    today : the age at which units are replaced now, or inf.
    best_ages : an interval for the cheapest age.
    outliving : in each draw, the share of the units that outlive the oldest age seen.
    """

    def __init__(self, lives: LifeModel, policy: Policy, data: Recorded, signif: float) -> None:
        self.costs, self.today, self._signif = policy.costs, policy.current_age or math.inf, signif
        self.hazard = hazard = lives.draws()
        self._scale = AgeScale.of(data) if data.origin.rounding else None
        self.ages = self.in_steps(hazard.edges[hazard.edges > 0])
        self.rates, self.running = self.costs.rates(hazard, self.ages), self.at(math.inf)
        # A Weibull says what happens beyond the data, which the other models leave open.
        self.is_open = policy.model != WEIBULL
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
        if age <= self.hazard.oldest or not self.is_open:
            return self.at(age)
        return self.costs.failure / self.hazard.time_lived(np.array([self.hazard.oldest]))[:, 0]

    def interval(self, least: Array, most: Array) -> Interval:
        low = np.quantile(least, self._signif / 2, method="lower")
        return float(low), float(np.quantile(most, 1 - self._signif / 2, method="higher"))

    def saving(self, age: float, instead_of: float) -> float:
        return float(np.median(1 - self.at(age) / self.at(instead_of)))

    def most_saved(self, baseline: Array, up_to: float = math.inf) -> float:
        """The 90th percentile of the saving, with each draw at its best age `up_to` this one."""
        least = self.rates[:, self.ages <= up_to].min(axis=1, initial=math.inf)
        return float(np.quantile((1 - least / baseline).clip(0), 1 - _UNLIKELY))

    @cached_property
    def possible_saving(self) -> float:
        """What replacing earlier than today might save, even if wear sets in beyond the data."""
        today, is_seen = self.today, self.today <= _NEAR * self.hazard.oldest
        return self.most_saved(self.at(today) if is_seen else self.at_worst(today), today)

    def has_fallen(self) -> bool:
        """Whether the hazard at the oldest ages is surely below its mean over the ages seen."""
        mean = -np.log(np.maximum(self.outliving, 1e-300)) / self.hazard.oldest
        return bool(np.mean(self.hazard.beyond >= mean) < self._signif / 2) and self.is_open

    def is_still_falling(self, age: float) -> bool:
        """Whether the cost falls past this age, which hardly a unit has passed."""
        return _NEAR * age > self.hazard.oldest and self.saving(_NEAR * age, age) > _STILL_FALLING


def advise(
    group: GroupFindings, policy: Policy, obstacle: str, borrower: Borrower | None = None
) -> ReplacementResults:
    """Advice for a group or, if its findings are the pooled ones, for a `borrower` of their shape.

    `obstacle` comes from `obstacle_to`. It can take a test, so all the borrowers share one.
    """
    data, signif = borrower.data if borrower else group.lifetimes, group.settings.signif
    lives = LifeModel(policy.model, group.design, group.fitted, group.settings.rng, borrower)
    prospects = _Prospects(lives, policy, data, signif)
    curve, proposed = _proposal(lives, prospects)
    falls = prospects.has_fallen() or any(trend.direction == FALLS for trend in group.trends[-1:])
    decision, age = _decide(prospects, proposed, group.rises, falls, obstacle)
    today, oldest = prospects.today, prospects.hazard.oldest
    running, current = (float(np.median(prospects.at(each))) for each in (math.inf, today))
    rates, saving = prospects.at(age), prospects.saving(age, today)
    # For each draw, the least and the greatest saving. What is unseen costs more at worst.
    savings = 1 - rates / prospects.at(today), 1 - rates / prospects.at_worst(today)
    if math.isinf(age):
        savings = 1 - prospects.at_worst(age) / prospects.at_worst(today), savings[0]
        # Running is cheaper still if a falling hazard goes on falling.
        later = policy.costs.rates(lives.draws(going_on=True), np.array([age]))
        rates = np.minimum(rates, later[:, 0])
    first, last = prospects.best_ages
    has_age = decision in (REPLACE, TRY_LONGER)
    is_kept = math.isfinite(today) and decision != TOO_EARLY and age != math.inf
    advice = ReplacementResults(
        age=age if has_age else math.inf,
        cost_rate=current * (1 - saving),
        saving=saving,
        age_interval=(min(first, age), max(last, age)) if has_age else (math.inf, math.inf),
        cost_rate_interval=prospects.interval(rates, prospects.at_worst(age)),
        saving_interval=prospects.interval(*savings) if age != today else (0.0, 0.0),
        run_to_failure_cost_rate=running,
        raw_age=float(curve.idxmin()),
        raw_saving=float(1 - curve.min() / running),
        verdict=group.verdict,
        pvalue=group.pvalue,
        pvalue_is_bound=group.overall.is_bound,
        level=1 - signif,
        costs=policy.costs,
        notes=list(data.origin.notes),
        cost_curve=curve.rename_axis(data.origin.label),
        lifetimes=data,
        decision=decision,
        saving_is_floor=prospects.is_open and data.n_censored > 0 and today > oldest * (1 + 1e-9),
        running_pays_until=math.nan if obstacle else min(first, oldest),
        model=policy.model,
        reference=group.adjustment.reference if group.adjustment else "",
        obstacle=obstacle if decision == TOO_EARLY else "",
        has_slowed=falls and group.rises,
        current_age=today,
        current_cost_rate=current,
        try_longer=decision == TRY_LONGER or (is_kept and prospects.is_still_falling(age)),
        possible_saving=prospects.possible_saving,
        outliving=float(np.median(prospects.outliving)),
    )
    advice.notes.extend(_notes(advice, lives, group.shape, oldest))
    return advice


def _proposal(lives: LifeModel, prospects: _Prospects) -> tuple[pd.Series, float]:
    """The model's cost curve, and the age that it proposes."""
    ages, rates = prospects.ages, np.median(prospects.rates, axis=0)
    if lives.model == SMOOTH:
        age = ages[np.argmin(np.log(prospects.rates).mean(axis=0))]
    elif lives.model == KAPLAN_MEIER:
        ages, rates = lives.kaplan_meier_costs(prospects.costs)
        age = ages[np.argmin(rates)]
    else:
        age = lives.best_weibull_age(prospects.costs)
        shown = ages <= max(prospects.hazard.oldest, 1.5 * age if age < math.inf else 0)
        ages, rates = ages[shown], rates[shown]
    return pd.Series(rates, ages, name="cost_rate"), float(prospects.in_steps(np.array([age]))[0])


def _decide(
    prospects: _Prospects, proposed: float, rises: bool, falls: bool, obstacle: str
) -> tuple[str, float]:
    """The decision, and the age at which units are replaced under it."""
    today = prospects.today
    if prospects.costs.failure <= prospects.costs.planned:
        return RUN_TO_FAILURE, math.inf
    if obstacle:
        return TOO_EARLY, today
    pays = rises and prospects.saving(proposed, math.inf) > LEAST_SAVING
    is_settled = falls or np.median(prospects.outliving) < 0.5
    if not pays and is_settled and prospects.most_saved(prospects.running) < _LITTLE:
        return RUN_TO_FAILURE, math.inf
    if rises and prospects.saving(proposed, today) > LEAST_SAVING:
        return REPLACE, proposed
    if math.isinf(today) or prospects.possible_saving >= _LITTLE:
        return TOO_EARLY, today
    return REPLACE if rises else TRY_LONGER, today


def _notes(
    advice: ReplacementResults, lives: LifeModel, shape: str | None, oldest: float
) -> Iterator[Note]:
    gap = "none is taken to fail earlier"
    if advice.model == WEIBULL:
        gap = "the model fills that gap"
        text = (
            "The lives are taken to be Weibull, with shape {} and scale {}, at the ages seen and "
            "beyond them."
        )
        yield Note("weibull assumed", text.format(*map(format_rough, lives.weibull)))
        if shape not in (None, RISING, FALLING):
            text = f"The hazard's shape is {shape!r}, which no Weibull has, so this may be far off."
            remedy = f"Use {option('model', SMOOTH)}, or separate the failure modes."
            yield Note("not weibull", text, WARNING, remedy)
    if advice.decision == REPLACE and oldest < advice.age != advice.current_age:
        text = f"No unit has reached this age: the oldest is {format_rough(oldest)}."
        yield Note("unseen age", text)
    if _NEAR * oldest < advice.current_age < math.inf:
        text = "No unit has reached today's age, so its cost rests on ages beyond the data."
        yield Note("unseen current age", text)
    data, late = advice.lifetimes, np.array([FAR_OUTLIVED * advice.current_age])
    if at_risk(data, late)[0] > FEW_OUTLIVING * data.nobs:
        text = (
            "Many units ran far past the age that was given as today's. If they are not really "
            "replaced at that age, the saving is wrong."
        )
        yield Note("outlived current age", text, remedy=f"Check {option('current_age')}.")
    periods = lives.design.periods
    is_waiting = advice.decision == TOO_EARLY and math.isinf(advice.current_age)
    if is_waiting and not advice.obstacle and _ends_at_one_age(periods):
        remedy = (
            f"If they are replaced there, give that age as {option('current_age')} to learn "
            "whether it is the right one."
        )
        yield Note("fixed age", "Most units leave working at about one age.", remedy=remedy)
    if first_age := periods.edges[0]:
        yield Note("late entry", f"No unit was seen before age {first_age:g}; {gap}.")


def _ends_at_one_age(periods: Periods) -> bool:
    """Whether over half as many units are at risk near the oldest age as at any other."""
    exposure = periods.between(np.linspace(periods.edges[0], periods.edges[-1], 9)).exposure
    return bool(exposure[-2] > exposure.max() / 2)
