"""Every table and worked example of the five papers, printed value beside recomputed value."""

from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import statsmodels_aging as aging
from benchmarks.studies import Table, main
from statsmodels_aging import datasets, published
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.distributions import linear_failure_rate, makeham
from statsmodels_aging.published.statistics import NBUE, PAPERS
from statsmodels_aging.published.worked import EXAMPLES

PRINTED = Path(__file__).parent / "printed"
SAMPLES_BEHIND = {"nbua": 9000, "hnbuet": 10_000, "hubae": 5000, "ebumgf": 10_000}
RESAMPLES = 100_000
FAMILIES = {
    "LFR": "linear_failure_rate",
    "Makeham": "makeham",
    "Weibull": "weibull",
    "gamma": "gamma",
}
LIVES = {"LFR": linear_failure_rate, "Makeham": makeham, "Weibull": stats.weibull_min}


def printed_table(name):
    return pd.read_csv(PRINTED / f"{name}.csv", index_col="n").rename(columns=float)


def errors_in_sigmas(test, table, samples):
    """Our quantiles, and each printed one's distance in standard errors, less its rounding."""
    levels = table.columns.to_numpy()
    error = np.sqrt(levels * (1 - levels) * (1 / samples + 1 / RESAMPLES))
    wanted = [*levels, *(levels - error), *(levels + error)]
    found = published.critical_values(test, table.index, wanted, n_resamples=RESAMPLES).to_numpy()
    ours, below, above = np.split(found, 3, axis=1)
    rounding = 0.0005 if test == "ebumgf" else 0.00005
    miss = np.maximum(np.abs(table.to_numpy() - ours) - rounding, 0)
    return ours, miss / ((above - below) / 2)


def tables(options):
    rows, outliers = [], {}
    # The EBU-mgf table jumps from one n to the next as if far fewer samples lay behind it.
    for test, samples in [*SAMPLES_BEHIND.items(), ("ebumgf", 1000)]:
        table, name = printed_table(test), f"`{test}`"
        ours, sigmas = errors_in_sigmas(test, table, samples)
        levels = table.columns
        at_20 = (table.index.get_loc(20), levels.get_loc(0.95))
        within = [f"{np.mean(sigmas <= limit):.1%}" for limit in (2, 3)]
        example = [f"{table.iloc[at_20]:g}", f"{ours[at_20]:.4f}"]
        rows.append([name, f"{samples:,}", table.size, *within, *example])
        outliers[test] = [
            [name, table.index[i], *map("{:.5g}".format, (levels[k], table.iloc[i, k], ours[i, k]))]
            for i, k in np.argwhere(sigmas > 3.5)
        ]
    headers = ["paper", "samples", "entries", "within 2 errors", "within 3"]
    summary = Table([*headers, "printed, n = 20, 95%", "ours"], rows).markdown()
    listed = Table(["paper", "n", "level", "printed", "ours"], chain(*outliers.values())).markdown()
    return f"{summary}\n\nMisprints, or entries over 3.5 errors away:\n\n{listed}"


def papers_censored(options):
    table = printed_table("nbua_censored")[0.95]
    columns = [table.to_numpy()]
    for mean in (1e9, 4, 1):
        found = published.critical_values(
            "nbua", table.index, [0.95], stats.expon(scale=mean), n_resamples=4000
        )
        columns.append(found[0.95].to_numpy())
    rows = [
        [n, *values]
        for n, *values in zip(table.index, *columns, strict=True)
        if n in (5, 10, 20, 40, 81)
    ]
    close = [f"{np.mean(np.abs(ours - columns[0]) < 0.01):.0%}" for ours in columns[1:]]
    rows.append(["all n: share within 0.01", "", *close])
    return Table(["n", "printed, 95%", "uncensored", "20% censored", "50% censored"], rows)


