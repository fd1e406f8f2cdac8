"""The answer for groups or failure modes: one sentence, a table, and what they show together."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from statsmodels_aging.formatting import (
    format_estimate,
    format_percent,
    format_pvalue,
    format_rough,
    label_text,
    pvalue_phrase,
)
from statsmodels_aging.hazard.trends import EARLY_FAILURES, NO_EVIDENCE, VERDICTS
from statsmodels_aging.inference.difference import DifferenceResults, age_differently
from statsmodels_aging.notes import Note
from statsmodels_aging.replacement.advice import TOO_EARLY
from statsmodels_aging.report import topics
from statsmodels_aging.report.answer import Answer, Column, Depth, Kind, Line, Said, Table
from statsmodels_aging.report.findings import GroupFindings, in_natural_order
from statsmodels_aging.report.sample_answer import (
    HEADLINES,
    MEANINGS,
    columns_used,
    decision,
    evidence_for,
    no_evidence_in,
    policy,
    sample_answer,
    short_verdict,
)

# No more groups than this are named or described one by one.
_MOST_DESCRIBED = 8
# A longer table is hard to take in, so the first sentence names the groups that matter.
_LONG_TABLE = 12
# How many groups are named before a note, and how many notes a brief answer has.
_FEW = 3
# The most notes, and the most warnings, in any answer.
_MOST_NOTES = 16
# Hardly any planned replacement comes before this share of the age that it is due at.
_CLEAR_OF_TODAY = 0.8


def _in_service(group: GroupFindings) -> float:
    """The number of units in service. If all the units failed, each is taken to have a successor.

    With a `current_age`, the units that were censored near that age were mostly replaced, whatever
    their code. The ages of those in service are about uniform up to it, so their number is
    estimated from the younger ones.
    """
    data, running = group.lifetimes, group.running
    if running is None or not running.nobs + running.n_removed:
        return data.origin.n_units or data.nobs
    today = group.advice.current_age if group.advice else math.inf
    younger = running.count[running.age.to_numpy() < _CLEAR_OF_TODAY * today].sum()
    return min(running.nobs, younger / _CLEAR_OF_TODAY)


def _cost_today(group: GroupFindings) -> float:
    assert group.advice
    return group.advice.current_cost_rate * _in_service(group)


def at_stake(group: GroupFindings) -> float:
    """What the advice surely saves per unit of time, over the group's units in service."""
    advice = group.advice
    if advice and advice._saving_is_sure:
        return advice.saving_interval[0] * _cost_today(group)
    return 0.0


def interval_today(group: GroupFindings) -> str:
    if group.advice is None:
        return ""
    age = group.advice.current_age
    return group.ages.given(age) if age < math.inf else "none"


def _weight(group: GroupFindings) -> tuple[float, ...]:
    saving = group.advice.saving if group.advice else 0
    expected = saving * _cost_today(group) if saving > 0 else 0
    ratio = group.size.ratio
    sure_change = max(ratio.lower, 1 / ratio.upper) if ratio.upper > 0 else 0
    return at_stake(group), expected, group.calls_for_action, group.changes, sure_change


def ranked(groups: Sequence[GroupFindings]) -> list[GroupFindings]:
    """By the sure saving, then the expected one, and then by how much the hazard surely changes."""
    return sorted(in_natural_order(groups), key=_weight, reverse=True)


def group_answer(
    groups: Sequence[GroupFindings],
    name: str,
    are_modes: bool,
    pooled: GroupFindings | None,
    difference: DifferenceResults | None,
    depth: Depth,
) -> Answer:
    """`name` is that of the column which tells the groups apart."""
    each = ranked(groups) if depth is Depth.PAGE else in_natural_order(groups)
    origin, is_crossed = each[0].lifetimes.origin, isinstance(each[0].label, tuple)
    noun = "failure modes" if are_modes and not is_crossed else "groups"
    differ = age_differently(difference)
    title = f"Aging report for {origin.label}, by {name}"
    answer = Answer(title, title).add(
        (Line.of_note(note) for note in each[0].notes if note.kind == "reading"),
        _opening(groups, noun, share_a_shape=bool(pooled and pooled.is_tested and not differ)),
        policy(each),
        _table(each, name, noun),
        _together(pooled, difference, differ) if pooled else [],
        _caveats(groups, are_modes),
        notes_of_groups(each, _FEW if depth is Depth.BRIEF else _MOST_NOTES),
        columns_used(origin),
    )
    if depth is Depth.BRIEF:
        more = "Each group's own answer is in report[group], and the tests are in summary()."
        return answer.add([Line.sentence(remedy=more)])
    if depth is Depth.SUMMARY and len(each) > _MOST_DESCRIBED:
        changing = [group for group in each if group.trends]
        each = changing if len(changing) <= _MOST_DESCRIBED else []
        more = "The tests of every group are in summary_frame() and group_summaries()."
        answer.add([Line.sentence(remedy=more)])
    answer.members = [sample_answer(group, depth, is_mode=are_modes) for group in each]
    return answer


