"""Files as people save them, as tables, and `read_lifetimes`, which returns the frame itself.

`formats` reads the binary kinds. Text passes through `decoding`, `delimited` and `layout` to a
`TextFile`, a grid of cells whose columns get their types from `numbers` on request. Of a long file
only the head goes that way, and pandas reads the rest if it is regular.
"""

import io
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Unpack

import numpy as np
import pandas as pd

from statsmodels_aging.declaring import Values, declared, shows_options
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.cells import holds_dates, unknown_cells, where
from statsmodels_aging.intake.files import formats, numbers
from statsmodels_aging.intake.files.decoding import read_bytes, to_text
from statsmodels_aging.intake.files.delimited import SPACES, split_cells, without_comments
from statsmodels_aging.intake.files.layout import find_table
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.table import Table, limit_rows, native
from statsmodels_aging.intake.timeline import Timeline, is_day_first, read_dates, span_of
from statsmodels_aging.notes import WARNING, Note, issue
from statsmodels_aging.options import FileKeywords

# This many cells show whether most labels differ.
_SAMPLE = 10_000
# This much of a long file shows its layout.
HEAD_CHARACTERS = 100_000


class FileOptions(Values, of=FileKeywords):
    """The layout of a file, where it does not show."""


class TextFile(Table):
    """A file's cells as text, indexed by line.

    Columns get their types only when asked for, so that an ambiguous one does not stand in the way
    of the others. The cells in `head` may show the decimal mark, unless `decimal` states it. In a
    long file, columns of plain numbers are parsed already, and `reread` gives their text.
    """

    def __init__(
        self, cells: pd.DataFrame, sep: str, options: FileOptions, notes: list[Note]
    ) -> None:
        super().__init__(cells, options.dayfirst, is_file=True, notes=notes)
        self.sep, self.decimal, self.head = sep, options.decimal, cells
        self.reread: Callable[[], pd.DataFrame] | None = None

    def column(self, name: Any) -> pd.Series:
        """The column with its type. Cells such as #REF! stay text, so as not to pass for blanks."""
        cells = super().column(name)
        column = self.typed(cells)
        if column.dtype != cells.dtype or column.hasnans:
            unknown = unknown_cells(cells)
            return column.astype(object).where(~unknown, cells) if unknown.any() else column
        return column

    def labels(self, name: Any) -> pd.Series:
        column = super().column(name)
        if column.dtype.kind != "O" and self.reread:
            column = self.reread()[column.name]
        return _stripped(_with_saved_values(column))

    def typed(self, column: pd.Series) -> pd.Series:
        """As numbers or timedeltas, if most cells are. Dates stay text, for `timeline`."""
        if column.dtype.kind != "O":
            return numbers.whole_if_possible(column)
        if not numbers.mostly_numbers(_with_saved_values(column)):
            return _stripped(column)
        mark = self.decimal or numbers.settle_decimal(column, self.sep, self.head)
        return numbers.parse_numbers(column, mark)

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
    if (unsaved := column.to_numpy() == formats.UNSAVED_FORMULA).any():
        raise LifetimeDataError(
            f"The column {column.name!r} has formulas without a saved value, at "
            f"{where(column, unsaved, False)}. Open the workbook in a spreadsheet and save it."
        )
    return column


def _read_rest(text: str, table: TextFile) -> pd.DataFrame | None:
    """All the rows of the table whose head has been read, or None if anything is irregular.

    Columns of plain numbers come as numbers, and the others as text.
    """
    head, sep, decimal = table.head, table.sep, table.decimal
    first_line = int(head.index[0])
    body = text.split("\n", first_line - 1)[-1].rstrip("\n")
    columns = [column for _, column in head.items()]
    mark = decimal or ("," if numbers.decimal_evidence(head) == {","} and sep != "," else ".")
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
        settled = decimal or sep == "," or numbers.decimal_evidence(column.to_frame()) == {mark}
        if kind not in "ifO" or (kind == "f" and not settled):
            return None
    cells.columns = head.columns
    cells.index = pd.RangeIndex(first_line, first_line + len(cells), name="line")
    return cells


