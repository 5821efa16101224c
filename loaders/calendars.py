"""What the calendar feeds hold, read as their viewer."""

from collections.abc import Iterable
from datetime import timedelta
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, select

from ..formats.calendars import Appointment
from ..models import tables as db
from ..models.bookings import BLOCKING_STATUSES, BookingStatus
from ..models.circulation.policies import AccessKind
from ..models.core import clock
from ..models.core.keys import among
from ..models.events import HOLDING_A_SEAT
from ..services.places.opening_hours import today_at
from ..services.storage import global_id
from .links import listing
from .reader import Reader, Row, Window

_MOST_ENTRIES = 1_000
_LOOKS_BACK = timedelta(days=30)


def listed_at(library_id: int) -> ColumnElement[bool]:
    """Return the condition that an event is the library's own, is hosted there, or is listed everywhere."""
    hosted = select(db.EventHost.library_event_id).filter_by(host_id=library_id)
    return (db.LibraryEvent.library_id == library_id) | db.LibraryEvent.id.in_(hosted) | db.LibraryEvent.is_system_wide


async def _read(reader: Reader, model: Any, *conditions: ColumnElement[bool]) -> list[Row]:
    order = (model.starts_at, model.id) if hasattr(model, "starts_at") else ()
    return (await reader.rows(listing(model, *conditions, order=order), [0], Window(_MOST_ENTRIES)))[0].rows


async def _by_id(reader: Reader, model: Any, ids: Iterable[int | None]) -> dict[int, Row]:
    return {row.id: row for row in await _read(reader, model, among(model.id, filter(None, ids)))}


def _uid(row: Row) -> str:
    return f"{global_id(row.model, row.id)}@stackroom"


async def events(reader: Reader, which: ColumnElement[bool]) -> list[Appointment]:
    """Return an entry for each event that meets the condition, unless it ended over 30 days ago."""
    found = await _read(reader, db.LibraryEvent, which, db.LibraryEvent.ends_at > clock.now() - _LOOKS_BACK)
    libraries = await _by_id(reader, db.Library, (event.library_id for event in found))
    rooms = await _by_id(reader, db.Room, (event.room_id for event in found))
    entries = []
    for event in found:
        place = ", ".join(row.name for row in (rooms.get(event.room_id), libraries[event.library_id]) if row)
        status = "CANCELLED" if event.is_cancelled else "CONFIRMED"
        entries.append(_appointment(event, event.title, place, event.description, status))
    return entries


def _appointment(row: Row, title: str, place: str, description: str | None, status: str) -> Appointment:
    return Appointment(_uid(row), title, row.starts_at, row.ends_at, place, description, status)


async def personal(reader: Reader) -> list[Appointment]:
    """Return an entry for each booking, due date and event of the viewer and their wards."""
    owns, is_live = reader.viewer.owns, db.Booking.status.in_([*BLOCKING_STATUSES, BookingStatus.PENDING])
    bookings = await _read(reader, db.Booking, owns(db.Booking.person_id), is_live)
    loans = await _read(reader, db.Loan, owns(db.Loan.person_id), db.Loan.closed_at.is_(None))
    libraries = await _by_id(reader, db.Library, (row.library_id for row in (*bookings, *loans)))
    items = await _by_id(reader, db.Item, (loan.item_id for loan in loans))
    instances = await _by_id(reader, db.Instance, (item.instance_id for item in items.values()))
    entries = []
    for model in (db.Room, db.Equipment, db.Librarian):
        resource_id = attrgetter(f"{model.__tablename__}_id")
        resources = await _by_id(reader, model, map(resource_id, bookings))
        for booking in filter(resource_id, bookings):
            title, place = resources[resource_id(booking)].name, libraries[booking.library_id].name
            status = "TENTATIVE" if booking.status is BookingStatus.PENDING else "CONFIRMED"
            entries.append(_appointment(booking, title, place, booking.purpose, status))
    for loan in loans:
        library, title = libraries[loan.library_id], instances[items[loan.item_id].instance_id].title
        # A copy that is taken home is due on a day, and any other at a time.
        is_all_day = loan.access is AccessKind.TAKE_HOME
        start = today_at(library, loan.due_at) if is_all_day else loan.due_at
        end = start + (timedelta(days=1) if is_all_day else timedelta(minutes=1))
        entries.append(Appointment(_uid(loan), f"Due: {title}", start, end, library.name))
    has_seat = owns(db.Registration.person_id) & db.Registration.status.in_(HOLDING_A_SEAT)
    attended = select(db.Registration.library_event_id).where(has_seat)
    return entries + await events(reader, db.LibraryEvent.id.in_(attended))
