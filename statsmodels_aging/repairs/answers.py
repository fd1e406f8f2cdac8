"""What a report on a log says: of one component, and of several in one table.

The lines on the parts are those of any lives. This module adds the machines.
"""

import math
from collections.abc import Container, Hashable, Iterator, Sequence

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.formatting import (
    counted,
    format_given,
    format_percent,
    format_rough,
    label_text,
    listing,
    pvalue_phrase,
)
from statsmodels_aging.hazard.trends import AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE, NOT_TESTABLE
from statsmodels_aging.repairs.component import Component
from statsmodels_aging.repairs.log_frames import machines_of
from statsmodels_aging.repairs.machine_trend import FIRST_GAPS, IMPROVING, NO_TREND, WORSENING
from statsmodels_aging.replacement.advice import RUN_TO_FAILURE, TRY_LONGER
from statsmodels_aging.report import sample_answer, topics
from statsmodels_aging.report.answer import Answer, Column, Depth, Kind, Line, Said, Table
from statsmodels_aging.report.forecast import count_text, forecast_of
from statsmodels_aging.report.group_answer import notes_of_groups

_MACHINES = {
    WORSENING: "The machines are getting worse",
    IMPROVING: "The machines are getting better",
    FIRST_GAPS: "The machines' first gaps differ from their later ones",
    NO_TREND: "No sign that the machines are getting worse",
    NOT_TESTABLE: "Too little to tell if the machines are changing",
}
_PARTS = {
    AGING: "wear out",
    EARLY_FAILURES: "fail young",
    MIXED: "mixed",
    NO_EVIDENCE: NO_EVIDENCE,
    NOT_TESTABLE: "too few failures",
}
_MOST_LISTED = 50
_HEADERS = {"life_ratio": "part life, over typical", "replacement_age": "replace after"}


def component_answer(component: Component, depth: Depth) -> Answer:
    parts, history, policy = component.parts, component.history, component.policy
    title = f"{parts.name}: {history.description}" if parts.name else history.description
    answer = Answer(title, parts.name or "Repair report", parts).add(
        [Line.sentence(f"{history.description}.", Kind.CONTEXT)],
        [Line("Watch", history.watch, Kind.READING), _trend_line(component)],
        sample_answer.verdict(parts, depth, "Parts", "parts' risk"),
        _spread(component),
    )
    if depth is Depth.BRIEF:
        answer.add(topics.life(parts), sample_answer.advice(parts))
    else:
        answer.add(sample_answer.all_topics(parts))
    answer.add(_unknown_schedules([component]))
    if policy:
        answer.add([sample_answer.costs(policy.costs.planned, policy.costs.failure)])
    if component.obstacle:
        claim, headline = f"None is given. {component.obstacle}", "No replacement age can be given"
        answer.add([Line("Advice", claim, Kind.DECISION, headline=headline)])
    notes = list(dict.fromkeys([*component.notes, *sample_answer.own_notes(parts)]))
    if depth is Depth.BRIEF:
        more = "The tests, and the notes on how the log was read, are in summary()."
        weighty = [note for note in notes if note.is_warning or note.kind == "no repairs"]
        return answer.add(map(Line.of_note, weighty), [Line.sentence(remedy=more)])
    return answer.add(
        map(Line.of_note, notes),
        sample_answer.columns_used(history.origin),
        _machine_table(component),
        component.trend._evidence() if component.trend is not None else [],
        _same_age(component),
        sample_answer.tests(parts),
    )


def _trend_line(component: Component) -> Line:
    trend, verdict = component.trend, component.trend_verdict
    evidence, meaning = "", component.why_no_trend
    if trend is not None:
        evidence = pvalue_phrase(component.trend_pvalue, trend.pvalue_is_bound)
        meaning = trend.interpretation
    return Line("Machines", verdict, Kind.VERDICT, evidence, meaning, headline=_MACHINES[verdict])


def _spread(component: Component) -> Said:
    if component.differences.shown:
        ratios = component.differences.life_ratios
        least, most = format_rough(ratios.min(), 2), format_rough(ratios.max(), 2)
        yield Line(
            "Spread",
            f"the machines differ: their parts last from {least} to {most} times as long as on a "
            "typical machine, which the other figures describe",
        )


def _same_age(component: Component) -> Said:
    if test := component.same_age:
        claim = "the parts that failed are not shown to be older"
        if 2 * test.pvalue <= component.parts.settings.signif:
            claim = "the parts that failed were older"
        claim += " than those in other machines of the same age"
        yield Line("Same age", claim, Kind.DETAIL, f"one-sided {pvalue_phrase(test.pvalue)}")


