"""The curves of the user's own data, as opposed to those of simulated samples.

With dⱼ failures among nⱼ units at risk at the age tⱼ, Kaplan and Meier's product-limit curve is

    S(t) = Π (1 − dⱼ / nⱼ),    over tⱼ ≤ t,

and the mean remaining life at t is the integral of S from t on, over S(t).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import digamma, exprel

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.periods import Periods, block_edges
from statsmodels_aging.curves.steps import EXACT, Precision
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import at_midpoints
from statsmodels_aging.errors import LifetimeDataError

_MAX_STEPS = 1500
_ENOUGH_AT_RISK = 10


class Sample:
    """One data set: as it was recorded, as it is analyzed, and its curve on each route."""

    def __init__(self, recorded: Lifetimes, precision: Precision = EXACT) -> None:
        recorded.require_testable()
        self.recorded, self.analyzed = recorded, at_midpoints(recorded)
        self._table = LifeTables.of(self.analyzed, precision)
        self._curves: dict[str, LifeCurves] = {}

    def curve(self, route: str) -> LifeCurves:
        """By the same code as the curves of the null replicates."""
        if route not in self._curves:
            self._curves[route] = self._table.curves(route)
        return self._curves[route]


def kaplan_meier_fitter(data: Lifetimes) -> Any:
    """lifelines' fit, for users who ask for it."""
    from lifelines import KaplanMeierFitter

    data = data.with_entries_first()
    require_unbroken(data)
    entry, durations, failed, count = data.rows()
    late = np.minimum(entry, durations) if data.has_late_entry else None
    return KaplanMeierFitter().fit(
        durations, failed, entry=late, weights=count, label=data.origin.name
    )


def nelson_aalen(data: Lifetimes) -> tuple[Array, Array]:
    """Ages from 0, and the Nelson–Aalen cumulative hazard at each.

    Tied failures leave the risk set one at a time. So with d failures among n units at risk, it
    rises by 1/n + 1/(n − 1) + … + 1/(n − d + 1).
    """
    data = data.with_entries_first()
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
    """A product-limit curve: the failures at each age, and the units at risk there.

    The last age is the end of observation, at which there may be no failure. If the failures at
    an age happened within a period around it, `half_widths` has half that period's length.
    """

    ages: Array
    failures: Array
    at_risk: Array
    half_widths: Array

    @classmethod
    def of(cls, data: Lifetimes, half_width: float = 0.0) -> "StepCurve":
        data = data.with_entries_first()
        require_unbroken(data)
        rows = data.failures > 0
        rows[-1] = True
        half_widths = np.full(rows.sum(), half_width)
        return cls(data.times[rows], data.failures[rows], data.at_risk[rows], half_widths)

    @classmethod
    def of_periods(cls, periods: Periods) -> "StepCurve":
        """The curve of a table, with the effective number at risk where failures are estimated."""
        widths, exposure = np.diff(periods.edges), np.maximum(periods.exposure, 1e-200)
        hazard = np.minimum(periods.failures / exposure * widths, 10)
        at_risk = exposure / widths / exprel(-hazard)
        if periods.covariance is not None:
            at_risk = at_risk * [periods.kept(weights) for weights in np.eye(len(widths))]
        failures = at_risk * -np.expm1(-hazard)
        return cls(
            np.append(periods.edges[:-1] + widths / 2, periods.edges[-1]),
            np.append(failures, 0),
            np.append(at_risk, at_risk[-1] - failures[-1]),
            np.append(widths / 2, 0),
        )

    def well_observed(self) -> "StepCurve":
        """Up to the last age with ten units at risk, or a tenth of the most if that is fewer."""
        most = self.at_risk.max()
        enough = min(np.clip(most // 10, 1, _ENOUGH_AT_RISK), most)
        seen = np.flatnonzero(self.at_risk >= enough)[-1] + 1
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
        starts = block_edges(count - 1, _MAX_STEPS - 1).astype(int)
        failures = np.add.reduceat(self.failures, starts)
        ages = np.add.reduceat(self.ages, starts) / np.diff(starts, append=count)
        chances = 1 - np.multiply.reduceat(1 - self.failures / self.at_risk, starts)
        at_risk = np.divide(failures, chances, out=1.0 * self.at_risk[starts], where=chances > 0)
        return StepCurve(ages, np.minimum(failures, at_risk), at_risk, self.half_widths[starts])

    def survival(self) -> Array:
        """S just after each age, as a batch of one."""
        # In lifelines' order of operations, so that both have the same median when S lands on ½.
        with np.errstate(divide="ignore"):
            logs = np.log(self.at_risk - self.failures) - np.log(self.at_risk)
        return np.exp(np.cumsum(logs))[None]

    def _bounding_replicates(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Random survival curves that bound the true one, from below and from above.

        Each age's chance of failure is drawn from Beta(failures, survivors + 1), as if one more
        unit outlived the rest. For the lower curves, that unit fails at once. After Cui and Hannig,
        "Nonparametric Generalized Fiducial Inference for Survival Functions under Censoring". A
        bootstrap band is too narrow where the last few units decide the tail.
        """
        failures, survivors = self.failures, self.at_risk - self.failures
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
