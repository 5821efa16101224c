"""Finding and describing collections. An edition joins or leaves one through its own `collectionId`."""

import strawberry
from sqlalchemy import select
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.catalogue.publications import FIRST_RECORD_ID
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.catalogue.finding import collections_numbered
from ...services.catalogue.names import named
from ...services.catalogue.publications import described_collection, merge_collections
from ...services.writing import Transaction, remove, write
from ..core.mutations import cataloguing, create, given, optional
from ..core.roots import query
from .queries import Start


@strawberry.type
class CollectionPayload(Payload):
    collection: Key | None = shown_as(graph.Collection)


@strawberry.input
class CollectionUpdateInput:
    title: str | None = optional()
    creator: str | None = optional("Whose set or series it is.")
    isbn: str | None = optional()
    issn: str | None = optional()


@strawberry.input
class CollectionCreateInput(CollectionUpdateInput):
    title: str


def _payload(record: db.CollectionRecord) -> CollectionPayload:
    return CollectionPayload(collection=Key(db.Collection, record.id))


async def _record(transaction: Transaction, id: ID, field: str = "id") -> db.CollectionRecord:
    record = await described_collection(transaction, id, (field,))
    await transaction.save()
    assert record is not None
    return record


@query
def collections(
    info: Info, title: Start = None, identifier: str | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Collection]:
    """The series and sets that have been described. `identifier` is an ISBN or ISSN in any spelling."""
    conditions = [named(db.CollectionRecord, title)] if title and title.strip() else []
    conditions += [] if identifier is None else [collections_numbered(identifier)]
    found = [db.Collection.id.in_(select(db.CollectionRecord.id).where(*conditions))] if conditions else []
    return connect(info, listing(db.Collection, db.Collection.id >= FIRST_RECORD_ID, *found), None, first, after)


@cataloguing
async def collection_create(transaction: Transaction, input: CollectionCreateInput) -> CollectionPayload:
    """Describe a series or a set. An edition on its own needs no collection."""
    return _payload(await create(transaction, db.CollectionRecord, input))


@cataloguing
async def collection_update(transaction: Transaction, id: ID, input: CollectionUpdateInput) -> CollectionPayload:
    return _payload(await write(transaction, await _record(transaction, id), given(input)))


@cataloguing
async def collection_merge(transaction: Transaction, id: ID, into_id: ID) -> CollectionPayload:
    """Make two collections one. The members move, and later imports follow them."""
    source, target = await _record(transaction, id), await _record(transaction, into_id, "into_id")
    return _payload(await merge_collections(transaction, source, target))


@cataloguing
async def collection_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a collection. Each member becomes a collection of one."""
    await remove(transaction, await _record(transaction, id))
    return DeletePayload(deleted_id=id)
