"""From an xlsx workbook to a grid of cells."""

import datetime
import io
import warnings
import zipfile
from typing import Any

import pandas as pd

from statsmodels_aging.data.columns import listing, plain
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.limits import MAX_WORKBOOK_BYTES

_MAX_CELLS = 50_000_000


def is_workbook(content: bytes | str) -> bool:
    return isinstance(content, bytes) and content.startswith(b"PK\x03\x04")


def workbook_cells(content: bytes, sheet: str | None, decimal: str) -> pd.DataFrame:
    """The cells of one sheet as text, indexed by row number."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_WORKBOOK_BYTES:
            raise LifetimeDataError(
                f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES / 1e6:,.0f} "
                "MB. Save the sheet as CSV."
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, not values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            rows = _rows(_choose_sheet(book.worksheets, sheet), decimal)
    except LifetimeDataError:
        raise
    except Exception as error:  # openpyxl has no one exception for a damaged file
        raise LifetimeDataError(
            "The file is damaged, or is not an xlsx workbook. Save it again, as xlsx or CSV."
        ) from error
    index = pd.Index(list(rows), name="line")
    return pd.DataFrame(list(rows.values()), index=index, dtype=object).fillna("")


def _choose_sheet(sheets: list[Any], name: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write wrong ones, which would cut rows off
    if name is None:
        chosen = [sheet for sheet in sheets if any(map(_has_values, sheet.values))]
        problem = f"The workbook has {len(chosen)} sheets with data"
    else:
        chosen = [sheet for sheet in sheets if plain(sheet.title) == plain(name)]
        problem = f"The workbook has no sheet {name!r}"
    if len(chosen) != 1:
        titles = listing(sheet.title for sheet in sheets)
        raise LifetimeDataError(f"{problem}. Name one with sheet (--sheet): {titles}.")
    return chosen[0]


def _has_values(row: tuple[Any, ...]) -> bool:
    return any(value is not None for value in row)


def _rows(sheet: Any, decimal: str) -> dict[int, list[str]]:
    rows, width = {}, 0
    for number, row in enumerate(sheet.values, 1):
        rows[number] = [_as_text(value, decimal) for value in row]
        while rows[number] and not rows[number][-1]:
            rows[number].pop()
        width = max(width, len(rows[number]))
        if number * max(width, 10) > _MAX_CELLS:
            raise LifetimeDataError(
                f"The sheet spans more than {_MAX_CELLS:,} cells. Save the table as CSV."
            )
    return rows


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        # With an exponent, 1.234 cannot be mistaken for a thousand and more.
        return repr(value).replace(".", decimal) + "e0" * (f"{value:.3f}" == repr(value))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = pd.Timedelta(value)
    return "" if value is None else str(value)
