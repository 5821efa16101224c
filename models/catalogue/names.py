"""Folded names, by which people and imports find entities of any kind."""

from sqlalchemy import BigInteger, Index
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import Base, Internal, KeyText


class NameForm(Internal, Base):
    """One of an entity's current names, for prefix matches."""

    __table_args__ = (Index(None, "entity", "key"),)

    entity_id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    entity: Mapped[str] = mapped_column(KeyText, primary_key=True)
    key: Mapped[str] = mapped_column(KeyText, primary_key=True)


class Heading(Internal, Base):
    """The entity that an imported name stands for. It outlives renaming and merging, so imports respect both."""

    key: Mapped[str] = mapped_column(KeyText, primary_key=True)
    entity: Mapped[str] = mapped_column(KeyText, primary_key=True)
    # Tells namesakes apart: a person's year of birth.
    qualifier: Mapped[str] = mapped_column(KeyText, primary_key=True)
    entity_id: Mapped[int] = mapped_column(BigInteger, index=True)


class HeadingTally(Internal, Base):
    """The forms in which the present records name an entity, each with its number of uses, as JSON."""

    entity_id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    entity: Mapped[str] = mapped_column(KeyText, primary_key=True)
    forms: Mapped[str]
