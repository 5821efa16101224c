"""Changing some of a MARC record's fields, and leaving the rest as they are."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from pymarc import Field, Record, Subfield

from ..marc.fields import Fields


def add(record: Record, fields: Iterable[Field]) -> None:
    """Insert each field after the last field whose tag is not higher."""
    for field in fields:
        places = (at for at in range(len(record.fields), 0, -1) if record.fields[at - 1].tag <= field.tag)
        record.fields.insert(next(places, 0), field)


def drop(record: Record, fields: Iterable[Field]) -> None:
    """Remove fields from a record, together with their forms in other scripts."""
    if gone := [*fields]:
        paired = Fields(record)
        parts = {id(it.subfields) for field in gone for it in (field, *paired.twins(field))}
        twins = [twin.subfields for field in gone for twin in paired.twins(field)]
        remaining = [it for it in record.fields if id(it.subfields) not in parts]
        record.fields = [it for it in remaining if not (it.tag == "880" and it.subfields in twins)]


def drop_subfields(record: Record, is_unwanted: Callable[[Field, Subfield], bool]) -> None:
    """Remove the unwanted subfields, and any data field that is left empty."""
    for field in record.fields:
        field.subfields = [it for it in field.subfields if not is_unwanted(field, it)]
    record.fields = [it for it in record.fields if it.control_field or it.subfields]


def set_subfields(field: Field, codes: str, new: Iterable[Subfield], order: str = "") -> None:
    """Replace the subfields that have these codes.

    The new ones go where the first old one was, but before any that `order` puts later.
    """
    later = order.partition(codes[0])[2]
    places = (at for at, it in enumerate(field.subfields) if it.code in codes + later)
    at = next(places, len(field.subfields))
    field.subfields = [*field.subfields[:at], *new, *(it for it in field.subfields[at:] if it.code not in codes)]


def replace_subfields(record: Record, held: Field | None, codes: str, new: list[Field], order: str = "") -> None:
    """Replace these subfields of the field `held` with those of the new field.

    If `held` is None, the new field is added whole.
    """
    if held is None:
        add(record, new)
        return
    set_subfields(held, codes, [it for field in new for it in field.subfields if it.code in codes], order)
    if all(it.code.isdigit() for it in held.subfields):
        drop(record, [held])


def set_fixed(record: Record, start: int, text: str) -> None:
    """Overwrite part of the 008."""
    for field in record.get_fields("008"):
        data = (field.data or "").ljust(40)
        field.data = data[:start] + text + data[start + len(text) :]


def set_revision_time(record: Record, at: datetime, after: str | None = None) -> None:
    """Set the 005 to this time in UTC, but later than it was and than `after`, or systems would take it for older."""
    at = at.astimezone(UTC)
    for stamp in filter(None, (Fields(record).revised_at, after)):
        with suppress(ValueError, OverflowError):
            at = max(at, datetime.strptime(stamp, "%Y%m%d%H%M%S").replace(tzinfo=UTC) + timedelta(seconds=1))
    record.remove_fields("005")
    add(record, [Field("005", data=f"{at:%Y%m%d%H%M%S}.0")])
