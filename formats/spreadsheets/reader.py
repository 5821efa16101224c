"""Reading a spreadsheet: for each sheet, how its columns are understood, and then its rows."""

from collections.abc import Iterator

from ..files import Content
from ..records import Row, Sheet, Skipped, UnreadableFile
from ..text import fold
from .choices import Choices
from .delimited import read_grid
from .grids import Grid, Line, find_header
from .headers import check_choices, identify_columns, missing_headers
from .rows import Rows

_TOTAL_LABELS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "итого", "всего", "разом", "усього")
_TOTALS = {*map(fold, _TOTAL_LABELS)}
ZIP = b"PK\x03\x04"


def _is_total(line: Line) -> bool:
    label, *others = filter(None, line.cells)
    return fold(label) in _TOTALS and not any(letter.isalpha() for cell in others for letter in cell)


def _open(grid: Grid, choices: Choices) -> tuple[Sheet, Rows]:
    _, at = find_header(grid.lines, choices)
    headers = [" ".join(cell.split()) for cell in grid.lines[at].cells]
    lines = [line for line in grid.lines[at + 1 :] if line.cells != grid.lines[at].cells]
    used = {at for line in lines for at, cell in enumerate(line.cells) if cell}
    kind, columns = identify_columns(headers, choices, used)
    if not lines:
        raise UnreadableFile("there are headers, but no rows")
    unmatched = (
        f"--map names “{header}”, but no column has that header" for header in missing_headers(headers, choices)
    )
    warnings = [*grid.warnings, *unmatched]
    if len(lines) > 1 and _is_total(lines[-1]):
        warnings.append(f"line {lines.pop().number} was taken for a total, and left out")
    sheet = Sheet(grid.name, grid.lines[at].number, kind, columns, len(lines), tuple(warnings))
    return sheet, Rows(kind, columns, lines, choices)


def read_sheets(content: Content, choices: Choices) -> Iterator[Sheet | Row | Skipped]:
    check_choices(choices)
    if content.head.startswith(ZIP):
        # Imported here because openpyxl is slow to load.
        from .workbooks import read_grids

        grids = read_grids(content, choices)
    else:
        grids = [read_grid(content, choices)]
    opened, skipped = [], []
    for grid in (grid for grid in grids if grid.lines):
        try:
            opened.append(_open(grid, choices))
        except UnreadableFile as fault:
            skipped.append(Skipped(f"sheet “{grid.name}”" if grid.name else "", str(fault)))
    if not opened:
        causes = (f"{it.position}: {it.cause}".removeprefix(": ") for it in skipped)
        raise UnreadableFile("; ".join(causes) or "the file is empty")
    yield from skipped
    for sheet, rows in opened:
        yield sheet
        yield from rows
