"""A sheet as rows of text, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..files import Content, read_whole
from ..records import UnreadableFile
from ..text import COLOUR_CODE
from .choices import Choices
from .headers import count_known_headers

MOST_BYTES = 100_000_000
MOST_ROWS = 250_000
MOST_COLUMNS = 500
HEADER_WITHIN = 30

_INVISIBLE = re.compile(f"{COLOUR_CODE}|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff]")
_RULE = re.compile(r"```\w*|[-=_]{3,}")
_SPACES = re.compile(r"[^\S\n]+")
_AS_TEXT = re.compile(r'="(.*)"|\'([=+\-@].*|[0-9][0-9Xx-]*)', re.DOTALL)


class Line(NamedTuple):
    number: int
    cells: list[str]
    fault: str | None = None


class Grid(NamedTuple):
    name: str | None
    lines: list[Line]
    """The lines that are not empty."""
    warnings: tuple[str, ...] = ()


def tidy(cell: str) -> str:
    """Remove a cell's stray spaces, and the marks that stop a spreadsheet taking text for a number or a formula."""
    if not (cell.isascii() and cell.isprintable() and "  " not in cell):
        cell = _INVISIBLE.sub("", cell).replace("\r\n", "\n").replace("\r", "\n")
        cell = unicodedata.normalize("NFC", _SPACES.sub(" ", cell))
    marked = _AS_TEXT.fullmatch(cell := cell.strip())
    return (marked[1] or marked[2] or "").strip() if marked else cell


def read_sheet_bytes(content: Content) -> bytes:
    return read_whole(content, MOST_BYTES, too_large())


def too_large() -> UnreadableFile:
    return UnreadableFile(f"a spreadsheet may have at most {MOST_BYTES // 10**6} MB when unpacked: divide it")


def nonempty_lines(lines: Iterable[Line]) -> list[Line]:
    """Drop the lines that are empty or only a rule, and enforce the limits on rows and columns."""
    kept: list[Line] = []
    for line in lines:
        if any(line.cells[MOST_COLUMNS:]):
            raise UnreadableFile(f"line {line.number} has more than {MOST_COLUMNS} columns, which is the limit")
        if any(line.cells) and not _RULE.fullmatch("".join(line.cells)):
            kept.append(line._replace(cells=line.cells[:MOST_COLUMNS]))
        if len(kept) > MOST_ROWS + 1:
            raise UnreadableFile(f"a sheet may have at most {MOST_ROWS:,} rows: divide it")
    return kept


def find_header(lines: Sequence[Line], choices: Choices) -> tuple[int, int]:
    """Find the likeliest line of headers, and return how many of them are recognised and the line's index."""
    scores = [count_known_headers(line.cells[:MOST_COLUMNS], choices) for line in lines[:HEADER_WITHIN]] or [0]
    return max(scores), scores.index(max(scores))
