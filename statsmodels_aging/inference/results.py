"""The result of one test."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.caller import option
from statsmodels_aging.curves.adjustment import rate_ratios
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.recorded import describe_columns, describe_data
from statsmodels_aging.formatting import (
    WIDTH,
    format_number,
    format_percent,
    format_pvalue,
    format_share,
    one_line,
    pvalue_phrase,
    with_decimals,
    wrap,
)
from statsmodels_aging.inference.base_results import SampleResults
from statsmodels_aging.inference.classes import (
    NOT_REFUTED,
    REFUTED,
    ClassFinding,
    ClassJudge,
    class_of,
    class_title,
)
from statsmodels_aging.inference.engine import LEAST_PVALUE, Evidence, weigh
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import Measure
from statsmodels_aging.measures.direction import NO_DIRECTION
from statsmodels_aging.notes import Note, migrated
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable

# From about this share of censored units on, the exposure route has the more power.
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


@stored_as("class question")
@dataclass(frozen=True, eq=False)
class ClassQuestion:
    """Do the data refute the class? It is stored unanswered, and answered when first asked.

    `name` is None for a test without a class, and `data` for a design without class tests.
    """

    name: str | None
    data: Lifetimes | None
    settings: Settings

    @cached_property
    def finding(self) -> ClassFinding:
        sample = Sample(self.data) if self.data else None
        # The finding is kept, so it must not take on the decimals of one printout.
        with with_decimals(None):
            return ClassJudge(sample, self.settings).finding(self.name)

    @property
    def conclusion(self) -> str:
        """For data that point to the class: whether they also contradict it."""
        finding, title = self.finding, class_title(self.name) if self.name else "the class"
        if finding.status == REFUTED:
            return f"The lives are not exponential, but not {title} either: {finding.reason}."
        if finding.status == NOT_REFUTED:
            return f"The data point to {title}, and do not contradict it."
        return f"Whether the data contradict {title} cannot be judged: {finding.reason}."


def _method_notes(design: Design, route: str, method: str, can_reach_level: bool) -> Iterator[Note]:
    """Remarks on the route and the method by which a test got its p-value."""
    data, use_auto = design.recorded, f"Use {option('method', 'auto')}."
    if route == KAPLAN_MEIER and data.n_censored >= _HEAVY_CENSORING * data.nobs:
        text = (
            f"With {format_share(data.n_censored / data.nobs)} of the units censored, the "
            "exposure route usually has more power than this one."
        )
        yield Note(
            "heavy censoring", text, remedy=f"To take it, pass {option('censoring', EXPOSURE)}."
        )
    if method == "exact" and route == EXPOSURE and design.needs_resampling(EXPOSURE):
        text = (
            "With so few failures and units still running, the exact distribution for a complete "
            "sample can reject too often."
        )
        yield Note("liberal exact law", text, remedy=use_auto)
    if method == "asymptotic":
        text = "The normal approximation can be far off in small samples."
        yield Note("asymptotic", text, remedy=use_auto)
    if not can_reach_level:
        text = "No p-value can reach this significance level."
        yield Note("few resamples", text, remedy=f"Raise {option('n_resamples')}.")


@stored_as("test")
class AgingTestResults(SampleResults):
    """The result of a test for aging. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    statistic, test_statistic : float
    pvalue, p_value : float
    pvalue_se : float
        The Monte Carlo standard error of a simulated p-value, and otherwise 0.
    pvalue_is_bound : bool
        True if the p-value is an upper bound: no simulated sample was as extreme, or it is too
        small for a float.
    pvalue_better, pvalue_worse : float
        The one-sided p-values toward aging and toward its dual, whichever was asked for.
    class_pvalue : float
        The p-value of `class_test`, whose null is that the life is in the test's class, or in its
        dual if the test points there. It is NaN if the class cannot be judged, and `summary` then
        says why. It is computed when it is first asked for.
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
            statistic=side.statistic,
            crit_value=side.distribution.critical_value(settings.signif / sides, side.upper),
            pvalue=evidence.pvalue(settings.alternative),
            signif=settings.signif,
            method=side.distribution.method,
            title=f"{measure.name.upper()} test of a constant hazard",
            h0="lives are exponential, so the hazard is constant",
        )

        self.test, self.parameters = measure.name, measure.parameters
        self.alternative, self.censoring = settings.alternative, evidence.route
        self.pvalue_better, self.pvalue_worse = evidence.better.pvalue, evidence.worse.pvalue
        self.method_description = side.distribution.description
        self.pvalue_se, self.pvalue_is_bound, self.n_resamples = 0.0, side.pvalue <= LEAST_PVALUE, 0
        if isinstance(side.distribution, SimulatedNull):
            self.n_resamples = size = side.distribution.size
            self.pvalue_se = sides * math.sqrt(side.pvalue * (1 - side.pvalue) / max(size, 1))
            self.pvalue_is_bound = side.pvalue <= 1 / (size + 1)
        self._classes = (
            measure.aging_class or measure.name,
            measure.dual_class or f"the dual of {measure.name}",
        )
        design = null.design
        sample = design.plain_sample
        name = class_of(measure, dual=not self._points_to_aging)
        self._class = ClassQuestion(name, sample.recorded if sample else None, settings)
        self._adjustment = design.adjustment
        self._keep(design)
        for text in evidence.approximations:
            if text not in self.method_description:
                self.notes.append(Note("approximation", text))
        can_reach_level = not self.n_resamples or sides / (self.n_resamples + 1) <= self.signif
        self.notes += _method_notes(design, self.censoring, self.method, can_reach_level)
        self.notes += measure.direction_notes
        is_exact = self.method == "exact" and self.censoring == EXPOSURE
        if is_exact and not design.needs_resampling(EXPOSURE):
            self.method_description += design.exact_caveat()

    @classmethod
    def _of(cls, measure: Measure, design: Design, settings: Settings) -> Self:
        """Run one test."""
        null = NullModel(design, settings.n_resamples, settings.rng)
        routes = {measure: design.route(measure, settings.censoring)}
        return cls(weigh(null, routes, settings.method)[0], null, settings)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_sample" in state:  # release 0.1.0
            state = state | {"_data": state["_sample"].recorded, "_adjustment": None}
            del state["_sample"]
        self.__dict__.update(state, notes=migrated(state["notes"], state["_data"].origin.warnings))
        if "_class" not in state:  # releases 0.1.0 and 0.2.0, which kept no seed
            name = class_of(self.test, dual=not self._points_to_aging)
            sample = design_for(self._data).plain_sample
            data = sample.recorded if sample else None
            self._class = ClassQuestion(name, data, Settings.checked(signif=self.signif))

    def _state(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "kaplan_meier"}

    @property
    def rate_ratios(self) -> pd.DataFrame:
        """With `adjust`: each `covariate`'s `rate_ratio`, and its `lower` and `upper` limits."""
        return rate_ratios(self._adjustment, self.signif)

    @cached_property
    def kaplan_meier(self) -> Any:
        """The lifelines KaplanMeierFitter of the data, with rounded times at their midpoints.

        With `adjust` it is that of the reference unit, and for inspections it is Turnbull's.
        """
        return design_for(self._data).kaplan_meier()

    @property
    def class_pvalue(self) -> float:
        return self._class.finding.pvalue

    @property
    def _points_to_aging(self) -> bool:
        if self.alternative == "two-sided":
            return self.pvalue_better <= self.pvalue_worse
        return self.alternative == "better"

    @property
    def _has_direction(self) -> bool:
        return all(note.kind != NO_DIRECTION for note in self.notes)

    @property
    def interpretation(self) -> str:
        """What the result means, in a plain sentence. `summary` also judges the class."""
        level = f"At the {format_percent(self.signif)} level"
        if self.conclusion != "reject":
            sought = {"better": "of aging", "worse": "that units improve with age"}
            side = self.alternative if self._has_direction else "two-sided"
            return (
                f"{level}, this test finds no evidence "
                f"{sought.get(side, 'against a constant hazard')}. "
                "That does not show that the hazard is constant."
            )
        if not self._has_direction:
            return f"{level}, there is evidence against a constant hazard, in no known direction."
        early = "early failures (improving with age)"
        return (
            f"{level}, there is evidence against a constant hazard, in the direction of "
            f"{'aging' if self._points_to_aging else early}. "
            "That does not prove that the lives belong to the class."
        )

    @property
    def _judges_class(self) -> bool:
        return self.conclusion == "reject" and self._class.name is not None

    @property
    def _alternative_in_words(self) -> str:
        if not self._has_direction:
            return "a hazard that is not constant"
        better, worse = self._classes
        return {
            "better": f"aging, toward {better}",
            "worse": f"improving with age, toward {worse}",
            "two-sided": f"two-sided: {better} or its dual",
        }[self.alternative]

    @property
    def _route_in_words(self) -> str:
        return _ROUTE_NAMES[self.censoring]

    @property
    def _parameter_text(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.parameters.items())

    @property
    def _heading(self) -> str:
        return self.title + (f" ({self._parameter_text})" if self.parameters else "")

    @property
    def _covariate_lines(self) -> list[tuple[str, str]]:
        return self._adjustment.lines(self.signif) if self._adjustment else []

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        pvalue = format_pvalue(self.pvalue, self.pvalue_is_bound)
        if self.pvalue_is_bound and self.n_resamples:
            pvalue += " (no simulated sample was as extreme)"
        elif self.pvalue_se:
            pvalue += f" (simulation error {self.pvalue_se:.1g})"
        entries = {
            **dict(self._covariate_lines),
            "Censoring": self._route_in_words,
            "Null hypothesis": "exponential lives: a constant hazard",
            "Alternative": self._alternative_in_words,
            "Statistic": format_number(self.statistic),
            "Critical value": format_number(self.crit_value),
            "p-value": pvalue,
            "Method": self.method_description,
            "Conclusion": self._conclusion_in_words,
        }
        if not self._judges_class:
            return self._table(self._heading, entries, self.interpretation)
        entries["Class"] = self._class.finding.outcome
        return self._table(self._heading, entries, self.interpretation, self._class.conclusion)

    def to_dict(self) -> dict[str, Any]:
        """The row of `summary_frame`, but for `class_pvalue`, which takes a simulation."""
        row = {name: getattr(self, name) for name in FRAME_COLUMNS}
        return row | {"parameters": self._parameter_text, "notes": " ".join(self.notes)}

    def summary_frame(self) -> pd.DataFrame:
        """The result as a DataFrame of one row."""
        return pd.DataFrame([self.to_dict() | {"class_pvalue": self.class_pvalue}])

    def __str__(self) -> str:
        data = self._data
        lines = [
            f"data: {data.origin.label}, {describe_data(data)}",
            f"statistic = {format_number(self.statistic)}, "
            + pvalue_phrase(self.pvalue, self.pvalue_is_bound),
            f"alternative: {self._alternative_in_words}",
            f"method: {self.method_description}",
        ]
        if self.censoring != COMPLETE:
            lines.append(f"censoring: {self._route_in_words}")
        lines += [f"{label.lower()}: {text}" for label, text in self._covariate_lines]
        lines += [self.interpretation, *(f"note: {note}" for note in self.notes)]
        lines += describe_columns(data.origin)
        return "\n".join([one_line(self._heading).center(WIDTH).rstrip(), "", *map(wrap, lines)])
