"""A result's summary as text, HTML, LaTeX and CSV. A user's text is escaped in each."""

import csv
import html
import io
import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from statsmodels.iolib.table import SimpleTable

from statsmodels_aging.caller import notebook_shell
from statsmodels_aging.errors import check_choice, check_integer
from statsmodels_aging.formatting import WIDTH, one_line, spreadsheet_safe, with_decimals, wrap
from statsmodels_aging.summary_table.latex import environment, escape, tabulars

_GAP = "  "
_CELL_STYLE = "text-align:left;vertical-align:top"
_STYLES = ("ascii", "html", "latex")
# A float has no more.
_MOST_DECIMALS = 15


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


class Html(str):
    """Text that is HTML already."""


def element(tag: str, *children: str, **attributes: str) -> Html:
    """An HTML element. Each child is escaped, unless it is `Html`. Write `class_` for "class"."""
    named = "".join(f' {key.rstrip("_")}="{html.escape(text)}"' for key, text in attributes.items())
    parts = [each if isinstance(each, Html) else html.escape(one_line(each)) for each in children]
    content = ("" if tag == "tr" else "\n").join(filter(None, parts))
    return Html(f"<{tag}{named}>{content}</{tag}>")


def html_table(rows: Sequence[Sequence[str]], headers: Sequence[str] = (), title: str = "") -> Html:
    def row(cells: Sequence[str], tag: str) -> Html:
        return element("tr", *(element(tag, cell, style=_CELL_STYLE) for cell in cells))

    lines = [element("caption", title)] if title else []
    lines += [row(headers, "th")] if headers else []
    return element("table", *lines, *(row(cells, "td") for cells in rows), class_="simpletable")


class SummaryTable(SimpleTable):
    """A statsmodels table, with labeled findings in the `lead` and sentences beneath."""

    # The tables that stand for this one in LaTeX, if a paper needs less than the console does.
    for_latex: Sequence["SummaryTable"] = ()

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
        return "\n".join([*top, *table, *map(wrap, self.sentences)]).lstrip("\n").rstrip()

    def as_html(self, **fmt_dict: Any) -> str:
        parts = [html_table(self.lead, title=self.title)] if self.lead else []
        if self.text_rows:
            parts.append(html_table(self.text_rows, self.text_headers, "" if parts else self.title))
        parts += [element("p", sentence) for sentence in self.sentences]
        # The class stops a notebook's MathJax from reading dollar signs as math.
        return element("div", *parts, class_="tex2jax_ignore mathjax_ignore")

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        return "\n\n".join(table._latex(center) for table in self.for_latex or [self])

    def _latex(self, center: bool) -> str:
        tables = tabulars(self.lead, ruled=False) if self.lead else []
        tables += tabulars(self.text_rows, self.text_headers) if self.text_rows else []
        title = rf"\textbf{{{escape(self.title)}}}\par\nopagebreak\medskip" if self.title else ""
        body = [
            title,
            r"\small\renewcommand{\arraystretch}{1.2}",
            "\n\\par\\medskip\n".join(tables),
        ]
        parts = [environment("center" if center else "flushleft", "\n".join(body).strip())]
        if self.sentences:
            parts.append(environment("flushleft", "\n\n".join(map(escape, self.sentences))))
        return "\n".join(parts)

    def as_latex(self, center: bool = True, **fmt_dict: Any) -> str:
        return self.as_latex_tabular(center)

    def as_csv(self, **fmt_dict: Any) -> str:
        buffer = io.StringIO()
        rows = [[self.title], *self.lead, *self._all_rows, *([text] for text in self.sentences)]
        csv.writer(buffer, lineterminator="\n").writerows(
            map(spreadsheet_safe, row) for row in rows
        )
        return buffer.getvalue()

    def __repr__(self) -> str:
        return self.as_text()


class SummaryTables(SummaryTable):
    """Several tables, one beneath another. As a statsmodels table, it is the first."""

    def __init__(self, tables: Sequence[SummaryTable]) -> None:
        first, self.tables = tables[0], list(tables)
        super().__init__(first.text_rows, first.title, first.text_headers or None)

    def as_text(self, **fmt_dict: Any) -> str:
        return "\n\n".join(table.as_text() for table in self.tables)

    def as_html(self, **fmt_dict: Any) -> str:
        return "\n".join(table.as_html() for table in self.tables)

    def _latex(self, center: bool) -> str:
        return "\n\n".join(table.as_latex_tabular(center) for table in self.tables)

    def as_csv(self, **fmt_dict: Any) -> str:
        return "\n".join(table.as_csv() for table in self.tables)


class ShownAsSummary:
    """A result that prints, and shows in a notebook, as its `summary`."""

    def summary(self) -> SummaryTable:
        raise NotImplementedError

    def print_summary(self, decimals: int | None = None, style: str | None = None) -> None:
        """Print the `summary`.

        Parameters
        ----------
        decimals : int, optional
            The decimals of each figure. By default each gets a few significant digits.
        style : {"ascii", "html", "latex"}, optional
            By default "ascii". A notebook shows "html" as a table, and elsewhere it is printed.
        """
        if decimals is not None:
            decimals = check_integer("decimals", decimals, 0, _MOST_DECIMALS)
        if style is not None:
            check_choice("style", style, _STYLES)
        with with_decimals(decimals):
            table = self.summary()
        if style == "html" and notebook_shell():
            from IPython.display import HTML, display

            display(HTML(table.as_html()))
        elif style == "html":
            print(table.as_html())
        else:
            print(table.as_latex() if style == "latex" else table.as_text())

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
