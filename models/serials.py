"""Journals, their volumes, issues and articles."""

from datetime import date

from sqlalchemy import CheckConstraint, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, MappedColumn

from .base import Base, Entity, Public, bounded, end_of_link, refers_to, short_text, sparse_index, year_column


def serial_number() -> MappedColumn[int | None]:
    return bounded(0, 10**7)


class Journal(Public, Entity):
    """Its title, ISSN, genre, editors and earlier and later titles are those of its catalogue record."""

    instance_id: Mapped[int] = refers_to("instance", "CASCADE", owner=True, unique=True)
    shelf_id: Mapped[int | None] = refers_to("shelf", "SET NULL")


class Volume(Public, Entity):
    """The one with no number is its journal's default volume."""

    __table_args__ = (
        UniqueConstraint("journal_id", "number", postgresql_nulls_not_distinct=True),
        sparse_index("volume", "instance_id"),
    )

    journal_id: Mapped[int] = refers_to("journal")
    number: Mapped[int | None] = serial_number()
    year: Mapped[int | None] = year_column()
    # What its bound copies are copies of. It is made with the first.
    instance_id: Mapped[int | None] = refers_to("instance", "SET NULL")


class Issue(Public, Entity):
    __table_args__ = (
        UniqueConstraint("volume_id", "number", "label", postgresql_nulls_not_distinct=True),
        CheckConstraint("number < last_number", name="order"),
        sparse_index("issue", "instance_id"),
    )

    volume_id: Mapped[int] = refers_to("volume", shares=("journal_id",))
    journal_id: Mapped[int] = refers_to("journal", index=True)
    number: Mapped[int | None] = serial_number()
    # Of a combined issue.
    last_number: Mapped[int | None] = serial_number()
    # What a special issue has in place of a number, or beside it.
    label: Mapped[str | None] = short_text()
    published_on: Mapped[date | None]
    # What its copies are copies of, and what contains its articles. It is made with the first copy.
    instance_id: Mapped[int | None] = refers_to("instance", "SET NULL")


class Article(Public, Base):
    """Where a work appeared."""

    __table_args__ = (
        Index(None, "journal_id", "work_id"),
        sparse_index("article", "volume_id"),
        sparse_index("article", "issue_id"),
    )

    work_id: Mapped[int] = end_of_link("work", owner=True)
    journal_id: Mapped[int] = refers_to("journal", primary_key=True)
    volume_id: Mapped[int | None] = refers_to("volume", shares=("journal_id",))
    issue_id: Mapped[int | None] = refers_to("issue", shares=("journal_id", "volume_id"))
    pages: Mapped[str | None] = short_text()
