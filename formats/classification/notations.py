"""What a notation covers. Marks become keys that sort in shelf order, and a class is a span of such keys."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from ...models.catalogue.kinds import ClassScheme
from ..code_tables import read_table
from ..records import ClassCaption

_LAST = "\uffff"
_LETTERS = r"(K[A-Z]{2}|DAW|DJK|[A-HJ-NP-VZ][A-Z]?)"
_NUMBER = r"(\d{1,4})(?!\d)(?:\.(\d+))?"
_LCC = re.compile(rf"{_LETTERS}(?:[ ']?{_NUMBER}|$)")
_DEWEY = re.compile(r"[A-Za-z]{0,3} ?(\d{3})(?!\d)(?:\.(\d+))?")
_DECIMAL = re.compile(r"(?:\([^()]*\)|\[)*(\d.*)")


class Span(NamedTuple):
    """The first and last keys of a class."""

    low: str
    high: str


@cache
def shipped_classes() -> list[ClassCaption]:
    rows = read_table("classification/outlines.tsv", 3)
    return [ClassCaption(ClassScheme(scheme), notation, caption) for scheme, notation, caption in rows]


@lru_cache(maxsize=1 << 14)
def mark_key(scheme: ClassScheme, mark: str) -> str | None:
    """Return the key of a class mark, or None if it is no notation of the scheme, as "Microfilm 12" is not."""
    if scheme is ClassScheme.LCC:
        if not (found := _LCC.match(mark.upper().lstrip("[("))):
            return None
        return f"{found[1]:3}{int(found[2] or 0):04}{found[3] or ''}"
    if scheme is ClassScheme.DDC:
        found = _DEWEY.match(re.sub(r"[/'′\[\]]", "", mark))
        return found[1] + (found[2] or "") if found else None
    found = _DECIMAL.match(mark)
    return found[1].replace(".", "") if found else None


@lru_cache(maxsize=1 << 16)
def span_of(scheme: ClassScheme, notation: str) -> Span | None:
    """Return what a class covers, or None if its notation is not understood. It may be a range: "QC170-197"."""
    start, _, end = notation.partition("-" if scheme in (ClassScheme.LCC, ClassScheme.DDC) else "/")
    if end.startswith("."):
        end = start.rpartition(".")[0] + end
    if scheme is ClassScheme.LCC and end[:1].isdigit():
        end = re.split(r"\d", start)[0] + end
    low, high = _prefix(scheme, start, is_alone=not end), _prefix(scheme, end or start, is_alone=not end)
    return Span(low, high + _LAST) if low and high and low < high + _LAST else None


def _prefix(scheme: ClassScheme, notation: str, *, is_alone: bool) -> str | None:
    """Return the text that the keys of all marks in a class start with."""
    if scheme is ClassScheme.LCC:
        if not _LCC.fullmatch(notation):
            return None
        if notation.isalpha():
            # KFA is a part of KF, but DAW is no part of DA.
            return notation if len(notation) == 1 or notation[0] == "K" else f"{notation:3}"
    elif scheme is ClassScheme.DDC:
        if not re.fullmatch(r"\d{1,2}|\d{3}(\.\d+)?", notation):
            return None
        if "." not in notation:
            # The zeros of 500 and 530 only fill places.
            return notation[0] + notation[1:].rstrip("0") if is_alone and len(notation) == 3 else notation
    elif not notation[:1].isdigit():
        return None
    return mark_key(scheme, notation)


class Outline:
    """The classes of one scheme, arranged by which contains which."""

    def __init__(self, spans: Iterable[Span]) -> None:
        widest_first = sorted({*spans}, key=lambda span: span.high, reverse=True)
        self._spans = sorted(widest_first, key=lambda span: span.low)
        self.enclosing: dict[Span, Span | None] = {}
        """The narrowest other class that contains each class."""
        previous = None
        for span in self._spans:
            self.enclosing[span] = self._reaching(previous, span.high)
            previous = span

    def find(self, key: str) -> Span | None:
        """Return the narrowest class that contains a mark's key."""
        at = bisect_right(self._spans, key, key=lambda span: span.low)
        return self._reaching(self._spans[at - 1], key) if at else None

    def _reaching(self, span: Span | None, key: str) -> Span | None:
        while span and span.high < key:
            span = self.enclosing[span]
        return span
