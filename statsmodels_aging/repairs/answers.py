"""What a report on a log says, in words that its text and its page share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from statsmodels_aging.formatting import format_estimate, format_rough
from statsmodels_aging.hazard.verdicts import AGING, EARLY_FAILURES, MIXED, NO_EVIDENCE
from statsmodels_aging.repairs.trend_result import IMPROVING, NO_TREND, WORSENING
from statsmodels_aging.replacement.advice import LEAST_SAVING, REPLACE, RUN_TO_FAILURE

WITHHELD = "withheld"
Figures = Mapping[str, Any]

_MACHINE_HEADLINES = {
    WORSENING: "The machines are getting worse",
    IMPROVING: "The machines are getting better",
    NO_TREND: "No sign that the machines are getting worse",
}
_PART_ANSWERS = {
    AGING: ("The parts wear out", "A failure grows likelier as the parts get older"),
    EARLY_FAILURES: (
        "The parts fail early",
        "A failure is likeliest when the parts are new, as when repairs do not hold",
    ),
    MIXED: (
        "The parts' risk both rises and falls",
        "The risk rises at some ages of the parts, and falls at others",
    ),
    NO_EVIDENCE: (
        "No sign that the parts wear out",
        "Nothing shows that the risk changes with the parts' age",
    ),
}
_NO_ADVICE = {
    WORSENING: "The machines worsen, so a repair does not make one new, and no one age suits its "
    "parts. Look into an overhaul, or a new machine.",
    IMPROVING: "The machines improve, so their past gaps understate the parts' lives. Look again "
    "at the time since they settled.",
}


@dataclass(frozen=True)
class Answer:
    """A `verdict` for the text, a `headline` for the page, and the sentences behind both."""

    verdict: str
    headline: str
    detail: str
    pvalue: float = math.nan
    is_bound: bool = False

    @property
    def is_tested(self) -> bool:
        return not math.isnan(self.pvalue)


def machines_headline(verdict: str) -> str:
    return _MACHINE_HEADLINES.get(verdict, "Too few failures to tell if the machines are changing")


def parts_answer(figures: Figures, is_bound: bool, reason: str) -> Answer:
    """`reason` says why the parts could not be tested, if so."""
    verdict = figures["parts_verdict"]
    if verdict not in _PART_ANSWERS:
        return Answer(verdict, "Too few failures to tell if the parts wear out", reason)
    headline, meaning = _PART_ANSWERS[verdict]
    shape = format_estimate(*(figures[f"weibull_shape{end}"] for end in ("", "_lower", "_upper")))
    detail = f"{meaning}. The Weibull shape is {shape}."
    return Answer(verdict, headline, detail, figures["parts_pvalue"], is_bound)


def why_no_advice(trend_verdict: str, shows_repairs: bool, in_doubt: bool) -> str:
    """The reason to give no advice on the parts, or "" if there is none."""
    if in_doubt:
        return "The log may have been misread. Settle the warning first."
    if trend_verdict == NO_TREND or not shows_repairs:
        return ""
    return _NO_ADVICE.get(
        trend_verdict, "The log is too short to rule out a trend in the machines."
    )


def advice_answer(figures: Figures, unit: str, obstacle: str) -> Answer:
    decision = figures["decision"]
    if obstacle:
        return Answer(decision, "No replacement age can be given", obstacle)

    def age(name: str) -> str:
        return f"{format_rough(figures[name])} {unit}".strip()

    if decision == REPLACE:
        detail = f"{_saving(figures)} {_interval(figures)}"
        action = f"the parts at age {age('age')}"
        return Answer(f"replace {action}", f"Replace {action}", detail)
    if decision == RUN_TO_FAILURE:
        detail = "At these costs, the log shows no age at which replacing working parts pays."
        return Answer(decision, "Run the parts to failure", detail)
    detail = "The log does not yet show an age at which replacing pays."
    if math.isfinite(figures["running_pays_until"]):
        detail += f" Running pays up to age {age('running_pays_until')}."
    return Answer(decision, decision.capitalize(), detail)


def _interval(figures: Figures) -> str:
    lower, upper = (format_rough(figures[name]) for name in ("age_lower", "age_upper"))
    best = "On a typical machine, the best age" if figures["machines_differ"] else "The best age"
    if math.isinf(figures["age_upper"]):
        return f"{best} is {lower} or more."
    return f"{best} lies between {lower} and {upper}."


def _saving(figures: Figures) -> str:
    saving, least = figures["saving"], figures["saving_lower"]
    if least < LEAST_SAVING:
        return f"The saving over running to failure is none for sure, but about {saving:.0%}."
    sure = math.floor(100 * least)
    return f"That saves at least {sure}% of the cost of running to failure, and about {saving:.0%}."


def fleet_sentence(figures: Figures) -> str:
    least, most = (format_rough(figures[f"life_ratio_{end}"], 2) for end in ("min", "max"))
    return (
        f"The machines differ: their parts last from {least} to {most} times as long as on a "
        "typical one, which the parts' figures describe."
    )
