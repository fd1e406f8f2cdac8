"""From a path or a stream to bytes, and from bytes to text in the likeliest encoding."""

import codecs
import math
import os
import re
import sys
import unicodedata
from typing import Any

from statsmodels_aging.errors import MAX_FILE_BYTES, LifetimeDataError
from statsmodels_aging.intake.own_call import file_option
from statsmodels_aging.intake.table import limit_rows
from statsmodels_aging.notes import Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ESCAPED_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
# Terminal colors, NULs, zero-width marks and the code fence around a pasted table.
_DEBRIS = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\ufeff\u200b]|^```\\w*$", re.MULTILINE)
# Text has hardly any control codes at its start, and a binary file has many.
_START, _MOST_CONTROL_CODES = 2000, 10


def read_bytes(source: Any) -> Any:
    """The bytes or text of a path, of an open file, or of standard input if `source` is "-"."""
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if not hasattr(source, "read"):
        with open(os.path.expanduser(source), "rb") as file:
            _limit_bytes(os.fstat(file.fileno()).st_size)
            return read_bytes(file)
    content = source.read(MAX_FILE_BYTES + 1)
    _limit_bytes(len(content))
    return content


def _limit_bytes(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LifetimeDataError(
            f"The file holds more than the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB. Remove the "
            "columns that are not needed, or count equal rows."
        )


def to_text(content: bytes | str, encoding: str | None, notes: list[Note]) -> str:
    """Text with "\\n" line ends. An encoding that had to be inferred is named in `notes`."""
    text = content if isinstance(content, str) else _decode(content, encoding, notes)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limit_rows(text.count("\n") - 1000)  # titles and comments are no rows
    if any(mark in text for mark in ("\x1b", "\x00", "\x1a", "\ufeff", "\u200b", "```")):
        text = _DEBRIS.sub("", text)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:_START])) > _MOST_CONTROL_CODES:
        raise LifetimeDataError("The file does not look like text. Save it as CSV or xlsx.")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _decode(content: bytes, encoding: str | None, notes: list[Note]) -> str:
    encoding = encoding or _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        message = f"There is no encoding {encoding!r}. Try utf-8 or cp1252."
        raise LifetimeDataError(message) from None
    except UnicodeError:
        if encoding:
            raise LifetimeDataError(
                f"The file is not valid {encoding} text. Save it again, or name the right "
                f"one with {file_option('encoding')}."
            ) from None
    encoding = code_page(content)
    text = f"The file is not UTF-8, and was read as {encoding}."
    notes.append(Note("encoding", text, remedy=f"Set another with {file_option('encoding')}."))
    if encoding == "cp1252":
        # This also reads a UTF-8 file in which an editor left a few cp1252 bytes.
        return content.decode("utf-8", "surrogateescape").translate(_ESCAPED_BYTES)
    return content.decode(encoding, "replace")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_START]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > 0.3 * len(start):
            return encoding
    return None


_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "cp932", "gbk",
    "cp949", "big5",
]  # fmt: skip
# Each alphabet from its commonest letter to its rarest. These pages put their letters on the same
# bytes, so on a few words a general detector takes one for another.
_RUSSIAN = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"
_ALPHABETS = {
    "cp1251": _RUSSIAN,
    "koi8-r": _RUSSIAN,
    "cp866": _RUSSIAN,
    "cp1255": "יוהלמאתרבשנעםדקחכפסןטגצזךףץ",
    "cp1253": "ατοεινρσπκημλυςίάόέγδωήχθφύβώξζψ",
    "cp1256": "اليمونرتبةعدسفهكقأحجشطصىخإضزثذئغءظؤآ",
}
_ONLY_AT_THE_END = re.compile(r"[םןךףץςة]\w")
_NEVER_AT_THE_END = re.compile(r"\w[מנכצσ]\b")
# The mean log chance of a letter: about −3.1 in real words, and below this in gibberish.
_PLAUSIBLE = -3.75
# This many bytes show the code page.
_SAMPLE_BYTES = 200_000


def code_page(content: bytes) -> str:
    lines = re.findall(rb"^.*[\x80-\xff].*$", content[:_SAMPLE_BYTES], re.MULTILINE)
    sample = b"\n".join(lines)
    # Western words have an accent here and there, which is too little for a detector to go on.
    if not re.search("[\udc80-\udcff]{3}", sample.decode("utf-8", "surrogateescape")):
        return "cp1252"
    words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", sample)))
    scores = {page: _plausibility(words.decode(page, "replace"), page) for page in _ALPHABETS}
    likeliest = max(scores, key=scores.__getitem__)
    if scores[likeliest] > _PLAUSIBLE:
        return likeliest
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _plausibility(text: str, page: str) -> float:
    alphabet, letters = _ALPHABETS[page], text.lower().replace(" ", "")
    decay = 3 / len(alphabet)
    ranks = (alphabet.find(letter) for letter in letters)
    total = sum(math.log(decay) - decay * rank if rank >= 0 else -9 for rank in ranks)
    odd_case = sum(word not in (word.lower(), word.title(), word.upper()) for word in text.split())
    misplaced = len(_ONLY_AT_THE_END.findall(text)) + len(_NEVER_AT_THE_END.findall(text))
    # Text in capitals is possible, but lower case in another page is likelier.
    capitals = 0.3 * sum(map(str.isupper, text))
    return (total - 6 * (odd_case + misplaced) - capitals) / len(letters)
