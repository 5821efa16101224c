"""When a library is open. Days and times are the library's own."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Struct
from sqlalchemy import JSON, ColumnElement, Date, and_, bindparam, cast, func, select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models.core import clock
from ...models.places import Closure, Library, OpeningPeriod, Weekday

MIDNIGHT = time()


class Span(NamedTuple):
    """From one instant up to, but not including, another."""

    starts_at: datetime
    ends_at: datetime


def overlaps(model: Any, span: Span) -> ColumnElement[bool]:
    """Return the condition that a row's `starts_at` and `ends_at` share some time with the span."""
    return and_(model.starts_at < span.ends_at, model.ends_at > span.starts_at)


def today_at(library: Any, at: datetime | None = None) -> date:
    """Return the date in a library's time zone, now or at another instant."""
    return (at or clock.now()).astimezone(ZoneInfo(library.time_zone)).date()


def local_day(instant: Any) -> ColumnElement[date]:
    """Return an instant's local date in SQL, for a statement that joins the library."""
    return cast(func.timezone(Library.time_zone, instant), Date)


def _covers(closure: Any, day: date) -> bool:
    if not closure.is_yearly:
        return bool(closure.starts_on <= day <= closure.ends_on)
    start, end, asked = ((it.month, it.day) for it in (closure.starts_on, closure.ends_on, day))
    return start <= asked <= end if closure.starts_on.year == closure.ends_on.year else not end < asked < start


class Calendar(NamedTuple):
    """A library's opening hours and closures."""

    time_zone: str
    periods: Sequence[Any]
    closures: Sequence[Any]

    def hours_on(self, day: date) -> list[Span]:
        """Return a day's opening periods. A library with no hours is open all day, except during its closures."""
        if any(_covers(closure, day) for closure in self.closures):
            return []
        weekday = [*Weekday][day.weekday()]
        times = sorted((it.opens, it.closes) for it in self.periods if it.weekday is weekday)
        spans = [
            Span(self._instant(day, opens), self._instant(day + timedelta(closes == MIDNIGHT), closes))
            for opens, closes in (times if self.periods else [(MIDNIGHT, MIDNIGHT)])
        ]
        # A period may lie in the hour that the clocks skip.
        return [span for span in spans if span.starts_at < span.ends_at]

    def end_of(self, day: date) -> datetime:
        """Return the last second of a day."""
        return self._instant(day + timedelta(1), MIDNIGHT) - timedelta(seconds=1)

    def open_day_from(self, day: date) -> date:
        """Return the first open day on or after this one, or this one if there is none within a year."""
        return next((later for ahead in range(367) if self.hours_on(later := day + timedelta(ahead))), day)

    def closing_after(self, at: datetime) -> datetime:
        """Return the last closing time on the day of this instant, or the end of the day if that has passed."""
        day = today_at(self, at)
        return max((end for _, end in self.hours_on(day) if end > at), default=self.end_of(day) + timedelta(seconds=1))

    def is_open_throughout(self, span: Span) -> bool:
        reached, day = span.starts_at, today_at(self, span.starts_at)
        while reached < span.ends_at:
            before = reached
            for start, end in self.hours_on(day):
                reached = end if start <= reached < end else reached
            if reached == before:
                return False
            day += timedelta(1)
        return True

    def is_open(self, at: datetime) -> bool:
        return any(start <= at < end for start, end in self.hours_on(today_at(self, at)))

    def _instant(self, day: date, local: time) -> datetime:
        return datetime.combine(day, local, ZoneInfo(self.time_zone)).astimezone(UTC)


class _Period(Struct):
    weekday: Weekday
    opens: time
    closes: time


class _Closure(Struct):
    starts_on: date
    ends_on: date
    is_yearly: bool


_CALENDAR = select(
    *(
        select(func.json_agg(model.__table__.table_valued(), type_=JSON))
        .where(model.library_id == bindparam("library_id"))
        .scalar_subquery()
        for model in (OpeningPeriod, Closure)
    )
)


async def calendar_of(session: AsyncSession, library: Library) -> Calendar:
    periods, closures = (await session.execute(_CALENDAR, {"library_id": library.id})).one()
    hours = msgspec.convert(periods or [], list[_Period])
    return Calendar(library.time_zone, hours, msgspec.convert(closures or [], list[_Closure]))


async def today_of(session: AsyncSession, library_id: int | None, instant: datetime | None = None) -> date:
    """Return the local date at a library or, with none, the date in UTC."""
    library = await session.get(Library, library_id or 0)
    return today_at(library, instant) if library else (instant or clock.now()).astimezone(UTC).date()
