"""What the codes of a status, and its name, say by themselves."""

import math
import re
from typing import Any

import numpy as np

from statsmodels_aging.intake.columns import MISSING_WORDS, plain, words_of

Code = float | str

FAILURE_WORDS = frozenset(
    {"f", "fail", "failed", "failure", "dead", "death", "died", "deceased", "event", "broken",
     "observed", "exact", "uncensored"}
)  # fmt: skip
CENSORING_WORDS = frozenset(
    {"c", "s", "cens", "censor", "censored", "right", "right censored", "suspended", "suspension",
     "survived", "survivor", "surviving", "alive", "living", "running", "working", "operating",
     "in service", "unfailed", "not failed", "no failure", "no event", "withdrawn"}
)  # fmt: skip
YES: frozenset[Code] = frozenset({1.0, "true", "t", "yes", "y"})
NO: frozenset[Code] = frozenset({0.0, "false", "f", "no", "n"})
INSPECTION_WORDS = frozenset(
    kind + ending for kind in ("left", "interval") for ending in ("", " censored", " censoring")
)
_KNOWN_WORDS = FAILURE_WORDS | CENSORING_WORDS | INSPECTION_WORDS | {"yes", "no", "none", "ok"}
_CENSORING_NAME = re.compile(
    r"(is|right)?(cens|cen$|cnsr|zensi|zensu|suspen|survived|survivor|surviving|alive|living"
    r"|running|working|operating|active|ongoing|withdrawn|unfailed|ok$)"
)
_PLANNED_TERMS = frozenset(
    {"planned", "scheduled", "preventive", "preventative", "pm", "ppm", "overhaul", "routine",
     "proactive", "upgrade", "upgraded", "retired", "decommissioned", "sold", "tbo", "hard time",
     "time expired", "life expired", "life limit"}
)  # fmt: skip
_UNPLANNED_WORDS = frozenset({"not", "non", "un", "unplanned", "unscheduled", "fault"})


def code_of(value: Any) -> Code:
    """One spelling for a code, so that 2, 2.0 and " 2" agree, as do "Dead" and "dead "."""
    if isinstance(value, bool | np.bool_):
        return float(value)
    text = plain(value.decode(errors="replace") if isinstance(value, bytes) else value)
    if text in MISSING_WORDS:
        return text
    try:
        number = float(text)
    except ValueError:
        text = re.sub(r"(?<=\w)[-_](?=\w)", " ", text)
        # A known word stays itself after its number, as in 1:DECEASED, or before a period.
        word = re.sub(r"^\d+ ?[:=] ?|[.!;,]+$", "", text)
        return {"true": 1.0, "false": 0.0}.get(word, word if word in _KNOWN_WORDS else text)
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


def name_suggests_censoring(name: Any) -> bool:
    words = words_of(name)
    flagged = any(_CENSORING_NAME.match(word) for word in words) or {"in", "service"} <= words
    # In "serial no" and "no of failures", the word means a number.
    says_no = (
        "no" in words and len(words) > 1 and plain(name).startswith("no") and "of" not in words
    )
    return flagged != (says_no or bool(words & {"not", "non"}))


def is_evident(codes: set[Code], name: Any) -> bool:
    """Whether the codes of a status with this name say which units failed."""
    if is_yes_or_no(codes):
        return not (codes and name_suggests_censoring(name))
    return codes <= FAILURE_WORDS | CENSORING_WORDS | INSPECTION_WORDS


def reads_as_planned(label: Any) -> bool:
    words = words_of(label)
    planned = any(words >= set(term.split()) for term in _PLANNED_TERMS)
    return planned and not words & (_UNPLANNED_WORDS | FAILURE_WORDS - {"f"})
