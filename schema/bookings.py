"""What can be booked, and bookings."""

from __future__ import annotations

from datetime import datetime
from decimal import Decimal

import strawberry

from ..loaders.derived import alternative_slots
from ..loaders.links import Link, foreign_key, reverse_key
from ..models import tables as db
from ..models.bookings import BookingStatus, EquipmentKind, PrinterType, Priority
from ..models.core import clock
from ..services.bookings import slots
from ..services.storage import id_of
from . import graph
from .circulation.availability import activity_list
from .core.actors import holder_name
from .core.connections import Connection
from .core.describing import computed, described
from .core.fields import one, paged
from .core.nodes import Node
from .execution.context import Info

strawberry.enum(
    BookingStatus, description="`WAITING` is a wish for a taken slot, and `OFFERED` one that has come free."
)
strawberry.enum(EquipmentKind)
strawberry.enum(PrinterType)
strawberry.enum(Priority, description="Lowest first. `PREFERRED` is for confirmed students and categories so marked.")


@strawberry.type
class PrinterAddress:
    address: str


@strawberry.type
class Equipment(Node):
    name: str
    kind: EquipmentKind
    other_kind: str | None = described("Such as “sewing machine”.")
    model_name: str | None
    serial_number: str | None
    supplier: str | None
    is_in_service: bool
    is_reservable: bool
    operating_system: str | None
    printer_type: PrinterType | None
    is_colour: bool
    price_per_page: Decimal = described("In its library's currency.")
    ipp: PrinterAddress | None = one(reverse_key(db.PrinterAddress.equipment_id), "For administrators.")
    library: graph.Library = one(foreign_key(db.Equipment.library_id))
    room: graph.Room | None = one(foreign_key(db.Equipment.room_id), "Where it stands.")
    bookings: Connection[Booking] = activity_list(db.Booking.equipment_id)
    print_jobs: Connection[graph.PrintJob] = activity_list(db.PrintJob.printer_id)


@strawberry.type(description="A member of staff who takes appointments.")
class Librarian(Node):
    name: str
    description: str | None
    is_reservable: bool
    library: graph.Library = one(foreign_key(db.Librarian.library_id))
    employment: graph.Employment | None = one(foreign_key(db.Librarian.employment_id))
    bookings: Connection[Booking] = activity_list(db.Booking.librarian_id)


@strawberry.type
class BookingTerms:
    least_notice_minutes: int | None
    most_notice_days: int | None = described("In the library's dates. For a series, of its first booking.")
    shortest_minutes: int | None
    longest_minutes: int | None
    buffer_minutes: int | None = described("Kept free after a booking.")
    quota: int | None = described("How many open bookings of the resource one person may have.")
    capacity: int | None = described("The largest group.")
    longest_series: int | None = described("The most bookings in one series.")
    needs_approval: bool | None
    protected_hours: int | None = described("This long before its start, a booking can no longer be displaced.")
    no_show_minutes: int | None = described("This long after its start, a booking is released unless checked in.")


@strawberry.type(description="For one resource or the whole library. A null term is left to a broader rule.")
class BookingRule(Node, BookingTerms):
    priority: Priority | None = described("Null for all.")
    library: graph.Library = one(foreign_key(db.BookingRule.library_id))
    room: graph.Room | None = one(foreign_key(db.BookingRule.room_id))
    equipment: Equipment | None = one(foreign_key(db.BookingRule.equipment_id))
    librarian: Librarian | None = one(foreign_key(db.BookingRule.librarian_id))


@strawberry.type
class Slot:
    resource_id: strawberry.ID
    resource_name: str
    starts_at: datetime
    ends_at: datetime
    displaces: bool = described("Booking it would displace a booking of lower priority.")

    @classmethod
    def of(cls, slot: slots.Slot) -> Slot:
        id = strawberry.ID(id_of(slot.resource))
        return cls(resource_id=id, resource_name=slot.resource.name, **slot.span._asdict(), displaces=slot.displaces)


@strawberry.type
class Booking(Node):
    status: BookingStatus
    priority: Priority
    starts_at: datetime
    ends_at: datetime
    group_size: int
    purpose: str | None
    protected_from: datetime = described("From then on it cannot be displaced.")
    holder_name: str | None = holder_name(db.Booking)
    library: graph.Library = one(foreign_key(db.Booking.library_id))
    room: graph.Room | None = one(foreign_key(db.Booking.room_id))
    equipment: Equipment | None = one(foreign_key(db.Booking.equipment_id))
    librarian: Librarian | None = one(foreign_key(db.Booking.librarian_id))
    membership: graph.Membership | None = one(foreign_key(db.Booking.membership_id))
    event: graph.LibraryEvent | None = one(foreign_key(db.Booking.library_event_id))
    series: Connection[Booking] = paged(
        Link(db.Booking, lambda key: db.Booking.series_key == key, (db.Booking.starts_at, db.Booking.id), "series_key"),
        "Empty unless it is one of a series.",
    )

    @computed("Whether a higher priority could still take its slot.")
    def can_be_displaced(self) -> bool:
        is_open = self.status in (BookingStatus.CONFIRMED, BookingStatus.PENDING)
        return is_open and self.priority is not Priority.EVENT and clock.now() < self.protected_from

    @computed("For a displaced booking: slots that its holder could book now.")
    async def alternatives(self, info: Info) -> list[Slot]:
        if self.status is not BookingStatus.DISPLACED:
            return []
        return [*map(Slot.of, await alternative_slots(info.context.database, self))]
