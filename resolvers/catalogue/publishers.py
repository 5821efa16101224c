"""Creating, correcting and removing publishers and formats."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...services.catalogue.merging import merge_into
from ...services.writing import Transaction
from ..core.mutations import cataloguing, create, delete, optional, update


@strawberry.type
class PublisherPayload(Payload):
    publisher: db.Publisher | None = shown_as(graph.Publisher)


@strawberry.input
class PublisherUpdateInput:
    name: str | None = optional()
    region_id: ID | None = optional()


@strawberry.input
class PublisherCreateInput(PublisherUpdateInput):
    name: str


@cataloguing
async def publisher_create(transaction: Transaction, input: PublisherCreateInput) -> PublisherPayload:
    return PublisherPayload(publisher=await create(transaction, db.Publisher, input))


@cataloguing
async def publisher_update(transaction: Transaction, id: ID, input: PublisherUpdateInput) -> PublisherPayload:
    return PublisherPayload(publisher=await update(transaction, db.Publisher, id, input))


@cataloguing
async def publisher_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while an instance names it."""
    return await delete(transaction, db.Publisher, id)


@cataloguing
async def publisher_merge(transaction: Transaction, id: ID, into_id: ID) -> PublisherPayload:
    """Make two publishers one. The old id leads to the survivor, and so does the old name in later imports."""
    return PublisherPayload(publisher=await merge_into(transaction, db.Publisher, id, into_id))


@strawberry.type
class FormatPayload(Payload):
    format: db.Format | None = shown_as(graph.Format)


@strawberry.input
class FormatUpdateInput:
    name: str | None = optional()
    description: str | None = optional()
    languages: list[str] | None = optional("MARC or ISO 639 codes.")


@strawberry.input
class FormatCreateInput(FormatUpdateInput):
    name: str


@cataloguing
async def format_create(transaction: Transaction, input: FormatCreateInput) -> FormatPayload:
    return FormatPayload(format=await create(transaction, db.Format, input))


@cataloguing
async def format_update(transaction: Transaction, id: ID, input: FormatUpdateInput) -> FormatPayload:
    return FormatPayload(format=await update(transaction, db.Format, id, input))


@cataloguing
async def format_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while an instance has it."""
    return await delete(transaction, db.Format, id)
