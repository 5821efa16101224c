"""A sheet's lines as rows of named, checked values."""

import re
from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from ..records import Description, Entry, Refused, Row
from .books import distinguishing_values, doubtful_originals, merge_descriptions, read_book, valid_isbns, whole_title
from .choices import Choices, Column, SheetKind
from .dates import order_of, read_date
from .grids import Line
from .names import are_inverted, name_parts
from .numbers import read_code, read_count

_DATES = ("acquired_on", "birth_date", "registered_on", "expires_on", "lent_on", "due_on")
_CODES = ("barcode", "accession_number", "card", "guardian_card", "record")
_COUNTS = {"copies": 1_000, "renewals": 1_000}
_NOTHING = re.compile(r"NULL|\\N|#?N/A|n/a|NaN|nan|[-–—]|\[ ?\]|0000-00-00(?: 00:00:00)?")
_ERROR = re.compile(r"#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|#{3,})")
_ESSENTIAL = {
    *_CODES, "title", "name", "given_name", "family_name", "vendor", "library", "category", "expires_on", "guardian",
    "due_on", "returned_on", "return_date",
}  # fmt: skip
"""Without one of these cells, a row would be about something else, or would give other rights."""
_SURELY_ADULT = 22
_UNIQUE = {SheetKind.MEMBERS: "card", SheetKind.BOOKS: "barcode", SheetKind.COPIES: "barcode"}


class Rows:
    """The rows of one sheet. The order of dates and of names is inferred from whole columns first."""

    def __init__(self, kind: SheetKind, columns: tuple[Column, ...], lines: list[Line], choices: Choices) -> None:
        self.kind, self.columns, self.lines = kind, columns, lines
        self.order = choices.dates or order_of(self._cells(*_DATES))
        self.is_inverted = are_inverted(self._cells("authors"))
        fields = [column.field or "" for column in columns]
        self.doubtful = doubtful_originals(dict(zip(fields, line.cells, strict=False)) for line in lines)
        self._first_with_code: dict[str, tuple[int, dict[str, str]]] = {}
        self._books: dict[object, tuple[str, Description]] = {}
        self._titles_of_isbn: dict[str, str] = {}

    def _cells(self, *fields: str) -> Iterator[str]:
        places = [at for at, column in enumerate(self.columns) if column.field in fields]
        return (line.cells[at] for line in self.lines for at in places if at < len(line.cells))

    def __iter__(self) -> Iterator[Row]:
        rows = map(self._row, self.lines)
        # A guardian must have a card before their ward can name it.
        is_members = self.kind is SheetKind.MEMBERS
        return iter(sorted(rows, key=lambda row: "guardian_card" in row.values)) if is_members else rows

    def _row(self, line: Line) -> Row:
        row = Row(line.number, line.cells, {})
        if line.fault:
            return replace(row, fault=line.fault)
        if any(line.cells[len(self.columns) :]):
            advice = "put a cell with a separator in quotes"
            return replace(row, fault=f"the row has more cells than the {len(self.columns)} headers: {advice}")
        values, faults, warnings = self._values(line)
        row = replace(row, warnings=tuple(warnings))
        if not faults and (code := values.get(field := _UNIQUE.get(self.kind, ""))):
            number, first = self._first_with_code.setdefault(code, (line.number, values))
            faults = [] if first == values else [f"line {number} has the same {field}, {code}"]
        if faults:
            return replace(row, fault="; ".join(faults))
        if self.kind is not SheetKind.BOOKS:
            return replace(row, values=values)
        book = read_book(f"line {line.number}", values, is_inverted=self.is_inverted, doubtful=self.doubtful)
        if isinstance(book, Refused):
            return replace(row, fault=book.cause)
        return replace(row, values=values, book=self._merge_with_earlier(book))

    def _values(self, line: Line) -> tuple[dict[str, str], list[str], list[str]]:
        """Return a line's values by field, the faults that refuse it, and warnings of the cells that were left out."""
        values: dict[str, str] = {}
        unread = []
        for column, cell in zip(self.columns, line.cells, strict=False):
            field = column.field
            if field and cell and (field in ("title", "family_name", "given_name") or not _NOTHING.fullmatch(cell)):
                try:
                    value = self._value(field, cell)
                    values[field] = f"{values[field]}\n{value}" if field in values else value
                except ValueError as fault:
                    unread.append((field, cell, f"“{cell[:60]}” under “{column.header}”", fault))
        faults, warnings = [], []
        for field, cell, place, cause in unread:
            if self._is_essential(field, cell, values):
                faults.append(f"{place} {cause}")
            else:
                warnings.append(f"{place} was left out, as it {cause}")
        if self.kind is SheetKind.MEMBERS and "name" in values:
            values = name_parts(values.pop("name")) | values
        return values, faults, warnings

    def _is_essential(self, field: str, cell: str, values: dict[str, str]) -> bool:
        """Whether leaving out an unreadable cell would change what its row means."""
        if field == "birth_date":
            # Without a birth date, a child would be taken for an adult.
            year = re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell)
            return not year or int(year[0]) > date.today().year - _SURELY_ADULT
        if field == "lent_on":
            return "due_on" not in values
        if field == "copies":
            return self.kind is SheetKind.COPIES and not values.keys() & {"barcode", "accession_number"}
        return field in _ESSENTIAL

    def _value(self, field: str, cell: str) -> str:
        if _ERROR.fullmatch(cell):
            raise ValueError("is a spreadsheet's error, not a value")
        if field in _DATES:
            return read_date(cell, self.order, is_past=field not in ("expires_on", "due_on"))
        if field in _COUNTS:
            return str(read_count(cell, _COUNTS[field]))
        if field == "title":
            # A library system leaves the punctuation that led to the next part.
            return " ".join(cell.split()).removesuffix(" /").removesuffix(" :")
        return read_code(cell) if field in _CODES else cell

    def _merge_with_earlier(self, book: Entry) -> Entry:
        """Merge a book with earlier rows of the same book.

        They must not undo each other, or a second import would change the book again.
        """
        description, warnings = book.description, book.warnings
        title, isbns = whole_title(description), valid_isbns(description)
        number = description.control_number or tuple(description.dois)
        key = number or ((isbns[0], title) if isbns else (title, distinguishing_values(description)))
        position, first = self._books.setdefault(key, (book.position, description))
        if first is not description:
            merged = merge_descriptions(description, first)
            if merge_descriptions(first, description) != merge_descriptions(first, merged):
                warnings += (f"{position} is the same book, and its values were kept where they differ",)
            self._books[key] = position, (description := merged)
        has_other_title = title and any(self._titles_of_isbn.setdefault(isbn, title) != title for isbn in isbns)
        if has_other_title and not description.dois:
            warnings += ("an earlier row has this ISBN with another title, so they were taken for two books",)
            description = replace(description, shares_isbn=True)
        return replace(book, description=description, warnings=warnings)
