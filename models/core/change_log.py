"""The change log, what outlasts it, and where merged rows went.

The log is ordered by transaction number: the server's transaction id plus an offset. Ids belong to one server, and are
given out again after a restore. So before the first change in each run of a server, the trigger `continue_change_log`
sets the offset anew. Numbers then go on from the clock's microseconds, or from the end of the log if that is later.
No server makes a million transactions a second, so that is also past the numbers of any history that was lost.
"""

from datetime import datetime
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Identity,
    Index,
    Text,
    case,
    cast,
    false,
    func,
    literal_column,
    select,
    text,
    true,
)
from sqlalchemy.orm import Mapped, mapped_column

from .base import Base, Internal
from .viewer import Permission, Viewer

IS_MEMBER_ACTIVITY = (
    "entity IN ('loan', 'hold', 'reservation', 'booking', 'digital_loan', 'print_job', 'purchase_request')"
)
IS_EDIT_OF_HEADING = (
    "action <> 'import' AND entity IN"
    " ('agent', 'subject', 'event', 'region', 'publisher', 'collection_record', 'descriptor', 'format', 'language')"
)
"""Deprecated: the log may be pruned, so read `Edit`."""

TRANSACTION_OFFSET = "transaction_offset"
"""The sequence that holds the offset. It is only ever set, and never advanced."""
TRANSACTION_OFFSET_RUN = "transaction_offset_run"
"""The sequence that holds the `SERVER_RUN` that the offset was set for."""
SERVER_RUN = func.server_run(type_=BigInteger)
"""A number that changes when the server is restarted or is another, and when the log is loaded from a dump."""
IS_OFFSET_CURRENT = func.pg_sequence_last_value(literal_column(f"'{TRANSACTION_OFFSET_RUN}'")) == SERVER_RUN
_OFFSET = f"coalesce(pg_sequence_last_value('{TRANSACTION_OFFSET}'), 0)"


def transaction_number(transaction: ColumnElement[Any]) -> ColumnElement[int]:
    """Convert one of this server's transaction ids to its number in the log."""
    return cast(cast(transaction, Text), BigInteger) + literal_column(f"(SELECT {_OFFSET})", BigInteger)


def _limit_of_log(transaction: ColumnElement[Any]) -> ColumnElement[int]:
    """Convert a snapshot's transaction id to a limit on the log's numbers.

    Until this run of the server has set its offset, every row is from an earlier run, and there is no limit.
    """
    no_limit = literal_column(str(2**63 - 1), BigInteger)
    return select(case((IS_OFFSET_CURRENT, transaction_number(transaction)), else_=no_limit)).scalar_subquery()


FIRST_UNSETTLED = _limit_of_log(func.pg_snapshot_xmin(func.pg_current_snapshot()))
"""No change can still appear with a lower number than this."""
FIRST_UNUSED = _limit_of_log(func.pg_snapshot_xmax(func.pg_current_snapshot()))
"""No committed change has this number or a higher one."""


class Operation(StrEnum):
    CREATE = auto()
    UPDATE = auto()
    DELETE = auto()


class Change(Base):
    """One write to one entity. It holds ids only, never what was written."""

    # Anonymising must find these; the rest are too many to index.
    __table_args__ = (Index("change_dealing_idx", "entity", "entity_id", postgresql_where=text(IS_MEMBER_ACTIVITY)),)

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


class LastPruned(Internal, Base):
    """The place of the last change of each kind that was deleted for its age. A reader before it has missed some."""

    entity: Mapped[str] = mapped_column(primary_key=True)
    operation: Mapped[Operation] = mapped_column(primary_key=True)
    transaction_id: Mapped[int] = mapped_column(BigInteger)
    change_id: Mapped[int] = mapped_column(BigInteger)


class Edit(Internal, Base):
    """Marks a work, edition or heading that anything but an import has written. Imports and exports respect it."""

    entity: Mapped[str] = mapped_column(primary_key=True)
    entity_id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    # When it was last written. Null if the log no longer told when this column was added.
    at: Mapped[datetime | None]


class Redirect(Internal, Base):
    """Keeps the id of a merged row leading to the row that took its place."""

    __table_args__ = (Index(None, "entity", "entity_id"),)

    entity: Mapped[str] = mapped_column(primary_key=True)
    old_id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    entity_id: Mapped[int] = mapped_column(BigInteger)
