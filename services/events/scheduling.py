"""The libraries' events: their rooms, their seats and their waiting lists."""

from dataclasses import replace
from datetime import UTC
from typing import Any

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
from ..writing import ErrorCode, Field, Given, Transaction, write

LONGEST_SERIES = 104
_OF_ITS_BOOKINGS = {"starts_at", "ends_at", "room_id", "equipment_ids", "capacity"}


async def check_host(transaction: Transaction, host: db.EventHost, values: Given, at: Field) -> None:
    if host.host_id and not transaction.viewer.may(Permission.EVENTS, host.host_id):
        raise Forbidden("This needs the events permission at every library that hosts it.")


async def check_event(transaction: Transaction, event: db.LibraryEvent, values: Given, at: Field) -> None:
    if event.is_cancelled:
        transaction.stop(ErrorCode.INVALID, "This event was cancelled.", ("id",))
    if event.starts_at and event.ends_at and event.ends_at <= event.starts_at:
        transaction.refuse(ErrorCode.INVALID, "The event would end before it starts.", (*at, "ends_at"))
    if event.least_age is not None and event.most_age is not None and event.most_age < event.least_age:
        transaction.refuse(ErrorCode.INVALID, "The highest age is below the lowest.", (*at, "most_age"))
    if event.id and event.capacity is not None and event.capacity < await _seats_taken(transaction, event):
        transaction.refuse(
            ErrorCode.INVALID, "More people than that have a seat. Decline some first.", (*at, "capacity")
        )


async def _bookings(transaction: Transaction, event: db.LibraryEvent) -> list[db.Booking]:
    return [*await transaction.session.scalars(select(db.Booking).filter_by(library_event_id=event.id, closed_at=None))]


async def _book(transaction: Transaction, event: db.LibraryEvent) -> None:
    """Make the event's bookings those of its room and equipment, at its time."""
    equipment = select(db.Equipment).join(db.EventEquipment).where(db.EventEquipment.library_event_id == event.id)
    wanted: list[Resource] = [*await transaction.session.scalars(equipment)]
    wanted += [await transaction.session.get_one(db.Room, event.room_id)] if event.room_id else []
    held = {await resource_of(transaction.session, booking): booking for booking in await _bookings(transaction, event)}
    span = Span(event.starts_at.astimezone(UTC), event.ends_at.astimezone(UTC))
    for resource in wanted:
        booking = held.pop(resource, None) or db.Booking(
            library_event_id=event.id, card_library_id=event.library_id, made_by_id=transaction.viewer.actor_id
        )
        view = await load_schedule(
            transaction.session, resource, None, priority=Priority.EVENT, apart_from=booking.id or 0
        )
        size = (event.capacity or 1) if isinstance(resource, db.Room) else 1
        if resource.library_id != event.library_id:
            transaction.stop(
                ErrorCode.INVALID, f"{resource.name} belongs to another library.", ("input", "equipment_ids")
            )
        if (booking.starts_at, booking.ends_at, booking.group_size) == (*span, size):
            continue
        where = f"{resource.name}, {today_at(view.calendar, span.starts_at)}: "
        causes = (*view.breaches(span, size, held_from=booking.starts_at), *view.obstacles(span))
        refuse_all(transaction, (replace(it, message=where + it.message) for it in causes))
        booking.group_size = size
        await take(transaction, booking, view, span, BookingStatus.CONFIRMED)
        await offer_freed(transaction, resource)
    await end(transaction, held.values(), BookingStatus.CANCELLED)


async def create(transaction: Transaction, values: Given) -> db.LibraryEvent:
    """The first event. A series is made whole or not at all."""
    first = await write(transaction, db.LibraryEvent(), values)
    events = [first]
    if repeat := values.get("repeat"):
        if not 1 <= repeat["count"] <= LONGEST_SERIES:
            transaction.stop(
                ErrorCode.INVALID, f"A series has 1 to {LONGEST_SERIES} events.", ("input", "repeat", "count")
            )
        if first.series_id is None:
            await transaction.save(series := db.EventSeries(library_id=first.library_id, name=first.title))
            first.series_id = series.id
        time_zone = (await transaction.session.get_one(db.Library, first.library_id)).time_zone
        _, *later = repeated(Span(first.starts_at, first.ends_at), time_zone, repeat["frequency"], repeat["count"])
        for span in later:
            events.append(await write(transaction, db.LibraryEvent(), {**values, **span._asdict()}))
            events[-1].series_id = first.series_id
    for event in events:
        await _book(transaction, event)
    return first


