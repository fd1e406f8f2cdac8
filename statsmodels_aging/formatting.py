"""Numbers and labels for people to read."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, SupportsInt

import numpy as np

WIDTH = 88
_DECIMALS: ContextVar[int | None] = ContextVar("decimals", default=None)
_TYPICAL_RATE: ContextVar[float | None] = ContextVar("typical_rate", default=None)


@contextmanager
def holding(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    """Give a context variable this value within a ``with`` block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def with_decimals(decimals: int | None) -> AbstractContextManager[None]:
    """Numbers, estimates and p-values get this many decimals, or with None their usual digits."""
    return holding(_DECIMALS, decimals)


def with_typical_rate(rate: float | None) -> AbstractContextManager[None]:
    """Every rate is shown in the unit that suits this one, such as "per million hours"."""
    return holding(_TYPICAL_RATE, rate)


def typical_rate(own: float) -> float:
    """The rate from which to choose a unit: the report's or, outside a report, `own`."""
    return _TYPICAL_RATE.get() or own


def _fixed(value: float, decimals: int) -> str:
    """Fixed decimals, or an exponent if the number would read as zero or be very long."""
    is_plain = value == 0 or 0.5 * 10.0**-decimals < abs(value) < 1e15
    return f"{value:,.{decimals}f}" if is_plain else f"{value:.{decimals}e}"


def format_number(value: float) -> str:
    if (decimals := _DECIMALS.get()) is not None:
        return _fixed(value, decimals)
    if math.isfinite(value) and 1e4 <= abs(value) < 1e15:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{value:.4g}"


def format_given(value: float) -> str:
    """A number that the user gave, with all its digits: 1,095 and not 1,100."""
    return f"{value:,.15g}"


def format_fixed(value: float, decimals: int = 3) -> str:
    """A number with fixed decimals, for a column of like numbers. NaN is blank."""
    asked = _DECIMALS.get()
    return "" if math.isnan(value) else f"{value:.{decimals if asked is None else asked}f}"


def format_rough(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, without an exponent where that reads better."""
    if not math.isfinite(value):
        return str(value)
    if (decimals := _DECIMALS.get()) is not None:
        return _fixed(value, decimals)
    rounded = float(f"{value:.{digits}g}")
    return (
        f"{rounded:,.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e12 else f"{rounded:.{digits}g}"
    )


def format_rounded_up(factor: float) -> str:
    """A bound above 1, to two decimals if it is near 1. Rounding must not make it tighter."""
    scale = 100 if factor < 1.5 else 10 if factor < 10 else 1
    return f"{np.ceil(factor * scale) / scale:,.15g}"


def estimate_digits(value: float, *limits: float) -> list[str]:
    """A value and any limits, with two digits or as many as it takes to tell the limits apart."""
    width = limits[1] - limits[0] if limits else 0
    narrowness = abs(value) / width if 0 < width < math.inf else 0
    digits = (
        min(2 + int(math.log10(max(2 * narrowness, 1)) + 0.5), 9) if narrowness < math.inf else 2
    )
    return [format_rough(number, digits) for number in (value, *limits)]


def format_estimate(value: float, lower: float, upper: float, unit: str = "") -> str:
    """An estimate with its interval, such as "3.4 times (2.7 to 4.2)"."""
    value_text, low, high = estimate_digits(value, lower, upper)
    unit = f" {unit}" if unit else ""
    if value == math.inf:
        return f"{low}{unit} or more"
    return f"{value_text}{unit} ({low} {'or more' if upper == math.inf else f'to {high}'})"


def format_share(share: float) -> str:
    """A whole percentage, with decimals if it would otherwise read as none or all."""
    for decimals in range(8):
        text = f"{share:.{decimals}%}"
        if share in (0, 1) or float(text[:-1]) not in (0, 100):
            break
    return text


def format_percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def format_pvalue(pvalue: float, is_bound: bool = False) -> str:
    if (decimals := _DECIMALS.get()) is not None and not math.isnan(pvalue):
        step = 10.0 ** -(decimals := max(decimals, 1))
        if pvalue < step:
            return f"< {step:.{decimals}f}"
        shown = math.ceil(pvalue / step - 1e-9) * step if is_bound else pvalue
        return ("<= " if is_bound else "") + f"{shown:.{decimals}f}"
    if pvalue < 1e-300:
        return "< 1e-300"
    return ("<= " if is_bound else "") + f"{pvalue:.3g}"


def pvalue_phrase(pvalue: float, is_bound: bool = False) -> str:
    text = format_pvalue(pvalue, is_bound)
    return f"p-value {text}" if text.startswith("<") else f"p-value = {text}"


def one_line(text: Any) -> str:
    """Text without line breaks or the control codes that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", str(text))


def counted(count: SupportsInt, noun: str, plural: str = "") -> str:
    return f"{int(count):,} {noun if int(count) == 1 else plural or noun + 's'}"


def singular(unit: str) -> str:
    """Such as "hour" for "hours". A short word such as "ms" is a symbol, and stays."""
    return unit.removesuffix("s") if len(unit) > 2 else unit


def in_unit(number: str, unit: str | None) -> str:
    """Such as "1 month" or "12 months". There may be no unit."""
    return f"{number} {singular(unit) if number == '1' else unit}" if unit else number


def label_text(label: Any) -> str:
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def natural_order(label: Any) -> list[tuple[int, float, str]]:
    """A sort key under which 2 comes before 10, in numbers and within text."""
    parts = re.split(r"((?:(?<!\w)-)?\d+(?:\.\d+)?)", label_text(label).casefold())
    return [(0, float(part), "") if i % 2 else (1, 0, part) for i, part in enumerate(parts) if part]


def wrap(text: str) -> str:
    return textwrap.fill(one_line(text), WIDTH, break_on_hyphens=False)


def spreadsheet_safe(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(cell, str) or re.fullmatch(r"-?[0-9.,]+(e[-+]?[0-9]+)?", cell):
        return cell
    return "'" + cell if re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


def listing(values: Iterable[Any], most: int = 8) -> str:
    """The first few values, for a message."""
    values = [
        value.item() if isinstance(value, np.number | np.bool_) else value for value in values
    ]
    shown = ", ".join(_short(value) for value in values[:most])
    return shown + (f" and {len(values) - most:,} more" if len(values) > most else "")


def _short(value: Any) -> str:
    if isinstance(value, str):
        return repr(str(value if len(value) <= 40 else value[:37] + "..."))
    return f"{value:.10g}" if isinstance(value, float) else str(value)
