"""Whether the year of installation or the calendar explains what looks like age."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from typing import Any

from statsmodels_aging.caller import option
from statsmodels_aging.formatting import (
    format_estimate,
    pvalue_phrase,
)
from statsmodels_aging.hazard.effect_size import Estimate
from statsmodels_aging.hazard.other_clocks import CALENDAR, VINTAGE, ClockEffect
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section

_NAMES = {VINTAGE: "the year of installation", CALENDAR: "the calendar year"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# A clock that withdraws nothing is named only on evidence this much stronger than the level.
_STRICTER = 10


class OtherClocks(Section):
    columns = (
        "clock", "pvalue", "age_pvalue", "withdraws", "yearly_ratio", "yearly_ratio_lower",
        "yearly_ratio_upper", "worst_start", "worst_end", "worst_ratio", "worst_ratio_lower",
        "worst_ratio_upper",
    )  # fmt: skip

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        for found in group.clocks:
            yearly, worst = astuple(found.yearly_ratio), astuple(found.worst_ratio)
            yield (
                found.clock,
                found.pvalue,
                found.age_pvalue,
                found.withdraws,
                *yearly,
                *found.worst,
                *worst,
            )

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if not group.clocks:
            return
        first = group.clocks[0]
        strong = [c for c in group.clocks if c.pvalue <= group.settings.signif / _STRICTER]
        if first.withdraws:
            text = (
                f"By age alone the hazard seems to change, but {_NAMES[first.clock]} explains "
                f"that ({pvalue_phrase(first.pvalue)}): {_change(first)}."
            )
            yield Line("Not age", text)
        elif strong:
            text = f"At a given age, {_change(strong[0])} ({pvalue_phrase(strong[0].pvalue)})."
            yield Line(strong[0].clock.capitalize(), text)
        elif tangled := [
            c for c in group.clocks if group.trends and c.age_pvalue > group.settings.signif
        ]:
            text = (
                f"These data cannot tell age from {_NAMES[tangled[0].clock]}: given that, age "
                f"shows no effect ({pvalue_phrase(tangled[0].age_pvalue)}). Before you act, rule "
                f"out a {'bad batch' if tangled[0].clock == VINTAGE else 'bad season'} or the "
                "like."
            )
            yield Line("Caution", text)
        else:
            names = " or ".join(_NAMES[found.clock] for found in group.clocks)
            yield Line("Dates", f"no clear effect of {names} is seen", is_detail=True)
        if all(found.clock != CALENDAR for found in group.clocks):
            text = (
                "calendar time is not checked, since the ages are not known to be calendar time. "
                f"If they are, say so with {option('time_unit', 'days')} or the like"
            )
            yield Line("Calendar", text, is_detail=True)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        return self.numbered("clock", group)


def _change(found: ClockEffect) -> str:
    is_vintage = found.clock == VINTAGE
    if found.is_steady:
        subject = (
            "each year's new units have" if is_vintage else "each year, units of all ages have"
        )
        return f"{subject} {_times(found.yearly_ratio)} the hazard of the year before"
    period = period_text(*found.worst)
    if is_vintage:
        return (
            f"units installed in {period} have {_times(found.worst_ratio)} the hazard of the others"
        )
    return f"in {period} units had {_times(found.worst_ratio)} the hazard of other times"


def _times(ratio: Estimate) -> str:
    return format_estimate(*astuple(ratio)).replace(" (", " times (")


def period_text(start: float, end: float) -> str:
    """Such as "2019", "2019-2020" or "Apr 2019-Jun 2019", from decimal years."""
    first, last = round(12 * start), round(12 * end) - 1
    if first % 12 == 0 and last % 12 == 11:
        names = [str(month // 12) for month in (first, last)]
    else:
        names = [f"{_MONTHS[month % 12]} {month // 12}" for month in (first, last)]
    return "-".join(dict.fromkeys(names))
