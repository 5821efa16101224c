"""The libraries' events, and registrations."""

from __future__ import annotations

from datetime import datetime

import strawberry
from sqlalchemy import case, func, select
from sqlalchemy.orm import aliased

from ..loaders.links import ScalarQuery, foreign_key, link_table, reverse_key
from ..models import tables as db
from ..models.events import RegistrationStatus
from ..services.events.registrations import seats_taken
from . import graph
from .core.actors import holder_name
from .core.connections import Connection
from .core.describing import described
from .core.fields import many, one, paged, scalar_field
from .core.nodes import Node
from .shelving.cutter_marks import cutter_mark

strawberry.enum(RegistrationStatus, description="`PENDING` and `CONFIRMED` have a seat.")
_OWN, _OTHER = aliased(db.Registration), aliased(db.Registration)
_AHEAD = select(func.count()).where(
    _OTHER.library_event_id == _OWN.library_event_id, _OTHER.status == _OWN.status, _OTHER.id <= _OWN.id
)
_POSITION = select(case((_OWN.status == RegistrationStatus.WAITING, _AHEAD.correlate(_OWN).scalar_subquery())))
_SEATS_LEFT = ScalarQuery(
    lambda key: select(db.LibraryEvent.capacity - seats_taken(key)).where(db.LibraryEvent.id == key).scalar_subquery()
)


@strawberry.type
class EventSeries(Node):
    name: str
    cutter_mark: str | None = cutter_mark()
    library: graph.Library = one(foreign_key(db.EventSeries.library_id))
    events: Connection[LibraryEvent] = paged(
        reverse_key(db.LibraryEvent.series_id, db.LibraryEvent.starts_at, db.LibraryEvent.id)
    )


@strawberry.type(description="Something that libraries observe or host. With an organiser, it takes registrations.")
class LibraryEvent(Node):
    title: str
    cutter_mark: str | None = cutter_mark()
    description: str | None
    starts_at: datetime
    ends_at: datetime
    is_system_wide: bool = described("Listed at every library, not only at its own.")
    is_cancelled: bool
    organiser: str | None
    capacity: int | None = described("How many seats it has. Null if there is no limit.")
    least_age: int | None
    most_age: int | None
    seats_left: int | None = scalar_field(_SEATS_LEFT, "Null if there is no limit.")
    library: graph.Library = one(foreign_key(db.LibraryEvent.library_id), "The one that runs it.")
    other_hosts: list[graph.Library] = many(link_table(db.EventHost.library_event_id, db.EventHost.host_id))
    room: graph.Room | None = one(foreign_key(db.LibraryEvent.room_id))
    equipment: list[graph.Equipment] = many(
        link_table(db.EventEquipment.library_event_id, db.EventEquipment.equipment_id)
    )
    series: EventSeries | None = one(foreign_key(db.LibraryEvent.series_id))
    registrations: Connection[Registration] = paged(reverse_key(db.Registration.library_event_id))
    bookings: Connection[graph.Booking] = paged(reverse_key(db.Booking.library_event_id))


@strawberry.type
class Registration(Node):
    status: RegistrationStatus
    registered_at: datetime
    has_attended: bool | None = described("Null until it is recorded.")
    position: int | None = scalar_field(
        ScalarQuery(lambda key: _POSITION.where(_OWN.id == key).scalar_subquery()), "On the waiting list, from 1."
    )
    holder_name: str | None = holder_name(db.Registration)
    event: LibraryEvent = one(foreign_key(db.Registration.library_event_id))
    person: graph.Person | None = one(foreign_key(db.Registration.person_id))
