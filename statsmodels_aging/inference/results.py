"""The result of one test."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults

from statsmodels_aging.calibration.laws import SimulatedLaw
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.display import (
    WIDTH,
    ShownAsSummary,
    SummaryTable,
    format_number,
    format_percent,
    format_pvalue,
    one_line,
    pvalue_phrase,
    wrap,
)
from statsmodels_aging.inference.engine import Evidence
from statsmodels_aging.inference.options import Settings

_HEAVY_CENSORING = 0.35
_ROUTE_NAMES = {
    COMPLETE: "none",
    KAPLAN_MEIER: "Kaplan-Meier curve with an exponential tail",
    EXPOSURE: "exposure route (time at risk between failures)",
}
FRAME_COLUMNS = (
    "test", "statistic", "pvalue", "pvalue_se", "pvalue_is_bound", "pvalue_better", "pvalue_worse",
    "alternative", "conclusion", "signif", "method", "censoring", "nobs", "n_events", "n_censored",
    "n_omitted", "parameters", "notes",
)  # fmt: skip


def describe_data(data: Lifetimes) -> str:
    text = f"{data.nobs:,} units: {data.n_events:,} failures, {data.n_censored:,} censored"
    if data.has_late_entry:
        text += f"; {data.entry_counts.sum():,.0f} entered late"
    if rounding := data.origin.rounding:
        direction = {"nearest": "to the nearest", "up": "up to", "down": "down to"}
        text += f"; rounded {direction[rounding.direction]} {rounding.step:g}"
    return text


class AgingTestResults(ShownAsSummary, HypothesisTestResults):
    """The result of a test for aging. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    statistic, test_statistic : float
    pvalue, p_value : float
    pvalue_se : float
        The Monte Carlo standard error of a simulated p-value, and otherwise 0.
    pvalue_is_bound : bool
        True if no simulated sample was as extreme, so that the p-value is an upper bound.
    pvalue_better, pvalue_worse : float
        The one-sided p-values toward aging and toward its dual, whichever was asked for.
    crit_value : float
        The critical value. For a two-sided test, the one on the statistic's side.
    conclusion : str
        "reject" exactly when ``pvalue <= signif``, and otherwise "fail to reject".
    test, parameters, alternative, signif
        What was asked for.
    method : {"exact", "simulation", "asymptotic"}
    method_description : str
        How the p-value was got, with any approximation.
    censoring : {"none", "kaplan-meier", "exposure"}
    nobs, n_events, n_censored, n_omitted : int
        The units, failures and censored units, and the rows left out for missing values.
    notes : list of str
    """

    def __init__(self, evidence: Evidence, null: NullModel, settings: Settings) -> None:
        measure, side = evidence.measure, evidence.side(settings.alternative)
        sides = 2 if settings.alternative == "two-sided" else 1
        super().__init__(
            test_statistic=side.statistic,
            crit_value=side.law.critical_value(settings.signif / sides, side.upper),
            pvalue=evidence.pvalue(settings.alternative),
            df=None,
            signif=settings.signif,
            method=side.law.method,
            title=f"{measure.name.upper()} test of a constant hazard",
            h0="H_0: lives are exponential, so the hazard is constant",
        )
        # The base class recases the method, concludes from the upper tail and rounds the level.
        self.method = side.law.method
        self.conclusion = "reject" if self.pvalue <= self.signif else "fail to reject"
        self.conclusion_str = f"Conclusion: {self.conclusion} H_0"
        self.signif_str = f" at {format_percent(self.signif)} significance level"

        self.test, self.parameters = measure.name, measure.parameters
        self.alternative, self.censoring = settings.alternative, evidence.route
        self.pvalue_better, self.pvalue_worse = evidence.better.pvalue, evidence.worse.pvalue
        self.method_description = side.law.description
        self.pvalue_se, self.pvalue_is_bound, self.n_resamples = 0.0, False, 0
        if isinstance(side.law, SimulatedLaw):
            self.n_resamples = size = side.law.size
            self.pvalue_se = sides * math.sqrt(side.pvalue * (1 - side.pvalue) / max(size, 1))
            self.pvalue_is_bound = side.pvalue <= 1 / (size + 1)
        self._classes = (
            measure.aging_class or measure.name,
            measure.dual_class or f"the dual of {measure.name}",
        )
        self._sample = null.sample
        data = null.sample.recorded
        self.nobs, self.n_events, self.n_censored = data.nobs, data.n_events, data.n_censored
        self.n_omitted = data.origin.n_omitted
        self.notes = [*null.sample.analyzed.origin.notes, *evidence.approximations]
        self.notes += self._calibration_notes(null, sides)

    def _calibration_notes(self, null: NullModel, sides: int) -> Iterator[str]:
        if self.censoring == KAPLAN_MEIER and self.n_censored >= _HEAVY_CENSORING * self.nobs:
            yield (
                f"With {self.n_censored / self.nobs:.0%} of the units censored, the exposure route "
                "(censoring='exposure') usually has more power than the Kaplan-Meier route."
            )
        if self.method == "exact" and self.censoring == EXPOSURE:
            if null.needs_resampling(EXPOSURE):
                yield (
                    "With so few failures and units still running, this exact law of a complete "
                    "sample can reject too often. method='auto' simulates the censoring."
                )
            elif not null.sample.analyzed.stops_at_a_failure:
                self.method_description += " for the equivalent complete sample"
        if self.method == "asymptotic":
            yield "The normal approximation can be far off in small samples; method='auto' is not."
        if self.n_resamples and sides / (self.n_resamples + 1) > self.signif:
            yield "No p-value can reach this significance level. Raise n_resamples."

    @property
    def statistic(self) -> float:
        return self.test_statistic

    @property
    def p_value(self) -> float:
        return self.pvalue

    @property
    def kaplan_meier(self) -> Any:
        """The lifelines KaplanMeierFitter of the data, with rounded times at their midpoints."""
        return self._sample.kaplan_meier

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    @property
    def interpretation(self) -> str:
        """What the result means, in a plain sentence."""
        level = f"At the {format_percent(self.signif)} level"
        if self.conclusion != "reject":
            sought = {"better": "of aging", "worse": "that units improve with age"}
            return (
                f"{level}, this test finds no evidence "
                f"{sought.get(self.alternative, 'against a constant hazard')}. "
                "That does not show that the hazard is constant."
            )
        aging = self.alternative == "better" or (
            self.alternative == "two-sided" and self.pvalue_better <= self.pvalue_worse
        )
        direction = "aging (wear-out)" if aging else "early failures (improving with age)"
        return (
            f"{level}, there is evidence against a constant hazard, in the direction of "
            f"{direction}. That does not prove that the lives belong to the class."
        )

    @property
    def _alternative_in_words(self) -> str:
        better, worse = self._classes
        return {
            "better": f"aging, toward {better}",
            "worse": f"improving with age, toward {worse}",
            "two-sided": f"two-sided: {better} or its dual",
        }[self.alternative]

    @property
    def _parameter_text(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.parameters.items())

    @property
    def _heading(self) -> str:
        return self.title + (f" ({self._parameter_text})" if self.parameters else "")

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        data = self._sample.recorded
        pvalue = format_pvalue(self.pvalue, self.pvalue_is_bound)
        if self.pvalue_is_bound:
            pvalue += " (no simulated sample was as extreme)"
        elif self.pvalue_se:
            pvalue += f" (simulation error {self.pvalue_se:.1g})"
        entries = {
            "Data": data.origin.label,
            "Sample": describe_data(data),
            "Censoring": _ROUTE_NAMES[self.censoring],
            "Null hypothesis": "exponential lives: a constant hazard",
            "Alternative": self._alternative_in_words,
            "Statistic": format_number(self.statistic),
            "Critical value": format_number(self.crit_value),
            "p-value": pvalue,
            "Method": self.method_description,
            "Conclusion": f"{self.conclusion} at the {format_percent(self.signif)} level",
        }
        sentences = [self.interpretation, *(f"Note: {note}" for note in self.notes)]
        return SummaryTable(list(entries.items()), self._heading, sentences=sentences)

    def to_dict(self) -> dict[str, Any]:
        """The row of `summary_frame`."""
        row = {name: getattr(self, name) for name in FRAME_COLUMNS}
        return row | {"parameters": self._parameter_text, "notes": " ".join(self.notes)}

    def summary_frame(self) -> pd.DataFrame:
        """The result as a DataFrame of one row."""
        return pd.DataFrame([self.to_dict()])

    def __str__(self) -> str:
        data = self._sample.recorded
        lines = [
            f"data: {data.origin.label}, {describe_data(data)}",
            f"statistic = {format_number(self.statistic)}, "
            + pvalue_phrase(self.pvalue, self.pvalue_is_bound),
            f"alternative: {self._alternative_in_words}",
            f"method: {self.method_description}",
            *[f"censoring: {_ROUTE_NAMES[self.censoring]}"] * (self.censoring != COMPLETE),
            self.interpretation,
            *(f"note: {note}" for note in self.notes),
        ]
        return "\n".join([one_line(self._heading).center(WIDTH).rstrip(), "", *map(wrap, lines)])
