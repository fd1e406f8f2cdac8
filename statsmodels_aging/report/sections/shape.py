"""Where the hazard rises and falls."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.hazard.trends import RISES
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section


class Shape(Section):
    columns = ("direction", "start", "end", "begun_by")

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        return [(t.direction, t.start, t.end, t.begun_by) for t in group.trends]

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if not group.trends:
            return
        ages = group.ages
        begun = [
            f"to {'rise' if trend.direction == RISES else 'fall'} by age "
            f"{ages.text(trend.begun_by, math.ceil)}"
            for trend in group.trends
        ]
        yield Line("Shape", f"{group.shape}: the hazard has begun {', and '.join(begun)}")
        windows = [
            f"{trend.direction} somewhere between ages {ages.number(trend.start, math.floor)} and "
            f"{ages.text(trend.end, math.ceil)}"
            for trend in group.trends
        ]
        yield Line("Windows", f"the hazard {', then '.join(windows)}", is_detail=True)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        return self.numbered("trend", group)
