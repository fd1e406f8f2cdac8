"""The rate ratios of the covariates that a result allowed for.

They come from a model in which the hazard may change with age. A number's ratio is exp(β), the
factor on the hazard for one unit more of it. A stratum's is its rate over the reference stratum's
or, with a frailty, over the mean rate. Their limits are Wald's, on the log scale.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.cox import CoxFit
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.curves.weibull import RegressionProfile
from statsmodels_aging.formatting import format_estimate, format_number
from statsmodels_aging.storage import stored_as

_MOST_LISTED = 8


@stored_as("adjustment")
@dataclass(frozen=True, eq=False)
class Adjustment:
    """Log rate ratios: for one unit more of each number, then for each stratum.

    Strata are compared with the `first_stratum`, and the `reference` unit is described in words.
    `model` gave the ratios. Formats 1 and 2 stored those of a constant hazard.
    """

    terms: tuple[str, ...]
    log_ratios: Array
    errors: Array
    reference: str
    model: str = "constant hazard"
    first_stratum: str = ""

    def lines(self, signif: float) -> list[tuple[str, str]]:
        """Labeled lines for a summary."""
        rows = list(rate_ratios(self, signif).itertuples(index=False))
        listed = [f"{term}: {format_estimate(*values)}" for term, *values in rows[:_MOST_LISTED]]
        if len(rows) > _MOST_LISTED:
            listed = [*listed[: _MOST_LISTED // 2], f"and {len(rows) - _MOST_LISTED // 2:,} more"]
        against = (
            f", comparing each category with {self.first_stratum}" if self.first_stratum else ""
        )
        how = f"by a {self.model} model{against}"
        return [
            ("Rate ratios", "; ".join([*listed, how]) if listed else "none could be fitted"),
            ("Ages for", f"a unit with {self.reference}"),
        ]


def rate_ratios(adjustment: Adjustment | None, signif: float) -> pd.DataFrame:
    found = adjustment or Adjustment((), np.empty(0), np.empty(0), "")
    reach = ndtri(1 - signif / 2) * found.errors
    with np.errstate(over="ignore"):
        ratios = np.exp([found.log_ratios, found.log_ratios - reach, found.log_ratios + reach])
    columns = dict(zip(("rate_ratio", "lower", "upper"), ratios, strict=True))
    return pd.DataFrame({"covariate": pd.Series(found.terms, dtype=object), **columns})


def adjustment_of(regression: Regression) -> Adjustment:
    """By Cox's model or, where that has no finite fit, by a Weibull regression."""
    covariates, cox = regression.units.covariates, regression.cox
    ratios, variances = _log_ratios(regression, cox) if cox else _by_weibull(regression)
    name = ", ".join(covariates.strata_names)
    form = "({}) = ({})" if len(covariates.strata_names) > 1 else "{} = {}"
    strata = [form.format(name, covariates.labels[code]) for code in regression.strata]
    others = [strata[position] for position in _compared(regression)]
    model, first, typical = "Cox" if cox else "Weibull", strata[0], "the groups' typical rate"
    if regression.has_frailty:
        model, first = "gamma frailty", "their mean rate"
        typical = f"the mean rate over {name}"
    reference = [
        f"{number} = {format_number(mean)}"
        for number, mean in zip(covariates.names, regression.means, strict=True)
    ]
    if name:
        reference.append(first if regression.reference[0] == 1 else typical)
    return Adjustment(
        terms=(*covariates.names, *others),
        log_ratios=ratios,
        errors=np.sqrt(variances),
        reference=" and ".join(reference) or "no covariates",
        model=model,
        first_stratum=first if others else "",
    )


def _compared(regression: Regression) -> Array:
    """The positions of the strata that have a ratio: with a frailty all, or else all but one."""
    positions = np.argsort(regression.strata)
    return positions if regression.has_frailty else positions[positions > 0]


def _log_ratios(regression: Regression, fit: CoxFit) -> tuple[Array, Array]:
    """For each number and then each stratum, with their variances."""
    to_slopes, width, compared = regression.to_slopes, len(fit.slopes), _compared(regression)
    first = np.zeros(len(fit.levels))
    first[0] = not regression.has_frailty
    of_slopes = np.sum(to_slopes @ fit.covariance[:width, :width] * to_slopes, axis=1)
    return (
        np.append(to_slopes @ fit.slopes, fit.levels[compared] - first @ fit.levels),
        np.append(of_slopes, fit.level_variances(first)[compared]),
    )


def _by_weibull(regression: Regression) -> tuple[Array, Array]:
    profile = RegressionProfile.fitted(regression)
    ratios, variances = _log_ratios(regression, profile.fit(profile.shape))
    # The doubt about the shape adds what a change of one standard error in it would do.
    lower = max(profile.interval(1)[0], profile.shape / 2)
    return ratios, variances + (ratios - _log_ratios(regression, profile.fit(lower))[0]) ** 2
