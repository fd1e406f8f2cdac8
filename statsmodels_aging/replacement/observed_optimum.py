"""The cheapest age on the product-limit curve, with no model for the lives.

Replacing at an observed age needs no extrapolation, but running to failure does. If the hazard
does not fall after the last age τ, the mean life is at most ∫₀^τ S + S(τ) / h, where h is the
hazard now. The saving that follows is a floor.
"""

from dataclasses import dataclass, replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.data.lifetimes import TIE_TOLERANCE
from statsmodels_aging.notes import Note
from statsmodels_aging.replacement.costs import Costs, Interval, Optimum, central
from statsmodels_aging.replacement.lives import Lives
from statsmodels_aging.replacement.present_hazard import Present, present_hazard
from statsmodels_aging.replacement.weibull_optimum import best_weibull_age

# The Weibull trend is believed only if its best age lies this far within the ages seen.
_WELL_WITHIN = 0.9
# Periods this wide, for half their width over the best age, leave that age rough.
_COARSE = 0.15
_TREND_NOTE = Note(
    "weibull trend",
    "The latest failures alone show no saving yet. This one takes the present hazard from the "
    "Weibull trend of all the failures.",
)


@dataclass(frozen=True)
class _Question:
    """`current` is the age of the policy to beat, which is inf for running to failure."""

    costs: Costs
    current: float
    signif: float
    size: int
    seed: int


def observed_optimum(
    lives: Lives, costs: Costs, current: float, is_rising: bool, signif: float, size: int, seed: int
) -> Optimum:
    """`is_rising` says that the hazard was found to rise, and nowhere to fall."""
    question = _Question(costs, current, signif, size, seed)
    curve, present = lives.well_observed, present_hazard(lives.periods)
    found = _optimum(curve, lives.curve, present, question)
    if is_rising and not present.slowed:
        # The mean over the last failures trails a hazard that is still rising steeply.
        shape = lives.weibull.shape
        scale = np.exp(lives.weibull.at(shape).log_scale)
        trend = shape / scale * (found.last_age / scale) ** (shape - 1)
        within = (
            scale * best_weibull_age(np.array([shape]), costs)[0] <= _WELL_WITHIN * found.last_age
        )
        if within and found.saving <= 0 and found.rests_on_unseen_ages:
            hopeful = _optimum(curve, lives.curve, replace(present, hazard=trend), question)
            notes = (*found.notes, _TREND_NOTE)
            found = replace(hopeful, saving_interval=found.saving_interval, notes=notes)
        found = replace(found, last_hazard=max(trend, present.hazard))
    if lives.design.life_curve_is_coarse:
        return _widened(found, curve, present, question)
    return found


def _cost_rates(curve: StepCurve, survival: Array, costs: Costs) -> tuple[Array, Array]:
    """For each curve: the cost rate of replacing just before each age, and the area under it."""
    area = curve.areas(survival)[0]
    working = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
    # With rounded ages, the curve is known where a step starts, half a step before its failures.
    used = area - working * np.minimum(curve.half_widths, np.diff(curve.ages, prepend=0))
    return costs.rate(working, used), area[:, -1]


def _baselines(
    curve: StepCurve, survival: Array, hazard: Array | float, question: _Question
) -> Array:
    """For each curve: the cost rate of the policy to beat, with `hazard` beyond the data."""
    last = curve.ages[-1]
    seen = np.diff(np.minimum(curve.ages, question.current), prepend=0)
    level = np.concatenate([np.ones((len(survival), 1)), survival], axis=1)
    working = level[:, np.searchsorted(curve.ages, question.current * (1 - TIE_TOLERANCE))]
    failing = -np.expm1(-hazard * max(question.current - last, 0))
    used = row_dot(level[:, :-1], seen) + working * failing / hazard
    return question.costs.rate(working * (1 - failing), used)


