"""The answer for one sample, group or mode: the verdict, the topics, the advice and the notes."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from statsmodels_aging.curves.tables import KAPLAN_MEIER
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.recorded import describe_columns, describe_data
from statsmodels_aging.formatting import (
    format_given,
    format_number,
    format_percent,
    format_pvalue,
    listing,
    pvalue_phrase,
)
from statsmodels_aging.hazard.constancy import TOLERANCE
from statsmodels_aging.hazard.models import model_advice
from statsmodels_aging.hazard.trends import AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE, NOT_TESTABLE
from statsmodels_aging.inference.classes import CANNOT_BE_JUDGED
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.notes import Note
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.report import frames, topics
from statsmodels_aging.report.answer import Answer, Depth, Kind, Line, Said, Table
from statsmodels_aging.report.findings import GroupFindings

_NO_CHANGE_SHOWN = "The data do not show that the risk of failure changes with age."
MEANINGS = {
    AGING: "The risk of failure rises at some ages, and is not shown to fall.",
    EARLY_FAILURES: (
        "The risk of failure falls at some ages, as when weak units fail young. "
        + frames.UNLIKE_UNITS
    ),
    MIXED: "The risk of failure rises at some ages and falls at others.",
    NO_EVIDENCE: f"{_NO_CHANGE_SHOWN} That alone does not prove that it is constant.",
    NOT_TESTABLE: "There is too little to test.",
}
HEADLINES = {
    AGING: "The {risk} rises with age",
    EARLY_FAILURES: "The {risk} falls with age",
    MIXED: "The {risk} both rises and falls with age",
    NO_EVIDENCE: "No sign that the {risk} changes with age",
    NOT_TESTABLE: "Too little to tell if the {risk} changes with age",
}
_COLUMNS_KEY = (
    "A small p (aging) points to aging, and a small p (early) to early failures. Each test is "
    "built for one class of lives, such as NBUE, and the last column says whether the data rule "
    "that class out."
)
_TWO_ROUTES = (
    "The first two p-values use the Kaplan-Meier curve where they can, and must assume its unseen "
    "tail. The exposure p-values use only the time at risk between failures, so the two differ. "
    "The verdict rests on the exposure p-values."
)
# The figures have other names than the columns of `verdicts`, since each test has a `pvalue` too.
_OVERALL = ("note", "pvalue", "pvalue_adjusted")


def no_evidence_in(groups: Iterable[GroupFindings]) -> str:
    """What "no evidence" means, naming any groups whose hazard is shown to be constant."""
    shown = [g.label for g in groups if g.verdict == NO_EVIDENCE and topics.is_constant(g)]
    if not shown:
        return MEANINGS[NO_EVIDENCE]
    return (
        f"{_NO_CHANGE_SHOWN} On average in bands of age, it is shown to be constant within a "
        f"factor of {TOLERANCE} in {listing(shown)}."
    )


def short_verdict(group: GroupFindings) -> str:
    return f"{MIXED} ({group.shape})" if group.verdict == MIXED and group.shape else group.verdict


def evidence_for(group: GroupFindings) -> str:
    return pvalue_phrase(group.pvalue, group.overall.is_bound) if group.is_tested else ""


def verdict_with_pvalue(group: GroupFindings) -> str:
    return f"{group.verdict} ({evidence_for(group)})" if group.is_tested else group.verdict


def verdict(group: GroupFindings, depth: Depth, label: str = "Verdict", risk: str = "risk") -> Said:
    last_age = group.ages.later(group.design.periods.edges[-1]) if group.is_tested else math.nan
    (figures,) = frames.VERDICTS.records(group)
    figures |= {f"overall_{name}": figures.pop(name) for name in _OVERALL}
    yield figures | {"last_age": last_age}

    headline, meaning = HEADLINES[group.verdict].format(risk=risk), MEANINGS[group.verdict]
    line = Line(label, group.verdict, Kind.VERDICT, evidence_for(group), headline=headline)
    if group.verdict == NO_EVIDENCE and topics.has_constancy_line(group):
        meaning = _NO_CHANGE_SHOWN
    if not group.is_tested:
        reason = " ".join(note.text for note in _reasons(group))
        remedy = " ".join(note.remedy for note in _reasons(group))
        yield replace(line, explanation=reason or meaning, remedy=remedy)
        return
    if group.lifetimes.n_censored:
        meaning += f" The data say nothing of ages beyond {group.ages.text(last_age)}."
    if depth is Depth.PAGE:
        yield replace(line, explanation=meaning)
        return
    # In print the meaning comes last, so that any warning is right beneath the verdict.
    yield line
    # "Aging" speaks for itself, but the other verdicts are easily misread.
    if group.verdict != AGING or depth is Depth.SUMMARY:
        yield Line(group.verdict.capitalize(), meaning, Kind.NOTE)


def _reasons(group: GroupFindings) -> list[Note]:
    return [note for note in group.notes if note.kind == NOT_TESTABLE]


def own_notes(group: GroupFindings) -> list[Note]:
    """All the notes but the reason for not testing, which the verdict gives."""
    return [note for note in group.all_notes if note not in _reasons(group)]


def columns_used(origin: Origin) -> Iterator[Line]:
    return map(Line.sentence, describe_columns(origin))


def decision(advice: ReplacementResults) -> str:
    """Such as "replace at 50 days, which saves at least 40%"."""
    return advice.headline + (
        f", which saves {advice.sure_saving}" if advice._saving_is_sure else ""
    )


def costs(planned: float, failure: float) -> Line:
    failure_cost, planned_cost = format_given(failure), format_given(planned)
    text = f"A failure costs {failure_cost}, and a planned replacement {planned_cost}."
    return Line.sentence(text, Kind.CONTEXT)


def policy(groups: Iterable[GroupFindings]) -> Said:
    """The costs and today's age as the user gave them, if they are the same for all the groups."""
    advised = [(group.advice, group.ages) for group in groups if group.advice]
    if len(given := {(a.costs.planned, a.costs.failure) for a, _ in advised}) == 1:
        yield costs(*given.pop())
    today = {ages.given(a.current_age) if a.current_age < math.inf else "" for a, ages in advised}
    if len(today) == 1 and (age := today.pop()):
        yield Line.sentence(f"Units are now replaced at age {age}.", Kind.CONTEXT)


