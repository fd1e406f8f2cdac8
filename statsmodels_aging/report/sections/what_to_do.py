"""The advice on replacing, if costs were given."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.replacement.advice import ADVICE_COLUMNS, TOO_EARLY
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section


class Decision(Section):
    columns = ADVICE_COLUMNS

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        row = group.advice.to_dict() if group.advice else {"decision": TOO_EARLY}
        yield [row.get(column, math.nan) for column in self.columns]

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if group.advice:
            yield Line("Advice", group.advice.advice)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        (row,) = self.rows(group)
        return {f"replacement_{name}": value for name, value in zip(self.columns, row, strict=True)}
