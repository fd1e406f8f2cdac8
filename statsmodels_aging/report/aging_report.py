"""The result of `aging_report`."""

import os
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from statsmodels_aging.curves.adjustment import rate_ratios
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.hazard.effect_size import HAZARD_COLUMNS, shapes_differ
from statsmodels_aging.hazard.trends import shape_of
from statsmodels_aging.inference.results import FRAME_COLUMNS
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.inference.verdict import GroupFindings
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.replacement.advice import ADVICE_COLUMNS, TOO_EARLY, ReplacementResults
from statsmodels_aging.replacement.decision import Policy, advise
from statsmodels_aging.report import wording
from statsmodels_aging.report.tables import Entry, group_table, groups_table, name_of
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _holm(pvalues: list[float]) -> list[float]:
    adjusted = np.array(pvalues)
    tested = ~np.isnan(adjusted)
    if tested.sum() > 1:
        from statsmodels.stats.multitest import multipletests

        adjusted[tested] = multipletests(adjusted[tested], method="holm")[1]
    return adjusted.tolist()


@stored_as("report")
class AgingReport(Stored, ShownAsSummary):
    """The verdicts of `aging_report`, and what lies behind them.

    Its frames have a `group` column, which is "all" for one sample. Intervals have the level
    1 − `signif`.
    """

    def __init__(
        self,
        findings: Sequence[GroupFindings],
        settings: Settings,
        *,
        group_name: str = "",
        are_modes: bool = False,
        policy: Policy | None = None,
        n_jobs: int | None = 1,
        pool: Callable[[], "AgingReport"] | None = None,
    ) -> None:
        self.findings, self.settings = list(findings), settings
        self.group_name, self.are_modes = group_name, are_modes
        self._n_jobs, self._pool = n_jobs, pool
        adjusted = _holm([group.overall.pvalue for group in findings])
        self.rows = [
            (group, group.verdict(pvalue, settings.signif), pvalue)
            for group, pvalue in zip(findings, adjusted, strict=True)
        ]
        self._replacements = [_advice(g, p, policy) for g, _, p in self.rows] if policy else None

    def _state(self) -> dict[str, Any]:
        self._simulate_rows()
        return vars(self) | {"pooled": self.pooled, "_pool": None, "_n_jobs": 1}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "group_name" not in state:  # release 0.1.0
            for group in state["findings"]:
                group.settings = state["settings"]
            defaults = {"group_name": "group", "are_modes": False, "_n_jobs": 1}
            state = state | defaults | {"_pool": None, "_replacements": None}
        vars(self).update(state)

    @property
    def entries(self) -> list[Entry]:
        """Each group's findings with its verdict, name and advice."""
        advice = self._replacements or [None] * len(self.rows)
        name = self.group_name if self.is_grouped else ""
        return [
            Entry(group, verdict, pvalue, name_of(name, group.label), replacement)
            for (group, verdict, pvalue), replacement in zip(self.rows, advice, strict=True)
        ]

    @property
    def is_grouped(self) -> bool:
        """Whether the report has groups or failure modes."""
        return len(self.findings) > 1 or self.findings[0].label != ALL_UNITS

    def _only(self, name: str) -> Entry:
        if len(self.findings) > 1:
            raise AttributeError(f"A report on several groups has no single {name}. See verdicts.")
        return self.entries[0]

    @property
    def verdict(self) -> str:
        """For one sample: "aging", "early failures", "mixed", "no evidence" or "not testable"."""
        return self._only("verdict").verdict

    @property
    def pvalue(self) -> float:
        """The overall p-value of a report on one sample."""
        return self._only("pvalue").pvalue

    @property
    def shape(self) -> str | None:
        """For one sample: "rising", "falling", "bathtub", "hump", "irregular" or None."""
        return shape_of(self._only("shape").trends)

    @property
    def verdicts(self) -> pd.DataFrame:
        """A row a group: its verdict, p-values, notes, shape and size.

        `pvalue_adjusted` is by Holm's method, over the groups that could be tested.
        `hazard_ratio` compares the older half of the time at risk with the younger. It and
        `weibull_shape` have `_lower` and `_upper` limits.
        """
        rows = []
        for entry in self.entries:
            group = entry.findings
            row = {
                "group": group.label,
                "nobs": group.lifetimes.nobs,
                "n_events": group.lifetimes.n_events,
                "verdict": entry.verdict,
                "pvalue": group.overall.pvalue,
                "pvalue_adjusted": entry.pvalue,
                "note": " ".join([*entry.notes, *wording.caveats(entry.verdict)]),
                "shape": shape_of(entry.trends),
            }
            sizes = {"hazard_ratio": group.size.ratio, "weibull_shape": group.size.weibull_shape}
            row |= {name: size.value for name, size in sizes.items()}
            for name, size in sizes.items():
                row |= {f"{name}_lower": size.lower, f"{name}_upper": size.upper}
            rows.append(row)
        return pd.DataFrame(rows)

    @property
    def trends(self) -> pd.DataFrame:
        """In order of age: the hazard `rises` or `falls` somewhere between `start` and `end`."""
        rows = [
            (entry.findings.label, trend.direction, trend.start, trend.end)
            for entry in self.entries
            for trend in entry.trends
        ]
        return pd.DataFrame(rows, columns=["group", "direction", "start", "end"])

    def _by_group(
        self, table: Callable[[GroupFindings], pd.DataFrame], columns: Sequence[str]
    ) -> pd.DataFrame:
        rows = [
            (group.label, *row)
            for group in self.findings
            if group.is_tested
            for row in table(group).itertuples(index=False)
        ]
        return pd.DataFrame(rows, columns=["group", *columns])

    @property
    def hazard(self) -> pd.DataFrame:
        """A row a band of ages: its failures, exposure, and hazard with an interval."""
        return self._by_group(attrgetter("hazard"), HAZARD_COLUMNS)

    @property
    def rate_ratios(self) -> pd.DataFrame:
        """With `adjust`: each covariate's rate ratio under a constant hazard, with an interval."""
        signif = self.settings.signif
        columns = list(rate_ratios(None, signif))
        return self._by_group(lambda group: rate_ratios(group.adjustment, signif), columns)

    @property
    def advice(self) -> pd.DataFrame | None:
        """Given costs, a row a group with the figures of `replacement_age`, and otherwise None."""
        if self._replacements is None:
            return None
        rows = [
            {"group": group.label} | (found.to_dict() if found else {"decision": TOO_EARLY})
            for group, found in zip(self.findings, self._replacements, strict=True)
        ]
        return pd.DataFrame(rows, columns=["group", *ADVICE_COLUMNS])

    @cached_property
    def pooled(self) -> "AgingReport | None":
        """For groups, the report on all of them together, each at its own rate.

        It is None for one sample, for failure modes and for inspection data.
        """
        if self._pool is None:
            return None
        pooled = self._pool()
        if shapes_differ([group.size for group in self.findings], self.settings.signif):
            pooled.findings[0].notes.append(wording.UNLIKE_SHAPES)
        return pooled

    def _simulate_rows(self) -> None:
        waiting = [
            group for group in self.findings if group.pending and "results" not in vars(group)
        ]
        tasks = [partial(getattr, group, "results") for group in waiting]
        for group, results in zip(waiting, run_tasks(tasks, self._n_jobs, "tests"), strict=True):
            group.results = results

    def summary_frame(self) -> pd.DataFrame:
        """A row for each group and test, as that test's own function gives it.

        An untested group has one row, with its reason.
        """
        self._simulate_rows()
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
        """The answer and then the tests or, for groups, a row for each group's verdict."""
        if not self.is_grouped:
            return self.group_summaries()[0]
        pooled = self.pooled.entries[0] if self.pooled else None
        return groups_table(self.entries, self.group_name, self.are_modes, pooled)

    def group_summaries(self) -> list[SummaryTable]:
        """For each group, its answer and the table of its tests."""
        return [group_table(entry, len(self.rows) > 1) for entry in self.entries]

    def plot(self, groups: Sequence[Hashable] | None = None) -> "Figure":
        """The hazard and three more views of it, for each of `groups`.

        By default all tested groups are drawn or, of more than 12, those with the least p-values.
        Failure modes start with their hazards in one plot.
        """
        from statsmodels_aging.graphics.overview import plot_report

        return plot_report(self, groups)

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str | None = None) -> str:
        """Return one self-contained page, and write it to `path` if given, replacing that file."""
        from statsmodels_aging.graphics.page import write_page

        return write_page(self, path, title)


def _advice(group: GroupFindings, pvalue: float, policy: Policy) -> ReplacementResults | None:
    try:
        return advise(group, pvalue, policy) if group.is_tested else None
    except LifetimeDataError as reason:
        group.notes.append(f"No replacement age can be given. {reason}")
        return None
