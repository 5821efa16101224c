"""The libraries' events: their rooms, their seats and their waiting lists."""

from dataclasses import replace
from datetime import UTC
from typing import Any, Literal

from sqlalchemy import ScalarSelect, func, select

from ...models import tables as db
from ...models.bookings import BookingStatus, Priority, Resource, resource_of
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.events import ACTIVE_REGISTRATIONS, SEATED, RegistrationStatus
from ...models.notifications import NotificationKind
from ...models.people.ages import age_on, is_under_age
from ..bookings.booking import end, offer_freed, refuse_all, take
from ..bookings.slots import load_schedule, repeated
from ..circulation.scanning import scan_card
from ..errors import Forbidden
from ..notifications.notices import notify
from ..places.opening_hours import Span, today_at
from ..storage import Lock, take_lock
from ..writing import ErrorCode, Field, Given, Transaction, only, without, write

LONGEST_SERIES = 104
_ACTIVE = select(db.Registration).where(db.Registration.status.in_(ACTIVE_REGISTRATIONS))
_RegistrationFields = Literal["event_id", "person_id", "card_number"]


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
    if event.id and event.capacity is not None and event.capacity < await _seats_taken(transaction, event):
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
        await take(transaction, booking, schedule, span, BookingStatus.CONFIRMED)
        await offer_freed(transaction, resource)
    await end(transaction, held.values(), BookingStatus.CANCELLED)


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
        for registration in await _active_registrations(transaction, event):
            await notify(transaction, NotificationKind.EVENT_MOVED, registration, even_again=True)
    await _promote_waiting(transaction, event)
    return event


async def cancel(transaction: Transaction, event: db.LibraryEvent) -> db.LibraryEvent:
    """Cancel an event with its bookings and registrations. Those registered are told, unless it is over."""
    event.is_cancelled = True
    await end(transaction, await _open_bookings(transaction, event), BookingStatus.CANCELLED)
    for registration in await _active_registrations(transaction, event):
        registration.status = RegistrationStatus.CANCELLED
        if event.ends_at > clock.now():
            await notify(transaction, NotificationKind.EVENT_CANCELLED, registration)
    return event


async def _active_registrations(transaction: Transaction, event: db.LibraryEvent) -> list[db.Registration]:
    query = _ACTIVE.filter_by(library_event_id=event.id).where(db.Registration.person_id.is_not(None))
    return [*await transaction.session.scalars(query.order_by(db.Registration.id))]


def seats_taken(event_id: Any) -> ScalarSelect[int]:
    """Return a subquery that counts the registrations that hold a seat at an event."""
    has_seat = db.Registration.status.in_(SEATED)
    return select(func.count()).where(db.Registration.library_event_id == event_id, has_seat).scalar_subquery()


async def _seats_taken(transaction: Transaction, event: db.LibraryEvent) -> int:
    return (await transaction.session.scalars(select(seats_taken(event.id)))).one()


async def _promote_waiting(transaction: Transaction, event: db.LibraryEvent) -> None:
    """Give the free seats to the first people on the waiting list, and tell them."""
    await transaction.save()
    if event.is_cancelled or event.ends_at <= clock.now():
        return
    waiting = [it for it in await _active_registrations(transaction, event) if it.status is RegistrationStatus.WAITING]
    free_seats = len(waiting) if event.capacity is None else event.capacity - await _seats_taken(transaction, event)
    for registration in waiting[: max(0, free_seats)]:
        registration.status = RegistrationStatus.PENDING
        await notify(transaction, NotificationKind.EVENT_SEAT_FREE, registration)


async def register(transaction: Transaction, values: Given[_RegistrationFields]) -> db.Registration:
    """Register the viewer, a ward or a card's holder for a seat or, if none is free, for the waiting list."""
    event = await transaction.find(db.LibraryEvent, values["event_id"], ("input", "event_id"))
    person_id = transaction.viewer.person_id
    if values.get("card_number") is not None:
        person_id = getattr(await scan_card(transaction, values["card_number"]), "person_id", None)
    elif values.get("person_id") is not None:
        person_id = getattr(await transaction.find(db.Person, values["person_id"], ("input", "person_id")), "id", None)
    elif person_id is None:
        transaction.refuse(ErrorCode.INVALID, "Say who is coming.", ("input", "card_number"))
    transaction.check()
    assert event
    person = await transaction.session.get_one(db.Person, person_id)
    registration = db.Registration(library_event_id=event.id, library_id=event.library_id, person_id=person.id)
    registration.registered_at = clock.now()
    await transaction.authorise(registration)
    await _refuse_unless_eligible(transaction, event, person)
    has_seat = event.capacity is None or await _seats_taken(transaction, event) < event.capacity
    registration.status = RegistrationStatus.PENDING if has_seat else RegistrationStatus.WAITING
    await transaction.save(registration)
    return registration


