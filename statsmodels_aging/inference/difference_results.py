"""The result of the test that groups age alike."""

import pandas as pd

from statsmodels_aging.formatting import format_number, format_pvalue
from statsmodels_aging.hazard.difference import Comparison
from statsmodels_aging.inference.base_results import BaseResults
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable


@stored_as("difference")
class DifferenceResults(BaseResults):
    """The test that groups age alike, each at its own rate. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    statistic, pvalue : float
    pvalue_is_bound : bool
        True if no simulated sample was as extreme.
    conclusion : {"reject", "fail to reject"}
    scores : Series
        A standard score for each group, which is positive if it ages more than the others.
    overlaps : Series
        Whether each group shares enough ages with the others for a difference to show.
    """

    def __init__(self, found: Comparison, labels: pd.Index, signif: float) -> None:
        super().__init__(
            statistic=found.statistic,
            crit_value=found.law.critical_value(signif, upper=True),
            pvalue=found.pvalue,
            signif=signif,
            method="simulation",
            title="Test that the groups age alike",
            h0="the groups' hazards have one shape, each at its own rate",
        )
        self.df, self.n_resamples = int((found.scores != 0).sum()) - 1, found.law.size
        self.pvalue_is_bound = found.pvalue <= 1 / (self.n_resamples + 1)
        self.scores = pd.Series(found.scores, labels, name="score")
        self.overlaps = pd.Series(found.overlaps, labels, name="overlaps")

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        rows = [
            ("Null hypothesis", self.h0.removeprefix("H_0: ")),
            ("Statistic", format_number(self.statistic)),
            ("p-value", format_pvalue(self.pvalue, self.pvalue_is_bound)),
            (
                "Method",
                f"score test of group by rank of age, against {self.n_resamples:,} simulated "
                "samples",
            ),
            ("Conclusion", self._conclusion_in_words),
        ]
        return SummaryTable(rows, self.title)
