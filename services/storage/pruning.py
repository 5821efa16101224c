"""Deleting the change log's old rows."""

import os
from datetime import datetime, timedelta
from itertools import takewhile

from sqlalchemy import delete, func, select, tuple_
from sqlalchemy.dialects.postgresql import distinct_on, insert
from sqlalchemy.ext.asyncio import AsyncConnection

from ...models.core import clock
from ...models.core.change_log import FIRST_UNSETTLED, Change, LastPruned
from .database import Database

CHANGE_LOG_DAYS = "STACKROOM_CHANGE_LOG_DAYS"
_MOST_DAYS = 100_000
_BATCH = 5_000


def age_to_keep() -> timedelta | None:
    """Return how long the log keeps a change, or None for ever.

    Raises ValueError if the setting is no number of days.
    """
    if not (text := os.environ.get(CHANGE_LOG_DAYS, "").strip()):
        return None
    if not (text.isascii() and text.isdigit() and 0 < int(text) <= _MOST_DAYS):
        raise ValueError(f"{CHANGE_LOG_DAYS} must be a whole number from 1 to {_MOST_DAYS}, not {text!r}.")
    return timedelta(days=int(text))


async def prune_change_log(database: Database, age: timedelta | None = None) -> int:
    """Delete the changes that are older than the age, by default the setting's, and say how many there were.

    Each batch is a short transaction of its own. Several processes may prune at once.
    """
    total, age = 0, age_to_keep() if age is None else age
    while age is not None:
        async with database.writes.begin() as connection:
            if (kept := await _end_of_batch(connection, clock.now() - age)) is None:
                break
            total += await _delete_before(connection, kept)
    return total


async def _end_of_batch(connection: AsyncConnection, cutoff: datetime) -> int | None:
    """Return the number of the first transaction that this batch leaves, or None if there is nothing to delete.

    Transactions go whole, because anonymising finds a member's rows by their transaction. The last of the old ones
    stays, because an index that has read everything knows its place by it.
    """
    settled = select(Change.transaction_id, Change.at).where(Change.transaction_id < FIRST_UNSETTLED)
    settled = settled.order_by(Change.transaction_id, Change.id)
    first = (await connection.execute(settled.limit(1))).first()
    if first is None or first.at >= cutoff:
        return None
    later = await connection.execute(settled.where(Change.transaction_id > first.transaction_id).limit(_BATCH))
    return max((row.transaction_id for row in takewhile(lambda row: row.at < cutoff, later)), default=None)


async def _delete_before(connection: AsyncConnection, transaction_id: int) -> int:
    """Delete the changes before this transaction, and return their number. `LastPruned` keeps the last of each kind."""
    kind, place = ("entity", "operation"), ("transaction_id", "id")
    columns = (Change.__table__.c[name] for name in (*kind, *place))
    gone = delete(Change).where(Change.transaction_id < transaction_id).returning(*columns).cte("gone")
    last = select(gone).ext(distinct_on(gone.c.entity, gone.c.operation))
    last = last.order_by(gone.c.entity, gone.c.operation, gone.c.transaction_id.desc(), gone.c.id.desc())
    noting = insert(LastPruned).from_select([*kind, "transaction_id", "change_id"], last)
    new = noting.excluded
    noting = noting.on_conflict_do_update(
        index_elements=kind,
        set_={"transaction_id": new.transaction_id, "change_id": new.change_id},
        where=tuple_(new.transaction_id, new.change_id) > tuple_(LastPruned.transaction_id, LastPruned.change_id),
    )
    return await connection.scalar(select(func.count()).select_from(gone).add_cte(noting.cte("noted"))) or 0
