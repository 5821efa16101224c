"""Cutting a stream into records before any is parsed, so that a bad one spoils only itself."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .files import DamagedFile
from .records import Refused

MAX_RECORD_BYTES = 8 << 20

# No boundary is longer than this, so one that starts earlier in the buffer is there whole.
_LOOKAHEAD = 4096


class Piece(NamedTuple):
    data: bytes
    start: int
    """The byte offset or line number at which it starts."""
    is_last: bool = False

    def line_at(self, offset: int) -> str:
        """Name the line that holds this offset of the piece, for a message."""
        return f"line {self.start + _count_lines(self.data[:offset])}"


def cut(chunks: Iterator[bytes], boundary: re.Pattern[bytes], *, by_line: bool) -> Iterator[Piece | Refused]:
    """Cut before each match of `boundary`, or after it when a named group took part.

    A piece that is too long, or that damage to the file cuts short, is refused.
    """
    buffer = bytearray()
    searched = dropped = 0
    start = passed = 1 if by_line else 0
    measure = _count_lines if by_line else len
    unit = "line" if by_line else "byte"
    damage = None
    is_over = False

    def take(length: int, *, is_last: bool = False) -> Piece | Refused:
        """Remove a piece from the start of the buffer, and return it or its refusal."""
        nonlocal start, passed, dropped
        data = bytes(buffer[:length])
        del buffer[:length]
        piece: Piece | Refused = Piece(data, start, is_last)
        if is_last and damage:
            piece = Refused(f"{unit} {start}", damage)
        elif dropped + length > MAX_RECORD_BYTES:
            piece = Refused(f"{unit} {start}", f"the record is longer than the limit of {MAX_RECORD_BYTES >> 20} MiB")
        start = passed = passed + measure(data)
        dropped = 0
        return piece

    while not is_over:
        try:
            buffer += next(chunks)
        except StopIteration:
            is_over = True
        except DamagedFile as error:
            is_over, damage = True, f"{error}: nothing from here on can be read"
        margin = 0 if is_over else _LOOKAHEAD
        while (match := boundary.search(buffer, searched)) and match.start() < len(buffer) - margin:
            length = match.end() if match.lastgroup else match.start()
            searched = match.end() - length
            if length or dropped:
                yield take(length)
        searched = max(searched, len(buffer) - margin)
        if searched > MAX_RECORD_BYTES:
            passed += measure(bytes(buffer[:searched]))
            del buffer[:searched]
            dropped, searched = dropped + searched, 0
    yield take(len(buffer), is_last=True)


def _count_lines(data: bytes) -> int:
    return data.count(b"\n") or data.count(b"\r")
