"""The report's DataFrames, each with a `group` column, and the flat table of CSV and JSON."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

import pandas as pd

from statsmodels_aging.curves.adjustment import rate_ratios
from statsmodels_aging.formatting import label_text
from statsmodels_aging.hazard.effect_size import HAZARD_COLUMNS
from statsmodels_aging.hazard.trends import EARLY_FAILURES
from statsmodels_aging.inference.classes import CANNOT_BE_JUDGED, class_of
from statsmodels_aging.inference.classes import COLUMNS as CLASS_COLUMNS
from statsmodels_aging.inference.results import FRAME_COLUMNS, AgingTestResults
from statsmodels_aging.replacement.advice import ADVICE_COLUMNS, TOO_EARLY
from statsmodels_aging.report.answer import Figures
from statsmodels_aging.report.findings import GroupFindings

UNLIKE_UNITS = "A mix of unlike units gives the same, even if each of them ages."
OVERALL_COLUMNS = ("verdict", "overall_pvalue", "overall_pvalue_adjusted")
LATER_COLUMNS = (
    "statistic_exposure", "pvalue_exposure", "class_pvalue", "class_status",
    "pvalue_better_exposure", "pvalue_worse_exposure",
)  # fmt: skip
TEST_COLUMNS = ("group", *FRAME_COLUMNS, *OVERALL_COLUMNS, *LATER_COLUMNS)
# Those of release 0.2.0, which keep their places. Newer columns follow them.
_FIRST_COLUMNS = (
    "group", *FRAME_COLUMNS, *OVERALL_COLUMNS,
    *(f"replacement_{name}" for name in ADVICE_COLUMNS[: ADVICE_COLUMNS.index("model") + 1]),
    "shape", "hazard_ratio", "weibull_shape", "hazard_ratio_lower", "hazard_ratio_upper",
    "weibull_shape_lower", "weibull_shape_upper", "overall_note", "pooled_verdict", "pooled_pvalue",
)  # fmt: skip
# Those that are newer than release 0.3.0, which come last, as do their pooled figures.
_LAST_COLUMNS = ("replacement_possible_saving", "constant_within")


class Frame(NamedTuple):
    """The columns of one frame, and the function that gives a group's rows."""

    columns: Sequence[str]
    rows: Callable[[GroupFindings], Iterable[Sequence[Any]]]

    def of(self, groups: Sequence[GroupFindings]) -> pd.DataFrame:
        rows = [(group.label, *row) for group in groups for row in self.rows(group)]
        return pd.DataFrame(rows, columns=["group", *self.columns])

    def records(self, group: GroupFindings) -> list[Figures]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows(group)]


def numbered(prefix: str, records: Iterable[Figures]) -> Figures:
    """Several rows as one, with names such as `trend_1_start`."""
    return {
        f"{prefix}_{number}_{column}": value
        for number, record in enumerate(records, 1)
        for column, value in record.items()
    }


def _kept_as(name: str, columns: Sequence[str]) -> Frame:
    """A frame that the findings of a tested group have ready, under this name."""
    return Frame(columns, lambda g: getattr(g, name).itertuples(index=False) if g.is_tested else ())


def _verdict_row(group: GroupFindings) -> Iterator[Sequence[Any]]:
    data, ratio, weibull = group.lifetimes, group.size.ratio, group.size.weibull_shape
    caveat = [f"The failures come early. {UNLIKE_UNITS}"] * (group.verdict == EARLY_FAILURES)
    yield (
        data.nobs, data.n_events, group.verdict, group.overall.pvalue, group.pvalue,
        " ".join([*group.all_notes, *caveat]), group.shape, ratio.value, weibull.value,
        ratio.lower, ratio.upper, weibull.lower, weibull.upper, group.weibull_scale,
        group.constant_within,
    )  # fmt: skip


def _clock_rows(group: GroupFindings) -> Iterator[Sequence[Any]]:
    for found in group.clocks:
        sizes = *astuple(found.yearly_ratio), *found.worst, *astuple(found.worst_ratio)
        yield found.clock, found.pvalue, found.age_pvalue, found.withdraws, *sizes


