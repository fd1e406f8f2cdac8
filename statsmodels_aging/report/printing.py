"""An answer as a statsmodels table, which gives the text, the notebook's HTML and the LaTeX."""

import os
from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager
from functools import partial

from statsmodels_aging.formatting import listing, one_line, with_typical_rate
from statsmodels_aging.report.answer import Answer, Depth, Kind, Line
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.storage import Stored
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable, SummaryTables

_RESULTS = {Kind.DECISION, Kind.VERDICT, Kind.FINDING, Kind.DETAIL}
_claim_and_evidence = partial(Line.words, explanation=False, remedy=False)


def as_summary(answer: Answer, in_full: bool = True) -> SummaryTable:
    kinds = set(Kind) - (set() if in_full else {Kind.DETAIL, Kind.KEY})
    text = _blocks(answer, kinds, Line.words)
    latex = _blocks(answer, kinds & {*_RESULTS, Kind.WARNING}, _claim_and_evidence)
    # The whole has given its members' warnings and notes. Their keys come once, at the end.
    for member in answer.members:
        text += _blocks(member, _RESULTS, _claim_and_evidence)
        latex += _blocks(member, _RESULTS, _claim_and_evidence)
    keys = [line for member in answer.members for line in member.lines_of(Kind.KEY)]
    text[-1].sentences += map(_sentence, dict.fromkeys(keys))
    summary = SummaryTables(text) if len(text) > 1 else text[0]
    summary.for_latex = latex
    return summary


def _blocks(answer: Answer, kinds: set[Kind], words: Callable[[Line], str]) -> list[SummaryTable]:
    """The labeled lines, the tables and the closing sentences, of these kinds."""
    lines = [line for line in answer.lines if line.kind in kinds - {Kind.CONTEXT}]
    closing = [line for kind in (Kind.KEY, Kind.NOTE) for line in lines if line.kind is kind]
    above = [line for line in lines if line not in closing]
    below = []
    if answer.tables_of(Kind.FINDING):
        # Nothing but the verdicts and warnings comes before a table that is itself the answer.
        below = [line for line in above if line.kind in (Kind.FINDING, Kind.DETAIL)]
        above = [line for line in above if line not in below]

    def lead(lines: Sequence[Line]) -> list[tuple[str, str]]:
        return [(line.label, words(line)) for line in lines]

    tables = answer.tables_of(*kinds - {Kind.CONTEXT})
    (headers, rows), *later = [table.without(Kind.CONTEXT) for table in tables] or [([], [])]
    blocks = [SummaryTable(rows, answer.title, headers or None, lead=lead(above))]
    if below:
        blocks.append(SummaryTable([], "", lead=lead(below)))
    blocks += [SummaryTable(rows, "", headers) for headers, rows in later]
    blocks[-1].sentences = [_sentence(line) for line in closing]
    return blocks


def _sentence(line: Line) -> str:
    return one_line(f"{line.label}: {line.words()}" if line.label else line.words())


class Report(Stored, ShownAsSummary):
    """What the reports on lives and on repairs share: every output, given their answer."""

    # Indexing by label must not make a report look like a sequence.
    __iter__ = None

    def _compose(self, depth: Depth) -> Answer:
        raise NotImplementedError

    @property
    def _groups(self) -> Sequence[GroupFindings]:
        """The findings whose rates the report shows."""
        raise NotImplementedError

    def _position(self, label: Hashable) -> int:
        labels = [group.label for group in self._groups]
        if label not in labels:
            raise KeyError(f"No group is called {label!r}. Choose from: {listing(labels, 20)}.")
        return labels.index(label)

    def _one_unit(self) -> AbstractContextManager[None]:
        """Within this, all rates have one unit: that in which the mean hazard is at least 1."""
        periods = [group.design.periods for group in self._groups if group.is_tested]
        failures = sum(each.failures.sum() for each in periods)
        exposure = sum(each.exposure.sum() for each in periods)
        # `AgeScale.per` lets its rate read as low as 0.5.
        return with_typical_rate(failures / exposure / 2 if exposure else None)

    def _answer(self, depth: Depth) -> Answer:
        with self._one_unit():
            return self._compose(depth)

    def answer(self) -> SummaryTable:
        """What the report prints: the answer, without the tests."""
        return as_summary(self._answer(Depth.BRIEF), in_full=False)

    def summary(self) -> SummaryTable:
        """The answer with its details, and then the tests. Its LaTeX has the tables alone."""
        return as_summary(self._answer(Depth.SUMMARY))

    def __str__(self) -> str:
        return self.answer().as_text()

    def _repr_html_(self) -> str:
        return self.answer().as_html()

    def to_html(self, path: str | os.PathLike[str] | None = None, title: str | None = None) -> str:
        """Return one self-contained page, and write it to `path` if given, replacing that file."""
        from statsmodels_aging.graphics.page import write_page

        with self._one_unit():
            return write_page(self, path, title)
