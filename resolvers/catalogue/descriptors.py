"""Listing and correcting disciplines, degrees, institutions, media types and types of highlight."""

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.catalogue.publications import DescriptorKind
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.catalogue.merging import merge_into
from ...services.writing import Transaction
from ..core.mutations import cataloguing, delete, update
from ..core.roots import query


@strawberry.type
class DescriptorPayload(Payload):
    descriptor: db.Descriptor | None = shown_as(graph.Descriptor)


@strawberry.input
class DescriptorUpdateInput:
    name: str


@query
def descriptors(
    info: Info, kind: DescriptorKind, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Descriptor]:
    """The descriptors of one kind, in order of name."""
    link = listing(db.Descriptor, db.Descriptor.kind == kind, order=(db.Descriptor.name, db.Descriptor.id))
    return connect(info, link, None, first, after)


@cataloguing
async def descriptor_update(transaction: Transaction, id: ID, input: DescriptorUpdateInput) -> DescriptorPayload:
    return DescriptorPayload(descriptor=await update(transaction, db.Descriptor, id, input))


@cataloguing
async def descriptor_merge(transaction: Transaction, id: ID, into_id: ID) -> DescriptorPayload:
    """Make two descriptors one, such as two spellings of a degree. Later imports respect the merge."""
    return DescriptorPayload(descriptor=await merge_into(transaction, db.Descriptor, id, into_id))


@cataloguing
async def descriptor_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while it is in use."""
    return await delete(transaction, db.Descriptor, id)