def advice(group: GroupFindings) -> Said:
    (row,) = frames.ADVICE.records(group)
    yield {f"replacement_{name}": value for name, value in row.items()}
    if group.advice:
        yield Line("Advice", group.advice.advice, Kind.DECISION, headline=decision(group.advice))


def all_topics(group: GroupFindings, has_costs: bool = True, is_mode: bool = False) -> Said:
    """What follows the verdict, in the order of the lines and of the exported figures."""
    yield from topics.hazard(group, is_mode)
    if has_costs:
        yield from advice(group)
    yield from topics.effect(group)
    yield from topics.rate_ratios(group)
    yield from topics.rescaled_ages(group)


def sample_answer(
    group: GroupFindings, depth: Depth, has_costs: bool = True, is_mode: bool = False
) -> Answer:
    """Without `has_costs`, the figures have no columns for advice."""
    data = group.lifetimes
    answer = Answer(
        f"{group.name or data.origin.label}, {describe_data(data)}",
        group.name or f"Aging report for {data.origin.label}",
        group,
    )
    notes = [Line.of_note(note) for note in own_notes(group)]
    answer.add(
        [Line.sentence(f"{describe_data(data)}.", Kind.CONTEXT)],
        policy([group]),
        [line for line in notes if line.kind is Kind.READING],
        verdict(group, depth),
        [line for line in notes if line.kind is not Kind.READING],
        all_topics(group, has_costs, is_mode),
        columns_used(data.origin),
    )
    if depth is not Depth.BRIEF:
        return answer.add(tests(group))
    more = Line.sentence(remedy="The tests are in summary().")
    return answer.add([more] if group.is_tested else [])


