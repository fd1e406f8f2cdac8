"""Which of a table's columns to use for the roles that were not named.

A column is picked only if it is the one plausible choice. Otherwise the search yields a question.
A file's columns are searched in full. The user has handled a frame's, so they are searched only if
no ages were named and the names settle the reading. A log has only its status picked.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import words
from statsmodels_aging.intake.notations import plus_marks
from statsmodels_aging.intake.own_call import A_COLUMN, A_DATE, keyword_for, option_for
from statsmodels_aging.intake.picking import age_columns as ages
from statsmodels_aging.intake.questions import STOP, Offer, Question, as_status, ask, ignoring
from statsmodels_aging.intake.request import AGE_ROLES, STATUS_ROLES, Request
from statsmodels_aging.intake.status import tally
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, WARNING

# The variables that Stata's stset makes. They belong together, so all or none are used.
_STSET = {"duration": "_t", "event": "_d", "entry": "_t0", "included": "_st"}
# A column with more values than this describes single units, and not kinds of unit.
_MOST_KINDS = 12

# A status has few codes, each in several rows, and any numbers among them are digits, -1 or 99.
_MOST_CODES, _ROWS_A_CODE = 12, 3
_NUMBER_CODES = frozenset({*range(-1, 10), 99})
# With fewer blanks than this, a column is just incomplete.
_LEAST_BLANK = 0.1
# Of the columns that may be a status, this many get a sentence each.
_MOST_DESCRIBED = 3


def pick_columns(request: Request) -> list[Question]:
    """Complete the request and return the lesser questions, or raise one error with them all."""
    request.unused = request.table.glances
    # The dates of installation may well be the starts too.
    installed = request.glance("installed")
    taken = set(request.uses) - ({installed.name} if installed and installed.is_dates else set())
    request.set_aside([*taken, *request.ignored])
    request.settle()
    picks = request.table.is_file or not request.has(*AGE_ROLES)
    questions = []
    for question in pick_status(request) if request.is_log else _search(request, picks):
        request.set_aside(question.columns)
        questions.append(question)
    request.set_aside(request.uses)
    questions += status_questions(request, picks and not request.is_log, bool(questions))
    if any(question.weight == STOP for question in questions):
        end = None if request.is_log else request.glance("end")
        if end and end.blank.any() and request.options.as_of is None:
            answer = Offer("those units were running on the date of the data", {"as_of": A_DATE})
            finding = f"The column {end.name!r} has blanks."
            questions.append(Question("ends", finding, [answer], STOP))
        ask(questions, request)
    return questions


def _search(request: Request, picks: bool) -> Iterator[Question]:
    table = request.table
    if request.has("exposure") or _pick_stset(request, picks) or not picks:
        return
    yield from ages.exposure_table(request)
    if request.awaited:
        return
    if not table.is_file and len(table.names) == 1:
        request.by_role["duration"] = table.names[0]
        request.picked.append("duration")
        return
    if not table.is_file:
        _pick_by_name(request)
    if not request.has("event", "modes", "all_failed", "weights", "lower", "start", "suspensions"):
        request.take(ages.life_table(request))
    if request.has("failures", "at_risk"):
        if not request.has("duration", "event"):
            yield from (ages.pick_ages if ages.counts_by_age(request) else pick_status)(request)
        return
    # Whether a column counts units shows only once the other roles are known.
    counts = [column for column in request.unused if may_be_counts(column)]
    request.set_aside([column.name for column in counts])
    if not request.has(*AGE_ROLES):
        yield from ages.pick_bounds(request)
    yield from pick_status(request)
    if not request.has(*AGE_ROLES):
        yield from ages.pick_ages(request, is_tally=bool(counts))
    if not request.has("start"):
        yield from _pick_optional(request, "entry", _is_entry)
    request.unused += counts
    yield from _pick_optional(request, "weights", _counts_units)


def _pick_by_name(request: Request) -> None:
    if {"duration", "event"} <= set(request.table.names):
        wanted = ["duration"] if request.has("event", "all_failed") else ["duration", "event"]
        request.take({str(c.name): c for c in request.unused if c.name in wanted})
        request.settle()
    elif not ages.named_bounds(request) and not ages.life_table(request):
        raise LifetimeDataError(
            f"Name the frame's columns with {option_for('duration')}, and {option_for('event')} "
            "if any unit is censored. By position, give both, as in (frame, 'time', 'status'): a "
            "single name after the frame is taken as the status. Its columns are: "
            f"{listing(request.table.names, 20)}."
        )


def _pick_stset(request: Request, picks: bool) -> bool:
    """Take stset's variables, unless other lives were named. Returns whether they were taken."""
    status = request.table.glance(_STSET["event"])
    if status is None or _STSET["duration"] not in request.table.names:
        return False
    free = {role: c for role, name in _STSET.items() for c in request.unused if c.name == name}
    has_own_ages = request.name("duration") == _STSET["duration"]
    if picks or not has_own_ages:
        request.set_aside(list(_STSET.values()))
    is_whole = all(role in free or request.has(role) for role in ("duration", "event"))
    other_lives = request.has("all_failed") or (request.has(*AGE_ROLES) and not has_own_ages)
    if request.has("event") and not has_own_ages:
        # The same status in other codes pairs each of its codes with one of _d's.
        named = request.glance("event")
        own = status.text[~status.blank]
        other_lives |= named is None or own.groupby(named.text).nunique().max() > 1
    if not picks or other_lives or not is_whole:
        return False
    request.take({role: column for role, column in free.items() if not request.has(role)})
    request.settle()
    return True


