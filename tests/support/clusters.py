"""Real servers besides the tests' own: the system's PostgreSQL, copies of an embedded one, and PgBouncer."""

import signal
import socket
import subprocess
import time
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

import httpx
import psycopg
from psycopg.conninfo import conninfo_to_dict

from stackroom.app.http.asgi import create_app
from stackroom.app.postgres.account import choose_account
from stackroom.app.postgres.migrating import migrate
from stackroom.app.postgres.supervisor import CLUSTER, find_programs
from stackroom.app.settings import Settings
from stackroom.services.operating.built_ins import ensure_built_ins

from .library import Library
from .programs import require


def ask(url, statement):
    """The first value of the answer, if there is one."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def wait_until(url, condition):
    deadline = time.monotonic() + 30
    while psycopg.pq.PGconn.ping(url.encode()) != psycopg.pq.Ping.OK or not ask(url, f"SELECT {condition}"):
        assert time.monotonic() < deadline, condition
        time.sleep(0.02)


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def _running(command, folder, account, url, stop_with):
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, preexec_fn=account.enter, cwd="/", stderr=log) as server,
    ):
        try:
            wait_until(url, "true")
            yield url
        finally:
            server.send_signal(stop_with)


@contextmanager
def system_postgres(folder):
    """A superuser's URL for a new cluster of the system's PostgreSQL."""
    initdb = require("initdb", *Path("/usr/lib/postgresql").glob("*/bin"))
    account, port, cluster = choose_account(folder, initdb), _free_port(), folder / CLUSTER
    cluster.mkdir()
    account.take_over(cluster)
    options = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
    subprocess.run([initdb, *options, cluster], preexec_fn=account.enter, cwd="/", check=True, capture_output=True)
    command = [initdb.with_name("postgres"), "-D", cluster, "-F", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
    with _running(command, folder, account, f"postgresql://postgres@127.0.0.1:{port}/postgres", signal.SIGINT) as url:
        yield url


@contextmanager
def pgbouncer(folder, url, sessions=3):
    """The URL of a pooler in transaction mode, which gives out its few sessions in turn."""
    program = require("pgbouncer")
    port, target = _free_port(), " ".join(f"{name}={value}" for name, value in conninfo_to_dict(url).items())
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\npooled = {target}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n"
        f"unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = {sessions}\n"
        "server_round_robin = 1\nserver_login_retry = 0\n"
    )
    pooled, account = f"postgresql://anyone@127.0.0.1:{port}/pooled", choose_account(folder, program)
    with _running([program, folder / "pgbouncer.ini"], folder, account, pooled, signal.SIGKILL):
        yield pooled


def base_backup(url, data, *options):
    """Copy a running server to where a data folder keeps its embedded one."""
    cluster = data / "postgres" / CLUSTER
    copy = [find_programs() / "pg_basebackup", "--checkpoint=fast", "--no-sync", *options]
    subprocess.run([*copy, "-d", url, "-D", cluster], check=True)
    return cluster


def dump_and_load(source, target):
    """`pg_dump | psql`, with a pg_dump whose output the target understands."""
    is_embedded = ask(source, "SHOW server_version_num") >= "18"
    folders = [find_programs()] if is_embedded else Path("/usr/lib/postgresql").glob("*/bin")
    dump = subprocess.run([require("pg_dump", *folders), "-O", source], check=True, stdout=subprocess.PIPE)
    # Older servers do not know this setting.
    script = dump.stdout.replace(b"SET transaction_timeout = 0;", b"")
    load = [find_programs() / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", target]
    subprocess.run(load, input=script, check=True, stdout=subprocess.DEVNULL)


@asynccontextmanager
async def library_at(url, data):
    """One machine that serves a database, with its own search index."""
    settings = Settings(data, url)
    backend = settings.backend(is_serving=True)
    try:
        await migrate(backend.database.writes)
        await ensure_built_ins(backend.database)
        transport = httpx.ASGITransport(create_app(settings, backend))
        async with httpx.AsyncClient(transport=transport, base_url="http://library") as http:
            yield await Library(backend, http, data).opened()
    finally:
        await backend.close()
