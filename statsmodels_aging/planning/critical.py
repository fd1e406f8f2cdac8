"""Critical values: quantiles of a statistic on exponential samples, exact or simulated."""

import inspect
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.calibration.null_distributions import NullDistribution
from statsmodels_aging.calibration.null_model import exact_null
from statsmodels_aging.calibration.samplers import Censoring
from statsmodels_aging.calibration.simulation import complete_nulls, null_sampler, simulate
from statsmodels_aging.errors import MAX_UNITS, check_between, check_choice
from statsmodels_aging.inference.engine import counts_upper_tail
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import Measure, MeasureLike, resolve_one
from statsmodels_aging.planning.inputs import Life, as_list, censoring_rule, sample_sizes


def critical_values(
    test: MeasureLike,
    nobs: Any,
    levels: Any = (0.9, 0.95, 0.99),
    censor: Any = None,
    *,
    alternative: str | None = None,
    censoring: str = "auto",
    n_resamples: int = 99_999,
    rng: Any = 0,
    **params: Any,
) -> pd.DataFrame:
    """Quantiles of a test's statistic on exponential samples: exact where the test is.

    Aging makes `hubae` and `nbu` small, so their 5% critical value is the 0.05 quantile. Pass
    ``alternative="better"`` to get the tail that tests for aging, whichever it is.

    Parameters
    ----------
    test : str or Measure
    nobs : int or list of int
    levels : list of float
    censor : float or SciPy distribution, optional
        A fixed stopping time or a censoring distribution, for lives of mean 1. `ttt` and `nbu` grow
        with the number of failures, which then varies, so judge censored data by their p-values.
    alternative : {"better", "worse"}, optional
        Read each level as the confidence level of that one-sided test, not as a quantile.
    censoring : {"auto", "kaplan-meier", "exposure"}
    n_resamples, rng
        The size and seed of the simulation, if one is needed.
    **params
        The test's parameters.

    Returns
    -------
    DataFrame
        A row for each n and a column for each level.

    Examples
    --------
    >>> critical_values("nbue", [10, 20]).round(2)
    quantile (aging is large)  0.90  0.95  0.99
    nobs
    10                         0.16  0.19  0.25
    20                         0.11  0.13  0.17
    """
    settings = Settings.checked(censoring=censoring, n_resamples=n_resamples, rng=rng)
    keywords = inspect.signature(critical_values).parameters
    measure, rule = resolve_one(test, params, keywords), censoring_rule(censor)
    levels = [check_between("each level", level, 0, 1) for level in as_list(levels, "levels")]
    sizes = sample_sizes(nobs, measure.min_nobs, MAX_UNITS)
    return quantile_table(measure, sizes, levels, rule, alternative, settings)


def nulls_for_size(
    measures: Collection[Measure], n: int, settings: Settings
) -> dict[Measure, NullDistribution]:
    """The null distributions for complete samples of `n`, which are exact where possible."""
    nulls: dict[Measure, NullDistribution] = {
        m: exact_null(m, n) for m in measures if m.has_exact_law
    }
    simulated = [measure for measure in measures if measure not in nulls]
    return nulls | complete_nulls(simulated, n, settings.n_resamples, settings.rng)


def quantile_table(
    measure: Measure,
    sizes: Sequence[int],
    levels: Sequence[float],
    rule: Life | float | None,
    alternative: str | None,
    settings: Settings,
) -> pd.DataFrame:
    shares, heading = levels, f"quantile (aging is {measure.aging_makes_it})"
    if alternative is not None:
        check_choice("alternative", alternative, ("better", "worse"))
        measure = measure if alternative == "better" else measure.dual
        upper = counts_upper_tail(measure, alternative == "better")
        shares = levels if upper else [1 - level for level in levels]
        heading = f"level (reject {'above' if upper else 'below'})"

    def distribution(n: int) -> NullDistribution:
        if rule is not None:
            routes = {measure: censored_route(measure, settings.censoring)}
            sampler = null_sampler(n, Censoring.known(rule))
            return simulate(sampler, routes, settings.n_resamples, settings.rng)[measure]
        return nulls_for_size([measure], n, settings)[measure]

    return pd.DataFrame(
        [[null.quantile(share) for share in shares] for null in map(distribution, sizes)],
        index=pd.Index(sizes, name="nobs"),
        columns=pd.Index(levels, name=heading),
    )
