"""The libraries' own events, and who comes to them."""

from datetime import datetime
from enum import StrEnum, auto

from sqlalchemy import CheckConstraint, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from .core.base import (
    Base,
    Entity,
    Public,
    SeenByStaff,
    bounded,
    end_of_link,
    flag,
    in_same_library,
    long_text,
    refers_to,
)
from .core.viewer import Permission


class RegistrationStatus(StrEnum):
    PENDING = auto()
    CONFIRMED = auto()
    WAITING = auto()
    DECLINED = auto()
    CANCELLED = auto()


HOLDING_A_SEAT = (RegistrationStatus.PENDING, RegistrationStatus.CONFIRMED)
ACTIVE_REGISTRATIONS = (*HOLDING_A_SEAT, RegistrationStatus.WAITING)


class EventSeries(Public, Entity):
    library_id: Mapped[int] = refers_to("library", "CASCADE")
    name: Mapped[str]


class LibraryEvent(Public, Entity):
    __table_args__ = (CheckConstraint("starts_at < ends_at", name="order"), Index(None, "ends_at"))

    library_id: Mapped[int] = refers_to("library", index=True)
    title: Mapped[str]
    description: Mapped[str | None] = long_text()
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    is_system_wide: Mapped[bool] = flag()
    is_cancelled: Mapped[bool] = flag()
    organiser: Mapped[str | None]
    room_id: Mapped[int | None] = in_same_library("room", "SET NULL")
    capacity: Mapped[int | None] = bounded(0, 1_000_000)
    least_age: Mapped[int | None] = bounded(0, 150)
    most_age: Mapped[int | None] = bounded(0, 150)
    series_id: Mapped[int | None] = refers_to("event_series", "SET NULL", index=True)


class EventHost(Public, Base):
    """A further library that observes or hosts an event."""

    library_event_id: Mapped[int] = end_of_link("library_event", owner=True)
    host_id: Mapped[int] = end_of_link("library")


class EventEquipment(Public, Base):
    library_event_id: Mapped[int] = end_of_link("library_event", owner=True)
    equipment_id: Mapped[int] = end_of_link("equipment")


class Registration(SeenByStaff, Entity):
    __table_args__ = (
        Index(
            "registration_standing_idx",
            "library_event_id",
            "person_id",
            unique=True,
            postgresql_where=text("status IN ('pending', 'confirmed', 'waiting')"),
        ),
    )
    seen_with = (Permission.EVENTS,)

    library_event_id: Mapped[int] = refers_to("library_event", index=True)
    library_id: Mapped[int] = refers_to("library")
    person_id: Mapped[int | None] = refers_to("person", "SET NULL", index=True)
    status: Mapped[RegistrationStatus]
    registered_at: Mapped[datetime]
    has_attended: Mapped[bool | None] = mapped_column(default=None)
