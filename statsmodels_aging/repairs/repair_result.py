"""The result of `repair_report`."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from statsmodels_aging.notes import Note
from statsmodels_aging.repairs import log_frames
from statsmodels_aging.repairs.answers import component_answer, fleet_answer, forecast_notes
from statsmodels_aging.repairs.component import Component
from statsmodels_aging.repairs.machine_trend import TrendTestResults
from statsmodels_aging.repairs.mean_failures import mean_failures
from statsmodels_aging.replacement.policy import by_label, policies_for
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.answer import Answer, Depth
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.forecast import Forecast, forecast_of
from statsmodels_aging.report.printing import Report
from statsmodels_aging.storage import stored_as

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@stored_as("repair report")
@dataclass(eq=False, repr=False)
class RepairReport(Report):
    """Whether machines worsen, and whether their parts age between repairs.

    With `modes` or `by`, it prints as a table with a row for each component or group.
    ``report[label]`` is then the report on one of them, and the frames have a `group` column.
    """

    _components: list[Component]
    # The columns that tell the components apart, if there are any.
    _group_name: str = ""
    _are_modes: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_history" in state:  # format 3 had one component, spread over the report
            trend, (parts,) = state["trend"], state["parts"].findings
            shape = parts.size.weibull_shape.value
            component = Component(
                state["_history"],
                trend,
                math.nan if trend is None else trend.pvalue,
                state["_untested"].get("trend", ""),
                parts,
                replace(state["_differences"], shape=shape if shape > 0 else 1.0),
                state["notes"],
                policies_for(**state["_costs"])[0],
                obstacle=state["_obstacle"],
            )
            state = {"_components": [component]}
        vars(self).update(state)

    def __getitem__(self, label: Hashable) -> "RepairReport":
        return RepairReport([self._components[self._position(label)]])

    def _stacked(self, frame_of: Callable[[Component], pd.DataFrame]) -> pd.DataFrame:
        if not self._group_name:
            return frame_of(self._components[0])
        each = [frame_of(component) for component in self._components]
        labels = [g.label for g, frame in zip(self._groups, each, strict=True) for _ in frame.index]
        filled = [frame.astype(object) for frame in each if len(frame)] or each[:1]
        stacked = pd.concat(filled, ignore_index=True).infer_objects()
        stacked.insert(0, "group", pd.Series(labels))
        return stacked

    @property
    def trend(self) -> TrendTestResults | None:
        """The test of the machines, or None if no machine has two whole gaps."""
        if len(self._components) > 1:
            raise AttributeError(
                "Each component or group has its own trend. See verdicts, or report[label].trend."
            )
        return self._components[0].trend

    @cached_property
    def parts(self) -> AgingReport:
        """The usual report on the parts' lives. Its ages are those on a typical machine."""
        groups = self._groups
        has_costs = any(c.policy and not c.obstacle for c in self._components)
        return AgingReport(groups, groups[0].settings, self._group_name, _has_costs=has_costs)

    @property
    def notes(self) -> list[Note]:
        """How the log was read, with any warnings."""
        return list(dict.fromkeys(note for c in self._components for note in c.notes))

    @property
    def watch(self) -> str:
        """Where the machines' watches start and end."""
        return self._components[0].history.watch

    @property
    def advice(self) -> pd.DataFrame | None:
        """The parts' advice, or None without costs or if `verdicts` says that all is withheld."""
        if self._group_name and self.parts.advice is not None:
            return self._stacked(log_frames.advice_of)
        return self.parts.advice

    @property
    def verdicts(self) -> pd.DataFrame:
        """One row for each component: the counts, both verdicts, the decision and its figures.

        `n_failures` counts every failure, and `n_events` those of one machine at one time as one.
        `fleet_saving` is what the advice saves the machines in service per unit of time, and
        `yearly_saving` the same in a year. The p-values allow for the other rows, by Holm's method.
        """
        return self._stacked(log_frames.verdicts_of)

    @property
    def gaps(self) -> pd.DataFrame:
        """One row for each part's life, with its `unit`, `start`, `duration` and `event`.

        `start` is the machine's age when the part was new. A life that ends in a planned
        replacement, or goes on, has the event 0.
        """
        return self._stacked(log_frames.gaps_of)

    @property
    def machines(self) -> pd.DataFrame:
        """One row for each machine: the ages of its watch, its failures and its `life_ratio`.

        That ratio is its parts' life over a typical machine's, and is 1 unless the machines are
        shown to differ. With advice to replace, `replacement_age` is the machine's own. `part_age`
        is the age of the part now in it, or NaN if that is unknown or the machine was retired.
        """
        return self._stacked(log_frames.machines_of)

    @property
    def mean_failures(self) -> pd.DataFrame:
        """By `age`: the `machines` watched, and a machine's `mean` failures so far, with limits."""
        return self._stacked(lambda c: mean_failures(c.history, c.parts.settings.signif))

    def forecast(
        self, horizon: float, ages: Any = None, renew: bool = True, replace_at: Any = None
    ) -> Forecast:
        """How many parts will fail within the horizon, on the machines in service.

        Each part starts from its present age, at its own machine's rate.

        Parameters
        ----------
        horizon : float
            How far to look ahead: in days for dates, and otherwise in the unit of the readings.
        ages : array-like or mapping, optional
            Other parts to forecast for, by their present ages, or a mapping from each component.
        renew : bool, default True
            Whether a part that fails or is replaced is followed by a new one, which can fail too.
        replace_at : float or mapping, optional
            The age at which working parts are replaced, or one for each component. By default it
            is the report's `current_age`. With inf, none is replaced.
        """
        today = {component.parts.label: component.current_age for component in self._components}
        asked = by_label("replace_at", replace_at, list(today))
        found = forecast_of(self._groups, horizon, ages, renew, today | asked)
        found.notes += forecast_notes(self._components, asked)
        return found

    def summary_frame(self) -> pd.DataFrame:
        """One row for each test. Its `question` is "machines" or "parts"."""
        return self._stacked(log_frames.tests_of)

    def to_frame(self) -> pd.DataFrame:
        """`summary_frame` with `verdicts` beside it: the command's CSV."""
        return self._stacked(log_frames.flat_table_of)

    @property
    def _groups(self) -> list[GroupFindings]:
        return [component.parts for component in self._components]

    def _compose(self, depth: Depth) -> Answer:
        if not self._group_name:
            return component_answer(self._components[0], depth)
        noun = "components" if self._are_modes else "groups"
        return fleet_answer(self._components, self._group_name, noun, depth)

    def plot(self) -> "Figure":
        """The mean cumulative failures of a machine, beside the hazard of its parts.

        Several components get a row each, for the first eight in the order of their table.
        """
        from statsmodels_aging.graphics.repair_plot import plot_repairs

        with self._one_unit():
            return plot_repairs(self)
