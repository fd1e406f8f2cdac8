"""The curves of the user's own data, as opposed to those of simulated samples.

With dⱼ failures among nⱼ units at risk at the age tⱼ, Kaplan and Meier's product-limit curve is

    S(t) = Π (1 − dⱼ / nⱼ),    over tⱼ ≤ t,

and the mean remaining life at t is the integral of S from t on, over S(t).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import digamma, exprel

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.tables import COMPLETE, KAPLAN_MEIER, LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import at_midpoints
from statsmodels_aging.errors import LifetimeDataError

_MAX_STEPS = 1500
_ENOUGH_AT_RISK = 10


class Sample:
    """One data set: as it was recorded, as it is analyzed, and its curve on each route."""

    def __init__(self, recorded: Lifetimes) -> None:
        recorded.require_testable()
        self.recorded = recorded
        self.analyzed = at_midpoints(recorded)
        self._curves: dict[str, LifeCurves] = {}

    def curve(self, route: str) -> LifeCurves:
        if route not in self._curves:
            self._curves[route] = self._build_curve(route)
        return self._curves[route]

    def _build_curve(self, route: str) -> LifeCurves:
        data = self.analyzed
        if route != KAPLAN_MEIER:
            return LifeTables.of(data).curves(COMPLETE if data.is_complete else route)
        survival = self.kaplan_meier.survival_function_.to_numpy()[-len(data.times) :, 0]
        return LifeCurves.of_survival(data.times[None], survival[None], data.nobs)

    @cached_property
    def kaplan_meier(self) -> Any:
        """lifelines' fit. Complete data need it only on request, which saves a slow import."""
        from lifelines import KaplanMeierFitter

        data = self.analyzed.with_entries_first()
        if data.has_late_entry:
            require_unbroken(data)
        counts = np.stack([data.failures, data.censored], axis=1).ravel()
        present = counts > 0
        durations = np.repeat(data.times, 2)[present]
        failed = np.tile([True, False], len(data.times))[present]
        counts, entry = counts[present], None
        if data.has_late_entry:
            # The curve does not depend on which entry goes with which exit: pair them in order.
            exits = np.cumsum(counts)
            entries = (
                data.nobs - data.entry_counts.sum() + np.cumsum(np.append(0, data.entry_counts))
            )
            ends = np.union1d(exits, entries[entries > 0])
            row = np.searchsorted(exits, ends)
            durations, failed, counts = durations[row], failed[row], np.diff(ends, prepend=0)
            entry = np.append(0, data.entry_times)[np.searchsorted(entries, ends)]
            entry = np.minimum(entry, durations)
        return KaplanMeierFitter().fit(
            durations, failed, entry=entry, weights=counts, label=self.recorded.origin.name
        )


def nelson_aalen(data: Lifetimes) -> tuple[Array, Array]:
    """Ages from 0, and the Nelson–Aalen cumulative hazard at each.

    At an age with d failures among n units at risk, it rises by 1/n + 1/(n − 1) + … + 1/(n − d +
    1).
    """
    data = data.with_entries_first()
    # Tied failures leave the risk set one at a time.
    steps = digamma(data.at_risk + 1) - digamma(data.at_risk - data.failures + 1)
    return np.append(0, data.times), np.append(0, np.cumsum(steps))


def require_unbroken(data: Lifetimes) -> None:
    """With late entry, the units at risk can all fail before others enter."""
    emptied = (data.failures == data.at_risk)[:-1]
    if emptied.any():
        raise LifetimeDataError(
            f"Every unit at risk had failed by age {data.times[np.argmax(emptied)]:g}, before "
            "others entered, so the life curve cannot be estimated past that age. Leave out the "
            "ages at which so few units were observed."
        )


