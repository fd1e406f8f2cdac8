"""What the results of all our tests share. They are statsmodels results, and unpack as SciPy's."""

from collections.abc import Iterator
from typing import Any

from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults

from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.data.recorded import describe_columns, describe_data
from statsmodels_aging.formatting import format_percent
from statsmodels_aging.storage import Stored
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable


class BaseResults(Stored, ShownAsSummary, HypothesisTestResults):
    """It unpacks and indexes as ``statistic, pvalue``, and rejects if ``pvalue <= signif``."""

    def __init__(
        self,
        statistic: float,
        crit_value: float,
        pvalue: float,
        signif: float,
        method: str,
        title: str,
        h0: str,
    ) -> None:
        super().__init__(statistic, crit_value, pvalue, None, signif, method, title, f"H_0: {h0}")
        # statsmodels recases the method, concludes from the upper tail and rounds the level.
        self.method = method
        self.conclusion = "reject" if pvalue <= signif else "fail to reject"
        self.conclusion_str = f"Conclusion: {self.conclusion} H_0"
        self.signif_str = f" at {format_percent(signif)} significance level"

    @property
    def _conclusion_in_words(self) -> str:
        return f"{self.conclusion} at the {format_percent(self.signif)} level"

    @property
    def statistic(self) -> float:
        return self.test_statistic

    @property
    def p_value(self) -> float:
        return self.pvalue

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __len__(self) -> int:
        return len(tuple(iter(self)))

    def __getitem__(self, position: Any) -> Any:
        return tuple(iter(self))[position]


class SampleResults(BaseResults):
    """The result of a test on one sample of lives, which keeps that sample and its notes."""

    def _keep(self, design: Design) -> None:
        self._data = data = design.recorded
        self.nobs, self.n_events, self.n_censored = data.nobs, data.n_events, data.n_censored
        self.n_omitted, self.notes = data.origin.n_omitted, list(design.origin.notes)

    def _table(self, title: str, entries: dict[str, str], *closing: str) -> SummaryTable:
        """The sample and then the `entries`, above the notes and the `closing` sentences."""
        origin = self._data.origin
        rows = [("Data", origin.label), ("Sample", describe_data(self._data)), *entries.items()]
        sentences = [*(f"Note: {note}" for note in self.notes), *describe_columns(origin), *closing]
        return SummaryTable(rows, title, sentences=sentences)
