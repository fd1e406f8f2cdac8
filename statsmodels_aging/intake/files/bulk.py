"""Long files of regular rows, whose numbers pandas can parse without making text of them."""

import io
import re

import pandas as pd

from statsmodels_aging.intake.files import numbers
from statsmodels_aging.intake.files.delimited import SPACES

HEAD_CHARACTERS = 100_000


def read_rest(text: str, head: pd.DataFrame, sep: str, decimal: str | None) -> pd.DataFrame | None:
    """All the rows of the table that starts as `head`, or None if anything is irregular.

    Columns of plain numbers come as numbers, and the others as text.
    """
    first_line = int(head.index[0])
    body = text.split("\n", first_line - 1)[-1].rstrip("\n")
    columns = [column for _, column in head.items()]
    evidence = numbers.decimal_evidence(columns)
    mark = decimal or ("," if evidence == {","} and sep != "," else ".")
    if sep == SPACES or mark == sep or re.search("(?i)total|sum|gesamt", body[body.rfind("\n") :]):
        return None
    as_text = {i: object for i, column in enumerate(columns) if not numbers.mostly_numbers(column)}
    try:
        cells = pd.read_csv(
            io.BytesIO(body.encode(errors="replace")), sep=sep, decimal=mark, header=None,
            dtype=as_text, na_filter=False, skip_blank_lines=False, skipinitialspace=True,
            low_memory=False,
        )  # fmt: skip
    except ValueError:
        return None
    kinds = [dtype.kind for dtype in cells.dtypes]
    # A column of numbers has no gaps, which shows that no row is blank.
    if cells.shape != (body.count("\n") + 1, len(columns)) or not set(kinds) & set("if"):
        return None
    for kind, column in zip(kinds, columns, strict=True):
        settled = decimal or sep == "," or numbers.decimal_evidence([column]) == {mark}
        if kind not in "ifO" or (kind == "f" and not settled):
            return None
    cells.columns = head.columns
    cells.index = pd.RangeIndex(first_line, first_line + len(cells), name="line")
    return cells
