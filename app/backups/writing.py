"""Making a backup."""

import io
import os
import tempfile
import zipfile
from pathlib import Path
from typing import IO

import msgspec
from sqlalchemy import Connection, Engine, select

from ...models.core import clock
from ...services.storage import Lock
from ...services.storage.locks import locking
from ..errors import SetupError
from ..postgres.migrating import format_of
from .manifest import (
    MANIFEST,
    Manifest,
    Table,
    archive_name_for,
    copy_statement,
    ready_to_copy,
    sequences_of,
    tables_of,
)


def back_up(engine: Engine, path: Path) -> Manifest:
    """Write the whole library to a zip file, from one snapshot. The file appears whole or not at all."""
    try:
        _refuse_to_replace_another_file(path)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
            draft = Path(folder, "draft")
            with (
                open(os.open(draft, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file,
                engine.begin() as lock_holder,
                engine.connect() as connection,
            ):
                # Another transaction takes the lock before the snapshot, so that no migration falls between the two.
                lock_holder.execute(select(locking(Lock.MIGRATION, shared=True)))
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                manifest = _write(connection, file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise SetupError(f"Cannot write {path}: {error.strerror}.") from None
    return manifest


def _refuse_to_replace_another_file(path: Path) -> None:
    if path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if MANIFEST in archive.namelist():
                return
    if path.exists() and not (path.is_file() and path.stat().st_size == 0):
        raise SetupError(f"{path} exists and is no backup, so it is left alone.")


def _write(connection: Connection, file: IO[bytes]) -> Manifest:
    if (format := format_of(connection)) is None:
        raise SetupError("This database holds no library. Check --data and STACKROOM_DATABASE_URL.")
    manifest, driver = Manifest(format, clock.now(), {}, sequences_of(connection)), ready_to_copy(connection)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, driver.cursor() as cursor:
        for name, columns in tables_of(connection).items():
            member = archive.open(archive_name_for(name), "w", force_zip64=True)
            statement = copy_statement(name, columns, "TO STDOUT")
            with io.BufferedWriter(member, 1 << 20) as rows, cursor.copy(statement) as copy:
                rows.writelines(copy)
            manifest.tables[name] = Table(columns, cursor.rowcount)
        archive.writestr(MANIFEST, msgspec.json.encode(manifest))
    return manifest
