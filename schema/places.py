"""Libraries, when they are open, and the floors, rooms and shelves in them."""

from __future__ import annotations

from datetime import date, datetime, time
from decimal import Decimal

import strawberry
from sqlalchemy import func, select

from ..loaders.links import ScalarQuery, foreign_key, link_table, reverse_key
from ..loaders.reader import Row
from ..models import tables as db
from ..models.bookings import BookingStatus
from ..models.core import clock
from ..models.events import RegistrationStatus
from ..models.places import CutterBasis, LegalIdentifierKind, ShelfKind, Weekday
from ..models.shelving import CutterEntry
from ..services.places.opening_hours import Calendar
from ..services.storage import global_id
from ..services.writing.values import require_date
from . import graph
from .circulation.availability import activity_list
from .core.connections import Connection
from .core.describing import computed, described
from .core.fields import many, one, paged, rows_of, scalar_field
from .core.nodes import Node
from .execution.context import Info

strawberry.enum(Weekday)
strawberry.enum(ShelfKind)
strawberry.enum(LegalIdentifierKind, description="A VAT number begins with its country's code.")
_CUTTER_TABLE = ScalarQuery(lambda key: select(func.count()).where(CutterEntry.library_id == key).scalar_subquery())
_HOURS = reverse_key(db.OpeningPeriod.library_id, db.OpeningPeriod.position)
_CLOSURES = reverse_key(db.Closure.library_id, db.Closure.starts_on, db.Closure.id)
_PATH = select(func.concat_ws(", ", db.Library.name, db.Floor.name, db.Room.name, db.Shelf.code)).select_from(db.Shelf)
_PATH = _PATH.join(db.Room).join(db.Floor).join(db.Library, db.Library.id == db.Floor.library_id)


async def _calendar(info: Info, library: Row) -> Calendar:
    return Calendar(library.time_zone, await rows_of(info, _HOURS, library), await rows_of(info, _CLOSURES, library))


@strawberry.type
class OpeningPeriod:
    weekday: Weekday
    opens: time
    closes: time = described("00:00 is the midnight that ends the day.")


@strawberry.type(description="From one instant up to, but not including, another.")
class Span:
    starts_at: datetime
    ends_at: datetime


@strawberry.type
class LegalIdentifier:
    kind: LegalIdentifierKind
    value: str


@strawberry.type(description="Whole days on which a library is closed, both ends included.")
class Closure(Node):
    starts_on: date
    ends_on: date
    is_yearly: bool = described("It falls on the same days every year.")
    reason: str | None
    library: Library = one(foreign_key(db.Closure.library_id))


