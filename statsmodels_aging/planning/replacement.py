"""Whether replacing units early pays, and at what age."""

import math
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.data.intake import ALL_UNITS, Group, load_lifetimes
from statsmodels_aging.data.lifetimes import Array
from statsmodels_aging.data.rounding import at_midpoints
from statsmodels_aging.errors import check_integer
from statsmodels_aging.inference.options import Settings, split_options
from statsmodels_aging.inference.signatures import shows_options
from statsmodels_aging.inference.verdict import AGING, MIXED, GroupFindings, examine
from statsmodels_aging.measures import resolve
from statsmodels_aging.planning.advice import Costs, Interval, ReplacementResults

N_BOOTSTRAP = 999


@shows_options(params=True)
def replacement_age(
    durations: Any = None,
    event_observed: Any = None,
    *,
    planned_cost: float,
    failure_cost: float,
    n_bootstrap: int = N_BOOTSTRAP,
    **options: Any,
) -> ReplacementResults:
    """The age at which to replace a working unit, or advice to run it to failure.

    The age T minimizes the cost per unit of time,
    (planned_cost × S(T) + failure_cost × (1 − S(T))) / ∫₀ᵀ S, on the Kaplan–Meier curve and
    within the observed ages. That minimum shows some saving even on exponential lives. So
    replacement is advised only if `aging_report` finds "aging" or "mixed", and some saving is
    left once the bootstrap has taken out that optimism.

    Parameters
    ----------
    {options}
    planned_cost, failure_cost : float
        The whole cost of replacing a working unit, and of replacing a failed one.
    n_bootstrap : int
        The number of resampled curves. Intervals have the level 1 − `signif`.

    Returns
    -------
    ReplacementResults

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> bearings = aging.datasets.load_ball_bearings()
    >>> round(aging.replacement_age(bearings, planned_cost=1, failure_cost=5).age, 1)
    41.5
    """
    costs = Costs(planned_cost, failure_cost)
    n_bootstrap = check_integer("n_bootstrap", n_bootstrap, 99, 10_000)
    data_options, settings, parameters = split_options(options)
    measures = resolve(None, parameters)
    data = load_lifetimes(durations, event_observed, data_options)
    findings = examine(Group(ALL_UNITS, data), measures, settings)
    return advise(findings, findings.overall.pvalue, costs, settings, n_bootstrap)


def _cost_rates(
    curve: StepCurve, survival: Array, costs: Costs, early: float
) -> tuple[Array, Array]:
    """For each curve, the cost rate of replacing just before each age, and of never replacing."""
    area, mean = curve.areas(survival)
    working = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
    used = area - working * np.minimum(early, np.diff(curve.ages, prepend=0))
    with np.errstate(divide="ignore"):
        rates = (costs.planned * working + costs.failure * (1 - working)) / np.maximum(used, 0)
    return rates, costs.failure / mean


def advise(
    findings: GroupFindings,
    pvalue: float,
    costs: Costs,
    settings: Settings,
    n_bootstrap: int = N_BOOTSTRAP,
) -> ReplacementResults:
    """The advice for one group of a report, given its p-value after any adjustment."""
    recorded = findings.lifetimes
    data = at_midpoints(recorded)
    # With rounded times, the curve is known where a step starts, half a step before its failures.
    early = recorded.origin.rounding.step / 2 if recorded.origin.rounding else 0.0
    curve = StepCurve.of(data)
    (rates,), (baseline,) = _cost_rates(curve, curve.survival(), costs, early)
    ages, best = np.nextafter(np.maximum(curve.ages - early, 0), 0), int(np.argmin(rates))

    thin = curve.thinned()
    (true_rates,), (true_baseline,) = _cost_rates(thin, thin.survival(), costs, early)
    rng = np.random.default_rng(settings.rng)
    copies = thin.resampled(n_bootstrap, rng)
    # A copy without failures has no finite mean life.
    copy_rates, copy_baseline = _cost_rates(thin, copies[copies[:, -1] < 1], costs, early)
    chosen, least = copy_rates.argmin(axis=1), copy_rates.min(axis=1)
    # In each copy: how the chosen age really does, against how it appeared to do.
    rate_error = true_rates[chosen] / least
    share_error = rate_error * copy_baseline / true_baseline

    def interval(values: Array) -> Interval:
        tails = [settings.signif / 2, 1 - settings.signif / 2]
        low, high = np.quantile(values, tails, method="nearest")
        return float(low), float(high)

    share = rates[best] / baseline
    saving = float(1 - share * np.exp(np.log(share_error).mean()))
    verdict = findings.verdict(pvalue, settings.signif)
    advised = verdict in (AGING, MIXED) and saving > 0 and costs.failure > costs.planned
    age_low, age_high = interval(np.maximum(thin.ages[chosen] - early, 0))
    if advised:
        cost_rate_interval = interval(rates[best] * rate_error)
    else:
        shortest, longest = thin.remaining_life_interval(settings.signif, n_bootstrap, rng)[:, 0]
        cost_rate_interval = float(costs.failure / longest), float(costs.failure / shortest)
    notes = list(data.origin.notes)
    if advised and best == len(ages) - 1:
        notes.append("The best age is the last one observed, and a later one may be better still.")
    if curve.survival()[0, -1] > 0:
        notes.append(
            "Units were still running at the end, so the cost of running to failure assumes a "
            "constant hazard from there on. If they go on aging, the saving is larger."
        )
    if data.entry_counts.sum() == data.nobs:
        notes.append(
            f"No unit was seen before age {data.entry_times[0]:g}; none is taken to fail earlier."
        )
    return ReplacementResults(
        age=float(ages[best]) if advised else math.inf,
        cost_rate=float(baseline * (1 - saving * advised)),
        saving=saving if advised else 0.0,
        age_interval=(min(age_low, ages[best]), max(age_high, ages[best]))
        if advised
        else (math.inf,) * 2,
        cost_rate_interval=cost_rate_interval,
        saving_interval=interval(1 - share * share_error) if advised else (0.0, 0.0),
        run_to_failure_cost_rate=float(baseline),
        raw_age=float(ages[best]),
        raw_saving=float(1 - share),
        verdict=verdict,
        pvalue=pvalue,
        pvalue_is_bound=findings.overall.is_bound,
        level=1 - settings.signif,
        costs=costs,
        notes=notes,
        cost_curve=pd.Series(rates, pd.Index(ages, name=recorded.origin.label), name="cost_rate"),
        lifetimes=recorded,
    )
