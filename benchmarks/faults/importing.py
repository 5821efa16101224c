"""An import that is killed halfway and run again, beside one that runs through."""

import subprocess
import time
from pathlib import Path

import psycopg

from stackroom.app.postgres.embedded import embedded_postgres
from stackroom.services.storage import Lock
from stackroom.services.storage.locks import LOCK_SPACE

from ..graphs import Graph, differences, graph
from ..speed.generator import marc_records
from ..speed.rig import COMMAND
from .invariants import Connection
from .rig import PATIENCE_SECONDS, Broken, environment


def _start(data: Path, file: Path) -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    return subprocess.Popen([COMMAND, "import", "--data", data, file], env=environment(), stdout=quiet, stderr=quiet)


def _imported(data: Path, file: Path) -> Graph:
    with embedded_postgres(data):
        if status := _start(data, file).wait():
            raise Broken(f"An import ended with status {status}.")
        return graph(data)


def _await_blocked(connection: Connection, importing: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 2 * PATIENCE_SECONDS
    while not connection.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount:
        if importing.poll() is not None or time.monotonic() > deadline:
            raise Broken("The import could not be caught halfway. It needs more than one batch.")
        time.sleep(0.02)


def _kill_halfway(connection: Connection, data: Path, file: Path, records: int) -> int:
    """Batches are let through one by one, and the last is stopped inside its transaction."""
    take, give = (f"SELECT pg_advisory_{it}({LOCK_SPACE}, {Lock.CATALOGUE.value})" for it in ("lock", "unlock"))
    connection.execute(take)
    with _start(data, file) as importing:
        try:
            _await_blocked(connection, importing)
            while (loaded := connection.execute("SELECT FROM instance").rowcount) < records // 2:
                connection.execute(f"{give}; {take}")
                _await_blocked(connection, importing)
            connection.execute(f"BEGIN; LOCK item IN SHARE MODE; {give}")
            _await_blocked(connection, importing)
        finally:
            importing.kill()
    connection.execute("ROLLBACK")
    return loaded


def killed_import(home: Path, records: int) -> tuple[int, int]:
    """How many editions were loaded at the kill, and in how many rows the two catalogues differ in the end."""
    (file := home / "records.mrc").write_bytes(b"".join(marc_records(records)))
    with embedded_postgres(home / "broken") as url, psycopg.connect(url, autocommit=True) as connection:
        loaded = _kill_halfway(connection, home / "broken", file, records)
        resumed = _imported(home / "broken", file)
    return loaded, differences(_imported(home / "unbroken", file), resumed)
