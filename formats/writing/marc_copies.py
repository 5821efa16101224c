"""Making a MARC record list the copies that there are now."""

from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace
from pymarc import Field, Record, Subfield

from ...models.catalogue.kinds import ItemKind
from ..marc.carriers import read_carrier
from ..marc.copies import read_copies
from ..marc.fields import Fields
from ..records import Copy
from .marc_editing import add, drop, set_subfields
from .marc_fields import field

_CODES = {
    "852": {"library": "a", "location": "cb", "call_number": "hijklm", "copy_number": "t", "barcode": "p", "url": "u"},
    "952": {"library": "a", "location": "c", "call_number": "o", "copy_number": "t", "barcode": "p", "url": "u"},
}
_KOHA_KINDS = (ItemKind.BOOK, ItemKind.DVD, ItemKind.EBOOK)


def write_copies(record: Record, copies: Sequence[Copy]) -> None:
    """Make a record list exactly these copies.

    The fields of copies that remain keep their other subfields, unless the record would then be misread.
    """
    kind = read_carrier(Fields(record)).item_kind
    wanted = [it if it.kind in _KOHA_KINDS else replace(it, kind=kind) for it in copies]
    koha = [it for it in record.get_fields("952") if _read(kind, it)]
    # Only Koha's field can say that a copy is of another kind than its record.
    tag = "952" if koha or any(it.kind is not kind for it in wanted) else "852"
    missing = [*wanted]
    groups = [[it] for it in koha] + _holdings(record)
    changed = [group for group in groups if not _take_all(missing, _read(kind, *group))]
    for group in changed:
        _mend(record, group, kind, missing)
    add(record, (_new(tag, copy) for copy in missing))
    if Counter(read_copies(Fields(record), kind)) != Counter(wanted):
        drop(record, [it for it in record.get_fields("852", "876", "952") if it.tag != "952" or _read(kind, it)])
        add(record, (_new(tag, copy) for copy in wanted))


def _read(kind: ItemKind, *fields: Field) -> tuple[Copy, ...]:
    return read_copies(Fields(Record(fields=[*fields])), kind)


def _holdings(record: Record) -> list[list[Field]]:
    """Group each location (852) with its items (876)."""
    groups, fields = [[it] for it in record.get_fields("852")], Fields(record)
    for item in record.get_fields("876"):
        linked = (it for it in groups for code in "80" if _link(item, code) and _link(item, code) == _link(it[0], code))
        following = (it for it in groups if it[0] is fields.preceding(item, "852"))
        (next(linked, None) or next(following, [])).append(item)
    return groups


def _link(field: Field, code: str) -> str:
    return (field.get(code) or "").partition(".")[0]


def _take_all(missing: list[Copy], listed: Sequence[Copy]) -> bool:
    """Remove the `listed` copies from `missing` if all of them are there, and return whether they were."""
    if Counter(listed) - Counter(missing):
        return False
    for copy in listed:
        missing.remove(copy)
    return True


def _mend(record: Record, group: list[Field], kind: ItemKind, missing: list[Copy]) -> None:
    """Update or drop a group of fields whose copies have changed.

    The copies that it then states are removed from `missing`.
    """
    head, *items = group
    listed = _read(kind, *group)
    if len(listed) > 1:
        gone = [item for item in items if not _take_all(missing, _read(kind, head, item))]
        drop(record, group if len(gone) == len(items) else gone)
        return
    (old,) = listed
    same = (it for it in missing if it.barcode == old.barcode and (it.barcode or it.library == old.library))
    if (new := next(same, None)) is None:
        drop(record, group)
        return
    missing.remove(new)
    for name, codes in _CODES[head.tag].items():
        if (value := getattr(new, name)) != getattr(old, name):
            set_subfields(head, codes, [Subfield(codes[0], value)] if value else [])
    if head.tag == "952" and new.kind is not old.kind:
        set_subfields(head, "y", [Subfield("y", new.kind.name)])


def _new(tag: str, copy: Copy) -> Field:
    if not (copy.library or copy.barcode or copy.call_number):
        copy = replace(copy, library="Online" if copy.kind.is_digital else "Unassigned")
    parts = [(codes[0], getattr(copy, name)) for name, codes in _CODES[tag].items()]
    koha = [("b", copy.library), ("y", copy.kind.name)] if tag == "952" else []
    return field(tag, "  ", *sorted([*parts, *koha], key=lambda part: part[0]))[0]
