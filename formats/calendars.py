"""Writing iCalendar."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import NamedTuple


class Appointment(NamedTuple):
    uid: str
    summary: str
    start: datetime | date
    end: datetime | date
    location: str
    description: str | None = None
    status: str = "CONFIRMED"


def write_calendar(name: str, appointments: Iterable[Appointment], now: datetime) -> bytes:
    from icalendar import Calendar, Event

    calendar = Calendar()
    for key, text in {"prodid": "-//Stackroom//EN", "version": "2.0", "name": name}.items():
        calendar.add(key, text)
    for appointment in appointments:
        uid, summary, start, end, location, description, status = appointment
        start, end = (at.astimezone(UTC) if isinstance(at, datetime) else at for at in (start, end))
        times = {"dtstamp": now, "dtstart": start, "dtend": end}
        texts = {"uid": uid, "summary": summary, "location": location, "description": description, "status": status}
        event = Event()
        for key, value in {**times, **texts}.items():
            if value is not None:
                event.add(key, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
