"""Status codes and failure modes: which rows are failures, and of what kind.

Plain words and flags speak for themselves. Any other codes need `event_value` or
`censored_value`, and a note says whatever those options made of the codes that they leave out. A
column of modes is a status too, since a blank or a word like "running" there means no failure.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import counted, listing
from statsmodels_aging.intake import words
from statsmodels_aging.intake.cells import factorize, refuse, title, where
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.words import MISSING, UNKNOWN, WORDS, Code, code_of
from statsmodels_aging.notes import DOUBT, Note

NO_LABEL = "(no label)"
_RUNNING = (WORDS["running"] | MISSING | {0.0, "none", "no", "ok"}) - UNKNOWN
_GONE = WORDS["removed"] | WORDS["failed"]
_CODE_OPTIONS = ("event_value", "censored_value", "planned_value")
_MOST_MODES, _MOST_LISTED = 200, 12


@dataclass(frozen=True)
class FailureCodes:
    """The codes that mean failure or, if `negated`, the only ones that do not.

    The `censored` codes never do, nor do a log's `planned` ones, which renew a part. If only those
    two are given, the others mean failure. With no code at all, the object is false.
    """

    values: tuple[Any, ...] = ()
    censored: tuple[Any, ...] = ()
    planned: tuple[Any, ...] = ()
    negated: bool = False

    def __bool__(self) -> bool:
        return bool(self.values or self.censored or self.planned)


def failure_codes(options: Any) -> FailureCodes:
    """The codes in the options of lives or of a log."""
    codes = {name: _as_codes(getattr(options, name, None), name) for name in _CODE_OPTIONS}
    for first, second in combinations(codes, 2):
        if both := [v for v in codes[first] if code_of(v) in map(code_of, codes[second])]:
            twice = f"{option(first)} and {option(second)}"
            raise LifetimeDataError(f"{listing(both)} is given as both {twice}. Keep it in one.")
    return FailureCodes(codes["event_value"], codes["censored_value"], codes["planned_value"])


def _as_codes(given: Any, keyword: str) -> tuple[Any, ...]:
    if not pd.api.types.is_list_like(given):
        return () if given is None else (given,)
    if not (codes := tuple(given)):
        raise LifetimeDataError(f"{option(keyword)} is empty. Give a code, or leave it out.")
    return codes


def to_failures(column: pd.Series, rule: FailureCodes, notes: list[Note]) -> Array:
    """1.0 for a failure, 0.0 for a censored unit and NaN where the status is missing."""
    positions, values = factorize(column, "event")
    # factorize puts NaN at position -1, which reads the final "".
    codes = np.array([*map(code_of, values), ""], dtype=object)
    found = {code: value for code, value in zip(codes, values, strict=False) if code not in MISSING}
    failures = _named(column, found, rule) if rule else _evident(column, found)
    meaning: dict[Code, float] = {code: float(code in failures) for code in found}
    if rule and not rule.negated and any(isinstance(value, str) for value in values):
        meaning[""] = 0.0
    failed = np.array([meaning.get(code, np.nan) for code in codes])[positions]
    if not rule:
        return failed

    if not rule.values or rule.negated:
        notes += planned_doubt(column, [found[c] for c in found if c in failures], rule)
    renewing = {*failures, *map(code_of, rule.planned)}
    others = {code: value for code, value in found.items() if code not in renewing}
    blank = (codes == "")[positions] & ("" in meaning)
    if len(others) + blank.any() > 1:
        text = f"These status codes count as censored: {_listed(others)}."
        notes.append(Note("censoring codes", text))
    if others and blank.any():
        text = (
            f"{counted(blank.sum(), 'blank status counts', 'blank statuses count')} as censored "
            f"too, at {where(column, blank, False)}. Remove any row whose outcome is unknown."
        )
        notes.append(Note("status coding", text))
    # In SurPyval, 0 is a failure, 1 is right censoring and -1 is left censoring.
    if failures == {0.0} and {-1.0, 1.0} <= others.keys() and -1 not in map(code_of, rule.censored):
        left = (codes == -1)[positions].sum()
        text = (
            f"{left:,} rows have -1 in {column.name or 'the status'!r}, and count as still "
            "running. In SurPyval's coding they failed before that age, which makes "
            f"{left + np.nansum(failed):,.0f} failures."
        )
        remedy = (
            f"If so, give each row's bounds with {option_for('lower')} and {option_for('upper')}. "
            f"If not, add {option('censored_value', -1)}."
        )
        notes.append(Note("left censoring", text, DOUBT, remedy))
    return failed


def says_removed(label: Any) -> bool:
    """Whether a code says that the unit is gone: removed, or failed in some other way."""
    return code_of(label) in _GONE or words.reads_as_planned(label)


def planned_doubt(column: pd.Series, failures: Iterable[Any], rule: FailureCodes) -> list[Note]:
    """A doubt if any of the codes that count as `failures` sounds like a planned removal."""
    if not (planned := list(filter(words.reads_as_planned, failures))):
        return []
    text = (
        f"In the column {column.name or 'of codes'!r}, {listing(planned)} counts as a failure, but "
        "reads like the planned removal of a working unit."
    )
    remedy = (
        f"If so, pass {option('censored_value', [*rule.censored, *planned])}. If not, list every "
        f"code that means failure with {option('event_value')}."
    )
    return [Note("planned removals", text, DOUBT, remedy)]


def _require_codes(column: pd.Series, found: dict[Code, Any], rule: FailureCodes) -> None:
    given = rule.values, rule.censored, rule.planned
    for keyword, values in zip(_CODE_OPTIONS, given, strict=True):
        if unmatched := [value for value in values if code_of(value) not in found]:
            raise LifetimeDataError(
                f"{option(keyword)} {listing(unmatched)} matches no row. {title(column, 'event')} "
                f"holds these codes: {_listed(found)}. Choose among them."
            )


def _listed(found: dict[Code, Any]) -> str:
    ordered = sorted(found, key=lambda code: (isinstance(code, str), code))
    return listing((found[code] for code in ordered), _MOST_LISTED) or "none"


def tally(column: pd.Series) -> list[tuple[Any, int]]:
    """Each code in order, as it would be typed in an option, and its number of rows."""
    found: dict[Code, tuple[Any, int]] = {}
    for value, count in column.astype(object).value_counts().items():
        written, before = found.get(code_of(value), (words.as_written(value), 0))
        found[code_of(value)] = written, before + count
    return [found[code] for code in sorted(found.keys() - MISSING, key=str)]


def _named(column: pd.Series, found: dict[Code, Any], rule: FailureCodes) -> set[Code]:
    _require_codes(column, found, rule)
    named = set(map(code_of, rule.values))
    rest = set(found) - set(map(code_of, rule.censored + rule.planned))
    if rule.values:
        return rest - named if rule.negated else rest & named
    rest -= words.SPELLED_RUNNING
    if len(rest) > 1 and (unsure := rest & (WORDS["running"] | words.NO - {"f"})):
        raise LifetimeDataError(
            f"{title(column, 'event')} also holds {listing(found[code] for code in unsure)}, which "
            f"may mean no failure. Add it to {option('censored_value')}, or list the codes "
            f"that mean failure with {option('event_value')}."
        )
    return rest


def _evident(column: pd.Series, found: dict[Code, Any]) -> set[Code]:
    codes = set(found)
    is_flag = words.is_yes_or_no(codes)
    if words.is_evident(codes, column.name) and not codes & WORDS["inspected"]:
        return codes & (words.YES if is_flag else WORDS["failed"])
    fault = "which are not 0/1, booleans or plain words like 'failed' and 'censored'"
    if is_flag:
        fault = "and its name suggests that 1 (or yes) may mark a censored unit, not a failure"
    remedy = f"Say which codes mean failure with {option('event_value')}; the others are censored."
    if len(found) > _MOST_LISTED and all(isinstance(code, float) for code in found):
        remedy += " If they are ages, check the order: the duration comes first, then the status."
    elif len(found) <= 2:
        total = sum(count for _, count in tally(column))
        readings = [
            f"{option('event_value', code)} gives {count:,} failures and {total - count:,} censored"
            for code, count in tally(column)
        ]
        remedy = f"Say which code means failure: {'; '.join(readings)}."
    raise LifetimeDataError(
        f"{title(column, 'event')} holds the codes {_listed(found)}, {fault}. {remedy}"
    )


def means_running(label: Hashable, others: Sequence[Hashable]) -> bool:
    code = code_of(label)
    # Among modes A, B and C, the C is a mode too.
    lettered = sum(len(str(other).strip()) == 1 and str(other).isalpha() for other in others) > 2
    is_letter = isinstance(code, str) and code.isalpha() and len(code) == 1
    return label == NO_LABEL or (code in _RUNNING and not (is_letter and lettered))


def share_codes(columns: Mapping[str, pd.Series], codes: FailureCodes) -> tuple[FailureCodes, ...]:
    """The codes for the status, and those for the modes: each goes to a column that holds it."""
    if not codes or "modes" not in columns:
        return codes, FailureCodes()
    if "event" not in columns:
        return codes if codes.planned else FailureCodes(), codes
    statuses, labels = (set(map(code_of, columns[r].dropna().unique())) for r in ("event", "modes"))

    def share(for_modes: bool) -> FailureCodes:
        values, censored = (
            tuple(v for v in given if (code_of(v) in labels - statuses) == for_modes)
            for given in (codes.values, codes.censored)
        )
        return FailureCodes(values, censored, () if for_modes else codes.planned, codes.negated)

    return share(False), share(True)


def failures_by_mode(
    column: pd.Series, status: Array | None, codes: FailureCodes, notes: list[Note]
) -> Array:
    """As `to_failures`, from the modes and any `status`. A failure may have a blank mode."""
    positions, labels = factorize(column, "modes")
    _require_codes(column, {code_of(label): label for label in labels}, codes)
    censored = set(map(code_of, codes.censored))
    running = np.array([*(means_running(label, labels) for label in labels), True])[positions]
    unknown = np.array([*(code_of(label) in UNKNOWN for label in labels), False])[positions]
    removed = np.array([*(code_of(label) in censored for label in labels), False])[positions]
    if codes.values:
        named = to_failures(column, codes, notes)
        status = named if status is None else status * np.where(running | unknown, 1, named)
    elif status is None:
        status = np.where(unknown, np.nan, ~running)
        if spelled := [label for label in labels if means_running(label, labels) and str(label)]:
            text = f"These modes count as still running: {listing(spelled)}."
            notes.append(Note("running modes", text))
    elif count := np.count_nonzero((status == 0) & ~running & ~removed & ~unknown):
        text = f"In {counted(count, 'row')}, the status says running, so the mode is not counted."
        notes.append(Note("modes of survivors", text))
    return np.where(removed, 0, status)


def number_modes(
    column: pd.Series, failed: Array, planned: Array, codes: FailureCodes, notes: list[Note]
) -> tuple[Array, list[Hashable]]:
    """Each row's position among the modes that failed or were replaced, and those in order.

    The position is −1 for a label that is none of them. Failures without a label are one mode.
    """
    positions, spelled = factorize(column)
    stripped = [label.strip() if isinstance(label, str) else label for label in spelled]
    merged, labels = factorize(pd.Series(stripped, dtype=object))
    named = [] if codes.negated else list(map(code_of, codes.values))
    for i, label in enumerate(labels):
        names_no_mode = means_running(label, labels) or code_of(label) in UNKNOWN
        if names_no_mode and code_of(label) not in named:
            merged[merged == i] = -1
    positions = np.append(merged, -1)[positions]
    remedy = "Name the part that it renewed, with a row for each if there were several."
    refuse(planned & (positions < 0), column, "modes", "is blank for planned work", remedy)
    used = np.unique(positions[failed | planned]).tolist()
    names = [*labels, NO_LABEL]
    used.sort(key=lambda i: (i < 0, isinstance(names[i], str), names[i]))
    if not 0 < len(used) <= _MOST_MODES:
        raise LifetimeDataError(
            f"{title(column, 'modes')} names {len(used):,} failure modes, but from 1 to "
            f"{_MOST_MODES} are needed. Name the column that says how each unit failed."
        )
    modes = [names[i] for i in used]
    if not codes.values:
        notes += planned_doubt(column, modes, codes)
    return pd.Index(used).get_indexer(positions), modes
