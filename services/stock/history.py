"""What has happened to a copy."""

from datetime import datetime
from typing import Any

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import AcquisitionKind
from ...models.kinds import RETIRED, ItemStatus
from ...models.stock import ItemEventKind
from ..desk import Desk, for_update
from ..editing import Given, write
from ..opening_hours import today_of
from ..refusals import ErrorCode
from .accessions import type_of

_REPLACEABLE = (ItemStatus.LOST, ItemStatus.MISLAID, ItemStatus.DAMAGED, ItemStatus.WRITTEN_OFF)


async def record(
    desk: Desk, item: db.Item, kind: ItemEventKind, at: datetime | None = None, **given: Any
) -> db.ItemEvent:
    event = db.ItemEvent(item_id=item.id, library_id=item.library_id, kind=kind, recorded_by_id=desk.viewer.actor_id)
    event.happened_on = await today_of(desk.session, item.library_id, at)
    await desk.fill(event, {name: value for name, value in given.items() if value is not None})
    await desk.save(event)
    return event


async def replace(desk: Desk, item: db.Item, replacement: db.Item, values: Given) -> None:
    if item.status not in _REPLACEABLE:
        desk.refuse(ErrorCode.INVALID, "Only a lost, mislaid, damaged or written-off copy is replaced.", ("id",))
    replacements = select(db.ItemEvent.id).filter_by(kind=ItemEventKind.REPLACED)
    if await desk.session.scalar(
        replacements.filter_by(item_id=item.id).where(db.ItemEvent.replacement_id.is_not(None))
    ):
        desk.refuse(ErrorCode.DUPLICATE, "This copy has been replaced already.", ("id",))
    field = ("input", "replacement_id")
    if replacement is item or replacement.status in (*_REPLACEABLE, *RETIRED):
        desk.refuse(ErrorCode.INVALID, "The replacement must be another copy, fit for use.", field)
    if await desk.session.scalar(replacements.filter_by(replacement_id=replacement.id)):
        desk.refuse(ErrorCode.DUPLICATE, "That copy already replaces another.", field)
    details = {name: values.get(name) for name in ("happened_on", "reason", "responsible")}
    (await record(desk, item, ItemEventKind.REPLACED, **details)).replacement_id = replacement.id
    for hold in await desk.session.scalars(
        for_update(select(db.Hold)).filter_by(wanted_item_id=item.id, closed_at=None)
    ):
        hold.wanted_item_id = replacement.id
    if replacement.library_id and not await desk.session.scalar(
        select(db.Acquisition.id).filter_by(item_id=replacement.id)
    ):
        kind = await type_of(desk, AcquisitionKind.REPLACEMENT)
        await write(desk, db.Acquisition(item_id=replacement.id, library_id=replacement.library_id, type_id=kind), {})
