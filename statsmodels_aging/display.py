"""Numbers and tables for people to read. Users' text stays text in every format."""

import csv
import html
import io
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from statsmodels.iolib.table import SimpleTable

WIDTH = 88
_LATEX = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def format_number(value: float) -> str:
    if math.isfinite(value) and 1e4 <= abs(value) < 1e15:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{value:.4g}"


def format_percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def format_pvalue(pvalue: float, is_bound: bool = False) -> str:
    if pvalue < 1e-300:
        return "< 1e-300"
    return ("<= " if is_bound else "") + f"{pvalue:.3g}"


def pvalue_phrase(pvalue: float, is_bound: bool = False) -> str:
    text = format_pvalue(pvalue, is_bound)
    return f"p-value {text}" if text.startswith("<") else f"p-value = {text}"


def one_line(text: Any) -> str:
    """Text without line breaks or the control codes that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", str(text))


def label_text(label: Any) -> str:
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def wrap(text: str) -> str:
    return textwrap.fill(one_line(text), WIDTH, break_on_hyphens=False)


def spreadsheet_safe(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(cell, str) or re.fullmatch(r"-?[0-9.,]+(e[-+]?[0-9]+)?", cell):
        return cell
    return "'" + cell if re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


class SummaryTable(SimpleTable):
    """A statsmodels table with sentences beneath it, escaped in each output format."""

    def __init__(
        self,
        rows: Sequence[Sequence[Any]],
        title: str,
        headers: Sequence[str] | None = None,
        sentences: Sequence[str] = (),
    ) -> None:
        self.text_rows = [[one_line(cell) for cell in row] for row in rows]
        self.text_headers = list(headers or [])
        self.sentences = [one_line(sentence) for sentence in sentences]
        alignment = {"data_aligns": "l", "header_align": "l", "colsep": "  ", "title_align": "l"}
        super().__init__(self.text_rows, headers=headers, title=one_line(title), txt_fmt=alignment)

    @property
    def _all_rows(self) -> list[list[str]]:
        return [self.text_headers] * bool(self.text_headers) + self.text_rows

    def as_text(self, **fmt_dict: Any) -> str:
        lines = [line.rstrip() for line in super().as_text(**fmt_dict).splitlines()]
        return "\n".join([*lines, *map(wrap, self.sentences)])

    def as_html(self, **fmt_dict: Any) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>{}</tr>".format(
                "".join(f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in cells)
            )

        # The class stops a notebook's MathJax from reading dollar signs as math.
        return "\n".join(
            [
                '<div class="tex2jax_ignore mathjax_ignore"><table class="simpletable">',
                f"<caption>{html.escape(self.title)}</caption>",
                *[row(self.text_headers, "th")] * bool(self.text_headers),
                *(row(cells, "td") for cells in self.text_rows),
                "</table>",
                *(f"<p>{html.escape(sentence)}</p>" for sentence in self.sentences),
                "</div>",
            ]
        )

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        def escape(text: str) -> str:
            return "".join(_LATEX.get(symbol, symbol) for symbol in text)

        rows = [" & ".join(map(escape, cells)) + r" \\" for cells in self._all_rows]
        if self.text_headers:
            rows.insert(1, r"\hline")
        opening = r"\begin{tabular}{" + "l" * len(self.text_rows[0]) + "}"
        lines = [escape(self.title), "", opening, r"\hline", *rows, r"\hline", r"\end{tabular}"]
        if center:
            lines = [r"\begin{center}", *lines, r"\end{center}"]
        return "\n\n".join(["\n".join(lines), *map(escape, self.sentences)])

    as_latex = as_latex_tabular

    def as_csv(self, **fmt_dict: Any) -> str:
        buffer = io.StringIO()
        rows = [[self.title], *self._all_rows, *([sentence] for sentence in self.sentences)]
        csv.writer(buffer, lineterminator="\n").writerows(
            map(spreadsheet_safe, row) for row in rows
        )
        return buffer.getvalue()

    def __str__(self) -> str:
        return self.as_text()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return self.as_html()

    def _repr_latex_(self) -> str:
        return self.as_latex_tabular()


class ShownAsSummary:
    """A result that prints, and shows in a notebook, as its `summary`."""

    def summary(self) -> SummaryTable:
        raise NotImplementedError

    def print_summary(self) -> None:
        print(self.summary())

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
