"""Creating, correcting and removing publishers and formats."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...services.catalogue.merging import merge_into
from ...services.writing.editing import write
from ...services.writing.transaction import Desk
from ..core.mutations import cataloguing, delete, given, optional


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
async def publisher_create(desk: Desk, input: PublisherCreateInput) -> PublisherPayload:
    return PublisherPayload(publisher=await write(desk, db.Publisher(), given(input)))


@cataloguing
async def publisher_update(desk: Desk, id: ID, input: PublisherUpdateInput) -> PublisherPayload:
    return PublisherPayload(publisher=await write(desk, await desk.lock(db.Publisher, id), given(input)))


@cataloguing
async def publisher_delete(desk: Desk, id: ID) -> DeletePayload:
    """Refused while an instance names it."""
    return await delete(desk, db.Publisher, id)


@cataloguing
async def publisher_merge(desk: Desk, id: ID, into_id: ID) -> PublisherPayload:
    """Make two publishers one. The old id leads to the survivor, and so does the old name in later imports."""
    return PublisherPayload(publisher=await merge_into(desk, db.Publisher, id, into_id))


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
async def format_create(desk: Desk, input: FormatCreateInput) -> FormatPayload:
    return FormatPayload(format=await write(desk, db.Format(), given(input)))


@cataloguing
async def format_update(desk: Desk, id: ID, input: FormatUpdateInput) -> FormatPayload:
    return FormatPayload(format=await write(desk, await desk.lock(db.Format, id), given(input)))


@cataloguing
async def format_delete(desk: Desk, id: ID) -> DeletePayload:
    """Refused while an instance has it."""
    return await delete(desk, db.Format, id)
