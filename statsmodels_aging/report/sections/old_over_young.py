"""The hazard in bands of age, and that of old units over that of young ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.formatting import (
    format_estimate,
    format_rough,
)
from statsmodels_aging.hazard.effect_size import HAZARD_COLUMNS
from statsmodels_aging.hazard.trends import FALLING, RISING
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section

# A hazard ratio whose whole interval lies within this factor of 1 matters little in practice.
_SLIGHT = 1.25


class OldOverYoung(Section):
    columns = HAZARD_COLUMNS

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        return group.hazard.itertuples(index=False) if group.is_tested else ()

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        ratio = group.size.ratio
        if math.isnan(ratio.value):
            return
        age = group.ages.text(group.size.split_age)
        if ratio.value == math.inf:
            text = (
                f"no unit failed before age {age}, and the hazard after it is at least "
                f"{format_rough(ratio.lower, 2)} times as high"
            )
        elif ratio.value == 0:
            text = (
                f"no unit failed after age {age}, and the hazard there is at most "
                f"{format_rough(ratio.upper, 2)} times as high as before"
            )
        else:
            times = format_estimate(ratio.value, ratio.lower, ratio.upper).replace(" (", " times (")
            text = f"the hazard is {times} as high after age {age} as before"
        is_slight = False
        if group.is_not_age:
            text += ". That misleads here, as it credits age with the change."
        elif group.shape not in (None, RISING, FALLING):
            text += ". That misleads here, as the hazard is not monotone: see its curve."
        elif is_slight := ratio.lower > 1 / _SLIGHT and ratio.upper < _SLIGHT:
            text += ". Over all these ages, any change is slight."
        yield Line("Old/young", text, is_detail=not is_slight)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        return {"hazard_ratio_split_age": group.size.split_age}
