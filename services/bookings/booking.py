"""Making, approving, moving and ending bookings."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, timedelta
from typing import Literal

from sqlalchemy import select

from ...models import tables as db
from ...models.bookings import BLOCKING_STATUSES, BookingStatus, Priority, Resource, resource_of
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.notifications import NotificationKind
from ..circulation.scanning import member_columns, scan_card
from ..errors import Forbidden
from ..notifications.notices import notify
from ..places.opening_hours import Span, today_at
from ..writing import Cause, ErrorCode, Given, Transaction, only, without_nulls
from .resources import is_for_resource, is_usable, key_name, resource_by_id
from .slots import ResourceSchedule, load_schedule, repeated

_MOST_WAITS = 20
_SHARED_IN_SERIES = ("membership_id", "person_id", "card_library_id", "group_size", "purpose")
BookingFields = Literal["resource_id", "card_number", "starts_at", "ends_at", "group_size", "purpose", "repeat"]


def refuse_all(transaction: Transaction, causes: Iterable[Cause]) -> None:
    """Note each cause as a reason to refuse."""
    for cause in causes:
        transaction.refuse(cause.code, cause.message, cause.field)


async def _fill_times(transaction: Transaction, booking: db.Booking, values: Given[BookingFields]) -> Span:
    """Set the given times, group size and purpose on a booking, and return its span in UTC."""
    await transaction.fill(booking, without_nulls(only(values, "starts_at", "ends_at", "group_size", "purpose")))
    transaction.check()
    if booking.ends_at <= booking.starts_at:
        transaction.stop(ErrorCode.INVALID, "The booking would end before it starts.", ("input", "ends_at"))
    return Span(booking.starts_at.astimezone(UTC), booking.ends_at.astimezone(UTC))


async def _resource(transaction: Transaction, id: str) -> Resource:
    resource = await resource_by_id(transaction.session, id)
    if resource is None:
        message = "There is no such room, equipment or librarian."
        transaction.stop(ErrorCode.NOT_FOUND, message, ("input", "resource_id"))
    return resource


async def _draft(transaction: Transaction, values: Given[BookingFields]) -> tuple[db.Booking, ResourceSchedule, Span]:
    """Check a request for a booking, and return it unsaved, with the resource's schedule and the span asked for."""
    card = await scan_card(transaction, values["card_number"])
    resource = await _resource(transaction, values["resource_id"])
    booking = db.Booking(group_size=1, library_id=resource.library_id)
    span = await _fill_times(transaction, booking, values)
    assert card
    for name, key in member_columns(card).items():
        setattr(booking, name, key)
    await transaction.authorise(booking)
    schedule = await load_schedule(transaction.session, resource, card.person_id)
    if card.expires_on and card.expires_on < today_at(schedule.calendar, span.starts_at):
        message = f"This card runs out on {card.expires_on}."
        transaction.refuse(ErrorCode.CARD_EXPIRED, message, ("input", "card_number"))
    return booking, schedule, span


async def _refuse_if_asked_before(
    transaction: Transaction, booking: db.Booking, schedule: ResourceSchedule, status: BookingStatus
) -> None:
    """Refuse a repeat of a pending or waiting booking. Those hold no slot, so a repeat would not clash."""
    same = {name: getattr(booking, name) for name in ("person_id", "starts_at", "ends_at")}
    duplicates = (
        select(db.Booking.id).filter_by(**same, status=status).where(is_for_resource(db.Booking, schedule.resource))
    )
    if status not in BLOCKING_STATUSES and await transaction.session.scalar(duplicates.limit(1)):
        transaction.refuse(ErrorCode.DUPLICATE, "This member has asked for that time already.", ("input", "starts_at"))