def _widened(found: Optimum, curve: StepCurve, present: Present, question: _Question) -> Optimum:
    """A bootstrap sees no doubt in a period without failures, however few units were inspected."""
    signif = question.signif
    copies = curve.plausible_survival(question.size, np.random.default_rng(question.seed))
    rates, _ = _cost_rates(curve, copies, question.costs)
    baselines = _baselines(curve, copies, present.hazard, question)
    at_best = rates[:, np.argmin(found.rates)]
    ages = central(curve.earliest_ages[rates.argmin(axis=1)], signif)
    return replace(
        found,
        age_interval=_spanning(found.age_interval, ages),
        saving_interval=_spanning(found.saving_interval, central(1 - at_best / baselines, signif)),
        rate_interval=_spanning(found.rate_interval, central(at_best, signif)),
    )


def _spanning(first: Interval, second: Interval) -> Interval:
    return min(first[0], second[0]), max(first[1], second[1])


def _optimum(curve: StepCurve, whole: StepCurve, present: Present, question: _Question) -> Optimum:
    costs, signif, size = question.costs, question.signif, question.size
    survival = curve.survival()
    (rates,), area = _cost_rates(curve, survival, costs)
    (baseline,), outliving = _baselines(curve, survival, present.hazard, question), survival[0, -1]
    is_floor = bool(outliving > 0 and question.current > curve.ages[-1] * (1 + TIE_TOLERANCE))
    ages = np.nextafter(np.maximum(curve.ages - curve.half_widths, 0), 0)
    best = int(np.argmin(rates))

    thin, rng = curve.thinned(), np.random.default_rng(question.seed)
    (true_rates,), true_area = _cost_rates(thin, thin.survival(), costs)
    (true_baseline,) = _baselines(thin, thin.survival(), present.hazard, question)
    failed = thin.resampled_failures(size, rng)
    copies = thin.survival(failed)
    copy_rates, copy_area = _cost_rates(thin, copies, costs)
    recent = thin.ages > present.since
    in_all = np.sum((whole.hazards * whole.at_risk)[whole.ages > present.since])
    unseen = rng.poisson(max(in_all - np.sum((thin.hazards * thin.at_risk)[recent]), 0), size)
    # Half a failure more keeps the mean life of every copy finite.
    hazards = present.hazard * (failed[:, recent].sum(axis=1) + unseen + 0.5) / (in_all + 0.5)

    chosen = copy_rates.argmin(axis=1)
    # In each copy: how the chosen age really does, against how it appeared to do.
    rate_error = true_rates[chosen] / copy_rates.min(axis=1)
    share = rates[best] / baseline
    shares = share * rate_error * _baselines(thin, copies, hazards, question) / true_baseline
    floor, ceiling = central(1 - shares, signif)
    if is_floor:
        # The saving is greatest if every unit still running fails at once.
        soonest = rates[best] * rate_error * area * true_area / copy_area / costs.failure
        ceiling = max(ceiling, central(1 - soonest, signif)[1])
    youngest = central(thin.earliest_ages[chosen], signif)[0]
    oldest = central(thin.ages[chosen], signif)[1]
    shortest, longest = whole.thinned().remaining_life_interval(signif, size, rng)[:, 0]
    return Optimum(
        age=float(ages[best]),
        age_interval=(min(youngest, float(ages[best])), max(oldest, float(ages[best]))),
        saving=float(1 - np.exp(np.log(shares).mean())),
        saving_interval=(floor, ceiling),
        raw_saving=float(1 - share),
        rate_interval=central(rates[best] * rate_error, signif),
        baseline=float(baseline),
        baseline_interval=(
            float(min(costs.failure / longest, baseline)),
            float(max(costs.failure / shortest, baseline)),
        ),
        rests_on_unseen_ages=is_floor,
        outliving=float(outliving),
        last_age=float(ages[-1]),
        last_hazard=present.hazard,
        has_slowed=present.slowed,
        ages=ages,
        rates=rates,
        notes=(_coarse_note(),)
        if curve.half_widths[max(best - 1, 0)] > _COARSE * ages[best]
        else (),
    )


def _coarse_note() -> Note:
    return Note(
        "few ages",
        "The data resolve only a few ages near this one. If the lives may be Weibull, "
        f"{option('model', 'weibull')} gives a finer answer.",
    )
