"""Formats besides plain text, and the corners of xlsx, CSV and dates."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from support import CLEAN_NBUE, clean, counts
from test_text_and_workbooks import TEXT, as_workbook, read

import statsmodels_aging as aging
from statsmodels_aging import LifetimeDataError
from statsmodels_aging.intake.files import decoding


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def as_stata(frame):
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        lambda: gzip.compress(TEXT.encode()),
        lambda: zipped({"export/lives.csv": TEXT}),
        lambda: clean().to_parquet(),
        lambda: as_stata(clean()),
    ],
    ids=["gzip", "zip", "parquet", "stata"],
)
def test_packed_and_binary_files(save, tmp_path):
    (tmp_path / "data").write_bytes(save())
    assert aging.nbue_test(tmp_path / "data", n_resamples=99).statistic == pytest.approx(CLEAN_NBUE)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_the_size_limit_holds_after_unpacking(pack, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(LifetimeDataError, match="MB"):
        read(pack(b"hours\n" + b"1.5\n" * 10_000))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n\x00\x01", "PDF"),
        (b"$FL2@(#) SPSS DATA FILE\x00", "SPSS"),
        (b"SQLite format 3\x00", "SQLite"),
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "'a.csv', 'b.csv'"),
    ],
    ids=["pdf", "spss", "sqlite", "two files"],
)
def test_other_formats_are_refused_by_name(content, name):
    with pytest.raises(LifetimeDataError, match=name):
        read(content)


def log_with(cell):
    return [["hours", "fault"], [11.5, "seal"], [23.25, cell], [31.0, "seal"], [47.75, None]]


def seal_failures(content, tmp_path):
    (tmp_path / "log.xlsx").write_bytes(content)
    options = {"event_col": "fault", "event_value": "seal", "n_resamples": 99}
    return counts(aging.nbue_test(tmp_path / "log.xlsx", **options))


@pytest.mark.parametrize(
    ("cell", "message"),
    [('=IF(A3>1,"seal","")', "formula"), *((e, e) for e in ("#NULL!", "#SPILL!", "#CALC!"))],
)
def test_a_cell_without_a_value_is_not_still_running(cell, message, tmp_path):
    with pytest.raises(LifetimeDataError, match=f"{message}|missing values"):
        seal_failures(as_workbook({"log": log_with(cell)}), tmp_path)


def test_merged_cells_share_their_value(tmp_path):
    book, buffer = (
        openpyxl.load_workbook(io.BytesIO(as_workbook({"log": log_with(None)}))),
        io.BytesIO(),
    )
    book["log"].merge_cells("B2:B3")
    book.save(buffer)
    assert seal_failures(buffer.getvalue(), tmp_path) == (4, 3)


def test_strict_workbooks_are_named():
    with zipfile.ZipFile(io.BytesIO(as_workbook({"log": log_with(None)}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    usual = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    strict = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(LifetimeDataError, match="Strict"):
        read(zipped({name: part.replace(usual, strict) for name, part in parts.items()}))


def test_clock_cells_past_a_day_are_durations():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["runtime"])
    for days in (0.25, 1.5, 70.75):
        book.active.append([days])
        book.active.cell(book.active.max_row, 1).number_format = "h:mm"
    book.save(buffer)
    assert (read(buffer.getvalue()).runtime / datetime.timedelta(1)).tolist() == [0.25, 1.5, 70.75]


def test_a_numeric_label_prints_as_typed(tmp_path):
    rows = [["hours", "size"], *([hours, 1.125] for hours in clean().hours)]
    (tmp_path / "log.xlsx").write_bytes(as_workbook({"log": rows}))
    report = aging.aging_report(tmp_path / "log.xlsx", by="size", tests=["ttt"], n_resamples=99)
    assert str(report.verdicts.group[0]) == "1.125"


def test_ditto_marks_swallow_no_rows():
    frame = read('hours,site\n1.5,north\n2.5,"\n3.5,south\n4.5,"\n5.5,east\n')
    assert frame.site.tolist() == ["north", "north", "south", "south", "east"]


def test_a_line_break_in_a_quoted_cell_hides_no_separator():
    frame = read('hours;remark\n1.5;"worn,\nthen, later,\nbroke"\n2.5;ok\n3.5;"a\nb"\n')
    assert frame.hours.tolist() == [1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    ("encoding", "header", "words"),
    [
        ("cp1251", "наработка;состояние", ["отказ", "работает"]),
        ("koi8-r", "наработка;состояние", ["отказ", "работает"]),
        ("cp1255", "שעות;מצב", ["תקלה", "תקין"]),
    ],
)
def test_russian_and_hebrew_code_pages(encoding, header, words):
    text = header + "".join(f"\n{hours};{words[hours % 2]}" for hours in range(10, 30))
    frame = read(text.encode(encoding))
    assert ";".join(frame.columns) == header
    assert frame.iloc[:2, 1].tolist() == words


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2024-01-01 00:00 EST", "2024-01-01 00:00 PST", 3),
        ("2024-01-01 00:00 GMT+0100", "2024-01-01 00:00 UTC", 1),
        ("15-Mar-72", "1972-03-16", 24),
        ("15/03/72", "1972-03-16", 24),
    ],
)
def test_zones_and_short_years(start, end, hours):
    frame = read(f"from,to\n{start},{end}\n{start},{end}\n", start="from", end="to")
    assert frame.duration[0] == pd.Timedelta(hours, "h")
