"""Reading a Cutter table: on each line a number, and before or after it the prefixes that take it."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..files import open_content, read_whole
from ..records import UnreadableFile
from ..text import fold

MOST_BYTES = 2_000_000
_LONGEST_PREFIX = 60
_CODE = re.compile(r"['.]?([^\W\d_]{0,3}) ?([0-9]{1,6})(?:[.,]0+)?")
_LINES = re.compile(r"\r\n|\r|\n")
_SPACED = re.compile(r"\s+(?=\S*[0-9]$)|(?<=[0-9])\s+")
_HEADING_LINES = 5
_MOST_REPEATS = 3


def text_of(path: Path, encoding: str | None = None) -> str:
    """Read a table's file as text. Raises UnreadableFile with the cause."""
    with open_content(path, encoding=encoding) as content:
        data = read_whole(content, MOST_BYTES, UnreadableFile(f"a table may have at most {MOST_BYTES:,} bytes"))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UnreadableFile("this is a workbook: save it as CSV")
    try:
        return data.decode(content.encoding or "utf-8")
    except LookupError:
        raise UnreadableFile(f"a table cannot be in {content.encoding}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UnreadableFile(f"line {line} is not in {error.encoding}: name its code page with --encoding") from None


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    lines = _LINES.split(unicodedata.normalize("NFKC", text).replace("\ufeff", "").rstrip("\x1a"))
    # A prefix such as "Smith, J." has a comma of its own, so any other separator is believed first.
    filled = [line for line in lines if re.search("[0-9]", line)]
    delimiter = next((it for it in "\t;|," if 2 * sum(it in line for line in filled) > len(filled)), None)
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("#"):
            continue
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if delimiter else None
        except csv.Error as error:
            raise UnreadableFile(f"line {number}: {error}") from None
        if cells := [it.strip() for it in cells or _SPACED.split(line.strip()) if fold(it)]:
            yield number, cells


def _prefixes(cells: list[str], is_two_column: bool) -> list[str]:
    """Return the folded prefixes among a line's cells, rejoining an unquoted "Watt, I." that was split at its comma."""
    found: list[str] = []
    for text in (fold(cell) for cell in cells if not _CODE.fullmatch(cell)):
        if found and (is_two_column or (len(text) == 1 and text <= found[-1])):
            found[-1] += f" {text}"
        else:
            found.append(text)
    return found


def read_table(text: str) -> dict[str, str]:
    """Map each folded prefix to its mark. A number that has no letter of its own takes the prefix's initial."""
    rows = [*_rows(text)]
    is_two_column = 2 * sum(len(cells) == 2 for _, cells in rows) > len(rows)
    table: dict[str, str] = {}
    header: list[str] = []
    uses: Counter[str] = Counter()
    for index, (line, cells) in enumerate(rows):
        codes = [match for cell in cells if (match := _CODE.fullmatch(cell))]
        if not codes and (cells == header or (not table and not header and index < _HEADING_LINES)):
            header = cells if len(cells) > 1 else []
            continue
        prefixes = _prefixes(cells, is_two_column)
        are_words = prefixes and all(it[0].isalpha() and len(it) <= _LONGEST_PREFIX for it in prefixes)
        if len(codes) != 1 or not are_words:
            raise UnreadableFile(f"line {line} needs one number and its prefixes, but has “{', '.join(cells)[:80]}”")
        letters, digits = codes[0].groups()
        for prefix in prefixes:
            mark = (letters or prefix[0]).capitalize() + digits
            uses[prefix] += 1
            if uses[prefix] > _MOST_REPEATS:
                raise UnreadableFile(f"line {line} has “{prefix}” yet again: remove any column that is not of prefixes")
            # Printed tables do repeat a prefix, and folding makes more repeats. The lower number begins the run.
            table[prefix] = min(table.get(prefix, mark), mark)
    if not table:
        raise UnreadableFile("no line has a number and a prefix")
    return table
