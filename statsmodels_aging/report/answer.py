"""A report's one answer, as typed lines and tables, from which every output is made.

`sample_answer`, `group_answer` and `repairs.answers` decide what is said. A line's `Kind` alone
decides where it is shown, so no output looks at a label or changes a sentence:

========  =================  ================  ===================  =====
kind      ``print(report)``  ``summary()``     the page             LaTeX
========  =================  ================  ===================  =====
CONTEXT                                        beneath the title
READING   labeled            labeled           folded
DECISION  labeled            labeled           the first card       yes
VERDICT   labeled            labeled           a card               yes
WARNING   labeled            labeled           a box                yes
FINDING   labeled            labeled           labeled              yes
DETAIL                       labeled           folded, with tests   yes
KEY                          closing sentence  folded, with tests
NOTE      closing sentence   closing sentence  folded
========  =================  ================  ===================  =====

A notebook shows what `print` does. CSV and JSON have the answer's `figures`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from statsmodels_aging.notes import Note
from statsmodels_aging.report.findings import GroupFindings


class Kind(Enum):
    CONTEXT = auto()  # what the analyst knows already, but the page's reader does not
    READING = auto()  # how the data were read
    DECISION = auto()
    VERDICT = auto()
    WARNING = auto()
    FINDING = auto()
    DETAIL = auto()
    KEY = auto()  # how to read a table
    NOTE = auto()


class Depth(Enum):
    """How much is asked for. The tests and each group's own answer take time to compute."""

    BRIEF = auto()
    SUMMARY = auto()
    PAGE = auto()


@dataclass(frozen=True)
class Line:
    """One statement, in pieces that an output can take or leave.

    Attributes
    ----------
    claim : what is said. It must be true and complete without the other pieces.
    evidence : such as "p-value = 0.03". The page folds it away.
    explanation : whole sentences on what the claim means. LaTeX leaves them out.
    remedy : whole sentences that name options or calls. Only the console and a notebook show them.
    headline : the heading of the card of a DECISION or VERDICT.
    """

    label: str
    claim: str
    kind: Kind = Kind.FINDING
    evidence: str = ""
    explanation: str = ""
    remedy: str = ""
    headline: str = ""

    @classmethod
    def sentence(cls, text: str = "", kind: Kind = Kind.NOTE, remedy: str = "") -> Self:
        """A line without a label. With a remedy alone, it says where in Python to find more."""
        return cls("", text, kind, remedy=remedy)

    @classmethod
    def of_note(cls, note: Note, about: str = "") -> Self:
        """`about` comes before the note, to say which groups it concerns."""
        label, kind = ("Read as", Kind.READING) if note.kind == "reading" else ("Note", Kind.NOTE)
        if note.is_warning:
            label, kind = "Warning", Kind.WARNING
        return cls(label, about + note.text, kind, remedy=note.remedy)

    def words(self, evidence: bool = True, explanation: bool = True, remedy: bool = True) -> str:
        text = f"{self.claim} ({self.evidence})" if evidence and self.evidence else self.claim
        if explanation and self.explanation:
            text = f"{text}. {self.explanation}"
        return f"{text} {self.remedy}".strip() if remedy else text


class Column(NamedTuple):
    """A CONTEXT column is for the page alone. A DETAIL column, of p-values, is folded there."""

    header: str
    cells: Sequence[str]
    kind: Kind = Kind.FINDING


@dataclass(frozen=True)
class Table:
    """A FINDING table follows the verdicts, and a DETAIL table is among the tests. A CONTEXT table
    is for the page alone, which folds it under its `caption`.

    The page may fold away the rows after the first `n_notable`.
    """

    columns: Sequence[Column]
    kind: Kind
    caption: str = ""
    n_notable: int = 0

    @classmethod
    def of_rows(
        cls, headers: Sequence[str], rows: Iterable[Sequence[str]], kind: Kind, caption: str = ""
    ) -> Self:
        cells = zip(*rows, strict=True)
        return cls([Column(*pair) for pair in zip(headers, cells, strict=True)], kind, caption)

    def without(self, kind: Kind) -> tuple[list[str], list[list[str]]]:
        """The headers and the rows, less the columns of one kind."""
        columns = [column for column in self.columns if column.kind is not kind]
        rows = zip(*(column.cells for column in columns), strict=True)
        return [column.header for column in columns], [list(row) for row in rows]


Figures = dict[str, Any]
# What a function that deals with one topic yields: what it says, and the numbers in that.
Said = Iterator[Line | Table | Figures]


@dataclass
class Answer:
    """All that a report says.

    Attributes
    ----------
    title, heading : the first line of the text, and the default title of the page.
    members : each group's own answer, in the order of the rows of the FINDING table.
    group : for one sample or group, the findings from which the page draws its plots.
    """

    title: str
    heading: str = ""
    group: GroupFindings | None = None
    lines: list[Line] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures: Figures = field(default_factory=dict)
    members: list["Answer"] = field(default_factory=list)

    def add(self, *topics: Iterable[Line | Table | Figures]) -> Self:
        for topic in topics:
            for item in topic:
                if isinstance(item, Line):
                    self.lines.append(item)
                elif isinstance(item, Table):
                    self.tables.append(item)
                else:
                    self.figures |= item
        return self

    def lines_of(self, *kinds: Kind) -> list[Line]:
        return [line for line in self.lines if line.kind in kinds]

    def tables_of(self, *kinds: Kind) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]
