"""An edition as a row of a spreadsheet."""

import csv
from collections.abc import Callable
from functools import partial

import msgspec
from msgspec.structs import replace

from ...models.catalogue.kinds import IdentifierKind, SubjectKind
from ..classification.tables import MARK_COLUMNS, cells_of
from ..records import Description
from ..spreadsheets.notes import NOTE_FIELDS, notes_cell
from .editions import Edition, authors, issue_of, names, numbers


def _subjects(kind: SubjectKind) -> Callable[[Description], object]:
    return lambda book: [" -- ".join(one.path) for one in book.work.subjects if one.kind is kind]


def _credited(role: str) -> Callable[[Description], object]:
    return lambda book: [name.text for name in names(book, role)]


_COLUMNS: dict[str, Callable[[Description], object]] = {
    "title": lambda it: it.title,
    "subtitle": lambda it: it.subtitle,
    "authors": lambda it: [name.text for name in authors(it)],
    "editors": _credited("edt"),
    "translators": _credited("trl"),
    "illustrators": _credited("ill"),
    "year": lambda it: it.year,
    "isbn": lambda it: numbers(it, IdentifierKind.ISBN),
    "issn": lambda it: numbers(it, IdentifierKind.ISSN),
    "doi": lambda it: it.dois,
    "publisher": lambda it: [one.publisher for one in it.imprints],
    "place": lambda it: it.place,
    "edition": lambda it: it.edition,
    "pages": lambda it: it.pages,
    "series": lambda it: it.series or (it.collection and it.collection.title),
    "format": lambda it: it.formats,
    "language": lambda it: it.work.languages,
    "subjects": _subjects(SubjectKind.TOPIC),
    "keywords": _subjects(SubjectKind.KEYWORD),
    "genres": _subjects(SubjectKind.GENRE),
    "summary": lambda it: it.work.summary,
    **{name: partial(notes_cell, name) for name in NOTE_FIELDS},
    "original_title": lambda it: it.work.uniform_title if it.work.is_translation else None,
    "original_language": lambda it: it.work.original_language,
    "cites": lambda it: [one.value for one in it.cites],
    "journal": lambda it: it.host and it.host.title,
    "volume": lambda it: it.host.volume if it.host else it.volume,
    "issue": issue_of,
    "page_range": lambda it: it.host and it.host.pages,
    "url": lambda it: it.urls,
    "copies_held": lambda it: len(it.copies),
    "held_at": lambda it: [*dict.fromkeys(one.library for one in it.copies if one.library)],
    "shelved_as": lambda it: [*dict.fromkeys(one.call_number for one in it.copies if one.call_number)],
    "copy_barcodes": lambda it: [one.barcode for one in it.copies if one.barcode],
}
HEADERS = (*_COLUMNS, "stackroom_id", "copy_details", *MARK_COLUMNS)


def row_of(edition: Edition) -> list[object]:
    cells = (cell(edition.description) for cell in _COLUMNS.values())
    return [*cells, edition.id, _copy_details(edition), *cells_of(edition.description.class_marks)]


def _copy_details(edition: Edition) -> str | None:
    """Describe each copy in JSON, from which an import can make it again. The other columns only sum them up."""
    copies = [replace(it, url=None) if it.url in edition.withheld else it for it in edition.description.copies]
    details = msgspec.json.encode(copies).decode()
    # A longer cell would cost the whole row when it is imported.
    return details if copies and len(details) < csv.field_size_limit() else None
