"""Rate ratios from a model in which the hazard may change with age."""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.adjustment import Adjustment
from statsmodels_aging.curves.regression import Regression
from statsmodels_aging.curves.weibull_regression import RegressionProfile
from statsmodels_aging.formatting import format_number


def adjustment_of(regression: Regression) -> Adjustment:
    """By Cox's model or, where that has no finite fit, by a Weibull regression."""
    covariates = regression.units.covariates
    if cox := regression.cox:
        ratios, variances = _log_ratios(
            regression, cox.slopes, cox.rates, cox.covariance, cox.centers
        )
    else:
        ratios, variances = _by_weibull(regression)
    name = ", ".join(covariates.strata_names)
    form = "({}) = ({})" if len(covariates.strata_names) > 1 else "{} = {}"
    first, *others = (
        form.format(name, covariates.labels[code])
        for code in [regression.strata[0], *np.sort(regression.strata[1:])]
    )
    reference = [
        f"{number} = {format_number(mean)}"
        for number, mean in zip(covariates.names, regression.means, strict=True)
    ]
    if name:
        reference.append("the fleet's typical rate" if regression.is_fleet else first)
    return Adjustment(
        terms=(*covariates.names, *others),
        log_ratios=ratios,
        errors=np.sqrt(variances),
        reference=" and ".join(reference) or "no covariates",
        model="Cox" if cox else "Weibull",
        first_stratum=first if others else "",
    )


def _log_ratios(
    regression: Regression, slopes: Array, rates: Array, covariance: Array, centers: Array
) -> tuple[Array, Array]:
    """For each number and then each stratum but the first, with their variances."""
    model, to_slopes, width = regression.model, regression.to_slopes, len(slopes)
    levels = np.log(rates[model.starts]) - slopes @ model.covariates[:, model.starts]
    failures, gaps = model.by_stratum(regression.failed[0]), centers - centers[0]
    of_levels = 1 / failures + 1 / failures[0] + np.sum(gaps @ covariance * gaps, axis=1)
    of_slopes = np.sum(to_slopes @ covariance[:width, :width] * to_slopes, axis=1)
    others = 1 + np.argsort(regression.strata[1:])
    return (
        np.append(to_slopes @ slopes, levels[others] - levels[0]),
        np.append(of_slopes, of_levels[others]),
    )


def _by_weibull(regression: Regression) -> tuple[Array, Array]:
    profile = RegressionProfile.fitted(regression)

    def at(shape: float) -> tuple[Array, Array]:
        fit, exposure = profile.fit(shape)
        centers = regression.stratum_centers(fit, exposure)
        return _log_ratios(regression, fit.slopes[0], fit.rates[0], fit.covariance[0], centers)

    ratios, variances = at(profile.shape)
    # The doubt about the shape adds what a change of one standard error in it would do.
    lower = max(profile.interval(1)[0], profile.shape / 2)
    return ratios, variances + (ratios - at(lower)[0]) ** 2
