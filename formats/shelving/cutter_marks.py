"""Cutter marks: by the Library of Congress's rules, or from a table of prefixes."""

from bisect import bisect_right
from collections.abc import Sequence

from anyascii import anyascii

from ..text import fold

# Each letter begins a run that takes one digit.
_AFTER_VOWEL = {"a": 2, "d": 3, "l": 4, "n": 5, "p": 6, "r": 7, "s": 8, "u": 9}
_AFTER_S = {"a": 2, "ch": 3, "e": 4, "h": 5, "m": 6, "t": 7, "u": 8, "w": 9}
_AFTER_QU = {"a": 3, "e": 4, "i": 5, "o": 6, "r": 7, "t": 8, "y": 9}
_AFTER_CONSONANT = {"a": 3, "e": 4, "i": 5, "o": 6, "r": 7, "u": 8, "y": 9}
_EXPANSION = {"a": 3, "e": 4, "i": 5, "m": 6, "p": 7, "t": 8, "w": 9}


def _digit(runs: dict[str, int], letters: str) -> str:
    return str(max((digit for start, digit in runs.items() if start <= letters), default=2)) if letters else ""


def _romanised(heading: str) -> str:
    return fold(anyascii(heading))


def by_library_of_congress(heading: str) -> str:
    """Make a mark of a letter and two digits for a folded heading.

    Other scripts are romanised, and numerals come before A.
    """
    letters = "".join(filter(str.isalnum, _romanised(heading)))
    if not letters[:1].isalpha():
        return f"A1{max(int(letters[:1] or 0), 2)}"
    initial, rest = letters[0], letters[1:]
    if initial == "q" and rest[:1] < "u":
        digits, rest = "2", rest
    elif letters.startswith("qu"):
        digits, rest = _digit(_AFTER_QU, rest[1:]) or "3", rest[2:]
    elif letters.startswith("sch"):
        digits, rest = "3", rest[2:]
    else:
        runs = _AFTER_VOWEL if initial in "aeiou" else _AFTER_S if initial == "s" else _AFTER_CONSONANT
        digits, rest = _digit(runs, rest) or "2", rest[1:]
    return initial.upper() + digits + _digit(_EXPANSION, rest)


def initials_of(heading: str) -> set[str]:
    """The letters under which a table may hold the heading."""
    return {heading[:1], _romanised(heading)[:1]}


def mark_for(heading: str, table: Sequence[tuple[str, str]]) -> str:
    """The mark of the last prefix that does not come after the heading, in a sorted table of prefixes and marks.

    A heading whose initial the table lacks is romanised. If that is lacking too, the Library of Congress's rules apply.
    """
    for spelling in (heading, _romanised(heading)):
        after = bisect_right(table, spelling, key=lambda entry: entry[0])
        for prefix, mark in table[max(after - 1, 0) : after + 1]:
            if prefix[0] == spelling[:1]:
                return mark
    return by_library_of_congress(heading)