def _advice_row(group: GroupFindings) -> Iterator[Sequence[Any]]:
    row = group.advice.to_dict() if group.advice else {"decision": TOO_EARLY}
    yield [row.get(column, math.nan) for column in ADVICE_COLUMNS]


VERDICTS = Frame(
    ("nobs", "n_events", "verdict", "pvalue", "pvalue_adjusted", "note", "shape", "hazard_ratio",
     "weibull_shape", "hazard_ratio_lower", "hazard_ratio_upper", "weibull_shape_lower",
     "weibull_shape_upper", "weibull_scale", "constant_within"),
    _verdict_row,
)  # fmt: skip
CLOCKS = Frame(
    ("clock", "pvalue", "age_pvalue", "withdraws", "yearly_ratio", "yearly_ratio_lower",
     "yearly_ratio_upper", "worst_start", "worst_end", "worst_ratio", "worst_ratio_lower",
     "worst_ratio_upper"),
    _clock_rows,
)  # fmt: skip
TRENDS = Frame(
    ("direction", "start", "end", "begun_by"),
    lambda group: [(t.direction, t.start, t.end, t.begun_by) for t in group.trends],
)
RATE_RATIOS = Frame(
    ("covariate", "rate_ratio", "lower", "upper"),
    lambda group: rate_ratios(group.adjustment, group.settings.signif).itertuples(index=False),
)
ADVICE = Frame(ADVICE_COLUMNS, _advice_row)
HAZARD = _kept_as("hazard", HAZARD_COLUMNS)
CURVE = _kept_as("curve", ("age", "hazard", "lower", "upper"))
LIFE = _kept_as("life", ("share", "age", "lower", "upper"))
CLASSES = _kept_as("classes", CLASS_COLUMNS)
MODELS = _kept_as("models", ("model", "aic", "pvalue", "fitter", "note"))


def rows_of_tests(group: GroupFindings) -> list[dict[str, Any]]:
    """A row for each test or, for an untested group, one with its reason."""
    overall = (group.verdict, group.overall.pvalue, group.pvalue)
    shared = {"group": group.label, **dict(zip(OVERALL_COLUMNS, overall, strict=True))}
    if not group.is_tested:
        data = group.lifetimes
        counts = {"nobs": data.nobs, "n_events": data.n_events, "n_censored": data.n_censored}
        return [shared | counts | {"notes": " ".join(group.notes)}]
    rows = []
    for own, by_exposure in zip(group.results, group.evidence, strict=True):
        later = (
            by_exposure.statistic,
            by_exposure.pvalue,
            *class_tested_by(own, group),
            by_exposure.pvalue_better,
            by_exposure.pvalue_worse,
        )
        rows.append(shared | own.to_dict() | dict(zip(LATER_COLUMNS, later, strict=True)))
    return rows


def class_tested_by(result: AgingTestResults, group: GroupFindings) -> tuple[float, str]:
    """The p-value and status of the class that the test's alternative points to."""
    name = class_of(result.test, dual=result.alternative == "worse")
    for row in group.classes.itertuples():
        if row.aging_class == name:
            return row.pvalue, row.status
    return math.nan, CANNOT_BE_JUDGED if name else ""


def flat_table(groups: Sequence[GroupFindings], figures: Sequence[Figures]) -> pd.DataFrame:
    """A row for each group and test, with that group's figures beside it."""
    blank = dict.fromkeys(TEST_COLUMNS, math.nan)
    table = pd.DataFrame(
        blank | row | own | {"group": label_text(group.label)}
        for group, own in zip(groups, figures, strict=True)
        for row in rows_of_tests(group)
    )
    first = [name for name in _FIRST_COLUMNS if name in table]
    last = [name for name in table if name.removeprefix("pooled_") in _LAST_COLUMNS]
    return table[[*first, *table.columns.drop([*first, *last]), *last]]
