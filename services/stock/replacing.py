"""Replacing a copy that is lost, damaged or written off."""

from typing import Any

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import AcquisitionKind
from ...models.catalogue.kinds import RETIRED, ItemStatus
from ...models.stock import ItemEventKind
from ..circulation.copy_history import record
from ..writing import ErrorCode, Given, Transaction, for_update, only, write
from .accessions import acquisition_type_id

_REPLACEABLE = (ItemStatus.LOST, ItemStatus.MISLAID, ItemStatus.DAMAGED, ItemStatus.WRITTEN_OFF)


async def replace(transaction: Transaction, item: db.Item, replacement: db.Item, values: Given[db.ItemEvent]) -> None:
    """Record that another copy replaces this one and how it was acquired, and pass this one's holds to it."""
    if item.status not in _REPLACEABLE:
        transaction.refuse(ErrorCode.INVALID, "Only a lost, mislaid, damaged or written-off copy is replaced.", ("id",))
    replacements = select(db.ItemEvent.id).filter_by(kind=ItemEventKind.REPLACED)
    earlier = replacements.filter_by(item_id=item.id).where(db.ItemEvent.replacement_id.is_not(None))
    if await transaction.session.scalar(earlier):
        transaction.refuse(ErrorCode.DUPLICATE, "This copy has been replaced already.", ("id",))
    field = ("input", "replacement_id")
    if replacement is item or replacement.status in (*_REPLACEABLE, *RETIRED):
        transaction.refuse(ErrorCode.INVALID, "The replacement must be another copy, fit for use.", field)
    if await transaction.session.scalar(replacements.filter_by(replacement_id=replacement.id)):
        transaction.refuse(ErrorCode.DUPLICATE, "That copy already replaces another.", field)
    details: dict[str, Any] = dict(only(values, "happened_on", "reason", "responsible").items())
    event = await record(transaction, item, ItemEventKind.REPLACED, **details)
    event.replacement_id = replacement.id
    holds = for_update(select(db.Hold)).filter_by(wanted_item_id=item.id, closed_at=None)
    for hold in await transaction.session.scalars(holds):
        hold.wanted_item_id = replacement.id
    acquired = select(db.Acquisition.id).filter_by(item_id=replacement.id)
    if replacement.library_id and not await transaction.session.scalar(acquired):
        kind = await acquisition_type_id(transaction, AcquisitionKind.REPLACEMENT)
        acquisition = db.Acquisition(item_id=replacement.id, library_id=replacement.library_id, type_id=kind)
        await write(transaction, acquisition, Given())
