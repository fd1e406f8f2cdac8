"""Fleets whose hazard, watch, size, costs and design are all drawn at random.

`judge` holds each claim of a report against the truth that made the data. A claim that a report
does not make is NaN.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

import statsmodels_aging as aging

AGES = np.append(0, np.geomspace(1e-9, 1e5, 8000))
MIDDLES = (AGES[1:] + AGES[:-1]) / 2


def _weibull(low, high):
    return lambda rng: AGES ** rng.uniform(low, high)


def _wear(rng):
    return rng.uniform(1, 6) * np.maximum(AGES - rng.uniform(0.4, 1.5), 0) ** 3


def _bathtub(rng):
    early = rng.uniform(0.05, 0.3) * -np.expm1(-rng.uniform(5, 20) * AGES)
    return early + rng.uniform(0.1, 0.4) * AGES + _wear(rng)


def _weak_batch(rng):
    weak = np.log(share := rng.uniform(0.1, 0.4)) - AGES ** rng.uniform(2, 4)
    return -np.logaddexp(weak, np.log1p(-share) - AGES / rng.uniform(8, 30))


def _frail(rng):
    variance = rng.uniform(0.3, 1.5)
    return np.log1p(variance * AGES ** rng.uniform(1.5, 3)) / variance


# Each family's cumulative hazard at AGES.
FAMILIES = {
    "constant": lambda rng: AGES,
    "Weibull, falling": _weibull(0.5, 0.85),
    "Weibull, slow rise": _weibull(1.15, 1.6),
    "Weibull, steep rise": _weibull(1.8, 4),
    "Gompertz": lambda rng: rng.uniform(0.03, 0.5) * np.expm1(np.minimum(2 * AGES, 300)),
    "flat, then wear": lambda rng: rng.uniform(0.1, 0.5) * AGES + _wear(rng),
    "bathtub": _bathtub,
    "lognormal": lambda rng: -stats.lognorm.logsf(AGES, rng.uniform(0.4, 1.2)),
    "log-logistic": lambda rng: np.log1p(AGES ** rng.uniform(1.5, 4)),
    "weak batch": _weak_batch,
    "Weibull with a frailty": _frail,
    "step up": lambda rng: AGES + rng.uniform(1, 5) * np.maximum(AGES - rng.uniform(0.1, 0.8), 0),
}
DESIGNS = ("rounded", "late entry", "inspected", "covariate", "strata", "groups", "replaced")
PLAIN = "plain"


class Truth:
    """A life, and what replacing it at any age costs when a planned replacement costs 1."""

    def __init__(self, reached, failure_cost):
        self.reached, self.failure_cost = reached, failure_cost
        working = np.exp(-reached)
        self._lived = np.append(0, np.cumsum(np.diff(AGES) * (working[1:] + working[:-1]) / 2))
        self.rates = (failure_cost - (failure_cost - 1) * working[1:]) / self._lived[1:]
        self.hazards = np.diff(reached) / np.diff(AGES)

    def at_rate(self, rate):
        return Truth(rate * self.reached, self.failure_cost)

    def cumulative(self, ages):
        return np.interp(ages, AGES, self.reached)

    def hazard(self, ages):
        return np.interp(ages, MIDDLES, self.hazards)

    def age_at(self, reached):
        return np.interp(reached, self.reached, AGES)

    def cost(self, age):
        return np.interp(age, AGES[1:], self.rates)

    @property
    def best_age(self):
        pays = self.rates.min() < self.rates[-1] * (1 - 1e-4)
        return AGES[1 + self.rates.argmin()] if pays else np.inf

    def falls_after(self, age):
        later = self.hazards[(age < MIDDLES) & (self.reached[1:] < 12)]
        return bool(np.any(later < 0.99 * self.hazard(age)))


@dataclass
class Fleet:
    """`data` are the arguments of a report, and `truth` is the life of its first group."""

    family: str
    design: str
    truth: Truth
    data: dict
    oldest: float
    rates: np.ndarray

    def report(self, **options):
        costs = {"planned_cost": 1, "failure_cost": self.truth.failure_cost}
        return aging.aging_report(**self.data, **costs, **({"n_resamples": 199} | options))


def draw_fleet(rng, design=PLAIN, most_failures=1000):
    family = rng.choice(["constant", *FAMILIES])
    truth = Truth(FAMILIES[family](rng), rng.choice([3, 10, 30]))
    watch = rng.choice(["complete", "staggered", "staggered", "stopped"])
    end = truth.age_at(-np.log1p(-rng.choice([0.15, 0.4, 0.7, 0.95])))
    if design in ("inspected", "replaced") and watch == "complete":
        watch = "stopped"

    def limits_of(n):
        if design == "replaced":
            return end * rng.normal(1, 0.06, n) * np.minimum(rng.uniform(0, 4, n), 1)
        share = {"complete": np.inf, "stopped": 1, "staggered": rng.random(n)}[watch]
        return end * share * np.ones(n)

    failing = np.mean(-np.expm1(-truth.cumulative(limits_of(2000))))
    n = round(np.exp(rng.uniform(np.log(8), np.log(most_failures))) / failing)
    options, rates, entry = {}, np.ones(n), np.zeros(n)
    if design == "covariate":
        load = rng.normal(size=n)
        options["adjust"], rates = load, np.exp(rng.uniform(0.3, 1) * (load - load.mean()))
    if design == "strata":
        site = np.arange(n) % max(n // rng.choice([3, 5, 10]), 6)
        variance = rng.uniform(0.2, 1)
        options["adjust"], rates = site.astype(str), rng.gamma(1 / variance, variance, n)[site]
    if design == "groups":
        group, of_group = np.arange(n := 3 * n) % 3, np.exp(rng.normal(0, 0.4, 3))
        options["by"], rates, entry = group, of_group[group] / of_group[0], np.zeros(n)
    limits = limits_of(n)
    if design == "late entry":
        entry = np.minimum(limits, end) * rng.uniform(0, 0.8, n) * (rng.random(n) < 0.6)
        options["entry"] = entry
    if design == "replaced":
        options["current_age"] = end
    lives = truth.age_at(truth.cumulative(entry) + rng.exponential(size=n) / rates)
    ages, failed = np.minimum(lives, limits), lives <= limits
    data = {"durations": ages, "event_observed": failed}
    if design == "rounded":
        step = np.quantile(ages, 0.9) / rng.uniform(6, 30)
        data["durations"] = step * np.ceil(ages / step)
        options |= {"resolution": step, "rounding": "up"}
    if design == "inspected":
        visits = np.arange(1, 7) / 6 * (end if watch == "stopped" else limits[:, None])
        passed = visits < lives[:, None]
        lower, upper = np.where(passed, visits, 0), np.where(passed, np.inf, visits)
        data = {"lower_bound": lower.max(axis=1), "upper_bound": upper.min(axis=1)}
    return Fleet(str(family), design, truth, data | options, float(ages.max()), rates)


def _holds(lower, truth, upper):
    return not (lower > truth * (1 + 1e-6) or upper < truth * (1 - 1e-6))


def judge(fleet, report):
    """Each claim about the report's first group, by name."""
    group = next(group for group in report.findings if group.label in (0, "all"))
    if not group.is_tested:
        return None
    found = {"family": fleet.family, "design": fleet.design, "failures": group.lifetimes.n_events}
    if fleet.family == "constant":
        found["false alarm"] = group.changes
    if fleet.family == "constant" or fleet.family.startswith("Weibull,"):
        shape, true = group.size.weibull_shape, np.log(fleet.truth.cumulative(np.e))
        found["Weibull shape"] = _holds(shape.lower, true, shape.upper)
    return found | _of_hazard(group, fleet.truth) | _of_advice(group.advice, fleet)


