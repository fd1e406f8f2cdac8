"""`read_lifetimes`, and the table of text cells behind it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from statsmodels_aging.data.columns import find_name, to_floats
from statsmodels_aging.data.files import dates, numbers
from statsmodels_aging.data.files.decoding import read_bytes, to_text
from statsmodels_aging.data.files.delimited import split_cells
from statsmodels_aging.data.files.layout import find_table
from statsmodels_aging.data.files.workbook import is_workbook, workbook_cells
from statsmodels_aging.errors import LifetimeDataError, check_choice, warn


@dataclass(frozen=True)
class FileTable:
    """A file's cells as text, indexed by line. Columns get their types only when asked for, so
    that an ambiguous one does not stand in the way of the others."""

    cells: pd.DataFrame
    sep: str
    decimal: str | None
    dayfirst: bool | None
    notes: list[str]

    @classmethod
    def read(
        cls,
        source: Any,
        *,
        sep: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        header_line: int | None = None,
        dayfirst: bool | None = None,
    ) -> "FileTable":
        if decimal is not None:
            check_choice("decimal", decimal, (".", ","))
        content = read_bytes(source)
        notes: list[str] = []
        if isinstance(content, bytes) and is_workbook(content):
            cells, sep = workbook_cells(content, sheet, decimal or "."), "\t"
        elif sheet is not None:
            raise LifetimeDataError(
                "sheet was given, but the file is not a workbook. Leave it out."
            )
        else:
            cells, sep = split_cells(to_text(content, encoding, notes), sep, decimal)
        return cls(find_table(cells, header_line, notes), sep, decimal, dayfirst, notes)

    @property
    def columns(self) -> list[pd.Series]:
        return [column for _, column in self.cells.items()]

    def text(self, name: str) -> pd.Series:
        return self.cells[find_name(self.cells.columns, name)]

    def typed(self, column: pd.Series) -> pd.Series:
        """The column as dates, numbers or timedeltas if it mostly is such, or else as text."""
        if dates.mostly_dates(column):
            return dates.parse_dates(column, self._day_order())
        if numbers.mostly_numbers(column):
            decimal = self.decimal or numbers.settle_decimal(column, self.sep, self.columns)
            return numbers.parse_numbers(column, decimal)
        return self.stripped(column)

    @staticmethod
    def stripped(column: pd.Series) -> pd.Series:
        return column.str.strip()

    def _day_order(self, *more: pd.Series) -> bool:
        if self.dayfirst is not None:
            return self.dayfirst
        return dates.settle_day_order([*filter(dates.mostly_dates, self.columns), *more])

    def span(self, start: str, end: str, as_of: Any) -> tuple[pd.Series, pd.Series]:
        """The time from one column to another, and whether each row has an end of its own."""
        first, last = self.text(start), self.text(end)
        if dates.mostly_dates(first) or dates.mostly_dates(last):
            extra = [] if as_of is None else [pd.Series([str(as_of)], ["--as-of"], name="as-of")]
            order = self._day_order(*extra)
            first, last = dates.parse_dates(first, order), dates.parse_dates(last, order)
            as_of = dates.parse_dates(extra[0], order).iloc[0] if extra else None
        else:
            first, last = (
                pd.Series(to_floats(self.typed(column), role), column.index, name=column.name)
                for role, column in (("start", first), ("end", last))
            )
            if as_of is not None:
                as_of = to_floats(pd.Series([as_of], ["--as-of"]), "as-of")[0]
        span = dates.time_between(first, last, as_of)
        return span.rename(f"{first.name} to {last.name}"), last.notna()


def read_lifetimes(
    path: Any,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    dayfirst: bool | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: Any = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, text or xlsx file as people really save it.

    The layout is worked out from the file. Where it is ambiguous, the error names the option
    that settles it.

    Parameters
    ----------
    path : path, file object, or "-" for standard input
    sep, decimal, encoding : str, optional
        The separator, the decimal mark ("." or ",") and the text encoding.
    sheet : str, optional
        The sheet of a workbook that has data on several.
    header_line : int, optional
        The line that holds the column names, counted from 1, or 0 if none does.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    start, end : str, optional
        Columns of dates or of meter readings. The time between them is added as `duration`.
    as_of : date or str, optional
        The date for each blank end. The column `ended` is then added, False for those rows.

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
    table = FileTable.read(
        path, sep=sep, decimal=decimal, encoding=encoding, sheet=sheet, header_line=header_line,
        dayfirst=dayfirst,
    )  # fmt: skip
    added = {}
    if start is not None and end is not None:
        added["duration"], ended = table.span(start, end, as_of)
        if as_of is not None:
            added["ended"] = ended
    elif any(option is not None for option in (start, end, as_of)):
        raise LifetimeDataError("start and end go together, and as_of needs both. Name both.")
    if clash := set(added) & set(table.cells.columns):
        raise LifetimeDataError(f"The file already has a column {clash.pop()!r}. Rename it.")
    columns = [_typed_or_text(table, column) for column in table.columns]
    frame = pd.concat([*columns, *(column.rename(name) for name, column in added.items())], axis=1)
    frame = frame.reset_index(drop=True)
    frame.attrs["notes"] = table.notes
    return frame


def _typed_or_text(table: FileTable, column: pd.Series) -> pd.Series:
    try:
        return table.typed(column)
    except LifetimeDataError as error:
        # Text that looks like a date is never taken for a duration, but 1.234 would be.
        if not dates.mostly_dates(column):
            raise
        warn(f"The column {column.name!r} was left as text. {error}")
        return table.stripped(column)
