"""Equipment, librarians who take appointments, and bookings of these and of rooms."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import BigInteger, CheckConstraint, Computed, Index, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import ExcludeConstraint
from sqlalchemy.ext.asyncio import AsyncSession
from sqlalchemy.orm import Mapped, mapped_column

from .circulation.loans import MemberActivity, not_anonymised_index
from .core.base import Entity, Public, actor, bounded, flag, in_same_library, long_text, money, refers_to, sparse_index
from .core.viewer import Permission
from .places import Room

RESOURCE_KEYS = ("room_id", "equipment_id", "librarian_id")


class EquipmentKind(StrEnum):
    COMPUTER = auto()
    PRINTER = auto()
    OTHER = auto()


class PrinterType(StrEnum):
    LASER = auto()
    INK = auto()
    THREE_D = auto()


class Priority(StrEnum):
    """A booking's priority. The members are listed lowest first."""

    MEMBER = auto()
    PREFERRED = auto()
    EVENT = auto()

    def outranks(self, other: "Priority") -> bool:
        return [*Priority].index(self) > [*Priority].index(other)


class BookingStatus(StrEnum):
    PENDING = auto()
    CONFIRMED = auto()
    CHECKED_IN = auto()
    COMPLETED = auto()
    NO_SHOW = auto()
    DISPLACED = auto()
    DECLINED = auto()
    CANCELLED = auto()
    WAITING = auto()
    OFFERED = auto()


BLOCKING_STATUSES = (BookingStatus.CONFIRMED, BookingStatus.CHECKED_IN)
"""Only a booking with one of these statuses keeps others from booking its slot."""


class Equipment(Public, Entity):
    library_id: Mapped[int] = refers_to("library", index=True)
    room_id: Mapped[int | None] = in_same_library("room", "SET NULL")
    name: Mapped[str]
    kind: Mapped[EquipmentKind]
    other_kind: Mapped[str | None]
    model_name: Mapped[str | None]
    serial_number: Mapped[str | None]
    supplier: Mapped[str | None]
    is_in_service: Mapped[bool] = mapped_column(default=True)
    is_reservable: Mapped[bool] = mapped_column(default=True)
    operating_system: Mapped[str | None]
    printer_type: Mapped[PrinterType | None]
    is_colour: Mapped[bool] = flag()
    price_per_page: Mapped[Decimal] = money(server_default="0")


class Librarian(Public, Entity):
    """The public profile of a member of staff who takes appointments."""

    employment_id: Mapped[int | None] = refers_to("employment", "SET NULL", agrees_on=("library_id",), unique=True)
    library_id: Mapped[int] = refers_to("library", index=True)
    name: Mapped[str]
    description: Mapped[str | None] = long_text()
    is_reservable: Mapped[bool] = mapped_column(default=True)


class BookingRule(Public, Entity):
    """Booking terms for one resource or a whole library, and for one priority or all.

    A term that is null is left to a broader rule.
    """

    __table_args__ = (UniqueConstraint("library_id", *RESOURCE_KEYS, "priority", postgresql_nulls_not_distinct=True),)

    library_id: Mapped[int] = refers_to("library", "CASCADE")
    room_id: Mapped[int | None] = in_same_library("room", "CASCADE")
    equipment_id: Mapped[int | None] = in_same_library("equipment", "CASCADE")
    librarian_id: Mapped[int | None] = in_same_library("librarian", "CASCADE")
    priority: Mapped[Priority | None]
    least_notice_minutes: Mapped[int | None] = bounded(0, 100_000)
    most_notice_days: Mapped[int | None] = bounded(0, 3650)
    shortest_minutes: Mapped[int | None] = bounded(1, 100_000)
    longest_minutes: Mapped[int | None] = bounded(1, 100_000)
    buffer_minutes: Mapped[int | None] = bounded(0, 1440)
    quota: Mapped[int | None] = bounded(0, 10_000)
    capacity: Mapped[int | None] = bounded(1, 100_000)
    longest_series: Mapped[int | None] = bounded(1, 104)
    needs_approval: Mapped[bool | None]
    protected_hours: Mapped[int | None] = bounded(0, 100_000)
    no_show_minutes: Mapped[int | None] = bounded(1, 100_000)


class Booking(MemberActivity):
    __table_args__ = (
        CheckConstraint("starts_at < ends_at AND ends_at <= free_at", name="order"),
        CheckConstraint(f"num_nonnulls({', '.join(RESOURCE_KEYS)}) = 1", name="resource"),
        ExcludeConstraint(
            (text("int8range(resource_key, resource_key, '[]')"), "&&"),
            (text("tstzrange(starts_at, free_at)"), "&&"),
            where=text("status IN ('confirmed', 'checked_in')"),
            name="booking_overlap",
        ),
        Index("booking_open_idx", "resource_key", "starts_at", postgresql_where=text("closed_at IS NULL")),
        Index(None, "library_id", "starts_at"),
        not_anonymised_index("booking"),
        *(sparse_index("booking", name) for name in (*RESOURCE_KEYS, "library_event_id", "series_key")),
    )
    seen_with = (Permission.BOOKINGS,)

    room_id: Mapped[int | None] = refers_to("room", "CASCADE")
    equipment_id: Mapped[int | None] = refers_to("equipment", "CASCADE")
    librarian_id: Mapped[int | None] = refers_to("librarian", "CASCADE")
    # One number for a resource of any kind, so that one constraint keeps them all from overlapping.
    resource_key: Mapped[int] = mapped_column(
        BigInteger, Computed("coalesce(room_id * 3, equipment_id * 3 + 1, librarian_id * 3 + 2)", persisted=True)
    )
    library_event_id: Mapped[int | None] = refers_to("library_event", "CASCADE")
    # An event's booking has no holder, so whoever made it is told if it is cancelled.
    made_by_id: Mapped[int | None] = actor()
    # The id of the first booking in its series.
    series_key: Mapped[int | None] = mapped_column(BigInteger)
    status: Mapped[BookingStatus]
    priority: Mapped[Priority]
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    # The end of the buffer after the booking, from when the resource is free again.
    free_at: Mapped[datetime]
    protected_from: Mapped[datetime]
    no_show_at: Mapped[datetime | None]
    group_size: Mapped[int] = bounded(1, 100_000, default=1)
    purpose: Mapped[str | None]


Resource = Room | Equipment | Librarian


async def resource_of(session: AsyncSession, booking: Any) -> Resource:
    """Return the room, equipment or librarian that a booking is for."""
    if booking.room_id:
        return await session.get_one(Room, booking.room_id)
    if booking.equipment_id:
        return await session.get_one(Equipment, booking.equipment_id)
    return await session.get_one(Librarian, booking.librarian_id)
