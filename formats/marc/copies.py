"""Copies, from embedded holdings (852 and 876) and Koha's item field (952)."""

import re

from msgspec.structs import replace
from pymarc import Field

from ...models.catalogue.kinds import ItemKind
from ..records import Copy
from .fields import Fields, every, first, joined
from .punctuation import clean, tidy

_WEB_ADDRESS = re.compile(r"(?:https?|ftp)://\S", re.I)
_KOHA_TYPES = {"BK": ItemKind.BOOK, "BOOK": ItemKind.BOOK, "DVD": ItemKind.DVD, "EBOOK": ItemKind.EBOOK}


def read_copies(fields: Fields, kind: ItemKind) -> tuple[Copy, ...]:
    """Read the copies that a record lists.

    A copy that states no kind gets `kind`, which the record's description implies.
    """
    if not fields.one("852", "876", "952"):
        return ()
    # Other systems use 952 for notes and locations of their own.
    copies = [_koha_copy(field, kind) for field in fields.all("952") if _is_koha_item(field)]
    copies += [copy for copy in _holdings(fields, kind) if copy.barcode or not copies]
    barcodes: set[str | None] = set()
    kept = []
    for copy in copies:
        if (copy.library or copy.barcode or copy.call_number) and copy.barcode not in barcodes:
            barcodes |= {copy.barcode} - {None}
            kept.append(copy)
    return tuple(kept)


def web_addresses(texts: list[str]) -> tuple[str, ...]:
    """Return the distinct addresses that are safe to offer as links."""
    return tuple(dict.fromkeys(url.replace(" ", "%20") for url in map(tidy, texts) if _WEB_ADDRESS.match(url)))


def _holdings(fields: Fields, kind: ItemKind) -> list[Copy]:
    """Read the copies in the locations (852), pairing each item (876) with its location."""
    locations, items = fields.all("852"), fields.all("876")
    by_link = {_link(field): at for at, field in enumerate(locations) if _link(field)}
    pieces: list[list[Field]] = [[] for _ in locations]
    loose = []
    # Without links, an 876 follows its 852, unless the record is sorted by tag.
    is_sorted = bool(items and locations) and fields.preceding(items[0], "852") is locations[-1]
    for at, item in enumerate(items):
        if _link(item) in by_link:
            pieces[by_link[_link(item)]].append(item)
        elif len(locations) == 1 or (is_sorted and len(locations) == len(items)):
            pieces[at % len(locations)].append(item)
        elif (before := fields.preceding(item, "852")) is not None:
            pieces[locations.index(before)].append(item)
        else:
            loose += _pieces(Copy(kind=kind), item)
    copies = []
    for field, own in zip(locations, pieces, strict=True):
        copy = _location(field, kind)
        listed = [piece for item in own for piece in _pieces(copy, item)]
        # A barcode in the 852 that no 876 repeats is one more copy.
        unlisted = [code for code in every(field.subfields, "p") if all(code != it.barcode for it in listed)]
        copies += [*(replace(copy, barcode=code) for code in unlisted), *listed] or [copy]
    return copies + loose


def _link(field: Field) -> str:
    return first(field.subfields, "8").partition(".")[0] or first(field.subfields, "0")


def _location(field: Field, kind: ItemKind) -> Copy:
    subfields = field.subfields
    library, *within = dict.fromkeys(filter(None, map(clean, every(subfields, "a") + every(subfields, "b")))) or [""]
    call_number = joined(subfields, "k"), joined(subfields, "hi") or joined(subfields, "jl"), joined(subfields, "m")
    return Copy(
        library or None,
        kind,
        first(subfields, "p") or None,
        " ".join(filter(None, call_number)) or None,
        _copy_number(field),
        ", ".join([*within, *every(subfields, "c")]) or None,
        next(iter(web_addresses(every(subfields, "u"))), None),
    )


def _pieces(copy: Copy, item: Field) -> list[Copy]:
    """Return a copy for each barcode in an item field (876)."""
    copy = replace(copy, copy_number=_copy_number(item) or copy.copy_number)
    return [replace(copy, barcode=code) for code in every(item.subfields, "p")] or [copy]


def _copy_number(field: Field) -> str | None:
    """Read the copy number in $t, ignoring the 0 that several systems write for a copy with no number."""
    number = first(field.subfields, "t")
    return number if number.strip("0") else None


def _is_koha_item(field: Field) -> bool:
    codes = {code for code, _ in field.subfields}
    return not codes.isdisjoint("poy") or codes >= {"a", "b"}


def _koha_copy(field: Field, kind: ItemKind) -> Copy:
    subfields = field.subfields
    return Copy(
        first(subfields, "a") or first(subfields, "b") or None,
        _KOHA_TYPES.get(first(subfields, "y").upper(), kind),
        first(subfields, "p") or None,
        first(subfields, "o") or None,
        _copy_number(field),
        first(subfields, "c") or None,
        next(iter(web_addresses(every(subfields, "u"))), None),
    )
