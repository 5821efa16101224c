"""Journals, their volumes, issues and articles, and subscriptions to them."""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import CheckConstraint, Date, Index, UniqueConstraint
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, MappedColumn, mapped_column

from .acquisitions import SeenByAcquisitionsStaff
from .catalogue.suppression import Suppressible
from .core.base import (
    Base,
    Entity,
    Public,
    bounded,
    end_of_link,
    flag,
    in_same_library,
    refers_to,
    short_text,
    sparse_index,
    year_column,
)


class SerialFrequency(StrEnum):
    DAILY = auto()
    WEEKLY = auto()
    FORTNIGHTLY = auto()
    TWICE_A_MONTH = auto()
    MONTHLY = auto()
    EVERY_TWO_MONTHS = auto()
    QUARTERLY = auto()
    THREE_A_YEAR = auto()
    TWICE_A_YEAR = auto()
    YEARLY = auto()
    IRREGULAR = auto()


def serial_number() -> MappedColumn[int | None]:
    return bounded(0, 10**7)


class Journal(Suppressible, Entity):
    """A periodical. Its title, ISSN, genre, editors and earlier and later titles are those of its catalogue record."""

    suppressed_with = {"instance_id": "instance"}  # noqa: RUF012
    instance_id: Mapped[int] = refers_to("instance", "CASCADE", owner=True, unique=True)
    shelf_id: Mapped[int | None] = refers_to("shelf", "SET NULL")


class Volume(Public, Entity):
    """A volume of a journal. The one with no number is the journal's default volume."""

    __table_args__ = (
        UniqueConstraint("journal_id", "number", postgresql_nulls_not_distinct=True),
        sparse_index("volume", "instance_id"),
    )

    journal_id: Mapped[int] = refers_to("journal")
    number: Mapped[int | None] = serial_number()
    year: Mapped[int | None] = year_column()
    # The instance that its bound copies belong to. It is made with the first of them.
    instance_id: Mapped[int | None] = refers_to("instance", "SET NULL")


class Issue(Public, Entity):
    __table_args__ = (
        UniqueConstraint("volume_id", "number", "label", postgresql_nulls_not_distinct=True),
        CheckConstraint("number < last_number", name="order"),
        sparse_index("issue", "instance_id"),
    )

    volume_id: Mapped[int] = refers_to("volume", agrees_on=("journal_id",))
    journal_id: Mapped[int] = refers_to("journal", index=True)
    number: Mapped[int | None] = serial_number()
    # The last number that a combined issue covers.
    last_number: Mapped[int | None] = serial_number()
    # What a special issue has in place of a number, or beside it.
    label: Mapped[str | None] = short_text()
    published_on: Mapped[date | None]
    # The instance that has its copies and contains its articles. It is made with the first copy.
    instance_id: Mapped[int | None] = refers_to("instance", "SET NULL")


class Article(Suppressible, Base):
    """The place in a journal where a work appeared."""

    suppressed_with = {"work_id": "work"}  # noqa: RUF012
    __table_args__ = (
        Index(None, "journal_id", "work_id"),
        sparse_index("article", "volume_id"),
        sparse_index("article", "issue_id"),
    )

    work_id: Mapped[int] = end_of_link("work", owner=True)
    journal_id: Mapped[int] = refers_to("journal", primary_key=True)
    volume_id: Mapped[int | None] = refers_to("volume", agrees_on=("journal_id",))
    issue_id: Mapped[int | None] = refers_to("issue", agrees_on=("journal_id", "volume_id"))
    pages: Mapped[str | None] = short_text()


class JournalSubscription(SeenByAcquisitionsStaff, Entity):
    journal_id: Mapped[int] = refers_to("journal", index=True)
    vendor_id: Mapped[int | None] = refers_to("vendor", index=True)
    fund_id: Mapped[int | None] = in_same_library("fund")
    shelf_id: Mapped[int | None] = in_same_library("shelf", "SET NULL")
    frequency: Mapped[SerialFrequency]
    # The day, volume and number of the first issue. The rest are predicted from these.
    starts_on: Mapped[date]
    first_volume: Mapped[int | None] = serial_number()
    first_number: Mapped[int] = bounded(1, 10**7, default=1)
    issues_per_volume: Mapped[int | None] = bounded(1, 1000)
    is_numbered_through: Mapped[bool] = flag()
    ends_on: Mapped[date | None]
    copies: Mapped[int] = bounded(1, 100, default=1)
    grace_days: Mapped[int] = bounded(0, 365, default=14)
    # How many issues of the pattern have been predicted.
    predicted: Mapped[int] = mapped_column(default=0)
    # Null once there is nothing more to predict.
    predicted_until: Mapped[date | None]


class ExpectedIssue(SeenByAcquisitionsStaff, Entity):
    __table_args__ = (
        UniqueConstraint("journal_subscription_id", "volume_number", "number", postgresql_nulls_not_distinct=True),
    )

    journal_subscription_id: Mapped[int] = refers_to("journal_subscription", "CASCADE")
    volume_number: Mapped[int | None]
    number: Mapped[int]
    expected_on: Mapped[date]
    is_unpublished: Mapped[bool] = flag()
    issue_id: Mapped[int | None] = refers_to("issue", "SET NULL", index=True)
    received_on: Mapped[date | None]
    claimed_on: Mapped[list[date]] = mapped_column(ARRAY(Date), default=list)
