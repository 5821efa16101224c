"""Bringing a database up to this release's tables."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect, text
from sqlalchemy.ext.asyncio import AsyncEngine

from .. import migrations
from ..services.database import Lock, hold
from .errors import SetupError

if TYPE_CHECKING:
    from alembic.config import Config

_FOLDER = Path(migrations.__file__).parent


def _revisions() -> list[str]:
    """A revision's file is named for it, which spares most commands the time that Alembic takes to load."""
    return sorted(path.name.partition("_")[0] for path in (_FOLDER / "versions").glob("[0-9]*.py"))


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    return config


def _upgrade(connection: Connection) -> None:
    current = None
    if inspect(connection).has_table("alembic_version"):
        current = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if current is not None and current not in _revisions():
        raise SetupError(f"The database has format {current}, which this Stackroom does not know. Upgrade Stackroom.")
    if current is None and connection.scalar(text("SHOW server_encoding")) != "UTF8":
        raise SetupError("The database's encoding must be UTF8.")
    if current != _revisions()[-1]:
        from alembic import command

        command.upgrade(alembic_config(connection), "head")


async def migrate(engine: AsyncEngine) -> None:
    async with engine.begin() as connection:
        await hold(connection, Lock.MIGRATION)
        await connection.run_sync(_upgrade)
