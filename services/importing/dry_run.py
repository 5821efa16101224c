"""A dry run: the real work, in one transaction that is rolled back."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sqlalchemy.ext.asyncio import AsyncConnection, AsyncSession

from ..storage import Database, Lock, take_lock


class DryRun(Database):
    """A database whose sessions are savepoints in one transaction, so that each sees what the earlier ones wrote."""

    def __init__(self, database: Database, connection: AsyncConnection) -> None:
        vars(self).update(vars(database))
        self._connection = connection

    def session(self, *, for_scan: bool = False) -> AsyncSession:
        return AsyncSession(
            self._connection, expire_on_commit=False, autoflush=False, join_transaction_mode="create_savepoint"
        )


@asynccontextmanager
async def open_dry_run(database: Database) -> AsyncIterator[Database]:
    async with database.writes.connect() as connection:
        await connection.begin()
        try:
            await take_lock(connection, Lock.IMPORTING, shared=True)
            yield DryRun(database, connection)
        finally:
            await connection.rollback()
