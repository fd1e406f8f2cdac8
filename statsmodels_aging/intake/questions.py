"""Doubts about how to read a table. They are gathered, and then put to the user all at once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from statsmodels_aging.caller import in_command
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import one_line
from statsmodels_aging.intake.own_call import options_text, whole_call
from statsmodels_aging.notes import DOUBT, Note

# A weight above those of notes: there is no result until the question is answered.
STOP = "stop"


class UnclearTableError(LifetimeDataError):
    """The table can be read in several ways. The message has a line for each."""


@dataclass(frozen=True)
class Answer:
    """The options to pass if `condition` holds. With `repairs`, they go to `repair_report`."""

    condition: str
    options: Mapping[str, Any]
    repairs: bool = False


@dataclass(frozen=True)
class Question:
    """What was found in the `columns`, and the readings that would explain it, likeliest first."""

    kind: str
    finding: str
    answers: Sequence[Answer]
    weight: str = STOP
    columns: tuple[Hashable, ...] = ()


def set_aside(*names: Hashable, condition: str = "not") -> Answer:
    return Answer(condition, {"ignore": list(names)})


def ask(questions: Sequence[Question], ignored: Sequence[Hashable] = ()) -> list[Note]:
    """A note for each question, or one error that lists them all if any must be answered."""
    if not any(question.weight == STOP for question in questions):
        return [_note(question, ignored) for question in questions]
    lines, noun = [], "command" if in_command() else "call"
    if len(questions) > 1:
        lines.append(
            f"The table leaves {len(questions)} questions open. A {noun} that needs an answer to "
            "another takes its first, so combine the options that are right."
        )
    for question in questions:
        others = [q.answers[0] for q in questions if q is not question and q.weight == STOP]
        lines.append(question.finding)
        for answer in question.answers:
            assumed = [] if answer.repairs else [other for other in others if not other.repairs]
            call = whole_call(_merged([*assumed, answer], ignored), answer.repairs)
            lines += [f"  If {answer.condition}:", f"    {call}"]
    raise UnclearTableError("\n".join(map(one_line, lines)))


def _merged(answers: Sequence[Answer], ignored: Sequence[Hashable]) -> dict[str, Any]:
    """The last answer prevails, both on an option and on the role of a column."""
    options: dict[str, Any] = {}
    for answer in answers:
        used = [name for keyword, name in answer.options.items() if keyword.endswith("_col")]
        options = {k: v for k, v in options.items() if not (k.endswith("_col") and v in used)}
        options |= answer.options
    if aside := [name for answer in answers for name in answer.options.get("ignore", ())]:
        options["ignore"] = list(dict.fromkeys([*ignored, *aside]))
    return options


def _note(question: Question, ignored: Sequence[Hashable]) -> Note:
    sentences = [question.finding]
    for answer in question.answers:
        options = _merged([answer], ignored)
        if question.weight == DOUBT or answer.repairs:
            sentences.append(f"If {answer.condition}, run `{whole_call(options, answer.repairs)}`.")
        else:
            sentences.append(f"If {answer.condition}, pass {options_text(options)}.")
    return Note(question.kind, " ".join(sentences), question.weight)
