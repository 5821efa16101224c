"""What a user may say about a spreadsheet, and what they are told of its columns."""

from enum import StrEnum, auto

from msgspec import Struct


class SheetKind(StrEnum):
    BOOKS = auto()
    COPIES = auto()
    MEMBERS = auto()
    LOANS = auto()
    VENDORS = auto()


class DateOrder(StrEnum):
    DMY = auto()
    MDY = auto()


class Choices(Struct, frozen=True):
    kind: SheetKind | None = None
    """What the rows are. Without it, the headers decide."""
    columns: tuple[tuple[str, str], ...] = ()
    """Headers, each with the field that it stands for, or with "ignore"."""
    dates: DateOrder | None = None
    """How to read 03/04/2025."""
    library: str | None = None
    """The code or name of the library of rows that name none."""
    sheet: str | None = None
    """The one sheet of a workbook to read. Without it, all are read."""


class Column(Struct, frozen=True):
    header: str
    field: str | None
    """None if the column is ignored."""
