"""All the tests on one group of units, and the verdict that they support.

The tests and the windows give one overall p-value. If that is significant, the windows say where
the hazard rises and falls. If the dates of installation are known, a trend that vintage or the
calendar explains is then withdrawn.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.caller import option
from statsmodels_aging.curves.tables import EXPOSURE, KAPLAN_MEIER
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.rounding import units_at_midpoints
from statsmodels_aging.data.units import InstallationDates, Units
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import format_number
from statsmodels_aging.hazard.other_clocks import check_clocks
from statsmodels_aging.hazard.trends import (
    FALLS,
    NO_EVIDENCE,
    RISES,
    find_trends,
    shape_of,
    verdict_of,
)
from statsmodels_aging.inference.engine import require_enough, routes_for, weigh
from statsmodels_aging.inference.overall import weigh_jointly
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.loading import Group
from statsmodels_aging.intake.status import NO_LABEL
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.measures.ttt import TTT
from statsmodels_aging.notes import Note
from statsmodels_aging.report.findings import GroupFindings, name_of


def examine_group(group: Group, measures: Sequence[Measure], settings: Settings) -> GroupFindings:
    dated = (group.units, group.dates) if group.dates else None
    findings = examine(group.label, group.data, measures, settings, group.refusal, dated)
    findings.running = group.running
    return findings


def examine(
    label: Hashable,
    data: Recorded,
    measures: Sequence[Measure],
    settings: Settings,
    refusal: str = "",
    dated: tuple[Units, InstallationDates] | None = None,
) -> GroupFindings:
    """Test one sample. If it cannot be tested, the findings say why in a note.

    A `refusal` is such a reason that was found in reading. `dated` has the sample's rows and when
    each was installed, if that is known.
    """
    notes = []
    if NO_LABEL in (label if isinstance(label, tuple) else (label,)):
        notes.append(Note("no label", "These rows have no group label."))
    try:
        if refusal:
            raise NotTestableError(refusal)
        design = design_for(data)
        usable = [measure for measure in measures if measure.min_nobs <= design.spacings]
        if not usable:
            require_enough(measures[0], design.spacings)
        group = _tested(label, design, usable, settings)
    except NotTestableError as reason:
        if str(reason) not in data.origin.notes:
            notes.append(Note("not testable", str(reason)))
        return GroupFindings(label, data, [*notes, *data.origin.notes], settings)
    group.notes += [*notes, *design.origin.notes]
    if skipped := [measure.name for measure in measures if measure not in usable]:
        group.notes.append(Note("skipped tests", f"Too few failures for {', '.join(skipped)}."))
    if dated:
        _check_other_clocks(group, *dated)
    group.pvalue = group.overall.pvalue
    group.verdict = verdict_of(group.own_trends) if group.own_trends else NO_EVIDENCE
    return group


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
    group = GroupFindings(
        label,
        design.recorded,
        [],
        settings,
        overall=overall,
        evidence=[AgingTestResults(row, null, settings) for row in evidence],
        adjustment=design.adjustment,
        pending={i: row for i, row in enumerate(routes.items()) if row[1] != by_exposure[row[0]]},
    )
    # The null is the same under either effect, so the p-values stand whichever fits better.
    group.design = design.with_effect()
    group.effect = group.design.effect
    if overall.pvalue <= settings.signif:
        _find_trends(group, null, measures)
    return group


def _find_trends(group: GroupFindings, null: NullModel, measures: Sequence[Measure]) -> None:
    """Find where the hazard rises and falls, given the direction that it takes overall."""
    view, signif = group.design, group.settings.signif
    rises, is_sure = group.overall.toward_aging, group.overall.trend_pvalue <= signif
    periods = view.overfitted_periods or view.periods
    if view.adjustment and view.overfitted_periods:
        # Many fitted rates make any hazard seem to rise, so compare with replicates fitted alike.
        null = null if view is null.design else NullModel(view, null.n_resamples, null.seed)
        (found,) = weigh(null, routes_for([TTT()], view, EXPOSURE), "auto")
        rises = found.better.pvalue < found.worse.pvalue
        is_sure = found.pvalue("two-sided") <= signif
    elif view is not null.design or not all(measure.has_direction for measure in measures):
        # The tests saw other ages, whose direction need not be that of these, or they give none.
        curve, ttt = periods.curve, TTT()
        (score,) = (ttt.statistic(curve) - ttt.null_mean(curve.nobs)) / ttt.null_sd(curve.nobs)
        rises, is_sure = score > 0, abs(score) >= ndtri(1 - signif / 2)
    overall = RISES if rises else FALLS
    group.own_trends, too_fine = find_trends(null, view, periods, signif, overall, is_sure)
    for fine in too_fine:
        text = (
            f"On a fine scale, the hazard also {fine.direction}, between ages "
            f"{format_number(fine.start)} and {format_number(fine.end)}. That is not counted as a "
            "turn: failures that are noticed late, as at a later inspection, look the same."
        )
        group.notes.append(Note("fine turn", text))


def _check_other_clocks(group: GroupFindings, units: Units, dates: InstallationDates) -> None:
    if group.lifetimes.is_inspected:
        text = "Vintage and calendar time are not checked for failures found at inspections."
        remedy = f"To compare vintages, group by them with {option('by')}."
        group.notes.append(Note("clocks unchecked", text, remedy=remedy))
        return
    rates = group.design.relative_hazards(units)
    shape, signif = shape_of(group.own_trends), group.settings.signif
    group.clocks = check_clocks(units_at_midpoints(units), rates, dates, shape, signif)
    if group.is_not_age:
        group.overall = replace(group.overall, pvalue=group.clocks[0].age_pvalue, is_bound=False)
        group.own_trends = ()


def adjusted(pvalues: Sequence[float], method: str) -> list[float]:
    """The p-values, adjusted over those that are not NaN."""
    found = np.array(pvalues)
    tested = ~np.isnan(found)
    if tested.sum() > 1:
        from statsmodels.stats.multitest import multipletests

        found[tested] = multipletests(found[tested], method=method)[1]
    return found.tolist()


def allow_for_many(groups: Sequence[GroupFindings], group_name: str) -> None:
    """Name each group, and settle its verdict by Holm's method."""
    pvalues = adjusted([group.overall.pvalue for group in groups], "holm")
    for group, pvalue in zip(groups, pvalues, strict=True):
        group.name, group.pvalue = name_of(group_name, group.label), pvalue
        if pvalue > group.settings.signif:
            group.verdict = NO_EVIDENCE
        if group.overall.is_bound and not group.changes:
            text = "The p-value is as small as this simulation can show."
            group.notes.append(
                Note("few resamples", text, remedy=f"Raise {option('n_resamples')}.")
            )
