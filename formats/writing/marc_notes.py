"""Writing notes into a MARC record, and taking the private ones out."""

from collections.abc import Sequence

from pymarc import Field, Record

from ...models.catalogue.kinds import NoteKind
from ..marc.fields import Fields
from ..marc.notes import PRIVATE_IF_FLAGGED, TAGS, is_flagged_private, notes_with_fields
from ..records import Note
from ..unimarc.crosswalk import NOTE_TAGS, to_marc21
from .marc_editing import add, drop
from .marc_fields import field

_FIRST_INDICATORS = {"505": "0", "510": "0", "532": "8"}
_UNIMARC_TAGS = {marc21: tag for tag, marc21 in reversed(NOTE_TAGS.items())}


def write_notes(record: Record, old: Sequence[Note], new: Sequence[Note]) -> None:
    """Remove from a MARC 21 record the notes that only `old` has, and add those of `new` that it lacks."""
    gone = {it.text for it in {*old} - {*new}}
    _drop(record, [it for note, fields in notes_with_fields(Fields(record)) if note.text in gone for it in fields])
    present = {note.text for note, _ in notes_with_fields(Fields(record))}
    add(record, (it for note in new if note.text not in present for it in _field(note)))


def write_unimarc_notes(record: Record, old: Sequence[Note], new: Sequence[Note]) -> None:
    """Do as `write_notes` does, for a UNIMARC record."""
    if gone := {it.text for it in {*old} - {*new}}:
        title = record.get_fields("200")
        for existing in record.get_fields(*NOTE_TAGS):
            alone = Fields(to_marc21(Record(fields=[*title, existing])))
            if any(note.text in gone for note, _ in notes_with_fields(alone)):
                record.remove_field(existing)
    for note in new:
        if note not in old:
            tag = "830" if note.is_private else _UNIMARC_TAGS.get(TAGS[note.kind][:3], "300")
            add(record, field(tag, "  ", ("a", note.text)))


def drop_private_notes(record: Record) -> None:
    """Remove the notes that a MARC 21 record flags as private, in every script."""
    fields = Fields(record)
    _drop(record, [*filter(is_flagged_private, fields.with_twins(*PRIVATE_IF_FLAGGED))])


def _drop(record: Record, fields: list[Field]) -> None:
    """Remove fields, among which may be 880s that `Fields` has put under the tags that they link to."""
    drop(record, fields)
    parts = [it.subfields for it in fields]
    record.fields = [it for it in record.fields if not (it.tag == "880" and it.subfields in parts)]


def _field(note: Note) -> list[Field]:
    tag = TAGS[note.kind][:3]
    if note.is_private:
        # Few notes can be flagged as private, so the others become local notes.
        return field(tag if tag in PRIVATE_IF_FLAGGED else TAGS[NoteKind.LOCAL][:3], "0 ", ("a", note.text))
    return field(tag, f"{_FIRST_INDICATORS.get(tag, ' ')} ", ("a", note.text))
