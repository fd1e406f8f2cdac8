"""Where the hazard rises and where it falls, and the shape and the verdict that follow.

Each significant window (see `windows`) claims a rise or a fall somewhere within it, and only the
smallest such windows are kept. All the rises then make one run and all the falls another, in order
of their mean rank. The directions of the runs name the shape: a fall and then a rise is a bathtub,
and the reverse is a hump. If single windows can be chained so that they turn twice or more, the
hazard is irregular, and each window of that chain is a run of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.periods import Periods
from statsmodels_aging.curves.tables import PERIODS
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.windows import FALL, FEWEST_SPACINGS, RISE, windows_for
from statsmodels_aging.storage import stored_as

RISES, FALLS = "rises", "falls"
RISING, FALLING, BATHTUB, HUMP, IRREGULAR = "rising", "falling", "bathtub", "hump", "irregular"
_SHAPES = {(RISES,): RISING, (FALLS,): FALLING, (FALLS, RISES): BATHTUB, (RISES, FALLS): HUMP}
AGING = "aging"
EARLY_FAILURES = "early failures"
MIXED = "mixed"
NO_EVIDENCE = "no evidence"
NOT_TESTABLE = "not testable"
VERDICTS = (AGING, MIXED, EARLY_FAILURES, NO_EVIDENCE, NOT_TESTABLE)


@stored_as("trend")
@dataclass(frozen=True)
class Trend:
    """The hazard rises, or falls, somewhere between `start` and `end`.

    At the report's level, it has begun to by `begun_by`, where the earliest significant window
    ends.
    """

    direction: str
    start: float
    end: float
    begun_by: float

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"begun_by": state["end"]} | state)  # format 2 kept only the last end


@dataclass(frozen=True)
class _Claim:
    """A trend, between two ranks of the failures."""

    direction: str
    first: float
    last: float

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2

    def follows(self, other: "_Claim") -> bool:
        """Windows on the two sides of a turn may overlap, but not past each other's middle."""
        return self.first >= other.middle and self.middle >= other.last


def shape_of(trends: Sequence[Trend]) -> str | None:
    directions = tuple(trend.direction for trend in trends)
    return _SHAPES.get(directions, IRREGULAR) if trends else None


def find_trends(
    null: NullModel, view: Design, periods: Periods, signif: float, overall: str, is_sure: bool
) -> tuple[list[Trend], list[Trend]]:
    """The trends in order of age, and any turns that vanish on a coarser reading of the ages.

    The claims in one direction hold together with probability 1 − `signif`. `overall` is the
    direction that the tests favor, and it `is_sure` if their test of a steady trend is significant.
    It is claimed for the whole range of ages if no window is significant, or if it is sure and no
    window shows it.

    The windows are searched in `periods`, and their ages are read from `view`. Those two differ
    only if the design has `overfitted_periods`. Both hold the same failures on slightly different
    clocks, so a window keeps its place as a share of them.

    Ties and missed inspections make dents in the hazard that pass for turns. So a claim against
    the overall direction counts only if each of the design's `coarser_periods` has one too.
    """
    claims = _claims(null, periods, signif)
    if not claims or (is_sure and all(claim.direction != overall for claim in claims)):
        claims.append(_Claim(overall, 0, periods.count))
    share = view.periods.count / periods.count
    claims = [_Claim(claim.direction, claim.first * share, claim.last * share) for claim in claims]
    main = [claim for claim in claims if claim.direction == overall]
    contrary = [claim for claim in claims if claim.direction != overall]
    if main and contrary:
        for coarser in view.coarser_periods():
            if all(claim.direction == overall for claim in _claims(null, coarser, signif)):
                return _trends(main, view), _trends(contrary, view)
    return _trends(claims, view), []


def _trends(claims: list[_Claim], view: Design) -> list[Trend]:
    trends, scale = [], AgeScale.of(view.recorded)
    for run in _with_first_rise(_runs(claims), view.periods):
        first, lasts = min(claim.first for claim in run), [claim.last for claim in run]
        start, ends = view.periods.ages_around(np.array(first), np.array([max(lasts), min(lasts)]))
        ages = [float(start), *ends.tolist()]
        if view.recorded.origin.rounding:
            ages = [scale.earlier(ages[0]), *map(scale.later, ages[1:])]
        trends.append(Trend(run[0].direction, *ages))
    return trends


def _with_first_rise(runs: list[list[_Claim]], periods: Periods) -> list[list[_Claim]]:
    """Split off the rises that lie mostly before a fall, which would else pass for a bathtub.

    Late rises can pull the rises' mean rank past the falls, and so hide an early one. This compares
    ages, since a start without failures is long in age and short in rank.
    """
    if [run[0].direction for run in runs] != [FALLS, RISES]:
        return runs
    falls, rises = runs

    def ages(claim: _Claim) -> tuple[Array, Array]:
        return periods.ages_around(np.array(claim.first), np.array(claim.last))

    start = min(float(ages(claim)[0]) for claim in falls)
    early = [claim for claim in rises if np.mean(ages(claim)) < start]
    return [run for run in (early, falls, [c for c in rises if c not in early]) if run]


def _claims(null: NullModel, periods: Periods, signif: float) -> list[_Claim]:
    """The significant windows that hold no smaller one of their direction."""
    # The data and the replicates must both be long enough for one window. The half is for rounding.
    if min(periods.count, null.design.curve(PERIODS).nobs[0] + 0.5) < FEWEST_SPACINGS:
        return []
    nulls = null.simulated_nulls({RISE: PERIODS, FALL: PERIODS})
    windows = windows_for(periods.count)
    (scores,) = windows.scores(periods.curve)
    claims = []
    for direction, measure, signed in ((RISES, RISE, scores), (FALLS, FALL, -scores)):
        significant = signed - windows.penalty > nulls[measure].critical_value(signif, upper=True)
        first, last = windows.first[significant], windows.last[significant]
        holds = (first[:, None] <= first) & (last[:, None] >= last)
        smallest = holds.sum(axis=1) == 1
        spans = zip(first[smallest], last[smallest], strict=True)
        claims += [_Claim(direction, *span) for span in spans]
    return claims


def _runs(claims: list[_Claim]) -> list[list[_Claim]]:
    """The claims in runs of one direction, in order of rank."""
    chain = max((_alternating(claims, first) for first in (RISES, FALLS)), key=len)
    if len(chain) > 2:
        return [[claim] for claim in chain]
    falls, rises = ([c for c in claims if c.direction == each] for each in (FALLS, RISES))
    runs = [run for run in (falls, rises) if run]
    return sorted(runs, key=lambda run: np.mean([claim.middle for claim in run]))


def _alternating(claims: list[_Claim], direction: str) -> list[_Claim]:
    """The longest chain of windows that starts in `direction`, and turns at each that `follows`."""
    chain: list[_Claim] = []
    for claim in sorted(claims, key=lambda claim: claim.last):
        if claim.direction == direction and (not chain or claim.follows(chain[-1])):
            chain.append(claim)
            direction = FALLS if direction == RISES else RISES
    return chain


def verdict_of(trends: Sequence[Trend]) -> str:
    """For data that do show a change."""
    return {RISING: AGING, FALLING: EARLY_FAILURES}.get(shape_of(trends) or "", MIXED)
