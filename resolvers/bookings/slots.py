"""What a viewer could book, asked before booking."""

from datetime import date, timedelta
from typing import Annotated

import strawberry
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncSession
from strawberry import ID

from ...models import tables as db
from ...models.bookings import Priority, Resource
from ...models.core.viewer import Permission
from ...schema.bookings import BookingTerms, Slot
from ...schema.execution.context import Info
from ...schema.places import Span
from ...services.bookings.resources import resource_by_id
from ...services.bookings.slots import ResourceSchedule, load_schedule
from ...services.errors import RequestError
from ...services.storage import lookup_key
from ...services.writing.values import require_date, storable
from ..core.roots import query

_MOST_ROOMS = 50
Card = Annotated[str | None, strawberry.argument(description="To ask for a ward or, as staff, for a member.")]


async def _outlook(info: Info, session: AsyncSession, resource: Resource, card_number: str | None) -> ResourceSchedule:
    viewer = info.context.viewer
    person_id = viewer.person_id
    if card_number is not None:
        cards = select(db.Membership.person_id).filter_by(card_number=storable(card_number).strip())
        is_staff = viewer.may(Permission.BOOKINGS, resource.library_id)
        person_id = await session.scalar(cards if is_staff else cards.where(viewer.owns(db.Membership.person_id)))
    return await load_schedule(session, resource, person_id)


@strawberry.type
class OwnBookingTerms(BookingTerms):
    priority: Priority


@query
async def booking_terms(info: Info, resource_id: ID, card_number: Card = None) -> OwnBookingTerms | None:
    """The rules of a room, a piece of equipment or a librarian, as they apply to this viewer."""
    async with info.context.database.session() as session:
        resource = await resource_by_id(session, resource_id)
        view = await _outlook(info, session, resource, card_number) if resource else None
    return OwnBookingTerms(priority=view.priority, **view.terms._asdict()) if view else None


@query
async def free_slots(
    info: Info,
    day: date,
    minutes: int,
    resource_id: ID | None = None,
    library_id: ID | None = None,
    group_size: int = 1,
    card_number: Card = None,
) -> list[Slot]:
    """What this viewer could book on a day of the library's calendar: of one resource, or of its first 50 rooms."""
    if (resource_id is None) == (library_id is None) or not 0 < minutes <= 100_000 or group_size < 1:
        raise RequestError("Give either `resourceId` or `libraryId`, and `minutes` and `groupSize` above zero.")
    async with info.context.database.session() as session:
        rooms = select(db.Room).filter_by(library_id=lookup_key(db.Library, library_id or ""), is_reservable=True)
        resources = (
            [await resource_by_id(session, resource_id)]
            if resource_id
            else [*await session.scalars(rooms.order_by(db.Room.id).limit(_MOST_ROOMS))]
        )
        views = [await _outlook(info, session, resource, card_number) for resource in resources if resource]
    return [
        Slot.of(slot)
        for view in views
        for slot in view.slots_on(require_date(day, "day"), timedelta(minutes=minutes), group_size)
    ]


@query
async def busy_times(info: Info, resource_id: ID, day: date) -> list[Span]:
    """When a resource is taken, buffers included, and not by whom."""
    async with info.context.database.session() as session:
        resource = await resource_by_id(session, resource_id)
        if resource is None:
            return []
        view = await load_schedule(session, resource, None)
    start, end = (
        view.calendar.end_of(require_date(day, "day") - timedelta(back)) + timedelta(seconds=1) for back in (1, 0)
    )
    return [
        Span(starts_at=it.starts_at, ends_at=it.free_at)
        for it in view.taken
        if it.starts_at < end and it.free_at > start
    ]
