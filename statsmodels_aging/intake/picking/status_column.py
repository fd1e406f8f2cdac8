"""Which column says who failed, and whether its codes say so clearly."""

from collections.abc import Iterator, Sequence

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import words
from statsmodels_aging.intake.notations import plus_marks
from statsmodels_aging.intake.questions import (
    A_COLUMN,
    STOP,
    Offer,
    Question,
    as_status,
    without_status,
)
from statsmodels_aging.intake.request import STATUS_ROLES, Request
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, WARNING

# A status has few codes, each in several rows, and any numbers among them are digits, -1 or 99.
_MOST_CODES, _ROWS_A_CODE = 12, 3
_NUMBER_CODES = frozenset({*range(-1, 10), 99})
# With fewer blanks than this, a column is just incomplete.
_LEAST_BLANK = 0.1


def pick_status(request: Request) -> Iterator[Question]:
    if request.has("event", "all_failed"):
        return
    found = [column for column in request.unused if column.is_status]
    if request.is_settled and not request.failure_codes:
        # The bounds or modes are a status already, so an unclear one is no reason to stop.
        found = [column for column in found if words.is_evident(column.codes, column.name)]
    if len(found) == 1:
        request.take({"event": found[0]})
    elif found and not request.is_settled:
        request.awaited.add("event")
        names = tuple(column.name for column in found)
        finding = f"Any of the columns {listing(names)} could be the status."
        yield Question("which status", finding, _answers(request, found), STOP, names)


def status_questions(request: Request, picks: bool, has_others: bool) -> list[Question]:
    """What must be asked before the rows are read. Where columns are picked, a flag is asked about.

    A named status of two unclear codes has a shorter error of its own, unless other questions wait.
    """
    if not request.has("event"):
        ages = request.glance("duration")
        is_marked = ages is not None and plus_marks(ages.whole).any()
        if not picks or is_marked or request.has("modes", *STATUS_ROLES):
            return []
        return possible_status(request, STOP) if any(map(_is_a_flag, request.unused)) else []
    column = request.glance("event") if request.is_name(request.by_role.get("event")) else None
    if column is None or request.failure_codes or request.status_kind != "right":
        return []
    is_picked, start, weight = "event" in request.picked, f"The status {column.name!r}", STOP
    answers = _answers(request, [column]) if is_picked else as_status(column)
    if column.codes and words.plain(column.name) == "c" and words.is_yes_or_no(column.codes):
        finding = "In a table of x, c and n, c = 1 marks a censored unit."
        if "x" in map(words.plain, request.table.names):
            answers[:2] = answers[1::-1] if len(column.codes) > 1 else answers[:2]
        else:
            finding = f"{start} has 1 taken as a failure, but c may stand for censored."
            weight = DOUBT if is_picked else WARNING
    elif words.is_evident(column.codes, column.name) or not (
        is_picked or has_others or len(column.codes) > 2
    ):
        return []
    elif words.is_yes_or_no(column.codes):
        finding = f"{start} is a flag, and its name suggests that 1 (or yes) may mark a survivor."
    else:
        finding = f"{start} holds the codes {held_in(column)}, which do not say who failed."
    return [Question("status codes", finding, answers, weight, (column.name,))]


def possible_status(request: Request, weight: str) -> list[Question]:
    """One question on every unused column that may say which units failed."""
    flags = [column for column in request.unused if weight == STOP and _is_a_flag(column)]
    hints = {c: hint for c in request.unused if c not in flags and (hint := _hint(c, request))}
    if not flags and not hints:
        return []
    opening = f"Every unit{' with an end' if request.has('end') else ''} is taken as failed."
    if flags:
        which = "The column" if len(flags) == 1 else "Any of the columns"
        opening = f"{which} {listing((c.name for c in flags), 20)} may say which units failed."
    findings = [opening, *(f"The column {c.name!r} {hint}." for c, hint in hints.items())]
    names = tuple(column.name for column in [*flags, *hints])
    coded = [column for column in [*flags, *hints] if column.codes]
    answers = [answer for column in coded for answer in as_status(column)]
    if not 0 < len(coded) <= (_MOST_CODES if flags else 2):
        answers = [Offer("a column says which units failed", {"event_col": A_COLUMN})]
    answers += without_status(request, names)
    return [Question("possible status", " ".join(findings), answers, weight, names)]


def _answers(request: Request, columns: Sequence[Glance]) -> list[Offer]:
    likeliest = sorted(columns, key=lambda c: not words.is_evident(c.codes, c.name))
    answers = [answer for column in likeliest for answer in as_status(column)]
    if request.failure_codes:
        return answers
    return [*answers, *without_status(request, [column.name for column in columns])]


def _is_a_flag(column: Glance) -> bool:
    """Whether it is a yes-or-no column or, in a file without a header, has only a few codes."""
    return column.is_flag or (words.plain(column.name).startswith("column ") and bool(column.codes))


def _hint(column: Glance, request: Request) -> str:
    codes, blanks = column.codes, int(column.blank.sum())
    if column.is_status:
        return "looks like a status"
    if words.names_individual(column.name) and not blanks:
        return ""
    most = min(_MOST_CODES, max(len(column.blank) / _ROWS_A_CODE, 2))
    code_like = all(isinstance(code, str) or code in _NUMBER_CODES for code in codes)
    if codes and code_like and 1 < len(codes) + bool(blanks) <= most:
        return f"may be a status: it holds only {held_in(column)}{' and blanks' if blanks else ''}"
    if _LEAST_BLANK <= (share := column.blank.mean()) < 1 and blanks > 1 and not request.has("end"):
        return f"is blank in {share:.0%} of the rows, which may be units still running"
    return ""


def held_in(column: Glance) -> str:
    written = {words.as_written(value) for value in column.whole.dropna().unique()} - {""}
    return listing(sorted(written, key=str))
