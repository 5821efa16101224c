"""Access modes, edition categories and loan policies: how copies may be used."""

from decimal import Decimal
from enum import StrEnum, auto

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import Entity, Public, bounded, flag, money, refers_to, short_text


class AccessKind(StrEnum):
    TAKE_HOME = auto()
    SHORT_LOAN = auto()
    READING_ROOM = auto()
    NOT_FOR_LOAN = auto()


class OnlineAccess(StrEnum):
    PUBLIC = auto()
    MEMBERS = auto()
    LENT = auto()


class AccessMode(Public, Entity):
    name: Mapped[str] = short_text(unique=True)
    kind: Mapped[AccessKind]
    days: Mapped[int | None] = bounded(1, 3650)
    hours: Mapped[int | None] = bounded(1, 240)
    online: Mapped[OnlineAccess | None]
    readers: Mapped[int | None] = bounded(1, 100_000)


class EditionKind(StrEnum):
    BOOK = auto()
    TEXTBOOK = auto()
    MULTIMEDIA = auto()
    THESIS = auto()
    JOURNAL = auto()


class EditionCategory(Public, Entity):
    name: Mapped[str] = short_text(unique=True)
    access_mode_id: Mapped[int] = refers_to("access_mode")
    # Marks a built-in category, which keeps its meaning when it is renamed.
    built_in: Mapped[EditionKind | None] = mapped_column(unique=True)
    # The category of every instance that names none.
    is_default: Mapped[bool] = flag()


class LoanPolicy(Public, Entity):
    """Loan terms for a library, a reader category and an edition category.

    A null among those three matches anything. A null term is left to a broader policy.
    """

    __table_args__ = (
        UniqueConstraint("library_id", "reader_category_id", "edition_category_id", postgresql_nulls_not_distinct=True),
    )

    library_id: Mapped[int | None] = refers_to("library", "CASCADE")
    reader_category_id: Mapped[int | None] = refers_to("reader_category")
    edition_category_id: Mapped[int | None] = refers_to("edition_category")
    loan_days: Mapped[int | None] = bounded(1, 3650)
    renewals: Mapped[int | None] = bounded(0, 1000)
    loan_limit: Mapped[int | None] = bounded(0, 100_000)
    fine_per_day: Mapped[Decimal | None] = money()
    grace_days: Mapped[int | None] = bounded(0, 365)
    fine_cap: Mapped[Decimal | None] = money()
    replacement_charge: Mapped[Decimal | None] = money()
