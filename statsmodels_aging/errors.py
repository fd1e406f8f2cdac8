"""The package's exception and warning, and the checks and limits on arguments."""

import difflib
import math
from collections.abc import Collection, Sequence
from numbers import Real
from typing import Any

# Input past these sizes is refused. docs/data.md lists them.
MAX_ROWS = 20_000_000
MAX_UNITS = 10**12
MAX_FILE_BYTES = 10**9
MAX_WORKBOOK_BYTES = 250 * 10**6
MAX_COLUMNS = 2_000
MAX_RESAMPLES = 10_000_000


class LifetimeDataError(ValueError):
    """The data cannot be read or tested as given. The message names the cause and the remedy."""


class NotTestableError(LifetimeDataError):
    """The data are valid, but hold too little to test."""


class AgingWarning(UserWarning):
    """A result was computed, but something about the data may make it misleading.

    Its `kind` names the trouble in a few words that stay the same when the wording changes.
    """

    kind = ""


# What other libraries call our options.
_SYNONYMS = {
    "event_observed or event_col": ("event", "events", "status", "censored", "observed", "E"),
    "durations or duration_col": ("duration", "time", "times", "T", "x"),
    "signif": ("alpha", "level", "significance"),
    "by": ("group", "groups", "groupby", "group_col"),
    "adjust": ("covariates", "strata", "exog", "formula"),
    "weights": ("count", "counts", "freq_weights"),
    "rng": ("seed", "random_state"),
    "test": ("tests",),
    "at_risk_counts": ("at_risk", "risk_table"),
    "max_age": ("xlim", "xmax"),
    "entry_col, for (start, stop] rows, which need no id": ("id_col",),
}


def nearest_keyword(name: str, known: Collection[str]) -> str | None:
    """The known keyword that `name` is another library's word for, or is nearly spelled like."""
    nearest = [ours for ours, theirs in _SYNONYMS.items() if name in theirs]
    nearest = [ours for ours in nearest if ours.split()[0].rstrip(",") in known]
    return next(iter(nearest + difflib.get_close_matches(name, known, 1, 0.7)), None)


def unexpected_argument(name: str, known: Collection[str]) -> TypeError:
    nearest = nearest_keyword(name, known)
    remedy = f"Did you mean {nearest}?" if nearest else "Check its spelling against help()."
    if name in ("by", "modes", *_SYNONYMS["by"]) and "by" not in known:
        remedy = "Groups and failure modes are options of aging_report: by and modes."
    return TypeError(f"Unexpected argument {name!r}. {remedy}")


def check_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def check_between(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """Return `value` as a float, if it lies strictly between the bounds."""
    if not (_is_number(value) and low < value < high):
        wanted = f"above {low:g}" if high == math.inf else f"strictly between {low:g} and {high:g}"
        raise ValueError(f"{name} must be a finite number {wanted}; got {value!r}.")
    return float(value)


def check_integer(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int, if it is whole and within the bounds."""
    if not (_is_number(value) and low <= value <= high and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {low:,} to {high:,}; got {value!r}.")
    return int(value)