def _of_hazard(group, truth):
    curve, periods, found = group.curve, group.design.periods, {}
    well_seen = curve[curve.age.between(group.levels.young.age, group.levels.old.age)]
    for name, rows in (("band", well_seen), ("band, at all ages", curve)):
        found[name] = truth.hazard(rows.age).clip(rows.lower, rows.upper) == truth.hazard(rows.age)
        found[name] = bool(found[name].all())
    if group.trends:
        found["rise or fall"] = all(_has_happened(trend, truth) for trend in group.trends)
    start = truth.cumulative(periods.edges[0])
    for share, _, lower, upper in group.life.itertuples(index=False):
        if not np.isnan(lower):
            found[f"{share:.0%} life"] = _holds(
                lower, truth.age_at(start - np.log1p(-share)), upper
            )
    if not np.isnan((ratio := group.size.ratio).value):
        # The true hazard of a stretch of ages is its mean over the time at risk there.
        ages = np.linspace(periods.edges[:-1], periods.edges[1:], 9)
        working = np.exp(truth.cumulative(ages[0]) - truth.cumulative(ages))
        working = np.ones_like(ages) if periods.exact_ages else working
        weights = (working[1:] + working[:-1]) * np.diff(ages, axis=0)
        means = np.diff(truth.cumulative(ages), axis=0) / np.diff(ages, axis=0)
        due = periods.exposure * np.sum(means * weights, axis=0) / weights.sum(axis=0)
        due, lived = (np.append(0, np.cumsum(each)) for each in (due, periods.exposure))
        young, exposure = (np.interp(group.size.split_age, periods.edges, x) for x in (due, lived))
        true_ratio = (due[-1] - young) / (lived[-1] - exposure) / (young / exposure)
        found["old over young"] = _holds(ratio.lower, true_ratio, ratio.upper)
    return found


def _has_happened(trend, truth):
    hazards = truth.hazards[(trend.start < MIDDLES) & (trend.begun_by > MIDDLES)]
    moves = np.diff(np.log(hazards.clip(1e-300))) * (1 if trend.direction == "rises" else -1)
    return bool(np.any(moves > 1e-7))


def _of_advice(advice, fleet):
    truth, today = fleet.truth, advice.current_age
    age = today if advice.decision == "too early to say" else advice.age
    cost, running = truth.cost(age), truth.cost(np.inf)
    found = {"decision": advice.decision, "cost": cost / truth.rates.min()}
    found["falls later"] = truth.falls_after(min(fleet.oldest, age))
    if advice.decision == "run to failure":
        found["wrong run"] = truth.rates[AGES[1:] <= fleet.oldest].min() < 0.8 * running
    if advice.decision == "too early to say":
        at_stake = 1 - truth.rates[AGES[1:] <= today].min() / cost
        found["at stake"] = at_stake <= advice.possible_saving + 1e-3
        found["running pays until"] = not advice.running_pays_until > truth.best_age
    if advice.decision == "replace" and age != today:
        found["wrong replace"] = cost > 1.05 * truth.cost(today)
        found["age"] = _holds(advice.age_interval[0], truth.best_age, advice.age_interval[1])
    if age != today:
        found["floor"] = advice.saving_interval[0] <= 1 - cost / truth.cost(today) + 1e-6
        found["ceiling"] = advice.saving_interval[1] >= 1 - cost / truth.cost(today) - 1e-6
    if advice.decision != "too early to say":
        found["cost rate"] = _holds(
            advice.cost_rate_interval[0], cost, advice.cost_rate_interval[1]
        )
    return found
