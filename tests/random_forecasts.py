"""Constancy, useful life and forecasts, held against the truth of the random fleets.

`draw_table` draws an exposure table.
"""

import numpy as np
import pandas as pd

from statsmodels_aging.replacement.lives import weibull_draws

HORIZONS = (0.1, 0.3)
EXPOSURE = {"duration_col": "age", "failures_col": "failures", "exposure_col": "exposure"}
_FUTURES = 40


def judge_constancy(fleet, group):
    """Whether the factor holds, and whether each useful life is too old, which NaN is not."""
    periods, truth, found = group.design.periods, fleet.truth, {}
    ages = np.union1d(periods.edges, np.linspace(*periods.edges[[0, -1]], 2000))
    lived = np.interp(ages, periods.edges, np.append(0, np.cumsum(periods.exposure)))
    hazards = np.diff(truth.cumulative(ages)) / np.diff(ages)
    due = np.append(0, np.cumsum(hazards * np.diff(lived)))

    def mean_hazards(edges):
        return np.diff(np.interp(edges, ages, due)) / np.diff(np.interp(edges, ages, lived))

    if group.constancy:
        ratios = mean_hazards(group.constancy.edges) / (due[-1] / lived[-1])
        factor = group.constant_within
        found["factor"] = bool(np.all((ratios <= factor) & (ratios >= 1 / factor)))
    for tolerance in (1.5, 2):
        age = group.useful_life(tolerance)
        is_too_old = age > 0 and truth.hazard(age) > tolerance * mean_hazards([0, age])[0]
        found[f"useful life {tolerance}"] = is_too_old
    young, early = np.interp([0.1, 0.25], lived / lived[-1], ages)
    if (limit := 2 * mean_hazards([0, early])[0]) > 0:
        age = group.useful_life(max_hazard=limit)
        found["useful life, limit"] = truth.hazard(np.linspace(young, age, 200)).max() > limit
    return found


def futures(truths, ages, rates, horizon, rng, renew=False, replace_at=np.inf, size=_FUTURES):
    """Follow each unit directly: the failures by mode and future, and the planned replacements."""
    future = np.repeat(np.arange(size), len(ages))
    age, rate = np.tile(ages, size), np.tile(rates, size)
    left, failures, planned = np.full(len(age), horizon), np.zeros((len(truths), size)), 0
    while len(age):
        lives = np.array(
            [t.age_at(t.cumulative(age) + rng.exponential(size=len(age)) / rate) for t in truths]
        )
        left = left - np.maximum(np.minimum(lives.min(axis=0), replace_at) - age, 0)
        ends, failed = left >= 0, lives.min(axis=0) < replace_at
        np.add.at(failures, (lives.argmin(axis=0), future), ends & failed)
        planned += np.sum(ends & ~failed) / size
        future, rate, left = (each[ends & renew] for each in (future, rate, left))
        age = np.zeros(len(left))
    return failures, planned


def judge_forecast(fleet, report, group, rng, with_rivals=False):
    """The chance that each interval holds the count, and the error in the log of its mean."""
    ages, found = group.running.age.to_numpy(), {}
    if not len(ages):
        return found
    counts = group.running.count.astype(int)
    ages, rates = np.repeat(ages, counts), np.ones(counts.sum())
    if fleet.design in ("covariate", "strata"):
        rates = fleet.rates[group.running.age.index]

    def score(name, expected, lower, upper, true):
        found[name] = np.mean((lower <= true) & (true <= upper))
        found[f"{name}, error"] = abs(np.log((expected + 0.5) / (true.mean() + 0.5)))

    def ours(name, horizon, **policy):
        row = report[group.label].forecast(horizon, **policy).totals.iloc[0]
        (true,), _ = futures([fleet.truth], ages, rates, horizon, rng, **policy)
        score(name, row.expected, row.lower, row.upper, true)
        return true

    for share in HORIZONS:
        true = ours(f"forecast {share}", horizon := share * fleet.oldest)
        if with_rivals:
            weibull, periods = weibull_draws(group.design, 0, 400), group.design.periods
            rate = rng.gamma(periods.failures.sum() + 0.5, size=(400, 1)) / periods.exposure.sum()
            for name, rises in (
                ("Weibull", weibull.cumulative(ages + horizon) - weibull.cumulative(ages)),
                ("constant rate", rate * np.full(len(ages), horizon)),
            ):
                drawn = np.sum(rng.exponential(size=rises.shape) < rises, axis=1)
                limits = np.quantile(drawn, [0.025, 0.975], method="inverted_cdf")
                score(f"{name} {share}", drawn.mean(), *limits, true)
    ours(
        "renewed", fleet.oldest / 2, renew=True, replace_at=rng.choice([np.inf, 0.7 * fleet.oldest])
    )
    return found


def draw_table(rng, bands, failures, kinds=1):
    """A constant hazard, in bands that may be uneven. With `kinds`, riskier ones are also older."""
    widths = rng.choice([1, 1, 2, 5], bands) if rng.random() < 0.3 else np.ones(bands)
    widths[-1] = widths[-2]
    starts = np.cumsum(widths) - widths
    place, fall = starts / starts[-1], rng.choice([0, 1, 4])
    at_risk = np.exp(-fall * place) * rng.uniform(0.7, 1.3, (kinds, bands))
    kind = np.arange(kinds)[:, None]
    exposure, rates = at_risk * widths * np.exp(kind * place), 2.0**kind
    # From a fleet in which few units fail to one in which each is replaced a few times.
    rate = np.exp(rng.uniform(np.log(0.2 if kinds > 1 else 0.01), np.log(3))) / widths.sum()
    exposure *= failures / np.sum(rate * rates * exposure)
    columns = np.broadcast_arrays(starts, exposure, rng.poisson(rate * rates * exposure), kind)
    names = ("age", "exposure", "failures", "kind")
    return pd.DataFrame({name: each.ravel() for name, each in zip(names, columns, strict=True)})


def tabulated(ages, failed, edges):
    """The exposure table of some lives."""
    exposure = np.diff([np.minimum(ages, edge).sum() for edge in edges])
    failures = np.histogram(ages[failed], edges)[0]
    return pd.DataFrame({"age": edges[:-1], "exposure": exposure, "failures": failures})
