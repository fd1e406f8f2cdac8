"""One call from data to a verdict, for one sample or for groups."""

import os
from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from statsmodels_aging.data.intake import ALL_UNITS, load_groups
from statsmodels_aging.display import (
    ShownAsSummary,
    SummaryTable,
    format_number,
    format_percent,
    format_pvalue,
    label_text,
    pvalue_phrase,
)
from statsmodels_aging.inference.options import Settings, split_options
from statsmodels_aging.inference.results import FRAME_COLUMNS, AgingTestResults, describe_data
from statsmodels_aging.inference.signatures import shows_options
from statsmodels_aging.inference.verdict import MEANINGS, GroupFindings, examine
from statsmodels_aging.measures import resolve
from statsmodels_aging.parallel import run_tasks

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@shows_options(params=True)
def aging_report(
    durations: Any = None,
    event_observed: Any = None,
    *,
    by: Any = None,
    tests: Any = None,
    n_jobs: int = 1,
    **options: Any,
) -> "AgingReport":
    """Run all the tests, and give one calibrated verdict for each group.

    The overall p-value allows for having run many tests. It always looks in both directions and
    is always simulated: `alternative` and `method` apply to the rows of the single tests.

    Parameters
    ----------
    {options}
    by : str, array-like or a list of them, optional
        The groups. A formula can name them too: ``"Surv(time, status) ~ a + b"``.
    tests : list of str or Measure, optional
        The tests to run. By default, all of them.
    n_jobs : int
        The number of processes that share the groups, or -1 for all cores.
    **params
        `j`, `r`, `lam` or `estimator`, for the tests that take them.

    Returns
    -------
    AgingReport

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> aging.aging_report(aging.datasets.load_ball_bearings()).verdict
    'aging'
    """
    data_options, settings, parameters = split_options(options)
    measures = resolve(tests, parameters)
    groups = load_groups(durations, event_observed, data_options, by)
    tasks = [partial(examine, group, measures, settings) for group in groups]
    return AgingReport(run_tasks(tasks, n_jobs, "groups"), settings)


def _holm(pvalues: list[float]) -> list[float]:
    adjusted = np.array(pvalues)
    tested = ~np.isnan(adjusted)
    if tested.sum() > 1:
        from statsmodels.stats.multitest import multipletests

        adjusted[tested] = multipletests(adjusted[tested], method="holm")[1]
    return adjusted.tolist()