def tests(group: GroupFindings) -> Said:
    """The table of a group's tests, with how to read it."""
    if not group.is_tested:
        return
    has_two = any(result.censoring == KAPLAN_MEIER for result in group.results)
    headers = ["test", "statistic", "p (aging)", "p (early)"]
    headers += ["exposure p (aging)", "exposure p (early)"] if has_two else ["method"]
    rows = []
    for own, by_exposure in zip(group.results, group.evidence, strict=True):
        row = [own.test, format_number(own.statistic), *_pvalues(own)]
        row += _pvalues(by_exposure) if has_two else [own.method]
        _, status = frames.class_tested_by(own, group)
        rows.append([*row, status.replace(CANNOT_BE_JUDGED, "not judged")])
    yield Table.of_rows([*headers, "class"], rows, Kind.DETAIL)
    scope = "the tests and the groups" if group.name else "all the tests"
    yield from _lone_rejections(group, scope)
    yield Line.sentence(_COLUMNS_KEY, Kind.KEY, remedy="AgingReport.classes has the reasons.")
    if has_two:
        yield Line.sentence(_TWO_ROUTES, Kind.KEY)
    signif = group.settings.signif
    yield Line.sentence(
        f"The verdict's p-value allows for {scope}, at the {format_percent(signif)} level. "
        f"Intervals are at {format_percent(1 - signif)}.",
        Kind.KEY,
    )
    # Beside both routes, the advice to take the other one has no use.
    notes = [note for result in (*group.evidence, *group.results) for note in result.notes]
    for note in dict.fromkeys(notes):
        if note not in group.notes and note.kind != "heavy censoring":
            yield Line("Note", note.text, Kind.KEY, remedy=note.remedy)


def _lone_rejections(group: GroupFindings, scope: str) -> Said:
    """Why the verdict is "no evidence" although a one-sided test, as a paper runs it, rejects."""
    signif = group.settings.signif
    names = [r.test for r in group.results if r.pvalue_better <= signif or r.pvalue_worse <= signif]
    if group.verdict != NO_EVIDENCE or not names:
        return
    if group.is_not_age:
        reason = "allows for the dates, which the single tests ignore"
    else:
        reason = f"needs more evidence, as it looks in both directions and allows for {scope}"
    listed = (
        f"{', '.join(names[:-1])} and {names[-1]} reject" if names[1:] else f"{names[0]} rejects"
    )
    yield Line(
        "Tests",
        f"taken alone and one-sided, {listed} a constant hazard at the {format_percent(signif)} "
        f"level. The verdict {reason}",
        Kind.DETAIL,
        explanation="A single test counts only if it was chosen before the data were seen.",
    )


def _pvalues(result: AgingTestResults) -> list[str]:
    floor = 1 / (result.n_resamples + 1) if result.n_resamples else -1
    return [format_pvalue(p, p <= floor) for p in (result.pvalue_better, result.pvalue_worse)]


def models_answer(group: GroupFindings) -> Answer:
    """lifelines' models of the lives. They take seconds to fit, so they are shown on request."""
    answer = Answer(f"Models for {group.name or group.lifetimes.origin.label}")
    if not group.is_tested:
        return answer.add([Line("Model", "There is too little to fit a model to.")])
    rows = []
    for model, aic, pvalue, _, note in frames.MODELS.rows(group):
        name = model.replace(" ", "_")
        answer.figures |= {f"{name}_aic": aic, f"{name}_fit_pvalue": pvalue}
        shown = (
            f"{aic:,.1f}" if math.isfinite(aic) else "",
            format_pvalue(pvalue) if pvalue >= 0 else "",
        )
        rows.append([model, *shown, note])
    key = "A lower AIC is better, and a small p (fit) says that the model does not fit."
    simplest = Line("Model", model_advice(group.models, group.shape, group.settings.signif))
    table = Table.of_rows(["model", "AIC", "p (fit)", "note"], rows, Kind.DETAIL)
    return answer.add([simplest, table, Line.sentence(key, Kind.KEY)])
