"""Failures and time at risk by age and by another clock: the vintage, or the calendar.

A unit's vintage is its date of installation, so all its time at risk lies in one row of that table.
In the calendar's table it moves down a row at each new period, as in a Lexis diagram.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.spells import Spells
from statsmodels_aging.data.units import InstallationDates, Units

VINTAGE, CALENDAR = "vintage", "calendar"
_AGE_BANDS = 20
# A clock is tested within Cox's risk sets, since a band of real ages would hand it some of age's
# effect: among units installed together, the later ages of a band are also the later dates.
_RANK_BANDS = 200
# A clock is cut into at most _MOST_PERIODS of one of these lengths, in years.
_LENGTHS, _MOST_PERIODS = (1 / 12, 1 / 4, 1 / 2, 1, 2, 5, 10, 25, 100, np.inf), 12
# Age is tested within parts of those periods, so that one bad summer cannot leak into it.
PARTS = 4
_ERAS, _PLOTTED_BANDS = 3, 5


@dataclass(frozen=True)
class ClockTable:
    """A row for each part of a period between `years`, and a column for each band of age.

    A period, such as a year, has `PARTS` rows. `failures` and `exposure` are by bands of real
    `ages`, in which age is tested. `by_rank` and `at_risk` are the same two by many narrow bands of
    the rank of age, which are close to Cox's risk sets, and in which the clock is tested.
    """

    failures: Array
    exposure: Array
    by_rank: Array
    at_risk: Array
    years: Array
    ages: Array

    @property
    def periods(self) -> Array:
        """A column for each period, which marks its rows."""
        return np.repeat(np.eye(len(self.failures) // PARTS), PARTS, axis=0)

    @property
    def loglik(self) -> float:
        """The log likelihood of a hazard that follows this clock alone."""
        failures, exposure = np.array([self.failures, self.exposure]).sum(axis=2) @ self.periods
        return float(np.sum(xlogy(failures, failures / np.maximum(exposure, 1e-300))))

    def in_eras(self) -> Array:
        """The table joined into a few eras of whole periods, and a few bands of age."""
        eras = (
            np.unique(np.linspace(0, len(self.failures) // PARTS, _ERAS + 1).round().astype(int))
            * PARTS
        )
        bands = np.unique(
            np.linspace(0, len(self.ages) - 1, _PLOTTED_BANDS + 1).round().astype(int)
        )
        joined = np.add.reduceat(
            np.add.reduceat([self.failures, self.exposure], eras[:-1], axis=1), bands[:-1], axis=2
        )
        # An era's last band ends where its units do.
        is_lived = np.add.reduceat(self.exposure, eras[:-1]) > 1e-9 * joined[1].sum()
        oldest = np.max(is_lived * self.ages[1:], axis=1)
        ages = np.minimum(self.ages[bands], oldest[:, None])
        return np.array(
            [
                [*self.years[eras[i : i + 2]], *ages[i, k : k + 2], *joined[:, i, k]]
                for i, k in np.argwhere(joined[1] > 1e-9 * joined[1].sum())
            ]
        )


def clock_tables(
    units: Units, rates: Array, dates: InstallationDates
) -> Iterator[tuple[str, ClockTable]]:
    """The vintage's table and, if the ages are calendar time, the calendar's."""
    installed, weights, failed = dates.installed, units.count * rates, units.count * units.failed
    in_ages = Spells.in_ages(units.entry, units.duration, units.failed, _AGE_BANDS)
    in_ranks = Spells.in_ranks(units, _RANK_BANDS)

    def table(cuts: Array, level: Array, exposure: Array, at_risk: Array) -> ClockTable:
        by_age, by_rank = (
            s.tally(s.last_band, failed, level, len(cuts) - 1) for s in (in_ages, in_ranks)
        )
        return ClockTable(by_age, exposure, by_rank, at_risk, cuts, in_ages.edges)

    cuts = _cuts(installed)
    level = np.searchsorted(cuts[1:-1], installed, side="right")
    exposures = (spells.exposure(weights, level, len(cuts) - 1) for spells in (in_ages, in_ranks))
    yield VINTAGE, table(cuts, level, *exposures)
    if (years_per_age := dates.years_per_age) is None:
        return
    ended = installed + units.duration * years_per_age
    cuts = _cuts(np.append(installed + units.entry * years_per_age, ended))
    lives = units.lifetimes
    ranks, lived, ranked = np.append(0, np.cumsum(lives.failures)), [], []
    for year in cuts:
        ages = np.clip((year - installed) / years_per_age, units.entry, units.duration)
        reached = ranks[np.searchsorted(lives.times, ages, side="right")]
        reached = np.where(year < ended, reached.clip(in_ranks.start, in_ranks.stop), in_ranks.stop)
        lived.append(replace(in_ages, stop=ages).exposure(weights)[0])
        ranked.append(replace(in_ranks, stop=reached).exposure(weights)[0])
    level = np.searchsorted(cuts[1:-1], ended)
    yield CALENDAR, table(cuts, level, np.diff(lived, axis=0), np.diff(ranked, axis=0))


def _cuts(years: Array) -> Array:
    """The ends of the parts of whole periods that cover these years."""
    length = next(length for length in _LENGTHS if np.ptp(years) < length * (_MOST_PERIODS - 1))
    first, last = np.floor(np.array([years.min(), years.max()]) / length)
    return length * (first + np.arange((last - first + 1) * PARTS + 1) / PARTS)