def shifted_masses(frame):
    """Equation (3.3) of the NBUA paper, which gives each time the mass of the one before."""
    frame = frame.sort_values(["duration", "event"], ascending=[True, False])
    times, left = frame.duration.to_numpy(), np.arange(len(frame), 0, -1)
    level = np.append(1, np.cumprod(1 - frame.event.to_numpy() / left)[:-1])
    mass, v = np.append(0, -np.diff(level)), np.cumsum(level * np.diff(times, prepend=0))
    at_sums = v[np.searchsorted(times, np.add.outer(times, times), side="right") - 1]
    return 3 * mass @ v - 2 * mass @ at_sums @ mass


def examples(options):
    """Each worked example as printed and as recomputed, and our tests of it."""
    decisions, rows = {"reject": "rejects", "fail to reject": "accepts"}, []
    for example, row in zip(EXAMPLES, published.examples().itertuples(), strict=True):
        if example.j not in (None, 1):
            continue
        ours = aging.aging_test(example.load(), test=example.test)
        rows.append(
            [
                f"`{row.test}`",
                row.data.replace("_", " "),
                f"{row.printed}, {decisions[row.printed_conclusion]}",
                f"{row.statistic:.4f}, {decisions[row.conclusion]}",
                "≤ " * ours.pvalue_is_bound + f"{ours.pvalue:.2g}",
                "none" if np.isnan(ours.class_pvalue) else f"{ours.class_pvalue:.2f}",
            ]
        )
    headers = ["paper", "data", "printed", "recomputed", "our p, exponential", "our p, class"]
    shifted = shifted_masses(datasets.load_melanoma())
    return f"{Table(headers, rows).markdown()}\n\nBy (3.3), the melanoma data give {shifted:.4f}."


def joined(values, digits=3):
    return ", ".join(value if isinstance(value, str) else f"{value:.{digits}f}" for value in values)


def papers_efficiencies(options):
    def ours(test, families, reference=None, **params):
        found = [aging.pitman_efficiency(test, FAMILIES[name], **params) for name in families]
        base = [
            aging.pitman_efficiency(reference, FAMILIES[name]) if reference else 1
            for name in families
        ]
        return np.divide(found, base)

    def best(family, test, name, grid):
        return max(
            aging.pitman_efficiency(test, FAMILIES[family], **{name: value}) for value in grid
        )

    four, three, two = list(FAMILIES), list(FAMILIES)[:3], list(FAMILIES)[:2]
    entries = [
        ("nbua", "Table 2.1", "0.581, 0.258, 5.28, 4.423", ours("nbua", four)),
        ("nbua", "Table 2.2, over V*", "0.645, 1.066, 6.278, 11.73", ours("nbua", four, "dmrl")),
        ("nbua", "Table 2.2, over K*", "0.669, 0.893, 4.4, 6.11", ours("nbua", four, "nbue")),
    ]
    for j, text in {
        0.25: "0.2212, 0.1843, 0.2458", 0.5: "0.4523, 0.3392, 0.55025",
        0.75: "0.7941, 0.5559, 1.0370", 1: "0.8660, 0.5773, 1.2005",
        1.25: "0.5129, 0.3297, 0.7487", 1.5: "0.3146, 0.1966, 0.4804",
        1.75: "0.2123, 0.1297, 0.3376", 2: "0.1529, 0.0917, 0.2520",
    }.items():  # fmt: skip
        entries.append(("nbue", f"Tables 1 and 3, j = {j}", text, ours("nbue", three, j=j)))
    peaks = np.array([best(family, "nbue", "j", np.arange(0.01, 2, 0.02)) for family in three])
    as_u = [aging.measures.nbue.NBUE(estimator="u"), three, "nbue"]
    hnbuet = ours("hnbuet", three)
    entries += [
        ("nbue", "best over j", "0.94, 0.639, 1.27", peaks),
        ("nbue", "Table 2, over Anis and Mitra's", "0.96, 2.211, 1.04", ours(*as_u)),
        ("nbue", "Table 2, best over K*", "1.09, 2.211, 1.06", peaks / ours("nbue", three)),
        ("hnbuet", "section 3", "0.4298, 0.143, 0.472", hnbuet),
        (
            "hnbuet",
            "Table 3, over the quoted 0.408, 0.0395, 0.170",
            "1.053, 3.620, 2.777",
            hnbuet / [0.408, 0.0395, 0.170],
        ),
        (
            "hnbuet",
            "Table 3, over the quoted 0.217, 0.144, 0.05",
            "1.981, 0.993, 9.44",
            hnbuet / [0.217, 0.144, 0.05],
        ),
        ("hubae", "Table 3.2", "1.41, 0.53", ours("hubae", two)),
        ("hubae", "Table 3.2, K*", "0.806, 0.289", ours("nbue", two)),
    ]
    for lam, text in {
        0.01: "0.8746, 0.28863, 1.1990", 0.02: "0.8829, 0.2885, 1.1972",
        0.03: "0.89117, 0.2870, 1.19496", 0.21: "0.98619, 0.2649, 1.08451",
        0.22: "0.98717, 0.2623, 1.07354", 0.23: "0.9875, 0.25962, 1.06193",
    }.items():  # fmt: skip
        entries.append(("ebumgf", f"Table 1, λ = {lam}", text, ours("ebumgf", three, lam=lam)))
    rows = [[test, name, text, joined(values, 4)] for test, name, text, values in entries]
    return Table(["paper", "entry", "printed", "ours"], rows)