def _opening(groups: Sequence[GroupFindings], noun: str, share_a_shape: bool) -> Said:
    """The first line: how many groups need action or, without costs, change with age.

    Without costs, groups that `share_a_shape` lead with their pooled verdict, and this follows it.
    """
    advised = any(group.advice for group in groups)
    found = [g for g in ranked(groups) if (g.calls_for_action if advised else g.changes)]
    share = f"{len(found):,} of {len(groups):,} {noun}"
    label, kind = "Answer", Kind.DECISION if advised else Kind.VERDICT
    if advised:
        claim = f"Action is needed for {share}" if found else "No change of policy is advised"
    elif share_a_shape:
        label, kind = "Alone", Kind.FINDING
        claim = f"taking each by itself, a change with age is shown in {share}"
    elif found:
        claim = f"The hazard changes with age in {share}"
    else:
        claim = f"The hazard is not shown to change with age in any of the {noun} alone"
    named = []
    if len(groups) > _LONG_TABLE:
        named = [
            f"{group.name}: {decision(group.advice) if group.advice else short_verdict(group)}."
            for group in found[:_MOST_DESCRIBED]
        ]
        if len(found) > len(named):
            named.append(f"The other {len(found) - len(named):,} are in the table.")
    yield Line(label, claim, kind, explanation=" ".join(named), headline=claim)
    counts = Counter(group.verdict for group in groups)
    tally = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])
    yield Line.sentence(f"The verdicts of the {noun} are: {tally}.", Kind.CONTEXT)


def _table(each: Sequence[GroupFindings], name: str, noun: str) -> Said:
    """The table of the groups. A phone shows only the first five columns, so the answer leads."""
    columns = [Column(name, [label_text(group.label) for group in each])]
    verdicts = Column("verdict", [short_verdict(group) for group in each])
    order = "how surely the hazard changes"
    if any(advice := [group.advice for group in each]):
        columns.append(Column("advice", [a.headline if a else TOO_EARLY for a in advice]))
        columns.append(Column("saving", [a.sure_saving if a and a.saving else "" for a in advice]))
        if any(stakes := [at_stake(group) for group in each]):
            factor, per = each[0].ages.per(max(stakes))
            cells = [format_rough(factor * stake) if stake else "" for stake in stakes]
            columns.append(Column("at stake", cells, Kind.CONTEXT))
            order = (
                f"what is at stake: what the advice surely saves {per}, for the units in service"
            )
        columns.append(verdicts)
        if any(a and a.current_age < math.inf for a in advice):
            columns.append(Column("today", [interval_today(group) for group in each]))
        if any(a and a.saving and a.saving_is_floor for a in advice):
            yield Line("Savings", "they hold unless the hazard falls later, beyond the ages seen")
    else:
        ratios = [group.size.ratio for group in each]
        cells = [format_estimate(r.value, r.lower, r.upper) if r.value >= 0 else "" for r in ratios]
        columns += [verdicts, Column("hazard, old over young", cells)]
        key = "Old over young compares the older half of the time at risk with the younger half."
        yield Line.sentence(key, Kind.KEY)
    pvalues = [format_pvalue(g.pvalue, g.overall.is_bound) if g.is_tested else "" for g in each]
    columns.append(Column("failures", [f"{group.lifetimes.n_events:,}" for group in each]))
    if not each[0].lifetimes.origin.bands:  # an exposure table does not count its units
        columns.append(Column("units", [f"{group.lifetimes.nobs:,}" for group in each]))
    columns.append(Column("adjusted p", pvalues, Kind.DETAIL))
    notable = [row for row, g in enumerate(each, 1) if g.calls_for_action or g.changes]
    caption = f"The {noun} are in order of {order}."
    yield Table(columns, Kind.FINDING, caption, max(notable, default=0))
    level = format_percent(each[0].settings.signif)
    key = f"The p-values allow for all the tests and {noun} (Holm), at the {level} level."
    yield Line.sentence(key, Kind.KEY)


