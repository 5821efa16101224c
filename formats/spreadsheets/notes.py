"""The columns that hold notes. Each line of a cell is one note."""

from collections.abc import Mapping

from ...models.catalogue.kinds import NoteKind
from ..records import Description, Note

_KINDS = {"audience": NoteKind.AUDIENCE, "awards": NoteKind.AWARDS, "language_notes": NoteKind.LANGUAGE}
NOTE_FIELDS = ("notes", *_KINDS, "private_notes")


def notes_in(row: Mapping[str, str]) -> list[Note]:
    return [
        Note(line, _KINDS.get(name, NoteKind.GENERAL), is_private=name == "private_notes")
        for name in NOTE_FIELDS
        for line in row.get(name, "").splitlines()
    ]


def field_of(note: Note) -> str:
    """Return the name of the column that holds a note."""
    if note.is_private:
        return "private_notes"
    return next((name for name, kind in _KINDS.items() if kind is note.kind), "notes")


def notes_cell(name: str, book: Description) -> str:
    return "\n".join(note.text for note in book.notes if field_of(note) == name)