def _pick_optional(
    request: Request, role: str, fits: Callable[[Request, Glance], bool]
) -> Iterator[Question]:
    """Take the one column that fits a role which tables often lack."""
    usable = [] if request.has(role) else [c for c in request.unused if _is_usable(request, c)]
    found = [column for column in usable if fits(request, column)]
    if len(found) == 1:
        request.take({role: found[0]})
    elif found:
        names = tuple(column.name for column in found)
        answers = [Offer(f"it is {name!r}", {keyword_for(role): name}) for name in names]
        answers.append(ignoring(*names, condition="it is none of them"))
        finding = f"Any of the columns {listing(names)} could be the {role}, so none is used."
        weight = WARNING if request.is_settled else STOP
        yield Question(f"which {role}", finding, answers, weight, names)


def _is_usable(request: Request, column: Glance) -> bool:
    """Whether it holds numbers. Once the lives are named, a pick must not get them refused."""
    if not request.is_settled:
        return column.numbers is not None or bool(column.blank.all())
    omitted = column.blank & (request.options.nan_policy == "omit")
    return column.numbers is not None and bool(np.all((column.numbers >= 0) | omitted))


def _is_entry(request: Request, column: Glance) -> bool:
    exits = request.glance("duration")
    if not words.names_entry(column.name):
        return False
    if exits is None or exits.numbers is None or column.numbers is None:
        return not column.is_years
    # A few entries after their exit are mistakes to point out, but many mean something else.
    return bool(np.mean(column.numbers > exits.numbers) <= (0 if request.is_settled else 0.5))


def may_be_counts(column: Glance) -> bool:
    name = words.plain(column.name)
    if name in ("n", "number") and column.numbers_the_rows:
        return False
    return column.looks_like_counts if name == "number" else words.names_count(column.name)


def _counts_units(request: Request, column: Glance) -> bool:
    """Whether the table reads as one of counts, in which a row is a kind of unit.

    It then has no column that describes single units, such as an id. A name that can mean many
    things also needs the rows to differ. If the column is not picked, a check asks about it.
    """
    if not may_be_counts(column) or (request.is_settled and not column.is_whole):
        return False
    describes_units = any(
        other.values.nunique() > (1 if words.names_individual(other.name) else _MOST_KINDS)
        for other in request.unused
        if other is not column
    )
    if words.plain(column.name) in ("n", "number"):
        return not describes_units and not request.table.rows_repeat_without(column)
    return not describes_units or column.looks_like_counts


