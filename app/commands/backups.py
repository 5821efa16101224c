"""Backing up and restoring."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from .root import data_option, demo_option, library_at, stackroom

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from ..backups.manifest import Manifest

T = TypeVar("T")


def _run_without_migrating(url: str, work: Callable[["Engine", Path], T], file: Path) -> T:
    """Run a backup or a restore on the database as it is, and report a database error as a SetupError."""
    import psycopg
    from sqlalchemy.exc import DBAPIError

    from ...services.storage import Database
    from ..opening import database_setup_error

    engine = Database(url).blocking
    try:
        return work(engine, file)
    except (DBAPIError, psycopg.Error) as error:
        raise database_setup_error(error) from error
    finally:
        engine.dispose()


def _row_count(manifest: "Manifest") -> str:
    return f"{sum(it.rows for it in manifest.tables.values()):,} rows"


@stackroom.command()
@data_option
@demo_option
@click.argument("file", type=click.Path(path_type=Path, readable=False))
def backup(data: Path, demo: bool, file: Path) -> None:
    """Write the whole library to one file. A running server goes on meanwhile."""
    from ..backups.writing import back_up

    with library_at(data, demo) as settings:
        manifest = _run_without_migrating(settings.url_for_long_work, back_up, file)
        click.echo(f"{_row_count(manifest)} backed up to {file}")


@stackroom.command("restore")
@data_option
@demo_option
@click.argument("file", type=click.Path(path_type=Path, exists=True, dir_okay=False))
def restore_file(data: Path, demo: bool, file: Path) -> None:
    """Load a backup into an empty database, migrate it, and rebuild search."""
    from ..backups.restoring import restore
    from ..opening import with_backend

    with library_at(data, demo) as settings:
        manifest, foreign_tables = _run_without_migrating(settings.url_for_long_work, restore, file)
        with_backend(settings, lambda backend: backend.finder.run(backend.finder.index.rebuild))
    for name in foreign_tables:
        click.echo(f"The table {name} is not Stackroom's, and was left in the backup.", err=True)
    click.echo(f"{_row_count(manifest)} restored, as of {manifest.made_at:%Y-%m-%d %H:%M} UTC")
