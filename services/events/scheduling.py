"""Creating, moving and cancelling the libraries' events, with the rooms and equipment that they book."""

from dataclasses import replace
from datetime import UTC
from typing import Literal

from sqlalchemy import select

from ...models import tables as db
from ...models.bookings import BookingStatus, Priority, Resource, resource_of
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.events import RegistrationStatus
from ...models.notifications import NotificationKind
from ..bookings.booking import end_bookings, occupy_slot, offer_freed, refuse_all
from ..bookings.slots import load_schedule, repeated
from ..errors import Forbidden
from ..notifications.notices import notify
from ..places.opening_hours import Span, today_at
from ..writing import ErrorCode, Field, Given, Transaction, only, without, write
from .registrations import active_registrations, count_seats_taken, promote_waiting

LONGEST_SERIES = 104


async def check_host(transaction: Transaction, host: db.EventHost, values: Given[db.EventHost], at: Field) -> None:
    """Require the events permission at each library that is named as a host."""
    if host.host_id and not transaction.viewer.may(Permission.EVENTS, host.host_id):
        raise Forbidden("This needs the events permission at every library that hosts it.")


async def check_event(
    transaction: Transaction, event: db.LibraryEvent, values: Given[db.LibraryEvent], at: Field
) -> None:
    if event.is_cancelled:
        transaction.stop(ErrorCode.INVALID, "This event was cancelled.", ("id",))
    if event.starts_at and event.ends_at and event.ends_at <= event.starts_at:
        transaction.refuse(ErrorCode.INVALID, "The event would end before it starts.", (*at, "ends_at"))
    if event.least_age is not None and event.most_age is not None and event.most_age < event.least_age:
        transaction.refuse(ErrorCode.INVALID, "The highest age is below the lowest.", (*at, "most_age"))
    if event.id and event.capacity is not None and event.capacity < await count_seats_taken(transaction, event):
        message = "More people than that have a seat. Decline some first."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "capacity"))


async def _open_bookings(transaction: Transaction, event: db.LibraryEvent) -> list[db.Booking]:
    return [*await transaction.session.scalars(select(db.Booking).filter_by(library_event_id=event.id, closed_at=None))]


async def _book_resources(transaction: Transaction, event: db.LibraryEvent) -> None:
    """Book the event's room and equipment at its time, and cancel the bookings that it no longer needs."""
    equipment = select(db.Equipment).join(db.EventEquipment).where(db.EventEquipment.library_event_id == event.id)
    session = transaction.session
    wanted: list[Resource] = [*await session.scalars(equipment)]
    wanted += [await session.get_one(db.Room, event.room_id)] if event.room_id else []
    held = {await resource_of(session, booking): booking for booking in await _open_bookings(transaction, event)}
    span = Span(event.starts_at.astimezone(UTC), event.ends_at.astimezone(UTC))
    for resource in wanted:
        booking = held.pop(resource, None) or db.Booking(
            library_event_id=event.id, card_library_id=event.library_id, made_by_id=transaction.viewer.actor_id
        )
        schedule = await load_schedule(session, resource, None, priority=Priority.EVENT, apart_from=booking.id or 0)
        size = (event.capacity or 1) if isinstance(resource, db.Room) else 1
        if resource.library_id != event.library_id:
            message = f"{resource.name} belongs to another library."
            transaction.stop(ErrorCode.INVALID, message, ("input", "equipment_ids"))
        if (booking.starts_at, booking.ends_at, booking.group_size) == (*span, size):
            continue
        where = f"{resource.name}, {today_at(schedule.calendar, span.starts_at)}: "
        causes = (*schedule.breaches(span, size, held_from=booking.starts_at), *schedule.obstacles(span))
        refuse_all(transaction, (replace(it, message=where + it.message) for it in causes))
        booking.group_size = size
        await occupy_slot(transaction, booking, schedule, span, BookingStatus.CONFIRMED)
        await offer_freed(transaction, resource)
    await end_bookings(transaction, held.values(), BookingStatus.CANCELLED)


async def create(transaction: Transaction, values: Given[db.LibraryEvent | Literal["repeat"]]) -> db.LibraryEvent:
    """Create an event, or a series of them, and return the first. A series is made whole or not at all."""
    details = without(values, "repeat")
    first = await write(transaction, db.LibraryEvent(), details)
    events = [first]
    if repeat := values.get("repeat"):
        if not 1 <= repeat["count"] <= LONGEST_SERIES:
            message = f"A series has 1 to {LONGEST_SERIES} events."
            transaction.stop(ErrorCode.INVALID, message, ("input", "repeat", "count"))
        if first.series_id is None:
            await transaction.save(series := db.EventSeries(library_id=first.library_id, name=first.title))
            first.series_id = series.id
        time_zone = (await transaction.session.get_one(db.Library, first.library_id)).time_zone
        _, *later = repeated(Span(first.starts_at, first.ends_at), time_zone, repeat["frequency"], repeat["count"])
        for span in later:
            details["starts_at"], details["ends_at"] = span
            events.append(await write(transaction, db.LibraryEvent(), details))
            events[-1].series_id = first.series_id
    for event in events:
        await _book_resources(transaction, event)
    return first


async def change(transaction: Transaction, event: db.LibraryEvent, values: Given[db.LibraryEvent]) -> db.LibraryEvent:
    """Change an event, move its bookings, and tell those who are registered of a new time or room.

    Correcting an event that is over books nothing and tells nobody.
    """
    before = event.starts_at, event.ends_at, event.room_id
    last_end = event.ends_at
    await write(transaction, event, values)
    if max(last_end, event.ends_at) <= clock.now():
        return event
    if only(values, "starts_at", "ends_at", "room_id", "equipment_ids", "capacity"):
        await _book_resources(transaction, event)
    if before != (event.starts_at, event.ends_at, event.room_id):
        for registration in await active_registrations(transaction, event):
            await notify(transaction, NotificationKind.EVENT_MOVED, registration, even_again=True)
    await promote_waiting(transaction, event)
    return event


async def cancel(transaction: Transaction, event: db.LibraryEvent) -> db.LibraryEvent:
    """Cancel an event with its bookings and registrations. Those registered are told, unless it is over."""
    event.is_cancelled = True
    await end_bookings(transaction, await _open_bookings(transaction, event), BookingStatus.CANCELLED)
    for registration in await active_registrations(transaction, event):
        registration.status = RegistrationStatus.CANCELLED
        if event.ends_at > clock.now():
            await notify(transaction, NotificationKind.EVENT_CANCELLED, registration)
    return event
