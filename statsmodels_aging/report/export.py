"""Everything that a report prints, as one flat table for CSV and JSON."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from statsmodels_aging.formatting import label_text
from statsmodels_aging.inference.results import FRAME_COLUMNS
from statsmodels_aging.replacement.advice import ADVICE_COLUMNS
from statsmodels_aging.report.evidence import OVERALL_COLUMNS, TEST_COLUMNS, rows_of_tests
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections import Section

# Those of release 0.2.0, which keep their places. Newer columns follow them.
_FIRST_COLUMNS = (
    "group", *FRAME_COLUMNS, *OVERALL_COLUMNS,
    *(f"replacement_{name}" for name in ADVICE_COLUMNS[: ADVICE_COLUMNS.index("model") + 1]),
    "shape", "hazard_ratio", "weibull_shape", "hazard_ratio_lower", "hazard_ratio_upper",
    "weibull_shape_lower", "weibull_shape_upper", "overall_note", "pooled_verdict", "pooled_pvalue",
)  # fmt: skip


def figures_of(group: GroupFindings, sections: Sequence[Section]) -> dict[str, Any]:
    return {name: value for section in sections for name, value in section.figures(group).items()}


def flat_table(
    groups: Sequence[GroupFindings], sections: Sequence[Section], of_fleet: dict[str, Any]
) -> pd.DataFrame:
    """A row for each group and test, with that group's figures and those of the fleet."""
    rows = []
    for group in groups:
        figures = figures_of(group, sections) | of_fleet | {"group": label_text(group.label)}
        rows += [
            dict.fromkeys(TEST_COLUMNS, math.nan) | row | figures for row in rows_of_tests(group)
        ]
    table = pd.DataFrame(rows)
    first = [name for name in _FIRST_COLUMNS if name in table]
    return table[[*first, *table.columns.drop(first)]]
