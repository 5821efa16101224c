"""Loans, holds, reservations and the ledger."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum, auto
from typing import ClassVar

from sqlalchemy import BigInteger, CheckConstraint, Index, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import ARRAY, ExcludeConstraint
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import Entity, SeenByStaff, actor, flag, refers_to, short_text, sparse_index, texts
from ..core.viewer import Permission
from .policies import AccessKind


class LoanOutcome(StrEnum):
    RETURNED = auto()
    LOST = auto()
    CLAIMED_RETURNED = auto()


class HoldStatus(StrEnum):
    WAITING = auto()
    IN_TRANSIT = auto()
    READY = auto()
    FULFILLED = auto()
    CANCELLED = auto()
    EXPIRED = auto()


class ReservationStatus(StrEnum):
    BOOKED = auto()
    FULFILLED = auto()
    CANCELLED = auto()
    EXPIRED = auto()


class EntryKind(StrEnum):
    FINE = auto()
    REPLACEMENT = auto()
    DAMAGE = auto()
    CHARGE = auto()
    PRINTING = auto()
    PAYMENT = auto()
    WAIVER = auto()
    REFUND = auto()


class MemberActivity(SeenByStaff, Entity):
    """A loan, hold, booking or the like, between a member and a library that need not have issued their card.

    It is open until `closed_at`. After that it may be anonymised, and so lose its member.
    """

    __abstract__ = True
    seen_with: ClassVar[tuple[Permission, ...]] = (Permission.CIRCULATE,)

    membership_id: Mapped[int | None] = refers_to("membership", "SET NULL", index=True)
    person_id: Mapped[int | None] = refers_to("person", "SET NULL", index=True)
    library_id: Mapped[int] = refers_to("library")
    card_library_id: Mapped[int] = refers_to("library")
    closed_at: Mapped[datetime | None]


def _while_open(name: str, *columns: str, unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, postgresql_where=text("closed_at IS NULL"))


def not_anonymised_index(table: str) -> Index:
    """Make the index that finds the rows that still name their member, by when they were closed."""
    return Index(f"{table}_named_idx", "closed_at", postgresql_where=text("person_id IS NOT NULL"))


class Loan(MemberActivity):
    __table_args__ = (
        _while_open("loan_open_item_idx", "item_id", unique=True),
        _while_open("loan_open_due_idx", "due_at"),
        not_anonymised_index("loan"),
        Index(None, "item_id", "id"),
        Index(None, "lent_on"),
        CheckConstraint("(closed_at IS NULL) = (outcome IS NULL)", name="outcome"),
    )

    item_id: Mapped[int] = refers_to("item")
    reader_category_id: Mapped[int | None] = refers_to("reader_category", "SET NULL")
    access: Mapped[AccessKind]
    lent_at: Mapped[datetime]
    lent_on: Mapped[date]
    due_at: Mapped[datetime]
    renewals: Mapped[int] = mapped_column(default=0)
    dunning_level: Mapped[int] = mapped_column(default=0)
    was_reminded: Mapped[bool] = flag()
    outcome: Mapped[LoanOutcome | None]
    returned_at: Mapped[datetime | None]
    issued_by_id: Mapped[int | None] = actor()
    taken_back_by_id: Mapped[int | None] = actor()
    overrides: Mapped[list[str]] = texts()
    # The fines as they were when the copy was lent.
    fine_per_day: Mapped[Decimal]
    grace_days: Mapped[int]
    fine_cap: Mapped[Decimal | None]


class Hold(MemberActivity):
    """A member's place in the queue for a work, an edition or a copy.

    The queue is in the order of the ids. `library_id` is where the hold is picked up.
    """

    __table_args__ = (
        _while_open("hold_open_item_idx", "item_id", unique=True),
        not_anonymised_index("hold"),
        *(sparse_index("hold", name) for name in ("work_id", "instance_id", "wanted_item_id", "loan_id")),
        CheckConstraint("num_nonnulls(work_id, instance_id, wanted_item_id) = 1", name="target"),
    )

    work_id: Mapped[int | None] = refers_to("work", "CASCADE")
    instance_id: Mapped[int | None] = refers_to("instance", "CASCADE")
    wanted_item_id: Mapped[int | None] = refers_to("item", "CASCADE")
    language_ids: Mapped[list[int]] = mapped_column(ARRAY(BigInteger), default=list)
    format_ids: Mapped[list[int]] = mapped_column(ARRAY(BigInteger), default=list)
    status: Mapped[HoldStatus] = mapped_column(default=HoldStatus.WAITING)
    is_paused: Mapped[bool] = flag()
    placed_at: Mapped[datetime]
    needed_until: Mapped[date | None]
    item_id: Mapped[int | None] = refers_to("item", "SET NULL")
    pick_up_by: Mapped[datetime | None]
    loan_id: Mapped[int | None] = refers_to("loan", "SET NULL")


class Reservation(MemberActivity):
    __table_args__ = (
        not_anonymised_index("reservation"),
        CheckConstraint("starts_at < ends_at", name="order"),
        ExcludeConstraint(
            (text("int8range(item_id, item_id, '[]')"), "&&"),
            (text("tstzrange(starts_at, ends_at)"), "&&"),
            where=text("closed_at IS NULL"),
            name="reservation_overlap",
        ),
    )

    item_id: Mapped[int] = refers_to("item", "CASCADE", index=True)
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    status: Mapped[ReservationStatus] = mapped_column(default=ReservationStatus.BOOKED)


class LedgerEntry(SeenByStaff, Entity):
    """A charge or a payment on a member's account. A positive amount is owed to the library.

    An entry is never changed: a mistake is put right by another entry.
    """

    __table_args__ = (UniqueConstraint("membership_id", "idempotency_key"), sparse_index("ledger_entry", "loan_id"))
    seen_with = (Permission.CIRCULATE,)

    membership_id: Mapped[int | None] = refers_to("membership", "SET NULL")
    person_id: Mapped[int | None] = refers_to("person", "SET NULL", index=True)
    library_id: Mapped[int] = refers_to("library")
    card_library_id: Mapped[int] = refers_to("library")
    kind: Mapped[EntryKind]
    amount: Mapped[Decimal] = mapped_column(info={"range": (0, 10**9)})
    currency: Mapped[str]
    note: Mapped[str | None]
    loan_id: Mapped[int | None] = refers_to("loan", "SET NULL")
    at: Mapped[datetime]
    entered_by_id: Mapped[int | None] = actor()
    idempotency_key: Mapped[str | None] = short_text()
