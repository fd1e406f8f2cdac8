"""From an xlsx workbook to a grid of cells."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import plain
from statsmodels_aging.intake.files.numbers import is_number_like, unambiguous
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.limits import MAX_WORKBOOK_BYTES

UNSAVED_FORMULA = "#FORMULA!"
_MERGED = "#MERGED!"
_MAX_CELLS = 50_000_000
_STRICT = b"purl.oclc.org/ooxml"


def workbook_cells(content: bytes, sheet: str | None, decimal: str) -> pd.DataFrame:
    """The cells of one sheet as text, indexed by row number."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise LifetimeDataError(
                f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES / 1e6:,.0f} "
                "MB. Save the sheet as CSV."
            )
        if "xl/workbook.xml" in archive.namelist() and _STRICT in archive.read("xl/workbook.xml"):
            raise LifetimeDataError(
                "The workbook is in the Strict Open XML format, which cannot be read. Save it as "
                "an ordinary Excel workbook (xlsx), or as CSV."
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, not values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            chosen = _choose_sheet(book.worksheets, sheet)
            rows = _rows(chosen, decimal)
            # A read-only sheet tells neither its merged cells nor which cells hold formulas.
            _fill_false_blanks(rows, archive.read(chosen._worksheet_path))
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
        raise LifetimeDataError(f"{problem}. Name one with {file_option('sheet')}: {titles}.")
    return chosen[0]


def _has_values(row: tuple[Any, ...]) -> bool:
    return any(value is not None for value in row)


def _rows(sheet: Any, decimal: str) -> dict[int, list[str]]:
    rows, width = {}, 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        rows[number] = [_as_text(cell, sheet.parent.epoch, decimal) for cell in row]
        while rows[number] and not rows[number][-1]:
            rows[number].pop()
        width = max(width, len(rows[number]))
        if number * max(width, 10) > _MAX_CELLS:
            raise LifetimeDataError(
                f"The sheet spans more than {_MAX_CELLS:,} cells. Save the table as CSV."
            )
    return rows


def _as_text(cell: Any, epoch: datetime.datetime, decimal: str) -> str:
    value = cell.value
    if isinstance(value, float):
        return unambiguous(value, decimal)
    if isinstance(value, datetime.datetime) and _shows_only_time(cell.number_format):
        from openpyxl.utils.datetime import to_excel

        # 26 hours in the format h:mm are stored as a day and two hours.
        value = datetime.timedelta(milliseconds=round(to_excel(value, epoch) * 86_400_000))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = pd.Timedelta(value)
    return "" if value is None else str(value)


def _shows_only_time(number_format: str) -> bool:
    codes = re.sub(r'\[.*?\]|".*?"', "", number_format.lower())
    return ":" in codes and not re.search("[dy]", codes)


def _fill_false_blanks(rows: dict[int, list[str]], xml: bytes) -> None:
    """Merged cells and formulas without a saved value look blank, and so like "still running"."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    def put(row: int, column: int, text: str) -> None:
        cells = rows.setdefault(row, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = text

    if not re.search(rb"<(\w+:)?(f[ >/]|mergeCell )", xml):
        return
    width = max(map(len, rows.values()), default=0)
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and element.find("{*}f") is not None and element.get("t") != "str":
            if not element.findtext("{*}v") and element.find("{*}is") is None:
                row, column = coordinate_to_tuple(element.attrib["r"])
                put(row, column, UNSAVED_FORMULA)
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            value = [*rows.get(top, [])[left - 1 : left], ""][0]
            for row in range(top, min(bottom, max(rows)) + 1):
                # Titles and headers are merged only for show.
                if value and any(map(is_number_like, [value, *rows.get(row, [])])):
                    put(row, left, value)
                    for column in range(left + 1, min(right, width) + 1):
                        put(row, column, _MERGED)
        elif tag == "row":
            element.clear()
