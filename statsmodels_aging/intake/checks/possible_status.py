"""Doubts about the status: none was found, or the meaning of its codes is unclear."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import plain
from statsmodels_aging.intake.possible_readings import A_COLUMN, ALL_FAILED, as_status
from statsmodels_aging.intake.questions import STOP, Answer, Question, set_aside
from statsmodels_aging.intake.status_words import (
    CENSORING_WORDS,
    is_evident,
    is_yes_or_no,
    reads_as_planned,
)
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, WARNING

# A status has few codes, each in several rows, and any numbers among them are digits, -1 or 99.
_MOST_CODES, _ROWS_A_CODE = 12, 3
_NUMBER_CODES = frozenset({*range(-1, 10), 99})
# With fewer blanks than this, a column is just incomplete.
_LEAST_BLANK = 0.1


def missing_status(unused: Sequence[Glance], known: Collection[str], picks: bool) -> list[Question]:
    """One question on every column that may say which units failed, if none does so yet.

    Where columns are picked (`picks`), a flag cannot be passed over.
    """
    if "all_failed" in known:
        return _contradicted(unused)
    if "suspensions" in known and not {"duration", "event"} & set(known):
        return _beside_two_lists(unused)
    if roles.STATUS_ROLES & set(known):
        return []
    flags = [c for c in unused if picks and (roles.is_flag(c) or _is_unnamed_code(c))]
    hints = {c: hint for c in unused if c not in flags and (hint := _hint(c, "end" in known))}
    if not flags and not hints:
        return []
    findings = [f"The column {column.name!r} {hint}." for column, hint in hints.items()]
    if flags:
        which = "The column" if len(flags) == 1 else "Any of the columns"
        findings.insert(
            0, f"{which} {listing((c.name for c in flags), 20)} may say which units failed."
        )
    else:
        findings.insert(0, f"Every unit{' with an end' * ('end' in known)} is taken as failed.")
    coded = [c for c in [*flags, *hints] if c.codes]
    answers = [answer for column in coded for answer in as_status(column)]
    if len(coded) > (_MOST_CODES if flags else 2) or not coded:
        answers = [Answer("a column says which units failed", {"event_col": A_COLUMN})]
    all_failed = (
        replace(ALL_FAILED, condition="every unit with an end failed")
        if "end" in known
        else ALL_FAILED
    )
    names = tuple(column.name for column in [*flags, *hints])
    weight = STOP if flags else DOUBT
    return [Question("possible status", " ".join(findings), [*answers, all_failed], weight, names)]


def _is_unnamed_code(column: Glance) -> bool:
    return plain(column.name).startswith("column ") and bool(column.codes)


def _hint(column: Glance, has_ends: bool) -> str:
    codes, blanks = column.codes or set(), int(column.blank.sum())
    if roles.is_evident_status(column):
        return "looks like a status"
    if roles.is_named_like_machine(column.name) and not blanks:
        return ""
    most = min(_MOST_CODES, max(len(column.blank) / _ROWS_A_CODE, 2))
    code_like = all(isinstance(code, str) or code in _NUMBER_CODES for code in codes)
    if codes and code_like and 1 < len(codes) + bool(blanks) <= most:
        return f"may be a status: it holds only {_held(column)}{' and blanks' if blanks else ''}"
    if _LEAST_BLANK <= column.blank.mean() < 1 and blanks > 1 and not has_ends:
        return (
            f"is blank in {column.blank.mean():.0%} of the rows, which may be units still running"
        )
    return ""


def _held(column: Glance, in_order: bool = False) -> str:
    distinct = [value for value in column.whole.dropna().unique() if str(value).strip()]
    if column.numbers is not None and in_order:
        return listing(sorted(column.codes or (), key=str))
    return listing(sorted(distinct, key=str) if in_order else distinct)


def _contradicted(unused: Sequence[Glance]) -> list[Question]:
    """Words such as "running" are evidence against the user's word that all units failed."""
    spelled = {word for word in CENSORING_WORDS - {"right"} if len(word) > 1}
    return [
        Question(
            "possible status",
            f"Every unit is taken as failed, but the column {c.name!r} holds {_held(c)}.",
            [
                Answer("it is the status", {"all_failed": None, "event_col": c.name}),
                set_aside(c.name),
            ],
            WARNING,
            (c.name,),
        )
        for c in unused
        if (c.codes or set()) & spelled
    ]


def _beside_two_lists(unused: Sequence[Glance]) -> list[Question]:
    """With a status, each row is one unit, whose two ages must not count as two."""
    return [
        Question(
            "possible status",
            f"Each age in the two lists is taken as a unit, but {c.name!r} looks like a status.",
            [*as_status(c), set_aside(c.name)],
            DOUBT,
            (c.name,),
        )
        for c in filter(roles.is_evident_status, unused)
    ]


def unclear_codes(column: Glance, names: Collection[str], picked: bool) -> list[Question]:
    """A question if the status's codes do not say which units failed. `names` are the table's."""
    codes, start = column.codes or set(), f"The status {column.name!r}"
    answers, weight = as_status(column), STOP
    if codes and plain(column.name) == "c" and is_yes_or_no(codes):
        finding = "In a table of x, c and n, c = 1 marks a censored unit."
        if "x" in names:
            answers.reverse()
        else:
            finding = f"{start} has 1 taken as a failure, but c may stand for censored."
            weight = DOUBT if picked else WARNING
    elif is_evident(codes, column.name):
        return []
    elif is_yes_or_no(codes):
        finding = (
            f"{start} is a flag, and its name suggests that 1 (or yes) may mark a censored unit."
        )
    else:
        finding = f"{start} holds the codes {_held(column, True)}, which do not say who failed."
    if picked and weight == STOP:
        answers.append(ALL_FAILED)
    return [Question("status codes", finding, answers, weight, (column.name,))]


def planned_reasons(unused: Sequence[Glance], failed: Array) -> list[Question]:
    """A question if a column of reasons calls some of the failures planned."""
    for column in unused:
        if column.codes and column.numbers is None and roles.is_named_like_reason(column.name):
            planned = list(filter(reads_as_planned, column.values[failed].dropna().unique()))
            if count := np.count_nonzero(column.values[failed].isin(planned)):
                finding = f"{count:,} failures have {listing(planned)} in {column.name!r}."
                options = {"modes": column.name, "censored_value": planned}
                answers = [
                    Answer("those units were removed while working", options),
                    set_aside(column.name),
                ]
                return [Question("planned removals", finding, answers, DOUBT, (column.name,))]
    return []
