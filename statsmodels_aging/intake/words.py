"""The one table of words: what a column's name, or a code in its cells, says by itself.

Words only suggest a role. Where they could mislead, the values must agree, or the user is asked.
"""

import math
import re
import unicodedata
from typing import Any

import numpy as np

Code = float | str

_TABLE = {
    # In the names of columns.
    "time unit": "seconds minutes hours days weeks months years cycles miles km",
    "time": "duration durations time times t life lifetime ttf futime tenure exit stop hrs week "
    "mileage laufzeit lebensdauer dauer",
    # These may mean a duration, but too often do not to choose among columns by them.
    "age": "age hour day month cycle period x",
    "exposure": "exposure pyears",
    "clock": "cumulative cumulated cum accumulated odometer meter",
    "gap": "between gap gaps tbf interarrival",
    "start": "start started installed install from begin commissioned",
    "vintage": "vintage built manufactured laid installation",
    "end": "end ended removed removal to stop until retired replaced",
    "entry": "entry enter entered truncation tstart",
    "status": "status state event events e fail failed failure fault dead died death observed "
    "uncensored outcome delta fustat ausfall ausgefallen failures deaths",
    "failures": "failures failed failure deaths died events",
    "reason": "cause reason mode",
    "component": "component part subsystem assembly",
    "count": "count counts qty quantity freq frequency frequencies anzahl",
    "number": "n no nr number",
    "counted": "unit units item items part parts pieces device devices patient patients subject "
    "subjects row case cases",
    "serial": "id serial index row no nr unit subject patient",
    "label": "order ticket code tag",
    "individual": "id serial unit subject patient usubjid subjid machine asset equipment engine "
    "vehicle system vin tag",
    "group": "batch center class group lot model site subset supplier type",
    "covariate": "age arm dose grade level line load plant region score size stage stress",
    # In the codes of a status or a reason. An underscore stands for a space.
    "failed": "f fail failed failure dead death died deceased event broken observed exact "
    "uncensored",
    "running": "c s cens censor censored right right_censored suspended suspension survived "
    "survivor surviving alive living running working operating in_service unfailed not_failed "
    "no_failure no_event withdrawn",
    "inspected": "left left_censored left_censoring interval interval_censored interval_censoring",
    "planned": "planned scheduled preventive preventative pm ppm overhaul routine proactive "
    "upgrade upgraded retired decommissioned sold tbo hard_time time_expired life_expired "
    "life_limit",
    "removed": "removed removal replaced scrapped withdrawn",
    "unplanned": "not non un unplanned unscheduled fault",
    "routine": "inspection inspected calibration lubrication",
    "renewal": "replace replaced replacement overhaul renewal renewed rebuild swap",
}
WORDS = {
    meaning: frozenset(word.replace("_", " ") for word in words.split())
    for meaning, words in _TABLE.items()
}
WORDS["time"] |= WORDS["time unit"]
# A single letter could be anything, such as a grade.
SPELLED_RUNNING = frozenset(word for word in WORDS["running"] if len(word) > 1)
STATUS_CODES = WORDS["failed"] | WORDS["running"]
YES: frozenset[Code] = frozenset({1.0, "true", "t", "yes", "y"})
NO: frozenset[Code] = frozenset({0.0, "false", "f", "no", "n"})
# A blank or NA may stand for an open end or for no failure. An unknown cell never does.
UNKNOWN = frozenset(
    {"?", "#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!", "#spill!", "#calc!",
     "#field!", "#blocked!", "#connect!", "#busy!", "#unknown!", "#python!", "#getting_data",
     "#error!", "#formula!", "#merged!"}
)  # fmt: skip
MISSING = UNKNOWN | {"", "na", "n/a", "nan", "nat", "<na>", "null", "-", "--"}
OPEN_ENDS = frozenset({"*", "inf", "+inf", "infinity", "∞"})
_KNOWN_CODES = STATUS_CODES | WORDS["inspected"] | {"yes", "no", "none", "ok"}
_CENSORING_NAME = re.compile(
    r"(is|right)?(cens|cen$|cnsr|zensi|zensu|suspen|survived|survivor|surviving|alive|living"
    r"|running|working|operating|active|ongoing|withdrawn|unfailed|ok$)"
)


