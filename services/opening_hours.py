"""When a library is open. Days and times are the library's own."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ..models import clock
from ..models.places import Weekday

MIDNIGHT = time()


class Span(NamedTuple):
    """From one instant up to, but not including, another."""

    starts_at: datetime
    ends_at: datetime


def today_at(library: Any, at: datetime | None = None) -> date:
    return (at or clock.now()).astimezone(ZoneInfo(library.time_zone)).date()


def _covers(closure: Any, day: date) -> bool:
    if not closure.is_yearly:
        return bool(closure.starts_on <= day <= closure.ends_on)
    start, end, asked = ((it.month, it.day) for it in (closure.starts_on, closure.ends_on, day))
    return start <= asked <= end if closure.starts_on.year == closure.ends_on.year else not end < asked < start


class Calendar(NamedTuple):
    time_zone: str
    periods: Sequence[Any]
    closures: Sequence[Any]

    def hours_on(self, day: date) -> list[Span]:
        """A library with no hours is open all day, but for its closures."""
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

    def is_open(self, at: datetime) -> bool:
        return any(start <= at < end for start, end in self.hours_on(today_at(self, at)))

    def _instant(self, day: date, local: time) -> datetime:
        return datetime.combine(day, local, ZoneInfo(self.time_zone)).astimezone(UTC)
