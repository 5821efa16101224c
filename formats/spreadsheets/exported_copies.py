"""The copies in a row of our own CSV export."""

from collections.abc import Mapping

import msgspec

from ...models.catalogue.kinds import ItemStatus
from ..marc.copies import web_addresses
from ..marc.copy_states import STATUSES, read_price
from ..records import Copy
from ..writing.tables import LIST_SEPARATOR

FIELDS = frozenset({"copy_details", "copies_held", "copy_barcodes"})
_MOST_COPIES = 10_000


def read_exported_copies(cells: Mapping[str, str]) -> list[Copy]:
    """Return a row's copies. Raises ValueError, with the cause, if its cells do not say clearly what they are."""
    if "copy_details" not in cells:
        return _from_summary(cells)
    try:
        copies = msgspec.json.decode(cells["copy_details"], type=list[Copy])
    except msgspec.DecodeError as fault:
        raise ValueError(f"The cell under “copy_details” is not as it was exported: {fault}.") from None
    for copy in copies:
        if copy.status not in (ItemStatus.AVAILABLE, *STATUSES.values()):
            raise ValueError(f"A copy cannot be imported with the status “{copy.status}”.")
        if copy.price != read_price(copy.price or "", []):
            raise ValueError(f"Write the price “{copy.price}” in the form “12.50 GBP”.")
        if copy.url and not web_addresses([copy.url]):
            raise ValueError(f"“{copy.url[:60]}” is not a web address.")
    return copies


def _from_summary(cells: Mapping[str, str]) -> list[Copy]:
    """Read the columns that only sum the copies up, which is all that an export without `copy_details` has."""
    libraries, call_numbers, barcodes = (
        cells[name].split(LIST_SEPARATOR) if name in cells else []
        for name in ("held_at", "shelved_as", "copy_barcodes")
    )
    held = cells.get("copies_held", "0")
    if not held.isdecimal() or len(held) > 9 or int(held) > _MOST_COPIES:
        raise ValueError(f"“{held[:60]}” under “copies_held” is not a number from 0 to {_MOST_COPIES:,}.")
    count = max(int(held), len(barcodes))

    def for_each(values: list[str]) -> list[str | None] | None:
        if len(values) > 1 and len(values) != count:
            return None
        return [*values] if len(values) > 1 else [values[0] if values else None] * count

    places = for_each(libraries)
    if places is None or (len(libraries) > 1 and len(barcodes) not in (0, count)):
        raise ValueError("The row does not say which copy is at which library: export this book as MARC.")
    marks = for_each(call_numbers) or [LIST_SEPARATOR.join(call_numbers)] * count
    codes = [*barcodes, *[None] * (count - len(barcodes))]
    return [Copy(place, barcode=code, call_number=mark) for place, code, mark in zip(places, codes, marks, strict=True)]
