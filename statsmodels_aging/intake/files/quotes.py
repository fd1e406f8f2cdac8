"""Quotation marks in delimited text: line breaks within them, ditto marks, and open ones."""

import re

import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.files.numbers import is_number_like

_QUOTED_CELL = re.compile(r"""(?<![^\n\t;|, ])"(?![\n\t;|,])[^"]*(?:""[^"]*)*"(?![^\n\t;|, ])""")
DITTO = "\u3003"


def without_inner_breaks(text: str) -> str:
    return _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text)


def marked_dittos(text: str, sep: str, width: int) -> str:
    """Two ditto marks would quote all the rows between them, so they get a sign of their own."""
    if '"' not in text or sep == " ":
        return text
    mark = re.escape(sep)
    lone = re.compile(rf'(?<![^\n{mark}]) *" *(?![^\n{mark}])')
    if not lone.search(text):
        return text
    lines, inside_quotes, changed = text.split("\n"), False, False
    for number, line in enumerate(lines):
        if not inside_quotes and '"' in line:
            rest = _QUOTED_CELL.sub("x", line)
            marked = lone.sub(DITTO, rest)
            following = next(filter(None, lines[number + 1 : number + 3]), rest)
            is_row = rest.count(sep) == width - 1 <= following.count(sep)
            if marked != rest and '"' not in marked and is_row:
                lines[number], changed = _replace_outside_quotes(lone, line), True
        inside_quotes ^= lines[number].count('"') % 2 == 1
    return "\n".join(lines) if changed else text


def _replace_outside_quotes(lone: re.Pattern[str], line: str) -> str:
    either = re.compile(f"({_QUOTED_CELL.pattern})|{lone.pattern}")
    return either.sub(lambda found: found[1] or DITTO, line)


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
