"""What has happened to a copy."""

from datetime import datetime
from typing import Any

from ...models import tables as db
from ...models.stock import ItemEventKind
from ..places.opening_hours import today_of
from ..writing import Transaction


async def record(
    transaction: Transaction, item: db.Item, kind: ItemEventKind, at: datetime | None = None, **given: Any
) -> db.ItemEvent:
    event = db.ItemEvent(
        item_id=item.id, library_id=item.library_id, kind=kind, recorded_by_id=transaction.viewer.actor_id
    )
    event.happened_on = await today_of(transaction.session, item.library_id, at)
    await transaction.fill(event, {name: value for name, value in given.items() if value is not None})
    await transaction.save(event)
    return event
