"""By what age a tenth of the units fail, and the Weibull that engineers would fit."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.formatting import (
    format_estimate,
    format_rough,
)
from statsmodels_aging.hazard.trends import FALLING, RISING
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section

# The shares that the line may name, in the order in which they are tried.
_WORDS = {0.1: "a tenth", 0.01: "a hundredth"}


class ServiceLife(Section):
    columns = ("share", "age", "lower", "upper")

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        return group.life.itertuples(index=False) if group.is_tested else ()

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if not group.is_tested:
            return
        life, ages, parts = group.life.set_index("share").dropna(subset="age"), group.ages, []
        if share := next((share for share in _WORDS if share in life.index), None):
            first = group.design.periods.edges[0]
            among = f" of those that reach age {ages.number(first)}" if first else ""
            parts.append(f"{_WORDS[share]}{among} fail by age {ages.estimate(*life.loc[share])}")
        shape = group.size.weibull_shape
        weibull = f"Weibull shape {format_estimate(shape.value, shape.lower, shape.upper)}"
        if group.is_not_age:
            parts.append(f"{weibull}, which misleads here, as it credits age with the change")
        elif group.shape in (None, RISING, FALLING):
            parts.append(
                f"{weibull}, scale {format_rough(group.weibull_scale)} {ages.unit}".strip()
            )
        else:
            parts.append(f"{weibull}, which misleads here, as the hazard is not monotone")
        yield Line("Life", "; ".join(parts))

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        return {
            f"b{100 * share:g}_life{suffix}": value
            for share, *values in self.rows(group)
            for suffix, value in zip(("", "_lower", "_upper"), values, strict=True)
        }
