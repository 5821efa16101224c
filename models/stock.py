"""The accession register, what has happened to each copy, and write-offs."""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import Index, text
from sqlalchemy.orm import Mapped, mapped_column

from .core.base import (
    Base,
    Entity,
    Internal,
    KeyText,
    SeenByStaff,
    actor,
    end_of_link,
    refers_to,
    short_text,
    sparse_index,
)
from .core.viewer import Permission

IS_NUMERIC = "number ~ '^[0-9]+$'"
STOCK_PERMISSIONS = (Permission.ACQUISITIONS, Permission.CIRCULATE)


class ItemEventKind(StrEnum):
    MISLAID = auto()
    LOST = auto()
    DAMAGED = auto()
    FOUND = auto()
    REPAIRED = auto()
    REPLACED = auto()
    BOUND = auto()
    DISCARDED = auto()
    REINSTATED = auto()


class AccessionNumber(Internal, Base):
    """Every number that a library has given. The row outlives its copy, so that the number is never given again."""

    __table_args__ = (
        Index("accession_number_order_idx", "library_id", text("(number::numeric)"), postgresql_where=text(IS_NUMERIC)),
    )

    library_id: Mapped[int] = end_of_link("library")
    number: Mapped[str] = mapped_column(KeyText, primary_key=True)
    item_id: Mapped[int | None] = refers_to("item", "SET NULL", index=True)


class WriteOff(SeenByStaff, Entity):
    seen_with = STOCK_PERMISSIONS

    library_id: Mapped[int] = refers_to("library", index=True)
    instance_id: Mapped[int] = refers_to("instance", index=True)
    quantity: Mapped[int]
    written_off_on: Mapped[date]
    reason: Mapped[str]
    number: Mapped[str | None] = short_text()
    signed_by_id: Mapped[int | None] = actor()


class ItemEvent(SeenByStaff, Entity):
    __table_args__ = tuple(sparse_index("item_event", name) for name in ("replacement_id", "write_off_id"))
    seen_with = STOCK_PERMISSIONS

    item_id: Mapped[int] = refers_to("item", "CASCADE", index=True)
    library_id: Mapped[int | None] = refers_to("library")
    kind: Mapped[ItemEventKind]
    happened_on: Mapped[date]
    reason: Mapped[str | None]
    replacement_id: Mapped[int | None] = refers_to("item", "SET NULL")
    responsible: Mapped[str | None]
    write_off_id: Mapped[int | None] = refers_to("write_off", "SET NULL")
    recorded_by_id: Mapped[int | None] = actor()
