"""Naming the code page of some text, and telling whether that is more than a guess."""

import re
from collections.abc import Sequence
from typing import NamedTuple

OTHER_SCRIPTS = (
    "windows-1251", "koi8-r", "cp866", "iso-8859-5", "windows-1253", "windows-1255", "windows-1256", "cp874",
    "gb18030", "big5", "cp932", "euc-jp", "cp949",
)  # fmt: skip
MULTI_BYTE = ("gb18030", "big5", "cp932", "euc-jp", "cp949")
_CYRILLIC = ("windows-1251", "koi8-r", "cp866", "iso-8859-5")
PAGES_OF_LANGUAGE = {
    **dict.fromkeys(("rus", "ukr", "bel", "bul", "srp", "scc", "mac", "kaz"), _CYRILLIC),
    **dict.fromkeys(("gre", "grc"), ("windows-1253",)),
    **dict.fromkeys(("heb", "yid"), ("windows-1255",)),
    **dict.fromkeys(("ara", "per", "urd"), ("windows-1256",)),
    "tha": ("cp874",), "chi": ("gb18030", "big5"), "jpn": ("cp932", "euc-jp"), "kor": ("cp949",),
}  # fmt: skip

# In East Asian code pages, the second byte of a character may be a letter or a sign of ASCII.
_WORDS = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+(?:[\x80-\xff][@-~]?[A-Za-z]*+)+")
_UKRAINIAN_IN_KOI8 = re.compile(rb"[\xa4\xa6\xa7\xad\xb4\xb6\xb7\xbd]")
_ASCII = bytes(range(0x80))
_SAMPLE_BYTES = 4_000
_FEWEST_BYTES = 12
_LEAST_SCORE = 0.1


class Guess(NamedTuple):
    page: str
    is_confident: bool


def foreign_words(data: bytes) -> bytes:
    """Return the first words that have bytes beyond ASCII, since markup and codes say nothing of the code page."""
    words = bytearray()
    for word in _WORDS.finditer(data):
        words += word[0][:_SAMPLE_BYTES] + b" "
        if len(words) >= _SAMPLE_BYTES:
            break
    return bytes(words)


def is_mostly_foreign(words: bytes) -> bool:
    """Whether more of the words' bytes are beyond ASCII than accents would explain."""
    foreign = len(words.translate(None, _ASCII))
    return foreign >= _FEWEST_BYTES and 2 * foreign > len(words) - words.count(b" ")


def guess(words: bytes, pages: Sequence[str], expected: Sequence[str] = (), lead: float = 2) -> Guess:
    """Choose the likeliest of these code pages. Those that suit the text's language are `expected`, and count double.

    The guess is confident if there is enough text, and it scores `lead` times as much as any page that reads otherwise.
    """
    # Imported here because it is slow to load and most files never need it.
    import chardet

    found = chardet.detect_all(words, ignore_threshold=True, include_encodings=pages, no_match_encoding=pages[0])
    named = (((it["encoding"] or pages[0]).lower().replace("ibm", "cp"), it["confidence"]) for it in found)
    ranked = ((score * (2 if page in expected else 1), page) for page, score in named if page in pages)
    (score, page), *others = sorted(ranked, reverse=True) or [(0.0, pages[0])]
    text = words.decode(page, "replace")
    rival = next((score for score, other in others if words.decode(other, "replace") != text), 0)
    is_enough = len(words.translate(None, _ASCII)) >= _FEWEST_BYTES
    page = "koi8-u" if page == "koi8-r" and _UKRAINIAN_IN_KOI8.search(words) else page
    return Guess(page, is_enough and score >= max(_LEAST_SCORE, lead * rival))
