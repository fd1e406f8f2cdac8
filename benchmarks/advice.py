"""What following the replacement advice truly costs, and whether its intervals hold."""

from itertools import product

import numpy as np
from scipy import stats

import statsmodels_aging as aging
from benchmarks.studies import Table, main, repeat
from statsmodels_aging.replacement.policy import SMOOTH, WEIBULL, Costs, Policy
from statsmodels_aging.report.decision import advise, obstacle_to
from tests.fleets import (
    SITE_BATHTUB,
    CostCurve,
    inspect,
    own_visits,
    seen,
    sites,
    weak_batch,
    weibull,
)

# The life, the units, the end of the uniform censoring distribution, and the cost of a failure.
CASES = {
    "Weibull(3.5)": (weibull(3.5), 2000, 0.58, 10),
    "Weibull(2.5), young": (weibull(2.5), 500, 0.7, 10),
    "Weibull(2.5), older": (weibull(2.5), 100, 1.8, 5),
    "Weibull(2.5), complete": (weibull(2.5), 30, None, 5),
    "bathtub": (SITE_BATHTUB, 300, 1.5, 10),
    "lognormal(0.8)": (stats.lognorm(0.8), 300, 2, 5),
    "exponential": (stats.expon(), 100, None, 10),
    "exponential, young": (stats.expon(), 1000, 0.1, 10),
}
OUTCOMES = ["replace", "cost", "Weibull's cost", "floor holds", "age covered"]


def outcome(data, failure_cost, truth, n_resamples=199):
    """Advice that is "too early to say" is costed as running to failure for ever."""
    (group,) = aging.aging_report(**data, n_resamples=n_resamples).findings
    ours, fitted = (
        advise(group, Policy(Costs(1, failure_cost), model), obstacle_to(group))
        for model in (SMOOTH, WEIBULL)
    )
    replaces = ours.decision == "replace"
    low, high = ours.age_interval
    return [
        replaces,
        truth.rate(ours.age) / truth.least,
        truth.rate(fitted.age) / truth.least,
        ours.saving_interval[0] <= truth.saving(ours.age) + 1e-9,
        low <= truth.best_age <= high if replaces else np.nan,
    ]


def replacement(options):
    rows = []
    for name, case in CASES.items():
        truth = CostCurve(case[0], case[3])

        def trial(rng, case=case, truth=truth):
            life, n, horizon, failure_cost = case
            lives = life.rvs(n, random_state=rng)
            data = seen(lives, rng.uniform(0, horizon, n) if horizon else np.inf)
            return [1 - data["event_observed"].mean(), *outcome(data, failure_cost, truth)]

        # With 97% running, the mean cost rests on a few samples that are left to fail.
        count = 1000 if name == "Weibull(3.5)" else 200
        found = np.nanmean(repeat(trial, count, f"replacement {name}", options), axis=0)
        if name.startswith("exponential"):
            found[-1] = np.nan
        rows.append([name, f"{case[1]:,}", f"{found[0]:.0%}", case[3], *found[1:]])
        print(rows[-1], flush=True)
    return Table(["life", "n", "running", "failure cost", *OUTCOMES], rows)


def replacement_inspected(options):
    """Weibull(3) lives, and a failure that costs 10."""
    schedules = {
        "every 0.125": lambda rng, n: np.arange(1, 13) / 8,
        "four visits each": own_visits,
        "one inspection each": lambda rng, n: rng.uniform(0, 1.5, (n, 1)),
    }
    truth, rows = CostCurve(weibull(3), 10), []
    for (name, visits), n in product(schedules.items(), (100, 600)):

        def trial(rng, visits=visits, n=n):
            data = inspect(rng.weibull(3, n), visits(rng, n))
            return outcome(data, 10, truth)

        found = np.nanmean(repeat(trial, 100, f"replacement {name} {n}", options), axis=0)
        rows.append([name, n, *found])
    return Table(["inspections", "n", *OUTCOMES], rows)


