"""Words that several parts of a log's results share."""

from statsmodels_aging.formatting import format_pvalue
from statsmodels_aging.repairs.history import History


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def short_pvalue(pvalue: float, is_bound: bool = False) -> str:
    text = format_pvalue(float(f"{pvalue:.2g}"), is_bound)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def describe_log(history: History) -> str:
    failures, rows = counted(history.n_events, "failure"), counted(history.n_rows, "row")
    if not history.shows_repairs:
        return f"{counted(history.n_machines, 'life', 'lives')} and {failures}, in {rows}"
    gaps = counted(len(history.whole_gaps), "whole gap")
    return f"{counted(history.n_machines, 'machine')}, {failures} and {gaps}, in {rows}"
