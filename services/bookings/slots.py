"""Deciding whether a slot could be booked, in one way for booking, for free slots and for alternatives."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum, auto
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta, weekday
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.bookings import BLOCKING_STATUSES, BookingStatus, Priority, Resource, resource_of
from ...models.core import clock
from ..places.opening_hours import Calendar, Span, calendar_of, today_at
from ..writing import Cause, ErrorCode
from .resources import BookingLimits, is_for_resource, is_usable, limits_for, priority_of

STEP = timedelta(minutes=30)
_WALK_IN = timedelta(minutes=5)
"""How long ago a booking made on the spot may have begun."""
_MOST_ALTERNATIVES = 4
_DAYS_TRIED = 7
_START, _END = ("input", "starts_at"), ("input", "ends_at")


class Frequency(StrEnum):
    WEEKLY = auto()
    MONTHLY = auto()
    MONTHLY_BY_WEEKDAY = auto()


class Slot(NamedTuple):
    resource: Resource
    span: Span
    displaces: bool = False


def repeated(first: Span, time_zone: str, frequency: Frequency, count: int) -> Iterator[Span]:
    """Yield the times of a series, which all begin at the same local time and last as long as the first.

    If a month lacks the day or the week, its last one is used.
    """
    local = first.starts_at.astimezone(ZoneInfo(time_zone))
    nth = (local.day - 1) // 7 + 1
    from_day, week = (1, nth) if nth < 5 else (31, -1)
    by_weekday: dict[str, Any] = {"day": from_day, "weekday": weekday(local.weekday(), week)}
    yield first
    for number in range(1, count):
        monthly = relativedelta(months=number, **(by_weekday if frequency is Frequency.MONTHLY_BY_WEEKDAY else {}))
        start = (local + (relativedelta(weeks=number) if frequency is Frequency.WEEKLY else monthly)).astimezone(UTC)
        yield Span(start, start + (first.ends_at - first.starts_at))


class ResourceSchedule(NamedTuple):
    """One resource's opening hours, limits and bookings, as they apply to one booker now."""

    resource: Resource
    calendar: Calendar
    priority: Priority
    terms: BookingLimits
    taken: list[db.Booking]
    """The bookings that hold a slot."""
    used: int
    """How many bookings of the resource count towards the booker's quota."""
    now: datetime

    def free_at(self, span: Span) -> datetime:
        """Return when the resource would be free again after this span and its buffer."""
        return span.ends_at + timedelta(minutes=self.terms.buffer_minutes)

    def clashes(self, span: Span) -> list[db.Booking]:
        """Return the bookings that hold some of this span, buffers included."""
        holding = (booking for booking in self.taken if booking.status in BLOCKING_STATUSES)
        return [it for it in holding if it.starts_at < self.free_at(span) and span.starts_at < it.free_at]

    def obstacles(self, span: Span) -> Iterator[Cause]:
        """Yield what stands in the way of this time: a closed library, or a booking that cannot be displaced."""
        if not self.calendar.is_open_throughout(span):
            yield Cause(ErrorCode.LIBRARY_CLOSED, "The library is closed for some of that time.", _START)
        if not all(self.priority.outranks(it.priority) and self.now < it.protected_from for it in self.clashes(span)):
            yield Cause(ErrorCode.SLOT_TAKEN, "That time is taken.", _START)

    def breaches(
        self, span: Span, group_size: int, count: int = 1, held_from: datetime | None = None
    ) -> Iterator[Cause]:
        """Yield the booking rules that this span would break, as the first of a series of `count`.

        `held_from` is the present start of a booking that is being moved. Such a booking has already given its notice,
        so it can keep its start, and move within its day.
        """
        limits, day = self.terms, today_at(self.calendar, span.starts_at)
        gives_notice = span.starts_at - self.now >= timedelta(minutes=limits.least_notice_minutes) - _WALK_IN
        keeps_start = span.starts_at == held_from and span.ends_at > self.now
        keeps_day = held_from and today_at(self.calendar, held_from) == day
        minutes = (span.ends_at - span.starts_at).total_seconds() / 60
        breach = partial(Cause, ErrorCode.BOOKING_RULE)
        if not is_usable(self.resource, self.priority):
            yield breach("This cannot be booked.", ("input", "resource_id"))
        if not gives_notice and not keeps_start:
            yield breach("That is too soon, or has passed.", _START)
        if (day - today_at(self.calendar, self.now)).days > limits.most_notice_days and not keeps_day:
            yield breach(f"It can be booked {limits.most_notice_days} days ahead at most.", _START)
        if not limits.shortest_minutes <= minutes <= limits.longest_minutes:
            yield breach(f"A booking lasts {limits.shortest_minutes} to {limits.longest_minutes} minutes.", _END)
        if limits.capacity and group_size > limits.capacity:
            yield breach(f"It holds {limits.capacity} people.", ("input", "group_size"))
        if count > limits.longest_series:
            yield breach(f"A series has {limits.longest_series} bookings at most.", ("input", "repeat"))
        if limits.quota is not None and self.used + count > limits.quota:
            yield breach(f"A member can have {limits.quota} open bookings of it.", _START)

    def slot(self, span: Span, group_size: int) -> Slot | None:
        """Return the span as a slot if it could be booked, and otherwise None."""
        if span.starts_at < self.now or any(self.breaches(span, group_size)) or any(self.obstacles(span)):
            return None
        return Slot(self.resource, span, bool(self.clashes(span)))

    def slots_on(self, day: date, length: timedelta, group_size: int) -> Iterator[Slot]:
        """Yield a day's bookable slots. They begin every half hour from opening, and when a booking's buffer ends."""
        for opens, closes in self.calendar.hours_on(day):
            starts = {opens + STEP * step for step in range(-((opens - closes) // STEP))}
            starts.update(it.free_at for it in self.taken if opens <= it.free_at < closes)
            yield from filter(None, (self.slot(Span(start, start + length), group_size) for start in sorted(starts)))


async def load_schedule(
    session: AsyncSession,
    resource: Resource,
    person_id: int | None,
    *,
    priority: Priority | None = None,
    apart_from: int = 0,
) -> ResourceSchedule:
    """Read all that decides whether a person could book a resource.

    `apart_from` is a booking that is being moved or approved, and so is not in its own way.
    """
    priority = priority or await priority_of(session, person_id)
    calendar = await calendar_of(session, await session.get_one(db.Library, resource.library_id))
    others = (is_for_resource(db.Booking, resource), db.Booking.closed_at.is_(None), db.Booking.id != apart_from)
    holding = select(db.Booking).where(*others, db.Booking.status.in_(BLOCKING_STATUSES))
    taken = [*await session.scalars(holding.order_by(db.Booking.starts_at))]
    own = select(func.count()).where(*others, db.Booking.person_id == (person_id or 0))
    own = own.where(db.Booking.status != BookingStatus.WAITING)
    used = (await session.scalars(own.where(db.Booking.ends_at > clock.now()))).one()
    limits = await limits_for(session, resource, priority)
    return ResourceSchedule(resource, calendar, priority, limits, taken, used, clock.now())


async def alternatives(session: AsyncSession, booking: Any) -> list[Slot]:
    """Suggest slots in place of a booking, none of which displaces anybody.

    Similar resources at the same time come first, then the same resource at the nearest times and on the next days.
    """
    resource, span = await resource_of(session, booking), Span(booking.starts_at, booking.ends_at)
    model: Any = type(resource)
    similar = select(model).where(model.library_id == resource.library_id, model.id != resource.id, model.is_reservable)
    if isinstance(resource, db.Equipment):
        similar = similar.filter_by(kind=resource.kind, other_kind=resource.other_kind)
        similar = similar.filter_by(printer_type=resource.printer_type)
    others: list[Any] = [*await session.scalars(similar.order_by(model.id).limit(50))]
    schedules = [await load_schedule(session, other, booking.person_id) for other in others]
    elsewhere = [schedule.slot(span, booking.group_size) for schedule in schedules]
    here, day = await load_schedule(session, resource, booking.person_id), timedelta(1)
    first_day = today_at(here.calendar, span.starts_at)

    def nearest(ahead: int) -> list[Slot]:
        slots = here.slots_on(first_day + day * ahead, span.ends_at - span.starts_at, booking.group_size)
        return sorted(_vacant(slots), key=lambda slot: abs(slot.span.starts_at - day * ahead - span.starts_at))

    later = [slot for ahead in range(1, _DAYS_TRIED + 1) for slot in nearest(ahead)[:1]]
    groups = _vacant(elsewhere), nearest(0)[:2], later
    return [slot for group in groups for slot in group[:_MOST_ALTERNATIVES]]


def _vacant(slots: Iterable[Slot | None]) -> list[Slot]:
    return [slot for slot in slots if slot and not slot.displaces]
