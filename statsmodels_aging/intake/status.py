"""Status codes: which rows are failures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import (
    MISSING_WORDS,
    option_for,
    title,
    where,
)
from statsmodels_aging.intake.status_words import (
    CENSORING_WORDS,
    FAILURE_WORDS,
    NO,
    YES,
    Code,
    as_written,
    code_of,
    is_yes_or_no,
    name_suggests_censoring,
    reads_as_planned,
)
from statsmodels_aging.notes import DOUBT, Note


@dataclass(frozen=True)
class FailureCodes:
    """The codes that mean failure or, if `negated`, the only ones that do not.

    The `censored` codes never do. If only those are given, the others mean failure.
    """

    values: tuple[Any, ...] = ()
    negated: bool = False
    censored: tuple[Any, ...] = ()

    @classmethod
    def of(cls, event_value: Any, censored_value: Any = None) -> "FailureCodes":
        values = _as_codes(event_value, "event_value")
        censored = _as_codes(censored_value, "censored_value")
        if both := [value for value in values if code_of(value) in map(code_of, censored)]:
            raise LifetimeDataError(
                f"{listing(both)} is given as both {option_for('event_value')} and "
                f"{option_for('censored_value')}. Keep it in one."
            )
        return cls(values, censored=censored)

    @property
    def names_failures(self) -> bool:
        return bool(self.values) and not self.negated

    @property
    def option(self) -> str:
        return option_for("event_value" if self.values else "censored_value")


def _as_codes(given: Any, keyword: str) -> tuple[Any, ...]:
    if not pd.api.types.is_list_like(given):
        return () if given is None else (given,)
    if not (codes := tuple(given)):
        raise LifetimeDataError(f"{option_for(keyword)} is empty. Give a code, or leave it out.")
    return codes


def planned_doubt(
    column: pd.Series, failures: Iterable[Any], censored: Sequence[Any]
) -> list[Note]:
    """A doubt if any of the codes that count as `failures` sounds like a planned removal."""
    if not (planned := [label for label in failures if reads_as_planned(label)]):
        return []
    text = (
        f"In the column {column.name or 'of codes'!r}, {listing(planned)} counts as a failure, but "
        "reads like the planned removal of a working unit. If so, pass "
        f"{option('censored_value', [*censored, *planned])}. If not, list every code that means "
        f"failure with {option_for('event_value')}."
    )
    return [Note("planned removals", text, DOUBT)]


def to_failures(column: pd.Series, rule: FailureCodes | None, notes: list[Note]) -> Array:
    """1.0 for a failure, 0.0 for a censored unit and NaN where the status is missing."""
    try:
        positions, values = pd.factorize(column)
    except TypeError:
        raise LifetimeDataError(
            f"{title(column, 'event')} holds lists or other containers. Give one code a row."
        ) from None
    codes = [code_of(value) for value in values]
    found = {c: value for c, value in zip(codes, values, strict=True) if c not in MISSING_WORDS}
    failures = _named(column, found, rule) if rule else _evident(column, found)
    meaning: dict[Code, float] = {code: float(code in failures) for code in found}
    if rule and not rule.negated and any(isinstance(value, str) for value in values):
        meaning[""] = 0.0
    if rule and not rule.names_failures:
        notes += planned_doubt(column, [found[c] for c in found if c in failures], rule.censored)
    others = {code: value for code, value in found.items() if code not in failures}
    # factorize puts missing values at position -1, which reads the final "".
    blank = np.array([code == "" for code in [*codes, ""]])[positions] & ("" in meaning)
    if rule and len(others) + blank.any() > 1:
        notes.append(
            Note(
                "censoring codes", f"These status codes count as censored: {_codes_found(others)}."
            )
        )
    if others and blank.any():
        notes.append(
            Note(
                "status coding",
                f"{blank.sum():,} blank status(es) count as censored too, at "
                f"{where(column, blank, False)}. Remove those rows if their outcome is unknown.",
            )
        )
    return np.array([meaning.get(code, np.nan) for code in [*codes, ""]])[positions]


def without_status(codes: FailureCodes) -> LifetimeDataError:
    return LifetimeDataError(
        f"{codes.option} was given without a status. Name that column with {option_for('event')}."
    )


def both_readings(column: pd.Series) -> str:
    """What each code would give if it were the one that means failure."""
    counts = column[~column.map(code_of).isin(MISSING_WORDS)].value_counts()
    readings = [
        f"{option('event_value', as_written(value))} gives {count:,} failures and "
        f"{counts.sum() - count:,} censored"
        for value, count in sorted(counts.items(), key=lambda item: str(item[0]))
    ]
    return f"Say which code means failure: {'; '.join(readings)}."


def _codes_found(found: dict[Code, Any]) -> str:
    ordered = sorted(found, key=lambda code: (isinstance(code, str), code))
    return listing((found[code] for code in ordered), 12) or "none"


def require_codes(
    column: pd.Series, found: dict[Code, Any], values: Iterable[Any], keyword: str
) -> set[Code]:
    """The codes of `values`, each of which must be among those `found` in the column."""
    if unmatched := [value for value in values if code_of(value) not in found]:
        raise LifetimeDataError(
            f"{option_for(keyword)} {listing(unmatched)} matches no row. {title(column, 'event')} "
            f"holds these codes: {_codes_found(found)}. Choose among them."
        )
    return {code_of(value) for value in values}


def _named(column: pd.Series, found: dict[Code, Any], rule: FailureCodes) -> set[Code]:
    named = require_codes(column, found, rule.values, "event_value")
    rest = set(found) - require_codes(column, found, rule.censored, "censored_value")
    if rule.values:
        return rest - named if rule.negated else rest & named
    rest -= {word for word in CENSORING_WORDS if len(word) > 1}
    if len(rest) > 1 and (unsure := rest & (CENSORING_WORDS | NO - {"f"})):
        raise LifetimeDataError(
            f"{title(column, 'event')} also holds {listing(found[code] for code in unsure)}, which "
            f"may mean no failure. Add it to {option_for('censored_value')}, or list the codes "
            f"that mean failure with {option_for('event_value')}."
        )
    return rest


def _evident(column: pd.Series, found: dict[Code, Any]) -> set[Code]:
    codes = set(found)
    if is_yes_or_no(codes):
        if codes and name_suggests_censoring(column.name):
            raise LifetimeDataError(
                f"{title(column, 'event')} holds {_codes_found(found)}, and its name suggests "
                f"that 1 (or yes) may mark a censored unit, not a failure. {both_readings(column)}"
            )
        return codes & YES
    if codes <= FAILURE_WORDS | CENSORING_WORDS:
        return codes & FAILURE_WORDS
    remedy = (
        f"Say which codes mean failure with {option_for('event_value')}; every other code is then "
        f"censored. For a verdict on each kind of failure, use {option_for('modes')}."
    )
    raise LifetimeDataError(
        f"{title(column, 'event')} holds the codes {_codes_found(found)}, which are not 0/1, "
        "booleans or plain words like 'failed' and 'censored'. "
        + (both_readings(column) if len(found) == 2 else remedy)
    )
