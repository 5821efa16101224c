"""Creating, correcting and removing the events that works describe."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...services.writing import Transaction
from ..core.mutations import cataloguing, create, delete, optional, update


@strawberry.type
class EventPayload(Payload):
    event: db.Event | None = shown_as(graph.Event)


@strawberry.input
class EventUpdateInput:
    name: str | None = optional()
    type: str | None = optional("Such as “battle” or “conference”.")
    date: str | None = optional("In words.")
    synonyms: list[str] | None = optional()
    notes: str | None = optional()
    region_id: ID | None = optional()


@strawberry.input
class EventCreateInput(EventUpdateInput):
    name: str


@cataloguing
async def event_create(transaction: Transaction, input: EventCreateInput) -> EventPayload:
    return EventPayload(event=await create(transaction, db.Event, input))


@cataloguing
async def event_update(transaction: Transaction, id: ID, input: EventUpdateInput) -> EventPayload:
    return EventPayload(event=await update(transaction, db.Event, id, input))


@cataloguing
async def event_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete an event. Its works stay, and lose the link."""
    return await delete(transaction, db.Event, id)
