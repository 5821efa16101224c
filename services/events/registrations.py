"""Registering for an event: its seats, its waiting list, and who may come."""

from typing import Any, Literal

from sqlalchemy import ScalarSelect, func, select

from ...models import tables as db
from ...models.core import clock
from ...models.events import ACTIVE_REGISTRATIONS, HOLDING_A_SEAT, RegistrationStatus
from ...models.notifications import NotificationKind
from ...models.people.ages import age_on, is_under_age
from ..circulation.scanning import scan_card
from ..notifications.notices import notify
from ..places.opening_hours import today_at
from ..storage import Lock, take_lock
from ..writing import ErrorCode, Given, Transaction

_ACTIVE = select(db.Registration).where(db.Registration.status.in_(ACTIVE_REGISTRATIONS))


_RegistrationFields = Literal["event_id", "person_id", "card_number"]


async def active_registrations(transaction: Transaction, event: db.LibraryEvent) -> list[db.Registration]:
    query = _ACTIVE.filter_by(library_event_id=event.id).where(db.Registration.person_id.is_not(None))
    return [*await transaction.session.scalars(query.order_by(db.Registration.id))]


def seats_taken(event_id: Any) -> ScalarSelect[int]:
    """Return a subquery that counts the registrations that hold a seat at an event."""
    has_seat = db.Registration.status.in_(HOLDING_A_SEAT)
    return select(func.count()).where(db.Registration.library_event_id == event_id, has_seat).scalar_subquery()


async def count_seats_taken(transaction: Transaction, event: db.LibraryEvent) -> int:
    return (await transaction.session.scalars(select(seats_taken(event.id)))).one()


async def promote_waiting(transaction: Transaction, event: db.LibraryEvent) -> None:
    """Give the free seats to the first people on the waiting list, and tell them."""
    await transaction.save()
    if event.is_cancelled or event.ends_at <= clock.now():
        return
    waiting = [it for it in await active_registrations(transaction, event) if it.status is RegistrationStatus.WAITING]
    free_seats = (
        len(waiting) if event.capacity is None else event.capacity - await count_seats_taken(transaction, event)
    )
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
    has_seat = event.capacity is None or await count_seats_taken(transaction, event) < event.capacity
    registration.status = RegistrationStatus.PENDING if has_seat else RegistrationStatus.WAITING
    await transaction.save(registration)
    return registration


async def _refuse_unless_eligible(transaction: Transaction, event: db.LibraryEvent, person: db.Person) -> None:
    field = ("input", "event_id")
    if event.is_cancelled or event.ends_at <= clock.now() or not event.organiser:
        transaction.refuse(ErrorCode.INVALID, "This event takes no registrations.", field)
    if any(it.person_id == person.id for it in await active_registrations(transaction, event)):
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
    await promote_waiting(transaction, event)
    return registration


def record_attendance(transaction: Transaction, registration: db.Registration, has_attended: bool) -> None:
    """Record whether a person came. Only someone who had a seat can have come."""
    if registration.status not in HOLDING_A_SEAT:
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
