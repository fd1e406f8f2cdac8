"""How often the report's verdict, its bands and the replacement advice are right."""

import numpy as np
from scipy import stats
from studies import DESIGNS, KAPLAN_MEIER_TESTS, TESTS, bathtub, censor, main, markdown, repeat

import statsmodels_aging as aging
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.data.intake import load_lifetimes
from statsmodels_aging.inference.options import split_options
from statsmodels_aging.inference.verdict import (
    AGING,
    EARLY_FAILURES,
    MIXED,
    NO_EVIDENCE,
    NOT_TESTABLE,
)


def report(rng, durations, events, **options):
    """Censored data are resampled for each report: briefly, and with a fresh seed."""
    if not events.all():
        options |= {"n_resamples": 199, "rng": rng}
    return aging.aging_report(durations, events, **options)


def false_alarms(options):
    rows = []
    designs = [("none", n, None) for n in (10, 50, 200, 5000)]
    for name, n, rule in designs + [(name, *design) for name, design in DESIGNS.items()]:

        def trial(rng, n=n, rule=rule):
            found = report(rng, *censor(rng.exponential(size=n), rule, rng))
            if band := found.findings[0].band:
                return found.verdict != NO_EVIDENCE, not (band.leaves_above or band.leaves_below)

        found = repeat(trial, round(2000 * options.scale), f"alarms {name} {n}", options.jobs)
        rows.append([name, f"{n:,}", *found.mean(axis=0)])
    return markdown(["censoring", "n", "any verdict but 'no evidence'", "band covers"], rows)


def verdicts(options):
    rows, names = [], [AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE]
    lives = [
        ("Weibull(2)", 100, stats.weibull_min(2)),
        ("Weibull(0.6)", 100, stats.weibull_min(0.6)),
    ]
    for name, n, life in [*lives, ("bathtub", 200, bathtub)]:

        def trial(rng, n=n, life=life):
            verdict = aging.aging_report(life.rvs(size=n, random_state=rng)).verdict
            return [verdict == name for name in names]

        found = repeat(trial, round(2000 * options.scale), f"verdicts {name}", options.jobs)
        rows.append([name, n, *found.mean(axis=0)])
    return markdown(["life", "n", *names], rows)


def report_power(options):
    """Against Weibull(1.4), beside the best two-sided test on either route, chosen afterward."""
    rows, life = [], stats.weibull_min(1.4)
    names = [f"`{test}`" for test in TESTS] + [f"`{t}`, Kaplan-Meier" for t in KAPLAN_MEIER_TESTS]
    for name, (n, rule) in DESIGNS.items():

        def trial(rng, n=n, rule=rule):
            data = censor(life.rvs(n, random_state=rng), rule, rng)
            shared = {"alternative": "two-sided", "n_resamples": 999, "rng": rng}
            found = aging.aging_report(*data, **shared)
            if found.verdict == NOT_TESTABLE:
                return None
            own = found.summary_frame().set_index("test").pvalue
            other = aging.aging_report(
                *data, tests=KAPLAN_MEIER_TESTS, censoring="exposure", **shared
            )
            exposure = other.summary_frame().set_index("test").pvalue.combine_first(own)
            return [found.pvalue, *exposure.reindex(TESTS), *own.reindex(KAPLAN_MEIER_TESTS)]

        found = repeat(trial, round(2000 * options.scale), f"report power {name}", options.jobs)
        own, *single = np.mean(found <= 0.05, axis=0)
        rows.append([name, own, names[np.argmax(single)], max(single), own / max(single)])
    return markdown(["censoring", "report", "best single test", "its power", "ratio"], rows)


def remaining_life(options):
    rows = []
    designs = [("none", n, None) for n in (30, 300)]
    for name, n, rule in designs + [(name, *design) for name, design in DESIGNS.items()]:

        def trial(rng, n=n, rule=rule):
            sample = censor(rng.exponential(size=n), rule, rng)
            if sample[1].sum() < 2:
                return np.nan, np.nan, np.nan
            curve = StepCurve.of(load_lifetimes(*sample, split_options({})[0]))
            low, high = curve.remaining_life_interval(0.05, 999, rng)
            drawn = np.count_nonzero(curve.at_risk * (1 - curve.hazards) >= 5)
            return ((low <= 1) & (high >= 1))[[0, drawn // 2, drawn]]

        covers = repeat(trial, round(2000 * options.scale), f"remaining {name} {n}", options.jobs)
        rows.append([name, n, *np.nanmean(covers, axis=0)])
    return markdown(["censoring", "n", "at age 0", "halfway", "at the last age drawn"], rows)


def replacement(options):
    """At costs 1 and 5, Weibull(2.5, scale 1000) is best replaced at 493, for 0.003462."""
    rows, wearing = [], stats.weibull_min(2.5, scale=1000)
    grid = np.linspace(0, 4000, 40_001)
    area = np.cumsum(wearing.sf(grid + 0.05)) * 0.1
    true_saving = 1 - (5 - 4 * wearing.sf(grid)) / area / (5 / wearing.mean())
    for name, life, n in [
        ("exponential", stats.expon(scale=1000), 100),
        *(("Weibull(2.5)", wearing, n) for n in (30, 100, 20_000)),
    ]:

        def trial(rng, n=n, life=life):
            found = aging.replacement_age(
                life.rvs(n, random_state=rng), planned_cost=1, failure_cost=5
            )
            real = np.interp(found.age, grid, true_saving) if life is wearing else 0.0
            return [
                np.isfinite(found.age), found.raw_saving, found.saving, real,
                found.age_interval[0] <= 493 <= found.age_interval[1],
                found.saving_interval[0] <= real <= found.saving_interval[1],
                abs(found.age / 493 - 1) <= 0.2 and abs(found.cost_rate / 0.003462 - 1) <= 0.03,
            ]  # fmt: skip

        count = round((100 if n > 1000 else 1000) * options.scale)
        means = repeat(trial, count, f"replacement {name} {n}", options.jobs).mean(axis=0)
        means[4:] = means[4:] if life is wearing else np.nan
        rows.append([name, f"{n:,}", count, *means])
    headers = ["life", "n", "samples", "advises replacing", "raw saving", "reported saving"]
    headers += ["real saving", "age interval covers", "saving interval covers"]
    return markdown([*headers, "age within 20%, rate within 3%"], rows)


if __name__ == "__main__":
    parts = (verdicts, remaining_life, replacement, report_power, false_alarms)
    main(__doc__, "calibration.md", {part.__name__: part for part in parts})
