"""What a log shows of one component in one group of machines: the trend, the parts, the advice."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.units import Covariates, Running
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.hazard.trends import AGING, NO_EVIDENCE, NOT_TESTABLE, RISES, Trend
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import resolve
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.repairs.frailty import Differences
from statsmodels_aging.repairs.history import History
from statsmodels_aging.repairs.machine_trend import (
    FIRST_GAPS,
    IMPROVING,
    NO_TREND,
    WORSENING,
    TrendTestResults,
)
from statsmodels_aging.repairs.part_lives import part_lives, recorded_lives
from statsmodels_aging.repairs.same_age import SameAgeTest
from statsmodels_aging.replacement.lives import LifeModel
from statsmodels_aging.replacement.policy import Policy
from statsmodels_aging.report.decision import FAR_OUTLIVED, FEW_OUTLIVING
from statsmodels_aging.report.examining import adjusted, allow_for_many, examine
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.pooling import advise_each
from statsmodels_aging.storage import stored_as

_NO_REPAIRS = "No machine is seen after a failure, so there are no repairs to follow."
_NO_ADVICE = {
    WORSENING: "The machines worsen, so a repair does not make one new, and no one age suits its "
    "parts. Look into an overhaul, or a new machine.",
    IMPROVING: "The machines improve, so their past gaps understate the parts' lives. Look again "
    "at the time since they settled.",
    FIRST_GAPS: "A machine's first part does not last as its later ones do, so no one age suits "
    "them. Look again at the time since each machine's first failure.",
}
# For the fleet's saving, unlike machines are put in this many classes by their rates.
_CLASSES = 9
# Fewer planned replacements for each failure are odd jobs, and no schedule.
_FEW_PLANNED = 0.1
# With one failure in this many lives, under a quarter of the parts fail first (95% confidence).
_MANY_PLANNED = 20


@stored_as("component")
@dataclass(eq=False)
class Component:
    """The parts' findings carry the label, and the verdicts allow for the other components.

    Attributes
    ----------
    trend, trend_pvalue : the test of the machines or None, and its p-value by Holm's method.
    why_no_trend : the reason why the trend could not be tested.
    obstacle : the reason why costs gave no advice.
    fleet_saving : what the advice saves per unit of time, over the machines in service. It is NaN
        without advice, or if today's schedule is unknown.
    """

    history: History
    trend: TrendTestResults | None
    trend_pvalue: float
    why_no_trend: str
    parts: GroupFindings
    differences: Differences
    notes: list[Note]
    policy: Policy | None
    same_age: SameAgeTest | None = None
    obstacle: str = ""
    fleet_saving: float = math.nan

    def __post_init__(self) -> None:
        self.parts.running = _running_parts(self.history, self.differences.rates)

    @property
    def current_age(self) -> float | None:
        return self.policy.current_age if self.policy else None

    @property
    def lacks_current_age(self) -> bool:
        """Whether the log shows a schedule of planned replacements whose age was not given."""
        return (
            not self.current_age and self.history.n_planned > _FEW_PLANNED * self.history.n_events
        )

    @property
    def lacks_planned_work(self) -> bool:
        """Whether many parts far outlive `current_age`, in a log without planned replacements."""
        limit = FAR_OUTLIVED * (self.current_age or math.inf)
        outliving = int(np.sum(self.history.lives.length > limit))
        return not self.history.n_planned and outliving > FEW_OUTLIVING * len(self.history.lives)

    @property
    def hardly_fails(self) -> bool:
        """Whether many parts reach today's age, and too few fail before it for a test."""
        is_sound = not any(note.weight == DOUBT for note in self.notes)
        are_many = bool(self.current_age) and self.history.n_planned >= _MANY_PLANNED
        return is_sound and are_many and not self.parts.is_tested

    @property
    def calls_for_action(self) -> bool:
        return self.parts.calls_for_action or self.hardly_fails

    @property
    def has_trend(self) -> bool:
        return self.trend is not None and self.trend.verdict != NO_TREND

    @property
    def trend_verdict(self) -> str:
        return NOT_TESTABLE if self.trend is None else self.trend.verdict


