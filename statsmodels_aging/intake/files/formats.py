"""Binary files: archives, Parquet, Stata and xlsx workbooks. Other formats are refused by name."""

import datetime
import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from pandas.io.stata import StataReader

from statsmodels_aging.errors import MAX_FILE_BYTES, MAX_WORKBOOK_BYTES, LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.files.decoding import read_bytes
from statsmodels_aging.intake.files.numbers import is_number_like, unambiguous
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.table import limit_rows
from statsmodels_aging.intake.words import plain

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"BZh[1-9]1AY": "compressed with bzip2",
    rb"\xfd7zXZ": "compressed with xz",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"(?s).{257}ustar": "a tar archive",
    rb"\x1f\x8b": "compressed more than once",
    rb"ARROW1|FEA1": "a Feather or Arrow file",
    rb"\x89HDF": "an HDF5 file",
    rb"SQLite format": "a SQLite database",
    rb"\$FL[23]@": "an SPSS file",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"RD[AX][23]\n|X\n\x00\x00\x00": "an R data file",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy file",
    rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\]}(]": "a Python pickle",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])': "JSON",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "XML or HTML",
}
_PACKAGES = {"mimetype": "an OpenDocument file", "xl/workbook.bin": "a binary .xlsb workbook"}


def _refusal(kind: str) -> LifetimeDataError:
    return LifetimeDataError(f"The file is {kind}. Save the table as CSV, xlsx, Parquet or Stata.")


@contextmanager
def _failing_as(message: str) -> Iterator[None]:
    """Give any failure of a library this message. None has one exception for a damaged file."""
    try:
        yield
    except LifetimeDataError:
        raise
    except Exception as error:
        raise LifetimeDataError(message) from error


def unpacked(content: bytes) -> bytes:
    """The one file in a gzip or zip archive. Anything else, a workbook included, stays as it is."""
    message = "The archive or workbook is damaged, or protected by a password. Save it again."
    with _failing_as(message):
        if content.startswith(_GZIP):
            return read_bytes(gzip.GzipFile(fileobj=io.BytesIO(content)))
        return _only_member(content) if content.startswith(ZIP) else content


def _only_member(content: bytes) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = archive.namelist()
    for name, kind in _PACKAGES.items():
        if name in names:
            raise _refusal(kind)
    if "[Content_Types].xml" in names or all(name.endswith(".xml") for name in names):
        return content
    files = [name for name in names if not re.search(r"/$|^__MACOSX/|(^|/)\.DS_Store$", name)]
    if len(files) != 1:
        raise LifetimeDataError(
            f"The zip archive holds {len(files)} files: {listing(files)}. Unpack the one to read."
        )
    return read_bytes(archive.open(files[0]))


def typed_frame(content: bytes) -> pd.DataFrame | None:
    """The table in a Parquet or Stata file, or None for text. Any other format is refused."""
    is_parquet = content.startswith(b"PAR1")
    if not is_parquet and not _STATA.match(content):
        for signature, kind in _REFUSED.items():
            if re.match(signature, content[:400]):
                raise _refusal(kind)
        return None
    with _failing_as(f"The {'Parquet' if is_parquet else 'Stata'} file is damaged. Save it again."):
        frame = _parquet(content) if is_parquet else _stata(content)
    # An index that repeats a column adds nothing, and one without a name only numbers the rows.
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return (frame.reset_index(levels) if levels else frame).reset_index(drop=True)


def _stata(content: bytes) -> pd.DataFrame:
    """pandas refuses a label that two codes share, and makes categories for an unused one."""
    with StataReader(io.BytesIO(content), convert_categoricals=False) as reader:
        frame, label_sets = reader.read(), reader.value_labels()
        # pandas has no public way to tell which set of labels a variable has.
        for name, label_set in zip(frame.columns, reader._lbllist, strict=True):
            labels, codes = label_sets.get(label_set, {}), np.sort(frame[name].dropna().unique())
            if any(code in labels for code in codes):
                texts = {code: labels.get(code, code) for code in codes}
                categories = list(dict.fromkeys(texts.values()))
                frame[name] = pd.Categorical(frame[name].map(texts), categories)
    return frame


def _parquet(content: bytes) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ImportError:
        message = "Reading Parquet needs pyarrow. Install it with: pip install pyarrow"
        raise LifetimeDataError(message) from None
    about = parquet.read_metadata(io.BytesIO(content))
    limit_rows(about.num_rows)
    if about.num_rows * about.num_columns > MAX_FILE_BYTES / 2:
        raise LifetimeDataError(
            f"The Parquet file holds more than {MAX_FILE_BYTES // 2:,} cells. Remove the columns "
            "that are not needed."
        )
    # In nanoseconds, the placeholder 9999-12-31 of Spark and Hive would wrap around to 1816.
    return pd.read_parquet(io.BytesIO(content), coerce_int96_timestamp_unit="us")


UNSAVED_FORMULA = "#FORMULA!"
_MERGED = "#MERGED!"
_MAX_CELLS = 50_000_000
_STRICT = b"purl.oclc.org/ooxml"


def workbook_cells(content: bytes, sheet: str | None, decimal: str) -> pd.DataFrame:
    """The cells of one sheet as text, indexed by row number."""
    import openpyxl

    message = "The file is damaged, or is not an xlsx workbook. Save it again, as xlsx or CSV."
    with _failing_as(message), warnings.catch_warnings():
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
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, not values
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        chosen = _choose_sheet(book.worksheets, sheet)
        rows = _rows(chosen, decimal)
        # A read-only sheet tells neither its merged cells nor which cells hold formulas.
        _fill_false_blanks(rows, archive.read(chosen._worksheet_path))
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
