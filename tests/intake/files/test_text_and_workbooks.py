"""Files as people save them."""

import io
import itertools
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import INPUTS, clean

from statsmodels_aging import AgingWarning, LifetimeDataError, aging_report, read_lifetimes
from statsmodels_aging.intake.files import formats

FRAME = clean()
TEXT = FRAME.to_csv(index=False, lineterminator="\n")
HEAD, BODY = TEXT.split("\n", 1)


def read(content, **options):
    return read_lifetimes(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def saved(number="{}".format, sep=",", **options):
    return FRAME.assign(hours=FRAME.hours.map(number)).to_csv(index=False, sep=sep, **options)


def as_workbook(sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


ROWS = [list(FRAME.columns), *FRAME.to_numpy().tolist()]
RESAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "windows line ends": TEXT.replace("\n", "\r\n"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    **{f"separator {sep!r}": TEXT.replace(",", sep) for sep in ("\t", ";", "|", ", ", " ")},
    "aligned columns": FRAME.to_string(index=False),
    "declared separator": "sep=;\n" + TEXT.replace(",", ";"),
    "all quoted": saved(quoting=1),
    "decimal commas": saved(lambda v: str(v).replace(".", ","), ";"),
    "quoted decimal commas": saved(lambda v: str(v).replace(".", ",")),
    "thousands commas": saved("{:,}".format),
    "thousands points": saved(lambda v: f"{v:_}".replace(".", ",").replace("_", "."), ";"),
    "thousands spaces": saved(lambda v: f"{v:_}".replace(".", ",").replace("_", "\u00a0"), "\t"),
    "exponents": saved("{:E}".format),
    "title": "Test rig 4\n" + TEXT,
    "title with a comma": "Rig 4, run hours\n\n" + TEXT,
    "export details": "Exported by,tool\nRows,24\nSite,North\n\n" + TEXT,
    "units": f"{HEAD}\n(h),(0/1)\n{BODY}",
    "empty rows": "\n\n" + TEXT.replace("\n", "\n\n  \n", 3) + ",\n,\n",
    "empty last column": TEXT.replace("\n", ",\n"),
    "totals": TEXT + "Total,8\n",
    "code fence": f"```csv\n{TEXT}```\n",
    "workbook": as_workbook({"a": [["Test rig 4"], [], *ROWS]}),
}


@pytest.mark.parametrize("case", RESAVED)
def test_resaved_file_reads_as_the_clean_one(case):
    pd.testing.assert_frame_equal(read(RESAVED[case]), FRAME)


@pytest.mark.parametrize(("sep", "mark"), list(itertools.permutations(",;\t|", 2)))
@pytest.mark.parametrize("parts", [["seal", "bearing"], ["1", "2", "3", "4"]])
@pytest.mark.parametrize("title", ["", "Rig 4, run hours\n"])
def test_another_separator_inside_labels_is_text(sep, mark, parts, title):
    frame = FRAME.assign(part=mark.join(parts))
    pd.testing.assert_frame_equal(read(title + frame.to_csv(index=False, sep=sep)), frame)


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("Süd", "cp1252"), ("Подшипник насоса охлаждения", "cp1251"), ("ポンプの軸受です", "cp932")],
)
def test_code_pages(label, encoding):
    frame = read(FRAME.assign(part=label).to_csv(index=False).encode(encoding))
    assert set(frame.part) == {label}
    assert encoding in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1.5\n2.25\n", {}, [1.5, 2.25]),
        ("hours\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("1,5\n2\n3,25\n", {}, [1.5, 2, 3.25]),
        ("1,5\n2,25\n", {"decimal": ","}, [1.5, 2.25]),
        ("hours\n1 024\n1 500\n", {}, [1024, 1500]),
        ("h\n115\n181\n255\n418\n441\n1,024\n", {}, [115, 181, 255, 418, 441, 1024]),
        ("h;e\n1.234;1\n987;1\n", {"decimal": ","}, [1234, 987]),
        ("h;cost\n1.234;2,5\n987;1\n", {}, [1234, 987]),
        ("h,e\n1.234,1\n987,1\n", {}, [1.234, 987]),
        (as_workbook({"a": [["h"], [1.234], [987]]}), {}, [1.234, 987]),
        (as_workbook({"a": [["x"], [1]], "b": [["h"], [2]]}), {"sheet": "B"}, [2]),
        ("2023,2024\n5,6\n", {"header_line": 1}, [5]),
        ("Rig 4, run hours\nh;site, country\n12;Leeds, UK\n13;Lyon, FR\n", {}, [12, 13]),
        ("h\n1 days 02:00:00\n0:30:00\n", {}, [pd.Timedelta(26, "h"), pd.Timedelta(30, "min")]),
    ],
    ids=range(14),
)
def test_first_column(text, options, expected):
    assert read(text, **options).iloc[:, 0].tolist() == expected


@pytest.mark.parametrize("missing", ['""', "NA", "#N/A"])
def test_a_missing_value_does_not_turn_decimal_commas_into_separators(missing):
    found = read(f"hours\n120,5\n{missing}\n13,25\n")
    assert found.hours.dropna().tolist() == [120.5, 13.25]


