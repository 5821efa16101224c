"""Replacing a copy that is lost, damaged or written off."""

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import AcquisitionKind
from ...models.catalogue.kinds import RETIRED, ItemStatus
from ...models.stock import ItemEventKind
from ..circulation.copy_history import record
from ..writing import ErrorCode, Given, Transaction, for_update, write
from .accessions import type_of

_REPLACEABLE = (ItemStatus.LOST, ItemStatus.MISLAID, ItemStatus.DAMAGED, ItemStatus.WRITTEN_OFF)


async def replace(transaction: Transaction, item: db.Item, replacement: db.Item, values: Given) -> None:
    if item.status not in _REPLACEABLE:
        transaction.refuse(ErrorCode.INVALID, "Only a lost, mislaid, damaged or written-off copy is replaced.", ("id",))
    replacements = select(db.ItemEvent.id).filter_by(kind=ItemEventKind.REPLACED)
    if await transaction.session.scalar(
        replacements.filter_by(item_id=item.id).where(db.ItemEvent.replacement_id.is_not(None))
    ):
        transaction.refuse(ErrorCode.DUPLICATE, "This copy has been replaced already.", ("id",))
    field = ("input", "replacement_id")
    if replacement is item or replacement.status in (*_REPLACEABLE, *RETIRED):
        transaction.refuse(ErrorCode.INVALID, "The replacement must be another copy, fit for use.", field)
    if await transaction.session.scalar(replacements.filter_by(replacement_id=replacement.id)):
        transaction.refuse(ErrorCode.DUPLICATE, "That copy already replaces another.", field)
    details = {name: values.get(name) for name in ("happened_on", "reason", "responsible")}
    (await record(transaction, item, ItemEventKind.REPLACED, **details)).replacement_id = replacement.id
    for hold in await transaction.session.scalars(
        for_update(select(db.Hold)).filter_by(wanted_item_id=item.id, closed_at=None)
    ):
        hold.wanted_item_id = replacement.id
    if replacement.library_id and not await transaction.session.scalar(
        select(db.Acquisition.id).filter_by(item_id=replacement.id)
    ):
        kind = await type_of(transaction, AcquisitionKind.REPLACEMENT)
        await write(
            transaction, db.Acquisition(item_id=replacement.id, library_id=replacement.library_id, type_id=kind), {}
        )
