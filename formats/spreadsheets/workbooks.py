"""XLSX workbooks. A cell is read as it is shown, so a number keeps the zeros of its format."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook

from ..files import Content
from ..records import UnreadableFile
from .choices import Choices
from .grids import MOST_BYTES, MOST_COLUMNS, Grid, Line, nonempty_lines, read_sheet_bytes, tidy, too_large

_EXCEL_ROWS = 1_048_576
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A spreadsheet keeps only fifteen digits of a number.
        if abs(value) >= 10**15:
            return f"{value:.14e}"
        if value == int(value):
            shape = cell.number_format or ""
            return str(int(value)).zfill(len(shape) if not shape.strip("0") else 0)
    return "" if value is None else tidy(str(value).replace("_x000D_", ""))


def _lines(sheet: Any) -> Iterator[Line]:
    # Some programs state a wrong size.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _EXCEL_ROWS:
            raise UnreadableFile(f"the sheet “{sheet.title}” goes past row {_EXCEL_ROWS:,}")
        if len(row) > 4 * MOST_COLUMNS:
            raise UnreadableFile(f"line {number} has more than {MOST_COLUMNS} columns, which is the limit")
        yield Line(number, [*map(_text, row)])


def _with_formulas(values: Iterator[Line], formulas: Iterator[Line]) -> Iterator[Line]:
    """Fill each empty cell with its formula, if it has one.

    A formula that was never calculated has no value, unless it only wraps a text.
    """
    for line, written in zip(values, formulas, strict=True):
        cells = [value or formula for value, formula in zip(line.cells, written.cells, strict=True)]
        yield Line(line.number, cells)


def _grids(data: bytes, choices: Choices) -> list[Grid]:
    with ZipFile(BytesIO(data)) as archive:
        if "[Content_Types].xml" not in (names := archive.namelist()):
            is_open_document = "content.xml" in names
            advice = "an OpenDocument: save it as XLSX or CSV" if is_open_document else "a zip archive: unpack it first"
            raise UnreadableFile(f"the file is {advice}")
        # No member is ever unpacked past the size that it states.
        if sum(it.file_size for it in archive.infolist()) > MOST_BYTES:
            raise too_large()
        has_formulas = any(_UNCALCULATED.search(archive.read(it)) for it in names if "worksheets/" in it)
    book = load_workbook(BytesIO(data), read_only=True, data_only=True)
    written = load_workbook(BytesIO(data), read_only=True) if has_formulas else None
    if choices.sheet:
        sheets = [it for it in book.worksheets if it.title.casefold() == choices.sheet.casefold()]
        if not sheets:
            raise UnreadableFile(f"there is no sheet “{choices.sheet}”, only {', '.join(book.sheetnames)}")
    else:
        sheets = [it for it in book.worksheets if it.sheet_state == "visible"]
    grids = []
    for sheet in sheets:
        lines = _with_formulas(_lines(sheet), _lines(written[sheet.title])) if written else _lines(sheet)
        if rows := nonempty_lines(lines):
            grids.append(Grid(sheet.title, rows))
    return grids if len(grids) > 1 else [grid._replace(name=None) for grid in grids]


def read_grids(content: Content, choices: Choices) -> list[Grid]:
    data = read_sheet_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _grids(data, choices)
    except UnreadableFile:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise UnreadableFile(f"the file is a zip archive, but not a sound XLSX workbook ({error})") from error
