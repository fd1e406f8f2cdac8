"""Doubts about how to read a table, each with the options that would settle it.

Questions are gathered and then put all at once. An answer is offered only if the call that it
makes is valid: the report takes its options, and no two of its roles are rivals.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from statsmodels_aging.caller import in_command
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing, one_line
from statsmodels_aging.intake import own_call, words
from statsmodels_aging.intake.own_call import A_CODE, A_COLUMN, keyword_for
from statsmodels_aging.intake.request import RIVALS, Request
from statsmodels_aging.intake.status import tally
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import DOUBT, Note

# A weight above those of notes: there is no result until the question is answered.
STOP = "stop"
_NOT_WITH_BOUNDS = ("modes", "entry", "adjust", "resolution", "inspections")


class UnclearTableError(LifetimeDataError):
    """The table can be read in several ways. The message has a line for each."""


@dataclass(frozen=True)
class Offer:
    """The options to pass if `condition` holds, with None for those to leave out.

    `is_log` says that the table is then a log, or lives. By default it stays what it was.
    """

    condition: str
    options: Mapping[str, Any]
    is_log: bool | None = None


@dataclass(frozen=True)
class Question:
    """What was found in the `columns`, and the readings that would explain it, likeliest first.

    Passing one of those columns as `ignore` settles any question that is not a STOP. `remedy`
    says what to do where no call would.
    """

    kind: str
    finding: str
    answers: Sequence[Offer] = ()
    weight: str = DOUBT
    columns: tuple[Hashable, ...] = ()
    remedy: str = ""


def ignoring(*names: Hashable, condition: str = "not") -> Offer:
    return Offer(condition, {"ignore": list(names)})


def about(name: Hashable, kind: str, finding: str, *offers: Offer, weight: str = DOUBT) -> Question:
    """A question on one column, whose last answer is that the column plays no role."""
    return Question(kind, finding, [*offers, ignoring(name)], weight, (name,))


def as_status(column: Glance) -> list[Offer]:
    """The offers to take this column as the status: one for each way to read its codes."""
    name, codes = column.name, column.codes
    if words.is_evident(codes, name) and words.plain(name) != "c":
        return [Offer(f"{name!r} says which units failed", {"event_col": name})]
    if len(codes) + bool(column.blank.any() and len(codes) > 1 and column.numbers is None) > 2:
        some = {"event_col": name, "event_value": A_CODE}
        modes = Offer(f"{name!r} names failure modes", {"event_col": None, "modes": name})
        return [Offer(f"some codes of {name!r} mean failure", some), modes]
    offers = []
    for code, count in tally(column.whole):
        text = f"{listing([code])} in {name!r} is a failure, which gives {count:,} failures"
        offers.append(Offer(text, {"event_col": name, "event_value": code}))
    # The higher code is the likelier failure, unless the column is named for censoring.
    return offers if words.names_censoring(name) else offers[::-1]


def as_bounds(lower: Hashable, upper: Hashable) -> Offer:
    options = {"duration_col": None, "lower_bound_col": lower, "upper_bound_col": upper}
    return Offer(f"units failed between the ages {lower!r} and {upper!r}", options)


def as_log(request: Request, at: Hashable, unit: Hashable = None, guess: bool = True) -> Offer:
    """The offer to read the rows as repairs, by default of the machines in an unused column."""
    if unit is None and guess:
        labels = [c for c in request.unused if c.name != at and _may_name_machines(c)]
        labels.sort(key=lambda c: (words.names_individual(c.name), c.values.nunique()))
        unit = labels[-1].name if labels else None
    machines = "one machine" if unit is None else f"the machines in {unit!r}"
    options: dict[str, Any] = dict.fromkeys(("duration_col", "start_col", "end_col"))
    options |= {"unit": unit, "at": at}
    return Offer(f"the rows are repairs of {machines}, at the times in {at!r}", options, True)


def _may_name_machines(column: Glance) -> bool:
    if column.is_dates or column.blank.any() or column.values.is_unique:
        return False
    return words.names_individual(column.name) or (column.numbers is None and not column.is_status)


def ask(questions: Sequence[Question], request: Request) -> list[Note]:
    """A note for each question, or one error that lists them all if any must be answered."""
    stops = [question for question in questions if question.weight == STOP]
    if not stops:
        return [_note(q, request) for q in questions if set(q.columns).isdisjoint(request.ignored)]
    lines = []
    if len(stops) > 1:
        lines.append(
            f"The table leaves {len(stops)} questions open. Each "
            f"{'command' if in_command() else 'call'} below answers one, and assumes the first "
            "answer to the others. Combine the options that are right for your data."
        )
    for question in stops:
        lines.append(question.finding)
        for condition, call in _calls(question, stops, request):
            lines += [f"  If {condition}:", f"    {call}"]
    raise UnclearTableError("\n".join(map(one_line, lines)))


def _note(question: Question, request: Request) -> Note:
    runs = [f"If {condition}, run `{call}`." for condition, call in _calls(question, [], request)]
    remedy = " ".join([question.remedy, *runs]).strip()
    return Note(question.kind, question.finding, question.weight, remedy)


def _calls(asked: Question, stops: list[Question], request: Request) -> Iterator[tuple[str, str]]:
    """The condition and the call of each valid answer.

    The call also takes the first answer that fits to each of the other questions in `stops`.
    """
    for offer in asked.answers:
        answer: Offer | None = offer
        for other in (stop for stop in stops if stop is not asked):
            merged = [_merged(each, answer) for each in other.answers] if answer else []
            answer = next((each for each in merged if each and _is_possible(each, request)), None)
        if answer is None or not _is_possible(answer, request):
            continue
        is_log = request.is_log if answer.is_log is None else answer.is_log
        options = dict(answer.options)
        # A table becomes a log, or stops being one, only by an answer that names its times anew.
        moves = "at" in options if is_log else options.get("duration_col") is not None
        if is_log != request.is_log and not moves:
            continue
        is_timed = options.get("start_col") or options.get("at")
        if options.keys() & {"duration_col", "lower_bound_col"} and not is_timed:
            options["as_of"] = None  # it belongs to dates and meters
        if "ignore" in options:
            options["ignore"] = list(dict.fromkeys([*request.ignored, *options["ignore"]]))
        yield offer.condition, own_call.whole_call(options, is_log, request.as_keywords)


def _merged(other: Offer, answer: Offer) -> Offer | None:
    """Two offers as one, or None if they disagree on the kind of table or a column's role."""
    kinds = {other.is_log, answer.is_log} - {None}
    options = {**other.options, **answer.options}
    if ignored := [*other.options.get("ignore", ()), *answer.options.get("ignore", ())]:
        options["ignore"] = ignored
    columns = [n for key, n in options.items() if key.endswith("_col") or key in ("unit", "at")]
    named = [name for name in columns if name not in (None, A_COLUMN)]
    if len(kinds) > 1 or len(set(named)) < len(named):
        return None
    return replace(answer, options=options, is_log=next(iter(kinds), None))


def _is_possible(answer: Offer, request: Request) -> bool:
    is_log = request.is_log if answer.is_log is None else answer.is_log
    added = {keyword for keyword, value in answer.options.items() if value is not None}
    given = {keyword_for(role) for role in request.by_role if role not in request.picked}
    given |= {key for key in _NOT_WITH_BOUNDS if getattr(request.options, key, None) is not None}
    keywords = (given - answer.options.keys()) | added
    rivals = [] if is_log else [*RIVALS, *(("lower", role) for role in _NOT_WITH_BOUNDS)]
    clash = any({keyword_for(first), keyword_for(second)} <= keywords for first, second in rivals)
    return added <= own_call.keywords_of(is_log) and not clash
