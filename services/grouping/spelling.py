"""Normalising the ways in which one name is romanised."""

import re
from functools import lru_cache

from anyascii import anyascii

from ...formats.text import fold

# In order. English, French, German, Polish and scholarly habits are all brought to one.
_SOUNDS = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        ("q|ck", "k"),
        ("t?[csz]+h?|kh", "s"),
        ("ph", "f"),
        ("w|ff$", "v"),
        ("x", "ks"),
        ("ou", "u"),
        ("[jy]", "i"),
        (r"(.)\1+", r"\1"),
        ("(?<![^aeiou])ie|(?<=[^aeiou])[ie]o(?=[^aeiou])", "e"),
        ("ine$", "in"),
    )
]
_WEAK_LETTERS = re.compile("[aeiouh]")
_STRONG_SOUNDS = str.maketrans("kg", "ss")


def is_latin(text: str) -> bool:
    return text.isascii() or max(fold(text), default="") < "\u0370"


@lru_cache(maxsize=1 << 14)
def romanised(word: str) -> str:
    """Give a folded word one spelling, the same for Dostoyevsky, Dostoevskii, Dostojewski and Достоевский."""
    word = fold(anyascii(word)).replace(" ", "") or word
    for pattern, sound in _SOUNDS:
        word = pattern.sub(sound, word)
    return word


@lru_cache(maxsize=1 << 14)
def skeleton(word: str) -> str:
    """Return the consonants that survive any romanisation. Many names share them, so they only narrow a search."""
    return _WEAK_LETTERS.sub("", romanised(word)).translate(_STRONG_SOUNDS) or "a"