@strawberry.type(description="One branch or institution. All of them share the catalogue.")
class Library(Node):
    name: str
    code: str | None = described("How imported records name it.")
    is_branch: bool = described("False for another holder: it offers no pickup, and its copies fill no holds.")
    time_zone: str = described("An IANA name, such as `Europe/Berlin`.")
    currency: str = described("An ISO 4217 code.")
    address: str | None
    phones: list[str]
    membership_months: int | None = described("How long a card lasts. Null for no end.")
    hold_shelf_days: int = described("How long a copy waits to be picked up.")
    debt_limit: Decimal = described("A member who owes more cannot borrow here.")
    print_credit: Decimal = described("What each person may print for free in a month.")
    cutter_basis: CutterBasis = described("What its Cutter marks are taken from.")
    cutter_table_size: int = scalar_field(
        _CUTTER_TABLE, "The prefixes in its own table. With none, it uses that of LC."
    )
    equipment: Connection[graph.Equipment] = paged(reverse_key(db.Equipment.library_id))
    librarians: Connection[graph.Librarian] = paged(
        reverse_key(db.Librarian.library_id), "Those who take appointments."
    )
    booking_rules: Connection[graph.BookingRule] = paged(reverse_key(db.BookingRule.library_id))
    bookings: Connection[graph.Booking] = activity_list(db.Booking.library_id)
    pending_bookings: Connection[graph.Booking] = paged(
        reverse_key(db.Booking.library_id).only(db.Booking.status == BookingStatus.PENDING)
    )
    pending_registrations: Connection[graph.Registration] = paged(
        reverse_key(db.Registration.library_id).only(db.Registration.status == RegistrationStatus.PENDING)
    )
    loans: Connection[graph.Loan] = activity_list(db.Loan.library_id)
    holds: Connection[graph.Hold] = activity_list(db.Hold.library_id, "Those to be picked up here.")
    hold_shelf: Connection[graph.Hold] = paged(reverse_key(db.Hold.library_id).only(db.Hold.pick_up_by.is_not(None)))
    region: graph.Region | None = one(foreign_key(db.Library.region_id))
    served_regions: list[graph.Region] = many(
        link_table(db.ServedRegion.library_id, db.ServedRegion.region_id),
        "Where applicants may live. With none, its own region; with no region either, anywhere.",
    )
    opening_hours: list[OpeningPeriod] = many(_HOURS, "A library with none is always open.")
    closures: Connection[Closure] = paged(_CLOSURES)
    legal_identifiers: list[LegalIdentifier] = many(
        reverse_key(db.LegalIdentifier.library_id), "For its administrators and acquisitions staff."
    )
    floors: Connection[Floor] = paged(reverse_key(db.Floor.library_id, db.Floor.level, db.Floor.id), "Lowest first.")
    rooms: Connection[Room] = paged(reverse_key(db.Room.library_id))
    shelves: Connection[Shelf] = paged(reverse_key(db.Shelf.library_id, db.Shelf.code))
    items: Connection[graph.Item] = paged(reverse_key(db.Item.library_id))
    schools: Connection[graph.School] = paged(reverse_key(db.School.school_library_id))
    departments: Connection[graph.Department] = paged(reverse_key(db.Department.library_id))
    positions: Connection[graph.Position] = paged(reverse_key(db.Position.library_id))
    staff: Connection[graph.Employment] = paged(
        reverse_key(db.Employment.library_id).only(db.Employment.ends_at.is_(None))
    )
    candidates: Connection[graph.Candidate] = paged(reverse_key(db.Candidate.library_id))
    memberships: Connection[graph.Membership] = paged(reverse_key(db.Membership.library_id))
    unconfirmed_enrolments: Connection[graph.Enrolment] = paged(
        reverse_key(db.Enrolment.library_id).only(db.Enrolment.confirmed_at.is_(None))
    )
    visits: Connection[graph.Visit] = paged(reverse_key(db.Visit.library_id, -db.Visit.id), "The last recorded first.")
    grants: Connection[graph.Grant] = paged(reverse_key(db.Grant.library_id))

    @computed("Where to GET its events as iCalendar.")
    @staticmethod
    def calendar_path(row: strawberry.Parent[Row]) -> str:
        return f"/calendars/libraries/{global_id(db.Library, row.id)}.ics"

    @computed("Whether it is open at a time, by default now.")
    async def is_open(self, info: Info, at: datetime | None = None) -> bool:
        return (await _calendar(info, self)).is_open(require_date(at or clock.now(), "at"))

    @computed("When it is open on a day of its own calendar.")
    async def hours_on(self, info: Info, day: date) -> list[Span]:
        hours = (await _calendar(info, self)).hours_on(require_date(day, "day"))
        return [Span(starts_at=start, ends_at=end) for start, end in hours]


@strawberry.type
class Floor(Node):
    name: str
    level: int = described("Orders the floors: 0 is the ground.")
    library: Library = one(foreign_key(db.Floor.library_id))
    rooms: Connection[Room] = paged(reverse_key(db.Room.floor_id))


@strawberry.type
class Room(Node):
    name: str
    is_bookstack: bool
    is_reservable: bool
    reading_room_number: int | None = described("Null unless it is a reading room.")
    floor: Floor = one(foreign_key(db.Room.floor_id))
    department: graph.Department | None = one(foreign_key(db.Room.department_id))
    head: graph.Employment | None = one(foreign_key(db.Room.head_id))
    librarians: list[graph.Employment] = many(link_table(db.RoomLibrarian.room_id, db.RoomLibrarian.employment_id))
    shelves: Connection[Shelf] = paged(reverse_key(db.Shelf.room_id, db.Shelf.code))
    equipment: Connection[graph.Equipment] = paged(reverse_key(db.Equipment.room_id))
    bookings: Connection[graph.Booking] = activity_list(db.Booking.room_id)


@strawberry.type
class Shelf(Node):
    code: str = described("Unique in its library.")
    name: str | None
    kind: ShelfKind
    path: str = scalar_field(
        ScalarQuery(lambda key: _PATH.where(db.Shelf.id == key).scalar_subquery()), "Library, floor, room, shelf."
    )
    subject_area: graph.Subject | None = one(foreign_key(db.Shelf.subject_id))
    room: Room = one(foreign_key(db.Shelf.room_id))
    items: Connection[graph.Item] = paged(reverse_key(db.Item.shelf_id))
