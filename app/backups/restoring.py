"""Loading a backup, in one transaction."""

import zipfile
import zlib
from pathlib import Path

import msgspec
import psycopg
from sqlalchemy import Connection, Engine, exists, select, text
from sqlalchemy.exc import IntegrityError

from ...models.core.change_log import TRANSACTION_OFFSET, TRANSACTION_OFFSET_RUN, LastPruned
from ...services.storage import Lock
from ...services.storage.locks import locking
from ..errors import SetupError
from ..postgres.migrating import format_of, require_known, upgrade
from .manifest import MANIFEST, Manifest, archive_name_for, copy_statement, ready_to_copy, sequences_of, tables_of

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, KeyError, NotImplementedError, RuntimeError, ValueError),
    *(msgspec.DecodeError, psycopg.DataError, psycopg.IntegrityError, IntegrityError),
)
_FOREIGN_KEYS = text("""
    SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
        format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint
    WHERE contype = 'f' AND connamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
""")
_HAS_BEEN_USED = text("SELECT EXISTS (SELECT FROM change WHERE action <> 'install' AND entity <> 'token')")


def restore(engine: Engine, path: Path) -> tuple[Manifest, list[str]]:
    """Load a backup into an empty database, and migrate it.

    Returns the manifest, and the names of the tables that were left out because they are not Stackroom's.
    """
    try:
        with zipfile.ZipFile(path) as archive, engine.begin() as connection:
            manifest = msgspec.json.decode(archive.read(MANIFEST), type=Manifest)
            require_known(manifest.format, "The backup")
            connection.execute(select(locking(Lock.MIGRATION)))
            _drop_unused_library(connection)
            upgrade(connection, manifest.format)
            foreign_tables = sorted(manifest.tables.keys() - tables_of(connection).keys())
            _load(connection, archive, manifest)
            upgrade(connection)
            connection.execute(text("ANALYZE"))
    except _DAMAGE as error:
        cause = str(getattr(error, "orig", error)).partition("\n")[0].strip('"')
        raise SetupError(f"{path} is damaged, or no backup ({cause}). Nothing was restored.") from None
    except OSError as error:
        raise SetupError(f"Cannot read {path}: {error.strerror}.") from None
    return manifest, foreign_tables


def _drop_unused_library(connection: Connection) -> None:
    """Empty a database that holds only a new library's built-in rows. Refuse one that holds anything more."""
    if not (tables := tables_of(connection)):
        return
    from ...models.tables import Base

    is_ours = format_of(connection) and tables.keys() <= Base.metadata.tables.keys()
    names = ", ".join(map(connection.dialect.identifier_preparer.quote, tables))
    if is_ours and not _has_been_used(connection):
        connection.execute(text(f"LOCK {names}"))
    # The question is asked again, now that nobody can write.
    if not is_ours or _has_been_used(connection):
        raise SetupError("This database holds data already. Restore into a new data folder or an empty database.")
    connection.execute(text(f"DROP TABLE alembic_version, {names}"))
    connection.execute(text(f"DROP SEQUENCE IF EXISTS {TRANSACTION_OFFSET}, {TRANSACTION_OFFSET_RUN}"))


def _has_been_used(connection: Connection) -> bool:
    """Say whether anything was added to the library after it was installed.

    A library whose log has been pruned counts as used, because its log cannot show that nothing was added.
    """
    can_be_pruned = LastPruned.__tablename__ in tables_of(connection)
    is_pruned = can_be_pruned and connection.scalar(select(exists().select_from(LastPruned)))
    return bool(is_pruned or connection.scalar(_HAS_BEEN_USED))


def _load(connection: Connection, archive: zipfile.ZipFile, manifest: Manifest) -> None:
    driver, keys = ready_to_copy(connection), connection.execute(_FOREIGN_KEYS).all()
    # Tables refer to each other in circles. Adding the keys again checks every row.
    for drop, _ in keys:
        driver.execute(drop)
    for name, columns in tables_of(connection).items():
        table = manifest.tables[name]
        if {*table.columns} != {*columns}:
            raise ValueError(f"{name} has other columns than its format gives it")
        with driver.cursor() as cursor, archive.open(archive_name_for(name)) as rows:
            with cursor.copy(copy_statement(name, table.columns, "FROM STDIN")) as copy:
                while data := rows.read(1 << 20):
                    copy.write(data)
            if cursor.rowcount != table.rows:
                raise ValueError(f"{name} has {cursor.rowcount:,} of its {table.rows:,} rows")
    for _, add in keys:
        driver.execute(add)
    for name in sequences_of(connection):
        if (value := manifest.sequences[name]) is not None:
            driver.execute("SELECT setval(quote_ident(%s), %s)", (name, value))
