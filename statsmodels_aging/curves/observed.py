"""The curves of the user's own data, as opposed to those of simulated samples.

The Kaplan–Meier curve is lifelines' own, so that users see the curve that they know.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import digamma

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.resampling import require_unbroken
from statsmodels_aging.curves.tables import COMPLETE, KAPLAN_MEIER, LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.rounding import at_midpoints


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
