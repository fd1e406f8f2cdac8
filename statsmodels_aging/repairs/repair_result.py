"""The result of `repair_report`."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from statsmodels_aging.data.recorded import describe_columns
from statsmodels_aging.formatting import format_number, format_pvalue, natural_order
from statsmodels_aging.hazard.verdicts import NOT_TESTABLE
from statsmodels_aging.notes import Note
from statsmodels_aging.repairs import answers
from statsmodels_aging.repairs.answers import WITHHELD, Answer
from statsmodels_aging.repairs.history import History
from statsmodels_aging.repairs.mean_failures import mean_failures
from statsmodels_aging.repairs.phrases import describe_log, short_pvalue
from statsmodels_aging.repairs.trend_result import CLASSICAL_CAVEAT, TrendTestResults
from statsmodels_aging.repairs.typical_machine import Differences
from statsmodels_aging.replacement.advice import REPLACE
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEST_COLUMNS = ["question", "test", "statistic", "pvalue", "pvalue_is_bound", "alternative"]
_ADVICE_FIGURES = (
    "age", "age_lower", "age_upper", "saving", "saving_lower", "saving_upper", "running_pays_until",
)  # fmt: skip


@stored_as("repair report")
@dataclass(eq=False, repr=False)
class RepairReport(Stored, ShownAsSummary):
    """Whether machines worsen, and whether their parts age between repairs.

    Attributes
    ----------
    trend : TrendTestResults or None
        The test of the machines, or None if no machine has two whole gaps.
    parts : AgingReport
        The report on the gaps between failures. Its ages are those of a typical machine's parts.
    notes : list of str
        How the log was read, with any warnings.
    """

    trend: TrendTestResults | None
    parts: AgingReport
    notes: list[Note]
    _history: History
    _differences: Differences
    _signif: float
    # Why "trend" or "parts" could not be tested, and why costs gave no advice.
    _untested: dict[str, str]
    _obstacle: str
    _costs: dict[str, float | None]

    @property
    def watch(self) -> str:
        """Where the machines' watches start and end."""
        return self._history.watch

    @property
    def advice(self) -> pd.DataFrame | None:
        """The parts' advice, or None without costs or if `verdicts` says that it is withheld."""
        return self.parts.advice

    @cached_property
    def _figures(self) -> dict[str, Any]:
        history, trend, parts = self._history, self.trend, self.parts.verdicts.iloc[0]
        ratios = self._differences.life_ratios
        figures = {
            "n_machines": history.n_machines,
            "n_events": history.n_events,
            "n_gaps": len(history.whole_gaps),
            "n_rows": history.n_rows,
            "trend_verdict": NOT_TESTABLE if trend is None else trend.verdict,
            "trend_pvalue": math.nan if trend is None else trend.pvalue,
            "gap_ratio": math.nan if trend is None else trend.gap_ratio,
            "parts_verdict": self.parts.verdict,
            "parts_pvalue": self.parts.pvalue,
            "parts_shape": self.parts.shape,
            **{name: parts[name] for name in parts.index if name.startswith("weibull_shape")},
            "machines_differ": self._differences.shown,
            "life_ratio_min": ratios.min(),
            "life_ratio_max": ratios.max(),
        }
        advice = {} if self.advice is None else self.advice.iloc[0].to_dict()
        figures["decision"] = WITHHELD if self._obstacle else advice.get("decision")
        figures |= {name: advice.get(name, math.nan) for name in _ADVICE_FIGURES}
        return figures | self._costs | {"watch": self.watch, "notes": " ".join(self.notes)}

    @property
    def verdicts(self) -> pd.DataFrame:
        """One row with the counts, the two verdicts, the decision and the figures behind them."""
        return pd.DataFrame([self._figures])

    @property
    def gaps(self) -> pd.DataFrame:
        """A row a gap: its `unit`, the machine's age at its `start`, its `duration` and `event`."""
        gaps, labels = self._history.gaps, self._history.labels
        order = np.argsort(np.argsort(self._label_order)[gaps.machine], kind="stable")
        columns = {"unit": labels[gaps.machine], "start": gaps.start, "duration": gaps.length}
        frame = pd.DataFrame(columns | {"event": gaps.failed.astype(int)})
        return frame.iloc[order].reset_index(drop=True).infer_objects()

    @property
    def machines(self) -> pd.DataFrame:
        """A row a machine: the ages between which it was watched, its failures and `life_ratio`.

        That ratio is its parts' life over a typical machine's, and is 1 unless the machines are
        shown to differ. With advice to replace, `replacement_age` is the machine's own.
        """
        history, ratios = self._history, self._differences.life_ratios
        failures = np.bincount(history.machine, minlength=len(ratios)) + history.starts_at_failure
        columns = {"unit": history.labels, "start": history.start, "end": history.end}
        frame = pd.DataFrame(columns | {"failures": failures, "life_ratio": ratios})
        if self._figures["decision"] == REPLACE:
            frame["replacement_age"] = self._figures["age"] * ratios
        return frame.iloc[self._label_order].reset_index(drop=True).infer_objects()

    @cached_property
    def _label_order(self) -> list[int]:
        labels = self._history.labels
        return sorted(range(len(labels)), key=lambda i: (natural_order(labels[i]), str(labels[i])))

    @property
    def mean_failures(self) -> pd.DataFrame:
        """By `age`: the `machines` watched, and a machine's `mean` failures so far, with limits."""
        return mean_failures(self._history, self._signif)

    def summary_frame(self) -> pd.DataFrame:
        """A row a test. Its `question` is "machines" or "parts"."""
        rows: list[tuple[Any, ...]] = []
        if self.trend is not None:
            rows += [("machines", *test, self.trend.alternative) for test in self.trend._tests()]
        if self.parts.verdict != NOT_TESTABLE:
            tests = self.parts.summary_frame()[_TEST_COLUMNS[1:]]
            rows += [("parts", *test) for test in tests.itertuples(index=False)]
        return pd.DataFrame(rows, columns=_TEST_COLUMNS)

    def _answers(self) -> dict[str, Answer]:
        figures, trend, origin = self._figures, self.trend, self._history.origin
        verdict = figures["trend_verdict"]
        behind: tuple[Any, ...] = (self._untested.get("trend"),)
        if trend is not None:
            behind = trend.interpretation, trend.pvalue, trend.pvalue_is_bound
        # Where a test's p-value is as small as the simulation allows, so is the overall one.
        tests = self.summary_frame()
        is_bound = bool(tests["pvalue_is_bound"][tests["question"] == "parts"].any())
        found = {
            "Machines": Answer(verdict, answers.machines_headline(verdict), *behind),
            "Parts": answers.parts_answer(figures, is_bound, self._untested.get("parts", "")),
        }
        if figures["decision"]:
            found["Advice"] = answers.advice_answer(figures, origin.unit or "", self._obstacle)
        return found

    def _lead(self) -> list[tuple[str, str]]:
        lines = [("Watch", self.watch)]
        for label, answer in self._answers().items():
            evidence = (
                f" ({short_pvalue(answer.pvalue, answer.is_bound)})" if answer.is_tested else ""
            )
            lines.append((label, f"{answer.verdict}{evidence}. {answer.detail}"))
        if self._differences.shown:
            lines.insert(3, ("Fleet", answers.fleet_sentence(self._figures)))
        return lines + [("Warning", note) for note in self.notes if note.is_warning]

    def _remarks(self) -> list[str]:
        remarks = [f"Note: {note}" for note in self.notes if not note.is_warning]
        return remarks + describe_columns(self._history.origin)

    def _tests_table(
        self, title: str, lead: list[tuple[str, str]], more: list[str]
    ) -> SummaryTable:
        sought = {"machines": "any trend", "parts": "aging parts"}
        rows = [
            (row.test, sought[row.question], format_number(row.statistic),
             format_pvalue(row.pvalue, row.pvalue_is_bound))
            for row in self.summary_frame().itertuples()
        ]  # fmt: skip
        headers = ["test", "looks for", "statistic", "p-value"] if rows else None
        caveats = [] if self.trend is None else [CLASSICAL_CAVEAT]
        return SummaryTable(rows, title, headers, [*caveats, *more], lead)

    def summary(self) -> SummaryTable:
        """The answers, and then a row for each test, with the notes on how the log was read."""
        return self._tests_table(describe_log(self._history), self._lead(), self._remarks())

    def _brief(self) -> SummaryTable:
        pointer = "The tests, and the notes on how the log was read, are in summary()."
        return SummaryTable([], describe_log(self._history), None, [pointer], self._lead())

    def __str__(self) -> str:
        return self._brief().as_text()

    def _repr_html_(self) -> str:
        return self._brief().as_html()

    def plot(self) -> "Figure":
        """The mean cumulative failures of a machine, beside the hazard of its parts."""
        from statsmodels_aging.graphics.repair_plot import plot_repairs

        return plot_repairs(self)

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str | None = None) -> str:
        """Return one self-contained page, and write it to `path` if given, replacing that file."""
        from statsmodels_aging.graphics.repair_page import write_repair_page

        return write_repair_page(self, path, title)
