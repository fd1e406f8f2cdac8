"""All the tests on one group of units, and the verdict that they support."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import pandas as pd

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.adjustment import Adjustment
from statsmodels_aging.curves.tables import EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import format_number
from statsmodels_aging.hazard.effect_size import Estimate, Size, hazard_table
from statsmodels_aging.hazard.trends import (
    FALLING,
    FALLS,
    RISES,
    RISING,
    Trend,
    find_trends,
    shape_of,
)
from statsmodels_aging.inference.band import TTTBand, ttt_band
from statsmodels_aging.inference.engine import require_enough, routes_for, weigh
from statsmodels_aging.inference.overall import Overall, weigh_jointly
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.modes import NO_LABEL
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.storage import stored_as

AGING = "aging"
EARLY_FAILURES = "early failures"
MIXED = "mixed"
NO_EVIDENCE = "no evidence"
NOT_TESTABLE = "not testable"
VERDICTS = (AGING, MIXED, EARLY_FAILURES, NO_EVIDENCE, NOT_TESTABLE)


@stored_as("findings")
@dataclass(eq=False)
class GroupFindings:
    """What the verdict rests on. Everything else is computed when it is first asked for.

    Attributes
    ----------
    evidence : the tests on the exposure route, or none if the group could not be tested.
    trends : where the hazard rises and falls, if the group's own p-value is significant.
    pending : the rows of `results` that differ from the evidence, with their routes.
    """

    label: Hashable
    lifetimes: Recorded
    notes: list[str]
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()
    overall: Overall = field(default_factory=Overall)
    evidence: Sequence[AgingTestResults] = ()
    trends: Sequence[Trend] = ()
    adjustment: Adjustment | None = None
    pending: dict[int, tuple[Measure, str]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "design"}

    def _state(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"results": self.results, "size": self.size, "pending": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "evidence" not in state:  # release 0.1.0
            state = state | {"evidence": state["results"], "pending": {}, "settings": Settings()}
        vars(self).update(state)

    @property
    def is_tested(self) -> bool:
        return bool(self.evidence)

    @cached_property
    def design(self) -> Design:
        return design_for(self.lifetimes)

    def _null(self) -> NullModel:
        return NullModel(self.design, self.settings.n_resamples, self.settings.rng)

    @cached_property
    def results(self) -> Sequence[AgingTestResults]:
        """Each test as its own function gives it."""
        results = list(self.evidence)
        if self.pending:
            null = self._null()
            found = weigh(null, dict(self.pending.values()), self.settings.method)
            for position, row in zip(self.pending, found, strict=True):
                results[position] = AgingTestResults(row, null, self.settings)
        return results

    @cached_property
    def band(self) -> TTTBand | None:
        return ttt_band(self._null(), self.settings.signif) if self.is_tested else None

    @cached_property
    def size(self) -> Size:
        if not self.is_tested:
            return Size(Estimate(), Estimate().value, Estimate())
        return Size.of(self.design, self.settings.signif)

    @cached_property
    def hazard(self) -> pd.DataFrame:
        return hazard_table(self.design.periods, self.settings.signif)

    def verdict(self, pvalue: float, signif: float) -> str:
        """The verdict, given this group's p-value after any adjustment."""
        if not self.is_tested:
            return NOT_TESTABLE
        if pvalue > signif:
            return NO_EVIDENCE
        return {RISING: AGING, FALLING: EARLY_FAILURES}.get(shape_of(self.trends) or "", MIXED)

    def trends_for(self, verdict: str) -> Sequence[Trend]:
        """The trends, unless the adjustment for many groups has overruled them."""
        return () if verdict == NO_EVIDENCE else self.trends


def examine(
    label: Hashable,
    data: Recorded,
    measures: Sequence[Measure],
    settings: Settings,
    refusal: str = "",
) -> GroupFindings:
    notes = []
    if NO_LABEL in (label if isinstance(label, tuple) else (label,)):
        notes.append("These rows have no group label.")
    try:
        if refusal:
            raise NotTestableError(refusal)
        design = design_for(data)
        usable = [measure for measure in measures if measure.min_nobs <= design.spacings]
        if not usable:
            require_enough(measures[0], design.spacings)
        findings = _tested(label, design, usable, settings)
    except NotTestableError as reason:
        notes = list(dict.fromkeys([*notes, str(reason), *data.origin.notes]))
        return GroupFindings(label, data, notes, settings, data.origin.warnings)
    findings.notes += [*notes, *design.origin.notes]
    if skipped := [measure.name for measure in measures if measure not in usable]:
        findings.notes.append(f"Too few failures for {', '.join(skipped)}.")
    return findings


def _tested(
    label: Hashable, design: Design, measures: Sequence[Measure], settings: Settings
) -> GroupFindings:
    null, routes = NullModel(design, settings.n_resamples, settings.rng), {}
    for measure in measures:
        # "kaplan-meier" means that route wherever a test has it.
        falls_back = settings.censoring == KAPLAN_MEIER and measure.needs_complete_sample
        routes[measure] = design.route(measure, EXPOSURE if falls_back else settings.censoring)
        null.check_method(measure, routes[measure], settings.method)
    by_exposure = routes_for(measures, design, EXPOSURE)
    overall, evidence = weigh_jointly(null, by_exposure)
    if settings.method != "auto":
        evidence = weigh(null, by_exposure, settings.method)
    findings = GroupFindings(
        label, design.recorded, [], settings, design.origin.warnings, overall,
        evidence=[AgingTestResults(row, null, settings) for row in evidence],
        adjustment=design.adjustment,
        pending={i: row for i, row in enumerate(routes.items()) if row[1] != by_exposure[row[0]]},
    )  # fmt: skip
    findings.design = design
    if overall.pvalue <= settings.signif:
        direction = RISES if overall.toward_aging else FALLS
        is_sure = overall.trend_pvalue <= settings.signif
        findings.trends, too_fine = find_trends(null, settings.signif, direction, is_sure)
        findings.notes += [
            f"On a fine scale, the hazard also {trend.direction}, between ages "
            f"{format_number(trend.start)} and {format_number(trend.end)}. That is not counted as "
            "a turn: failures that are noticed late, as at a later inspection, look the same."
            for trend in too_fine
        ]
    return findings
