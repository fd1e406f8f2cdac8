"""The one record of a group: what the tests found, and what follows from that."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Self

import pandas as pd

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.adjustment import Adjustment
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.units import Running
from statsmodels_aging.errors import check_between
from statsmodels_aging.formatting import label_text, natural_order, with_decimals
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.constancy import TOLERANCE, Constancy, useful_life
from statsmodels_aging.hazard.curve import Levels, hazard_curve, hazard_levels
from statsmodels_aging.hazard.effect_size import Estimate, Size, hazard_table
from statsmodels_aging.hazard.fitted import FittedHazard, fit_hazard
from statsmodels_aging.hazard.life import life_quantiles
from statsmodels_aging.hazard.models import fit_models
from statsmodels_aging.hazard.other_clocks import ClockEffect
from statsmodels_aging.hazard.trends import (
    AGING,
    EARLY_FAILURES,
    MIXED,
    NO_EVIDENCE,
    NOT_TESTABLE,
    Trend,
    shape_of,
    verdict_of,
)
from statsmodels_aging.inference.band import TTTBand, ttt_band
from statsmodels_aging.inference.classes import class_table, unjudged_classes
from statsmodels_aging.inference.engine import weigh
from statsmodels_aging.inference.overall import Overall
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.status import NO_LABEL
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.notes import Note, migrated
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.storage import stored_as


@stored_as("findings")
@dataclass(eq=False)
class GroupFindings:
    """The fields are settled before a report is made. The rest is computed when first asked for.

    Attributes
    ----------
    name : such as "site = north", or "" for one sample.
    verdict, pvalue : after the adjustment for many groups. `overall` has the group's own p-value.
    evidence : the tests on the exposure route, or none if the group could not be tested.
    own_trends : where the hazard rises and falls, if the group's own p-value is significant.
    effect : how the covariates are taken to act in `design`, if there are any.
    clocks : the checks on vintage and calendar time, the likelier cause first.
    running : the units still in service, if the data list them.
    pending : the rows of `results` that differ from the evidence, with their routes.
    """

    label: Hashable
    lifetimes: Recorded
    notes: list[Note]
    settings: Settings
    name: str = ""
    verdict: str = NOT_TESTABLE
    pvalue: float = math.nan
    overall: Overall = field(default_factory=Overall)
    evidence: Sequence[AgingTestResults] = ()
    own_trends: Sequence[Trend] = ()
    adjustment: Adjustment | None = None
    effect: str = ""
    clocks: Sequence[ClockEffect] = ()
    advice: ReplacementResults | None = None
    pending: dict[int, tuple[Measure, str]] = field(default_factory=dict)
    running: Running | None = None

    def __getstate__(self) -> dict[str, Any]:
        """What a worker process sends back. The design and the draws are large, and left out."""
        return {
            name: value for name, value in vars(self).items() if name not in ("design", "fitted")
        }

    def _state(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"results": self.results, "size": self.size, "pending": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "own_trends" not in state:  # formats 1 and 2, whose reports adjust the verdicts
            state = {
                "evidence": state.get("results"),
                "pending": {},
                "settings": Settings(),
                **state,
            }
            state["own_trends"] = state.pop("trends", ())
            state["notes"] = migrated(state["notes"], state.pop("warnings", ()))
            state["pvalue"] = state["overall"].pvalue
            if state["evidence"]:
                changes = state["pvalue"] <= state["settings"].signif
                state["verdict"] = verdict_of(state["own_trends"]) if changes else NO_EVIDENCE
        vars(self).update(state)

    @property
    def findings(self) -> Self:
        """For programs that read `AgingReport.entries`."""
        return self

    @property
    def is_tested(self) -> bool:
        return bool(self.evidence)

    @property
    def changes(self) -> bool:
        """Whether the hazard is shown to change with age."""
        return self.verdict in (AGING, MIXED, EARLY_FAILURES)

    @property
    def rises(self) -> bool:
        """Whether the hazard is shown to rise at some ages."""
        return self.verdict in (AGING, MIXED)

    @property
    def calls_for_action(self) -> bool:
        return self.advice is not None and self.advice.calls_for_action

    @property
    def is_not_age(self) -> bool:
        """Whether vintage or the calendar explains what looked like a change with age."""
        return any(clock.withdraws for clock in self.clocks)

    @property
    def trends(self) -> Sequence[Trend]:
        """The trends, unless the adjustment for many groups has overruled them."""
        return () if self.verdict == NO_EVIDENCE else self.own_trends

    @property
    def shape(self) -> str | None:
        return shape_of(self.trends)

    @property
    def all_notes(self) -> list[Note]:
        return list(dict.fromkeys([*self.notes, *(self.advice.notes if self.advice else ())]))

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.all_notes if note.is_warning]

    @cached_property
    def ages(self) -> AgeScale:
        return AgeScale.of(self.lifetimes)

    @cached_property
    def design(self) -> Design:
        """The design from which the shape, the hazard and the advice are read."""
        design = design_for(self.lifetimes)
        return design.with_effect(self.effect) if self.effect else design

    def _null(self) -> NullModel:
        return NullModel(self.design, self.settings.n_resamples, self.settings.rng)

    @cached_property
    def results(self) -> Sequence[AgingTestResults]:
        """The tests as their own functions give them, which may be on the Kaplan–Meier route."""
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
            return Size(Estimate(), math.nan, Estimate())
        return Size.of(self.design, self.settings.signif)

    @cached_property
    def constancy(self) -> Constancy | None:
        return Constancy.of(self.design) if self.is_tested else None

    @property
    def constant_within(self) -> float:
        return self.constancy.factor(self.settings.signif) if self.constancy else math.nan

    def useful_life(self, tolerance: float = TOLERANCE, max_hazard: float | None = None) -> float:
        tolerance = check_between("tolerance", tolerance, 1)
        if max_hazard is not None:
            max_hazard = check_between("max_hazard", max_hazard, 0)
            if tolerance != TOLERANCE:
                raise ValueError("A useful life goes by a tolerance or by max_hazard. Give one.")
        if not self.is_tested:
            return math.nan
        return useful_life(self.fitted, self.settings.signif, tolerance, max_hazard)

    @cached_property
    def weibull_scale(self) -> float:
        if not self.is_tested:
            return math.nan
        fit = self.design.weibull.at(self.size.weibull_shape.value)
        return math.exp(min(fit.log_scale, 700))

    @cached_property
    def fitted(self) -> FittedHazard:
        return fit_hazard(self.design, self.settings.rng)

    @cached_property
    def hazard(self) -> pd.DataFrame:
        steps = self.fitted.steps
        return hazard_table(steps or self.design.periods, self.settings.signif, bool(steps))

    @cached_property
    def curve(self) -> pd.DataFrame:
        return hazard_curve(self.fitted, self.settings.signif)

    @cached_property
    def levels(self) -> Levels:
        return hazard_levels(self.fitted, self.curve)

    @cached_property
    def classes(self) -> pd.DataFrame:
        if self.is_not_age:
            return unjudged_classes("the hazard changes with the dates, and not with age alone")
        # What is cached must not keep the decimals of the printout that asked for it.
        with with_decimals(None):
            return class_table(self.design, self.trends, self.pvalue, self.settings)

    @cached_property
    def models(self) -> pd.DataFrame:
        return fit_models(self.design, self.settings.signif)

    @cached_property
    def life(self) -> pd.DataFrame:
        return life_quantiles(self.design, self.fitted, self.settings.signif)


def name_of(group_name: str, label: Hashable) -> str:
    return f"{group_name} = {label_text(label)}" if group_name else ""


def in_natural_order(groups: Sequence[GroupFindings]) -> list[GroupFindings]:
    return sorted(groups, key=lambda group: (group.label == NO_LABEL, natural_order(group.label)))
