"""The process that runs imports for a server, so that they take nothing from its event loop or its memory."""

import asyncio
import gc
import logging
import os
import sys
from asyncio.subprocess import PIPE
from contextlib import suppress

from sqlalchemy import exists, func, select

from ..models import tables as db
from ..services.storage import Database, Lock
from ..services.storage.locks import LOCK_SPACE
from .logs import log_as_json
from .settings import DATABASE_URL, DIRECT_URL, database_url

_IS_DUE = select(func.pg_try_advisory_xact_lock(LOCK_SPACE, Lock.IMPORT_JOBS.value)).where(
    exists().where(db.ImportJob.ended_at.is_(None))
)


async def start_if_due(database: Database, url: str) -> None:
    """Start a worker and wait for it to end, if an import is waiting and no other process is running imports."""
    if not any(is_free for (is_free,) in await database.rows(_IS_DUE)):
        return
    # The worker ends when its input closes, so it never outlives the server.
    command, environment = [sys.executable, "-P", "-m", __name__], os.environ | {DATABASE_URL: url}
    worker = await asyncio.create_subprocess_exec(*command, stdin=PIPE, env=environment, start_new_session=True)
    try:
        await worker.wait()
    finally:
        assert worker.stdin
        worker.stdin.close()
        await worker.wait()


async def _work() -> None:
    from ..services.importing.jobs import run_imports

    database = Database(database_url(DIRECT_URL) or os.environ[DATABASE_URL])
    working, loop = asyncio.create_task(run_imports(database)), asyncio.get_running_loop()
    loop.add_reader(sys.stdin, lambda: (loop.remove_reader(sys.stdin), working.cancel()))
    try:
        with suppress(asyncio.CancelledError):
            await working
    except Exception:
        logging.getLogger(__spec__.name).exception("An import was interrupted, and will be run again.")
    finally:
        await database.close()


if __name__ == "__main__":
    os.nice(10)
    log_as_json("warning")
    gc.set_threshold(1_000_000)
    asyncio.run(_work())