class AgingReport(ShownAsSummary):
    """The verdicts of `aging_report`, and the tests behind them.

    Attributes
    ----------
    verdicts : DataFrame
        A row a group: `group`, `nobs`, `n_events`, `verdict`, `pvalue`, `pvalue_adjusted` (by
        Holm's method, over the groups that could be tested) and `note`.
    """

    def __init__(self, findings: Sequence[GroupFindings], settings: Settings) -> None:
        self.findings, self.settings = list(findings), settings
        adjusted = _holm([group.overall.pvalue for group in findings])
        self.rows = [
            (group, group.verdict(pvalue, settings.signif), pvalue)
            for group, pvalue in zip(findings, adjusted, strict=True)
        ]

    def _notes(self, group: GroupFindings, adjusted: float) -> list[str]:
        unresolved = group.overall.is_bound and adjusted > self.settings.signif
        advice = "The p-value is as small as this simulation can show. Raise n_resamples."
        return group.notes + [advice] * unresolved

    @property
    def verdicts(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "group": group.label,
                "nobs": group.lifetimes.nobs,
                "n_events": group.lifetimes.n_events,
                "verdict": verdict,
                "pvalue": group.overall.pvalue,
                "pvalue_adjusted": adjusted,
                "note": " ".join(self._notes(group, adjusted)),
            }
            for group, verdict, adjusted in self.rows
        )

    @property
    def is_grouped(self) -> bool:
        return len(self.findings) > 1 or self.findings[0].label != ALL_UNITS

    def _only(self, name: str) -> tuple[GroupFindings, str, float]:
        if len(self.findings) > 1:
            raise AttributeError(f"A report on several groups has no single {name}. See verdicts.")
        return self.rows[0]

    @property
    def verdict(self) -> str:
        """The verdict of a report on one sample."""
        return self._only("verdict")[1]

    @property
    def pvalue(self) -> float:
        """The overall p-value of a report on one sample."""
        return self._only("pvalue")[2]

    def summary_frame(self) -> pd.DataFrame:
        """A row for each group and test. An untested group has one row, with its reason."""
        rows = []
        for group, verdict, adjusted in self.rows:
            data = group.lifetimes
            untested = {"nobs": data.nobs, "n_events": data.n_events, "n_censored": data.n_censored}
            untested_row = untested | {"notes": " ".join(group.notes)}
            overall = {
                "verdict": verdict,
                "overall_pvalue": group.overall.pvalue,
                "overall_pvalue_adjusted": adjusted,
            }
            for row in [result.to_dict() for result in group.results] or [untested_row]:
                rows.append({"group": group.label, **row, **overall})
        return pd.DataFrame(rows, columns=["group", *FRAME_COLUMNS, *overall])

    def summary(self) -> SummaryTable:
        """The tests and the verdict or, for groups, a row for each group's verdict."""
        return self._groups_table() if self.is_grouped else self.group_summaries()[0]

    def group_summaries(self) -> list[SummaryTable]:
        """For each group, the table of its tests."""
        return [self._tests_table(*row) for row in self.rows]

    def _tests_table(self, group: GroupFindings, verdict: str, adjusted: float) -> SummaryTable:
        data = group.lifetimes
        name = f"Group {label_text(group.label)}" if self.is_grouped else data.origin.label
        title = f"{name}, {describe_data(data)}"
        notes = self._notes(group, adjusted)
        if not group.results:
            return SummaryTable([["Verdict", verdict]], title, sentences=notes)
        notes += [note for result in group.results for note in result.notes]
        pvalue = pvalue_phrase(adjusted, group.overall.is_bound)
        scope = "the tests and the groups" if len(self.findings) > 1 else "all the tests"
        sentences = [
            f"Verdict: {verdict} (overall {pvalue}, allowing for {scope}; "
            f"level {format_percent(self.settings.signif)}).",
            MEANINGS[verdict],
            *(f"Note: {note}" for note in dict.fromkeys(notes)),
        ]
        headers = ["test", "statistic", "p (aging)", "p (early failures)", "method", "censoring"]
        return SummaryTable([_test_row(r) for r in group.results], title, headers, sentences)

    def _groups_table(self) -> SummaryTable:
        rows = []
        notes: dict[str, list[str]] = {}
        for group, verdict, adjusted in self.rows:
            data, label = group.lifetimes, label_text(group.label)
            pvalues = [
                format_pvalue(p, group.overall.is_bound) if group.results else ""
                for p in (group.overall.pvalue, adjusted)
            ]
            rows.append([label, f"{data.nobs:,}", f"{data.n_events:,}", verdict, *pvalues])
            for note in self._notes(group, adjusted):
                notes.setdefault(note, []).append(label)
        found = {row[3] for row in rows}
        sentences = [
            "Each p-value allows for all the tests. Verdicts follow the p-values adjusted for the "
            f"number of groups (Holm), at the {format_percent(self.settings.signif)} level.",
            *(f"{name.capitalize()}: {text}" for name, text in MEANINGS.items() if name in found),
            *(f"Note on {_first_few(labels)}: {note}" for note, labels in notes.items()),
        ]
        headers = ["group", "units", "failures", "verdict", "p-value", "adjusted"]
        title = f"Aging report for {self.findings[0].lifetimes.origin.label}"
        return SummaryTable(rows, title, headers, sentences)

    def plot(self, groups: Sequence[Hashable] | None = None) -> "Figure":
        """The three diagnostic plots, in a row for each of `groups`.

        By default all tested groups are drawn or, of more than 12, those with the least p-values.
        """
        from statsmodels_aging.graphics.report import plot_report

        return plot_report(self, groups)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return one self-contained page, and write it to `path` if given, replacing that file."""
        from statsmodels_aging.graphics.page import write_page

        return write_page(self, path)


def _test_row(result: AgingTestResults) -> list[str]:
    floor = 1 / (result.n_resamples + 1) if result.n_resamples else -1
    pvalues = [format_pvalue(p, p <= floor) for p in (result.pvalue_better, result.pvalue_worse)]
    return [result.test, format_number(result.statistic), *pvalues, result.method, result.censoring]


def _first_few(labels: list[str]) -> str:
    return "; ".join(labels[:5]) + (f" and {len(labels) - 5:,} more" if len(labels) > 5 else "")
