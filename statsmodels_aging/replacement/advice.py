"""The result of `replacement_age`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from statsmodels_aging.data.recorded import Recorded, describe_columns, describe_data
from statsmodels_aging.formatting import (
    format_given,
    format_number,
    format_percent,
    format_rough,
    pvalue_phrase,
)
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.trends import AGING, EARLY_FAILURES, MIXED
from statsmodels_aging.notes import Note, migrated
from statsmodels_aging.replacement.policy import Costs, Interval
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REPLACE, RUN_TO_FAILURE, TOO_EARLY = "replace", "run to failure", "too early to say"
TRY_LONGER = "try a longer interval"
# A smaller saving is shown as none, and is no reason to change a policy.
LEAST_SAVING = 0.01
ADVICE_COLUMNS = (
    "age", "age_lower", "age_upper", "cost_rate", "cost_rate_lower", "cost_rate_upper", "saving",
    "saving_lower", "saving_upper", "run_to_failure_cost_rate", "decision", "saving_is_floor",
    "running_pays_until", "model", "current_age", "current_cost_rate", "try_longer", "basis",
    "possible_saving",
)  # fmt: skip


@stored_as("advice")
@dataclass(frozen=True, eq=False, repr=False)
class ReplacementResults(Stored, ShownAsSummary):
    """Advice on replacing units early.

    Attributes
    ----------
    decision : {"replace", "run to failure", "too early to say", "try a longer interval"}
        It is too early to say when the data can neither show a saving nor rule one out. The last
        is only for a `current_age` up to which the units show no aging.
    age : float
        The age at which to replace a working unit, or inf if none is advised.
    running_pays_until : float
        The age before which replacing is known not to pay.
    cost_rate : float
        The cost per unit of time of following the advice.
    saving : float
        The share of `current_cost_rate` that the advice saves.
    possible_saving : float
        The most that replacing earlier than today's policy might save, even if the
        units wear out just after the oldest age seen.
    current_age, current_cost_rate : float
        Today's policy and its cost per unit of time. By default that is running to failure.
    try_longer : bool
        True if an interval longer than `current_age` may well be cheaper, and is worth a trial.
    basis : {"own", "fleet"}
        Whether a group's advice rests on its own failures, or on the fleet's shape at its rate.
    saving_is_floor : bool
        True if units outlive the data. The saving is then for a hazard that stays as it is now,
        and is larger if it goes on rising. The lower end of its interval holds unless it falls.
    age_interval, cost_rate_interval, saving_interval : (float, float)
        Intervals at `level`. The age's ends at inf if the best one may lie beyond the data.
    raw_age, raw_saving : float
        The minimum of `cost_curve`, with no test. Do not act on these.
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
    notes: list[Note]
    cost_curve: pd.Series
    lifetimes: Recorded
    decision: str = RUN_TO_FAILURE
    saving_is_floor: bool = False
    running_pays_until: float = math.nan
    model: str = "kaplan-meier"
    reference: str = ""
    # The doubt about the data for which a decision is withheld.
    obstacle: str = ""
    # Whether failures come less often at the oldest ages than before them.
    has_slowed: bool = False
    current_age: float = math.inf
    current_cost_rate: float = math.nan
    try_longer: bool = False
    basis: str = "own"
    possible_saving: float = math.nan
    # The share of the units that outlive the oldest age seen.
    outliving: float = 1.0

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 told its decision by the age alone.
        decision = REPLACE if math.isfinite(state["age"]) else RUN_TO_FAILURE
        older = {"decision": decision, "current_cost_rate": state["run_to_failure_cost_rate"]}
        notes = migrated(state["notes"], state["lifetimes"].origin.warnings)
        vars(self).update(older | state, notes=notes)

    @property
    def _ages(self) -> AgeScale:
        return AgeScale.of(self.lifetimes)

    @property
    def calls_for_action(self) -> bool:
        """Whether the advice is to change what is done today."""
        return self.try_longer or (self.decision != TOO_EARLY and self.age != self.current_age)

    @property
    def headline(self) -> str:
        """The decision in a few words, such as "replace at 18,600 hours"."""
        if self.obstacle:
            return "withheld for a doubt"
        if self.try_longer and self.age == self.current_age:
            return TRY_LONGER
        if self.decision != REPLACE:
            return self.decision
        if self.age == self.current_age:
            return f"keep replacing at {self._ages.given(self.age)}"
        return f"replace at {self._ages.text(self.age)}"

    @property
    def _saving_is_sure(self) -> bool:
        return bool(self.saving) and self.saving_interval[0] >= LEAST_SAVING

    @property
    def sure_saving(self) -> str:
        """The saving that every title and table claims: the lower end of its interval, if any."""
        if not self._saving_is_sure:
            return f"perhaps {self.saving:.0%}"
        return f"at least {math.floor(100 * self.saving_interval[0])}%"

    @property
    def advice(self) -> str:
        """The decision, in plain words."""
        if self.obstacle:
            return f"Advice is withheld: {self.obstacle}"
        if self.decision == TOO_EARLY:
            return f"Too early to say: {self._wait}"
        if self.decision == RUN_TO_FAILURE:
            return self._run
        if self.decision == TRY_LONGER:
            return (
                f"Try a longer interval than {self._ages.given(self.age)} on some units: the data "
                "show no aging up to that age, so replacing there may buy nothing. Today's policy "
                f"costs {self._rates(self.cost_rate)}."
            )
        parts = [self._replace]
        if self.basis == "fleet":
            parts.append("This holds if the group ages as the others do, whose shape it takes.")
        if self.try_longer:
            parts.append(
                "The cost is still falling at the oldest age seen, so try a longer interval on "
                "some units."
            )
        if not self.lifetimes.n_censored or self.lifetimes.origin.only_failures:
            parts.append(
                "The data hold no survivors, and this assumes that none were left out: missing "
                "survivors would look the same."
            )
        return " ".join(parts)

    @property
    def _replace(self) -> str:
        age = self._ages.estimate(self.age, *self.age_interval)
        if self.age != self.current_age:
            return f"Replace working units at age {age}. {self.gain}"
        return (
            f"Keep replacing at age {self._ages.given(self.age)}: no other age seen shows a saving "
            f"over today's policy, which costs {self._rates(self.cost_rate)}."
        )

    @property
    def _run(self) -> str:
        why = "the hazard rises at some ages, but at these costs no age saves enough to matter"
        then = ""
        if self.verdict == EARLY_FAILURES:
            why = (
                "replacing does not pay at any age seen, since a new unit is likelier to fail than "
                "an old one"
            )
            then = " The early failures are the thing to look into."
        elif self.verdict not in (AGING, MIXED):
            why = "the data show no aging, and leave little that replacing early could save"
        elif self.has_slowed:
            why = (
                "failures slow or stop at the oldest ages, as when a weak batch dies out, so no "
                "age shows a saving"
            )
            then = " Look into the units that failed."
        if self.costs.failure <= self.costs.planned:
            why = "a failure costs no more than a planned replacement"
        gain = f" {self.gain}" if self.calls_for_action else ""
        return f"Run to failure: {why}.{gain}{then}"

    def _rates(self, *rates: float) -> str:
        factor, per = self._ages.per(min(rates))
        return f"{' to '.join(format_rough(factor * rate) for rate in rates)} {per}"

    @property
    def gain(self) -> str:
        """What following the advice saves, in plain words."""
        today = self._ages.given(self.current_age)
        over = f" over replacing at {today}" if math.isfinite(self.current_age) else ""
        rates = self._rates(self.current_cost_rate, self.cost_rate)
        likely = f"about {self.saving:.0%} (the cost goes from {rates})"
        if self.saving_is_floor and self.decision == REPLACE:
            likely += " if the hazard stays as it is now"
        if not self._saving_is_sure:
            return f"The likely saving{over} is {likely}, but it could be none."
        sure = f"saves {self.sure_saving}{over} ({format_percent(self.level)} confidence)"
        start = "Unless the hazard falls later, that" if self.saving_is_floor else "That"
        return f"{start} {sure}, and {likely}."

    @property
    def _wait(self) -> str:
        has_interval, stake = math.isfinite(self.current_age), ""
        if self.possible_saving >= 0:
            change = "Replacing earlier" if has_interval else "Replacing"
            stake = f" {change} might save up to {self.possible_saving:.0%}, or nothing."
        if has_interval:
            today = self._ages.given(self.current_age)
            return (
                f"the data cannot show whether {today} is the right age.{stake} Keep it for now, "
                "and look again when there are more failures."
            )
        if self.outliving < 0.5:
            return (
                f"the failures are too few to show a saving, or to rule one out.{stake} Keep "
                "running, and look again when there are more."
            )
        until = self._ages.text(self.running_pays_until, math.floor)
        return (
            f"the best age, if there is one, may lie beyond the data.{stake} Running pays up to "
            f"age {until}, so keep running, and look again when the units are older."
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

        planned, failure = format_given(self.costs.planned), format_given(self.costs.failure)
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
        if math.isfinite(self.current_age):
            entries["Cost rate, today"] = format_number(self.current_cost_rate)
        if self.decision == REPLACE:
            entries["Replacement age"] = estimate("age", self._ages.number)
            entries["Cost rate, replacing"] = estimate("cost_rate")
        if self.saving:
            entries["Saving"] = estimate("saving", "{:.0%}".format)
        title = f"Replacement age for {self.lifetimes.origin.label}"
        sentences = [self.advice, *(f"Note: {note}" for note in self.notes)]
        sentences += describe_columns(self.lifetimes.origin)
        return SummaryTable(list(entries.items()), title, sentences=sentences)

    def plot(self, ax: "Axes | None" = None, label: str | None = None, color: Any = None) -> "Axes":
        """The cost rate against the replacement age."""
        from statsmodels_aging.graphics.planning_plots import plot_replacement

        return plot_replacement(self, ax, label, color)
