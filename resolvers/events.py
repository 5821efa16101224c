"""The libraries' events, registration, and the staff calendar."""

from datetime import datetime
from typing import Any

import strawberry
from strawberry import ID

from ..loaders.calendars import listed_at
from ..loaders.links import listing
from ..loaders.reader import Row, Window
from ..models import tables as db
from ..models.core import clock
from ..models.core.viewer import Permission
from ..models.events import RegistrationStatus
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.payloads import DeletePayload, Payload, shown_as
from ..schema.execution.context import Info, place_of
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.bookings.availability import member_booking_times, shown_on_calendar
from ..services.errors import LimitExceeded
from ..services.events import registrations, scheduling
from ..services.places.opening_hours import Span, overlaps
from ..services.storage import Lock, lookup_key
from ..services.writing import Transaction
from ..services.writing.permissions import RequiredPermission
from ..services.writing.values import require_date
from .bookings.bookings import RepeatInput
from .core.mutations import create, delete, given, mutation, optional, update
from .core.roots import query

_MOST_ENTRIES = 1_000


@query
def library_events(
    info: Info,
    library_id: ID | None = None,
    since: datetime | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.LibraryEvent]:
    """The events listed at a library or, with none, the system-wide ones. Soonest first, by default from now."""
    event = db.LibraryEvent
    is_listed = listed_at(lookup_key(db.Library, library_id or ""))
    is_ahead = event.ends_at > require_date(since or clock.now(), "since")
    return connect(info, listing(event, is_listed, is_ahead, order=(event.starts_at, event.id)), None, first, after)


@strawberry.type(description="Either an event, or a member's booking.")
class CalendarEntry:
    starts_at: datetime
    ends_at: datetime
    library_event: graph.LibraryEvent | None = None
    booking: graph.Booking | None = None


@query
async def calendar(info: Info, library_id: ID, starts_at: datetime, ends_at: datetime) -> list[CalendarEntry]:
    """For bookings or events staff: what is on at a library, in order of time. Without the bookings permission, a
    member's booking shows only its time. At most 1,000 entries."""
    key, viewer = lookup_key(db.Library, library_id), info.context.viewer
    permission = Permission.EVENTS if viewer.may(Permission.EVENTS, key) else Permission.BOOKINGS
    RequiredPermission(permission).admit_at(viewer, "calendar", key)
    period = Span(ends_at=require_date(ends_at, "endsAt"), starts_at=require_date(starts_at, "startsAt"))

    async def read(model: Any, *conditions: Any) -> list[Row]:
        link = listing(model, overlaps(model, period), *conditions)
        return (await info.context.loaders.rows(place_of(info), link, 0, Window(_MOST_ENTRIES + 1))).rows

    visible = {booking.id: booking for booking in await read(db.Booking, shown_on_calendar(key))}
    times = await member_booking_times(info.context.database, key, period, _MOST_ENTRIES + 1)
    events = await read(db.LibraryEvent, listed_at(key), ~db.LibraryEvent.is_cancelled)
    entries = [CalendarEntry(starts_at=start, ends_at=end, booking=visible.get(id)) for id, start, end in times]
    entries += [CalendarEntry(starts_at=it.starts_at, ends_at=it.ends_at, library_event=it) for it in events]
    if len(entries) > _MOST_ENTRIES:
        raise LimitExceeded(f"That period has more than {_MOST_ENTRIES:,} entries. Ask for a shorter one.")
    return sorted(entries, key=lambda entry: entry.starts_at)


@strawberry.type
class LibraryEventPayload(Payload):
    library_event: db.LibraryEvent | None = shown_as(graph.LibraryEvent)


@strawberry.input
class LibraryEventUpdateInput:
    title: str | None = optional()
    description: str | None = optional()
    starts_at: datetime | None = optional()
    ends_at: datetime | None = optional()
    host_library_ids: list[ID] | None = optional("The other libraries that observe or host it.")
    is_system_wide: bool | None = optional("List it at every library.")
    organiser: str | None = optional("With one, it takes registrations.")
    room_id: ID | None = optional()
    equipment_ids: list[ID] | None = optional()
    capacity: int | None = optional()
    least_age: int | None = optional()
    most_age: int | None = optional()
    series_id: ID | None = optional()


