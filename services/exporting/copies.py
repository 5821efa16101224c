"""An instance's copies as they are now, for a writer."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Select

from ...formats.marc.copy_states import stored_status
from ...formats.records import Copy
from ...formats.text import fold
from ...models import tables as db
from ...models.catalogue.kinds import RETIRED, ItemStatus
from ...models.circulation.policies import AccessKind
from ...models.core.viewer import Viewer

_LASTING = (ItemStatus.LOST, ItemStatus.MISLAID, ItemStatus.DAMAGED, ItemStatus.WRITTEN_OFF)
"""The statuses that an export gives. Loans and holds change too often, and mean nothing without their members."""


def with_details(items: Select[*tuple[Any, ...]], viewer: Viewer) -> Select[*tuple[Any, ...]]:
    """Add to a query for copies and their libraries what `copy_of` needs, with the prices that the viewer may see."""
    items = items.outerjoin(db.AccessMode, db.AccessMode.id == db.Item.access_mode_id)
    items = items.outerjoin(db.Acquisition, (db.Acquisition.item_id == db.Item.id) & db.Acquisition.visible_to(viewer))
    return items.add_columns(db.AccessMode.kind.label("access"), db.Acquisition.price, db.Acquisition.currency)


def copy_of(item: Any) -> Copy:
    return Copy(
        item.code or item.name,
        item.kind,
        item.barcode,
        item.call_number,
        item.copy_number,
        item.location_note or item.shelf,
        item.url,
        status=item.status if item.status in _LASTING else ItemStatus.AVAILABLE,
        is_for_loan=item.access is not AccessKind.NOT_FOR_LOAN,
        accession_number=item.accession_number,
        price=f"{item.price:.2f} {item.currency}" if item.price else None,
        item_type=item.item_type,
    )


def present_copies(listed: Sequence[Copy], items: Sequence[Any], shared: set[str | None]) -> tuple[Copy, ...]:
    """Return the instance's present copies. Those that its record lists come first, in its own words where they hold.

    `shared` has the barcodes that the record lists but that another record's copy has.
    """
    by_barcode = {it.barcode: it for it in items if it.barcode}
    unmarked = [it for it in items if not it.barcode]
    copies = []
    for copy in listed:
        if copy.barcode in by_barcode:
            item = by_barcode.pop(copy.barcode)
            if item.status not in RETIRED or item.status is copy.status:
                copies.append(_in_words_of(copy, item))
            continue
        plain = replace(copy, barcode=None) if copy.barcode in shared else copy
        fitting = (it for it in unmarked if it.status not in RETIRED or it.status is copy.status)
        item = next((it for it in fitting if _in_words_of(copy, it) == plain), None)
        if item is not None:
            unmarked.remove(item)
        if item is not None or copy.barcode in shared:
            copies.append(copy)
    others = sorted([*by_barcode.values(), *unmarked], key=lambda it: it.id)
    return (*copies, *(copy_of(it) for it in others if it.status not in RETIRED))


def _in_words_of(listed: Copy, item: Any) -> Copy:
    """Describe a copy, keeping what its record says wherever the catalogue says nothing else."""
    now = copy_of(item)
    is_same_library = fold(listed.library or "") in (fold(item.code or ""), fold(item.name or ""))
    is_same_price = not now.price or now.price.split()[0] == (listed.price or "").partition(" ")[0]
    return replace(
        now,
        library=listed.library if is_same_library else now.library,
        status=listed.status if stored_status(listed) is item.status else now.status,
        accession_number=now.accession_number or listed.accession_number,
        price=listed.price if is_same_price else now.price,
    )