async def occupy_slot(
    transaction: Transaction, booking: db.Booking, schedule: ResourceSchedule, span: Span, status: BookingStatus
) -> db.Booking:
    """Put the booking in its slot. If it is to hold the slot, those in its way are displaced and told."""
    displaced = schedule.clashes(span) if status in BLOCKING_STATUSES else []
    for other in displaced:
        other.status, other.closed_at = BookingStatus.DISPLACED, schedule.now
    await transaction.save()
    booking.room_id = booking.equipment_id = booking.librarian_id = None
    setattr(booking, key_name(schedule.resource), schedule.resource.id)
    booking.status, booking.priority, booking.library_id = status, schedule.priority, schedule.resource.library_id
    booking.starts_at, booking.ends_at, booking.free_at = *span, schedule.free_at(span)
    booking.protected_from = span.starts_at - timedelta(hours=schedule.terms.protected_hours)
    wait = timedelta(minutes=schedule.terms.no_show_minutes)
    booking.no_show_at = None if schedule.priority is Priority.EVENT else max(span.starts_at, schedule.now) + wait
    await transaction.save(booking)
    schedule.taken.append(booking)
    for other in displaced:
        await notify(transaction, NotificationKind.BOOKING_DISPLACED, other)
    if displaced:
        await offer_freed(transaction, schedule.resource)
    return booking


def _first_status(schedule: ResourceSchedule) -> BookingStatus:
    return BookingStatus.PENDING if schedule.terms.needs_approval else BookingStatus.CONFIRMED


async def book(transaction: Transaction, values: Given[BookingFields]) -> tuple[db.Booking, list[Span]]:
    """Make a booking or a series. Return the first booking, and the times that were skipped because they clash."""
    pattern, schedule, first = await _draft(transaction, values)
    repeat = values.get("repeat") or {"frequency": None, "count": 1, "skips_clashes": False}
    if repeat["count"] < 1:
        transaction.stop(ErrorCode.INVALID, "A series has at least one booking.", ("input", "repeat", "count"))
    refuse_all(transaction, schedule.breaches(first, pattern.group_size, repeat["count"]))
    await _refuse_if_asked_before(transaction, pattern, schedule, _first_status(schedule))
    count = min(repeat["count"], schedule.terms.longest_series)
    spans = [*repeated(first, schedule.calendar.time_zone, repeat["frequency"], count)]
    skipped = [span for span in spans if any(schedule.obstacles(span))]
    if not repeat["skips_clashes"] or skipped == spans:
        for span in skipped:
            day = f"{today_at(schedule.calendar, span.starts_at)}: " if len(spans) > 1 else ""
            refuse_all(transaction, (replace(cause, message=day + cause.message) for cause in schedule.obstacles(span)))
    transaction.check()
    shared = {name: getattr(pattern, name) for name in _SHARED_IN_SERIES}
    free = [span for span in spans if span not in skipped]
    made = [
        await occupy_slot(transaction, db.Booking(**shared), schedule, span, _first_status(schedule)) for span in free
    ]
    for booking in made if len(spans) > 1 else ():
        booking.series_key = made[0].id
    return made[0], skipped


async def wait_for(transaction: Transaction, values: Given[BookingFields]) -> db.Booking:
    """Put a member on the waiting list for a slot that is taken."""
    booking, schedule, span = await _draft(transaction, values)
    refuse_all(transaction, schedule.breaches(span, booking.group_size))
    await _refuse_if_asked_before(transaction, booking, schedule, BookingStatus.WAITING)
    obstacles = [*schedule.obstacles(span)]
    refuse_all(transaction, (cause for cause in obstacles if cause.code is not ErrorCode.SLOT_TAKEN))
    waiting = select(db.Booking).filter_by(person_id=booking.person_id, status=BookingStatus.WAITING)
    if not obstacles:
        transaction.refuse(ErrorCode.INVALID, "That time can be booked now.", ("input", "starts_at"))
    if len((await transaction.session.scalars(waiting)).all()) >= _MOST_WAITS:
        transaction.refuse(ErrorCode.BOOKING_RULE, f"A member can wait for {_MOST_WAITS} slots at most.", ("input",))
    return await occupy_slot(transaction, booking, schedule, span, BookingStatus.WAITING)


def require_status(transaction: Transaction, booking: db.Booking, *statuses: BookingStatus) -> None:
    """Refuse unless the booking is a member's and has one of these statuses."""
    if booking.library_event_id:
        transaction.stop(ErrorCode.INVALID, "This belongs to an event. Change the event.", ("id",))
    if booking.status not in statuses:
        transaction.stop(ErrorCode.INVALID, f"This booking is {booking.status.replace('_', ' ')}.", ("id",))