@strawberry.input
class LibraryEventCreateInput(LibraryEventUpdateInput):
    library_id: ID
    title: str
    starts_at: datetime
    ends_at: datetime
    repeat: RepeatInput | None = optional()


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_create(transaction: Transaction, input: LibraryEventCreateInput) -> LibraryEventPayload:
    """Create an event or a series. Its room and equipment are booked at the highest priority."""
    return LibraryEventPayload(library_event=await scheduling.create(transaction, given(input)))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_update(transaction: Transaction, id: ID, input: LibraryEventUpdateInput) -> LibraryEventPayload:
    """Change an event. A new time or room moves its bookings, and everyone who is registered is told."""
    event = await transaction.lock(db.LibraryEvent, id)
    return LibraryEventPayload(library_event=await scheduling.change(transaction, event, given(input)))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_cancel(transaction: Transaction, id: ID) -> LibraryEventPayload:
    """Cancel an event, tell everyone who is registered, and free the room and equipment."""
    event = await transaction.lock(db.LibraryEvent, id)
    return LibraryEventPayload(library_event=await scheduling.cancel(transaction, event))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete an event. This is refused once anyone has registered: cancel it instead."""
    await scheduling.cancel(transaction, await transaction.lock(db.LibraryEvent, id))
    return await delete(transaction, db.LibraryEvent, id)


@strawberry.type
class EventSeriesPayload(Payload):
    event_series: db.EventSeries | None = shown_as(graph.EventSeries)


@strawberry.input
class EventSeriesUpdateInput:
    name: str | None = optional()


@strawberry.input
class EventSeriesCreateInput(EventSeriesUpdateInput):
    library_id: ID
    name: str


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def event_series_create(transaction: Transaction, input: EventSeriesCreateInput) -> EventSeriesPayload:
    return EventSeriesPayload(event_series=await create(transaction, db.EventSeries, input))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def event_series_update(transaction: Transaction, id: ID, input: EventSeriesUpdateInput) -> EventSeriesPayload:
    return EventSeriesPayload(event_series=await update(transaction, db.EventSeries, id, input))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def event_series_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a series. Its events stay."""
    return await delete(transaction, db.EventSeries, id)


@strawberry.type
class RegistrationPayload(Payload):
    registration: db.Registration | None = shown_as(graph.Registration)


@strawberry.input(description="For the viewer, unless a ward's id or a card is given.")
class RegistrationCreateInput:
    event_id: ID
    person_id: ID | None = optional()
    card_number: str | None = optional()


@mutation(Permission.EVENTS, Lock.BOOKINGS, or_owner=True)
async def registration_create(transaction: Transaction, input: RegistrationCreateInput) -> RegistrationPayload:
    """Register for an event. This takes a seat for staff to confirm or, if it is full, a place on the waiting list."""
    return RegistrationPayload(registration=await registrations.register(transaction, given(input)))


async def _set_status(transaction: Transaction, id: ID, status: RegistrationStatus) -> RegistrationPayload:
    registration = await transaction.lock(db.Registration, id)
    return RegistrationPayload(registration=await registrations.decide(transaction, registration, status))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def registration_confirm(transaction: Transaction, id: ID) -> RegistrationPayload:
    return await _set_status(transaction, id, RegistrationStatus.CONFIRMED)


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def registration_decline(transaction: Transaction, id: ID) -> RegistrationPayload:
    return await _set_status(transaction, id, RegistrationStatus.DECLINED)


@mutation(Permission.EVENTS, Lock.BOOKINGS, or_owner=True)
async def registration_cancel(transaction: Transaction, id: ID) -> RegistrationPayload:
    return await _set_status(transaction, id, RegistrationStatus.CANCELLED)


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def attendance_record(transaction: Transaction, registration_id: ID, has_attended: bool) -> RegistrationPayload:
    registration = await transaction.lock(db.Registration, registration_id, ("registration_id",))
    registrations.record_attendance(transaction, registration, has_attended)
    return RegistrationPayload(registration=registration)
