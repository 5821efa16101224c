"""Cutter tables, and the marks that have been given."""

from sqlalchemy import BigInteger, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from .core.base import Base, Entity, Internal, KeyText, Public, end_of_link, flag, refers_to


class CutterEntry(Public, Base):
    """A line of a library's own table."""

    library_id: Mapped[int] = end_of_link("library", owner=True)
    prefix: Mapped[str] = mapped_column(KeyText, primary_key=True)
    mark: Mapped[str]


class CutterMark(Internal, Entity):
    """The Cutter mark that a library has given to a row.

    It names that row by table and id, as a redirect does, since a collection has no table that a foreign key could
    refer to.
    """

    __table_args__ = (UniqueConstraint("entity", "entity_id", "library_id", postgresql_nulls_not_distinct=True),)

    entity: Mapped[str]
    entity_id: Mapped[int] = mapped_column(BigInteger)
    # Null if it was given before there was any library. It then counts as the first library's.
    library_id: Mapped[int | None] = refers_to("library", "CASCADE")
    mark: Mapped[str] = mapped_column(info={"length": 40})
    is_by_hand: Mapped[bool] = flag()
