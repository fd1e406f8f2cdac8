"""A result's summary as text, HTML, LaTeX and CSV. Users' text stays text in each."""

import csv
import html
import io
import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from statsmodels.iolib.table import SimpleTable

from statsmodels_aging.formatting import WIDTH, one_line, spreadsheet_safe, wrap

_GAP = "  "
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


def _aligned(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """The lines of each row, with the widest columns wrapped so that all fit the page."""
    widths = [max(map(len, column)) or 1 for column in zip(*rows, strict=True)]
    while sum(widths) + len(_GAP) * (len(widths) - 1) > WIDTH:
        widths[widths.index(max(widths))] -= 1
    aligned = []
    for row in rows:
        cells = [
            [cell] if len(cell) <= width else textwrap.wrap(cell, width, break_on_hyphens=False)
            for cell, width in zip(row, widths, strict=True)
        ]
        lines = zip_longest(*cells, fillvalue="")
        aligned.append([_GAP.join(map(str.ljust, line, widths)).rstrip() for line in lines])
    return aligned


def html_table(rows: Sequence[Sequence[str]], headers: Sequence[str] = (), top: str = "") -> str:
    """From cells that are HTML already."""

    def row(cells: Sequence[str], tag: str) -> str:
        style = "text-align:left;vertical-align:top"
        return "<tr>{}</tr>".format("".join(f'<{tag} style="{style}">{c}</{tag}>' for c in cells))

    lines = [row(headers, "th")] if headers else []
    lines += [row(cells, "td") for cells in rows]
    return "\n".join([f'<table class="simpletable">{top}', *lines, "</table>"])


class SummaryTable(SimpleTable):
    """A statsmodels table, with labeled findings in the `lead` and sentences beneath."""

    def __init__(
        self,
        rows: Sequence[Sequence[Any]],
        title: str,
        headers: Sequence[str] | None = None,
        sentences: Sequence[str] = (),
        lead: Sequence[tuple[str, str]] = (),
    ) -> None:
        self.text_rows = [[one_line(cell) for cell in row] for row in rows]
        self.text_headers = [one_line(header) for header in headers or []]
        self.sentences = [one_line(sentence) for sentence in sentences]
        self.lead = [[f"{label}:", one_line(text)] for label, text in lead]
        super().__init__(self.text_rows or self.lead, headers=headers, title=one_line(title))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"lead": []} | state)  # format 1 had none

    @property
    def _all_rows(self) -> list[list[str]]:
        return [self.text_headers, *self.text_rows] if self.text_headers else self.text_rows

    def as_text(self, **fmt_dict: Any) -> str:
        lead = [line for row in _aligned(self.lead) for line in row]
        rows = _aligned(self._all_rows)
        width = max((len(line) for row in rows for line in row), default=0)
        if self.text_headers:
            rows.insert(1, ["-" * width])
        table = ["=" * width, *(line for row in rows for line in row), "-" * width] if rows else []
        top = [wrap(self.title), "", *lead, ""] if lead else [wrap(self.title)]
        return "\n".join([*top, *table, *map(wrap, self.sentences)]).rstrip()

    def as_html(self, **fmt_dict: Any) -> str:
        def escaped(rows: Sequence[Sequence[str]]) -> list[list[str]]:
            return [[html.escape(cell) for cell in row] for row in rows]

        caption = f"<caption>{html.escape(self.title)}</caption>" if self.title else ""
        parts = []
        if self.lead:
            parts, caption = [html_table(escaped(self.lead), top=caption)], ""
        if self.text_rows:
            (headers,) = escaped([self.text_headers])
            parts.append(html_table(escaped(self.text_rows), headers, caption))
        parts += [f"<p>{html.escape(sentence)}</p>" for sentence in self.sentences]
        # The class stops a notebook's MathJax from reading dollar signs as math.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        def escape(text: str) -> str:
            return "".join(_LATEX.get(symbol, symbol) for symbol in text)

        rows = [" & ".join(map(escape, cells)) + r" \\" for cells in self._all_rows]
        if self.text_headers:
            rows.insert(1, r"\hline")
        table = []
        if rows:
            opening = r"\begin{tabular}{" + "l" * len(self.text_rows[0]) + "}"
            table = [opening, r"\hline", *rows, r"\hline", r"\end{tabular}"]
        if table and center:
            table = [r"\begin{center}", *table, r"\end{center}"]
        lead = [escape(" ".join(row)) for row in self.lead]
        return "\n\n".join(
            [escape(self.title), *lead, "\n".join(table), *map(escape, self.sentences)]
        )

    as_latex = as_latex_tabular

    def as_csv(self, **fmt_dict: Any) -> str:
        buffer = io.StringIO()
        rows = [[self.title], *self.lead, *self._all_rows, *([text] for text in self.sentences)]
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
        """Print the `summary`."""
        print(self.summary())

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
