"""Floors, rooms and shelves."""

import strawberry
from strawberry import ID

from ...loaders.batching import by_id
from ...loaders.links import listing
from ...loaders.reader import Window
from ...models import tables as db
from ...models.core.viewer import Permission
from ...models.places import ShelfKind
from ...schema import graph
from ...schema.core.connections import First, page_size
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info, place_of
from ...services.shelving.locations import fitness_for
from ...services.storage import lookup_key
from ...services.writing import Transaction
from ..core.mutations import create, delete, mutation, optional, update
from ..core.roots import query


@strawberry.type
class FloorPayload(Payload):
    floor: db.Floor | None = shown_as(graph.Floor)


@strawberry.input
class FloorUpdateInput:
    name: str | None = optional()
    level: int | None = optional("Orders the floors: 0 is the ground.")


@strawberry.input
class FloorCreateInput(FloorUpdateInput):
    library_id: ID
    name: str


@mutation(Permission.ADMINISTER)
async def floor_create(transaction: Transaction, input: FloorCreateInput) -> FloorPayload:
    return FloorPayload(floor=await create(transaction, db.Floor, input))


@mutation(Permission.ADMINISTER)
async def floor_update(transaction: Transaction, id: ID, input: FloorUpdateInput) -> FloorPayload:
    return FloorPayload(floor=await update(transaction, db.Floor, id, input))


@mutation(Permission.ADMINISTER)
async def floor_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a floor. This is refused while it has rooms."""
    return await delete(transaction, db.Floor, id)


@strawberry.type
class RoomPayload(Payload):
    room: db.Room | None = shown_as(graph.Room)


@strawberry.input
class RoomUpdateInput:
    floor_id: ID | None = optional()
    name: str | None = optional()
    is_bookstack: bool | None = optional()
    is_reservable: bool | None = optional()
    reading_room_number: int | None = optional("Makes it a reading room, which needs a service department.")
    department_id: ID | None = optional()
    head_id: ID | None = optional("A librarian's employment.")
    librarian_ids: list[ID] | None = optional("Librarians' employments.")


@strawberry.input
class RoomCreateInput(RoomUpdateInput):
    floor_id: ID
    name: str
    is_reservable: bool | None = False


@mutation(Permission.ADMINISTER)
async def room_create(transaction: Transaction, input: RoomCreateInput) -> RoomPayload:
    return RoomPayload(room=await create(transaction, db.Room, input))


@mutation(Permission.ADMINISTER)
async def room_update(transaction: Transaction, id: ID, input: RoomUpdateInput) -> RoomPayload:
    return RoomPayload(room=await update(transaction, db.Room, id, input))


@mutation(Permission.ADMINISTER)
async def room_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a room. This is refused while it has shelves."""
    return await delete(transaction, db.Room, id)


@strawberry.type
class ShelfPayload(Payload):
    shelf: db.Shelf | None = shown_as(graph.Shelf)


@strawberry.input
class ShelfUpdateInput:
    room_id: ID | None = optional()
    code: str | None = optional("Unique in its library.")
    name: str | None = optional()
    kind: ShelfKind | None = optional()
    subject_id: ID | None = optional("Its subject area.")


@strawberry.input
class ShelfCreateInput(ShelfUpdateInput):
    room_id: ID
    code: str


@mutation(Permission.CATALOGUE)
async def shelf_create(transaction: Transaction, input: ShelfCreateInput) -> ShelfPayload:
    return ShelfPayload(shelf=await create(transaction, db.Shelf, input))


@mutation(Permission.CATALOGUE)
async def shelf_update(transaction: Transaction, id: ID, input: ShelfUpdateInput) -> ShelfPayload:
    return ShelfPayload(shelf=await update(transaction, db.Shelf, id, input))


@mutation(Permission.CATALOGUE)
async def shelf_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a shelf. This is refused while it has copies."""
    return await delete(transaction, db.Shelf, id)


@query
async def shelf_suggestions(info: Info, library_id: ID, work_id: ID, first: First = 10) -> list[graph.Shelf]:
    """Shelves for a new copy of a work, best first: those with its other copies, then those for its subject area, then
    those with copies on its subjects.
    """
    loaders, place = info.context.loaders, place_of(info)
    work = await loaders.one(place, by_id(db.Work), lookup_key(db.Work, work_id))
    fitness = fitness_for(work.id if work else 0)
    here = db.Shelf.library_id == lookup_key(db.Library, library_id)
    link = listing(db.Shelf, here, fitness > 0, order=(-fitness, db.Shelf.code))
    return (await loaders.rows(place, link, 0, Window(page_size(first, 10)))).rows