def _machine_table(component: Component) -> Said:
    """The page's table of machines, from the one whose parts have the shortest lives."""
    if not component.differences.shown:
        return
    shown = machines_of(component).sort_values("life_ratio", kind="stable").head(_MOST_LISTED)
    columns = [
        Column("machine", [str(unit) for unit in shown["unit"]]),
        Column("failures", [f"{count:,}" for count in shown["failures"]]),
    ]
    columns += [
        Column(header, [format_rough(value) for value in shown[name]])
        for name, header in _HEADERS.items()
        if name in shown
    ]
    caption = "How the machines differ"
    if len(shown) < component.history.n_machines:
        caption = f"The {_MOST_LISTED} machines whose parts have the shortest lives"
    yield Table(columns, Kind.CONTEXT, caption)


def ranked(components: Sequence[Component]) -> list[Component]:
    """By what the advice saves the fleet, then by whether it is to act, and by the failures."""
    return sorted(
        components,
        key=lambda c: (np.nan_to_num(c.fleet_saving), c.calls_for_action, c.history.n_failures),
        reverse=True,
    )


def fleet_answer(components: Sequence[Component], name: str, noun: str, depth: Depth) -> Answer:
    """`name` is that of the columns which tell the rows apart, and `noun` says what those are."""
    each, first = ranked(components), components[0].history
    machines = len({label for component in each for label in component.history.labels})
    counts = [
        counted(machines, "machine"),
        counted(sum(c.history.n_failures for c in each), "failure"),
    ]
    if planned := sum(component.history.n_planned for component in each):
        counts.append(counted(planned, "planned replacement"))
    title = f"{', '.join(counts[:-1])} and {counts[-1]}"
    answer = Answer(title, f"Repair report, by {name}").add(
        [Line.sentence(f"{title}.", Kind.CONTEXT), Line("Watch", first.watch, Kind.READING)],
        _opening(each, noun),
        _table(each, name, noun),
        _unknown_schedules(each),
        _trends(each, noun),
        notes_of_groups([c.parts for c in each], 0 if depth is Depth.BRIEF else _MOST_LISTED),
    )
    if depth is Depth.BRIEF:
        more = "Each row's own answer is in report[name]. The tests and notes are in summary()."
        return answer.add([Line.sentence(remedy=more)])
    answer.members = [component_answer(component, depth) for component in each]
    return answer.add(sample_answer.columns_used(first.origin))


def _opening(each: Sequence[Component], noun: str) -> Said:
    if not each[0].policy:
        wearing = sum(component.parts.rises for component in each)
        claim = f"Wear is shown for {wearing:,} of {len(each):,} {noun}"
        yield Line("Answer", claim, Kind.VERDICT, headline=claim)
        return
    claim = "No change of policy is advised"
    if acting := sum(component.calls_for_action for component in each):
        claim = f"A change is advised for {acting:,} of {len(each):,} {noun}"
    elif all(component.obstacle for component in each):
        claim = "No advice can be given"
    if (total := np.nansum([component.fleet_saving for component in each])) > 0:
        factor, per = _period(each)
        claim += f", which saves about {format_rough(factor * total, 2)} {per}"
    yield Line("Answer", claim, Kind.DECISION, headline=claim)


def _period(each: Sequence[Component]) -> tuple[float, str]:
    """The time over which savings are shown, in units of age and in words."""
    ages, years = each[0].parts.ages, each[0].history.origin.years_per_age
    return (1 / years, "a year") if years else ages.per(1 / (ages.oldest or 1))


