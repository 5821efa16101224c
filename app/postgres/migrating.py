"""Bringing a database up to this release's tables."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, text
from sqlalchemy.ext.asyncio import AsyncEngine

from ... import migrations
from ...services.storage import Lock, take_lock
from ..errors import SetupError

if TYPE_CHECKING:
    from alembic.config import Config

_FOLDER = Path(migrations.__file__).parent


def revisions() -> list[str]:
    """Return the ids of all migrations, oldest first.

    They are read from the files' names, which spares most commands the time that Alembic takes to load.
    """
    return sorted(path.name.partition("_")[0] for path in (_FOLDER / "versions").glob("[0-9]*.py"))


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    return config


def format_of(connection: Connection) -> str | None:
    """Return the id of the database's last migration, or None if it holds no library."""
    if connection.scalar(text("SELECT to_regclass('alembic_version')")) is None:
        return None
    current: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return current


def require_known(format: str, holder: str) -> None:
    """Refuse a format that comes from a later release. `holder` names the database or backup in the message."""
    if format not in revisions():
        raise SetupError(f"{holder} has format {format}, which is newer than this Stackroom. Upgrade Stackroom.")


def upgrade(connection: Connection, target: str | None = None) -> None:
    """Migrate to the target, by default the latest format. The caller must hold the migration lock."""
    current, target = format_of(connection), target or revisions()[-1]
    if current is not None:
        require_known(current, "The database")
    elif connection.scalar(text("SHOW server_encoding")) != "UTF8":
        raise SetupError("The database's encoding must be UTF8.")
    if current != target:
        from alembic import command

        command.upgrade(alembic_config(connection), target)


async def migrate(engine: AsyncEngine, before_changing: Callable[[str], None] | None = None) -> None:
    """Bring the database to the latest format, under the migration lock.

    If it holds a library of an earlier format, `before_changing` is first called with that format.
    """
    async with engine.begin() as connection:
        current = await connection.run_sync(format_of)
    if current == revisions()[-1]:
        return
    if before_changing and current in revisions():
        before_changing(current)
    async with engine.begin() as connection:
        await take_lock(connection, Lock.MIGRATION)
        await connection.run_sync(upgrade)
