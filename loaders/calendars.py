"""What the calendar feeds hold, read as their viewer."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, select

from ..formats.calendars import Appointment
from ..models import tables as db
from ..models.bookings import HOLDING, BookingStatus
from ..models.circulation.policies import AccessKind
from ..models.core import clock
from ..models.core.keys import among
from ..models.events import SEATED
from ..services.places.opening_hours import today_at
from ..services.storage import global_id
from .links import listing
from .reader import Reader, Row, Window

_MOST_ENTRIES = 1_000
_LOOKS_BACK = timedelta(days=30)


def listed_at(library_id: int) -> ColumnElement[bool]:
    """The condition on an event: it is the library's own, or is hosted there, or is listed everywhere."""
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
    found = await _read(reader, db.LibraryEvent, which, db.LibraryEvent.ends_at > clock.now() - _LOOKS_BACK)
    libraries = await _by_id(reader, db.Library, (it.library_id for it in found))
    rooms = await _by_id(reader, db.Room, (it.room_id for it in found))
    return [
        Appointment(
            _uid(it),
            it.title,
            it.starts_at,
            it.ends_at,
            ", ".join(row.name for row in (rooms.get(it.room_id), libraries[it.library_id]) if row),
            it.description,
            "CANCELLED" if it.is_cancelled else "CONFIRMED",
        )
        for it in found
    ]


async def personal(reader: Reader) -> list[Appointment]:
    """The viewer's and their wards' bookings, due dates and events."""
    own = reader.viewer.owns
    bookings = await _read(
        reader, db.Booking, own(db.Booking.person_id), db.Booking.status.in_([*HOLDING, BookingStatus.PENDING])
    )
    loans = await _read(reader, db.Loan, own(db.Loan.person_id), db.Loan.closed_at.is_(None))
    libraries = await _by_id(reader, db.Library, (it.library_id for it in (*bookings, *loans)))
    items = await _by_id(reader, db.Item, (it.item_id for it in loans))
    instances = await _by_id(reader, db.Instance, (it.instance_id for it in items.values()))
    entries = []
    for model in (db.Room, db.Equipment, db.Librarian):
        key = f"{model.__tablename__}_id"
        resources = await _by_id(reader, model, (getattr(it, key) for it in bookings))
        for it in (it for it in bookings if getattr(it, key)):
            status = "TENTATIVE" if it.status is BookingStatus.PENDING else "CONFIRMED"
            entries.append(
                Appointment(
                    _uid(it),
                    resources[getattr(it, key)].name,
                    it.starts_at,
                    it.ends_at,
                    libraries[it.library_id].name,
                    it.purpose,
                    status,
                )
            )
    for it in loans:
        library, day = libraries[it.library_id], today_at(libraries[it.library_id], it.due_at)
        start, end = (
            (day, day + timedelta(1))
            if it.access is AccessKind.TAKE_HOME
            else (it.due_at, it.due_at + timedelta(minutes=1))
        )
        entries.append(
            Appointment(_uid(it), f"Due: {instances[items[it.item_id].instance_id].title}", start, end, library.name)
        )
    seats = select(db.Registration.library_event_id).where(
        own(db.Registration.person_id), db.Registration.status.in_(SEATED)
    )
    return entries + await events(reader, db.LibraryEvent.id.in_(seats))
