"""Writing a record whose copies do not fit in ISO 2709: the record without them, and then holdings records."""

from pymarc import Field, Record

from ...models.catalogue.kinds import ItemKind
from ..marc.carriers import read_carrier
from ..marc.copies import read_copies
from ..marc.fields import Fields
from ..marc.source import record_from_source
from .marc_copies import koha_item, write_copies
from .marc_syntaxes import TooLong, as_iso2709, source_of

_COPIES_PER_RECORD = 100


def as_iso2709_with_holdings(source: bytes) -> bytes:
    """Write a stored record as one record if it fits. Raises TooLong if it does not fit even without its copies."""
    try:
        return as_iso2709(source)
    except TooLong:
        record = record_from_source(source)
        fields = Fields(record)
        copies, number = read_copies(fields, read_carrier(fields).item_kind), fields.control("001")
        if not (copies and number and fields.one("245")):
            raise
    # The importer takes the 001 of a holdings record from Symphony for the number of its bibliographic record.
    agency = fields.control("003")
    owner = [Field("003", data=agency)] if agency and agency.strip().lower() != "sirsi" else []
    write_copies(record, ())
    records = [record]
    for start in range(0, len(copies), _COPIES_PER_RECORD):
        holdings = Record(leader="00000nu  a2200000ui 4500", force_utf8=True)
        holdings.fields = [Field("001", data=f"{number}-{len(records)}"), *owner, Field("004", data=number)]
        holdings.fields += (koha_item(copy, ItemKind.BOOK) for copy in copies[start : start + _COPIES_PER_RECORD])
        records.append(holdings)
    return b"".join(as_iso2709(source_of(each)) for each in records)
