"""Folding text, so that spellings that a reader takes for the same compare equal."""

import hashlib
import re
import unicodedata
from functools import lru_cache

KEY_LENGTH = 200
COLOUR_CODE = "\x1b\\[[0-9;]*m"
"""A pattern for what a terminal leaves around text that is copied from it."""
# Letters that Unicode does not decompose, and forms that writers use interchangeably.
_LETTERS = {
    "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ħ": "h", "ı": "i", "&": " and ",
    "ٱ": "ا", "ى": "ي", "ی": "ي", "ک": "ك", "ة": "ه", "ـ": "",
}  # fmt: skip
_APOSTROPHES = "'‘’‛`´′ʹʺʻʼʽʾʿˈ"
# Marks are accents in these blocks only; in Indic scripts and kana they spell the word.
_ACCENTS = ((0x0300, 0x036F), (0x0591, 0x05C7), (0x0610, 0x061A), (0x064B, 0x065F), (0x0670, 0x0670),
            (0x06D6, 0x06ED), (0x1AB0, 0x1AFF), (0x1DC0, 0x1DFF), (0xFE00, 0xFE2F))  # fmt: skip
_SPACES = re.compile(" +")


class _Folding(dict[int, str]):
    """A translation table that works out each character on first use."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        if character in _APOSTROPHES:
            folded = ""
        else:
            folded = "".join(map(_fold_part, unicodedata.normalize("NFKD", character).casefold()))
        self[point] = folded
        return folded


def _fold_part(character: str) -> str:
    if character in _LETTERS:
        return _LETTERS[character]
    category = unicodedata.category(character)
    if character in _APOSTROPHES or category == "Cf":
        return ""
    if category[0] == "M":
        return "" if any(low <= ord(character) <= high for low, high in _ACCENTS) else character
    return character if category[0] in "LN" else " "


_FOLDING = _Folding()
_ASCII_FOLDING = bytes(ord(_FOLDING[point][:1] or " ") if point < 128 else point for point in range(256))
# "C++" and "C#" are not "C": the signs stay where they end a word.
_SIGNED = re.compile(r"(?<=[A-Za-z])(\+\+|#)(?![^\W0-9]|[+#])")


@lru_cache(maxsize=1 << 15)
def fold(text: str) -> str:
    """Reduce text to lower-case words joined by single spaces, without accents, apostrophes or punctuation."""
    is_signed = "+" in text or "#" in text
    if text.isascii() and not is_signed:
        # Most text is ASCII, and bytes are translated many times faster.
        words = text.encode().replace(b"&", b" and ").translate(_ASCII_FOLDING, b"'`").split()
        return b" ".join(words).decode()
    pieces = _SIGNED.split(text) if is_signed else [text]
    folded = "".join(f"{piece} " if odd % 2 else piece.translate(_FOLDING) for odd, piece in enumerate(pieces))
    return unicodedata.normalize("NFC", _SPACES.sub(" ", folded).strip())


def shortened(key: str) -> str:
    """Shorten a long key to fit an index, ending it with a hash so that it still differs from any other."""
    return key if len(key) <= KEY_LENGTH else key[:KEY_LENGTH] + hashlib.sha256(key.encode()).hexdigest()[:32]
