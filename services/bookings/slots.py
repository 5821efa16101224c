"""Whether a slot could be booked. Booking, free slots and alternatives all ask this one question."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum, auto
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta, weekday
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.bookings import HOLDING, BookingStatus, Priority, Resource, resource_of
from ...models.core import clock
from ..places.opening_hours import Calendar, Span, calendar_of, today_at
from ..writing import Cause, ErrorCode
from .resources import BookingLimits, is_of, is_usable, limits_for, priority_of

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
    """Each begins at the same local time and lasts as long. A day or week that a month lacks becomes its last."""
    local = first.starts_at.astimezone(ZoneInfo(time_zone))
    nth = (local.day - 1) // 7 + 1
    by_weekday: dict[str, Any] = {
        "day": 1 if nth < 5 else 31,
        "weekday": weekday(local.weekday(), nth if nth < 5 else -1),
    }
    yield first
    for number in range(1, count):
        monthly = relativedelta(months=number, **(by_weekday if frequency is Frequency.MONTHLY_BY_WEEKDAY else {}))
        start = (local + (relativedelta(weeks=number) if frequency is Frequency.WEEKLY else monthly)).astimezone(UTC)
        yield Span(start, start + (first.ends_at - first.starts_at))


class ResourceSchedule(NamedTuple):
    """One resource, as one booker sees it now."""

    resource: Resource
    calendar: Calendar
    priority: Priority
    terms: BookingLimits
    taken: list[db.Booking]
    used: int
    now: datetime

    def free_at(self, span: Span) -> datetime:
        return span.ends_at + timedelta(minutes=self.terms.buffer_minutes)

    def clashes(self, span: Span) -> list[db.Booking]:
        return [
            it
            for it in self.taken
            if it.status in HOLDING and it.starts_at < self.free_at(span) and span.starts_at < it.free_at
        ]

    def obstacles(self, span: Span) -> Iterator[Cause]:
        """What is wrong with this time in particular."""
        if not self.calendar.is_open_throughout(span):
            yield Cause(ErrorCode.LIBRARY_CLOSED, "The library is closed for some of that time.", _START)
        if not all(self.priority.outranks(it.priority) and self.now < it.protected_from for it in self.clashes(span)):
            yield Cause(ErrorCode.SLOT_TAKEN, "That time is taken.", _START)

    def breaches(
        self, span: Span, group_size: int, count: int = 1, held_from: datetime | None = None
    ) -> Iterator[Cause]:
        """The rules that it would break, as the first of `count`.

        One that is held already has given its notice: it can keep its start, and move within its day.
        """
        terms, notice, minutes = (
            self.terms,
            span.starts_at - self.now,
            (span.ends_at - span.starts_at).total_seconds() / 60,
        )
        days_ahead = (today_at(self.calendar, span.starts_at) - today_at(self.calendar, self.now)).days
        keeps_day = held_from and today_at(self.calendar, held_from) == today_at(self.calendar, span.starts_at)
        checks = (
            (is_usable(self.resource, self.priority), "This cannot be booked.", ("input", "resource_id")),
            (
                notice >= timedelta(minutes=terms.least_notice_minutes) - _WALK_IN
                or (span.starts_at == held_from and span.ends_at > self.now),
                "That is too soon, or has passed.",
                _START,
            ),
            (
                days_ahead <= terms.most_notice_days or keeps_day,
                f"It can be booked {terms.most_notice_days} days ahead at most.",
                _START,
            ),
            (
                terms.shortest_minutes <= minutes <= terms.longest_minutes,
                f"A booking lasts {terms.shortest_minutes} to {terms.longest_minutes} minutes.",
                _END,
            ),
            (
                group_size <= (terms.capacity or group_size),
                f"It holds {terms.capacity} people.",
                ("input", "group_size"),
            ),
            (
                count <= terms.longest_series,
                f"A series has {terms.longest_series} bookings at most.",
                ("input", "repeat"),
            ),
            (
                terms.quota is None or self.used + count <= terms.quota,
                f"A member can have {terms.quota} open bookings of it.",
                _START,
            ),
        )
        return (Cause(ErrorCode.BOOKING_RULE, message, field) for holds, message, field in checks if not holds)

    def slot(self, span: Span, group_size: int) -> Slot | None:
        if span.starts_at < self.now or any(self.breaches(span, group_size)) or any(self.obstacles(span)):
            return None
        return Slot(self.resource, span, bool(self.clashes(span)))

    def slots_on(self, day: date, length: timedelta, group_size: int) -> Iterator[Slot]:
        """They begin every half hour from opening, and whenever a booking's buffer ends."""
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
    """`apart_from` is a booking that is being moved or approved, and so is not in its own way."""
    priority = priority or await priority_of(session, person_id)
    calendar = await calendar_of(session, await session.get_one(db.Library, resource.library_id))
    others = (is_of(db.Booking, resource), db.Booking.closed_at.is_(None), db.Booking.id != apart_from)
    taken = await session.scalars(
        select(db.Booking).where(*others, db.Booking.status.in_(HOLDING)).order_by(db.Booking.starts_at)
    )
    own = select(func.count()).where(
        *others, db.Booking.person_id == (person_id or 0), db.Booking.status != BookingStatus.WAITING
    )
    used = (await session.scalars(own.where(db.Booking.ends_at > clock.now()))).one()
    return ResourceSchedule(
        resource, calendar, priority, await limits_for(session, resource, priority), [*taken], used, clock.now()
    )


async def alternatives(session: AsyncSession, booking: Any) -> list[Slot]:
    """Its like at the same time, then itself at the nearest times and on the next days. None displaces anybody."""
    resource, span = await resource_of(session, booking), Span(booking.starts_at, booking.ends_at)
    model: Any = type(resource)
    likes = select(model).where(model.library_id == resource.library_id, model.id != resource.id, model.is_reservable)
    if isinstance(resource, db.Equipment):
        likes = likes.filter_by(kind=resource.kind, other_kind=resource.other_kind, printer_type=resource.printer_type)
    others: list[Any] = [*await session.scalars(likes.order_by(model.id).limit(50))]
    elsewhere = [
        (await load_schedule(session, other, booking.person_id)).slot(span, booking.group_size) for other in others
    ]
    here, day = await load_schedule(session, resource, booking.person_id), timedelta(1)
    first_day = today_at(here.calendar, span.starts_at)

    def nearest(ahead: int) -> list[Slot]:
        slots = here.slots_on(first_day + day * ahead, span.ends_at - span.starts_at, booking.group_size)
        return sorted(_harmless(slots), key=lambda slot: abs(slot.span.starts_at - day * ahead - span.starts_at))

    later = [slot for ahead in range(1, _DAYS_TRIED + 1) for slot in nearest(ahead)[:1]]
    return [slot for slots in (_harmless(elsewhere), nearest(0)[:2], later) for slot in slots[:_MOST_ALTERNATIVES]]


def _harmless(slots: Iterable[Slot | None]) -> list[Slot]:
    return [slot for slot in slots if slot and not slot.displaces]
