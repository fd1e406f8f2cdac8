"""The likeliest code page of text that is not UTF-8."""

import math
import re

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
