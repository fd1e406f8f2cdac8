"""The result of `replacement_age`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from statsmodels_aging.data.recorded import Recorded, describe_columns, describe_data
from statsmodels_aging.formatting import format_number, format_percent, format_rough, pvalue_phrase
from statsmodels_aging.inference.verdict import AGING, MIXED
from statsmodels_aging.replacement.costs import Costs, Interval
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REPLACE, RUN_TO_FAILURE, TOO_EARLY = "replace", "run to failure", "too early to say"
ADVICE_COLUMNS = (
    "age", "age_lower", "age_upper", "cost_rate", "cost_rate_lower", "cost_rate_upper", "saving",
    "saving_lower", "saving_upper", "run_to_failure_cost_rate", "decision", "saving_is_floor",
    "running_pays_until", "model",
)  # fmt: skip


@stored_as("advice")
@dataclass(frozen=True, eq=False, repr=False)
class ReplacementResults(Stored, ShownAsSummary):
    """Advice on replacing units early.

    Attributes
    ----------
    decision : {"replace", "run to failure", "too early to say"}
        It is too early to say when the best age may lie beyond the data.
    age : float
        The age at which to replace a working unit, or inf for the other decisions.
    running_pays_until : float
        The age before which replacing is known not to pay.
    cost_rate : float
        The cost per unit of time of following the advice, corrected for optimism.
    saving : float
        The share of `run_to_failure_cost_rate` that the advice saves, corrected for optimism.
    saving_is_floor : bool
        True if units outlive the data. The saving is then for a hazard that stays as it is now,
        and is larger if it goes on rising. The lower end of its interval holds unless it falls.
    age_interval, cost_rate_interval, saving_interval : (float, float)
        Intervals at `level`.
    raw_age, raw_saving : float
        The minimum of `cost_curve`, with no test and no correction. Do not act on these.
    verdict, pvalue
        What `aging_report` finds in the same data.
    cost_curve : Series
        The cost rate of replacing at each age.
    reference : str
        With `adjust`, the unit that the advice is for.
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
    lifetimes: Recorded
    decision: str = RUN_TO_FAILURE
    saving_is_floor: bool = False
    running_pays_until: float = math.nan
    model: str = "kaplan-meier"
    reference: str = ""
    # Why the data cannot support a decision, other than that they end too soon.
    obstacle: str = ""

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 told its decision by the age alone.
        decision = REPLACE if math.isfinite(state["age"]) else RUN_TO_FAILURE
        vars(self).update({"decision": decision} | state)

    def _age(self, text: str) -> str:
        return f"{text} {self.lifetimes.origin.unit or ''}".strip()

    @property
    def advice(self) -> str:
        """The decision, in plain words."""
        if self.decision == REPLACE:
            return f"Replace working units at age {self._age(format_number(self.age))}. {self.gain}"
        if self.decision == TOO_EARLY:
            return f"Too early to say: {self.obstacle or self._wait}"
        if self.costs.failure <= self.costs.planned:
            return "Run to failure: a failure costs no more than a planned replacement."
        if self.verdict in (AGING, MIXED):
            return (
                "Run to failure: the hazard rises at some ages, but at these costs no age shows "
                "a saving."
            )
        return (
            "Run to failure: the data do not show aging, without which replacing early cannot pay."
        )

    @property
    def gain(self) -> str:
        """What replacing saves, in plain words."""
        least, about = self.saving_interval[0], f"about {self.saving:.0%}"
        if not self.saving_is_floor:
            doubt = " Its interval includes no saving at all." if least <= 0 else ""
            return f"The expected saving over running to failure is {about}.{doubt}"
        likely = f"{about} if the hazard stays as it is now, and more if it goes on rising"
        if least < 0.01:
            return f"That saves {likely}. The data are too few to be sure of any saving."
        sure = f"at least {math.floor(100 * least)}% ({format_percent(self.level)} confidence)"
        return f"Unless the hazard falls later, that saves {sure}: {likely}."

    @property
    def _wait(self) -> str:
        return (
            "the best age, if there is one, may lie beyond the data. Running pays up to age "
            f"{self._age(format_rough(self.running_pays_until))}, so keep running, and look again "
            "when the units are older."
        )

    def to_dict(self) -> dict[str, Any]:
        """The row of `summary_frame`."""
        row: dict[str, Any] = {}
        for name in ("age", "cost_rate", "saving"):
            low, high = getattr(self, f"{name}_interval")
            row |= {name: getattr(self, name), f"{name}_lower": low, f"{name}_upper": high}
        return row | {name: getattr(self, name) for name in ADVICE_COLUMNS if name not in row}

    def summary_frame(self) -> pd.DataFrame:
        """The advice as a DataFrame of one row."""
        return pd.DataFrame([self.to_dict()])

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""

        def estimate(name: str, show: Callable[[float], str] = format_number) -> str:
            low, high = map(show, getattr(self, f"{name}_interval"))
            level = format_percent(self.level)
            return f"{show(getattr(self, name))} ({level} interval {low} to {high})"

        planned, failure = format_number(self.costs.planned), format_number(self.costs.failure)
        entries = {"Sample": describe_data(self.lifetimes)}
        if self.reference:
            entries["Ages for"] = f"a unit with {self.reference}"
        entries["Costs"] = f"{planned} planned, {failure} on failure"
        entries["Verdict"] = f"{self.verdict} ({pvalue_phrase(self.pvalue, self.pvalue_is_bound)})"
        baseline = format_number(self.run_to_failure_cost_rate)
        if self.saving_is_floor:
            baseline += ", or more if the hazard goes on rising"
        entries["Cost rate, run to failure"] = baseline
        if self.decision == RUN_TO_FAILURE:
            entries["Cost rate, run to failure"] = estimate("cost_rate")
        if self.decision == REPLACE:
            entries["Replacement age"] = estimate("age")
            entries["Cost rate, replacing"] = estimate("cost_rate")
            entries["Saving"] = estimate("saving", "{:.0%}".format)
        title = f"Replacement age for {self.lifetimes.origin.label}"
        sentences = [self.advice, *(f"Note: {note}" for note in self.notes)]
        sentences += describe_columns(self.lifetimes.origin)
        return SummaryTable(list(entries.items()), title, sentences=sentences)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The cost rate against the replacement age."""
        from statsmodels_aging.graphics.cost_curve import plot_replacement

        return plot_replacement(self, ax)