async def move(transaction: Transaction, booking: db.Booking, values: Given[BookingFields]) -> db.Booking:
    """Move a booking to another time or resource, and offer its old slot to those who wait."""
    require_status(transaction, booking, BookingStatus.PENDING, BookingStatus.CONFIRMED)
    former = await resource_of(transaction.session, booking)
    resource = await _resource(transaction, values["resource_id"]) if values.get("resource_id") else former
    wanted = db.Booking(
        starts_at=booking.starts_at, ends_at=booking.ends_at, group_size=booking.group_size, purpose=booking.purpose
    )
    span = await _fill_times(transaction, wanted, values)
    schedule = await load_schedule(transaction.session, resource, booking.person_id, apart_from=booking.id)
    held_from = booking.starts_at if resource is former else None
    refuse_all(transaction, schedule.breaches(span, wanted.group_size, held_from=held_from))
    refuse_all(transaction, schedule.obstacles(span))
    booking.group_size, booking.purpose = wanted.group_size, wanted.purpose
    await occupy_slot(transaction, booking, schedule, span, _first_status(schedule))
    await transaction.authorise(booking)
    await offer_freed(transaction, former)
    return booking


async def approve(transaction: Transaction, booking: db.Booking) -> db.Booking:
    """Confirm a pending booking, which only now takes its slot."""
    require_status(transaction, booking, BookingStatus.PENDING)
    if not transaction.viewer.may(Permission.BOOKINGS, booking.library_id):
        raise Forbidden("This needs the bookings permission at the resource's library.")
    resource = await resource_of(transaction.session, booking)
    schedule = await load_schedule(transaction.session, resource, booking.person_id, apart_from=booking.id)
    span = Span(booking.starts_at, booking.ends_at)
    refuse_all(transaction, (replace(cause, field=("id",)) for cause in schedule.obstacles(span)))
    await occupy_slot(transaction, booking, schedule, span, BookingStatus.CONFIRMED)
    await notify(transaction, NotificationKind.BOOKING_APPROVED, booking)
    return booking


async def decline(transaction: Transaction, booking: db.Booking) -> db.Booking:
    """Turn a pending booking down, and tell its holder."""
    require_status(transaction, booking, BookingStatus.PENDING)
    await end_bookings(transaction, [booking], BookingStatus.DECLINED, tell=True)
    return booking


def check_in(transaction: Transaction, booking: db.Booking) -> db.Booking:
    require_status(transaction, booking, BookingStatus.CONFIRMED, BookingStatus.CHECKED_IN)
    if clock.now() < booking.starts_at - timedelta(minutes=30):
        transaction.stop(ErrorCode.INVALID, "Check in from half an hour before the start.", ("id",))
    booking.status, booking.protected_from = BookingStatus.CHECKED_IN, min(booking.protected_from, clock.now())
    return booking


async def end_bookings(
    transaction: Transaction, bookings: Iterable[db.Booking], status: BookingStatus, *, tell: bool = False
) -> None:
    """Close bookings with a status, tell their holders if asked to, and offer their slots to those who wait.

    All are closed first, so that no slot is offered to a booking that is itself ending.
    """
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
    require_status(transaction, booking, BookingStatus.PENDING, BookingStatus.WAITING, *BLOCKING_STATUSES)
    series = select(db.Booking).filter_by(series_key=booking.series_key, closed_at=None)
    later = series.where(db.Booking.starts_at > booking.starts_at)
    rest = await transaction.session.scalars(later) if with_later_ones and booking.series_key else ()
    is_own = booking.person_id in transaction.viewer.own_ids
    await end_bookings(transaction, [booking, *rest], BookingStatus.CANCELLED, tell=not is_own)
    return booking


async def offer_freed(transaction: Transaction, resource: Resource) -> None:
    """Tell those who wait for a slot that they could now book. The first to do so has it."""
    waits = select(db.Booking).where(is_for_resource(db.Booking, resource), db.Booking.status == BookingStatus.WAITING)
    waits = waits.where(db.Booking.ends_at > clock.now()).order_by(db.Booking.id)
    for wait in (await transaction.session.scalars(waits)).all():
        schedule = await load_schedule(transaction.session, resource, wait.person_id)
        if is_usable(resource, schedule.priority) and not any(schedule.obstacles(Span(wait.starts_at, wait.ends_at))):
            wait.status, wait.closed_at = BookingStatus.OFFERED, clock.now()
            await notify(transaction, NotificationKind.SLOT_FREE, wait)
