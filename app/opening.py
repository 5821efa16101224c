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

from sqlalchemy.exc import DBAPIError, OperationalError

from ..models import clock
from ..services.backend import Backend
from ..services.built_ins import ensure_built_ins
from ..services.database import Database
from .errors import SetupError
from .migrating import migrate
from .postgres import embedded_postgres
from .settings import DATABASE_URL, REPLICA_URL, Settings, database_url, read_limits, read_smtp

T = TypeVar("T")


@contextmanager
def open_library(data: Path, *, may_be_external: bool = True) -> Iterator[Settings]:
    if not may_be_external:
        os.environ.pop(REPLICA_URL, None)
    limits, smtp = read_limits(), read_smtp()
    if may_be_external and (url := database_url(DATABASE_URL)):
        _check_folder(data)
        yield Settings(data, url, limits, smtp)
    else:
        with embedded_postgres(data) as url:
            yield Settings(data, url, limits, smtp, is_embedded=True)


def _check_folder(data: Path) -> None:
    """The search index lives there, wherever the database is."""
    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=data).close()
    except OSError as error:
        raise SetupError(
            f"Cannot write to the data folder {data}: {error.strerror}. Choose another with --data."
        ) from None


def _back_up(settings: Settings, database: Database, format: str) -> None:
    """Whoever runs a server of their own has backups of their own."""
    if settings.is_embedded:
        from .backups.writing import back_up

        path = settings.data / "backups" / f"format-{format}-{clock.now():%Y%m%d-%H%M%S}.zip"
        path.parent.mkdir(mode=0o700, exist_ok=True)
        print(f"Backing up to {path} before migrating.", file=sys.stderr)
        back_up(database.blocking, path)


def with_backend(settings: Settings, work: Callable[[Backend], Awaitable[T]]) -> T:
    """Migrate the database, then do the work."""

    async def run() -> T:
        backend = settings.backend()
        try:
            try:
                await migrate(backend.database.writes, partial(_back_up, settings, backend.database))
                await ensure_built_ins(backend.database)
            except DBAPIError as error:
                raise unusable(error) from error
            return await work(backend)
        except OperationalError as error:
            raise unusable(error) from error
        finally:
            await backend.close()

    return asyncio.run(run())


def unusable(error: Exception) -> SetupError:
    cause = str(getattr(error, "orig", error)).partition("\n")[0]
    return SetupError(f"Cannot use the database: {cause}")