def weak_batches(options):
    """Replacing cannot pay in these. The survivors' ages are exponential, so most are young."""
    rows = []
    for share, n, mean_age in [
        (0.15, 1000, 1),
        (0.15, 2000, 0.6),
        (0.35, 1000, 1),
        (0.35, 1000, 0.6),
        (0.35, 300, 1),
    ]:
        life = weak_batch(share)
        truth = CostCurve(life, 10, horizon=400)

        def trial(rng, life=life, n=n, mean_age=mean_age, truth=truth):
            data = seen(life.rvs(n, random_state=rng), rng.exponential(mean_age, n))
            advice = aging.replacement_age(**data, planned_cost=1, failure_cost=10, n_resamples=399)
            return advice.decision == "replace", truth.rate(advice.age) / truth.least

        found = repeat(trial, 200, f"weak {share} {n} {mean_age}", options).mean(axis=0)
        rows.append([f"{share:.0%}", f"{n:,}", str(mean_age), *found])
        print(rows[-1], flush=True)
    return Table(["weak units", "n", "survivors' mean age", "replace", "cost"], rows)


def many_sites(options):
    """Sites of 40 units, each costed by its own truth."""
    random = stats.expon()
    fleets = {
        "12 alike, with a bathtub": [SITE_BATHTUB] * 12,
        "30 alike, with a bathtub": [SITE_BATHTUB] * 30,
        "6 Weibull(3) and 6 exponential": [weibull(3), random] * 6,
        "12 exponential": [random] * 12,
    }
    truths, rows = {life: CostCurve(life, 10) for lives in fleets.values() for life in lives}, []
    for name, lives in fleets.items():

        def trial(rng, lives=lives):
            costs = {"planned_cost": 1, "failure_cost": 10}
            report = aging.aging_report(**sites(rng, lives, 40), **costs, n_resamples=199, rng=rng)
            advice = report.advice
            paid = sum(
                truths[life].rate(age)
                for life, age in zip(lives, advice.age.fillna(np.inf), strict=True)
            )
            needless = (advice.decision == "replace")[[life is random for life in lives]]
            least = sum(truths[life].least for life in lives)
            return report.difference.pvalue <= 0.05, paid / least, needless.mean()

        rows.append([name, *repeat(trial, 100, f"sites {name}", options).mean(axis=0)])
        print(rows[-1], flush=True)
    return Table(["sites", "found to differ", "cost", "replace, where it cannot pay"], rows)


def current_age(options):
    """300 units that are replaced at age 0.5."""
    rows = []
    for name, life, failure_cost in [("Weibull(3)", weibull(3), cost) for cost in (20, 5, 2.5)] + [
        ("exponential", stats.expon(), 5)
    ]:
        truth = CostCurve(life, failure_cost)

        def trial(rng, life=life, failure_cost=failure_cost, truth=truth):
            asked = {"planned_cost": 1, "failure_cost": failure_cost, "current_age": 0.5}
            data = seen(life.rvs(300, random_state=rng), 0.5)
            advice = aging.replacement_age(**data, **asked, n_resamples=199)
            saving = 1 - truth.rate(advice.age) / truth.rate(0.5)
            return (
                advice.age < 0.49,
                advice.try_longer,
                saving,
                advice.saving_interval[0] <= saving + 1e-9,
            )

        found = repeat(trial, 100, f"current {name} {failure_cost}", options).mean(axis=0)
        best = f"{truth.best_age:.2f}" if name != "exponential" else "never"
        rows.append([name, str(failure_cost), best, *found])
        print(rows[-1], flush=True)
    headers = [
        "life",
        "failure cost",
        "best age",
        "shorten",
        "try longer",
        "true saving",
        "floor holds",
    ]
    return Table(headers, rows)


if __name__ == "__main__":
    main(__doc__, [replacement, weak_batches, many_sites, current_age, replacement_inspected])
