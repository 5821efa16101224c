"""The libraries' events, registration, and the staff calendar."""

from datetime import datetime
from typing import Any

import strawberry
from sqlalchemy import select
from strawberry import ID

from ..loaders.calendars import listed_at
from ..loaders.links import listing
from ..loaders.reader import Row, Window
from ..models import tables as db
from ..models.bookings import HOLDING, BookingStatus
from ..models.core import clock
from ..models.core.viewer import Permission
from ..models.events import SEATED, RegistrationStatus
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.payloads import DeletePayload, Payload, shown_as
from ..schema.execution.context import Info, place_of
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.errors import LimitExceeded
from ..services.events import scheduling
from ..services.storage import Lock, lookup_key
from ..services.writing import ErrorCode, Transaction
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
    """Soonest first, by default from now: those listed at a library or, with none, the system-wide ones."""
    event = db.LibraryEvent
    conditions = (
        listed_at(lookup_key(db.Library, library_id or "")),
        event.ends_at > require_date(since or clock.now(), "since"),
    )
    return connect(info, listing(event, *conditions, order=(event.starts_at, event.id)), None, first, after)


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
    RequiredPermission(Permission.EVENTS if viewer.may(Permission.EVENTS, key) else Permission.BOOKINGS).admit_at(
        viewer, "calendar", key
    )

    def during(model: Any) -> Any:
        return (model.starts_at < require_date(ends_at, "endsAt")) & (
            model.ends_at > require_date(starts_at, "startsAt")
        )

    async def read(model: Any, *conditions: Any) -> list[Row]:
        link = listing(model, during(model), *conditions)
        return (await info.context.loaders.rows(place_of(info), link, 0, Window(_MOST_ENTRIES + 1))).rows

    shown = (
        db.Booking.library_id == key,
        db.Booking.library_event_id.is_(None),
        db.Booking.status.in_([*HOLDING, BookingStatus.PENDING, BookingStatus.COMPLETED]),
    )
    times = select(db.Booking.id, db.Booking.starts_at, db.Booking.ends_at).where(during(db.Booking), *shown)
    bookings = {row.id: row for row in await read(db.Booking, *shown)}
    entries = [
        CalendarEntry(starts_at=start, ends_at=end, booking=bookings.get(id))
        for id, start, end in await info.context.database.rows(times.limit(_MOST_ENTRIES + 1))
    ]
    entries += [
        CalendarEntry(starts_at=it.starts_at, ends_at=it.ends_at, library_event=it)
        for it in await read(db.LibraryEvent, listed_at(key), ~db.LibraryEvent.is_cancelled)
    ]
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
    """Its room and equipment are booked at the highest priority."""
    return LibraryEventPayload(library_event=await scheduling.create(transaction, given(input)))


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_update(transaction: Transaction, id: ID, input: LibraryEventUpdateInput) -> LibraryEventPayload:
    """A new time or room moves its bookings, and is told to everyone who is registered."""
    return LibraryEventPayload(
        library_event=await scheduling.change(transaction, await transaction.lock(db.LibraryEvent, id), given(input))
    )


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_cancel(transaction: Transaction, id: ID) -> LibraryEventPayload:
    """Tell everyone who is registered, and free the room and equipment."""
    return LibraryEventPayload(
        library_event=await scheduling.cancel(transaction, await transaction.lock(db.LibraryEvent, id))
    )


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def library_event_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused once anyone has registered: cancel it instead."""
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
    """Its events stay."""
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
    """It takes a seat for staff to confirm or, if there is none, a place on the waiting list."""
    return RegistrationPayload(registration=await scheduling.register(transaction, given(input)))


async def _decided(transaction: Transaction, id: ID, status: RegistrationStatus) -> RegistrationPayload:
    return RegistrationPayload(
        registration=await scheduling.decide(transaction, await transaction.lock(db.Registration, id), status)
    )


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def registration_confirm(transaction: Transaction, id: ID) -> RegistrationPayload:
    return await _decided(transaction, id, RegistrationStatus.CONFIRMED)


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def registration_decline(transaction: Transaction, id: ID) -> RegistrationPayload:
    return await _decided(transaction, id, RegistrationStatus.DECLINED)


@mutation(Permission.EVENTS, Lock.BOOKINGS, or_owner=True)
async def registration_cancel(transaction: Transaction, id: ID) -> RegistrationPayload:
    return await _decided(transaction, id, RegistrationStatus.CANCELLED)


@mutation(Permission.EVENTS, Lock.BOOKINGS)
async def attendance_record(transaction: Transaction, registration_id: ID, has_attended: bool) -> RegistrationPayload:
    registration = await transaction.lock(db.Registration, registration_id, ("registration_id",))
    if registration.status not in SEATED:
        transaction.refuse(ErrorCode.INVALID, "This person has no seat.", ("registration_id",))
    registration.has_attended = has_attended
    return RegistrationPayload(registration=registration)