def _table(each: Sequence[Component], name: str, noun: str) -> Said:
    columns = [
        Column(name, [label_text(component.parts.label) for component in each]),
        Column("parts", [_PARTS[component.parts.verdict] for component in each]),
    ]
    order = "their failures"
    if each[0].policy:
        factor, per = _period(each)
        savings = [factor * component.fleet_saving for component in each]
        columns += [
            Column("today", list(map(_today, each))),
            Column("advice", list(map(_advice, each))),
            Column(f"saves {per}", [format_rough(x, 2) if x > 0 else "" for x in savings]),
        ]
        order = "what the advice saves"
        if any(component.current_age for component in each):
            unit = f", in {unit}" if (unit := each[0].parts.ages.unit) else ""
            yield Line("Today", f"the age at which working parts are replaced now{unit}")
        if any(saving > 0 for saving in savings):
            running = "" if each[0].history.origin.years_per_age else ", each running that long"
            yield Line(
                "Savings",
                "these are the likely ones over today's intervals, for all the machines in "
                f"service{running}, if the hazard stays as it is beyond the ages seen",
            )
    years = each[0].history.origin.years_per_age
    if years and any(ahead := [_next_year(component, 1 / years) for component in each]):
        columns.append(Column("failures next year", ahead))
        level = format_percent(1 - each[0].parts.settings.signif)
        claim = f"those failures are for today's intervals, with {level} limits"
        blank = "A blank means an unknown interval, a trend in the machines, or too few failures."
        yield Line("Next year", claim, explanation="" if all(ahead) else blank)
    so_far = [f"{component.history.n_failures:,}" for component in each]
    columns.append(
        Column("failures so far", so_far, Kind.CONTEXT if len(columns) > 5 else Kind.FINDING)
    )
    yield Table(columns, Kind.FINDING, f"The {noun} are in order of {order}.")


def _today(component: Component) -> str:
    if component.current_age:
        return format_given(component.current_age)
    return "not given" if component.lacks_current_age else "none"


def _unknown_schedules(components: Sequence[Component]) -> Said:
    """Warnings that the log's planned replacements do not agree with the `current_age` given."""
    if unseen := [c.parts for c in components if c.lacks_planned_work]:
        names = f" of {listing(parts.label for parts in unseen)}" if len(components) > 1 else ""
        yield Line(
            "Warning",
            f"the log has no planned replacement{names}, although many parts outlive today's age. "
            "If some rows are such work, the parts' ages and the advice are wrong.",
            Kind.WARNING,
            remedy=f"Give the codes of those rows as {option('planned_value')}.",
        )
    if lacking := [c.parts for c in components if c.parts.advice and c.lacks_current_age]:
        names = f" of {listing(parts.label for parts in lacking)}" if len(components) > 1 else ""
        yield Line(
            "Caution",
            f"the log has planned replacements{names}, but any saving is over running to failure, "
            "and not over today's schedule.",
            remedy=f"Give that as {option('current_age')}.",
        )


def forecast_notes(components: Sequence[Component], told: Container[Hashable]) -> Iterator[str]:
    """What a forecast assumes for a log, beyond what it assumes for any lives.

    `told` has the labels for which the forecast was given an age to replace at.
    """
    for component in components:
        about = f"For {component.parts.name}: " if len(components) > 1 else ""
        if component.has_trend:
            yield (
                f"Warning: {about}{_MACHINES[component.trend_verdict]}, but the forecast takes "
                "each at its mean rate so far."
            )
        if component.lacks_current_age and component.parts.label not in told:
            yield (
                f"Warning: {about}The log has planned replacements, but the forecast has none. "
                f"Give their age as {option('replace_at')}."
            )
        history = component.history
        if unknown := int(np.isnan(history.part_ages[history.in_service]).sum()):
            yield (
                f"{about}On {counted(unknown, 'machine')} the part was never seen new, and is "
                "taken to be as old as the watch is long."
            )


def _next_year(component: Component, year: float) -> str:
    """Next year's failures at today's interval, or "" if a forecast would warn or be refused."""
    if component.lacks_current_age or component.has_trend:
        return ""
    try:
        found = forecast_of([component.parts], year, None, True, component.current_age)
    except ValueError:
        return ""
    return count_text(*found.overall)


def _advice(component: Component) -> str:
    if component.hardly_fails:
        return TRY_LONGER
    if (advice := component.parts.advice) is None:
        return "withheld" if component.parts.is_tested else "too early to say"
    if advice.decision == RUN_TO_FAILURE and advice.current_age < math.inf:
        return "stop replacing"
    if advice.try_longer and advice.age > advice.current_age:
        return f"try {component.parts.ages.text(advice.age)} or longer"
    return advice.headline


def _trends(each: Sequence[Component], noun: str) -> Said:
    """The machines' trends, by component. Parts that wear out together could pass for one."""
    changing = [c for c in each if c.has_trend]
    for verdict in dict.fromkeys(component.trend_verdict for component in changing):
        alike = [component for component in changing if component.trend_verdict == verdict]
        claim = f"{verdict}, for {listing(label_text(c.parts.label) for c in alike)}"
        yield Line("Machines", claim, explanation=alike[0].obstacle)
    if not changing and any(component.trend is not None for component in each):
        yield Line("Machines", f"no trend is shown in the failures of any of the {noun}")
