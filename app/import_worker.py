"""The process that runs imports for a server, so that they take nothing from its event loop or its memory."""

import asyncio
import gc
import logging
import os
import sys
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
    if not any(is_free for (is_free,) in await database.rows(_IS_DUE)):
        return
    # It ends when its input does, so it never outlives the server.
    worker = await asyncio.create_subprocess_exec(
        sys.executable,
        "-P",
        "-m",
        __name__,
        stdin=asyncio.subprocess.PIPE,
        env=os.environ | {DATABASE_URL: url},
        start_new_session=True,
    )
    try:
        await worker.wait()
    finally:
        assert worker.stdin
        worker.stdin.close()
        await worker.wait()


async def _work() -> None:
    from ..services.importing.jobs import run_imports

    database = Database(database_url(DIRECT_URL) or os.environ[DATABASE_URL])
    working = asyncio.create_task(run_imports(database))
    asyncio.get_running_loop().add_reader(
        sys.stdin, lambda: (asyncio.get_running_loop().remove_reader(sys.stdin), working.cancel())
    )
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
