"""The result of `aging_report`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from statsmodels_aging.formatting import with_decimals
from statsmodels_aging.hazard.constancy import TOLERANCE
from statsmodels_aging.inference.difference import DifferenceResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.notes import Note
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.report import frames
from statsmodels_aging.report.answer import Answer, Depth, Kind
from statsmodels_aging.report.findings import GroupFindings, in_natural_order, name_of
from statsmodels_aging.report.forecast import Forecast, forecast_of
from statsmodels_aging.report.group_answer import group_answer
from statsmodels_aging.report.pooling import Pool
from statsmodels_aging.report.printing import Report, as_summary
from statsmodels_aging.report.sample_answer import models_answer, sample_answer
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable, SummaryTables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_SHAPE = Note(
    "no shape", "Release 0.1.0 stored this report without a shape. Run it again for one."
)


class FleetLine(NamedTuple):
    """A line as `AgingReport.fleet_lines` gives it."""

    label: str
    text: str
    is_detail: bool


@stored_as("report")
@dataclass(eq=False, repr=False)
class AgingReport(Report):
    """The verdicts of `aging_report`, and what lies behind them.

    It prints as the answer alone, and `summary` adds the tests. ``report[label]`` is the report
    of one group or mode. The frames have a `group` column, which is "all" for one sample.
    Intervals have the level 1 − `signif`.
    """

    findings: list[GroupFindings]
    settings: Settings
    group_name: str = ""
    are_modes: bool = False
    _has_costs: bool = False
    _n_jobs: int | None = 1
    _pool: Pool | None = None
    # Whether the findings are those of one mode, taken out of a report on several.
    _is_mode: bool = False

    def _state(self) -> dict[str, Any]:
        self._simulate_rows()
        computed = {"pooled": self.pooled, "difference": self.difference}
        return vars(self) | computed | {"_pool": None, "_n_jobs": 1}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "rows" in state:  # formats 1 and 2 kept each group's verdict and advice apart from it
            is_one = [group.label for group in state["findings"]] == [ALL_UNITS]
            state = (
                {"group_name": "" if is_one else "group"} | state | {"_pool": None, "_n_jobs": 1}
            )
            advice = state.pop("_replacements", None)
            state["_has_costs"] = advice is not None
            for position, (group, verdict, pvalue) in enumerate(state.pop("rows")):
                group.verdict, group.pvalue, group.settings = verdict, pvalue, state["settings"]
                group.name = name_of(state["group_name"], group.label)
                group.advice = advice[position] if advice else None
                if group.changes and not group.trends:
                    group.notes.append(_NO_SHAPE)
        self.__dict__.update(state)

    def __getitem__(self, label: Hashable) -> "AgingReport":
        group, is_mode = self.findings[self._position(label)], self.are_modes or self._is_mode
        return AgingReport([group], self.settings, _has_costs=self._has_costs, _is_mode=is_mode)

    @property
    def rows(self) -> list[tuple[GroupFindings, str, float]]:
        """Each group's findings, verdict and adjusted p-value."""
        return [(group, group.verdict, group.pvalue) for group in self.findings]

    @property
    def entries(self) -> list[GroupFindings]:
        """The same as `findings`."""
        return self.findings

    @property
    def is_grouped(self) -> bool:
        """Whether the report has groups or failure modes."""
        return bool(self.group_name)

    def _only(self, name: str) -> GroupFindings:
        if len(self.findings) > 1:
            raise AttributeError(
                f"A report on several groups has no single {name}. See verdicts, or report[group]."
            )
        return self.findings[0]

    @property
    def verdict(self) -> str:
        """For one sample: "aging", "early failures", "mixed", "no evidence" or "not testable"."""
        return self._only("verdict").verdict

    @property
    def pvalue(self) -> float:
        """The overall p-value of a report on one sample."""
        return self._only("pvalue").pvalue

    @property
    def shape(self) -> str | None:
        """For one sample: "rising", "falling", "bathtub", "hump", "irregular" or None."""
        return self._only("shape").shape

    @property
    def effect(self) -> str | None:
        """With `adjust`, for one sample: "proportional" or "accelerated". Otherwise None."""
        return self._only("effect").effect or None

    @property
    def verdicts(self) -> pd.DataFrame:
        """One row for each group, with its verdict, p-values, notes, shape and size.

        `pvalue_adjusted` is by Holm's method, over the groups that could be tested.
        `hazard_ratio` is old over young: it compares the older half of the time at risk with the
        younger. It and `weibull_shape` have `_lower` and `_upper` limits. `constant_within` is
        the `factor` of `constancy_test`, or NaN for failures found at inspections.
        """
        return frames.VERDICTS.of(self.findings)

    @property
    def trends(self) -> pd.DataFrame:
        """In order of age: the hazard `rises` or `falls` somewhere between `start` and `end`.

        It has surely begun to do so by the age `begun_by`.
        """
        return frames.TRENDS.of(self.findings)

    @property
    def hazard_curve(self) -> pd.DataFrame:
        """The smooth `hazard` at each `age`, with a band that holds at all those ages at once."""
        return frames.CURVE.of(self.findings)

    @property
    def hazard(self) -> pd.DataFrame:
        """One row for each band of ages: its failures, exposure, and hazard with an interval."""
        return frames.HAZARD.of(self.findings)

    @property
    def life(self) -> pd.DataFrame:
        """The `age` by which each `share` has failed, by Kaplan–Meier, or NaN if not reached.

        With late entry, the shares are of the units that reach the first age seen. They are NaN if
        all the units at risk failed before others entered.
        """
        return frames.LIFE.of(self.findings)

    def useful_life(
        self, tolerance: float = TOLERANCE, max_hazard: float | None = None
    ) -> pd.DataFrame:
        """Each group's oldest `age` at which the hazard is shown not to have risen too far.

        It is NaN if no age is shown, and never beyond the data.

        Parameters
        ----------
        tolerance : float, default 1.5
            The hazard at that age may be this many times the mean rate up to it.
        max_hazard : float, optional
            In place of the tolerance, a limit in failures per unit of age. The hazard must stay
            below it up to that age, except in the first tenth of the time at risk.
        """
        rows = [(group.label, group.useful_life(tolerance, max_hazard)) for group in self.findings]
        return pd.DataFrame(rows, columns=["group", "age"])

    def forecast(
        self, horizon: float, ages: Any = None, renew: bool = False, replace_at: Any = None
    ) -> Forecast:
        """How many of the running units will fail within the horizon, and which are likeliest to.

        It rests on the fitted hazard whatever the verdict. Units keep their own covariates, and
        failure modes compete.

        Parameters
        ----------
        horizon : float
            How far to look ahead, in the unit of the ages.
        ages : array-like or mapping, optional
            The present age of each unit, or a mapping from each group to its ages. By default,
            those of the censored units that are not known to have been removed.
        renew : bool, default False
            Whether a unit that fails or is replaced is followed by a new one, which can fail too.
        replace_at : float or mapping, optional
            The age at which working units are replaced, or one for each group. By default it is
            the `current_age` of the advice, if any modes share it. With inf, none is replaced.
        """
        found = forecast_of(self.findings, horizon, ages, renew, replace_at, self.are_modes)
        if self._is_mode:
            found.notes.append("This is for one mode, as if there were no others.")
        return found

    @property
    def clocks(self) -> pd.DataFrame:
        """If installation dates are known: the checks on vintage and on calendar time.

        `pvalue` is that of the clock given age, and `age_pvalue` that of age given the clock.
        """
        return frames.CLOCKS.of(self.findings)

    @property
    def rate_ratios(self) -> pd.DataFrame:
        """With `adjust`: each covariate's rate ratio by Cox's model, with an interval."""
        return frames.RATE_RATIOS.of(self.findings)

    @property
    def advice(self) -> pd.DataFrame | None:
        """Given costs, each group's figures as from `replacement_age`, and otherwise None."""
        return frames.ADVICE.of(self.findings) if self._has_costs else None

    @property
    def classes(self) -> pd.DataFrame:
        """Each `aging_class` with its `pvalue`, its `status` and the `reason` for that."""
        return frames.CLASSES.of(self.findings)

    @property
    def models(self) -> pd.DataFrame:
        """lifelines' fitters in order of `aic`, each with the `pvalue` of a test of its fit.

        They are fitted when first asked for. One that does not converge has a `note` instead.
        """
        return frames.MODELS.of(self.findings)

    @property
    def model_advice(self) -> str:
        """For one sample: a sentence that names the simplest of the `models` that fits."""
        (line,) = models_answer(self._only("model_advice")).lines_of(Kind.FINDING)
        return line.claim

    def models_summary(self) -> SummaryTable:
        """The `models` of each group as a table, with that sentence."""
        groups = in_natural_order(self.findings)
        return SummaryTables([as_summary(models_answer(group)) for group in groups])

    @cached_property
    def pooled(self) -> "AgingReport | None":
        """For groups, the report on all of them together, each at its own rate.

        It is None for one sample, for failure modes and for inspection data.
        """
        if self._pool is None:
            return None
        with with_decimals(None):
            return AgingReport([self._pool.findings], self.settings, _has_costs=self._has_costs)

    @cached_property
    def difference(self) -> DifferenceResults | None:
        """For groups, the test that they age alike. It is None where `pooled` is."""
        return self._pool.difference if self._pool else None

    def _simulate_rows(self) -> None:
        waiting = [
            group for group in self.findings if group.pending and "results" not in vars(group)
        ]
        tasks = [partial(getattr, group, "results") for group in waiting]
        for group, results in zip(waiting, run_tasks(tasks, self._n_jobs, "tests"), strict=True):
            group.results = results

    def summary_frame(self) -> pd.DataFrame:
        """One row for each group and test, as that test's own function gives it.

        The `_exposure` columns have the same test on the route that the verdict rests on. An
        untested group has one row, with its reason.
        """
        self._simulate_rows()
        rows = [row for group in self.findings for row in frames.rows_of_tests(group)]
        return pd.DataFrame(rows, columns=list(frames.TEST_COLUMNS))

    @property
    def _groups(self) -> Sequence[GroupFindings]:
        return self.findings

    def _compose(self, depth: Depth) -> Answer:
        if not self.is_grouped:
            return self._answer_of(self.findings[0], depth)
        pooled = self.pooled.findings[0] if self.pooled else None
        return group_answer(
            self.findings, self.group_name, self.are_modes, pooled, self.difference, depth
        )

    def _answer_of(self, group: GroupFindings, depth: Depth = Depth.BRIEF) -> Answer:
        return sample_answer(group, depth, self._has_costs, self.are_modes or self._is_mode)

    @property
    def figures(self) -> pd.DataFrame:
        """One row for each group, with every figure in its answer."""
        return pd.DataFrame(
            [{"group": g.label} | self._answer_of(g).figures for g in self.findings]
        )

    def to_frame(self, models: bool = False) -> pd.DataFrame:
        """`summary_frame` with `figures` and the pooled figures beside it: the command's CSV.

        With `models`, each model's AIC and p-value are added.
        """
        self._simulate_rows()
        shared = {}
        if pooled := self.pooled:
            of_pool = self._answer_of(pooled.findings[0]).figures | {"pvalue": pooled.pvalue}
            shared = {f"pooled_{name}": value for name, value in of_pool.items()}
        if self.difference is not None:
            shared["difference_statistic"], shared["difference_pvalue"] = self.difference
        figures = [
            self._answer_of(group).figures
            | (models_answer(group).figures if models else {})
            | shared
            for group in self.findings
        ]
        return frames.flat_table(self.findings, figures)

    def fleet_lines(self, with_details: bool = False) -> list[FleetLine]:
        """For groups, the labeled sentences about all of them together."""
        skipped = {Kind.CONTEXT, Kind.KEY, Kind.NOTE, *([] if with_details else [Kind.DETAIL])}
        lines = self._answer(Depth.BRIEF).lines_of(*set(Kind) - skipped)
        return [FleetLine(line.label, line.words(), line.kind is Kind.DETAIL) for line in lines]

    def group_summaries(self) -> list[SummaryTable]:
        """For each group, its answer and the table of its tests."""
        self._simulate_rows()
        with self._one_unit():
            return [as_summary(self._answer_of(group, Depth.SUMMARY)) for group in self.findings]

    def plot(self, groups: Sequence[Hashable] | None = None) -> "Figure":
        """The hazard and three more views of it, for each of `groups`.

        By default, more than four groups get one small hazard each, beside a chart that compares
        them. Failure modes start with their overlays.
        """
        from statsmodels_aging.graphics.overview import plot_report

        with self._one_unit():
            return plot_report(self, groups)
