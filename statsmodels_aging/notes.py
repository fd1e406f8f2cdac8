"""What a result tells its reader beside the figures. Code asks a note's kind, never its text."""

import inspect
import warnings
from collections.abc import Collection, Iterable
from typing import Any, Self

from statsmodels_aging.errors import AgingWarning
from statsmodels_aging.storage import stored_as

# A warning may overturn the result. A doubt is a warning that also bars advice to replace.
REMARK, WARNING, DOUBT = "remark", "warning", "doubt"


@stored_as("note")
class Note(str):
    """A sentence, with the `kind` of thing that it is about and its `weight`.

    Sentences that name an option, a call or a command go in `remedy`. As a string, a note is its
    `text` and then its remedy. A page or a LaTeX table shows the text alone, since its reader
    has nowhere to type.
    """

    kind: str
    weight: str
    text: str
    remedy: str

    def __new__(cls, kind: str, text: str, weight: str = REMARK, remedy: str = "") -> Self:
        note = super().__new__(cls, f"{text} {remedy}" if remedy else text)
        note.kind, note.text, note.weight, note.remedy = kind, str(text), weight, remedy
        return note

    def __getnewargs__(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.kind, self.text, self.weight, self.remedy

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        return cls(**state)

    @property
    def is_warning(self) -> bool:
        return self.weight != REMARK


def migrated(texts: Iterable[str], warned: Collection[str] = ()) -> list[Note]:
    """Formats 1 and 2 stored notes as plain text, and the warnings among them again."""
    return [
        text if isinstance(text, Note) else Note("", text, WARNING if text in warned else REMARK)
        for text in texts
    ]


def issue(*groups: Iterable[Note], issued: Iterable[Note] = ()) -> None:
    """Issue the warnings among each group's notes, unless their kind was `issued` before.

    Of groups with the same kind of trouble, the first speaks for all.
    """
    kinds = {note.kind for note in issued}
    for notes in groups:
        new = [note for note in dict.fromkeys(notes) if note.is_warning and note.kind not in kinds]
        kinds.update(note.kind for note in new)
        for note in new:
            _warn(note)


def _warn(note: Note) -> None:
    """The warning points at the caller's line, however deep we are."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("statsmodels_aging."):
        frame, level = frame.f_back, level + 1
    warning = AgingWarning(str(note))
    warning.kind = note.kind
    warnings.warn(warning, stacklevel=level)
