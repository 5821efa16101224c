"""What anyone may learn from other people's bookings: when a resource is free or taken, and never by whom.

These functions read past the visibility rules, so they return plain values and no rows.
"""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.bookings import BLOCKING_STATUSES, BookingStatus, Priority, Resource
from ...models.core.viewer import Permission, Viewer
from ..errors import RequestError
from ..places.opening_hours import Span, overlaps
from ..storage import Database, id_of, lookup_key
from ..writing.values import require_date, storable
from .resources import BookingLimits, resource_by_id
from .slots import ResourceSchedule, load_schedule

_MOST_ROOMS = 50


class FreeSlot(NamedTuple):
    resource_id: str
    resource_name: str
    starts_at: datetime
    ends_at: datetime
    displaces: bool


class Enquiry(NamedTuple):
    """A viewer's questions about booking, asked for themselves or for the holder of a card."""

    database: Database
    viewer: Viewer
    card_number: str | None = None

    async def limits(self, resource_id: str) -> tuple[Priority, BookingLimits] | None:
        """Return the booker's priority and limits at a resource, or None if there is no such resource."""
        schedules = await self._schedules(resource_id)
        return (schedules[0].priority, schedules[0].terms) if schedules else None

    async def free_slots(
        self, resource_id: str | None, library_id: str | None, day: date, minutes: int, group_size: int
    ) -> list[FreeSlot]:
        """Return the slots that could be booked on a day, of one resource or of a library's rooms."""
        if (resource_id is None) == (library_id is None) or not 0 < minutes <= 100_000 or group_size < 1:
            raise RequestError("Give either `resourceId` or `libraryId`, and `minutes` and `groupSize` above zero.")
        return [
            FreeSlot(id_of(slot.resource), slot.resource.name, *slot.span, slot.displaces)
            for schedule in await self._schedules(resource_id, library_id)
            for slot in schedule.slots_on(require_date(day, "day"), timedelta(minutes=minutes), group_size)
        ]

    async def busy_times(self, resource_id: str, day: date) -> list[Span]:
        """Return the times of a day at which a resource is taken, buffers included."""
        if not (schedules := await self._schedules(resource_id)):
            return []
        calendar, day, second = schedules[0].calendar, require_date(day, "day"), timedelta(seconds=1)
        start, end = calendar.end_of(day - timedelta(days=1)) + second, calendar.end_of(day) + second
        taken = (Span(booking.starts_at, booking.free_at) for booking in schedules[0].taken)
        return [span for span in taken if span.starts_at < end and span.ends_at > start]

    async def _schedules(self, resource_id: str | None, library_id: str | None = None) -> list[ResourceSchedule]:
        """Load the schedule of one resource or, if none is named, those of a library's first bookable rooms."""
        rooms = select(db.Room).filter_by(library_id=lookup_key(db.Library, library_id or ""), is_reservable=True)
        rooms = rooms.order_by(db.Room.id).limit(_MOST_ROOMS)
        async with self.database.session() as session:
            found = [await resource_by_id(session, resource_id)] if resource_id else [*await session.scalars(rooms)]
            return [await load_schedule(session, it, await self._booker_id(session, it)) for it in found if it]

    async def _booker_id(self, session: AsyncSession, resource: Resource) -> int | None:
        """Return the person who would book. A card that the viewer may not use counts as nobody's."""
        if self.card_number is None:
            return self.viewer.person_id
        holder = select(db.Membership.person_id).filter_by(card_number=storable(self.card_number).strip())
        is_staff = self.viewer.may(Permission.BOOKINGS, resource.library_id)
        return await session.scalar(holder if is_staff else holder.where(self.viewer.owns(db.Membership.person_id)))


def shown_on_calendar(library_id: int) -> ColumnElement[bool]:
    """Return the condition on a booking that it is a member's, and belongs on a library's staff calendar."""
    is_shown = db.Booking.status.in_([*BLOCKING_STATUSES, BookingStatus.PENDING, BookingStatus.COMPLETED])
    return (db.Booking.library_id == library_id) & db.Booking.library_event_id.is_(None) & is_shown


async def member_booking_times(
    database: Database, library_id: int, period: Span, limit: int
) -> list[tuple[int, datetime, datetime]]:
    """Return the key, start and end of each member's booking on the staff calendar, for staff who plan around them."""
    times = select(db.Booking.id, db.Booking.starts_at, db.Booking.ends_at)
    return await database.rows(times.where(overlaps(db.Booking, period), shown_on_calendar(library_id)).limit(limit))
