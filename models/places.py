"""Libraries, when they are open, and the floors, rooms and shelves in them."""

from datetime import date, time
from decimal import Decimal
from enum import StrEnum, auto

from sqlalchemy import CheckConstraint, UniqueConstraint, true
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
    money,
    refers_to,
    short_text,
    texts,
)
from .core.viewer import Permission


class Weekday(StrEnum):
    MONDAY = auto()
    TUESDAY = auto()
    WEDNESDAY = auto()
    THURSDAY = auto()
    FRIDAY = auto()
    SATURDAY = auto()
    SUNDAY = auto()


class LegalIdentifierKind(StrEnum):
    OGRN = auto()
    INN = auto()
    KPP = auto()
    BIK = auto()
    CNPJ = auto()
    VAT = auto()
    IBAN = auto()
    ACCOUNT_NUMBER = auto()


class ShelfKind(StrEnum):
    SHELF = auto()
    TABLE = auto()
    DISPLAY = auto()


class CutterBasis(StrEnum):
    TITLE = auto()
    AUTHOR = auto()


class Library(Public, Entity):
    name: Mapped[str]
    time_zone: Mapped[str] = mapped_column(server_default="UTC")
    code: Mapped[str | None] = short_text(unique=True)
    region_id: Mapped[int | None] = refers_to("region", "SET NULL", index=True)
    currency: Mapped[str] = mapped_column(server_default="USD")
    address: Mapped[str | None] = long_text()
    phones: Mapped[list[str]] = texts()
    membership_months: Mapped[int | None] = bounded(1, 1200)
    hold_shelf_days: Mapped[int] = bounded(1, 365, server_default="7")
    debt_limit: Mapped[Decimal] = money(server_default="10")
    print_credit: Mapped[Decimal] = money(server_default="0")
    cutter_basis: Mapped[CutterBasis] = mapped_column(server_default=CutterBasis.TITLE)
    # False for another holder, which records name but which lends nothing through this system.
    is_branch: Mapped[bool] = mapped_column(server_default=true())
    # Whether staff have said which it is. Until then, imports guess.
    is_branch_confirmed: Mapped[bool] = flag()


class ServedRegion(Public, Base):
    library_id: Mapped[int] = end_of_link("library", owner=True)
    region_id: Mapped[int] = refers_to("region", primary_key=True)


class OpeningPeriod(Public, Base):
    library_id: Mapped[int] = end_of_link("library", owner=True)
    weekday: Mapped[Weekday] = mapped_column(primary_key=True)
    opens: Mapped[time] = mapped_column(primary_key=True)
    closes: Mapped[time]
    position: Mapped[int]


class Closure(Public, Entity):
    __table_args__ = (CheckConstraint("starts_on <= ends_on", name="order"),)

    library_id: Mapped[int] = refers_to("library", "CASCADE", index=True)
    starts_on: Mapped[date]
    ends_on: Mapped[date]
    is_yearly: Mapped[bool] = flag()
    reason: Mapped[str | None]


class LegalIdentifier(SeenByStaff, Base):
    seen_with = (Permission.ADMINISTER, Permission.ACQUISITIONS)

    library_id: Mapped[int] = end_of_link("library", owner=True)
    kind: Mapped[LegalIdentifierKind] = mapped_column(primary_key=True)
    value: Mapped[str] = short_text(primary_key=True)


class Floor(Public, Entity):
    library_id: Mapped[int] = refers_to("library", index=True)
    name: Mapped[str]
    level: Mapped[int] = bounded(-100, 1000, server_default="0")


class Room(Public, Entity):
    __table_args__ = (UniqueConstraint("library_id", "reading_room_number"),)

    floor_id: Mapped[int] = in_same_library("floor")
    library_id: Mapped[int] = refers_to("library")
    name: Mapped[str]
    is_bookstack: Mapped[bool] = flag()
    is_reservable: Mapped[bool] = flag()
    reading_room_number: Mapped[int | None] = bounded(1, 100_000)
    department_id: Mapped[int | None] = in_same_library("department")
    head_id: Mapped[int | None] = in_same_library("employment", "SET NULL")


class RoomLibrarian(Public, Base):
    room_id: Mapped[int] = end_of_link("room", owner=True)
    employment_id: Mapped[int] = end_of_link("employment")


class Shelf(Public, Entity):
    __table_args__ = (UniqueConstraint("library_id", "code"),)

    room_id: Mapped[int] = in_same_library("room")
    library_id: Mapped[int] = refers_to("library")
    code: Mapped[str] = short_text()
    name: Mapped[str | None]
    kind: Mapped[ShelfKind] = mapped_column(server_default=ShelfKind.SHELF)
    subject_id: Mapped[int | None] = refers_to("subject", "SET NULL", index=True)
