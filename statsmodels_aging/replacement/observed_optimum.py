"""The cheapest age on the product-limit curve, with no model for the lives.

Replacing at an observed age needs no extrapolation, but running to failure does. If the hazard
does not fall after the last age τ, the mean life is at most ∫₀^τ S + S(τ) / h, where h is the
hazard now. The saving that follows is a floor.
"""

from dataclasses import dataclass, replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.replacement.costs import Costs, Interval, Optimum, central
from statsmodels_aging.replacement.weibull_optimum import best_weibull_age

_RECENT_SHARE = 0.25
_TREND_NOTE = (
    "The latest failures alone show no saving yet. This one takes the present hazard from the "
    "Weibull trend of all the failures."
)
_COARSE_NOTE = (
    "The data resolve only a few ages near this one. If the lives may be Weibull, "
    "model='weibull' (--model weibull) gives a finer answer."
)


@dataclass(frozen=True)
class _Present:
    """The hazard from the age `since` to the end of the data."""

    hazard: float
    since: float


def observed_optimum(
    design: Design, costs: Costs, is_rising: bool, signif: float, size: int, seed: int
) -> Optimum:
    """`is_rising` says that the hazard was found to rise, and nowhere to fall."""
    whole = design.life_curve()
    curve = whole.well_observed() if design.recorded.n_censored else whole
    present = _present(design.periods)
    found = _optimum(curve, whole, present, costs, signif, size, seed)
    may_trail = found.saving <= 0 and is_rising and found.rests_on_unseen_ages
    if may_trail and (hazard := _trend_hazard(design, costs, found.last_age)) is not None:
        hopeful = _optimum(curve, whole, replace(present, hazard=hazard), costs, signif, size, seed)
        notes = (*found.notes, _TREND_NOTE)
        found = replace(hopeful, saving_interval=found.saving_interval, notes=notes)
    if design.life_curve_is_coarse:
        copies = curve.plausible_survival(size, np.random.default_rng(seed))
        return _widened(found, curve, copies, present, costs, signif)
    return found


def _trend_hazard(design: Design, costs: Costs, last_age: float) -> float | None:
    """The Weibull's hazard now, if its best age lies well within the data.

    The mean over the last failures trails a hazard that is still rising steeply.
    """
    shape = design.weibull.shape
    scale = np.exp(design.weibull.at(shape).log_scale)
    if scale * best_weibull_age(np.array([shape]), costs)[0] > 0.9 * last_age:
        return None
    return shape / scale * (last_age / scale) ** (shape - 1)


def _present(periods: Periods) -> _Present:
    """From the last quarter of the failures."""
    ranks = np.cumsum(periods.failures)
    earlier = np.flatnonzero((ranks <= (1 - _RECENT_SHARE) * ranks[-1]) & (periods.failures > 0))
    first = earlier[-1] + 1 if len(earlier) else 0
    exposure = max(periods.exposure[first:].sum(), 1e-9 * periods.exposure.sum())
    return _Present(periods.failures[first:].sum() / exposure, periods.edges[first])


def _cost_rates(curve: StepCurve, survival: Array, costs: Costs) -> tuple[Array, Array]:
    """For each curve: the cost rate of replacing just before each age, and the area under it."""
    area = curve.areas(survival)[0]
    working = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
    # With rounded ages, the curve is known where a step starts, half a step before its failures.
    used = area - working * np.minimum(curve.half_widths, np.diff(curve.ages, prepend=0))
    return costs.rate(working, used), area[:, -1]


def _baselines(survival: Array, area: Array, hazard: Array | float, costs: Costs) -> Array:
    """For each curve: the cost rate of running to failure, with `hazard` beyond the data."""
    return costs.failure / (area + survival[:, -1] / hazard)


def _widened(
    found: Optimum, curve: StepCurve, copies: Array, present: _Present, costs: Costs, signif: float
) -> Optimum:
    """A bootstrap sees no doubt in a period without failures, however few units were inspected."""
    rates, area = _cost_rates(curve, copies, costs)
    baselines = _baselines(copies, area, present.hazard, costs)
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


def _optimum(
    curve: StepCurve,
    whole: StepCurve,
    present: _Present,
    costs: Costs,
    signif: float,
    size: int,
    seed: int,
) -> Optimum:
    survival = curve.survival()
    (rates,), area = _cost_rates(curve, survival, costs)
    (baseline,), outliving = _baselines(survival, area, present.hazard, costs), survival[0, -1]
    ages = np.nextafter(np.maximum(curve.ages - curve.half_widths, 0), 0)
    best = int(np.argmin(rates))

    thin, rng = curve.thinned(), np.random.default_rng(seed)
    (true_rates,), true_area = _cost_rates(thin, thin.survival(), costs)
    (true_baseline,) = _baselines(thin.survival(), true_area, present.hazard, costs)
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
    shares = share * rate_error * _baselines(copies, copy_area, hazards, costs) / true_baseline
    floor, ceiling = central(1 - shares, signif)
    if outliving > 0:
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
        rests_on_unseen_ages=bool(outliving > 0),
        outliving=float(outliving),
        last_age=float(ages[-1]),
        ages=ages,
        rates=rates,
        notes=(_COARSE_NOTE,) if curve.half_widths[max(best - 1, 0)] > 0.15 * ages[best] else (),
    )
