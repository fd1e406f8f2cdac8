"""A table of text cells, whose columns get their types on request."""

import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.declaring import Values
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.cells import unknown_cells
from statsmodels_aging.intake.columns import where
from statsmodels_aging.intake.files import numbers
from statsmodels_aging.intake.files.delimited import SPACES
from statsmodels_aging.intake.files.formats import UNSAVED_FORMULA
from statsmodels_aging.intake.table import Table
from statsmodels_aging.notes import Note
from statsmodels_aging.options import FileKeywords

# This many cells show whether most labels differ.
_SAMPLE = 10_000


class FileOptions(Values, of=FileKeywords):
    """The layout of a file, where it does not show."""


class TextFile(Table):
    """A file's cells as text, indexed by line. Columns get their types only when asked for, so
    that an ambiguous one does not stand in the way of the others.

    In a long file, columns of plain numbers are parsed already, and `reread` gives their text.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        sep: str,
        options: FileOptions,
        notes: list[Note],
        reread: Callable[[], pd.DataFrame] | None = None,
        head: pd.DataFrame | None = None,
    ) -> None:
        super().__init__(cells, notes, is_file=True, dayfirst=options.dayfirst)
        self._sep, self._options, self._reread = sep, options, reread
        self._evidence = [column for _, column in (cells if head is None else head).items()]

    def column(self, name: Any) -> pd.Series:
        """Cells such as #REF! stay as they are, since they never mean what a blank may."""
        cells = super().column(name)
        column = self.typed(cells)
        if column.dtype != cells.dtype or column.hasnans:
            unknown = unknown_cells(cells)
            return column.astype(object).where(~unknown, cells) if unknown.any() else column
        return column

    def labels(self, name: Any) -> pd.Series:
        column = super().column(name)
        if column.dtype.kind != "O" and self._reread:
            column = self._reread()[column.name]
        return _stripped(_with_saved_values(column))

    def typed(self, column: pd.Series) -> pd.Series:
        """As numbers or timedeltas, if most cells are. Dates stay text, for `clock`."""
        if column.dtype.kind != "O":
            return numbers.whole_if_possible(column)
        column = _with_saved_values(column)
        if numbers.mostly_numbers(column):
            mark = self._options.decimal or numbers.settle_decimal(
                column, self._sep, self._evidence
            )
            return numbers.parse_numbers(column, mark)
        return _stripped(column)

    def _loosely_typed(self, column: pd.Series) -> pd.Series:
        if column.dtype.kind != "O":
            return column
        try:
            return self.typed(column)
        except LifetimeDataError:
            return numbers.parse_numbers(column.str.replace(",", "."), ".")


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
