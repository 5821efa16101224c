"""The change log as it grows, for subscriptions. It is read from the database, so it covers every process."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from sqlalchemy import Connection, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from ...models.core.change_log import LastPruned
from ...models.tables import Change
from ...search.following import Position, present_position
from ..errors import LimitExceeded
from .database import Database

Changes = list[Any]
WATCHED = ("item", "loan", "hold", "notification")
ACCESS_TABLES = ("token", "grant", "role", "person")
_POLL_SECONDS = 0.25
_MOST_BEHIND = 1_000


def _read(connection: Connection, since: Position | None) -> tuple[Position, Changes | None]:
    """Return the end of the log, and the changes from `since` to there. The changes are None if some were pruned."""
    position = present_position(connection)
    if since is None or position == since:
        return position, []
    entities = [*WATCHED, *ACCESS_TABLES]
    if connection.scalar(select(since.is_pruned(LastPruned.entity.in_(entities)))):
        return position, None
    changes = select(Change.__table__).where(since.unread(), Change.entity.in_(entities))
    return position, [*connection.execute(changes.order_by(Change.transaction_id, Change.id))]


class Subscriber:
    def __init__(self) -> None:
        self.batches: asyncio.Queue[Changes | None] = asyncio.Queue()
        """None stands for changes that were pruned before they could be read."""

    async def next(self, timeout: float) -> Changes:  # noqa: ASYNC109
        """Wait for the next batch of changes. Returns an empty list if the time runs out first."""
        if self.batches.qsize() >= _MOST_BEHIND:
            raise LimitExceeded("The subscriber has fallen too far behind.")
        try:
            changes = await asyncio.wait_for(self.batches.get(), timeout)
        except TimeoutError:
            return []
        if changes is None:
            raise LimitExceeded("The subscriber has missed changes, which were pruned from the log. Subscribe again.")
        return changes


class ChangeFeed:
    """Polls the change log for all of a process's subscriptions at once, and only while there are any."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._subscribers: set[Subscriber] = set()
        self._polling: asyncio.Task[None] | None = None

    @asynccontextmanager
    async def listening(self) -> AsyncIterator[Subscriber]:
        subscriber = Subscriber()
        self._subscribers.add(subscriber)
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
        try:
            yield subscriber
        finally:
            self._subscribers.discard(subscriber)

    async def _poll(self) -> None:
        position = None
        while self._subscribers:
            with suppress(OperationalError, PoolTimeout):
                async with self.database.writes.connect() as connection:
                    await connection.execution_options(isolation_level="REPEATABLE READ")
                    position, changes = await connection.run_sync(_read, position)
                for subscriber in self._subscribers if changes != [] else ():
                    if subscriber.batches.qsize() < _MOST_BEHIND:
                        subscriber.batches.put_nowait(changes)
            await asyncio.sleep(_POLL_SECONDS)

    async def close(self) -> None:
        self._subscribers.clear()
        if self._polling:
            await self._polling
