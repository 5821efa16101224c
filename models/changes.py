"""The change log, and where merged rows went."""

from datetime import datetime
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Identity, Index, Text, cast, false, literal_column, text, true
from sqlalchemy.orm import Mapped, mapped_column

from .base import Base, Internal
from .viewer import Permission, Viewer

IS_OF_DEALING = "entity IN ('loan', 'hold', 'reservation', 'booking', 'digital_loan', 'print_job', 'purchase_request')"
IS_EDIT_OF_HEADING = (
    "action <> 'import' AND entity IN"
    " ('agent', 'subject', 'event', 'region', 'publisher', 'collection_record', 'descriptor', 'format', 'language')"
)

TRANSACTION_OFFSET = "transaction_offset"
"""A sequence that is only ever set. A restore sets it, so that the log goes on from where it was on another server."""
_OFFSET = f"coalesce(pg_sequence_last_value('{TRANSACTION_OFFSET}'), 0)"


def transaction_number(transaction: ColumnElement[Any]) -> ColumnElement[int]:
    """One of this server's transaction ids, as the log counts it."""
    return cast(cast(transaction, Text), BigInteger) + literal_column(f"(SELECT {_OFFSET})", BigInteger)


class Operation(StrEnum):
    CREATE = auto()
    UPDATE = auto()
    DELETE = auto()


class Change(Base):
    """One write to one entity. It holds ids only, never what was written."""

    # Anonymising and importing must find these; the rest are too many to index.
    __table_args__ = (
        Index("change_dealing_idx", "entity", "entity_id", postgresql_where=text(IS_OF_DEALING)),
        Index("change_heading_idx", "entity", "entity_id", postgresql_where=text(IS_EDIT_OF_HEADING)),
    )

    # Ids are given out before commit and so arrive out of order. A reader that must miss nothing
    # compares this with its last snapshot.
    transaction_id: Mapped[int] = mapped_column(
        BigInteger, primary_key=True, server_default=text(f"pg_current_xact_id()::text::bigint + {_OFFSET}")
    )
    id: Mapped[int] = mapped_column(BigInteger, Identity(), primary_key=True)
    at: Mapped[datetime]
    token_id: Mapped[int | None] = mapped_column(BigInteger)
    actor_id: Mapped[int | None] = mapped_column(BigInteger)
    action: Mapped[str]
    operation: Mapped[Operation]
    entity: Mapped[str]
    entity_id: Mapped[int] = mapped_column(BigInteger)

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true() if viewer.may(Permission.ADMINISTER, None) else false()


class Redirect(Internal, Base):
    """Keeps the id of a merged row leading to the row that took its place."""

    __table_args__ = (Index(None, "entity", "entity_id"),)

    entity: Mapped[str] = mapped_column(primary_key=True)
    old_id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    entity_id: Mapped[int] = mapped_column(BigInteger)
