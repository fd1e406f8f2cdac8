"""What a section of the report gives."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from statsmodels_aging.report.findings import GroupFindings


class Line(NamedTuple):
    """A labeled sentence. A detail is left out of the short answer, and folded on the page."""

    label: str
    text: str
    is_detail: bool = False


class Section(ABC):
    """The `rows` of one of the report's frames, the `lines` that say what they show, and the
    `figures` in those lines, which go into `AgingReport.figures`, CSV and JSON."""

    columns: Sequence[str]

    @abstractmethod
    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]: ...

    @abstractmethod
    def lines(self, group: GroupFindings) -> Iterable[Line]: ...

    @abstractmethod
    def figures(self, group: GroupFindings) -> dict[str, Any]: ...

    def frame(self, groups: Sequence[GroupFindings]) -> pd.DataFrame:
        rows = [(group.label, *row) for group in groups for row in self.rows(group)]
        return pd.DataFrame(rows, columns=["group", *self.columns])

    def numbered(self, prefix: str, group: GroupFindings) -> dict[str, Any]:
        """The group's rows as figures, such as `trend_1_start`."""
        return {
            f"{prefix}_{number}_{column}": value
            for number, row in enumerate(self.rows(group), 1)
            for column, value in zip(self.columns, row, strict=True)
        }
