"""Lines above the header that start with #."""

import re

from statsmodels_aging.intake.files.numbers import is_number_like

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
    for number in comments:
        lines[number - 1] = ""
    if not comments:
        return text, []
    return "\n".join([*lines, text[block.end() :]]), comments


def _is_header(line: str, row: str) -> bool:
    """Whether the line has as many cells as the row of data below it."""
    sep = next((mark for mark in "\t;|," if mark in row), None)
    return len(line.lstrip("# " if sep is None else "").split(sep)) == len(row.split(sep))
