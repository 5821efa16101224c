"""Stopping a transaction just before it commits, to see what others can do meanwhile."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch

from sqlalchemy import text

from stackroom.services.storage import ChangeSet

PATIENCE_SECONDS = 15
_WAITERS = text("SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")


@asynccontextmanager
async def paused(work, only_action=None):
    """Stop the work at the end of its first transaction, or its first for that action, until the block ends."""
    has_arrived, may_go_on, save = asyncio.Event(), asyncio.Event(), ChangeSet.save

    async def wait_then_save(changes, executor):
        if only_action in (None, changes.action) and not has_arrived.is_set():
            has_arrived.set()
            await may_go_on.wait()
        await save(changes, executor)

    with patch.object(ChangeSet, "save", wait_then_save):
        task, arriving = asyncio.ensure_future(work), asyncio.ensure_future(has_arrived.wait())
        try:
            await asyncio.wait([task, arriving], return_when=asyncio.FIRST_COMPLETED)
            assert has_arrived.is_set(), task.result()
            yield task
        finally:
            may_go_on.set()
            arriving.cancel()
            await task


async def until_waiting_or_done(library, *tasks):
    async with asyncio.timeout(PATIENCE_SECONDS):
        while not all(task.done() for task in tasks) and not await library.database.rows(_WAITERS):  # noqa: ASYNC110
            await asyncio.sleep(0.005)


async def race(library, first, second):
    """Start the second when the first has done all but commit. Returns both results."""
    async with paused(first) as leader:
        follower = asyncio.ensure_future(second)
        await until_waiting_or_done(library, follower)
    return leader.result(), await follower
