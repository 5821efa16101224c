"""Opening a library: finding its database, starting it if it is ours, and migrating it."""

import asyncio
import os
import sys
import tempfile
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from sqlalchemy import func, select
from sqlalchemy.exc import DBAPIError, OperationalError

from ..models.core import clock
from ..models.core.change_log import FIRST_UNUSED, TRANSACTION_OFFSET_RUN, Change
from ..services.operating.backend import Backend
from ..services.operating.built_ins import ensure_built_ins
from ..services.storage import Database
from .errors import SetupError
from .postgres.embedded import embedded_postgres
from .postgres.migrating import migrate
from .settings import DATABASE_URL, DIRECT_URL, REPLICA_URL, Settings, database_url, read_limits, read_smtp

T = TypeVar("T")
# Rows that were loaded into the log by hand may be ahead of the server. The next change then sets the offset anew.
_RENEW_OFFSET_IF_BEHIND = select(func.setval(TRANSACTION_OFFSET_RUN, 0)).where(
    select(func.max(Change.transaction_id)).scalar_subquery() >= FIRST_UNUSED
)


@contextmanager
def open_library(data: Path, *, may_be_external: bool = True) -> Iterator[Settings]:
    """Yield the library's settings. Unless they name a database server, the embedded one runs meanwhile."""
    if not may_be_external:
        os.environ.pop(REPLICA_URL, None)
        os.environ.pop(DIRECT_URL, None)
    limits, smtp = read_limits(), read_smtp()
    if may_be_external and (url := database_url(DATABASE_URL)):
        _check_folder(data)
        settings = Settings(data, url, limits, smtp)
        if settings.direct_url and _identity(settings.direct_url) != _identity(url):
            raise SetupError(f"{DIRECT_URL} and {DATABASE_URL} lead to different databases.")
        yield settings
    elif database_url(DIRECT_URL):
        raise SetupError(f"{DIRECT_URL} is set, so {DATABASE_URL} must be too.")
    else:
        with embedded_postgres(data) as url:
            yield Settings(data, url, limits, smtp, is_embedded=True)


def _identity(url: str) -> object:
    """Return a value that tells one database from another, whatever name a pooler gives it."""
    engine = Database(url).blocking
    try:
        with engine.connect() as connection:
            return connection.execute(select(func.pg_postmaster_start_time(), func.current_database())).one()
    except DBAPIError as error:
        raise database_setup_error(error) from error
    finally:
        engine.dispose()


def _check_folder(data: Path) -> None:
    """Make sure that the data folder can be written to. The search index lives there, wherever the database is."""
    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=data).close()
    except OSError as error:
        advice = "Choose another with --data."
        raise SetupError(f"Cannot write to the data folder {data}: {error.strerror}. {advice}") from None


def _back_up(settings: Settings, database: Database, format: str) -> None:
    """Back up the embedded database before a migration. Whoever runs their own server makes their own backups."""
    if settings.is_embedded:
        from .backups.writing import back_up

        path = settings.data / "backups" / f"format-{format}-{clock.now():%Y%m%d-%H%M%S}.zip"
        path.parent.mkdir(mode=0o700, exist_ok=True)
        print(f"Backing up to {path} before migrating.", file=sys.stderr)
        back_up(database.blocking, path)


async def _migrate(settings: Settings, usual: Database) -> None:
    database = Database(settings.direct_url) if settings.direct_url else usual
    try:
        await migrate(database.writes, partial(_back_up, settings, database))
    finally:
        if database is not usual:
            await database.close()


def with_backend(settings: Settings, work: Callable[[Backend], Awaitable[T]]) -> T:
    """Migrate the database, then do the work."""

    async def run() -> T:
        backend = settings.backend()
        try:
            try:
                await _migrate(settings, backend.database)
                await backend.database.rows(_RENEW_OFFSET_IF_BEHIND)
                await ensure_built_ins(backend.database)
            except DBAPIError as error:
                raise database_setup_error(error) from error
            return await work(backend)
        except OperationalError as error:
            raise database_setup_error(error) from error
        finally:
            await backend.close()

    return asyncio.run(run())


def database_setup_error(error: Exception) -> SetupError:
    """Turn a database error into a one-line SetupError."""
    cause = str(getattr(error, "orig", error)).partition("\n")[0]
    return SetupError(f"Cannot use the database: {cause}")
