"""R's ``Surv(...)`` notation. It is matched by regular expressions and never evaluated.

formula  = "Surv(" argument {"," argument} ")" ["~" ("1" | name {"+" name})]
argument = [keyword "="] (quoted type | "!" name | name [comparison])
comparison = ("==" | "!=") code | "%in% c(" code {"," code} ")"
"""

import re
from dataclasses import dataclass

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.status import FailureCodes

_NAME = r"(?:`[^`]+`|(?:[^\W\d]|\.)[\w.]*)"
_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_CODE = rf"(?:{_QUOTED}|-?[0-9]+(?:\.[0-9]*)?L?|TRUE|FALSE|True|False)"
_OPENING = re.compile(r"\s*(?:survival\s*::\s*)?Surv\s*\(")
_ARGUMENT = re.compile(
    rf"""\s*(?: type\s*=\s*(?P<type>{_QUOTED})
    | (?:(?P<keyword>time2?|event)\s*=\s*)? (?P<negated>!\s*)? (?P<column>{_NAME})
      (?(negated)|(?:\s*(?P<sign>[=!])=\s*(?P<code>{_CODE})
                  |\s*%in%\s*c\s*\((?P<codes>\s*{_CODE}(?:\s*,\s*{_CODE})*)\s*\))?)
    )\s*(?P<follows>[,)])""",
    re.VERBOSE,
)
_GROUPS = re.compile(rf"\s*(?:~\s*(?:1|(?P<names>{_NAME}(?:\s*\+\s*{_NAME})*))\s*)?")
_SLOTS = ("time", "time2", "event")
_FORMS = (
    'Write "Surv(time, status)", "Surv(time, status == 2)", "Surv(start, stop, status)" or '
    "\"Surv(left, right, type='interval2')\", with "
    'backticks around unusual names and "~ a + b" for groups. Compute anything else as a column.'
)


@dataclass(frozen=True)
class Formula:
    """`columns` are names by role, and `status_kind` is R's type for a numeric status."""

    columns: dict[str, str]
    status_kind: str
    failure_codes: FailureCodes | None
    groups: list[str]


def parse_formula(text: str) -> Formula:
    def failure(reason: str) -> LifetimeDataError:
        return LifetimeDataError(f"Cannot read the formula {text[:200]!r}: {reason}. {_FORMS}")

    def match(pattern: re.Pattern[str], position: int, to_the_end: bool = False) -> re.Match[str]:
        if found := (pattern.fullmatch if to_the_end else pattern.match)(text, position):
            return found
        raise failure(f"it cannot go on with {text[position:].strip()[:20]!r}")

    arguments = [match(_ARGUMENT, match(_OPENING, 0).end())]
    while arguments[-1]["follows"] == ",":
        arguments.append(match(_ARGUMENT, arguments[-1].end()))
    groups = re.findall(_NAME, match(_GROUPS, arguments[-1].end(), True)["names"] or "")
    kind = next((each["type"][1:-1] for each in arguments if each["type"]), "right")
    if kind not in ("right", "counting", "left", "interval", "interval2"):
        raise failure(f"type={kind!r} is not supported")

    # As in R, arguments are matched by name, and then by position.
    columns = [each for each in arguments if each["column"]]
    slots = {each["keyword"]: each for each in columns if each["keyword"]}
    free = [slot for slot in _SLOTS if slot not in slots]
    slots.update(zip(free, (each for each in columns if not each["keyword"]), strict=False))
    if len(slots) < len(columns) or "time" not in slots:
        raise failure("Surv takes one or two times and a status")
    times = [slots[slot] for slot in _SLOTS if slot in slots]
    status = times.pop() if len(times) > 1 and kind != "interval2" else None
    if any(map(_failure_codes, times)):
        raise failure("only the status can be compared with a code")
    roles = ["lower", "upper"] if "interval" in kind else ["entry", "duration"][-len(times) :]
    needs_status = kind in ("left", "interval")
    if len(times) != len(roles) or (needs_status and not status):
        raise failure(f"type={kind!r} takes other arguments")
    by_role = dict(zip(roles, times, strict=True)) | ({"event": status} if status else {})
    return Formula(
        {role: argument["column"].strip("`") for role, argument in by_role.items()},
        kind if needs_status else "right",
        _failure_codes(status) if status else None,
        [name.strip("`") for name in groups],
    )


def _failure_codes(argument: re.Match[str]) -> FailureCodes | None:
    if argument["negated"]:
        return FailureCodes((0,))
    written = re.findall(_CODE, argument["code"] or argument["codes"] or "")
    codes = tuple(code[1:-1] if code[0] in "\"'" else code.removesuffix("L") for code in written)
    return FailureCodes(codes, negated=argument["sign"] == "!") if codes else None
