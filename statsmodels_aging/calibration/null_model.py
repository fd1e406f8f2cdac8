"""Which null distribution a statistic gets, given the data it came from."""

import numpy as np

from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.designs.base import Design, Nulls, Routes
from statsmodels_aging.calibration.exact import ExactNull
from statsmodels_aging.calibration.null_distributions import (
    NormalNull,
    NullDistribution,
    SimulatedNull,
)
from statsmodels_aging.caller import option
from statsmodels_aging.curves.tables import EXPOSURE
from statsmodels_aging.measures.base import Measure


def exact_null(measure: Measure, n: int) -> ExactNull:
    key = ("exact", identity(measure), n)
    return CACHE.get(key) or CACHE.put(
        key, ExactNull(lambda at_risk: measure.spacing_weight(at_risk, np.array(float(n))), n)
    )


def normal_null(measure: Measure, n: int) -> NormalNull:
    size = np.array(float(n))
    return NormalNull(float(measure.null_mean(size)), float(measure.null_sd(size)))


class NullModel:
    """The null hypothesis for one design, with the distributions simulated for it so far."""

    def __init__(self, design: Design, n_resamples: int, seed: int) -> None:
        self.design, self.n_resamples, self.seed = design, n_resamples, seed
        self._resampled: dict[tuple[Measure, str], SimulatedNull] = {}

    def distributions(
        self, routes: Routes, method: str = "auto"
    ) -> dict[Measure, NullDistribution]:
        design = self.design
        nulls: dict[Measure, NullDistribution] = {}
        simulated = {}
        for measure, route in routes.items():
            self.check_method(measure, route, method)
            exact_fits = measure.has_exact_law and not design.needs_resampling(route)
            if method == "asymptotic":
                nulls[measure] = normal_null(measure, design.spacings)
            elif method == "exact" or (method == "auto" and exact_fits):
                nulls[measure] = exact_null(measure, design.spacings)
            else:
                simulated[measure] = route
        return nulls | self.simulated_nulls(simulated)

    def simulated_nulls(self, routes: Routes) -> Nulls:
        """Those on one route have their replicates, in order, from the same samples."""
        design, effort = self.design, (self.n_resamples, self.seed)
        resampled = {m: route for m, route in routes.items() if design.needs_resampling(route)}
        missing = {m: route for m, route in resampled.items() if (m, route) not in self._resampled}
        if missing:
            for measure, distribution in design.resampled_nulls(missing, *effort).items():
                self._resampled[measure, missing[measure]] = distribution
        nulls = {measure: self._resampled[measure, route] for measure, route in resampled.items()}
        if others := {m: route for m, route in routes.items() if m not in resampled}:
            nulls |= design.nulls_by_size(others, *effort)
        return nulls

    def _methods(self, measure: Measure, route: str) -> list[str]:
        closed_form = not self.design.only_simulated(route)
        offered = {
            "exact": closed_form and measure.has_exact_law,
            "simulation": True,
            "asymptotic": closed_form and measure.asymptotically_normal,
        }
        return [method for method, applies in offered.items() if applies]

    def check_method(self, measure: Measure, route: str, method: str) -> None:
        if method == "auto" or method in (methods := self._methods(measure, route)):
            return
        subject = f"{measure.name} {self.design.only_simulated(route)}".strip()
        remedy = " or ".join(map(repr, methods))
        if method in self._methods(measure, EXPOSURE):
            remedy += f", or pass {option('censoring', EXPOSURE)}"
        raise ValueError(f"{option('method', method)} does not apply to {subject}. Use {remedy}.")
