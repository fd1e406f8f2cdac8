"""Numbers as different countries and programs write them."""

import re
import unicodedata

import numpy as np
import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.cells import refuse, title
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.words import MISSING

_SAMPLE = 20_000
_EXPONENT = r"([eE][-+]?[0-9]+)?"
_WRITTEN_WITH = {
    ".": re.compile(
        rf"[-+]?([1-9][0-9]{{0,2}}([, '’][0-9]{{3}})+|[0-9]+|(?=\.[0-9]))(\.[0-9]*)?{_EXPONENT}"
    ),
    ",": re.compile(
        rf"[-+]?([1-9][0-9]{{0,2}}([. '’][0-9]{{3}})+|[0-9]+|(?=,[0-9]))(,[0-9]+)?{_EXPONENT}"
    ),
}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_CLOCK = re.compile(r"([0-9]+ days?,? )?[0-9]+:[0-9]{2}:[0-9]{2}(\.[0-9]+)?|[0-9]+ days?")
# This many distinct cells show whether a column holds numbers.
_ENOUGH_CELLS = 1000
# This many whole numbers in the hundreds make 1,024 a thousand.
_ENOUGH_HUNDREDS = 5


def _tidy(cell: str) -> str:
    normal = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    return normal.strip()


def _unmarked(cell: str) -> str:
    """The age in 280+, which marks a unit still running."""
    return cell.removesuffix("+").rstrip()


def _marks_that_fit(cell: str) -> set[str]:
    cell = _unmarked(cell)
    marks = {mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(cell)}
    # Numbers with an exponent have no thousands separator.
    return (marks & set(cell) or marks) if "e" in cell.lower() else marks


def unambiguous(number: float, decimal: str) -> str:
    """A workbook's number as text. With an exponent, 1.234 cannot be read as 1,234."""
    text = repr(number).replace(".", decimal)
    return f"{text}e0" if f"{number:.3f}" == repr(number) else text


def as_written(cell: str) -> str:
    """The cell without the exponent that `unambiguous` adds."""
    return cell[:-2] if cell.endswith("e0") and re.fullmatch(r"-?\d+[.,]\d{3}e0", cell) else cell


def is_number_like(cell: str) -> bool:
    cell = _tidy(cell)
    is_infinite = cell.lower() in ("inf", "infinity")
    return bool(_marks_that_fit(cell) or _CLOCK.fullmatch(cell) or is_infinite)


def _sample(column: pd.Series) -> list[str]:
    cells = map(_tidy, column.iloc[:: max(1, len(column) // _SAMPLE)].unique())
    return [cell for cell in cells if cell.lower() not in MISSING and cell != "*"]


def mostly_numbers(column: pd.Series) -> bool:
    cells = _sample(column)[:_ENOUGH_CELLS]
    return 2 * sum(map(is_number_like, cells)) > len(cells)


def decimal_evidence(cells: pd.DataFrame) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    fits = (_marks_that_fit(cell) for _, column in cells.items() for cell in _sample(column))
    return {mark for marks in fits if len(marks) == 1 for mark in marks}


def settle_decimal(column: pd.Series, sep: str, elsewhere: pd.DataFrame) -> str:
    """The column's decimal mark, or an error if 1,234 or 1.234 could be read both ways."""
    cells = _sample(column)
    marked = [cell for cell in cells if _marks_that_fit(cell) and ("," in cell or "." in cell)]
    if not marked:
        return "."
    own = decimal_evidence(column.to_frame())
    if len(own) > 1:
        commas = np.array([_marks_that_fit(_tidy(cell)) == {","} for cell in column])
        fault = "mixes decimal points with decimal commas, which are"
        refuse(commas, column, "number", fault, "Write all its numbers in one way.")
    if own:
        return own.pop()
    has_comma, all_marked = any("," in cell for cell in marked), len(marked) == len(cells)
    # A point is decimal in a comma-separated file, and when every number has three places.
    if not has_comma and (sep == "," or (all_marked and sep != ";")):
        return "."
    if len(others := decimal_evidence(elsewhere)) == 1:
        return others.pop()
    # Many whole numbers in the hundreds beside a few like 1,024: those are thousands.
    hundreds = sum(len(cell) == 3 and cell.isdigit() for cell in cells)
    if hundreds >= _ENOUGH_HUNDREDS or (has_comma and sep == "," and not all_marked):
        return "." if has_comma else ","
    line = column.index[[_tidy(cell) == marked[0] for cell in column]][0]
    raise LifetimeDataError(
        f"{title(column, 'number')} is ambiguous: {marked[0]!r} in line {line} could have a "
        "decimal mark or a thousands separator. Name the decimal mark with "
        f"{file_option('decimal', ',')} or {file_option('decimal', '.')}."
    )


def parse_numbers(column: pd.Series, decimal: str) -> pd.Series:
    """The column as numbers or timedeltas. Cells that are neither stay text, to be reported."""
    values = column.to_numpy()
    cells = _sample(column)
    if cells and all(map(_CLOCK.fullmatch, cells)):
        spans = pd.to_timedelta(column.str.strip().str.replace(",", ""), errors="coerce")
        unread = spans.isna() & ~column.str.strip().str.lower().isin(MISSING)
        return column if unread.any() else spans
    try:
        numbers = values.astype(float) if decimal == "." else None
    except ValueError:
        numbers = None
    if numbers is None:
        positions, distinct = pd.factorize(values)
        parsed = [_parse_cell(_tidy(cell), decimal) for cell in distinct]
        if any(isinstance(value, str) for value in parsed):
            return pd.Series(np.array(parsed, object)[positions], column.index, name=column.name)
        numbers = np.array(parsed)[positions]
    return whole_if_possible(pd.Series(numbers, column.index, name=column.name))


def whole_if_possible(column: pd.Series) -> pd.Series:
    values = column.to_numpy()
    if values.dtype.kind == "f" and np.all((np.abs(values) < 2**53) & (values == np.rint(values))):
        return column.astype(np.int64)
    return column


def _parse_cell(cell: str, decimal: str) -> float | str:
    if _WRITTEN_WITH[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[decimal]))
    if _WRITTEN_WITH[decimal].fullmatch(age := _unmarked(cell)):
        return age.translate(_TO_PYTHON[decimal]) + "+"
    if cell.lower() in MISSING:
        return np.nan
    # Marked, so that a number with the other decimal mark is not read as one later.
    return f"{cell} (decimal mark: {decimal})" if _marks_that_fit(cell) else cell
