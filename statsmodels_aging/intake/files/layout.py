"""Where the table is in a grid of cells: its header, its rows, and what surrounds them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.cells import DATE_LIKE
from statsmodels_aging.intake.files.delimited import too_many_cells
from statsmodels_aging.intake.files.numbers import as_written, is_number_like
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.words import MISSING, STATUS_CODES, names_status, names_time, plain
from statsmodels_aging.notes import Note

_TOP_ROWS = 120
_UNIT = re.compile(
    r"[\[(].*[\])]|units?|[shd%#-]|min|ms|sec|hrs?|(second|minute|hour|day|week|month|year|cycle|mile)s?"
    r"|k?m|kg|mm|°c|pcs|0/1|yes/no|text|date|count|flag|"
)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?")

Row = list[str]
# An export's details take no more lines than this.
_LONGEST_PREAMBLE = 20


def find_table(
    cells: pd.DataFrame, header_line: int | None, notes: list[Note], comments: Sequence[int] = ()
) -> pd.DataFrame:
    """The data rows under their column names. Whatever is passed over is named in `notes`."""
    cells = cells[_has_content(cells)]
    if cells.empty:
        raise LifetimeDataError("The file holds no values. Export the data again.")
    top = [[cell.strip() for cell in row] for row in cells.iloc[:_TOP_ROWS].to_numpy()]
    lines = cells.index[:_TOP_ROWS].tolist()
    if header_line is None:
        header, first = _find_header(top, lines)
    elif header_line == 0:
        header, first = None, 0
    elif header_line in cells.index:
        header = cells.index.get_loc(header_line)
        first = header + 1
    else:
        raise LifetimeDataError(
            f"Line {header_line} is empty or past the end. Check {file_option('header_line')}."
        )
    skipped = [line for position, line in enumerate(cells.index[:first]) if position != header]
    body = cells.iloc[first:]
    if len(body) > 1 and _is_totals_row(body):
        skipped, body = [*skipped, body.index[-1]], body.iloc[:-1]
    if skipped := sorted({*skipped, *comments}):
        text = f"Passed over as a title, comment, units or totals: line {listing(skipped)}."
        notes.append(Note("skipped lines", text))
    if body.empty:
        raise LifetimeDataError("The file has no rows of data below its header. Export it again.")
    return _name_columns(body, None if header is None else cells.iloc[header].tolist())


def _has_content(cells: pd.DataFrame) -> np.ndarray:
    filled = np.zeros(len(cells), dtype=bool)
    for column in cells:
        values = cells[column].to_numpy()[~filled]
        filled[~filled] = np.fromiter(map(bool, map(str.strip, values)), bool, len(values))
    return filled


def _is_value(cell: str) -> bool:
    return is_number_like(cell) or bool(DATE_LIKE.fullmatch(cell))


def _find_header(rows: list[Row], lines: list[int]) -> tuple[int | None, int]:
    """The position of the header, if there is one, and of the first row of data."""
    lower = rows[len(rows) // 2 :]
    filled = [[cell for cell in column if cell] for column in zip(*lower, strict=True)]
    valued = [c for c, cells in enumerate(filled) if 2 * sum(map(_is_value, cells)) > len(cells)]
    if not valued:
        return 0, 1
    used = [c for c, cells in enumerate(filled) if 2 * len(cells) > len(lower)]

    def is_data(row: Row) -> bool:
        cells = [row[c] for c in valued if plain(row[c]) not in MISSING and row[c] != "*"]
        return bool(cells) and all(map(_is_value, cells))

    def could_be_header(row: Row) -> bool:
        cells = [plain(row[column]) for column in valued]
        named = [cell for cell in cells if cell not in MISSING]
        # R and pandas leave the name of their row numbers blank.
        return bool(named) and len(named) >= len(cells) - 1 and not any(map(_is_value, cells))

    data, names = [is_data(row) for row in rows], [could_be_header(row) for row in rows]
    start = _end_of_preamble(lines, data, names)
    first = next((i for i in range(start, len(rows)) if data[i]), len(rows))
    candidates = [i for i in range(start, first) if names[i]]
    if not candidates:
        return None, start

    def merit(i: int) -> tuple[int, bool, bool, bool]:
        names = {rows[i][column] for column in {*used, *valued}} - {""}
        known = any(names_time(name) or names_status(name) for name in names)
        is_units = i - 1 in candidates and _is_units_row(rows[i])
        gap_follows = any(lines[j + 1] > lines[j] + 1 for j in range(i, candidates[-1]))
        return len(names), not gap_follows, not is_units, known

    header = max(candidates, key=merit)
    return header, header + 1 + (header + 1 < first and _is_units_row(rows[header + 1]))


def _end_of_preamble(lines: list[int], data: list[bool], names: list[bool]) -> int:
    """Skip export details such as "Rows, 24", which can look like data but end in a blank line."""
    for i in range(1, min(len(lines) - 1, _LONGEST_PREAMBLE)):
        table_starts = lines[i] > lines[i - 1] + 1 and names[i] and any(data[i + 1 : i + 3])
        if table_starts and sum(data[:i]) <= min(2, i / 2):
            return i
    return 0


def _is_units_row(row: Row) -> bool:
    return all(_UNIT.fullmatch(plain(cell)) for cell in row)


def _is_totals_row(body: pd.DataFrame) -> bool:
    last = [plain(cell) for cell in body.iloc[-1]]
    if set(last) & STATUS_CODES:
        return False
    # A supplier named Total is data. A label stands alone, and first or in place of a value.
    return any(
        _TOTAL.fullmatch(cell)
        and (i == 0 or _is_value(body.iloc[-2, i].strip()))
        and (body.iloc[:, i] == body.iloc[-1, i]).sum() == 1
        for i, cell in enumerate(last)
    )


def _name_columns(body: pd.DataFrame, header: Row | None) -> pd.DataFrame:
    names = [as_written(" ".join(name.split())) for name in header or [""] * body.shape[1]]
    last_named = max((i for i, name in enumerate(names) if name), default=len(names))
    columns = {}
    for i, name in enumerate(names):
        if not name:
            filled = _has_content(body.iloc[:, [i]])
            if not filled.any():
                continue
            if i > last_named:
                raise too_many_cells(body.index[filled][0])
        columns[i] = name or f"column {i + 1}"
    labels = ["duration"] if header is None and len(columns) == 1 else list(columns.values())
    return body.iloc[:, list(columns)].set_axis(labels, axis=1)