async def _refuse_unless_eligible(transaction: Transaction, event: db.LibraryEvent, person: db.Person) -> None:
    field = ("input", "event_id")
    if event.is_cancelled or event.ends_at <= clock.now() or not event.organiser:
        transaction.refuse(ErrorCode.INVALID, "This event takes no registrations.", field)
    if any(it.person_id == person.id for it in await _active_registrations(transaction, event)):
        transaction.refuse(ErrorCode.DUPLICATE, "This person is already registered.", field)
    if person.id == transaction.viewer.person_id and await is_under_age(transaction.session, person.birth_date):
        transaction.refuse(ErrorCode.GUARDIAN_REQUIRED, "A guardian must register a minor.", field)
    day = today_at(await transaction.session.get_one(db.Library, event.library_id), event.starts_at)
    # With no birth date a person counts as an adult, which is too old only for an event meant for minors.
    adult_age = (await transaction.session.scalars(select(db.Installation.adult_age))).one()
    age = age_on(day, person.birth_date) if person.birth_date else max(adult_age, event.least_age or 0)
    if age < (event.least_age or 0) or (event.most_age is not None and age > event.most_age):
        transaction.refuse(ErrorCode.INVALID, "This event is for another age.", field)


async def decide(
    transaction: Transaction, registration: db.Registration, status: RegistrationStatus
) -> db.Registration:
    """Confirm, decline or cancel a registration, and pass a freed seat on to the waiting list."""
    allowed = (RegistrationStatus.PENDING,) if status is RegistrationStatus.CONFIRMED else ACTIVE_REGISTRATIONS
    if registration.status not in allowed:
        transaction.stop(ErrorCode.INVALID, f"This registration is {registration.status}.", ("id",))
    registration.status = status
    if registration.person_id and status is not RegistrationStatus.CANCELLED:
        is_confirmed = status is RegistrationStatus.CONFIRMED
        kind = NotificationKind.EVENT_CONFIRMED if is_confirmed else NotificationKind.EVENT_DECLINED
        await notify(transaction, kind, registration)
    event = await transaction.session.get_one(db.LibraryEvent, registration.library_event_id)
    await _promote_waiting(transaction, event)
    return registration


def record_attendance(transaction: Transaction, registration: db.Registration, has_attended: bool) -> None:
    """Record whether a person came. Only someone who had a seat can have come."""
    if registration.status not in SEATED:
        transaction.refuse(ErrorCode.INVALID, "This person has no seat.", ("registration_id",))
    registration.has_attended = has_attended


async def give_up_seats(transaction: Transaction, person: db.Person) -> None:
    """Cancel a person's registrations for events that are not over, before the person is erased."""
    await take_lock(transaction.session, Lock.BOOKINGS)
    upcoming = _ACTIVE.filter_by(person_id=person.id).join(db.LibraryEvent).where(db.LibraryEvent.ends_at > clock.now())
    for registration in (await transaction.session.scalars(upcoming)).all():
        await decide(transaction, registration, RegistrationStatus.CANCELLED)


async def give_up_second_seats(transaction: Transaction, source: db.Person, target: db.Person) -> None:
    """Cancel the second registration for each event, before two records of one person are merged.

    A seat is kept rather than a place on the waiting list.
    """
    await take_lock(transaction.session, Lock.BOOKINGS)
    both = _ACTIVE.where(db.Registration.person_id.in_([source.id, target.id]))
    kept: set[int] = set()
    status = db.Registration.status
    best_first = status != RegistrationStatus.CONFIRMED, status != RegistrationStatus.PENDING
    for registration in (await transaction.session.scalars(both.order_by(*best_first, db.Registration.id))).all():
        if registration.library_event_id in kept:
            await decide(transaction, registration, RegistrationStatus.CANCELLED)
        kept.add(registration.library_event_id)
