"""Holds, the pull list, and reservations."""

from datetime import date, datetime

import strawberry
from sqlalchemy import any_, func, select
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.circulation.loans import ReservationStatus
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.circulation import holds
from ...services.circulation.queue import copies_to_pull
from ...services.circulation.scanning import lock_with_copy
from ...services.storage import lookup_key
from ...services.writing import Transaction
from ...services.writing.permissions import RequiredPermission
from ..core.mutations import circulating_or_owner, given, optional
from ..core.roots import query


@strawberry.type
class HoldPayload(Payload):
    hold: db.Hold | None = shown_as(graph.Hold)


@strawberry.input
class HoldUpdateInput:
    pickup_library_id: ID | None = optional("By default, the card's.")
    needed_until: date | None = optional("The last useful date.")


@strawberry.input(description="Exactly one of `workId`, `instanceId` and `itemId`.")
class HoldPlaceInput(HoldUpdateInput):
    card_number: str
    work_id: ID | None = optional()
    instance_id: ID | None = optional()
    item_id: ID | None = optional()
    translation_languages: list[str] | None = optional("For a work: its translations into these will do too.")
    formats: list[str] | None = optional("For a work: only these, by name.")


@circulating_or_owner
async def hold_place(transaction: Transaction, input: HoldPlaceInput) -> HoldPayload:
    return HoldPayload(hold=await holds.place(transaction, given(input)))


@circulating_or_owner
async def hold_update(transaction: Transaction, id: ID, input: HoldUpdateInput) -> HoldPayload:
    hold = await lock_with_copy(transaction, db.Hold, id)
    return HoldPayload(hold=await holds.change(transaction, hold, given(input)))


@circulating_or_owner
async def hold_pause(transaction: Transaction, id: ID) -> HoldPayload:
    """Pause a waiting hold. It keeps its place, and is passed over until `holdResume`."""
    return HoldPayload(hold=holds.pause(transaction, await transaction.lock(db.Hold, id), is_paused=True))


@circulating_or_owner
async def hold_resume(transaction: Transaction, id: ID) -> HoldPayload:
    return HoldPayload(hold=holds.pause(transaction, await transaction.lock(db.Hold, id), is_paused=False))


@circulating_or_owner
async def hold_cancel(transaction: Transaction, id: ID) -> HoldPayload:
    """Cancel a hold. A copy that it was given passes to the next in line, or goes home."""
    return HoldPayload(hold=await holds.cancel(transaction, await lock_with_copy(transaction, db.Hold, id)))


_SHELF = select(db.Shelf.code).join(db.Room).join(db.Floor).where(db.Shelf.id == db.Item.shelf_id).correlate(db.Item)
_SHELF_ORDER = (
    func.coalesce(_SHELF.with_only_columns(db.Floor.level).scalar_subquery(), 10_000),
    func.coalesce(_SHELF.with_only_columns(db.Room.id).scalar_subquery(), 0),
    func.coalesce(_SHELF.scalar_subquery(), ""),
    func.coalesce(db.Item.shelf_key, ""),
    db.Item.id,
)


@query
def pull_list(info: Info, library_id: ID, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.Item]:
    """The copies to fetch for holds, by floor, room, shelf and call number. Scan each with `itemCheckIn`."""
    key = lookup_key(db.Library, library_id)
    RequiredPermission(Permission.CIRCULATE).admit_at(info.context.viewer, "pullList", key)
    wanted = db.Item.id == any_(func.array(copies_to_pull(key).scalar_subquery()))
    return connect(info, listing(db.Item, wanted, order=_SHELF_ORDER), None, first, after)


@strawberry.type
class ReservationPayload(Payload):
    reservation: db.Reservation | None = shown_as(graph.Reservation)


@strawberry.input
class ReservationPlaceInput:
    card_number: str
    item_id: ID
    starts_at: datetime
    ends_at: datetime


@circulating_or_owner
async def reservation_place(transaction: Transaction, input: ReservationPlaceInput) -> ReservationPayload:
    """Promise one copy for a future period. Later loans and renewals end before it."""
    return ReservationPayload(reservation=await holds.reserve(transaction, given(input)))


@circulating_or_owner
async def reservation_cancel(transaction: Transaction, id: ID) -> ReservationPayload:
    reservation = await transaction.lock(db.Reservation, id)
    return ReservationPayload(reservation=holds.end_reservation(transaction, reservation, ReservationStatus.CANCELLED))