def plain(text: Any) -> str:
    """Text without its case, padding, or odd forms of spaces and digits."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def words_of(name: Any) -> set[str]:
    """The words in a column name, whether it is written with spaces, underscores or camelCase."""
    return set(re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)))))


def says(name: Any, *meanings: str) -> bool:
    """Whether a name or code has a word with any of these meanings."""
    words = words_of(name)
    return any(words & WORDS[meaning] for meaning in meanings)


def names_time(name: Any) -> bool:
    return says(name, "time") and not names_entry(name)


def unit_named_in(name: Any) -> str:
    """The one unit of time in a name, such as "years" in "age_years", or else ""."""
    named = words_of(name) & WORDS["time unit"]
    return min(named) if len(named) == 1 else ""


def names_entry(name: Any) -> bool:
    return says(name, "entry") or plain(name) == "start"


def names_status(name: Any) -> bool:
    is_a_quantity = says(name, "time") or words_of(name) & {"date", "age", "number"}
    return (says(name, "status") or names_censoring(name)) and not is_a_quantity


def names_censoring(name: Any) -> bool:
    words = words_of(name)
    flagged = any(_CENSORING_NAME.match(word) for word in words) or {"in", "service"} <= words
    # In "serial no" and "no of failures", the word means a number.
    says_no = {"no"} < words and plain(name).startswith("no") and "of" not in words
    return flagged != (says_no or bool(words & {"not", "non"}))


def names_failures(name: Any) -> bool:
    return says(name, "failures") and not names_censoring(name)


def names_at_risk(name: Any) -> bool:
    words = words_of(name)
    return ("risk" in words and bool(words & {"at", "n"})) or bool(words & {"atrisk", "nrisk"})


def names_count(name: Any) -> bool:
    """Whether the whole name means a number of units, as "Repair Count" and "Unit no" do not."""
    words = words_of(name) - {"of", "total"}
    things = words - WORDS["count"] - WORDS["number"]
    if says(name, "number"):
        counts = len(words) > 1 and all(word.endswith("s") for word in things)
    else:
        counts = says(name, "count")
    is_usual = plain(name) in ("n", "units", "weights", "number in state")
    return is_usual or (counts and things <= WORDS["counted"])


def names_serial(name: Any) -> bool:
    return says(name, "serial") and not names_time(name) and not names_count(name)


def names_individual(name: Any) -> bool:
    """Whether the name says that the column tells units or machines apart, unlike "site id"."""
    is_something_else = says(name, "group", "time", "age") or names_count(name)
    return says(name, "individual") and not is_something_else


def code_of(value: Any) -> Code:
    """One spelling for a code, so that 2, 2.0 and " 2" agree, as do "Dead" and "dead "."""
    if isinstance(value, bool | np.bool_):
        return float(value)
    text = plain(value.decode(errors="replace") if isinstance(value, bytes) else value)
    if text in MISSING:
        return text
    try:
        number = float(text)
    except ValueError:
        text = re.sub(r"(?<=\w)[-_](?=\w)", " ", text)
        # A known word stays itself after its number, as in 1:DECEASED, or before a period.
        word = re.sub(r"^\d+ ?[:=] ?|[.!;,]+$", "", text)
        return {"true": 1.0, "false": 0.0}.get(word, word if word in _KNOWN_CODES else text)
    return number if math.isfinite(number) else text


def as_written(value: Any) -> Any:
    """A code as it would be typed in an option."""
    code = code_of(value)
    if isinstance(code, str):
        return str(value).strip()
    return int(code) if code.is_integer() else code


def is_yes_or_no(codes: set[Code]) -> bool:
    # A lone "F" is a failure; beside "T" it is false.
    return codes <= YES | NO and ("f" not in codes or "t" in codes)


def is_evident(codes: set[Code], name: Any) -> bool:
    """Whether the codes of a status with this name say which units failed."""
    if is_yes_or_no(codes):
        return not (codes and names_censoring(name))
    return codes <= STATUS_CODES | WORDS["inspected"]


def reads_as_planned(label: Any) -> bool:
    words = words_of(label)
    planned = any(words >= set(term.split()) for term in WORDS["planned"])
    return planned and not words & (WORDS["unplanned"] | WORDS["failed"] - {"f"})
