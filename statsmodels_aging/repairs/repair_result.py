"""The result of `repair_report`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from statsmodels_aging.formatting import natural_order
from statsmodels_aging.hazard.verdicts import NOT_TESTABLE
from statsmodels_aging.notes import Note
from statsmodels_aging.repairs import answers
from statsmodels_aging.repairs.history import History
from statsmodels_aging.repairs.mean_failures import mean_failures
from statsmodels_aging.repairs.phrases import describe_log
from statsmodels_aging.repairs.trend_result import TrendTestResults
from statsmodels_aging.repairs.typical_machine import Differences
from statsmodels_aging.replacement.advice import REPLACE
from statsmodels_aging.report import evidence, hazard_topics, sample_answer
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.answer import Answer, Depth, Kind, Line, pointer, sentence
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.printing import Report
from statsmodels_aging.storage import Stored, stored_as

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEST_COLUMNS = ["question", "test", "statistic", "pvalue", "pvalue_is_bound", "alternative"]
_ADVICE_FIGURES = (
    "age", "age_lower", "age_upper", "saving", "saving_lower", "saving_upper", "running_pays_until",
)  # fmt: skip


@stored_as("repair report")
@dataclass(eq=False, repr=False)
class RepairReport(Stored, Report):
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
        figures["decision"] = answers.WITHHELD if self._obstacle else advice.get("decision")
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

    def to_frame(self) -> pd.DataFrame:
        """`summary_frame` with `verdicts` beside it: the command's CSV."""
        return self.summary_frame().merge(self.verdicts, how="cross")

    @property
    def _groups(self) -> Sequence[GroupFindings]:
        return self.parts.findings

    def _compose(self, depth: Depth) -> Answer:
        (parts,), log = self.parts.findings, describe_log(self._history)
        answer = Answer(log, "Repair report").add(
            [
                sentence(f"{log}.", Kind.CONTEXT),
                Line("Watch", self.watch, Kind.READING),
                answers.trend_line(self.trend, self._untested.get("trend", "")),
            ],
            sample_answer.verdict(parts, depth, "Parts", "parts' risk"),
            [answers.spread_line(self._figures)] if self._differences.shown else [],
        )
        if depth is Depth.BRIEF:
            answer.add(hazard_topics.life(parts), sample_answer.advice(parts))
        else:
            answer.add(sample_answer.topics(parts))
        planned, failure = self._costs["planned_cost"], self._costs["failure_cost"]
        if planned and failure:
            answer.add([sample_answer.costs(planned, failure)])
        if self._obstacle:
            answer.add([answers.withheld(self._obstacle)])
        notes = list(dict.fromkeys([*self.notes, *sample_answer.own_notes(parts)]))
        if depth is Depth.BRIEF:
            more = "The tests, and the notes on how the log was read, are in summary()."
            warnings = [sample_answer.note_line(note) for note in notes if note.is_warning]
            return answer.add(warnings, [pointer(more)])
        return answer.add(
            map(sample_answer.note_line, notes),
            sample_answer.columns_used(self._history.origin),
            [answers.machine_table(self.machines)] if self._differences.shown else [],
            self.trend._evidence() if self.trend is not None else [],
            evidence.tests(parts),
        )

    def plot(self) -> "Figure":
        """The mean cumulative failures of a machine, beside the hazard of its parts."""
        from statsmodels_aging.graphics.repair_plot import plot_repairs

        with self._one_unit():
            return plot_repairs(self)