def pick_status(request: Request) -> Iterator[Question]:
    if request.has("event", "all_failed"):
        return
    found = [column for column in request.unused if column.is_status]
    codes, modes = request.failure_codes, request.glance("modes")
    # Codes that are not among the modes must be those of a status.
    given = set(map(words.code_of, codes.values + codes.censored))
    others = given - modes.codes if modes else given
    if request.is_settled and not (others or codes.planned):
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
    """The questions about the status that must be put before the rows are read.

    If columns are picked and there is no status, any flag is asked about. A named status of two
    unclear codes has a shorter error of its own, unless other questions wait.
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
    has_own_error = len(column.codes) <= 2 and not is_picked and not has_others
    answers = _answers(request, [column]) if is_picked else as_status(column)
    if column.codes and words.plain(column.name) == "c" and words.is_yes_or_no(column.codes):
        finding = "In a table of x, c and n, c = 1 marks a censored unit."
        if "x" in map(words.plain, request.table.names):
            answers[:2] = answers[1::-1] if len(column.codes) > 1 else answers[:2]
        else:
            finding = f"{start} has 1 taken as a failure, but c may stand for censored."
            weight = DOUBT if is_picked else WARNING
    elif words.is_evident(column.codes, column.name) or has_own_error:
        return []
    elif words.is_yes_or_no(column.codes):
        finding = f"{start} is a flag, and its name suggests that 1 (or yes) may mark a survivor."
    else:
        finding = f"{start} holds the codes {held_in(column)}, which do not say who failed."
        if (ages := request.glance("duration")) and ages.is_flag and column.numbers is not None:
            swapped = {"duration_col": column.name, "event_col": ages.name}
            answers = [Offer("the duration and the status were swapped", swapped)]
    return [Question("status codes", finding, answers, weight, (column.name,))]


def possible_status(request: Request, weight: str) -> list[Question]:
    """One question on every unused column that may say which units failed, likeliest first."""
    unused = sorted(request.unused, key=lambda column: not column.is_status)
    flags = [column for column in unused if weight == STOP and _is_a_flag(column)]
    hints = {c: hint for c in unused if c not in flags and (hint := _hint(c, request))}
    if not flags and not hints:
        return []
    opening = f"Every unit{' with an end' if request.has('end') else ''} is taken as failed."
    if flags:
        which = "The column" if len(flags) == 1 else "Any of the columns"
        opening = f"{which} {listing((c.name for c in flags), 20)} may say which units failed."
    findings = [f"The column {c.name!r} {hint}." for c, hint in hints.items()][:_MOST_DESCRIBED]
    if others := [column.name for column in hints][_MOST_DESCRIBED:]:
        findings.append(f"The status could also be {listing(others)}.")
    names = tuple(column.name for column in [*flags, *hints])
    coded, rest = [column for column in [*flags, *hints] if column.codes], []
    if not 0 < len(coded) <= (_MOST_CODES if flags else 2):
        coded = [column for column in coded if column in flags or column.is_status][:_MOST_CODES]
        which = "another column" if coded else "a column"
        rest.append(Offer(f"{which} says which units failed", {"event_col": A_COLUMN}))
    answers = [answer for column in coded for answer in as_status(column)]
    answers += [*rest, *_without_status(request, names)]
    return [Question("possible status", " ".join([opening, *findings]), answers, weight, names)]


def _answers(request: Request, columns: Sequence[Glance]) -> list[Offer]:
    likeliest = sorted(columns, key=lambda c: not words.is_evident(c.codes, c.name))
    answers = [answer for column in likeliest for answer in as_status(column)]
    if request.failure_codes:
        return answers
    return [*answers, *_without_status(request, [column.name for column in columns])]


def _is_a_flag(column: Glance) -> bool:
    """Whether it is a yes-or-no column or, in a file without a header, has only a few codes."""
    return column.is_flag or (words.plain(column.name).startswith("column ") and bool(column.codes))


def _hint(column: Glance, request: Request) -> str:
    """Why the column may be a status, as the end of a sentence, or "" if it is none."""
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
    return listing(code for code, _ in tally(column.whole))


def _without_status(request: Request, names: Sequence[Hashable]) -> list[Offer]:
    """The offers to read the table with no status: one for lives, and one for a log."""
    ended = " with an end" if request.has("end") else ""
    return [
        Offer(f"every unit{ended} failed", {"all_failed": True}, is_log=False),
        Offer("every row is a failure", {"ignore": list(names)}, is_log=True),
    ]