async def change(transaction: Transaction, event: db.LibraryEvent, values: Given) -> db.LibraryEvent:
    """Correcting one that is over books nothing and tells nobody."""
    before = event.starts_at, event.ends_at, event.room_id
    last_end = event.ends_at
    await write(transaction, event, values)
    if max(last_end, event.ends_at) <= clock.now():
        return event
    if values.keys() & _OF_ITS_BOOKINGS:
        await _book(transaction, event)
    if before != (event.starts_at, event.ends_at, event.room_id):
        for registration in await _active_registrations(transaction, event):
            await notify(transaction, NotificationKind.EVENT_MOVED, registration, even_again=True)
    await _move_up(transaction, event)
    return event


async def cancel(transaction: Transaction, event: db.LibraryEvent) -> db.LibraryEvent:
    event.is_cancelled = True
    await end(transaction, await _bookings(transaction, event), BookingStatus.CANCELLED)
    for registration in await _active_registrations(transaction, event):
        registration.status = RegistrationStatus.CANCELLED
        if event.ends_at > clock.now():
            await notify(transaction, NotificationKind.EVENT_CANCELLED, registration)
    return event


async def _active_registrations(transaction: Transaction, event: db.LibraryEvent) -> list[db.Registration]:
    query = (
        select(db.Registration)
        .filter_by(library_event_id=event.id)
        .where(db.Registration.status.in_(ACTIVE_REGISTRATIONS))
    )
    return [
        *await transaction.session.scalars(
            query.where(db.Registration.person_id.is_not(None)).order_by(db.Registration.id)
        )
    ]


def seats_taken(event_id: Any) -> ScalarSelect[int]:
    seated = select(func.count()).where(
        db.Registration.library_event_id == event_id, db.Registration.status.in_(SEATED)
    )
    return seated.scalar_subquery()


async def _seats_taken(transaction: Transaction, event: db.LibraryEvent) -> int:
    return (await transaction.session.scalars(select(seats_taken(event.id)))).one()


async def _move_up(transaction: Transaction, event: db.LibraryEvent) -> None:
    await transaction.save()
    if event.is_cancelled or event.ends_at <= clock.now():
        return
    waiting = [it for it in await _active_registrations(transaction, event) if it.status is RegistrationStatus.WAITING]
    for registration in (
        waiting
        if event.capacity is None
        else waiting[: max(0, event.capacity - await _seats_taken(transaction, event))]
    ):
        registration.status = RegistrationStatus.PENDING
        await notify(transaction, NotificationKind.EVENT_SEAT_FREE, registration)


async def register(transaction: Transaction, values: Given) -> db.Registration:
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
    registration = db.Registration(
        library_event_id=event.id, library_id=event.library_id, person_id=person.id, registered_at=clock.now()
    )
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
    allowed = (RegistrationStatus.PENDING,) if status is RegistrationStatus.CONFIRMED else ACTIVE_REGISTRATIONS
    if registration.status not in allowed:
        transaction.stop(ErrorCode.INVALID, f"This registration is {registration.status}.", ("id",))
    registration.status = status
    if registration.person_id and status is not RegistrationStatus.CANCELLED:
        is_in = status is RegistrationStatus.CONFIRMED
        await notify(
            transaction, NotificationKind.EVENT_CONFIRMED if is_in else NotificationKind.EVENT_DECLINED, registration
        )
    await _move_up(transaction, await transaction.session.get_one(db.LibraryEvent, registration.library_event_id))
    return registration


async def give_up_seats(transaction: Transaction, person: db.Person) -> None:
    await take_lock(transaction.session, Lock.BOOKINGS)
    own = select(db.Registration).filter_by(person_id=person.id).where(db.Registration.status.in_(ACTIVE_REGISTRATIONS))
    for registration in (
        await transaction.session.scalars(own.join(db.LibraryEvent).where(db.LibraryEvent.ends_at > clock.now()))
    ).all():
        await decide(transaction, registration, RegistrationStatus.CANCELLED)


async def give_up_second_seats(transaction: Transaction, source: db.Person, target: db.Person) -> None:
    """Before two records of one person are merged. A seat is kept rather than a place on the waiting list."""
    await take_lock(transaction.session, Lock.BOOKINGS)
    both = select(db.Registration).where(db.Registration.person_id.in_([source.id, target.id]))
    both = both.where(db.Registration.status.in_(ACTIVE_REGISTRATIONS))
    kept: set[int] = set()
    best_first = (
        db.Registration.status != status for status in (RegistrationStatus.CONFIRMED, RegistrationStatus.PENDING)
    )
    for registration in (await transaction.session.scalars(both.order_by(*best_first, db.Registration.id))).all():
        if registration.library_event_id in kept:
            await decide(transaction, registration, RegistrationStatus.CANCELLED)
        kept.add(registration.library_event_id)