def values_of(measure, life, n, seed):
    lives = np.sort(life.rvs((20_000, n), random_state=np.random.default_rng(seed)), axis=1)
    with np.errstate(all="ignore"):
        return measure.statistic(LifeCurves.of_sample(lives, None, DRAFT))


def rejects(test, life, n, **params):
    """How often the paper's own rule rejects at 5%."""
    critical = (
        stats.norm.isf(0.05)
        if test == "nbue"
        else published.critical_values(test, n, [0.95]).iloc[0, 0]
    )
    return np.mean(values_of(PAPERS[test](**params), life, n, seed=n) > critical)


def variances(options):
    rows = []
    for test, params, printed in [
        ("nbua", {}, 5 / 108), ("hnbuet", {}, 16.583), ("hubae", {}, 8),
        ("ebumgf", {}, aging.measures.ebumgf.EBUMGF().null_variance),
        *(("nbue", {"j": j}, NBUE(j).printed_variance) for j in (0.25, 1, 2)),
    ]:  # fmt: skip
        measure = aging.measures.resolve_one(test, params)
        simulated = 500 * values_of(measure, stats.expon(), 500, seed=0).var()
        name = f"`{test}`" + "".join(f", {key} = {value}" for key, value in params.items())
        rows.append(
            [name, *(f"{value:.4g}" for value in (printed, measure.null_variance, simulated))]
        )
    return Table(["paper", "printed", "ours", "simulated at n = 500"], rows)


def sizes(options):
    means = (0.1, 0.3, 1, 3, 10)
    rows = [
        [f"`{test}`", *(rejects(test, stats.expon(scale=m), 20) for m in means)] for test in PAPERS
    ]
    return Table(["paper", *(f"mean {mean}" for mean in means)], rows)


def papers_powers(options):
    printed = pd.read_csv(PRINTED / "power.csv", dtype=str, keep_default_na=False)
    rows = []
    for test, family, theta, j, *values in printed.itertuples(index=False):
        life, params = LIVES[family](float(theta)), {"j": float(j)} if j else {}
        theirs = [rejects(test, life, n, **params) for n in (10, 20, 30)]
        ours = aging.power(test, life, [10, 20, 30], **params).power
        name = f"{family}({theta}), j = {j}" if j else f"{family}({theta})"
        rows.append([test, name, joined(values), joined(theirs), joined(ours)])
    return Table(["paper", "life", "printed", "its rule, recomputed", "our test"], rows)


if __name__ == "__main__":
    long_tables = papers_censored, papers_efficiencies, papers_powers
    main(__doc__, [tables, examples, variances, sizes, *long_tables])
