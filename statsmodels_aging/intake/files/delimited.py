"""From delimited text to a grid of cells: its separator, quotation marks and # comments."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from statsmodels_aging.errors import MAX_COLUMNS, LifetimeDataError
from statsmodels_aging.intake.files.numbers import is_number_like
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.words import MISSING, plain
from statsmodels_aging.notes import Note

SPACES = " "
ONE_COLUMN = "\x1f"
_SAMPLE_LINES = 300
_COMMA_NUMBER = re.compile(r"-?[0-9][0-9.\s]*(,[0-9]+)*(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# This many characters of a file, and of a line, show its separator.
_TEXT_SAMPLE, _LINE_SAMPLE = 500_000, 100_000


def split_cells(
    text: str, sep: str | None, decimal: str | None, notes: list[Note]
) -> tuple[pd.DataFrame, str]:
    """The cells, indexed by line number, and the separator that was used."""
    if declared := re.match(r'"?sep=([^"])"?.*', text[:200]):
        sep, text = sep or declared[1], text[declared.end() :]
    unbroken = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text[:_TEXT_SAMPLE])
    sample = [line for line in unbroken.split("\n")[:_SAMPLE_LINES] if line.strip()]
    if not text.strip():
        raise LifetimeDataError("The file is empty. Export the data again.")
    sep = {"\\t": "\t", "tab": "\t"}.get(sep or "", sep) or _find_separator(sample, decimal)
    if len(sep) != 1 or not sep.isascii() or sep in '"\n\r':
        raise LifetimeDataError(
            f"The separator {sep!r} cannot be used. Give sep one character, like ';'."
        )
    width = max((len(_split(line, sep)) for line in sample), default=1)
    if width > MAX_COLUMNS:
        raise LifetimeDataError(
            f"The file has more than the limit of {MAX_COLUMNS:,} columns. Give each unit a row."
        )
    with_dittos = marked_dittos(text, sep, width)
    cells = _parse(with_dittos, sep, width)
    lines = np.arange(len(cells))
    if '"' in text and len(cells) < text.count("\n") + (not text.endswith("\n")):
        breaks = sum(cells[column].str.count("\n").to_numpy() for column in cells)
        lines += np.cumsum(breaks) - breaks
        refuse_swallowed_rows(cells.set_axis(lines + 1)[np.asarray(breaks) > 0], sep)
    if with_dittos is not text:
        remark = 'A lone " is read as a ditto mark, which repeats the cell above it.'
        notes.append(Note("ditto marks", remark))
        # pandas warns of downcasting when it fills an object column of nothing but dittos.
        cells = cells.astype("string").mask(cells == DITTO).ffill().fillna("").astype(object)
    return cells.set_axis(pd.Index(lines + 1, name="line")), sep


def _parse(text: str, sep: str, width: int) -> pd.DataFrame:
    # A made-up first line sets the width, which pandas would otherwise take from a title.
    first = sep.join(["x"] * width)
    try:
        cells = pd.read_csv(
            io.BytesIO(f"{first}\n{text}".encode(errors="replace")),
            sep=r"\s+" if sep == SPACES else sep,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if ragged := re.search(r"in line (\d+), saw (\d+)", str(error)):
            raise too_many_cells(int(ragged[1]) - 1) from None
        raise LifetimeDataError(
            "The file cannot be split into cells; a quotation mark may be left open. Close it, or "
            f"name the separator with {file_option('sep')}."
        ) from None
    return cells.iloc[1:]


def too_many_cells(line: int) -> LifetimeDataError:
    return LifetimeDataError(
        f"There are more cells in line {line} than the table has columns. Put quotes around any "
        f"value that holds the separator, such as 1,234, or name it with {file_option('sep')}."
    )


def _split(line: str, sep: str) -> list[str]:
    line = " ".join(line.split()) if sep == SPACES else line
    return next(csv.reader([line[:_LINE_SAMPLE]], delimiter=sep, skipinitialspace=True), [])


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """The separator that splits most of the later lines, which are data and not a title."""
    body = lines[len(lines) // 2 :] or [""]
    shares = {sep: np.mean([len(_split(line, sep)) > 1 for line in body]) for sep in "\t;|, "}
    most = max(shares[sep] for sep in "\t;|,")
    for sep in "\t;|":
        if shares[sep] >= max(0.5, 0.8 * most) and not _is_inside_labels(lines, sep):
            return sep
    if shares[SPACES] > 0.5 and _is_spaced_table(lines, body):
        return SPACES
    if shares[","] and not _is_one_column_of_numbers(lines, decimal):
        return ","
    return ONE_COLUMN


def _is_inside_labels(lines: list[str], mark: str) -> bool:
    """Whether `mark` first shows in a data row of a table split by another, as in `12,1,a;b`."""
    first = next(i for i, line in enumerate(lines) if len(_split(line, mark)) > 1)
    if first == 0 or not re.search("[0-9]", lines[first]):
        return False
    # Decimal commas, below a title that has a comma too, are no sign of another table.
    cells = [cell for line in lines[first:] for cell in _split(line, mark)]
    words = "".join(cell for cell in cells if not is_number_like(cell))
    return any(
        rival in words
        and len(widths := {len(_split(line, rival)) for line in lines[first - 1 :]}) == 1
        and widths != {1}
        for rival in "\t;|,"
    )


def _is_spaced_table(lines: list[str], body: list[str]) -> bool:
    rows = [line.split() for line in body]
    # A comma that is not inside a number separates cells.
    with_comma = [cell for row in rows for cell in row if "," in cell]
    if not all(re.fullmatch(r"[0-9.]+,[0-9.]+", cell) for cell in with_comma):
        return False
    if all(re.fullmatch(r"\d{1,3}(\s\d{3})*([.,]\d+)?", line.strip()) for line in body):
        # These may be single numbers such as 1 234, unless a header has as many words.
        return {len(row) for row in rows} == {len(lines[0].split())} and not lines[0][:1].isdigit()
    width = Counter(map(len, rows)).most_common(1)[0][0]
    return width - 1 <= max(len(line.split()) for line in lines[: max(1, len(lines) // 2)])


def _is_one_column_of_numbers(lines: list[str], decimal: str | None) -> bool:
    """Whether the commas are decimal or thousands marks, as in a column of values like 12,5."""
    lines = [line for line in lines if plain(line.strip('" ')) not in MISSING]
    text = [line for line in lines if not _COMMA_NUMBER.fullmatch(line.strip())]
    numbers = [line.strip() for line in lines[len(text) :]]
    if text != lines[: len(text)] or not numbers:
        return False
    if text:
        return len(_split(text[-1], ",")) == 1
    if decimal:
        return decimal == ","
    rows = [number.split(",") for number in numbers]
    return len({len(row) for row in rows}) > 1 or any(re.match(r"0\d", row[-1]) for row in rows)


_QUOTED_CELL = re.compile(r"""(?<![^\n\t;|, ])"(?![\n\t;|,])[^"]*(?:""[^"]*)*"(?![^\n\t;|, ])""")
DITTO = "\u3003"


def marked_dittos(text: str, sep: str, width: int) -> str:
    """The text with each lone " replaced by `DITTO`. Two would quote all the rows between them."""
    if '"' not in text or sep == SPACES:
        return text
    mark = re.escape(sep)
    lone = re.compile(rf'(?<![^\n{mark}]) *" *(?![^\n{mark}])')
    if not lone.search(text):
        return text
    either = re.compile(f"({_QUOTED_CELL.pattern})|{lone.pattern}")
    lines, inside_quotes, changed = text.split("\n"), False, False
    for number, line in enumerate(lines):
        if not inside_quotes and '"' in line:
            rest = _QUOTED_CELL.sub("x", line)
            marked = lone.sub(DITTO, rest)
            following = next(filter(None, lines[number + 1 : number + 3]), rest)
            is_row = rest.count(sep) == width - 1 <= following.count(sep)
            if marked != rest and '"' not in marked and is_row:
                lines[number], changed = either.sub(lambda found: found[1] or DITTO, line), True
        inside_quotes ^= lines[number].count('"') % 2 == 1
    return "\n".join(lines) if changed else text


def refuse_swallowed_rows(broken: pd.DataFrame, sep: str) -> None:
    """A quoted cell whose lines would make whole rows of the table is a quotation left open."""
    last = broken.shape[1] - 1
    for position, (_, column) in enumerate(broken.items()):
        for line, cell in column.items():
            parts = [part.split(sep) for part in cell.split("\n")]
            widths = [last - position + 1, *[last + 1] * (len(parts) - 2), position + 1]
            fits = len(parts) > 1 and [len(part) for part in parts] == widths
            if fits and any(is_number_like(piece) for part in parts for piece in part):
                raise LifetimeDataError(
                    f"A quotation mark in line {line} swallows the rows up to line "
                    f"{line + len(parts) - 1}. Remove it, or close it within its cell."
                )


# Comments, and the line after them, are no longer than this many characters.
_LONGEST_BLOCK, _LONGEST_LINE = 200_000, 10_000


def without_comments(text: str, header_line: int | None) -> tuple[str, list[int]]:
    """The text with the # lines above its header made blank, and the numbers of those lines."""
    block = re.match(r"(?:[ \t]*(?:#.*)?\n)*", text[:_LONGEST_BLOCK])
    assert block
    lines = block[0].split("\n")[:-1]
    comments = [number for number, line in enumerate(lines, 1) if line.strip()]
    following = text[block.end() : block.end() + _LONGEST_LINE].partition("\n")[0]
    starts_data = any(map(is_number_like, re.split(r'[\t;|, "]', following)))
    # The header itself may start with a #, and so may every row.
    if header_line is not None:
        comments = [number for number in comments if number < header_line or not header_line]
    elif not following.strip():
        comments = []
    elif comments and starts_data and _is_header(lines[comments[-1] - 1], following):
        comments = comments[:-1]
    if not comments:
        return text, []
    for number in comments:
        lines[number - 1] = ""
    return "\n".join([*lines, text[block.end() :]]), comments


def _is_header(line: str, row: str) -> bool:
    """Whether the line has as many cells as the row of data below it."""
    sep = next((mark for mark in "\t;|," if mark in row), None)
    return len(line.lstrip("# " if sep is None else "").split(sep)) == len(row.split(sep))
