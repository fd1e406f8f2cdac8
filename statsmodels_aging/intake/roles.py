"""What a column's name and values say about its role."""

from collections.abc import Collection
from typing import Any

import numpy as np

from statsmodels_aging.intake.columns import plain, words_of
from statsmodels_aging.intake.status_words import (
    CENSORING_WORDS,
    FAILURE_WORDS,
    INSPECTION_WORDS,
    is_yes_or_no,
    name_suggests_censoring,
)
from statsmodels_aging.intake.table import Glance

# Any of these says where the ages are, and any of the next which units failed.
AGE_ROLES = frozenset({"duration", "start", "lower", "upper", "failures", "at_risk"})
STATUS_ROLES = frozenset({"event", "modes", "lower", "upper", "failures", "at_risk", "all_failed"})

TIME_WORDS = frozenset(
    {"duration", "durations", "time", "times", "t", "life", "lifetime", "ttf", "futime", "tenure",
     "exit", "stop", "seconds", "minutes", "hours", "hrs", "days", "week", "weeks", "months",
     "years", "cycles", "miles", "mileage", "km", "laufzeit", "lebensdauer", "dauer"}
)  # fmt: skip
STATUS_WORDS = frozenset(
    {"status", "state", "event", "events", "e", "fail", "failed", "failure", "fault", "dead",
     "died", "death", "observed", "uncensored", "outcome", "delta", "fustat", "ausfall",
     "ausgefallen", "failures", "deaths"}
)  # fmt: skip
START_WORDS = frozenset(
    {"start", "started", "installed", "install", "from", "begin", "commissioned"}
)
END_WORDS = frozenset(
    {"end", "ended", "removed", "removal", "to", "stop", "until", "retired", "replaced"}
)
_COUNT_WORDS = frozenset(
    {"count", "counts", "qty", "quantity", "freq", "frequency", "frequencies", "anzahl"}
)
_UNIT_WORDS = frozenset(
    {"unit", "units", "item", "items", "part", "parts", "pieces", "device", "devices", "patient",
     "patients", "subject", "subjects", "row", "case", "cases"}
)  # fmt: skip
_COUNT_NAMES = frozenset({"n", "units", "weights", "number in state"})
_ENTRY_WORDS = frozenset({"entry", "enter", "entered", "truncation", "tstart"})
_ID_WORDS = frozenset({"id", "serial", "index", "row", "no", "nr", "unit", "subject", "patient"})
_FAILURE_COUNT_WORDS = frozenset({"failures", "failed", "failure", "deaths", "died", "events"})
_MACHINE_WORDS = frozenset(
    {"id", "unit", "machine", "asset", "equipment", "engine", "vehicle", "system", "serial"}
)
# Hardly any column of ages stays within these bounds.
_FIRST_YEAR, _LAST_YEAR = 1850, 2100
# A run of counting numbers is no chance from the first of these lengths, and sure by the second.
_SHORTEST_RUN, _LONG_RUN = 4, 100


def is_settled(named: Collection[str]) -> bool:
    """Whether these roles include the ages and the status."""
    return not AGE_ROLES.isdisjoint(named) and not STATUS_ROLES.isdisjoint(named)


def is_named_like_age(name: Any) -> bool:
    """These words may mean a duration, but too often do not to choose among columns by them."""
    return bool(words_of(name) & {"age", "hour", "day", "month", "cycle", "period", "x"})


def is_named_like_label(name: Any) -> bool:
    return bool(words_of(name) & {"order", "ticket", "code", "tag"})


def is_named_like_machine(name: Any) -> bool:
    return bool(words_of(name) & _MACHINE_WORDS)


def is_named_like_reason(name: Any) -> bool:
    return bool(words_of(name) & {"cause", "reason", "mode"})


def is_named_like_death(name: Any) -> bool:
    return bool(words_of(name) & FAILURE_WORDS - {"f", "observed"})


def is_named_like_at_risk(name: Any) -> bool:
    words = words_of(name)
    return ("risk" in words and bool(words & {"at", "n"})) or bool(words & {"atrisk", "nrisk"})


def is_named_like_time(name: Any) -> bool:
    return bool(words_of(name) & TIME_WORDS) and not is_named_like_entry(name)


def is_named_like_status(name: Any) -> bool:
    named = bool(words_of(name) & STATUS_WORDS) or name_suggests_censoring(name)
    return named and not words_of(name) & (TIME_WORDS | {"date", "age", "number"})


def is_named_like_count(name: Any) -> bool:
    """Whether the whole name means a number of units, as "Repair Count" does not."""
    words = words_of(name) - {"of", "total"}
    counts = bool(words & _COUNT_WORDS) or (len(words) > 1 and bool(words & {"n", "number"}))
    # "Unit number" is a label, unlike "number of units".
    singular = words & {"n", "number"} and any(
        not word.endswith("s") for word in words & _UNIT_WORDS
    )
    only_units = words <= _COUNT_WORDS | _UNIT_WORDS | {"n", "number"}
    return (counts and only_units and not singular) or plain(name) in _COUNT_NAMES


def counts_something_else(name: Any) -> bool:
    return bool(words_of(name) & _COUNT_WORDS) and not is_named_like_count(name)


def is_named_like_entry(name: Any) -> bool:
    return bool(words_of(name) & _ENTRY_WORDS) or plain(name) == "start"


def is_named_like_id(name: Any) -> bool:
    return bool(words_of(name) & _ID_WORDS) and not is_named_like_time(name)


def is_named_like_failures(name: Any) -> bool:
    return bool(words_of(name) & _FAILURE_COUNT_WORDS) and not name_suggests_censoring(name)


def is_evident_status(column: Glance) -> bool:
    codes = column.codes
    if codes is None:
        return False
    words = codes & (FAILURE_WORDS | CENSORING_WORDS)
    # Single letters alone could be anything: F and M, or grades A to F. Left and right are sides.
    spelled_out = any(len(str(word)) > 1 for word in words) and codes != {"left", "right"}
    only_status_letters = words == codes and len(codes) > 1
    inspected = any(str(code).startswith("interval") for code in codes & INSPECTION_WORDS)
    return is_named_like_status(column.name) or spelled_out or only_status_letters or inspected


def is_flag(column: Glance) -> bool:
    codes = column.codes or set()
    return bool(codes) and (is_yes_or_no(codes) or codes == {1.0, 2.0})


def holds_counts(column: Glance) -> bool:
    return holds_whole_numbers(column) and not numbers_the_rows(column)


def holds_whole_numbers(column: Glance) -> bool:
    """Whether the values are whole and not negative."""
    if column.numbers is None or column.values.dtype.kind == "m":
        return False
    values = column.numbers[~column.blank]
    if not (len(values) and np.isfinite(values).all()):
        return False
    return bool(np.all((values >= 0) & (values % 1 == 0)))


def holds_years(column: Glance) -> bool:
    if column.numbers is None or column.values.dtype.kind == "m" or column.blank.all():
        return False
    values = column.numbers[~column.blank]
    return bool(np.all((values >= _FIRST_YEAR) & (values <= _LAST_YEAR)))


def numbers_the_rows(column: Glance) -> bool:
    values = column.numbers
    if values is None or len(values) < _SHORTEST_RUN:
        return False
    return bool(np.all(np.diff(values[:_LONG_RUN]) == 1))
