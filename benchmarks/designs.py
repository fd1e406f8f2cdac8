"""Size and power with covariates and with inspections, beside a Weibull likelihood ratio test."""

import numpy as np
from scipy.special import ndtr

import statsmodels_aging as aging
from benchmarks.studies import TESTS, Table, main, repeat
from tests.fleets import ADJUSTED, INSPECTED


def weibull_score(profile):
    """The signed root of the likelihood ratio against shape 1."""
    gain = profile.at(profile.shape).loglik - profile.at(1.0).loglik
    return np.sign(profile.shape - 1) * np.sqrt(2 * max(gain, 0))


def pvalues(design, shape, rng, tests=None):
    """A row for aging and one for early failures: each test, the report and the Weibull test."""
    report = aging.aging_report(**design(rng, shape), tests=tests, n_resamples=399, rng=rng)
    (group,) = report.findings
    if len(group.evidence) < len(tests or TESTS):
        return None
    score = weibull_score(group.design.weibull)
    return [
        [*(row.pvalue_better for row in group.evidence), report.pvalue, ndtr(-score)],
        [*(row.pvalue_worse for row in group.evidence), report.pvalue, ndtr(score)],
    ]


def study(designs, shape, counts, options):
    """Power is that of `ttt`, and of the Weibull test at the true size that `ttt` has."""
    sizes, powers = [], []
    for name, design in designs.items():
        null = repeat(lambda rng, d=design: pvalues(d, 1, rng), counts[0], name, options)
        rates = np.mean(null <= 0.05, axis=0)
        sizes += [[name, len(null), "better", *rates[0]], [name, len(null), "worse", *rates[1]]]
        print(name, len(null), rates.round(3).tolist(), flush=True)

        def aged(rng, design=design):
            return pvalues(design, shape, rng, ["ttt"])

        ours, _, theirs = repeat(aged, counts[1], f"{name}, aging", options)[:, 0].T
        same_size = np.quantile(null[:, 0, -1], rates[0, TESTS.index("ttt")])
        powers += [[np.mean(ours <= 0.05), np.mean(theirs <= same_size)], [np.nan, np.nan]]
        print(name, powers[-2], flush=True)
    headers = ["design", "samples", "alternative", *TESTS, "report", "Weibull test"]
    headers += ["power of ttt", "power of the Weibull test"]
    return Table(headers, [[*size, *power] for size, power in zip(sizes, powers, strict=True)])


def size_adjusted(options):
    return study(ADJUSTED, 1.4, (1000, 300), options)


def size_inspected(options):
    return study(INSPECTED, 1.5, (2000, 500), options)


if __name__ == "__main__":
    main(__doc__, [size_adjusted, size_inspected])
