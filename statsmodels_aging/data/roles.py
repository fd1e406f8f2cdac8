"""What a column's name and values say about its role."""

from typing import Any

import pandas as pd

from statsmodels_aging.data.columns import MISSING_WORDS, plain, words_of
from statsmodels_aging.data.status import (
    CENSORING_WORDS,
    FAILURE_WORDS,
    Code,
    code_of,
    name_suggests_censoring,
)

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
_COUNT_WORDS = frozenset({"count", "counts", "qty", "quantity", "freq", "frequency", "anzahl"})
_COUNT_NAMES = frozenset({"n", "units", "weights", "number of units", "number in state"})
_ENTRY_WORDS = frozenset({"entry", "entered", "truncation", "tstart"})
_ID_WORDS = frozenset({"id", "serial", "index", "row", "no", "nr", "unit", "subject", "patient"})


def is_named_like_time(name: Any) -> bool:
    return bool(words_of(name) & TIME_WORDS) and not is_named_like_entry(name)


def is_named_like_status(name: Any) -> bool:
    named = bool(words_of(name) & STATUS_WORDS) or name_suggests_censoring(name)
    return named and not words_of(name) & (TIME_WORDS | {"date", "age"})


def is_named_like_count(name: Any) -> bool:
    words = words_of(name)
    counts_units = bool(words & _COUNT_WORDS) and not words & {*TIME_WORDS, "cycle"}
    return counts_units or plain(name) in _COUNT_NAMES


def is_named_like_entry(name: Any) -> bool:
    return bool(words_of(name) & _ENTRY_WORDS) or plain(name) == "start"


def is_named_like_id(name: Any) -> bool:
    return bool(words_of(name) & _ID_WORDS) and not is_named_like_time(name)


def few_codes(column: pd.Series) -> set[Code] | None:
    """The column's codes, or None if it has too many distinct values to be a status."""
    if column.dtype.kind in "mM" or column.iloc[:1000].astype(str).nunique() > 50:
        return None
    values = column.dropna()
    distinct = (values.astype(str) if values.dtype == object else values).unique()
    return {code_of(value) for value in distinct[:1000]} - MISSING_WORDS


def is_evident_status(column: pd.Series) -> bool:
    codes = few_codes(column)
    if codes is None:
        return False
    words = codes & (FAILURE_WORDS | CENSORING_WORDS)
    # Single letters alone could be anything: F and M, or grades A to F.
    spelled_out = any(len(str(word)) > 1 for word in words)
    only_status_letters = words == codes and len(codes) > 1
    return is_named_like_status(column.name) or spelled_out or only_status_letters
