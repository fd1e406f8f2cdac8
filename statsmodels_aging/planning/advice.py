"""The result of `replacement_age`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.display import (
    ShownAsSummary,
    SummaryTable,
    format_number,
    format_percent,
    pvalue_phrase,
)
from statsmodels_aging.errors import check_between
from statsmodels_aging.inference.results import describe_data
from statsmodels_aging.inference.verdict import AGING, MIXED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Interval = tuple[float, float]


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float

    def __post_init__(self) -> None:
        check_between("planned_cost", self.planned, 0)
        check_between("failure_cost", self.failure, 0)


@dataclass(frozen=True, eq=False, repr=False)
class ReplacementResults(ShownAsSummary):
    """Advice on replacing units early.

    Attributes
    ----------
    age : float
        The age at which to replace a working unit, or inf for "run to failure".
    cost_rate : float
        The cost per unit of time of following the advice, corrected for optimism.
    saving : float
        The share of `run_to_failure_cost_rate` that the advice saves, corrected for optimism.
    age_interval, cost_rate_interval, saving_interval : (float, float)
        Intervals at `level`.
    raw_age, raw_saving : float
        The minimum of `cost_curve`, with no test and no correction. Do not act on these.
    verdict, pvalue
        What `aging_report` finds in the same data.
    cost_curve : Series
        The cost rate of replacing just before each failure age.
    """

    age: float
    cost_rate: float
    saving: float
    age_interval: Interval
    cost_rate_interval: Interval
    saving_interval: Interval
    run_to_failure_cost_rate: float
    raw_age: float
    raw_saving: float
    verdict: str
    pvalue: float
    pvalue_is_bound: bool
    level: float
    costs: Costs
    notes: list[str]
    cost_curve: pd.Series
    lifetimes: Lifetimes

    @property
    def advice(self) -> str:
        """The decision, in plain words."""
        if math.isfinite(self.age):
            unit = f" {self.lifetimes.origin.unit}" if self.lifetimes.origin.unit else ""
            doubt = " Its interval includes no saving at all." * (self.saving_interval[0] <= 0)
            return (
                f"Replace working units at age {format_number(self.age)}{unit}. The expected "
                f"saving over running to failure is about {self.saving:.0%}.{doubt}"
            )
        if self.costs.failure <= self.costs.planned:
            return "Run to failure: a failure costs no more than a planned replacement."
        if self.verdict in (AGING, MIXED):
            return (
                "Run to failure: the units age, but at these costs no observed age shows a saving."
            )
        return (
            "Run to failure: the data do not show aging, without which replacing early cannot pay."
        )

    def to_dict(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for name in ("age", "cost_rate", "saving"):
            low, high = getattr(self, f"{name}_interval")
            row |= {name: getattr(self, name), f"{name}_lower": low, f"{name}_upper": high}
        return row | {"run_to_failure_cost_rate": self.run_to_failure_cost_rate}

    def summary_frame(self) -> pd.DataFrame:
        return pd.DataFrame([self.to_dict()])

    def summary(self) -> SummaryTable:
        def estimate(name: str, show: Callable[[float], str] = format_number) -> str:
            low, high = map(show, getattr(self, f"{name}_interval"))
            level = format_percent(self.level)
            return f"{show(getattr(self, name))} ({level} interval {low} to {high})"

        planned, failure = format_number(self.costs.planned), format_number(self.costs.failure)
        entries = {
            "Sample": describe_data(self.lifetimes),
            "Costs": f"{planned} planned, {failure} on failure",
            "Verdict": f"{self.verdict} ({pvalue_phrase(self.pvalue, self.pvalue_is_bound)})",
            "Cost rate, run to failure": estimate("cost_rate"),
        }
        if math.isfinite(self.age):
            entries |= {
                "Cost rate, run to failure": format_number(self.run_to_failure_cost_rate),
                "Replacement age": estimate("age"),
                "Cost rate, replacing": estimate("cost_rate"),
                "Saving": estimate("saving", "{:.0%}".format),
            }
        title = f"Replacement age for {self.lifetimes.origin.label}"
        sentences = [self.advice, *(f"Note: {note}" for note in self.notes)]
        return SummaryTable(list(entries.items()), title, sentences=sentences)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The cost rate against the replacement age."""
        from statsmodels_aging.graphics.planning import plot_replacement

        return plot_replacement(self, ax)