def _together(pooled: GroupFindings, difference: DifferenceResults | None, differ: bool) -> Said:
    """The pooled verdict and, unless the groups age differently, the shape that they share."""
    claim = f"{pooled.verdict} in all the groups together, each at its own rate"
    if not pooled.is_tested:
        yield Line("Pooled", claim, explanation=pooled.notes[0].text)
        return
    kind = Kind.FINDING if differ else Kind.VERDICT
    headline = f"{HEADLINES[pooled.verdict].format(risk='risk')} in the groups together"
    yield Line("Pooled", claim, kind, evidence_for(pooled), headline=headline)
    if difference is not None:
        evidence = pvalue_phrase(difference.pvalue, difference.pvalue_is_bound)
        if differ:
            claim = "the groups age differently, so rely on each group's own row"
            yield Line("Groups", claim, evidence=evidence)
            if pooled.is_not_age:
                yield from topics.other_clocks(pooled)
            return
        claim, then = "they are not shown to differ in how they age", ""
        if not difference.overlaps.all():
            claim += ", but some fail at such different ages that this says little"
            then = "Rely on each group's own row."
        elif pooled.advice:
            then = "Each group's advice therefore takes the shared shape, at its own rate."
        yield Line("Groups", claim, evidence=evidence, explanation=then)
    yield from topics.hazard(pooled)
    # Groups that fail at quite different ages are unlike things, which no one age suits.
    if pooled.advice and (difference is None or difference.overlaps.all()):
        headline = f"For a typical group: {decision(pooled.advice)}"
        yield Line("Typical", pooled.advice.advice, Kind.DECISION, headline=headline)
    yield from topics.effect(pooled, Kind.DETAIL)
    if pooled.adjustment:
        yield Line("Ages for", f"a unit with {pooled.adjustment.reference}")
    yield from topics.rescaled_ages(pooled)


def _caveats(groups: Sequence[GroupFindings], are_modes: bool) -> Iterator[Line]:
    """What the verdicts mean. A brief answer explains only the two that are easily misread."""
    found = {group.verdict for group in groups}
    for verdict in filter(found.__contains__, MEANINGS):
        kind = Kind.NOTE if verdict in (NO_EVIDENCE, EARLY_FAILURES) else Kind.KEY
        meaning = no_evidence_in(groups) if verdict == NO_EVIDENCE else MEANINGS[verdict]
        yield Line(verdict.capitalize(), meaning, kind)
    if are_modes:
        yield Line.sentence("For each mode, failures of the other modes count as censored.")
    if are_modes and any(group.advice for group in groups):
        text = (
            "A mode's advice is for renewing only the part that fails in that way, and takes the "
            "modes to be independent."
        )
        yield Line.sentence(text, Kind.NOTE, remedy="For whole units, leave out modes.")


def notes_of_groups(groups: Sequence[GroupFindings], most_remarks: int) -> Iterator[Line]:
    """Each distinct note once. Unless all the groups have it, it names the first few that do."""
    owners: dict[Note, list[str]] = {}
    for group in groups:
        for note in group.all_notes:
            owners.setdefault(note, []).append(group.name)
    lines = []
    for note, names in owners.items():
        more = f" and {len(names) - _FEW:,} more" if len(names) > _FEW else ""
        about = "" if len(names) == len(groups) else f"({'; '.join(names[:_FEW])}{more}) "
        lines.append(Line.of_note(note, about))
    for kind, most in ((Kind.WARNING, _MOST_NOTES), (Kind.NOTE, most_remarks)):
        alike = [line for line in lines if line.kind is kind]
        yield from alike[:most]
        if most and (rest := alike[most:]):
            text = f"Single groups have {len(rest):,} more."
            yield Line(rest[0].label, text, kind, remedy="They are all in report.verdicts.")
