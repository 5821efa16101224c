"""What time, closures and the loss of a resource or a member mean for bookings."""

from typing import Any

from sqlalchemy import ColumnElement, select

from ...models import tables as db
from ...models.bookings import BookingStatus, Priority, Resource
from ...models.core import clock
from ..places.opening_hours import Span, calendar_of
from ..storage import Lock, take_lock
from ..writing import ErrorCode, Field, Given, Transaction, only
from .booking import end_bookings
from .resources import is_for_resource, is_usable

_BATCH = 50


async def _lock_open(
    transaction: Transaction, *conditions: ColumnElement[bool], limit: int | None = None
) -> list[db.Booking]:
    """Take the bookings lock, and return the open bookings that meet the conditions."""
    await take_lock(transaction.session, Lock.BOOKINGS)
    query = select(db.Booking).where(db.Booking.closed_at.is_(None), *conditions).order_by(db.Booking.id)
    return [*await transaction.session.scalars(query.limit(limit))]


async def withdraw_if_unusable(
    transaction: Transaction, resource: Resource, values: Given[db.Room | db.Equipment | db.Librarian], at: Field
) -> None:
    """Cancel the bookings of a resource that was just taken out of use, and tell their holders."""
    if only(values, "is_reservable", "is_in_service") and not is_usable(resource, Priority.MEMBER):
        bookings = await _lock_open(
            transaction, is_for_resource(db.Booking, resource), db.Booking.ends_at > clock.now()
        )
        affected = (booking for booking in bookings if not is_usable(resource, booking.priority))
        await end_bookings(transaction, affected, BookingStatus.CANCELLED, tell=True)


async def cancel_when_closed(
    transaction: Transaction, row: db.Closure | db.Library, values: Given[db.Closure | db.Library], at: Field
) -> None:
    """Cancel the future bookings that a closure or new opening hours shut out, and tell their holders.

    An event keeps its room, for staff to move or cancel it.
    """
    if isinstance(row, db.Closure) or "opening_hours" in values:
        library = row if isinstance(row, db.Library) else await transaction.session.get_one(db.Library, row.library_id)
        calendar = await calendar_of(transaction.session, library)
        is_ahead, is_members = db.Booking.starts_at > clock.now(), db.Booking.priority != Priority.EVENT
        ahead = await _lock_open(transaction, db.Booking.library_id == library.id, is_ahead, is_members)
        shut_out = (it for it in ahead if not calendar.is_open_throughout(Span(it.starts_at, it.ends_at)))
        await end_bookings(transaction, shut_out, BookingStatus.CANCELLED, tell=True)


async def refuse_while_booked(transaction: Transaction, resource: Resource) -> None:
    if await _lock_open(transaction, is_for_resource(db.Booking, resource), limit=1):
        message = "This has bookings. Take it out of use first, which tells their holders."
        transaction.refuse(ErrorCode.IN_USE, message, ("id",))


async def cancel_members_bookings(transaction: Transaction, row: Any) -> None:
    """Cancel the open bookings of a person or a card that is being removed."""
    bookings = await _lock_open(transaction, getattr(db.Booking, f"{row.__tablename__}_id") == row.id)
    await end_bookings(transaction, bookings, BookingStatus.CANCELLED)


async def release_no_shows(transaction: Transaction) -> int:
    """Free a batch of bookings whose holders did not check in, and return how many."""
    is_late = db.Booking.no_show_at <= clock.now()
    absent = await _lock_open(transaction, db.Booking.status == BookingStatus.CONFIRMED, is_late, limit=_BATCH)
    await end_bookings(transaction, absent, BookingStatus.NO_SHOW)
    return len(absent)


async def close_past_bookings(transaction: Transaction) -> int:
    """Close a batch of bookings that are over, and return how many. Those never granted count as cancelled."""
    past = await _lock_open(transaction, db.Booking.free_at <= clock.now(), limit=_BATCH)
    unanswered = [it for it in past if it.status in (BookingStatus.PENDING, BookingStatus.WAITING)]
    await end_bookings(transaction, (it for it in past if it not in unanswered), BookingStatus.COMPLETED)
    await end_bookings(transaction, unanswered, BookingStatus.CANCELLED)
    return len(past)


SWEEPS = (release_no_shows, close_past_bookings)
