"""CSV and TSV, in any encoding and with any of the usual separators."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ..files import MARC_8, Content
from ..marc.encoding import Decoder
from ..records import UnreadableFile
from .choices import Choices
from .grids import HEADER_WITHIN, Grid, Line, find_header, nonempty_lines, read_sheet_bytes, tidy

_SEPARATORS = "\t,;|"
_LINES = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_PAGES = ("windows-1252", "windows-1251", "cp866", "koi8-u", "cp850", "mac-roman", "mac-cyrillic")
_HEAD = 20_000
_MOST_LINES = 2_000_000


def _lines(text: str, separator: str) -> Iterator[Line]:
    """Parse text into lines of cells. A quotation mark that is never closed spoils only its own line."""
    texts, at = _LINES.findall(text), 0
    while at < len(texts):
        rest = (texts[index] for index in range(at, len(texts)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        start = at
        try:
            for cells in reader:
                yield Line(at + 1, [*map(tidy, cells)])
                at = start + reader.line_num
        except csv.Error as error:
            yield _loose_line(at + 1, texts[at], separator, str(error))
            at += 1


def _loose_line(number: int, text: str, separator: str, error: str) -> Line:
    """Read a line that the strict parser refused, or mark it with its fault."""
    if len(text) > csv.field_size_limit():
        fault = f"a cell may have at most {csv.field_size_limit():,} characters"
    elif text.count('"') % 2 or "field limit" in error:
        fault = "a quotation mark opens a cell and is not closed"
    else:
        cell_pattern = rf'(?:^|[{separator}]) *(?:"((?>(?:[^"]|"")*))" *(?=[{separator}]|$)|([^{separator}]*))'
        cells = re.findall(cell_pattern, text.rstrip("\r\n"))
        return Line(number, [tidy(quoted.replace('""', '"') or bare) for quoted, bare in cells])
    return Line(number, [*map(tidy, text.split(separator))], fault)


def _separator(text: str, choices: Choices) -> tuple[int, str]:
    """Find the separator under which most headers are recognised, and return their number and the separator."""

    def merit(separator: str) -> tuple[int, int]:
        lines = [*islice((it for it in _lines(text[:_HEAD], separator) if any(it.cells)), HEADER_WITHIN)]
        score, at = find_header(lines, choices)
        return score, len(lines[at].cells) if lines else 0

    merits = {it: merit(it) for it in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    return merits[best][0], best


def _by_headers(head: bytes, choices: Choices) -> dict[str, int]:
    """Count the headers that are recognised in each code page."""
    return {page: _separator(head[:_HEAD].decode(page, "replace"), choices)[0] for page in _PAGES}


def headers_in(content: Content, choices: Choices) -> int:
    """How many headers are recognised at the start of a file."""
    if content.head[:200].count(0) > 8:
        return 0
    named = content.encoding if content.encoding not in (None, MARC_8) else "utf-8"
    found = _separator(content.head[:_HEAD].decode(named or "utf-8", "replace"), choices)[0]
    return found or max(_by_headers(content.head, choices).values())


def _decode(content: Content, choices: Choices) -> tuple[str, tuple[str, ...]]:
    data = read_sheet_bytes(content)
    try:
        return data.decode(), ()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if content.encoding is None:
        scores = _by_headers(data, choices)
        page = max(scores, key=scores.__getitem__)
        if scores[page] > scores[_PAGES[0]] and not _is_partly_utf8(data):
            warning = f"line {line} is not UTF-8, and by its headers the file was read as with --encoding {page}"
            return data.decode(page, "replace"), (warning,)
    decoded = Decoder(content, may_be_marc8=False).decode(data)
    if decoded.refusal:
        raise UnreadableFile(f"line {line}: {decoded.refusal}")
    return decoded.text, decoded.warnings


def _is_partly_utf8(data: bytes) -> bool:
    text = data[:_HEAD].decode(errors="replace")
    return sum(not it.isascii() for it in text) > 3 * text.count("\ufffd")


def read_grid(content: Content, choices: Choices) -> Grid:
    text, warnings = _decode(content, choices)
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise UnreadableFile(f"a spreadsheet may have at most {_MOST_LINES:,} lines: divide it")
    return Grid(None, nonempty_lines(_lines(text, _separator(text, choices)[1])), warnings)
