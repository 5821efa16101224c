"""Completing a note that a cataloguer gives."""

from ...models import tables as db
from ...models.catalogue.notes import note_digest
from ..writing import Field, Given, Transaction


async def set_note_digest(transaction: Transaction, note: db.Note, values: Given[db.Note], at: Field) -> None:
    """Put a note's text on one line, as MARC needs it, and work out its key."""
    note.text = " ".join((note.text or "").split())
    note.digest = note_digest(note.text)
