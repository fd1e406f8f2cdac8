"""What the advice needs to know of the lives, which can be moved to another group's rate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.resampling import StepCurve
from statsmodels_aging.curves.weibull import AtShape, WeibullProfile


@dataclass(frozen=True, eq=False)
class Lives:
    """The lives of `design`, with its hazard multiplied by `rate` and its clock by `speed`."""

    design: Design
    rate: float = 1.0
    speed: float = 1.0

    @cached_property
    def curve(self) -> StepCurve:
        curve = self.design.life_curve()
        if (self.rate, self.speed) == (1, 1):
            return curve
        # The same failures stand behind the curve, as if from fewer or more units at risk.
        hazards = 1 - (1 - curve.hazards) ** self.rate
        at_risk = np.divide(
            curve.hazards * curve.at_risk, hazards, curve.at_risk / self.rate, where=hazards > 0
        )
        return StepCurve(curve.ages / self.speed, hazards, at_risk, curve.half_widths / self.speed)

    @property
    def well_observed(self) -> StepCurve:
        """The curve as far as enough real units bear it out."""
        if not self.design.recorded.n_censored:
            return self.curve
        return self.curve.until(self.design.life_curve().steps_seen_well)

    @property
    def periods(self) -> Periods:
        periods = self.design.periods
        exposure = periods.exposure / (self.rate * self.speed)
        return replace(periods, edges=periods.edges / self.speed, exposure=exposure)

    @property
    def weibull(self) -> WeibullProfile:
        return _Moved(self)


class _Moved(WeibullProfile):
    def __init__(self, lives: Lives) -> None:
        self._lives, self._profile = lives, lives.design.weibull

    @property
    def shape(self) -> float:
        return self._profile.shape

    def interval(self, z: float) -> tuple[float, float]:
        return self._profile.interval(z)

    def at(self, shape: float) -> AtShape:
        fit, lives = self._profile.at(shape), self._lives
        return replace(
            fit, log_scale=fit.log_scale - np.log(lives.rate) / shape - np.log(lives.speed)
        )
