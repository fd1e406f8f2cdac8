"""The number of units that gives a wanted power.

In large samples, Φ⁻¹(power) is about Φ⁻¹(signif) + c √n. The search doubles n on short simulations
until it brackets the wanted power. It then interpolates along that line, on full simulations, until
the power is within their error.
"""

import inspect
import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from statsmodels_aging.errors import MAX_RESAMPLES, check_between, check_integer
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import MeasureLike, resolve_one
from statsmodels_aging.planning.inputs import Life, censoring_rule, lives_from
from statsmodels_aging.planning.power import MAX_NOBS, Study

# With fewer simulated studies, the search would follow noise.
_FEWEST_SAMPLES = 100
# The studies behind each step of the doubling.
_ROUGH_SAMPLES = 400
# From this many units and failures on, the power's normal score grows as √n, so a power that is
# out of reach shows without trying the most units. The slack is for the rough score's error.
_UNITS_TO_EXTRAPOLATE, _FAILURES_TO_EXTRAPOLATE, _SCORE_SLACK = 500, 100, 0.4
# From this many units on, one more adds less power than the simulation can see.
_UNITS_PAST_RESOLVING = 50


def sample_size(
    test: MeasureLike,
    distribution: Any,
    power: float = 0.8,
    censor: Any = None,
    *,
    max_nobs: int = 20_000,
    n_samples: int = 10_000,
    n_jobs: int | None = None,
    alternative: str = "better",
    censoring: str = "auto",
    signif: float = 0.05,
    rng: Any = 0,
    **params: Any,
) -> int:
    """The number of units to put on test for the wanted power, to within simulation error.

    `max_nobs` is the most to consider; a power that it cannot reach raises a ValueError. The
    other arguments are those of `power`, for one test and one distribution.

    Examples
    --------
    >>> from scipy import stats
    >>> sample_size("nbue", stats.weibull_min(2), power=0.9)
    14
    """
    settings = Settings.checked(
        alternative=alternative, censoring=censoring, signif=signif, n_resamples=99_999, rng=rng
    )
    wanted = check_between("power", power, settings.signif, 1)
    keywords = inspect.signature(sample_size).parameters
    measure, lives = resolve_one(test, params, keywords), lives_from(distribution)
    if len(lives) > 1:
        raise ValueError("sample_size takes one distribution. Call it once for each.")
    most = check_integer("max_nobs", max_nobs, measure.min_nobs, MAX_NOBS)
    n_samples = check_integer("n_samples", n_samples, _FEWEST_SAMPLES, MAX_RESAMPLES)
    study = Study([measure], censoring_rule(censor), settings, n_jobs)
    search = _Search(study, lives[0], wanted, most)
    return search.refine(*search.bracket(measure.min_nobs), n_samples)


class _Search:
    """The search for a sample size up to `most`. `scores` has Φ⁻¹(power) at each size tried."""

    def __init__(self, study: Study, life: Life, wanted: float, most: int) -> None:
        self.study, self.life, self.wanted, self.most = study, life, wanted, most
        self.scores: dict[int, float] = {}
        self.null_score = ndtri(study.settings.signif)

    def power_at(self, n: int, n_samples: int, study: Study | None = None) -> float:
        found = (study or self.study).run([self.life], [n], n_samples)["power"].item()
        self.scores[n] = ndtri((found * n_samples + 0.5) / (n_samples + 1))
        return found

    def unreachable(self, n: int, found: float) -> ValueError:
        return ValueError(
            f"A power of {self.wanted:g} cannot be reached with max_nobs={self.most:,} units: with "
            f"{n:,} it is about {found:.2f}. Check that the life departs from the exponential in "
            f"the direction of alternative={self.study.settings.alternative!r}. If it does, ask "
            "for less power, censor less, or raise max_nobs."
        )

    def bracket(self, least: int) -> tuple[int, int]:
        """A size that is surely too small, and one that is surely enough or the most allowed."""
        low, n = least - 1, min(max(least, 4), self.most)
        margin = 3 * math.sqrt(self.wanted * (1 - self.wanted) / _ROUGH_SAMPLES)
        rough = replace(self.study, settings=replace(self.study.settings, n_resamples=3999))
        while (found := self.power_at(n, _ROUGH_SAMPLES, rough)) < min(self.wanted + margin, 1):
            if found < self.wanted - margin:
                low = n
            elif n == self.most:
                break
            if n == self.most or self._is_hopeless(n):
                raise self.unreachable(n, found)
            n = min(2 * n, self.most)
        return low, n

    def _is_hopeless(self, n: int) -> bool:
        """Whether the score at `n`, grown as √n to the most units, would still fall short."""
        rng = np.random.default_rng(self.study.settings.rng)
        failures = np.sum(self.study.limits((n,), rng) >= self.life.draw((n,), rng))
        gain = max(self.scores[n] + _SCORE_SLACK - self.null_score, 0.1) * math.sqrt(self.most / n)
        is_large = n >= _UNITS_TO_EXTRAPOLATE and failures >= _FAILURES_TO_EXTRAPOLATE
        return bool(is_large and self.null_score + gain < ndtri(self.wanted))

    def refine(self, low: int, high: int, n_samples: int) -> int:
        """Interpolate in √n between the two sizes. If `high` proves too small, go on past it."""
        error = math.sqrt(self.wanted * (1 - self.wanted) / n_samples)
        confirmed = False
        while high - low > 1:
            below = self.scores.get(low, self.null_score)
            share = (ndtri(self.wanted) - below) / max(self.scores[high] - below, 1e-9)
            root = math.sqrt(low) + min(max(share, 0.05), 0.95) * (math.sqrt(high) - math.sqrt(low))
            n = min(max(round(root**2), low + 1), high - 1)
            found = self.power_at(n, n_samples)
            is_close = abs(found - self.wanted) <= 1.5 * error
            if is_close and (found >= self.wanted or n >= _UNITS_PAST_RESOLVING):
                return n
            if found >= self.wanted:
                high, confirmed = n, True
            else:
                low = n
        if not confirmed and (found := self.power_at(high, n_samples)) < self.wanted - 2 * error:
            if high == self.most:
                raise self.unreachable(high, found)
            self.power_at(further := min(2 * high, self.most), n_samples)
            return self.refine(high, further, n_samples)
        return high
