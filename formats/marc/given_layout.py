"""Reading a record's copies by a layout that the user gives.

The layout is added to the stored record as a field of its own, so whatever reads that record again, here or after an
export, finds the same copies.
"""

import re

from msgspec.structs import replace

from ..records import Entry, HoldingsEntry
from ..unimarc import crosswalk
from .copy_layouts import LAYOUT_SOURCE, LAYOUT_TAG, parse_layout
from .holdings import describe_holdings
from .mapping import describe
from .source import FIELD, SYNTAX, join_field, record_from_source

_LAYOUT_FIELD = re.compile(f"\x1e{LAYOUT_TAG}  \x1fa[^\x1e\x1f]*\x1f2{LAYOUT_SOURCE}".encode())


def without_layout(source: bytes) -> bytes:
    """Return a stored record as its file had it."""
    return _LAYOUT_FIELD.sub(b"", source) if LAYOUT_SOURCE.encode() in source else source


def with_layout(entry: Entry | HoldingsEntry, layout: str) -> Entry | HoldingsEntry:
    """Read a MARC record again by this layout, if it has the layout's field."""
    is_marc = isinstance(entry, HoldingsEntry) or entry.syntax in (SYNTAX, crosswalk.SYNTAX)
    if not is_marc or (FIELD + parse_layout(layout).tag).encode() not in entry.source:
        return entry
    field = join_field(LAYOUT_TAG, (" ", " "), [("a", " ".join(layout.split())), ("2", LAYOUT_SOURCE)])
    source = without_layout(entry.source) + field.encode()
    record = record_from_source(source)
    if isinstance(entry, HoldingsEntry):
        return replace(entry, source=source, holdings=describe_holdings(record))
    description = describe(record if entry.syntax == SYNTAX else crosswalk.to_marc21(record))
    return replace(entry, source=source, description=description)
