"""What an answer says of one group's hazard: its shape and size, the life, and other causes.

Each topic is a function of the findings. It yields its lines, and the figures that they show. The
causes other than age are the vintage, the calendar and the covariates.
"""

import math
from dataclasses import astuple
from itertools import pairwise

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.data.units import ACCELERATED, PROPORTIONAL
from statsmodels_aging.formatting import format_estimate, format_rough, pvalue_phrase
from statsmodels_aging.hazard.clock_tables import CALENDAR, VINTAGE
from statsmodels_aging.hazard.constancy import TOLERANCE
from statsmodels_aging.hazard.curve import Level
from statsmodels_aging.hazard.other_clocks import ClockEffect
from statsmodels_aging.hazard.trends import (
    BATHTUB,
    FALLING,
    FALLS,
    HUMP,
    NO_EVIDENCE,
    RISES,
    RISING,
)
from statsmodels_aging.inference.constancy_results import constancy_words
from statsmodels_aging.report import frames
from statsmodels_aging.report.answer import Kind, Line, Said
from statsmodels_aging.report.findings import GroupFindings

# The shares that the line on life may name, in the order in which they are tried.
_SHARES = {0.1: "a tenth", 0.01: "a hundredth"}
_VERBS = {RISES: "rise", FALLS: "fall"}
CLOCKS = {VINTAGE: "the year of installation", CALENDAR: "the calendar year"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# A clock that withdraws nothing is named only on evidence this much stronger than the level.
_STRICTER = 10
_EFFECTS = {
    PROPORTIONAL: "units differ by a factor on the hazard, so ages are their own",
    ACCELERATED: "units differ in how fast they age, so ages are rescaled",
}
# More rate ratios than this would swamp a row of figures. They are in their own frame.
_MOST_RATIOS = 8
_MOST_SPIKES = 4


def hazard(group: GroupFindings, is_mode: bool = False) -> Said:
    """The topics that describe the hazard, in the order of the lines and of the figures."""
    yield from other_clocks(group)
    yield from shape(group)
    yield from size(group)
    yield from spikes(group)
    yield from constancy(group)
    yield from old_over_young(group)
    yield from life(group, is_mode)


def shape(group: GroupFindings) -> Said:
    yield frames.numbered("trend", frames.TRENDS.records(group))
    ages, trends = group.ages, group.trends
    if not trends:
        return
    begun = [f"to {_VERBS[t.direction]} by age {ages.text(t.begun_by, math.ceil)}" for t in trends]
    if len(trends) > 2:
        turns = f"{begun[0]}, and then changes direction {len(trends) - 1} times"
    else:
        turns = ", and ".join(begun)
    yield Line("Shape", f"{group.shape}: the hazard has begun {turns}")
    windows = [
        f"{trend.direction} somewhere between ages {ages.number(trend.start, math.floor)} and "
        f"{ages.text(trend.end, math.ceil)}"
        for trend in trends
    ]
    yield Line("Windows", f"the hazard {', then '.join(windows)}", Kind.DETAIL)


def size(group: GroupFindings) -> Said:
    """The levels between which the smooth hazard moves or, if it has no trend, its mean."""
    if not group.is_tested:
        return
    mean, levels, old = group.design.periods.mean_hazard, group.levels, _last_level(group)
    yield {"hazard_mean": mean}
    for name, level in (vars(levels) | {"old": old}).items():
        yield {f"hazard_{name}": level.hazard, f"hazard_{name}_age": level.age}

    factor, rate = group.ages.per(mean)[0], group.ages.rate

    def number(level: Level) -> str:
        return format_rough(factor * level.hazard, 2)

    if not group.trends:
        # If the hazard is shown to be constant, that line gives the rate.
        if not is_constant(group):
            yield Line("Size", f"the hazard averages {rate(mean)}")
        return
    turn = {BATHTUB: [levels.lowest], HUMP: [levels.highest]}.get(group.shape or "", [])
    path = [levels.young, *turn, old]
    moves = [RISES if b.hazard >= a.hazard else FALLS for a, b in pairwise(path)]
    if moves != [trend.direction for trend in group.trends]:
        # The curve is too smooth for what the windows found, so it only gives a range.
        low, high = number(levels.lowest), rate(levels.highest.hazard)
        yield Line("Size", f"the fitted hazard lies between {low} and {high}")
        return
    via = f"{number(turn[0])}, and then {moves[1]} to " if turn else ""
    start = number(levels.young)
    yield Line("Size", f"the hazard {moves[0]} from {start} to {via}{rate(old.hazard)}")
    ages = ", ".join(group.ages.number(level.age) for level in path[:-1])
    text = f"those levels are read from the smooth curve at ages {ages} and "
    yield Line("Curve", text + group.ages.text(old.age), Kind.DETAIL)


def spikes(group: GroupFindings) -> Said:
    """If steps have their own levels: the steps whose hazard is surely above both neighbors'."""
    if not (group.is_tested and group.fitted.steps):
        return
    curve = group.curve
    beside = np.fmax(curve["hazard"].shift(1), curve["hazard"].shift(-1))
    ages = curve["age"][curve["lower"] > beside].map(group.ages.text).tolist()
    where = f"ages such as {', '.join(ages[:_MOST_SPIKES])}" if ages else "some ages"
    remedy = f"Then round the ages up to a longer step, and pass {option('resolution')}."
    yield Line(
        "Spikes",
        f"failures bunch at {where}, so the hazard is given for each step of age",
        explanation="If failures were only looked for at some ages, the spikes are not real.",
        # The warning about coarse ages has its own remedy, which knows how they cluster.
        remedy="" if group.lifetimes.origin.clustered else remedy,
    )


def is_constant(group: GroupFindings) -> bool:
    """Whether the hazard is shown to be constant with age, and no date explains a trend."""
    return group.constant_within <= TOLERANCE and not group.is_not_age


def has_constancy_line(group: GroupFindings) -> bool:
    return is_constant(group) or bool(group.constancy and not (group.changes or group.is_not_age))


def constancy(group: GroupFindings) -> Said:
    """How nearly constant the hazard is, unless it is shown to change by more than a little."""
    if not (group.constancy and has_constancy_line(group)):
        return
    if group.changes and group.fitted.steps:
        return  # spikes average out within a band, but are no slight change
    claim = constancy_words(group.constancy, group.ages, TOLERANCE, group.settings.signif)
    if group.changes:
        until = group.useful_life()
        claim = (
            "the change is slight, so a constant rate would still serve for counting failures"
            + (f" up to age {group.ages.text(until, math.floor)}" if until > 0 else "")
            + f". The hazard is constant {claim}"
        )
    yield Line("Constant", claim)


def _last_level(group: GroupFindings) -> Level:
    """The level that stands for old age: that at which 95% of the failures have happened.

    If the hazard's last trend is a fall that is shown only at a later age, it is the level at that
    age, so that the levels which are quoted agree with the trends.
    """
    old, curve, trends = group.levels.old, group.curve, group.trends
    if not trends or trends[-1].direction == RISES or trends[-1].begun_by <= old.age:
        return old
    age = trends[-1].begun_by
    return Level(
        age, *(float(np.interp(age, curve.age, curve[name])) for name in curve.columns[1:])
    )


def why_misleading(group: GroupFindings) -> str:
    """Why one number for the whole trend would mislead, or "" if it would not."""
    if group.is_not_age:
        return "it credits age with the change"
    return "" if group.shape in (None, RISING, FALLING) else "the hazard both rises and falls"


def old_over_young(group: GroupFindings) -> Said:
    """The hazard in the older half of the time at risk, over that in the younger half."""
    yield {"hazard_ratio_split_age": group.size.split_age}
    ratio = group.size.ratio
    if math.isnan(ratio.value):
        return
    age = group.ages.text(group.size.split_age)
    if ratio.value == math.inf:
        text = (
            f"no unit failed before age {age}, and the hazard after it is at least "
            f"{format_rough(ratio.lower, 2)} times as high"
        )
    elif ratio.value == 0:
        text = (
            f"no unit failed after age {age}, and the hazard there is at most "
            f"{format_rough(ratio.upper, 2)} times as high as before"
        )
    else:
        times = format_estimate(ratio.value, ratio.lower, ratio.upper, "times")
        text = f"the hazard is {times} as high after age {age} as before"
    if reason := why_misleading(group):
        text += f". That misleads here, as {reason}."
    yield Line("Old/young", text, Kind.DETAIL)


def life(group: GroupFindings, is_mode: bool = False) -> Said:
    """By what age a tenth of the units fail, and the Weibull that engineers would fit."""
    if not group.is_tested:
        return
    for share, age, lower, upper in frames.LIFE.rows(group):
        name = f"b{100 * share:g}_life"
        yield {name: age, f"{name}_lower": lower, f"{name}_upper": upper}
    reached, ages, parts = group.life.set_index("share").dropna(subset="age"), group.ages, []
    if share := next((share for share in _SHARES if share in reached.index), None):
        first = group.design.periods.edges[0]
        among = f" of those that reach age {ages.number(first)}" if first else ""
        fail = "would fail" if is_mode else "fail"
        parts.append(f"{_SHARES[share]}{among} {fail} by age {ages.estimate(*reached.loc[share])}")
    fitted, explanation = group.size.weibull_shape, ""
    weibull = f"Weibull shape {format_estimate(*astuple(fitted))}"
    if reason := why_misleading(group):
        parts.append(f"{weibull}, which misleads here, as {reason}")
    else:
        parts.append(f"{weibull}, scale {format_rough(group.weibull_scale)} {ages.unit}".strip())
        if group.verdict == NO_EVIDENCE and (fitted.lower > 1 or fitted.upper < 1):
            explanation = (
                "The shape's interval leaves out 1, but it assumes Weibull lives. The verdict "
                "assumes no model and allows for many tests, so it needs more evidence."
            )
    alone = "if there were no other modes, " if is_mode else ""
    yield Line("Life", alone + "; ".join(parts), explanation=explanation)


def telling_clock(group: GroupFindings) -> ClockEffect | None:
    """The clock that the answer names and the page plots, if there is one."""
    level = group.settings.signif / _STRICTER
    return next((c for c in group.clocks if c.withdraws or c.pvalue <= level), None)


def clock_line(group: GroupFindings) -> Line | None:
    """The line on vintage or calendar time, or None if the dates show nothing.

    The dates may explain the trend with age, add an effect of their own, or be so tied to age that
    the two cannot be told apart.
    """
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
