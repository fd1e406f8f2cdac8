"""A table of text cells, whose columns get their types on request."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import where
from statsmodels_aging.intake.files import dates, numbers
from statsmodels_aging.intake.files.delimited import SPACES
from statsmodels_aging.intake.files.formats import UNSAVED_FORMULA
from statsmodels_aging.intake.table import Table
from statsmodels_aging.notes import Note

# This many cells show whether most labels differ.
_SAMPLE = 10_000


@dataclass(frozen=True)
class FileOptions:
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    dayfirst: bool | None = None


class TextFile(Table):
    """A file's cells as text, indexed by line. Columns get their types only when asked for, so
    that an ambiguous one does not stand in the way of the others.

    In a long file, columns of plain numbers are parsed already, and `reread` gives their text.
    """

    is_file = True

    def __init__(
        self,
        cells: pd.DataFrame,
        sep: str,
        options: FileOptions,
        notes: list[Note],
        reread: Callable[[], pd.DataFrame] | None = None,
        head: pd.DataFrame | None = None,
    ) -> None:
        super().__init__(cells, notes)
        self._sep, self._options, self._reread = sep, options, reread
        self._evidence = [column for _, column in (cells if head is None else head).items()]

    def column(self, name: Any) -> pd.Series:
        return self.typed(super().column(name))

    def labels(self, name: Any) -> pd.Series:
        column = super().column(name)
        if column.dtype.kind != "O" and self._reread:
            column = self._reread()[column.name]
        return _stripped(_with_saved_values(column))

    def typed(self, column: pd.Series) -> pd.Series:
        """The column as dates, numbers or timedeltas if it mostly is such, or else as text."""
        if column.dtype.kind != "O":
            return numbers.whole_if_possible(column)
        column = _with_saved_values(column)
        if dates.mostly_dates(column):
            dayfirst = self._options.dayfirst
            if dayfirst is None:
                dayfirst = dates.settle_day_order(self._date_columns)
            return dates.parse_dates(column, dayfirst)
        if numbers.mostly_numbers(column):
            mark = self._options.decimal or numbers.settle_decimal(
                column, self._sep, self._evidence
            )
            return numbers.parse_numbers(column, mark)
        return _stripped(column)

    @cached_property
    def _date_columns(self) -> list[pd.Series]:
        text = [column for _, column in self.frame.items() if column.dtype.kind == "O"]
        return list(filter(dates.mostly_dates, text))

    def _loosely_typed(self, column: pd.Series) -> pd.Series:
        if column.dtype.kind != "O":
            return column
        if dates.mostly_dates(column):
            # Only that they are dates matters here, and which of them are blank.
            return pd.Series(pd.Timestamp(0), column.index).where(column.str.strip() != "")
        try:
            return self.typed(column)
        except LifetimeDataError:
            return numbers.parse_numbers(column.str.replace(",", "."), ".")

    def span(self, start: Any, end: Any, as_of: Any) -> dates.Span:
        pair = [self.frame[self.find(name)] for name in (start, end)]
        if any(column.dtype.kind == "O" and dates.mostly_dates(column) for column in pair):
            first, last = (_with_saved_values(column.astype(str)) for column in pair)
            return dates.span_of_dates(
                first, last, as_of, self._options.dayfirst, self._date_columns
            )
        return self._span_of_numbers(start, end, as_of)


def _stripped(column: pd.Series) -> pd.Series:
    cells = column.to_numpy()
    if len(cells) > _SAMPLE and len(set(cells[:_SAMPLE])) > _SAMPLE / 2:
        # Labels that are all different gain nothing from being listed first.
        stripped = np.array(list(map(str.strip, cells)), dtype=object)
    else:
        positions, distinct = pd.factorize(cells)
        stripped = np.array([numbers.as_written(cell.strip()) for cell in distinct], dtype=object)
        stripped = stripped[positions]
    return pd.Series(stripped, column.index, name=column.name)


def _with_saved_values(column: pd.Series) -> pd.Series:
    if (unsaved := column.to_numpy() == UNSAVED_FORMULA).any():
        raise LifetimeDataError(
            f"The column {column.name!r} has formulas without a saved value, at "
            f"{where(column, unsaved, False)}. Open the workbook in a spreadsheet and save it."
        )
    return column


HEAD_CHARACTERS = 100_000


def read_rest(text: str, head: pd.DataFrame, sep: str, decimal: str | None) -> pd.DataFrame | None:
    """All the rows of the table that starts as `head`, or None if anything is irregular.

    Columns of plain numbers come as numbers, and the others as text.
    """
    first_line = int(head.index[0])
    body = text.split("\n", first_line - 1)[-1].rstrip("\n")
    columns = [column for _, column in head.items()]
    evidence = numbers.decimal_evidence(columns)
    mark = decimal or ("," if evidence == {","} and sep != "," else ".")
    if sep == SPACES or mark == sep or re.search("(?i)total|sum|gesamt", body[body.rfind("\n") :]):
        return None
    as_text = {i: object for i, column in enumerate(columns) if not numbers.mostly_numbers(column)}
    try:
        cells = pd.read_csv(
            io.BytesIO(body.encode(errors="replace")), sep=sep, decimal=mark, header=None,
            dtype=as_text, na_filter=False, skip_blank_lines=False, skipinitialspace=True,
            low_memory=False,
        )  # fmt: skip
    except ValueError:
        return None
    kinds = [dtype.kind for dtype in cells.dtypes]
    # A column of numbers has no gaps, which shows that no row is blank.
    if cells.shape != (body.count("\n") + 1, len(columns)) or not set(kinds) & set("if"):
        return None
    for kind, column in zip(kinds, columns, strict=True):
        settled = decimal or sep == "," or numbers.decimal_evidence([column]) == {mark}
        if kind not in "ifO" or (kind == "f" and not settled):
            return None
    cells.columns = head.columns
    cells.index = pd.RangeIndex(first_line, first_line + len(cells), name="line")
    return cells
