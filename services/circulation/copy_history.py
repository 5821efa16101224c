"""What has happened to a copy."""

from datetime import datetime
from typing import Any

from ...models import tables as db
from ...models.stock import ItemEventKind
from ..places.opening_hours import today_of
from ..writing import Given, Transaction, without_nulls


async def record(
    transaction: Transaction, item: db.Item, kind: ItemEventKind, at: datetime | None = None, **given: Any
) -> db.ItemEvent:
    """Add an event to a copy's history, and return it. The keywords set more of its columns, and None is skipped."""
    event = db.ItemEvent(item_id=item.id, library_id=item.library_id, kind=kind)
    event.recorded_by_id = transaction.viewer.actor_id
    event.happened_on = await today_of(transaction.session, item.library_id, at)
    keywords: Any = given  # mypy cannot see their names, so `fill` checks them.
    values: Given[db.ItemEvent] = without_nulls(keywords)
    await transaction.fill(event, values)
    await transaction.save(event)
    return event
