"""Which null law a statistic gets, given the data it came from."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.cells import rounded_sampler
from statsmodels_aging.calibration.design import Censoring
from statsmodels_aging.calibration.exact import SpacingsLaw
from statsmodels_aging.calibration.laws import Law, NormalLaw, SimulatedLaw
from statsmodels_aging.calibration.simulation import (
    MAX_UNITS_DRAWN,
    Sampler,
    complete_laws,
    null_sampler,
    simulate,
)
from statsmodels_aging.calibration.units import CensoredSampler, StoppedSampler
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.tables import EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.measures.base import Measure

# With fewer failures, and units still running at the end, the complete-sample law is too
# liberal on the exposure route.
FEW_FAILURES = 40


def exact_law(measure: Measure, n: int) -> SpacingsLaw:
    key = ("exact", identity(measure), n)
    return CACHE.get(key) or CACHE.put(
        key, SpacingsLaw(lambda at_risk: measure.spacing_weight(at_risk, np.array(float(n))), n)
    )


def normal_law(measure: Measure, n: int) -> NormalLaw:
    size = np.array(float(n))
    return NormalLaw(float(measure.null_mean(size)), float(measure.null_sd(size)))


class NullModel:
    """The null hypothesis for one sample, with the laws simulated for it so far."""

    def __init__(self, sample: Sample, n_resamples: int, seed: int) -> None:
        self.sample, self.n_resamples, self.seed = sample, n_resamples, seed
        self._resampled: dict[tuple[Measure, str], SimulatedLaw] = {}

    @cached_property
    def spacings(self) -> int:
        """The size of the sample, or of its equivalent on the exposure route."""
        data = self.sample.analyzed
        return data.nobs if data.is_complete else round(self.sample.curve(EXPOSURE).nobs[0])

    def needs_resampling(self, route: str) -> bool:
        """Whether the null law depends on more than the number of spacings."""
        data = self.sample.analyzed
        if data.origin.rounding or route == KAPLAN_MEIER:
            return True
        few = data.n_events < FEW_FAILURES and data.nobs <= MAX_UNITS_DRAWN
        return few and self.spacings > data.n_events

    def methods(self, measure: Measure, route: str) -> list[str]:
        if self.sample.analyzed.origin.rounding or route == KAPLAN_MEIER:
            return ["simulation"]
        exact, normal = measure.has_exact_law, measure.asymptotically_normal
        return ["exact"] * exact + ["simulation"] + ["asymptotic"] * normal

    def laws(self, routes: Mapping[Measure, str], method: str = "auto") -> dict[Measure, Law]:
        laws: dict[Measure, Law] = {}
        resampled, complete = {}, []
        for measure, route in routes.items():
            self._check_method(measure, route, method)
            if method == "asymptotic":
                laws[measure] = normal_law(measure, self.spacings)
            elif method != "exact" and self.needs_resampling(route):
                resampled[measure] = route
            elif method != "simulation" and measure.has_exact_law:
                laws[measure] = exact_law(measure, self.spacings)
            else:
                complete.append(measure)
        if complete:
            laws |= complete_laws(complete, self.spacings, self.n_resamples, self.seed)
        return laws | self._resample(resampled)

    def joint_laws(self, routes: Mapping[Measure, str]) -> dict[Measure, SimulatedLaw]:
        """Simulated laws whose copies come, in order, from the same samples."""
        if any(map(self.needs_resampling, routes.values())):
            return self._resample(routes)
        return complete_laws(list(routes), self.spacings, self.n_resamples, self.seed)

    def _check_method(self, measure: Measure, route: str, method: str) -> None:
        methods = self.methods(measure, route)
        if method == "auto" or method in methods:
            return
        setting, hint = "", ""
        if self.sample.analyzed.origin.rounding:
            setting = " with rounded times"
        elif route == KAPLAN_MEIER:
            setting = " on the Kaplan-Meier route"
            hint = ", or pass censoring='exposure'" * (method in self.methods(measure, EXPOSURE))
        raise ValueError(
            f"method={method!r} does not apply to {measure.name}{setting}. "
            f"Use {' or '.join(map(repr, methods))}{hint}."
        )

    def _resample(self, routes: Mapping[Measure, str]) -> dict[Measure, SimulatedLaw]:
        if missing := {
            m: route for m, route in routes.items() if (m, route) not in self._resampled
        }:
            spacings = self.spacings if EXPOSURE in missing.values() else None
            laws = simulate(self._sampler, missing, self.n_resamples, self.seed, spacings)
            self._resampled |= {(m, missing[m]): law for m, law in laws.items()}
        return {measure: self._resampled[measure, route] for measure, route in routes.items()}

    @cached_property
    def _sampler(self) -> Sampler:
        data = self.sample.analyzed
        if data.origin.rounding:
            return rounded_sampler(data, data.origin.rounding)
        stopped = data.failures[-1] and data.censored[-1] and not data.has_late_entry
        if stopped and data.n_events <= MAX_UNITS_DRAWN:
            return StoppedSampler(data)
        rate = data.n_events / data.exposure
        censoring = Censoring.estimated(data, rate)
        if data.has_late_entry:
            return CensoredSampler(
                data.nobs, censoring, (data.entry_times * rate, data.entry_counts)
            )
        return null_sampler(data.nobs, censoring)
