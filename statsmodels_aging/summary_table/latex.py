"""Text and tables as LaTeX that needs no package."""

import re
import unicodedata
from collections.abc import Sequence

_TEXT = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "|": r"\textbar{}", "`": r"\textasciigrave{}", "–": "--", "—": "---", "’": "'", "‘": "`",
    "“": "``", "”": "''", "…": r"\dots{}", "°": r"\textdegree{}", "€": r"\texteuro{}",
    "£": r"\pounds{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}",
    "ł": r"\l{}", "Ł": r"\L{}", "\u00a0": "~",
}  # fmt: skip
_MATH = {
    "<": "<", ">": ">", "<=": r"\leq", ">=": r"\geq", "≤": r"\leq", "≥": r"\geq", "−": "-",
    "×": r"\times", "±": r"\pm", "≈": r"\approx", "≠": r"\neq", "∞": r"\infty", "√": r"\surd",
    "∫": r"\int", "→": r"\rightarrow", "·": r"\cdot", "′": "'", "½": r"\frac12", "µ": r"\mu",
    "ᵀ": "^T", "λ": r"\lambda", "Λ": r"\Lambda", "ς": r"\varsigma",
}  # fmt: skip
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
# Unicode's combining marks, and the commands that put them on a letter.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                    "`'^~=u.\"rHvc", strict=True))  # fmt: skip
_TOKEN = re.compile(
    r"(?<![\w.,-])(?P<digits>-?\d+(?:\.\d+)?)(?:e(?P<power>[-+]\d+))?(?![\w-])|[<>]=|-(?=-)|.", re.S
)
_NUMBER = re.compile(r"([<>≤≥]=? ?)?[-−]?[\d.,]+(e[-+]\d+)?%?|")
# A line of the default page holds about this many small letters, and a gap takes this many.
_LINE, _GAP = 72, 2.5
# A tabular cannot break across pages, so a longer table is cut into several.
_MOST_LINES = 34


def _symbol(symbol: str) -> str:
    if symbol in _TEXT:
        return _TEXT[symbol]
    if symbol in _MATH:
        return f"${_MATH[symbol]}$"
    if symbol.isascii():
        return symbol
    if symbol in _GREEK:
        name = unicodedata.name(symbol).split()[-1]
        return f"$\\{name.title() if symbol.isupper() else name.lower()}$"
    kind, plain = unicodedata.decomposition(symbol), unicodedata.normalize("NFKD", symbol)
    if kind.startswith(("<super>", "<sub>")) and plain.isascii():
        return f"${'^' if kind.startswith('<super>') else '_'}{{{plain}}}$"
    if len(plain) == 2 and plain[0].isascii() and plain[0].isalpha() and plain[1] in _ACCENTS:
        return f"\\{_ACCENTS[plain[1]]}{{{plain[0]}}}"
    # pdflatex has no font for other scripts, so it shows the code. XeTeX and LuaTeX get the letter.
    return rf"\ifdefined\Umathcode {symbol}\else{{[U+{ord(symbol):04X}]}}\fi{{}}"


def _token(match: re.Match[str]) -> str:
    digits, power = match["digits"], match["power"]
    if power:
        factor = "" if digits == "1" else rf"{digits}\times"
        return f"${factor}10^{{{int(power)}}}$"
    if digits:
        return digits.replace("-", "$-$")
    return "-{}" if match.string.startswith("--", match.start()) else _symbol(match[0])


def escape(text: str) -> str:
    """Any text as LaTeX that shows it, with real signs for <=, minus and powers of ten."""
    return _TOKEN.sub(_token, text).replace("$$", "${}$")


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    """The columns' widths in letters. The widest shrink toward their longest word until all fit."""
    columns = list(zip(*rows, strict=True))
    widths = [max(map(len, column)) for column in columns]
    least = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    while sum(widths) + _GAP * (len(widths) - 1) > _LINE:
        narrowable = [i for i, width in enumerate(widths) if width > least[i]]
        if not narrowable:
            break
        widths[max(narrowable, key=widths.__getitem__)] -= 1
    return widths


def tabulars(
    rows: Sequence[Sequence[str]], headers: Sequence[str] = (), ruled: bool = True
) -> list[str]:
    """A table of plain text, in pieces that fit a page. Numbers align right, and text wraps."""
    everything = [headers, *rows] if headers else rows
    widths, formats = _widths(everything), []
    for i, width in enumerate(widths):
        if max(len(row[i]) for row in everything) > width:
            formats.append(rf"p{{{width / _LINE:.2f}\linewidth}}")
        else:
            formats.append("r" if all(_NUMBER.fullmatch(row[i]) for row in rows) else "l")

    def line(cells: Sequence[str]) -> str:
        starts = (r"\raggedright " if form.startswith("p") else "" for form in formats)
        text = " & ".join(start + escape(cell) for start, cell in zip(starts, cells, strict=True))
        return text + (r" \tabularnewline" if formats[-1].startswith("p") else r" \\")

    rule = [r"\hline"] if ruled else []
    top = [rf"\begin{{tabular}}{{@{{}}{''.join(formats)}@{{}}}}", *rule]
    top += [line(headers), *rule] if headers else []
    pieces: list[list[str]] = [[]]
    height = 0
    for row in rows:
        lines = max(-(-len(cell) // max(width, 1)) for cell, width in zip(row, widths, strict=True))
        if pieces[-1] and height + lines > _MOST_LINES:
            pieces.append([])
            height = 0
        pieces[-1].append(line(row))
        height += lines
    return ["\n".join([*top, *piece, *rule, r"\end{tabular}"]) for piece in pieces]


def environment(name: str, body: str) -> str:
    return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"


def document(body: str) -> str:
    return f"\\documentclass{{article}}\n{environment('document', body)}\n"
