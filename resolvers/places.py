"""Listing, creating, correcting and removing libraries."""

import strawberry
from strawberry import ID

from ..loaders.links import listing
from ..models import tables as db
from ..models.viewer import Permission
from ..schema import graph
from ..schema.connections import After, Connection, First, connect
from ..schema.context import Info
from ..schema.limits import DEFAULT_PAGE
from ..schema.payloads import DeletePayload, Payload, shown_as
from ..services import places as places
from ..services.database import Lock
from ..services.desk import Desk
from ..services.editing import write
from .mutations import delete, given, mutation, optional
from .roots import query


@query
def libraries(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.Library]:
    return connect(info, listing(db.Library), None, first, after)


@strawberry.type
class LibraryPayload(Payload):
    library: db.Library | None = shown_as(graph.Library)


@strawberry.input
class LibraryUpdateInput:
    name: str | None = optional()
    time_zone: str | None = optional("An IANA name, such as `Europe/Berlin`.")
    code: str | None = optional("How imported records name it.")
    region_id: ID | None = optional()


@strawberry.input
class LibraryCreateInput(LibraryUpdateInput):
    name: str
    time_zone: str


@mutation(Permission.ADMINISTER, Lock.CATALOGUE)
async def library_create(desk: Desk, input: LibraryCreateInput) -> LibraryPayload:
    return LibraryPayload(library=await write(desk, db.Library(), given(input)))


@mutation(Permission.ADMINISTER, Lock.CATALOGUE)
async def library_update(desk: Desk, id: ID, input: LibraryUpdateInput) -> LibraryPayload:
    return LibraryPayload(library=await write(desk, await desk.lock(db.Library, id), given(input)))


@mutation(Permission.ADMINISTER, Lock.CATALOGUE)
async def library_delete(desk: Desk, id: ID) -> DeletePayload:
    """Refused while it has items."""
    return await delete(desk, db.Library, id)
