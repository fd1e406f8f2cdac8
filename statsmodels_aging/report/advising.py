"""Advice for each group: from its own failures, or from the pooled shape at its own rate."""

from dataclasses import replace

from statsmodels_aging.data.origin import Rounding
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.hazard.trends import AGING, MIXED, NO_EVIDENCE, verdict_of
from statsmodels_aging.measures import resolve
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.replacement.advice import REPLACE
from statsmodels_aging.replacement.lives import Borrower, LifeModels
from statsmodels_aging.replacement.policy import Policy
from statsmodels_aging.report.decision import Case, advise
from statsmodels_aging.report.examining import examine
from statsmodels_aging.report.findings import GroupFindings

_DOUBTED = "there is doubt about what the data are. Settle that first, as the warning explains."
_CLUSTERED = (
    "the failure ages look like inspection ages, which alone can pass for aging. Say how they "
    "were recorded, as the warning explains."
)


def case_of(group: GroupFindings) -> Case:
    doubted = any(note.weight == DOUBT for note in group.notes)
    obstacle = _DOUBTED if doubted else _CLUSTERED if _rests_on_clusters(group) else ""
    return Case(
        group.lifetimes,
        LifeModels(group.design, group.fitted),
        group.verdict,
        group.pvalue,
        group.overall.is_bound,
        group.trends,
        group.settings,
        obstacle,
    )


def advise_alone(group: GroupFindings, policy: Policy, discovery: float | None = None) -> None:
    """`discovery` is a group's p-value adjusted for the false discovery rate.

    Each group's decision stands alone, so it need not wait for a verdict that holds for all.
    """
    if not group.is_tested:
        if policy.current_age and group.lifetimes.n_events < 2:
            text = (
                "With so few failures, today's age cannot be judged. If many units reach it, try a "
                "longer interval on some of them."
            )
            group.notes.append(Note("few failures", text))
        return
    case = case_of(group)
    overruled = group.verdict == NO_EVIDENCE and (discovery or 1) <= group.settings.signif
    if overruled and discovery:
        alone = replace(group, verdict=verdict_of(group.own_trends), pvalue=discovery)
        alone.design, alone.fitted = group.design, group.fitted
        case = case_of(alone)
    _give(group, case, policy)
    if overruled and group.advice and group.advice.decision == REPLACE:
        text = (
            "The advice rests on this group's own test. Its verdict is stricter, since that must "
            "hold for all the groups at once."
        )
        group.notes.append(Note("own test", text))


def advise_from_pool(
    group: GroupFindings, pooled: Case, borrower: Borrower, policy: Policy
) -> None:
    lives = replace(pooled.lives, borrower=borrower)
    _give(group, replace(pooled, data=group.lifetimes, lives=lives), policy)
    if group.advice:
        reference = group.adjustment.reference if group.adjustment else ""
        group.advice = replace(group.advice, basis="fleet", reference=reference)


def _give(group: GroupFindings, case: Case, policy: Policy) -> None:
    try:
        group.advice = advise(case, policy)
    except LifetimeDataError as reason:
        group.notes.append(Note("no advice", f"No replacement age can be given. {reason}"))


def _rests_on_clusters(group: GroupFindings) -> bool:
    """Whether the aging may be no more than failures being recorded when they were found."""
    data, origin = group.lifetimes, group.lifetimes.origin
    if not origin.clustered or group.verdict not in (AGING, MIXED):
        return False
    if origin.grid_step is None:
        return True
    # Of the readings of an even step, rounding up is the one that looks most like aging.
    rounded = replace(data, origin=replace(origin, rounding=Rounding(origin.grid_step, "up")))
    settings = replace(group.settings, method="auto", censoring="auto")
    again = examine(group.label, rounded, resolve(["ttt", "ifr"], {}), settings)
    return again.verdict not in (AGING, MIXED)