def open_table(source: Any, given: Mapping[str, Any]) -> Table:
    if unknown := sorted(given.keys() - declared(FileKeywords)):
        known = listing(declared(FileKeywords))
        raise TypeError(f"There is no file option {unknown[0]!r}. Choose from: {known}.")
    options, notes = FileOptions(**given), list[Note]()
    content = read_bytes(source)
    content = formats.unpacked(content) if isinstance(content, bytes) else content
    if isinstance(content, bytes) and content.startswith(formats.ZIP):
        grid = formats.workbook_cells(content, options.sheet, options.decimal or ".")
        return TextFile(find_table(grid, options.header_line, notes), "\t", options, notes)
    if options.sheet is not None:
        raise LifetimeDataError(
            f"{file_option('sheet')} was given, but the file is not a workbook. Leave it out."
        )
    if isinstance(content, bytes) and (frame := formats.typed_frame(content)) is not None:
        return Table(frame, options.dayfirst, is_file=True)
    return _delimited(to_text(content, options.encoding, notes), options, notes)


def _delimited(text: str, options: FileOptions, notes: list[Note]) -> Table:
    text, comments = without_comments(text, options.header_line)

    def read(part: str) -> TextFile:
        own = list(notes)
        grid, sep = split_cells(part, options.sep, options.decimal, own)
        return TextFile(find_table(grid, options.header_line, own, comments), sep, options, own)

    if len(text) > 3 * HEAD_CHARACTERS:
        # If the head cannot be read, the whole file will say what is wrong, if anything is.
        with suppress(LifetimeDataError):
            table = read(text[: text.rfind("\n", 0, HEAD_CHARACTERS)])
            if (cells := _read_rest(text, table)) is not None:
                table.frame, table.reread = cells, lambda: read(text).frame
                return table
    return read(text)


@shows_options()
def read_lifetimes(
    path: Any,
    *,
    start: str | None = None,
    end: str | None = None,
    as_of: Any = None,
    **options: Unpack[FileKeywords],
) -> pd.DataFrame:
    """Read a CSV, TSV, text, xlsx, Parquet or Stata file, which may be in a gzip or zip archive.

    The layout is worked out from the file. Where it is ambiguous, the error names the option
    that settles it.

    Parameters
    ----------
    path : path, file object, or "-" for standard input
    start, end : str, optional
        Columns of dates or of meter readings. The time between them is added as `duration`.
    as_of : date or str, optional
        The date of the data. A blank or later end counts as still running on that date, and the
        column `ended` is added, False for those rows.
    **options
        Listed by ``help``.

    Returns
    -------
    DataFrame
        The file's columns, as numbers, dates or text. A lone column without a header is named
        `duration`. ``frame.attrs["notes"]`` lists any lines that were passed over.

    Examples
    --------
    >>> import io
    >>> read_lifetimes(io.StringIO("Test rig 4\\n\\nhours;failed\\n120,5;0\\n310,25;1\\n"))
        hours  failed
    0  120.50       0
    1  310.25       1
    """
    table = open_table(path, options)
    limit_rows(len(table.frame))
    added, notes = {}, list(table.notes)
    if start is not None and end is not None:
        ends = {"start": native(table.column(start)), "end": native(table.column(end))}
        span = span_of(Timeline(ends, table, as_of=as_of), notes)
        added["duration"] = span.duration
        if as_of is not None:
            added["ended"] = pd.Series(span.ended, span.duration.index)
    elif any(option is not None for option in (start, end, as_of)):
        raise LifetimeDataError("start and end go together, and as_of needs both. Name both.")
    if clash := set(added) & set(table.names):
        raise LifetimeDataError(f"The file already has a column {clash.pop()!r}. Rename it.")
    columns = [column for _, column in table.frame.items()]
    if isinstance(table, TextFile):
        spanned = [table.find(name) for name in (start, end) if name is not None]
        columns = [_typed_or_text(table, column, column.name in spanned) for column in columns]
    frame = pd.concat([*columns, *(column.rename(name) for name, column in added.items())], axis=1)
    frame = frame.reset_index(drop=True)
    frame.attrs["notes"] = notes
    return frame


def _typed_or_text(table: TextFile, column: pd.Series, is_read: bool) -> pd.Series:
    try:
        if not holds_dates(column):
            return table.typed(column)
        wall, offset = read_dates(column, is_day_first([column], table))
        if offset.isna().all():
            return wall
        return (wall - offset).dt.tz_localize("UTC").rename(column.name)
    except LifetimeDataError as error:
        # Text that looks like a date is never taken for a duration, but 1.234 would be.
        if not (holds_dates(column) or formats.UNSAVED_FORMULA in column.to_numpy()):
            raise
        if not is_read:
            text = f"The column {column.name!r} was left as text. {error}"
            issue([Note("left as text", text, WARNING)])
        return column.str.strip()
