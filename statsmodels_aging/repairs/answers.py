"""What an answer says of the machines in a log of repairs. Their parts are like any other lives."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from statsmodels_aging.formatting import format_rough, pvalue_phrase
from statsmodels_aging.hazard.verdicts import NOT_TESTABLE
from statsmodels_aging.repairs.trend_result import IMPROVING, NO_TREND, WORSENING, TrendTestResults
from statsmodels_aging.report.answer import Column, Kind, Line, Table

WITHHELD = "withheld"
_HEADLINES = {
    WORSENING: "The machines are getting worse",
    IMPROVING: "The machines are getting better",
    NO_TREND: "No sign that the machines are getting worse",
    NOT_TESTABLE: "Too little to tell if the machines are changing",
}
_NO_ADVICE = {
    WORSENING: "The machines worsen, so a repair does not make one new, and no one age suits its "
    "parts. Look into an overhaul, or a new machine.",
    IMPROVING: "The machines improve, so their past gaps understate the parts' lives. Look again "
    "at the time since they settled.",
    NOT_TESTABLE: "The log is too short to rule out a trend in the machines.",
}
_MOST_LISTED = 50
_HEADERS = {"life_ratio": "part life, over typical", "replacement_age": "replace after"}


def why_no_advice(trend_verdict: str, shows_repairs: bool, in_doubt: bool) -> str:
    """The reason to give no advice on the parts, or "" if there is none."""
    if in_doubt:
        return "The log may have been misread. Settle the warning first."
    return _NO_ADVICE.get(trend_verdict, "") if shows_repairs else ""


def withheld(reason: str) -> Line:
    return Line(
        "Advice",
        f"None is given. {reason}",
        Kind.DECISION,
        headline="No replacement age can be given",
    )


def trend_line(trend: TrendTestResults | None, why_untested: str) -> Line:
    verdict, evidence, meaning = NOT_TESTABLE, "", why_untested
    if trend is not None:
        verdict, meaning = trend.verdict, trend.interpretation
        evidence = pvalue_phrase(trend.pvalue, trend.pvalue_is_bound)
    return Line("Machines", verdict, Kind.VERDICT, evidence, meaning, headline=_HEADLINES[verdict])


def spread_line(figures: Mapping[str, Any]) -> Line:
    least, most = (format_rough(figures[f"life_ratio_{end}"], 2) for end in ("min", "max"))
    return Line(
        "Spread",
        f"the machines differ: their parts last from {least} to {most} times as long as on a "
        "typical machine, which the other figures describe",
    )


def machine_table(machines: pd.DataFrame) -> Table:
    """For the page, the machines whose parts have the shortest lives."""
    shown = machines.sort_values("life_ratio", kind="stable").head(_MOST_LISTED)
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
    if len(shown) < len(machines):
        caption = f"The {_MOST_LISTED} machines whose parts have the shortest lives"
    return Table(columns, Kind.CONTEXT, caption)