def test_a_bad_first_row_is_not_taken_for_a_header():
    assert read(f"{HEAD}\nunknown,\n{BODY}").hours[0] == "unknown"
    assert len(read(f"n/a,1\n{BODY}")) == 25
    assert len(read("hours,supplier\n1.5,Total\n2.5,Shell\n3.5,Total\n")) == 3
    assert len(read("hours,supplier\n1.5,Shell\n2.5,Shell\n3.5,Total\n")) == 3


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (HEAD, {}, "no rows of data"),
        ("h;e\n1.234;1\n987;1\n", {}, "'1.234' in line 2 .*decimal=','"),
        ("h;e\n1.5;1\n2,5;1\n", {}, "mixes decimal points .* line 3"),
        ("h,e\n900,1\n1,200,1\n800,0\n", {}, "more cells in line 3"),
        ("Rig 4, run hours\n120,5;failed\n13,25;running\n", {}, "more cells in line 2"),
        (TEXT + BODY * 20 + "1,200,1\n", {}, "more cells in line 506"),
        ('h,e\n"1,1\n2,1\n', {}, "quotation mark"),
        (b"%PDF-1.4", {}, "a PDF"),
        (b"PK\x03\x04 broken", {}, "damaged"),
        ("Süd,1".encode("cp1252"), {"encoding": "utf-8"}, "not valid utf-8"),
        (as_workbook({"a": ROWS, "b": ROWS}), {}, "2 sheets .*with sheet:"),
    ],
    ids=range(12),
)
def test_refused(content, options, message):
    with pytest.raises(LifetimeDataError, match=message):
        read(content, **options)


def test_limits(monkeypatch, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(10**9 + 1)
    with pytest.raises(LifetimeDataError, match="limit of 1,000 MB"):
        read_lifetimes(tmp_path / "huge.csv")
    monkeypatch.setattr(formats, "MAX_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2 * 10**6))
    with pytest.raises(LifetimeDataError, match="unpacks to more"):
        read(buffer.getvalue())
    monkeypatch.setattr("statsmodels_aging.intake.table.MAX_ROWS", 10)
    with pytest.raises(LifetimeDataError, match="limit of 10 rows"):
        read("1\n" * 2000)


DATED = pd.read_csv(INPUTS / "start_and_end.csv", parse_dates=["installed", "removed"])
SPAN = {"start": "installed", "end": "removed"}


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p",
     "%d.%m.%Y %H:%M", "%d %b %Y %H:%M", "%B %d, %Y %H:%M", "%d-%b-%y %H:%M", None],
)  # fmt: skip
def test_dates(spelling):
    rows = [list(DATED.columns), *DATED.to_numpy().tolist()]
    content = (
        DATED.to_csv(index=False, date_format=spelling) if spelling else as_workbook({"a": rows})
    )
    hours = read(content, **SPAN).duration / pd.Timedelta(1, "h")
    assert hours.tolist() == pytest.approx(FRAME.hours.tolist())


def test_day_and_month_are_not_guessed():
    text = "installed,removed\n01/02/2024,03/04/2024\n"
    with pytest.raises(LifetimeDataError, match=r"'01/02/2024' in line 2 .*dayfirst=True"):
        read(text, **SPAN)
    with pytest.warns(AgingWarning, match="left as text"):
        assert read(text).installed[0] == "01/02/2024"
    assert [read(text, dayfirst=first, **SPAN).duration[0].days for first in (True, False)] == [
        62,
        62,
    ]
    assert [read(text, dayfirst=first).installed[0].month for first in (True, False)] == [2, 1]
    with pytest.raises(LifetimeDataError, match="not a date at line 3"):
        read(text + "01/13/2024,14/01/2024\n", dayfirst=True, **SPAN)


def test_a_blank_end_needs_an_as_of_date():
    text = "installed,removed\n2024-01-01,2024-01-11\n2024-01-05,\n"
    with pytest.raises(LifetimeDataError, match=r"blank at line 3.*as_of"):
        read(text, **SPAN)
    frame = read(text, as_of="2024-01-25", **SPAN)
    assert (frame.duration.dt.days.tolist(), frame.ended.tolist()) == ([10, 20], [True, False])
    with pytest.raises(LifetimeDataError, match="after the as-of date at line 3"):
        read(text, as_of="2024-01-02", **SPAN)
    with pytest.raises(LifetimeDataError, match="before the start at line 2"):
        read(text.replace("2024-01-11", "2023-01-11"), as_of="2024-01-25", **SPAN)


CELLS = ["1", "2.5", "3,5", "1.234", "", "hours", "F", "2024-01-31", "1/2/24", '"', "é", "1:00:00"]
CELLS += [",", ",", ";", "\t", " ", "\n", "\n", "\n", "\r", "\x00", "Total", "n/a", "sep=", "1e999"]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(CELLS), max_size=30).map("".join) | st.binary(max_size=60))
@pytest.mark.filterwarnings("ignore:The column .* was left as text")
def test_any_file_gives_a_frame_or_a_clear_error(content):
    try:
        assert len(read(content)) > 0
    except LifetimeDataError as error:
        assert str(error).count(". ") >= 1  # a cause, then a remedy


@pytest.mark.parametrize(
    ("sep", "decimal", "last"),
    [(",", ".", ""), (";", ",", ""), (",", ".", "Total,9,9\n"), (",", ".", ",1,007\n")],
)
def test_a_long_file_reads_as_a_short_one_does(sep, decimal, last, rng, monkeypatch):
    table = pd.DataFrame({"hours": rng.exponential(90, 300).round(2), "failed": 1, "lot": "007"})
    text = "Test rig 4\n\n" + table.to_csv(index=False, sep=sep, decimal=decimal) + last
    whole = read(text)
    monkeypatch.setattr("statsmodels_aging.intake.files.HEAD_CHARACTERS", 400)
    pd.testing.assert_frame_equal(read(text), whole)
    assert read(text).attrs == whole.attrs
    options = {"by": "lot", "nan_policy": "omit", "tests": ["ttt"], "n_resamples": 19}
    assert list(aging_report(io.StringIO(text), **options).verdicts.group) == ["007"]
