"""The hazard as a curve, and from what level to what level it moves."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from statsmodels_aging.formatting import (
    format_rough,
)
from statsmodels_aging.hazard.curve import Level
from statsmodels_aging.hazard.trends import BATHTUB, FALLS, HUMP, RISES
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section


class HazardLevel(Section):
    columns = ("age", "hazard", "lower", "upper")

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        return group.curve.itertuples(index=False) if group.is_tested else ()

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if not group.is_tested:
            return
        if not group.trends:
            factor, per = group.ages.per(mean := _mean_hazard(group))
            yield Line(
                "Size", f"{format_rough(factor * mean, 2)} failures {per}, over all the ages"
            )
            return
        path = _path(group)
        factor, per = group.ages.per(max(level.hazard for level in path))
        first, *later = (format_rough(factor * level.hazard, 2) for level in path)
        moves = [RISES if new.hazard >= old.hazard else FALLS for old, new in pairwise(path)]
        if moves != [trend.direction for trend in group.trends]:
            # The curve is too smooth for what the windows found, so it only gives a range.
            low, high = (
                format_rough(factor * h, 2)
                for h in (group.levels.lowest.hazard, group.levels.highest.hazard)
            )
            yield Line("Size", f"the smoothed hazard lies between {low} and {high} failures {per}")
            return
        text = f"the hazard {moves[0]} from {first} to {later[0]}"
        if len(moves) > 1:
            text += f", and then {moves[1]} to {later[1]}"
        yield Line("Size", f"{text} failures {per}")
        ages = ", ".join(group.ages.number(level.age) for level in path[:-1])
        last = group.ages.text(path[-1].age)
        text = f"those levels are the smooth curve's, at ages {ages} and {last}"
        yield Line("Curve", text, is_detail=True)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        if not group.is_tested:
            return {}
        figures = {"hazard_mean": _mean_hazard(group)}
        for name, level in (vars(group.levels) | {"old": _last_level(group)}).items():
            figures |= {f"hazard_{name}": level.hazard, f"hazard_{name}_age": level.age}
        return figures


def _mean_hazard(group: GroupFindings) -> float:
    periods = group.design.periods
    return float(periods.failures.sum() / periods.exposure.sum())


def _path(group: GroupFindings) -> list[Level]:
    """The curve's ends, and the turn that the shape has between them."""
    levels = group.levels
    turn = {BATHTUB: [levels.lowest], HUMP: [levels.highest]}.get(group.shape or "", [])
    return [levels.young, *turn, _last_level(group)]


def _last_level(group: GroupFindings) -> Level:
    """Where 95% of the failures have happened, unless they are shown to slow only after that."""
    old, curve = group.levels.old, group.curve
    if (
        not group.trends
        or group.trends[-1].direction == RISES
        or group.trends[-1].begun_by <= old.age
    ):
        return old
    age = group.trends[-1].begun_by
    return Level(
        age, *(float(np.interp(age, curve.age, curve[name])) for name in curve.columns[1:])
    )
