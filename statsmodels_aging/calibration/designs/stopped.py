"""A study that stops at a failure, with units still running."""

import numpy as np

from statsmodels_aging.calibration.designs.censored import Censored
from statsmodels_aging.calibration.samplers import BATCH, Sampler
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes

# Beyond this many failures, it makes no difference whether a failure or a date ended the study.
_MOST_FAILURES = 2000


class Stopped(Censored):
    """Its replicates stop at a failure too: a fixed stopping age would reject too often."""

    @staticmethod
    def fits(data: Lifetimes) -> bool:
        stopped = data.failures[-1] and data.censored[-1] and not data.has_late_entry
        return bool(stopped) and data.n_events <= _MOST_FAILURES

    def sampler(self) -> Sampler:
        return StoppedSampler(self.sample.analyzed)


class StoppedSampler(Sampler):
    """A study that stops at a failure, as the data's did, with its units leaving in the same order.

    Only the exposure between failures is drawn, so the cost does not grow with the units.
    """

    source = "exponential samples, stopped at a failure like the data"

    def __init__(self, data: Lifetimes) -> None:
        failed = np.repeat(np.arange(len(data.times)), data.failures.astype(int))
        earlier_ties = np.arange(len(failed)) - np.searchsorted(failed, failed)
        at_risk = data.at_risk[failed] - earlier_ties
        withdrawn = -np.diff(at_risk, prepend=data.nobs + 1) - 1
        # Units withdrawn between two failures leave together, at their mean share of that gap.
        ages = data.times[failed]
        starts = np.append(0, ages[:-1])
        censored_ages = np.append(0, np.cumsum(data.censored * data.times))[failed]
        stayed = np.diff(censored_ages, prepend=0) - withdrawn * starts
        share = (stayed / np.maximum(withdrawn * (ages - starts), 1e-300)).clip(0, 1)
        mean_at_risk = at_risk + withdrawn * share

        # Two columns a gap: the withdrawals, if any, and then the failure.
        exits = np.column_stack([withdrawn, np.ones(len(failed))]).ravel()
        exits[-1] = at_risk[-1]
        columns = np.flatnonzero(exits)
        self._gaps, self._failures, self._exits = columns // 2, 1.0 * (columns % 2), exits[columns]
        self._scales = np.column_stack([share, 1 - share]).ravel()[columns]
        self._scales /= mean_at_risk[self._gaps]
        self.batch_size = max(1, BATCH // len(columns))

    def draw(self, rng: np.random.Generator, size: int) -> LifeTables:
        exposures = rng.standard_exponential((size, self._gaps[-1] + 1))
        times = np.cumsum(exposures[:, self._gaps] * self._scales, axis=1)
        failures = np.broadcast_to(self._failures, times.shape)
        return LifeTables(times, failures, self._exits[None], None, DRAFT)
