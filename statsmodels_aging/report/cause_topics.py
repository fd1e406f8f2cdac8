"""What an answer says of causes other than age: vintage, the calendar and the covariates."""

from statsmodels_aging.caller import option
from statsmodels_aging.data.units import ACCELERATED, PROPORTIONAL
from statsmodels_aging.formatting import format_estimate, pvalue_phrase
from statsmodels_aging.hazard.clock_tables import CALENDAR, VINTAGE
from statsmodels_aging.hazard.other_clocks import ClockEffect
from statsmodels_aging.report import frames
from statsmodels_aging.report.answer import Kind, Line, Said
from statsmodels_aging.report.findings import GroupFindings

CLOCKS = {VINTAGE: "the year of installation", CALENDAR: "the calendar year"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# A clock that withdraws nothing is named only on evidence this much stronger than the level.
_STRICTER = 10
_EFFECTS = {
    PROPORTIONAL: "the covariates multiply the hazard, so ages are the units' own",
    ACCELERATED: "the covariates speed up the clock, so ages are rescaled",
}
# More rate ratios than this would swamp a row of figures. They are in their own frame.
_MOST_RATIOS = 8


def telling_clock(group: GroupFindings) -> ClockEffect | None:
    """The clock that the answer names and the page plots, if there is one."""
    level = group.settings.signif / _STRICTER
    return next((c for c in group.clocks if c.withdraws or c.pvalue <= level), None)


def clock_line(group: GroupFindings) -> Line | None:
    """What the dates explain, or cannot be told from. It is None if they show nothing."""
    if found := telling_clock(group):
        evidence = pvalue_phrase(found.pvalue)
        if not found.withdraws:
            text = f"at a given age, {_change(found)}"
            return Line(found.clock.capitalize(), text, evidence=evidence)
        text = f"the hazard seems to change with age, but {CLOCKS[found.clock]} explains that"
        return Line("Not age", f"{text}: {_change(found)}", evidence=evidence)
    for found in group.clocks:
        if group.trends and found.age_pvalue > group.settings.signif:
            cause = "batch" if found.clock == VINTAGE else "season"
            return Line(
                "Caution",
                f"these data cannot tell age from {CLOCKS[found.clock]}: given that, age shows "
                "no effect",
                evidence=pvalue_phrase(found.age_pvalue),
                explanation=f"Before you act, rule out a bad {cause} or the like.",
            )
    return None


def other_clocks(group: GroupFindings) -> Said:
    yield frames.numbered("clock", frames.CLOCKS.records(group))
    if not group.clocks:
        return
    names = " or ".join(CLOCKS[found.clock] for found in group.clocks)
    yield clock_line(group) or Line("Dates", f"no clear effect of {names} is seen", Kind.DETAIL)
    if all(found.clock != CALENDAR for found in group.clocks):
        yield Line(
            "Calendar",
            "calendar time is not checked, since the ages are not known to be calendar time.",
            Kind.DETAIL,
            remedy=f"If they are, say so with {option('time_unit', 'days')} or the like.",
        )


def _change(found: ClockEffect) -> str:
    ratio = found.yearly_ratio if found.is_steady else found.worst_ratio
    times = format_estimate(ratio.value, ratio.lower, ratio.upper, "times")
    if found.is_steady and found.clock == VINTAGE:
        return f"each year's new units have {times} the hazard of the year before"
    if found.is_steady:
        return f"each year, units of all ages have {times} the hazard of the year before"
    period = period_text(*found.worst)
    if found.clock == VINTAGE:
        return f"units installed in {period} have {times} the hazard of the others"
    return f"in {period} units had {times} the hazard of other times"


def period_text(start: float, end: float) -> str:
    """Such as "2019", "2019-2020" or "Apr 2019-Jun 2019", from decimal years."""
    first, last = round(12 * start), round(12 * end) - 1
    if first % 12 == 0 and last % 12 == 11:
        names = [str(month // 12) for month in (first, last)]
    else:
        names = [f"{_MONTHS[month % 12]} {month // 12}" for month in (first, last)]
    return "-".join(dict.fromkeys(names))


def effect(group: GroupFindings, kind: Kind = Kind.FINDING) -> Said:
    """How the covariates are taken to act, and why."""
    if not group.effect:
        return
    covariates = group.lifetimes.covariates  # type: ignore[union-attr]
    if covariates.effect:
        why = "as asked"
    elif covariates.implied_effect:
        why = "as the data's form or model implies"
    elif group.adjustment and group.adjustment.model == "gamma frailty":
        why = "assumed, with so many small strata"
    elif group.effect == ACCELERATED:
        why = "the better fit"
    else:
        why = "which fits about as well or better"
    yield Line("Effect", f"{group.effect} ({why}): {_EFFECTS[group.effect]}", kind)


def rate_ratios(group: GroupFindings) -> Said:
    if group.adjustment:
        yield {"effect": group.effect, "reference": group.adjustment.reference}
        yield frames.numbered("covariate", frames.RATE_RATIOS.records(group)[:_MOST_RATIOS])
        yield from (Line(*line) for line in group.adjustment.lines(group.settings.signif))


def rescaled_ages(group: GroupFindings) -> Said:
    if not group.adjustment:
        return
    ages = group.ages
    if group.design.periods.edges[-1] > (ages.oldest + ages.step) * (1 + 1e-9):
        oldest = ages.text(ages.oldest)
        yield Line("Caution", f"rescaled ages go beyond {oldest}, which no real unit passed")