def examine_components(
    histories: Mapping[Hashable, History],
    group_name: str,
    are_modes: bool,
    policies: Sequence[Policy | None],
    settings: Settings,
) -> list[Component]:
    """Test each component's machines for a trend, then its parts for aging, and then advise.

    The trend comes first, since the parts' lives are measured with any trend taken out, and since a
    trend bars advice.
    """
    trends = [_trend(history, settings) for history in histories.values()]
    pvalues = adjusted([math.nan if trend is None else trend.pvalue for trend, _ in trends], "holm")
    components = []
    for (label, history), (trend, reason), pvalue, policy in zip(
        histories.items(), trends, pvalues, policies, strict=True
    ):
        if trend is not None and pvalue > settings.signif:
            trend.verdict = NO_TREND
        has_trend = trend is not None and trend.verdict in (WORSENING, IMPROVING)
        lives, differences = part_lives(history, has_trend)
        parts = examine(label, lives, resolve(None, {}), settings)
        notes = list(dict.fromkeys([*lives.origin.notes, *([] if trend is None else trend.notes)]))
        component = Component(history, trend, pvalue, reason, parts, differences, notes, policy)
        _compare_machines_of_one_age(component)
        component.obstacle = _obstacle(component) if policy else ""
        components.append(component)
    groups = [component.parts for component in components]
    allow_for_many(groups, group_name)
    advise_each(groups, [None if c.obstacle else c.policy for c in components], are_modes)
    for component in components:
        component.fleet_saving = _fleet_saving(component)
    return components


def _running_parts(history: History, rates: Array) -> Running:
    """The parts in service. One that was never seen new is taken to be as old as its watch."""
    kept = np.flatnonzero(history.in_service)
    ages = np.where(np.isnan(history.part_ages), history.end - history.start, history.part_ages)
    named = pd.Series(ages[kept], pd.Index(history.labels[kept], name="machine"))
    own_rates = Covariates(rates[kept, None], ("rate",), 0 * kept)
    retired = history.n_machines - len(kept)
    return Running(named, np.ones(len(kept)), own_rates, retired)


def _trend(history: History, settings: Settings) -> tuple[TrendTestResults | None, str]:
    try:
        return TrendTestResults(history, settings), ""
    except NotTestableError as reason:
        return None, str(reason) if history.shows_repairs else _NO_REPAIRS


def _compare_machines_of_one_age(component: Component) -> None:
    """Let the one-sided `SameAgeTest` show wear that the other tests of the parts missed.

    Its p-value is doubled, as theirs is two-sided, and replaces theirs if it is then smaller. It
    never overrules a verdict that the hazard falls.
    """
    parts = component.parts
    if not parts.is_tested:
        return
    test = component.same_age = SameAgeTest.of(recorded_lives(component.history))
    if not test or parts.verdict not in (NO_EVIDENCE, AGING) or 2 * test.pvalue >= parts.pvalue:
        return
    parts.pvalue = 2 * test.pvalue
    parts.overall = replace(parts.overall, pvalue=parts.pvalue, is_bound=False, toward_aging=True)
    if parts.verdict == NO_EVIDENCE and parts.pvalue <= parts.settings.signif:
        oldest = parts.ages.oldest
        parts.verdict, parts.own_trends = AGING, [Trend(RISES, 0.0, oldest, oldest)]


def _obstacle(component: Component) -> str:
    if any(note.weight == DOUBT for note in component.notes):
        return "The log may have been misread. Settle the warning first."
    untested = "" if component.parts.is_tested else "The parts could not be tested."
    if component.hardly_fails:
        untested = "The parts hardly fail before today's age, so try a longer interval on some."
    return _NO_ADVICE.get(component.trend_verdict, untested)


def _fleet_saving(component: Component) -> float:
    """The cost saved per unit of time if every machine in service takes the one advised age.

    If the machines differ, that age saves more on some than on others, so the saving is summed over
    classes of machines with about the same rate.
    """
    parts, advice = component.parts, component.parts.advice
    if advice is None or component.lacks_current_age:
        return math.nan
    rates = np.sort(component.differences.rates[component.history.in_service])
    if not (advice.saving and len(rates) and component.differences.shown):
        return len(rates) * advice.saving * advice.current_cost_rate
    hazard = LifeModel(advice.model, parts.design, parts.fitted, parts.settings.rng).draws()
    saving, ages = 0.0, np.array([advice.current_age, advice.age])
    for alike in np.array_split(rates, min(_CLASSES, len(rates))):
        today, advised = advice.costs.rates(hazard.scaled(alike.mean()), ages).T
        saving += len(alike) * float(np.median(today - advised))
    return saving