@dataclass(frozen=True, eq=False)
class StepCurve:
    """A product-limit curve: the chance of failing at each age, and the units behind it.

    The last age is the end of observation, at which there may be no failure. If the failures at
    an age happened within a period around it, `half_widths` has half that period's length.
    """

    ages: Array
    hazards: Array
    at_risk: Array
    half_widths: Array

    @classmethod
    def of(cls, data: Lifetimes, half_width: float = 0.0) -> "StepCurve":
        data = data.with_entries_first()
        require_unbroken(data)
        rows = data.failures > 0
        rows[-1] = True
        hazards = (data.failures / data.at_risk)[rows]
        return cls(data.times[rows], hazards, data.at_risk[rows], np.full(len(hazards), half_width))

    @classmethod
    def of_periods(cls, periods: Periods) -> "StepCurve":
        """The curve of a table, with the effective number at risk where failures are estimated."""
        widths = np.diff(periods.edges)
        hazard = np.minimum(periods.failures / np.maximum(periods.exposure, 1e-300) * widths, 10)
        at_risk = periods.exposure / widths / exprel(-hazard)
        if periods.covariance is not None:
            at_risk = at_risk * [periods.kept(weights) for weights in np.eye(len(widths))]
        chances = -np.expm1(-hazard)
        return cls(
            np.append(periods.edges[:-1] + widths / 2, periods.edges[-1]),
            np.append(chances, 0),
            np.append(at_risk, at_risk[-1] * (1 - chances[-1])),
            np.append(widths / 2, 0),
        )

    @property
    def steps_seen_well(self) -> int:
        """Up to the last age with ten units at risk, or a tenth of the most if that is fewer."""
        enough = np.clip(self.at_risk.max() // 10, 1, _ENOUGH_AT_RISK)
        return int(np.flatnonzero(self.at_risk >= min(enough, self.at_risk.max()))[-1] + 1)

    def well_observed(self) -> "StepCurve":
        return self.until(self.steps_seen_well)

    def until(self, seen: int) -> "StepCurve":
        """The curve of the first `seen` steps."""
        kept = [values[:seen] for values in vars(self).values()]
        if seen == len(self.ages):
            return self
        # The curve stays level until just before the next step.
        after = self.ages[seen] - self.half_widths[seen], 0, self.at_risk[seen], 0
        return StepCurve(*map(np.append, kept, after))

    def thinned(self) -> "StepCurve":
        """The curve with neighboring steps merged, so that resampling is cheap at any n."""
        count = len(self.ages)
        if count <= _MAX_STEPS:
            return self
        # Dense at both ends, where single failures matter.
        spaced = (1 - np.cos(np.linspace(0, np.pi, _MAX_STEPS))) / 2
        starts = np.unique((spaced * (count - 1)).astype(int))
        failures = np.add.reduceat(self.hazards * self.at_risk, starts)
        ages = np.add.reduceat(self.ages, starts) / np.diff(starts, append=count)
        hazards = 1 - np.multiply.reduceat(1 - self.hazards, starts)
        at_risk = np.divide(failures, hazards, out=1.0 * self.at_risk[starts], where=hazards > 0)
        return StepCurve(ages, hazards, at_risk, self.half_widths[starts])

    def survival(self) -> Array:
        """S just after each age, as a batch of one."""
        return np.cumprod(1 - self.hazards[None], axis=1)

    def _bounding_replicates(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Random survival curves that bound the true one, from below and from above.

        Each age's chance of failure is drawn from Beta(failures, survivors + 1), as if one more
        unit outlived the rest. For the lower curves, that unit fails at once. After Cui and Hannig,
        "Nonparametric Generalized Fiducial Inference for Survival Functions under Censoring". A
        bootstrap band is too narrow where the last few units decide the tail.
        """
        failures = self.hazards * self.at_risk
        survivors = self.at_risk - failures
        hazards = rng.beta(np.maximum(failures, 1e-9), survivors + 1, (size, len(failures)))
        upper = np.cumprod(1 - hazards, axis=1)
        with np.errstate(divide="ignore"):
            spared = rng.random((size, 1)) ** (1 / np.append(self.at_risk[1:], survivors[-1]))
        return upper * spared, upper

    def remaining_life_interval(
        self, signif: float, size: int, rng: np.random.Generator, restricted: bool = False
    ) -> Array:
        """Lower and upper limits for the mean remaining life, at 0 and just after each age.

        If `restricted`, only the life up to the last age counts.
        """
        lower, upper = self._bounding_replicates(size, rng)
        limits = []
        for survival, share in ((lower, signif / 2), (upper, 1 - signif / 2)):
            area, mean = self.areas(survival)
            # A replicate without failures lives for ever, and quantiles need finite values.
            mean = area[:, -1] if restricted else np.minimum(mean, 1e6 * self.ages[-1])
            remaining = np.column_stack([mean, (mean[:, None] - area) / upper])
            limits.append(np.quantile(remaining, share, axis=0))
        return np.array(limits)

    def areas(self, survival: Array) -> tuple[Array, Array]:
        """For each curve, ∫S up to each age, and the mean life with the exponential tail."""
        level = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
        area = np.cumsum(level * np.diff(self.ages, prepend=0), axis=1)
        left = survival[:, -1]
        with np.errstate(divide="ignore"):
            return area, area[:, -1] + left * self.ages[-1] / np.abs(np.log(left))
