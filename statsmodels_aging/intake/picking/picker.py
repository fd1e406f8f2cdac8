"""The state of a search for columns: what was named, what is picked, and what must be asked."""

from collections.abc import Callable, Collection, Hashable, Mapping

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import keyword_for
from statsmodels_aging.intake.questions import STOP, Answer, Question, set_aside
from statsmodels_aging.intake.roles import is_settled
from statsmodels_aging.intake.table import Glance, Table
from statsmodels_aging.notes import WARNING


class Picker:
    """`given` has the column of each role that was named, or None if it is not the table's."""

    def __init__(
        self, table: Table, given: Mapping[str, Hashable], taken: Collection[Hashable]
    ) -> None:
        self.table, self.given = table, given
        self.free = [column for column in table.glances if column.name not in taken]
        self.picked: dict[str, Hashable] = {}
        self.questions: list[Question] = []
        # Roles that wait for an answer.
        self.open: set[str] = set()
        self.trusted = is_settled(given)

    @property
    def known(self) -> set[str]:
        return {*self.given, *self.picked, *self.open}

    @property
    def numeric(self) -> list[Glance]:
        return [column for column in self.free if column.numbers is not None]

    def name_of(self, role: str) -> Hashable | None:
        return self.picked.get(role, self.given.get(role))

    def column(self, role: str) -> Glance | None:
        return self.table.glance(self.name_of(role))

    def take(self, columns: Mapping[str, Glance]) -> None:
        self.picked |= {role: column.name for role, column in columns.items()}
        self.drop(list(columns.values()))

    def drop(self, columns: Collection[Glance]) -> None:
        self.free = [column for column in self.free if column not in columns]

    def ask(self, role: str, question: Question) -> None:
        self.questions.append(question)
        self.open.add(role)
        self.drop([column for column in self.free if column.name in question.columns])

    def pick_optional(self, role: str, fits: Callable[[Glance], bool]) -> None:
        """Take the one column that fits a role which tables often lack."""
        found = [] if role in self.known else [column for column in self.free if fits(column)]
        if len(found) == 1:
            self.take({role: found[0]})
        elif found:
            names = tuple(column.name for column in found)
            answers = [Answer(f"it is {name!r}", {keyword_for(role): name}) for name in names]
            answers.append(set_aside(*names, condition="it is none of them"))
            finding = f"Any of the columns {listing(names)} could be the {role}, so none is used."
            weight = WARNING if self.trusted else STOP
            self.ask(role, Question(f"which {role}", finding, answers, weight, names))
