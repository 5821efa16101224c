"""Making, approving, moving and ending bookings."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, timedelta

from sqlalchemy import select

from ...models import tables as db
from ...models.bookings import HOLDING, BookingStatus, Priority, Resource, resource_of
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.notifications import NotificationKind
from ..circulation.scanning import for_card, scan_card
from ..errors import Forbidden
from ..notifications.notices import notify
from ..places.opening_hours import Span, today_at
from ..writing import Cause, ErrorCode, Given, Transaction
from .resources import is_of, is_usable, key_name, resource_by_id
from .slots import ResourceSchedule, load_schedule, repeated

_MOST_WAITS = 20


def refuse_all(transaction: Transaction, causes: Iterable[Cause]) -> None:
    for cause in causes:
        transaction.refuse(cause.code, cause.message, cause.field)


async def _span(transaction: Transaction, booking: db.Booking, values: Given) -> Span:
    await transaction.fill(
        booking,
        {
            name: values[name]
            for name in ("starts_at", "ends_at", "group_size", "purpose")
            if values.get(name) is not None
        },
    )
    transaction.check()
    if booking.ends_at <= booking.starts_at:
        transaction.stop(ErrorCode.INVALID, "The booking would end before it starts.", ("input", "ends_at"))
    return Span(booking.starts_at.astimezone(UTC), booking.ends_at.astimezone(UTC))


async def _resource(transaction: Transaction, id: str) -> Resource:
    resource = await resource_by_id(transaction.session, id)
    if resource is None:
        transaction.stop(
            ErrorCode.NOT_FOUND, "There is no such room, equipment or librarian.", ("input", "resource_id")
        )
    return resource


async def _asked_for(transaction: Transaction, values: Given) -> tuple[db.Booking, ResourceSchedule, Span]:
    card, resource = (
        await scan_card(transaction, values["card_number"]),
        await _resource(transaction, values["resource_id"]),
    )
    booking = db.Booking(group_size=1, library_id=resource.library_id)
    span = await _span(transaction, booking, values)
    assert card
    for name, key in for_card(card).items():
        setattr(booking, name, key)
    await transaction.authorise(booking)
    view = await load_schedule(transaction.session, resource, card.person_id)
    if card.expires_on and card.expires_on < today_at(view.calendar, span.starts_at):
        transaction.refuse(
            ErrorCode.CARD_EXPIRED, f"This card runs out on {card.expires_on}.", ("input", "card_number")
        )
    return booking, view, span


async def _refuse_if_asked_before(
    transaction: Transaction, booking: db.Booking, view: ResourceSchedule, status: BookingStatus
) -> None:
    """For a booking that holds no slot, and so does not clash with its twin."""
    same = {name: getattr(booking, name) for name in ("person_id", "starts_at", "ends_at")}
    twins = select(db.Booking.id).filter_by(**same, status=status).where(is_of(db.Booking, view.resource))
    if status not in HOLDING and await transaction.session.scalar(twins.limit(1)):
        transaction.refuse(ErrorCode.DUPLICATE, "This member has asked for that time already.", ("input", "starts_at"))


async def take(
    transaction: Transaction, booking: db.Booking, view: ResourceSchedule, span: Span, status: BookingStatus
) -> db.Booking:
    """Put the booking in its slot. If it is to hold the slot, those in its way are displaced and told."""
    displaced = view.clashes(span) if status in HOLDING else []
    for other in displaced:
        other.status, other.closed_at = BookingStatus.DISPLACED, view.now
    await transaction.save()
    booking.room_id = booking.equipment_id = booking.librarian_id = None
    setattr(booking, key_name(view.resource), view.resource.id)
    booking.status, booking.priority, booking.library_id = status, view.priority, view.resource.library_id
    booking.starts_at, booking.ends_at, booking.free_at = *span, view.free_at(span)
    booking.protected_from = span.starts_at - timedelta(hours=view.terms.protected_hours)
    wait = timedelta(minutes=view.terms.no_show_minutes)
    booking.no_show_at = None if view.priority is Priority.EVENT else max(span.starts_at, view.now) + wait
    await transaction.save(booking)
    view.taken.append(booking)
    for other in displaced:
        await notify(transaction, NotificationKind.BOOKING_DISPLACED, other)
    if displaced:
        await offer_freed(transaction, view.resource)
    return booking


def _first_status(view: ResourceSchedule) -> BookingStatus:
    return BookingStatus.PENDING if view.terms.needs_approval else BookingStatus.CONFIRMED


async def book(transaction: Transaction, values: Given) -> tuple[db.Booking, list[Span]]:
    """The first booking made, and the dates of a series that were skipped."""
    pattern, view, first = await _asked_for(transaction, values)
    repeat = values.get("repeat") or {"frequency": None, "count": 1, "skips_clashes": False}
    if repeat["count"] < 1:
        transaction.stop(ErrorCode.INVALID, "A series has at least one booking.", ("input", "repeat", "count"))
    refuse_all(transaction, view.breaches(first, pattern.group_size, repeat["count"]))
    await _refuse_if_asked_before(transaction, pattern, view, _first_status(view))
    spans = [
        *repeated(first, view.calendar.time_zone, repeat["frequency"], min(repeat["count"], view.terms.longest_series))
    ]
    skipped = [span for span in spans if any(view.obstacles(span))]
    if not repeat["skips_clashes"] or skipped == spans:
        for span in skipped:
            day = f"{today_at(view.calendar, span.starts_at)}: " if len(spans) > 1 else ""
            refuse_all(transaction, (replace(cause, message=day + cause.message) for cause in view.obstacles(span)))
    transaction.check()
    shared = {
        name: getattr(pattern, name)
        for name in ("membership_id", "person_id", "card_library_id", "group_size", "purpose")
    }
    made = [
        await take(transaction, db.Booking(**shared), view, span, _first_status(view))
        for span in spans
        if span not in skipped
    ]
    for booking in made if len(spans) > 1 else ():
        booking.series_key = made[0].id
    return made[0], skipped


async def wait_for(transaction: Transaction, values: Given) -> db.Booking:
    booking, view, span = await _asked_for(transaction, values)
    refuse_all(transaction, view.breaches(span, booking.group_size))
    await _refuse_if_asked_before(transaction, booking, view, BookingStatus.WAITING)
    obstacles = [*view.obstacles(span)]
    refuse_all(transaction, (cause for cause in obstacles if cause.code is not ErrorCode.SLOT_TAKEN))
    waits = (
        await transaction.session.scalars(
            select(db.Booking).filter_by(person_id=booking.person_id, status=BookingStatus.WAITING)
        )
    ).all()
    if not obstacles:
        transaction.refuse(ErrorCode.INVALID, "That time can be booked now.", ("input", "starts_at"))
    if len(waits) >= _MOST_WAITS:
        transaction.refuse(ErrorCode.BOOKING_RULE, f"A member can wait for {_MOST_WAITS} slots at most.", ("input",))
    return await take(transaction, booking, view, span, BookingStatus.WAITING)


def require(transaction: Transaction, booking: db.Booking, *statuses: BookingStatus) -> None:
    if booking.library_event_id:
        transaction.stop(ErrorCode.INVALID, "This belongs to an event. Change the event.", ("id",))
    if booking.status not in statuses:
        transaction.stop(ErrorCode.INVALID, f"This booking is {booking.status.replace('_', ' ')}.", ("id",))


async def move(transaction: Transaction, booking: db.Booking, values: Given) -> db.Booking:
    require(transaction, booking, BookingStatus.PENDING, BookingStatus.CONFIRMED)
    former = await resource_of(transaction.session, booking)
    resource = await _resource(transaction, values["resource_id"]) if values.get("resource_id") else former
    wanted = db.Booking(
        starts_at=booking.starts_at, ends_at=booking.ends_at, group_size=booking.group_size, purpose=booking.purpose
    )
    span = await _span(transaction, wanted, values)
    view = await load_schedule(transaction.session, resource, booking.person_id, apart_from=booking.id)
    held_from = booking.starts_at if resource is former else None
    refuse_all(transaction, (*view.breaches(span, wanted.group_size, held_from=held_from), *view.obstacles(span)))
    booking.group_size, booking.purpose = wanted.group_size, wanted.purpose
    await take(transaction, booking, view, span, _first_status(view))
    await transaction.authorise(booking)
    await offer_freed(transaction, former)
    return booking


async def approve(transaction: Transaction, booking: db.Booking) -> db.Booking:
    require(transaction, booking, BookingStatus.PENDING)
    if not transaction.viewer.may(Permission.BOOKINGS, booking.library_id):
        raise Forbidden("This needs the bookings permission at the resource's library.")
    view = await load_schedule(
        transaction.session, await resource_of(transaction.session, booking), booking.person_id, apart_from=booking.id
    )
    span = Span(booking.starts_at, booking.ends_at)
    refuse_all(transaction, (replace(cause, field=("id",)) for cause in view.obstacles(span)))
    await take(transaction, booking, view, span, BookingStatus.CONFIRMED)
    await notify(transaction, NotificationKind.BOOKING_APPROVED, booking)
    return booking


def check_in(transaction: Transaction, booking: db.Booking) -> db.Booking:
    require(transaction, booking, BookingStatus.CONFIRMED, BookingStatus.CHECKED_IN)
    if clock.now() < booking.starts_at - timedelta(minutes=30):
        transaction.stop(ErrorCode.INVALID, "Check in from half an hour before the start.", ("id",))
    booking.status, booking.protected_from = BookingStatus.CHECKED_IN, min(booking.protected_from, clock.now())
    return booking


async def end(
    transaction: Transaction, bookings: Iterable[db.Booking], status: BookingStatus, *, tell: bool = False
) -> None:
    """All are closed before any slot is offered on, so that none is offered to one of themselves."""
    ended = [*bookings]
    for booking in ended:
        booking.status, booking.closed_at = status, clock.now()
    await transaction.save()
    for booking in ended if tell else ():
        if holder := booking.person_id or booking.made_by_id:
            await notify(transaction, NotificationKind.BOOKING_CANCELLED, booking, to=holder)
    for resource in {await resource_of(transaction.session, booking) for booking in ended}:
        await offer_freed(transaction, resource)


async def cancel(transaction: Transaction, booking: db.Booking, *, with_later_ones: bool) -> db.Booking:
    require(transaction, booking, BookingStatus.PENDING, BookingStatus.WAITING, *HOLDING)
    later = (
        select(db.Booking)
        .filter_by(series_key=booking.series_key, closed_at=None)
        .where(db.Booking.starts_at > booking.starts_at)
    )
    rest = await transaction.session.scalars(later) if with_later_ones and booking.series_key else ()
    await end(
        transaction, [booking, *rest], BookingStatus.CANCELLED, tell=booking.person_id not in transaction.viewer.own_ids
    )
    return booking


async def offer_freed(transaction: Transaction, resource: Resource) -> None:
    """Tell those who wait for a slot that they could now book. The first to do so has it."""
    waits = select(db.Booking).where(is_of(db.Booking, resource), db.Booking.status == BookingStatus.WAITING)
    for wait in (
        await transaction.session.scalars(waits.where(db.Booking.ends_at > clock.now()).order_by(db.Booking.id))
    ).all():
        view = await load_schedule(transaction.session, resource, wait.person_id)
        if is_usable(resource, view.priority) and not any(view.obstacles(Span(wait.starts_at, wait.ends_at))):
            wait.status, wait.closed_at = BookingStatus.OFFERED, clock.now()
            await notify(transaction, NotificationKind.SLOT_FREE, wait)
